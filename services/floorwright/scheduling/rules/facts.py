"""What has started, is pinned or is on its way stays as it is."""

from collections.abc import Iterator

from floorwright.model.units import show_hours
from floorwright.scheduling.rules.breach import Breach, each
from floorwright.scheduling.timeline import Timeline


def fixed_steps(line: Timeline) -> Iterator[Breach]:
    progress = line.progress
    started, pinned, carried = progress.started, progress.pinned, progress.carried
    moved = (line.station != started.station) | (line.start_s != started.start_s) | (line.end_s != started.end_s)
    yield from each(line, "started", started.placed & moved, lambda _: "has started, and may not move")
    yield from each(
        line,
        "pinned",
        line.planned & pinned.placed & ((line.station != pinned.station) | (line.start_s != pinned.start_s)),
        lambda s: f'is pinned to "{line.plant.stations[pinned.station[s]].id}" at {show_hours(pinned.start_s[s])}',
    )
    yield from each(
        line,
        "carried",
        line.planned & carried.placed & (line.station != carried.station),
        lambda step: f'is already on its way to station "{line.plant.stations[carried.station[step]].id}"',
    )
    past = line.planned & (line.start_s < progress.now_s)
    yield from each(line, "past", past, lambda _: f"starts before the present, {show_hours(progress.now_s)}")
