"""The commands of docs/guides/connecting.md, as they are typed there but for the broker's port."""

import os
import re
import shutil
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.twin.outside import Peer, eventually, find_mosquitto, free_port

PAGE = (Path(__file__).parents[2] / "docs/guides/connecting.md").read_text(encoding="utf-8")


def blocks(language, page):
    return re.findall(rf"```{language}\n(.*?)```", page, re.DOTALL)


def is_listening(address):
    try:
        with Peer(address):
            return True
    except ConnectionError:
        return False


@pytest.mark.system
def test_the_guide_connects_a_station_a_vehicle_and_a_reader(tmp_path):
    if not (find_mosquitto() and shutil.which("mosquitto_pub")):
        pytest.skip("needs Mosquitto and its clients")
    page = PAGE.replace("1884", port := str(free_port()))
    for name, text in zip(("plant.yaml", "floorwright.yaml"), blocks("yaml", page), strict=True):
        (tmp_path / name).write_text(text)
    folders = [Path(sys.executable).parent, Path(find_mosquitto()).parent, os.environ["PATH"]]
    shell = {"shell": True, "cwd": tmp_path, "env": os.environ | {"PATH": os.pathsep.join(map(str, folders))}}
    shell |= {"stdout": subprocess.PIPE, "text": True}

    def prints(command, shown):
        """Three dots in the guide stand for any text."""
        pattern = ".*".join(re.escape(part.strip()) for part in shown.split("..."))
        return re.search(pattern, subprocess.run(command, check=True, timeout=100, **shell).stdout, re.DOTALL)

    with ExitStack() as terminals:

        def start(command):
            process = terminals.enter_context(subprocess.Popen(f"exec {command}", **shell))
            terminals.callback(process.terminate)
            return process

        broker, twin, recorder = blocks("sh", page)[0].splitlines()
        start(broker)
        eventually(lambda: is_listening(f"127.0.0.1:{port}"), 60)
        start(recorder)
        assert any(line.startswith("twin") for line in start(twin).stdout)
        for typed in "".join(blocks("console", page)).split("$ ")[1:]:
            command, _, shown = typed.partition("\n")
            if command.startswith("mosquitto_sub"):
                eventually(lambda: prints(command, shown), 60)  # noqa: B023
            else:
                assert prints(command, shown), command
