"""A small plant, made-up installations of plugins, and waiting for processes."""

import json
import os
import sys
import time
from pathlib import Path
from unittest import mock

import psutil

from floorwright.runtime.processes import Child
from floorwright.runtime.workers.pool import WorkerPool
from floorwright.v1 import plant_pb2

SERIAL_H = 12
"""The makespan of `small_plant` with one step at a time. Its optimum is 8 h."""


def small_plant(name="small"):
    route = [{"id": "cut", "duration_h": 2}, {"id": "weld", "duration_h": 2}]
    return plant_pb2.Plant(
        id=name,
        stations=[{"id": "saw", "capabilities": ["cut"]}, {"id": "torch", "capabilities": ["weld"]}],
        products=[{"id": "frame", "route": route}],
        orders=[{"id": "A", "product": "frame", "quantity": 3}],
    )


def install(folder, name, source):
    """Leaves in `folder` what an installer would: a module, and the entry point that names it."""
    (folder / f"{name}_module.py").write_text(source)
    info = folder / f"{name}-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(f"[floorwright]\n{name} = {name}_module\n")


def wait_for(condition, timeout_s=60):
    deadline = time.monotonic() + timeout_s
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)


def gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def install_rogues(folder):
    install(folder, "rogue", (Path(__file__).parent / "rogue_plugin.py").read_text())
    return folder


def told(folder):
    """What the misbehaving algorithms have told, oldest first."""
    return [json.loads(file.read_text()) for file in sorted(Path(folder).glob("*.json"))]


def gated(folder, **options):
    """Options for a search that has a plan of 13 h, and ends with one of 12 h once `open_gate` is called."""
    Path(folder).mkdir(exist_ok=True)
    return {"algorithm": "gated", "time_limit_s": 1000, "parameters": {"note": folder}} | options


def open_gate(folder):
    Path(folder, "open").touch()


def variables(**sections):
    """The environment that configures these sections."""
    return {
        f"FLOORWRIGHT_{section}__{name}".upper(): str(value)
        for section, fields in sections.items()
        for name, value in fields.items()
    }


def start_planner(site, data, name="scheduling", listen="127.0.0.1:0", **sections):
    """A service as its own process, with the plugins in `site`. Its searches are not slowed for the sake of others."""
    sections["limits"] = {"batch_niceness": 0} | sections.get("limits", {})
    with mock.patch.dict(os.environ, variables(**sections), PYTHONPATH=str(site)):
        return Child(name, ["serve", name, "--listen", listen, "--lazy", f"--data={data}"])


class SitePool(WorkerPool):
    """Its workers find the plugins in `site`, which no other worker of this process should."""

    def __init__(self, site):
        super().__init__()
        self._site = site

    def _spawn(self):
        with mock.patch.object(sys, "path", [*sys.path, str(self._site)]):
            return super()._spawn()
