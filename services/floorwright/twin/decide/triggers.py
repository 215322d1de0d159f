"""Why a plan no longer holds. It compares plan and state alone, so a restart forgets no reason to replan."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from floorwright.model.units import NEVER, seconds, show_hours
from floorwright.twin.state.plans import FINISHED, PLANNED, RUNNING, Revision
from floorwright.twin.state.situation import Situation

MAX_REASONS = 5


@dataclass(frozen=True)
class Trigger:
    reason: str
    opens_room: bool = False
    """Whether there may be more to gain than a repair that moves as little as it can would take."""
    adds_means: bool = False
    """Whether a station or vehicle is back, or the plant has changed, so that what was impossible may no longer be."""


def find_triggers(situation: Situation, revision: Revision, tolerance_s: int, causes: Sequence[str]) -> list[Trigger]:
    """`causes` describe the changes of orders since the plan, as far as they are remembered."""
    triggers = [*_stations(situation, revision), *_vehicles(situation, revision)]
    if (digest := revision.plan.plant_digest) != situation.digest:
        is_change = digest.partition("+")[0] != situation.digest.partition("+")[0]
        usual = "the plant or its orders changed" if is_change else "the work that is left has changed"
        triggers += (Trigger(cause, True, is_change) for cause in causes or [usual])
    if seconds(revision.plan.now_h) > situation.now_s + tolerance_s:
        triggers.append(Trigger("plant time was set back", True, True))
    triggers += _steps(situation, revision, tolerance_s)
    return triggers or list(_not_started(situation, revision, tolerance_s))


def find_drift(situation: Situation, revision: Revision, tolerance_s: int) -> list[Trigger]:
    """Only how the floor has departed from the plan's steps."""
    return [*_steps(situation, revision, tolerance_s), *_not_started(situation, revision, tolerance_s)]


def explain(triggers: Sequence[Trigger]) -> str:
    reasons = list(dict.fromkeys(trigger.reason for trigger in triggers))
    more = [f"and {len(reasons) - MAX_REASONS} more"] if len(reasons) > MAX_REASONS else []
    return "; ".join(reasons[:MAX_REASONS] + more)


def _stations(situation: Situation, revision: Revision) -> Iterator[Trigger]:
    stations = situation.plant.stations
    present = {(stations[outage.station].id, outage.end_s): outage for outage in situation.outages}
    named = situation.book.station_name
    planned = {(named(o.station), seconds(o.end_h) if o.HasField("end_h") else NEVER) for o in revision.plan.outages}
    down = {station for station, _ in present}
    for (station, end_s), outage in present.items():
        if (station, end_s) not in planned:
            when = "is down" if outage.start_s <= situation.now_s else f"stops at {show_hours(outage.start_s)}"
            until = f" until {show_hours(end_s)}" if end_s < NEVER else ""
            yield Trigger(f"station {station} {when}{until}", any(station == other for other, _ in planned))
    for station, end_s in sorted(planned):
        if end_s > situation.now_s and station not in down:
            yield Trigger(f"station {station} is up again", True, True)


def _vehicles(situation: Situation, revision: Revision) -> Iterator[Trigger]:
    lost, known = situation.book.lost_vehicles, revision.plan.lost_vehicles
    yield from (Trigger(f"vehicle {name} is lost") for name in lost if name not in known)
    yield from (Trigger(f"vehicle {name} is back", True, True) for name in known if name not in lost)


def _steps(situation: Situation, revision: Revision, tolerance_s: int) -> Iterator[Trigger]:
    book, actual = situation.book, situation.progress.started
    plan, statuses = revision.schedule(book), revision.statuses(book)
    under_way = actual.placed & (statuses != FINISHED) & (statuses != 0)
    undone = (~actual.placed & (statuses == RUNNING)) | (~situation.finished & (statuses == FINISHED))
    late_s = actual.end_s - plan.end_s
    findings = (
        (undone, "is open again", False),
        (under_way & (actual.station != plan.station), "is not on its planned station", False),
        (under_way & (late_s > tolerance_s), "overruns", False),
        (under_way & (late_s < -tolerance_s), "is ahead of the plan", True),
    )
    for found, what, opens_room in findings:
        yield from _about(situation, found, what, opens_room)


def _not_started(situation: Situation, revision: Revision, tolerance_s: int) -> Iterator[Trigger]:
    """Mostly the effect of something else, so it is given as the reason only when there is no other."""
    book, waiting = situation.book, ~situation.progress.started.placed
    due = (revision.statuses(book) == PLANNED) & (revision.schedule(book).start_s < situation.now_s - tolerance_s)
    return _about(situation, waiting & due, "has not started")


def _about(situation: Situation, found: NDArray[np.bool_], what: str, opens_room: bool = False) -> Iterator[Trigger]:
    if len(steps := np.flatnonzero(found)):
        load, step = situation.book.step_names[steps[0]]
        more = f" (and {len(steps) - 1} more)" if len(steps) > 1 else ""
        yield Trigger(f"step {step} of {load} {what}{more}", opens_room)
