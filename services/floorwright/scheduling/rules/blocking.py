"""Loads wait on their station, or in its buffer while that has room."""

from collections.abc import Iterator

import numpy as np

from floorwright.model.stations import NO_BUFFER
from floorwright.model.units import show_hours
from floorwright.scheduling.rules.breach import Breach, each
from floorwright.scheduling.rules.swaps import swaps
from floorwright.scheduling.timeline import Timeline


def blocking(line: Timeline) -> Iterator[Breach]:
    if not line.plant.buffers:
        return
    open_ = (line.buffer != NO_BUFFER) & ~line.has_left
    soon = open_ & (line.leave_s < np.maximum(line.done_s, line.progress.now_s))
    yield from each(line, "leave", soon, lambda _: "leaves its station before it is done, or in the past")
    yield from each(line, "leave", open_ & (line.leave_s > line.goes_on_s), lambda _: "goes on before it has left")
    for holds in line.buffers:
        full = holds.step[(holds.in_use(holds.taken_s) > holds.count) & open_[holds.step]]
        for step in full.tolist():
            where = f'buffer "{holds.id}" at {show_hours(line.leave_s[step])}'
            yield Breach("buffer", step, f"{line.work.describe(step)} leaves for {where}, when it is full")
    for time_s, steps in swaps(line):
        loads = ", ".join(f'"{line.work.load_ids[line.work.step_load[step]]}"' for step in steps)
        message = f"loads {loads} each wait for the place of another at {show_hours(time_s)}, so none can move"
        yield Breach("deadlock", steps[0], message)
