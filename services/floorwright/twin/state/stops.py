"""When a station was down, from its reports."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from floorwright.model.units import NEVER
from floorwright.twin.state.facts import Fact, Facts


@dataclass
class Stop:
    start_s: int
    end_s: int
    """When it came back or said that it would; NEVER if neither."""
    report: Fact
    open_ended: bool = False
    """Whether it had no expected end at some time. Only such a stop takes a running step off the station."""
    reason: str = ""
    """The last that was given."""


def read_stops(facts: Facts, reports: Sequence[Fact]) -> list[Stop]:
    """Oldest first. A `down` and an `up` of the same instant cancel out, since neither is known to be the later."""
    stops: list[Stop] = []
    for time_us, group in groupby(reports, lambda fact: fact.time_us):
        time_s, together = facts.seconds(time_us), list(group)
        downs = [fact for fact in together if fact.event.station.down]
        current = stops[-1] if stops and stops[-1].end_s > time_s else None
        if 2 * len(downs) > len(together):
            if current is None:
                stops.append(current := Stop(time_s, NEVER, downs[0]))
            expected_us = downs[-1].event.station.expected_end_us
            current.end_s = max(time_s, facts.seconds(expected_us)) if expected_us else NEVER
            current.open_ended |= not expected_us
            current.reason = downs[-1].event.station.reason or current.reason
        elif 2 * len(downs) < len(together) and current:
            current.end_s = time_s
    return stops
