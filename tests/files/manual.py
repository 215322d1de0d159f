"""Follows a page of the manual: saves the files that it shows, and runs its commands."""

import os
import re
import subprocess
import sys
from pathlib import Path

from tests.outside import ROOT

DOCS = ROOT / "docs"


def page(name: str) -> str:
    """In whichever part of the manual it stands."""
    (path,) = DOCS.rglob(name)
    return path.read_text(encoding="utf-8")


def save_files(text: str, folder: Path) -> None:
    for name, content in re.findall(r"^`([\w./-]+)`:\n\n```\w+\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(content, encoding="utf-8")


def commands(text: str) -> list[tuple[str, str]]:
    """Each with what it prints, in which "..." stands for anything."""
    sessions = "".join(re.findall(r"^```console\n(.*?)^```", text, re.MULTILINE | re.DOTALL))
    return re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", sessions, re.MULTILINE)


def run_as_shown(command: str, shown: str, folder: Path) -> None:
    script = f'python() {{ "$PYTHON" "$@"; }}; floorwright() {{ python -m floorwright "$@"; }}; {command}'
    env = {**os.environ, "PYTHON": sys.executable, "no_proxy": "127.0.0.1"}
    done = subprocess.run(["sh", "-c", script], capture_output=True, text=True, cwd=folder, env=env, check=False)
    is_refusal = shown.startswith("error:")
    assert done.returncode == (2 if is_refusal else 0), done.stderr
    assert is_as_shown(done.stderr if is_refusal else done.stdout, shown), done


def is_as_shown(printed: str, shown: str) -> bool:
    pattern = ".*".join(map(re.escape, shown.strip().split("...")))
    return bool(re.fullmatch(pattern, printed.strip(), re.DOTALL))


def example(name: str, language: str) -> str:
    """The page's only block in that language."""
    (block,) = re.findall(rf"^```{language}\n(.*?)^```", page(name), re.MULTILINE | re.DOTALL)
    return block
