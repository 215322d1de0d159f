"""What each load has done, worked out from reports that may be missing or disagree."""

from bisect import bisect_right
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from floorwright.model.schedule import UNSET
from floorwright.model.steps import RouteStep
from floorwright.model.units import NEVER, show_hours
from floorwright.model.working_time import end_after_stop_s, end_of_work_s, time_worked_s
from floorwright.twin.state.book import Book
from floorwright.twin.state.facts import Fact, Facts
from floorwright.twin.state.stops import Stop
from floorwright.v1 import events_pb2
from floorwright.v1.events_pb2 import Alert

STARTED, FINISHED = events_pb2.STEP_ACTION_STARTED, events_pb2.STEP_ACTION_FINISHED
REWORK, SCRAPPED = events_pb2.STEP_ACTION_REWORK, events_pb2.STEP_ACTION_SCRAPPED
OVERRUN_SHARE = 0.1
"""A step that is overdue is expected to need this much of its duration more."""
RECENT_S = 24 * 3600
"""A disagreement about a finished step stays an alert for this long."""


@dataclass(slots=True)
class Actual:
    station: int
    start_s: int
    end_s: int
    """Expected, while it runs."""
    finished: bool
    inferred: bool = False
    due_s: int = 0
    """While it runs: when it would have ended by its duration, even if that has passed."""
    left_s: int = UNSET
    """When the load left the station, if no later step shows that."""


class Actuals:
    """`by_load` holds, for each load that has begun, its steps from the first to the last that has started."""

    def __init__(
        self,
        facts: Facts,
        book: Book,
        stops: Mapping[int, Sequence[Stop]],
        tolerance_s: int,
        planned_station: Callable[[str, str], int | None],
    ) -> None:
        self.by_load: dict[str, list[Actual]] = {}
        self.alerts: list[Alert] = []
        self._facts = facts
        self._book = book
        self._stops = stops
        self._tolerance_s = tolerance_s
        self._planned_station = planned_station
        self._now_s = facts.now_s
        self._starts_s: dict[int, list[int]] = {}
        self._running: list[tuple[str, RouteStep, Fact]] = []
        for load in sorted((facts.steps.keys() | facts.sightings.keys()) & book.route_of.keys()):
            self._read(load, book.route_of[load])
        for starts_s in self._starts_s.values():
            starts_s.sort()
        for load, step, start in self._running:
            self._follow(load, step, start)
        self.by_load = {load: actuals for load, actuals in self.by_load.items() if actuals}
        for load, actuals in self.by_load.items() if book.plant.buffers else ():
            self._note_leaving(load, actuals)

    def _read(self, load: str, route: Sequence[RouteStep]) -> None:
        """From the last step that is known back to the first: a unit seen at a step has passed those before it."""
        reports, reached, reached_s = self._reports(load, route)
        if (seen := self._seen(load, route, reports, reached)) is not None:
            reached, reached_s = seen
        actuals: list[Actual] = []
        for position in reversed(range(len(route))):
            start, finish = reports[position]
            if start or finish or position < reached:
                passed_s = reached_s if position < reached else None
                actuals.append(self._actual(load, route[position], start, finish, passed_s))
                reached, reached_s = position, actuals[-1].start_s
        self.by_load[load] = actuals[::-1]

    def _reports(self, load: str, route: Sequence[RouteStep]) -> tuple[list[tuple[Fact | None, Fact | None]], int, int]:
        """Each step's start and finish that no scrap or rework has undone; and the step that rework went back to."""
        known = self._facts.steps.get(load, {})
        undone = known.get(("", SCRAPPED))
        reports, reached, reached_s = [], 0, 0
        for position, step in enumerate(route):
            rework = known.get((step.id, REWORK))
            if rework and (undone is None or rework.time_us > undone.time_us):
                undone = rework
                reached, reached_s = position, self._facts.seconds(rework.time_us)
            start, finish = known.get((step.id, STARTED)), known.get((step.id, FINISHED))
            if undone:
                start = start if start and start.time_us >= undone.time_us else None
                finish = finish if finish and finish.time_us > undone.time_us else None
            reports.append((start, finish))
        return reports, reached, reached_s

    def _seen(
        self, load: str, route: Sequence[RouteStep], reports: Sequence[tuple[Fact | None, Fact | None]], reached: int
    ) -> tuple[int, int] | None:
        """The furthest step that a sighting at a station proves the load to have come to, and when."""
        furthest = None
        for place, sighting in self._facts.sightings.get(load, {}).items():
            station = self._book.plant.station_index.get(place)
            position = next((n for n, step in enumerate(route) if station in step.durations_s), 0)
            if position > reached and self._is_believed(load, sighting, route, reports[:position]):
                reached = position
                furthest = position, min(self._facts.seconds(sighting.time_us), self._now_s)
        return furthest

    def _is_believed(
        self, load: str, sighting: Fact, route: Sequence[RouteStep], before: Sequence[tuple[Fact | None, Fact | None]]
    ) -> bool:
        """A read is stray if the load has been set back since, or was still at work on an earlier step."""
        setbacks = (fact for (_, action), fact in self._facts.steps.get(load, {}).items() if action >= REWORK)
        if any(fact.time_us >= sighting.time_us for fact in setbacks):
            return False
        for step, (start, finish) in zip(route, before, strict=False):
            if start and not finish:
                halfway_s = self._facts.seconds(start.time_us) + min(step.durations_s.values()) // 2
                if self._facts.seconds(sighting.time_us) < halfway_s:
                    return False
        return True

    def _actual(
        self, load: str, step: RouteStep, start: Fact | None, finish: Fact | None, passed_s: int | None
    ) -> Actual:
        station = self._station(load, step, finish or start)
        duration_s = _duration_s(step, station)
        if start and finish and start.event.step.station != finish.event.step.station:
            self._disagree(load, step, start, finish)
            start = None
        start_s = self._facts.seconds(start.time_us) if start else None
        if start_s is not None:
            self._starts_s.setdefault(station, []).append(start_s)
        if finish:
            end_s = self._facts.seconds(finish.time_us)
            if start_s is None or start_s > end_s:
                return Actual(station, end_s - duration_s, end_s, True, True)
            return Actual(station, start_s, end_s, True)
        if passed_s is not None:
            end_s = passed_s - step.settle_s
            if start_s is None:
                return Actual(station, end_s - duration_s, end_s, True, True)
            return Actual(station, start_s, max(start_s, min(end_s, self._end_s(step, station, start_s))), True, True)
        assert start
        assert start_s is not None
        self._running.append((load, step, start))
        return Actual(station, start_s, self._end_s(step, station, start_s), False)

    def _follow(self, load: str, step: RouteStep, start: Fact) -> None:
        """Decides whether a step with no reported finish still runs."""
        actual = self.by_load[load][-1]
        starts_s, stops = self._starts_s[actual.station], self._stops.get(actual.station, ())
        position = bisect_right(starts_s, actual.start_s)
        displaced_s = starts_s[position] if position < len(starts_s) else NEVER
        for stop in stops:
            if stop.open_ended and start.time_us <= stop.report.time_us and stop.start_s <= self._now_s:
                if stop.start_s < displaced_s and stop.end_s > actual.start_s:
                    self.by_load[load].pop()
                    return
            elif stop.start_s <= actual.start_s < stop.end_s and stop.end_s > self._now_s:
                name = start.event.step.station
                text = f'station "{name}" is down, yet it started step "{step.id}" of load "{load}"; is an `up` lost?'
                self.alerts.append(_alert("conflict", name, text, stop.report, start))
            elif actual.start_s <= stop.start_s < min(actual.end_s, self._now_s + 1):
                station = self._book.plant.stations[actual.station]
                actual.end_s = end_after_stop_s(station, step, actual.end_s, stop.start_s, stop.end_s)
        actual.due_s = actual.end_s
        if displaced_s < NEVER:
            actual.end_s, actual.finished, actual.inferred = min(actual.end_s, displaced_s), True, True
        elif self._now_s - actual.end_s > self._tolerance_s:
            self._overrun(load, step, start, actual)
        else:
            actual.end_s = max(actual.end_s, self._now_s)

    def _overrun(self, load: str, step: RouteStep, start: Fact, actual: Actual) -> None:
        """In working time: a step that has missed the end of its shift goes on in the next."""
        station = self._book.plant.stations[actual.station]
        if time_worked_s(station, step, actual.end_s, self._now_s) > self._tolerance_s:
            text = f'step "{step.id}" of load "{load}" should have finished at {show_hours(actual.end_s)}'
            self.alerts.append(_alert("overdue", load, text, start))
        more_s = max(self._tolerance_s, int(OVERRUN_SHARE * _duration_s(step, actual.station)))
        actual.end_s = end_of_work_s(station, step, self._now_s, more_s)

    def _note_leaving(self, load: str, actuals: Sequence[Actual]) -> None:
        """A load whose next step was interrupted, or must be done again, is not back on its last station."""
        last, route = actuals[-1], self._book.route_of[load]
        undone = self._facts.steps.get(load, {}).get((route[len(actuals) % len(route)].id, STARTED))
        if undone and last.finished and len(actuals) < len(route) and self._facts.seconds(undone.time_us) >= last.end_s:
            last.left_s = self._facts.seconds(undone.time_us)

    def _station(self, load: str, step: RouteStep, report: Fact | None) -> int:
        station = self._book.plant.station_index.get(report.event.step.station) if report else None
        if station is None:
            station = self._planned_station(load, step.id)
        return min(step.durations_s) if station is None else station

    def _end_s(self, step: RouteStep, station: int, start_s: int) -> int:
        return end_of_work_s(self._book.plant.stations[station], step, start_s, _duration_s(step, station))

    def _disagree(self, load: str, step: RouteStep, start: Fact, finish: Fact) -> None:
        began, ended = start.event.step.station, finish.event.step.station
        text = f'step "{step.id}" of load "{load}" started on "{began}" but finished on "{ended}"; the finish counts'
        if self._now_s - self._facts.seconds(max(start, finish).time_us) < RECENT_S:
            self.alerts.append(_alert("conflict", load, text, start, finish))


def _duration_s(step: RouteStep, station: int) -> int:
    """A station that is not meant to do the step may have done it all the same."""
    return step.durations_s[station] if station in step.durations_s else min(step.durations_s.values())


def _alert(kind: str, subject: str, message: str, *evidence: Fact) -> Alert:
    return Alert(kind=kind, subject=subject, message=message, evidence=[fact.event for fact in evidence])
