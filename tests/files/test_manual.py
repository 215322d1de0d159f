"""The pages on plants and planners: every file that they show is read, and every command is run."""

import re
import shlex

import pytest

from tests.files.manual import commands, is_as_shown, page, save_files

PAGES = [
    "first-plant.md",
    "tutorial.md",
    "plant-file.md",
    "order-books.md",
    "layout.md",
    "layout-lanes.md",
    "scheduling.md",
    "shop-model.md",
    "storage.md",
]
GUIDES = ["planner.md", "plant-engineer.md"]
SLOW = ["advice.md", "install.md", *GUIDES]
SEARCHES = {"advise": 1500, "layout": 1, "schedule": 200, "storage": 1, "fleet": 10, "plan": 10}
"""The evaluations that each gets here, in place of seconds."""
ENOUGH = {("planner.md", "advise"): 200, ("plant-engineer.md", "layout"): 20_000, ("plant-engineer.md", "fleet"): 200}


@pytest.mark.parametrize("name", [*PAGES, *(pytest.param(name, marks=pytest.mark.system) for name in SLOW)])
def test_the_commands_of_the_manual_print_what_it_shows(command, tmp_path, name):
    save_files(page("first-plant.md") * (name in GUIDES) + page(name), tmp_path)
    assert commands(page(name))
    for line, shown in commands(page(name)):
        words, _, target = line.partition(" > ")
        _, verb, *arguments = shlex.split(words, comments=True)
        if verb in SEARCHES:
            evaluations = ENOUGH.get((name, verb), SEARCHES[verb])
            arguments += ["--max-evaluations", evaluations, "--workers", 1]
        done = command(verb, *arguments, status=2 if shown.startswith("error:") else 0)
        if target:
            (tmp_path / target).write_text(done.stdout, encoding="utf-8")
        else:
            assert is_as_shown(done.stderr if done.returncode else done.stdout, shown), done


@pytest.mark.parametrize("name", [*PAGES, *GUIDES, "layout-methods.md"])
def test_the_manual_shows_nothing_that_is_not_tried(name):
    text = page(name)
    files = re.findall(r"^`([\w.-]+)`:\n\n```\w+$", text, re.MULTILINE)
    scripts = text.count("```python") if name == "layout-lanes.md" else 0  # tests/test_manual.py runs those
    assert len(re.findall("^```", text, re.MULTILINE)) == 2 * (len(files) + text.count("```console") + scripts)
    tried = " ".join(line for line, _ in commands(text))
    assert [file for file in files if file not in tried] == []
