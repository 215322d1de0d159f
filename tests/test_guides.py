"""The guides are followed as a reader would: their files are saved, and their commands are typed into a shell."""

import os
import re
import shlex
import shutil
import tomllib
from contextlib import ExitStack

import pytest

from floorwright.runtime.addresses import USUAL_PORTS
from tests.files.manual import DOCS, commands, page, run_as_shown, save_files
from tests.twin.outside import Command, eventually, free_port


def pip_install(source, site):
    """What pip would leave of a package, in a folder of this test's own."""
    project = tomllib.loads((source / "pyproject.toml").read_text())["project"]
    shutil.copytree(source, site)
    (info := site / f"{project['name'].replace('-', '_')}-{project['version']}.dist-info").mkdir()
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {project['name']}\nVersion: {project['version']}\n")
    entries = [f"{name} = {module}" for name, module in project["entry-points"]["floorwright"].items()]
    (info / "entry_points.txt").write_text("\n".join(["[floorwright]", *entries]))


@pytest.mark.system
@pytest.mark.parametrize("name", ["integrator.md", "administrator.md"])
def test_a_guide_that_starts_the_twin_prints_what_it_shows(name, tmp_path, monkeypatch):
    if not (shutil.which("curl") and shutil.which("openssl")):
        pytest.skip("needs curl and OpenSSL")
    ports = {str(usual): str(free_port()) for usual in (*USUAL_PORTS.values(), 8055, 9464)}
    text = re.sub(r"(?<=127\.0\.0\.1:)\d+", lambda usual: ports[usual[0]], page(name))
    for service, usual in USUAL_PORTS.items():
        monkeypatch.setenv(f"FLOORWRIGHT_SERVICES__{service.upper()}__LISTEN", f"127.0.0.1:{ports[str(usual)]}")
    monkeypatch.setenv("FLOORWRIGHT_SERVICES__TWIN__ADDRESS", os.environ["FLOORWRIGHT_SERVICES__TWIN__LISTEN"])
    save_files(page("first-plant.md") + text, tmp_path)
    with ExitStack() as background:
        for line, shown in commands(text):
            words = shlex.split(line)
            if words[-1] == "&":
                background.enter_context(Command(*words[1:-1], cwd=tmp_path)).addresses()
            elif words[0] == "pip":
                pip_install(tmp_path / words[-1], tmp_path / "site")
                monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"), prepend=os.pathsep)
            else:
                run_as_shown(line, shown, tmp_path)
        if "mes/out/plan.xml" in text:
            eventually((tmp_path / "mes/out/plan.xml").exists)


def test_the_guides_together_stay_under_12000_words():
    guides = [path.read_text(encoding="utf-8") for path in (DOCS / "guides").glob("*.md")]
    assert 0 < sum(len(text.split()) for text in guides) < 12_000
