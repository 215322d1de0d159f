"""The manual holds: its links lead somewhere, its Python runs, and it names the whole public surface."""

import re
import subprocess
import sys

import pytest
import typer

import floorwright
from floorwright.cli.main import app
from floorwright.plugin_api import hooks as _hooks
from tests.files.manual import DOCS, page
from tests.outside import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(DOCS.rglob("*.md"))]
MANUAL = "\n".join(page.read_text(encoding="utf-8") for page in PAGES)


def headings(path):
    """As GitHub and MkDocs name them."""
    titles = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


@pytest.mark.parametrize("path", PAGES, ids=lambda path: str(path.relative_to(ROOT)))
def test_every_link_leads_to_a_file_and_its_heading(path):
    links = set(re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", path.read_text(encoding="utf-8")))
    assert [file for file, _ in links if not (path.parent / file).exists()] == []
    known = {file: headings(path.parent / file if file else path) for file in {file for file, part in links if part}}
    assert [f"{file}#{part}" for file, part in links if part and part not in known[file]] == []


def test_the_generated_reference_is_that_of_the_source():
    done = subprocess.run([sys.executable, DOCS / "tools/generate.py", "--check"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("name", ["advice.md", "api.md", "layout-lanes.md", "operations.md", "plan.md", "plugins.md"])
def test_the_python_examples_run(name, tmp_path):
    examples = re.findall(r"```python\n(.*?)```", page(name), re.DOTALL)
    assert examples
    for example in examples:
        done = subprocess.run([sys.executable, "-c", example], capture_output=True, text=True, cwd=tmp_path)
        assert done.returncode == 0, done.stderr


def test_every_command_flag_hook_and_public_name_is_in_the_manual():
    commands = typer.main.get_command(app).commands
    flags = [option.opts for command in commands.values() for option in command.params if option.opts[0][0] == "-"]
    names = [*commands, *floorwright.__all__, *(name for name in vars(_hooks) if name.startswith("floorwright_"))]
    assert [name for name in names if name not in MANUAL] == []
    assert [forms for forms in flags if not any(form in MANUAL for form in forms)] == []
