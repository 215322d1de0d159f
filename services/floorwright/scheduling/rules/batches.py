"""A station does one step at a time, or one batch of like steps that start and end together."""

from collections.abc import Iterator

import numpy as np

from floorwright.model.stations import SIZE_UNIT
from floorwright.model.units import show_hours
from floorwright.scheduling.rules.breach import Breach, each
from floorwright.scheduling.timeline import NOBODY, Timeline


def overlaps(line: Timeline) -> Iterator[Breach]:
    yield from each(
        line,
        "overlap",
        line.planned & (line.holder != NOBODY) & (line.start_s < line.leave_s[line.holder]),
        lambda step: (
            f'starts on station "{line.station_id(step)}" at {show_hours(line.start_s[step])}, '
            f"while {line.work.describe(line.holder[step])} is still there"
        ),
    )


def batches(line: Timeline) -> Iterator[Breach]:
    work, lead, stations = line.work, line.lead, line.plant.stations
    if line.leads.all():
        return
    recipe, team = work.per_step(lambda kind: kind.recipe), line.teams[1]
    yield from each(
        line,
        "batch",
        line.planned & ((recipe != recipe[lead]) | (team != team[lead])),
        lambda step: f"is in one batch with {work.describe(lead[step])}, which is of another family or crew",
    )
    count, size = np.bincount(lead, minlength=work.steps), np.zeros(work.steps, np.int64)
    np.add.at(size, lead, work.size[work.step_load])
    capacity, room = np.array([(own.batch_capacity, own.batch_size) for own in stations])[line.station].T
    yield from each(
        line,
        "batch",
        line.planned & (count > capacity),
        lambda s: f'is in a batch of {count[s]} loads; station "{line.station_id(s)}" takes {capacity[s]}',
    )
    yield from each(
        line,
        "batch",
        line.planned & (size > room),
        lambda s: (
            f"is in a batch of size {size[s] / SIZE_UNIT:g}; "
            f'station "{line.station_id(s)}" takes {room[s] / SIZE_UNIT:g}'
        ),
    )
