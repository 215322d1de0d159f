"""A step has one of the teams that can do it. Their hours are in `calendars`, and their number in `pools`."""

from collections.abc import Iterator

from floorwright.scheduling.rules.breach import Breach, each
from floorwright.scheduling.timeline import Timeline


def teams(line: Timeline) -> Iterator[Breach]:
    choices, team = line.work.per_step(lambda kind: max(1, len(kind.teams))), line.schedule.team
    yield from each(
        line, "team", line.planned & ((team < 0) | (team >= choices)), lambda _: "has not the people that it needs"
    )
