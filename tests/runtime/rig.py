"""A small plant, made-up installations of plugins, and waiting for processes."""

import time

import psutil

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
