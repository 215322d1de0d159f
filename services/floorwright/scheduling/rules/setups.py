"""A station is set up between families, by its setter if it has one, and never for a forbidden changeover."""

from collections.abc import Iterator

import numpy as np

from floorwright.model.schedule import UNSET
from floorwright.model.station_clock import station_clocks
from floorwright.model.stations import NO_CREW
from floorwright.model.units import Ints, show_hours
from floorwright.scheduling.rules.breach import Breach, each
from floorwright.scheduling.rules.calendars import takes_working_time
from floorwright.scheduling.timeline import Timeline, working_s


def setups(line: Timeline) -> Iterator[Breach]:
    if line.plant.setups is None:
        return
    yield from each(
        line,
        "changeover",
        line.planned & line.leads & line.plant.setups.forbids(line.station, line.family_before, line.work.family),
        lambda step: f'may not follow the family that station "{line.station_id(step)}" did before',
    )
    given_s, by_setter = line.schedule.setup_start_s, line.setter != NO_CREW
    timed = by_setter & (given_s != UNSET)
    yield from each(line, "setup", by_setter & ~timed, lambda _: "needs a set-up by a setter, which has no start")
    soon = timed & (given_s < line.setup_from_s)
    yield from each(line, "setup", soon, lambda step: f'is set up before station "{line.station_id(step)}" is empty')
    since_s = np.where(timed, given_s, line.setup_from_s)
    until_s = np.where(timed, np.minimum(line.setup_end_s, line.start_s), line.start_s)
    room_s = _room_s(line, since_s, until_s)
    yield from each(
        line,
        "setup",
        (line.setup_s > 0) & (room_s < line.setup_s),
        lambda step: (
            f'needs a set-up of {show_hours(line.setup_s[step])} on station "{line.station_id(step)}", '
            f"which has only {show_hours(max(0, room_s[step]))} for it"
        ),
    )


def _room_s(line: Timeline, since_s: Ints, until_s: Ints) -> Ints:
    """The most working time between these times that no down time breaks."""
    downs = [clock.down_s for clock in station_clocks(line.plant.stations, line.progress.outages)]
    room_s = np.zeros(line.work.steps, np.int64)
    for calendar, steps in line.by_setup_hours(line.setup_s > 0):
        room_s[steps] = working_s(calendar, since_s[steps], until_s[steps])
        for step in steps[np.array(list(map(bool, downs)))[line.station[steps]]].tolist():
            since, until = since_s.item(step), until_s.item(step)
            near = ((a, b) for a, b in downs[line.station[step]] if a < until and b > since)
            if down := [period for period in near if takes_working_time(calendar, *period)]:
                ups_s = np.maximum.accumulate([since, *(up_s for _, up_s in down)])
                room_s[step] = working_s(calendar, ups_s, np.array([*(a for a, _ in down), until])).max()
    return room_s
