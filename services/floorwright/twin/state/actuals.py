"""What each load has done, worked out from reports that may be missing or disagree."""

from bisect import bisect_right
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from floorwright.model.graph import NO_STEP
from floorwright.model.schedule import UNSET
from floorwright.model.stations import Station
from floorwright.model.steps import RouteStep
from floorwright.model.units import NEVER, show_hours
from floorwright.model.working_time import end_after_stop_s, end_of_work_s, time_worked_s
from floorwright.twin.state.book import Book, StepName
from floorwright.twin.state.facts import SETBACKS, Fact, Facts
from floorwright.twin.state.load_reports import SCRAPPED, STARTED, Known, Stated, StepReports, read_reports
from floorwright.twin.state.stops import Stop
from floorwright.v1.events_pb2 import Alert
from floorwright.v1.schedule_pb2 import ScheduledStep

OVERRUN_SHARE = 0.1
"""A step that is overdue is expected to need this much of its duration more."""
RECENT_S = 24 * 3600
"""A disagreement about a finished step stays an alert for this long."""


@dataclass(slots=True)
class Actual:
    station_id: str
    station: int
    """Its index or, for a station that has been retired, that of one which stands in for it."""
    start_s: int
    end_s: int
    """Expected, while it runs."""
    finished: bool
    inferred: bool = False
    due_s: int = 0
    """While it runs: when it would have ended by its duration, even if that has passed."""
    left_s: int = UNSET
    """When the load left the station, if no later step shows that."""


@dataclass(slots=True)
class Count:
    """Of one step of a lot. It outlasts an interruption of the step."""

    done: int
    scrapped: int
    left: int
    """Pieces that have come to the step, and are neither."""
    is_news: bool
    """Whether the floor has told of scrap that the order does not state."""
    was_resumed: bool
    """Whether some pieces were done before the step last started."""


class Actuals:
    """`by_load` holds, for each load that has begun, its steps from the first to the last that has started."""

    def __init__(
        self,
        facts: Facts,
        book: Book,
        stated: Stated,
        stops: Mapping[str, Sequence[Stop]],
        tolerance_s: int,
        planned: Callable[[str, str], ScheduledStep | None],
    ) -> None:
        self.by_load: dict[str, list[Actual]] = {}
        self.counts: dict[StepName, Count] = {}
        self.lost: dict[str, int] = {}
        """By load: the pieces that the floor has scrapped."""
        self.alerts: list[Alert] = []
        self._facts, self._book, self._stated, self._stops = facts, book, stated, stops
        self._plant, self._now_s = book.record.plant, facts.now_s
        self._tolerance_s, self._planned = tolerance_s, planned
        self._starts_s: dict[str, list[int]] = {}
        self._running: list[tuple[str, RouteStep, StepReports]] = []
        self._scraps: dict[str, Fact] = {}
        """For a load that others may have gone into: the last time that it was lost as a whole."""
        work = self._plant.work
        heard = (facts.steps.keys() | facts.sightings.keys() | stated.reports.keys()) & book.route_of.keys()
        joins = work.graph.joins[work.last_step].tolist() if len(work.links) else None
        for load in reversed(work.load_ids) if joins else sorted(heard):  # an assembly comes after its components
            used_s, undone = self._use_of(joins[work.load_index[load]]) if joins else (None, None)
            if load in heard or used_s is not None or undone:
                self._read(load, book.route_of[load], used_s, undone)
        for starts_s in self._starts_s.values():
            starts_s.sort()
        self._end_batches_together()
        for load, step, reports in self._running:
            self._follow(load, step, reports)
        self.by_load = {load: actuals for load, actuals in self.by_load.items() if actuals}
        for load, actuals in self.by_load.items() if self._plant.buffers else ():
            self._note_leaving(load, actuals)

    def _end_batches_together(self) -> None:
        """A batch takes as long as its longest step."""
        batches: dict[int, list[Actual]] = {}
        for actual in (self.by_load[load][-1] for load, _, _ in self._running):
            if self._plant.stations[actual.station].batch_capacity > 1:
                batches.setdefault(actual.station, []).append(actual)
        for running in batches.values():
            latest_s = max(actual.start_s for actual in running)
            batch = [actual for actual in running if latest_s <= (actual.start_s + actual.end_s) // 2]
            end_s = max((actual.end_s for actual in batch), default=0)
            for actual in batch:
                actual.end_s = end_s

    def _use_of(self, step: int) -> tuple[int | None, Fact | None]:
        """For a component that this step uses up: when it did, and the scrap of an assembly that had it inside."""
        if step == NO_STEP:
            return None, None
        work = self._plant.work
        index = work.step_load.item(step)
        load, position = work.load_ids[index], step - work.first_step.item(index)
        actuals, scrap, known = self.by_load.get(load, ()), self._scraps.get(load), self._known(load)
        later = {each.id for each in self._book.route_of[load][position:]}
        times_us = [fact.time_us for (name, _), fact in known.items() if name in later]
        # Once the new assembly has come as far, its reports hide those of the old, and the question is settled.
        was_inside = scrap and (scrap.event.step.load != load or any(us <= scrap.time_us for us in times_us))
        used_s = actuals[position].start_s if position < len(actuals) else None
        return used_s, scrap if was_inside else None

    def _known(self, load: str) -> Known:
        known, stated = self._facts.steps.get(load, {}), self._stated.reports.get(load)
        return stated | known if stated else known

    def _read(self, load: str, route: Sequence[RouteStep], used_s: int | None, undone: Fact | None) -> None:
        """From the last step that is known back to the first: a unit seen at a step has passed those before it."""
        known = self._known(load)
        if undone := max(filter(None, (undone, known.get(("", SCRAPPED)))), default=None):
            self._scraps[load] = undone
        reports, reached, rework = read_reports(route, known, undone)
        reached_s = self._facts.seconds(rework.time_us) if rework else 0
        if used_s is not None:
            reached, reached_s = len(route), used_s
        elif (seen := self._seen(load, route, reports, reached)) is not None:
            reached, reached_s = seen
        if any(each.done or each.scrapped for each in reports):
            self._count(load, route, reports)
        actuals: list[Actual] = []
        for position in reversed(range(len(route))):
            if reports[position].start or reports[position].finish or position < reached:
                passed_s = reached_s if position < reached else None
                actuals.append(self._actual(load, route[position], reports[position], passed_s))
                reached, reached_s = position, actuals[-1].start_s
        self.by_load[load] = actuals[::-1]

    def _count(self, load: str, route: Sequence[RouteStep], reports: list[StepReports]) -> None:
        """A count shows that its step has begun, and the one that leaves no piece open ends it."""
        work, lost = self._plant.work, 0
        pieces = work.pieces.item(work.load_index[load])
        for position, (step, own) in enumerate(zip(route, reports, strict=True)):
            stated = self._book.stated(load, step.id)
            done, scrapped = (stated.pieces_done, stated.pieces_scrapped) if stated else (0, 0)
            news = min(pieces - lost, max(0, own.scrapped.event.step.pieces - scrapped)) if own.scrapped else 0
            lost += news
            done = min(pieces - lost, max(done, own.done.event.step.pieces if own.done else 0))
            if counts := sorted(filter(None, (own.done, own.scrapped))):
                resumed = bool(own.done and own.start and own.done < own.start)
                self.counts[load, step.id] = Count(done, scrapped + news, pieces - lost - done, news > 0, resumed)
                if pieces == lost + done:
                    reports[position] = own._replace(finish=own.finish or counts[-1])
                elif own.done and not (own.start or own.finish):
                    reports[position] = own._replace(start=own.done)
        self.lost[load] = lost

    def _seen(
        self, load: str, route: Sequence[RouteStep], reports: Sequence[StepReports], reached: int
    ) -> tuple[int, int] | None:
        """The furthest step that a sighting at a station proves the load to have come to, and when."""
        furthest = None
        for place, sighting in self._facts.sightings.get(load, {}).items():
            station = self._plant.station_index.get(self._book.station_name(place))
            position = next((n for n, step in enumerate(route) if station in step.durations_s), 0)
            if position > reached and self._is_believed(load, sighting, route, reports[:position]):
                reached = position
                furthest = position, min(self._facts.seconds(sighting.time_us), self._now_s)
        return furthest

    def _is_believed(
        self, load: str, sighting: Fact, route: Sequence[RouteStep], before: Sequence[StepReports]
    ) -> bool:
        """A read is stray if the load has been set back since, or was still at work on an earlier step."""
        setbacks = [fact for (_, action), fact in self._facts.steps.get(load, {}).items() if action in SETBACKS]
        if any(fact and fact.time_us >= sighting.time_us for fact in (*setbacks, self._scraps.get(load))):
            return False
        for step, (start, finish, *_) in zip(route, before, strict=False):
            if start and not finish:
                halfway_s = self._facts.seconds(start.time_us) + min(step.durations_s.values()) // 2
                if self._facts.seconds(sighting.time_us) < halfway_s:
                    return False
        return True

    def _actual(self, load: str, step: RouteStep, reports: StepReports, passed_s: int | None) -> Actual:
        start, finish = reports.start, reports.finish
        name, station = self._station(load, step, finish or start)
        duration_s = _duration_s(step, station)
        if start and finish and self._book.station_name(start.event.step.station) != name:
            self._disagree(load, step, start, finish)
            start = None
        start_s = self._facts.seconds(start.time_us) if start else None
        if start_s is not None:
            self._starts_s.setdefault(name, []).append(start_s)
        if finish:
            end_s = self._facts.seconds(finish.time_us)
            if start and start_s is not None and start_s > end_s:
                self._doubt_finish(load, step, start, finish)
            if start_s is None or start_s > end_s:
                return Actual(name, station, end_s - duration_s, end_s, True, True)
            return Actual(name, station, start_s, end_s, True)
        if start_s is None:
            assert passed_s is not None
            return Actual(name, station, passed_s - step.settle_s - duration_s, passed_s - step.settle_s, True, True)
        end_s = self._end_s(load, step, station, reports)
        if passed_s is not None:
            return Actual(name, station, start_s, max(start_s, min(passed_s - step.settle_s, end_s)), True, True)
        self._running.append((load, step, reports))
        if start and start.body and station not in step.durations_s and name in self._plant.station_index:
            text = f'station "{name}" has started step "{step.id}" of load "{load}", which is not meant for it'
            self.alerts.append(_alert("conflict", load, f"{text}; retract that if it is a mistake", start))
        return Actual(name, station, start_s, end_s, False, start is reports.done)

    def _follow(self, load: str, step: RouteStep, reports: StepReports) -> None:
        """Decides whether a step with no reported finish still runs."""
        actual, start = self.by_load[load][-1], reports.start
        assert start
        name, starts_s = actual.station_id, self._starts_s[actual.station_id]
        counted_s = max(actual.start_s, self._facts.seconds(reports.done.time_us)) if reports.done else actual.start_s
        # The loads of a batch are reported one after another, so only a much later start shows that it is over.
        in_batch = self._plant.stations[actual.station].batch_capacity > 1
        position = bisect_right(starts_s, (actual.start_s + actual.end_s) // 2 if in_batch else counted_s)
        displaced_s = starts_s[position] if position < len(starts_s) else NEVER
        for stop in self._stops.get(name, ()):
            if stop.open_ended and start.time_us <= stop.report.time_us and stop.start_s <= self._now_s:
                if counted_s <= stop.start_s < displaced_s and stop.end_s > actual.start_s:
                    self.by_load[load].pop()
                    return
            elif stop.start_s <= actual.start_s < stop.end_s and stop.end_s > self._now_s:
                text = f'station "{name}" is down, yet it started step "{step.id}" of load "{load}"; is an `up` lost?'
                self.alerts.append(_alert("conflict", name, text, stop.report, start))
            elif counted_s <= stop.start_s < min(actual.end_s, self._now_s + 1):
                station = self._hours(load, step, actual.station)
                actual.end_s = end_after_stop_s(station, step, actual.end_s, stop.start_s, stop.end_s)
        actual.due_s = actual.end_s
        is_broken_off = reports.done and displaced_s < actual.end_s - self._tolerance_s
        if displaced_s < NEVER and not is_broken_off:
            actual.end_s, actual.finished, actual.inferred = min(actual.end_s, displaced_s), True, True
        elif is_broken_off or name not in self._plant.station_index:
            self.by_load[load].pop()
        elif self._now_s - actual.end_s > self._tolerance_s:
            self._overrun(load, step, start, actual)
        else:
            actual.end_s = max(actual.end_s, self._now_s)

    def _overrun(self, load: str, step: RouteStep, start: Fact, actual: Actual) -> None:
        """In working time: a step that has missed the end of its shift goes on in the next."""
        station = self._hours(load, step, actual.station)
        if time_worked_s(station, step, actual.end_s, self._now_s) > self._tolerance_s:
            text = f'step "{step.id}" of load "{load}" should have finished at {show_hours(actual.end_s)}'
            self.alerts.append(_alert("overdue", load, text, start))
        more_s = max(self._tolerance_s, int(OVERRUN_SHARE * _duration_s(step, actual.station)))
        actual.end_s = end_of_work_s(station, step, self._now_s, more_s)

    def _note_leaving(self, load: str, actuals: Sequence[Actual]) -> None:
        """A load whose next step was interrupted, or must be done again, is not back on its last station."""
        last, route = actuals[-1], self._book.route_of[load]
        undone = self._known(load).get((route[len(actuals) % len(route)].id, STARTED))
        if undone and last.finished and len(actuals) < len(route) and self._facts.seconds(undone.time_us) >= last.end_s:
            last.left_s = self._facts.seconds(undone.time_us)

    def _station(self, load: str, step: RouteStep, report: Fact | None) -> tuple[str, int]:
        told = report.event.step if report else self._planned(load, step.id)
        usual = min(step.durations_s)
        name = self._book.station_name(told.station) if told and told.station else self._plant.stations[usual].id
        return name, self._plant.station_index.get(name, usual)

    def _hours(self, load: str, step: RouteStep, station: int) -> Station:
        """The station, with only the hours that the step's people work too. They are taken to be the planned ones."""
        plant = self._plant
        if not any(plant.crews[crew].calendar for team in step.teams for crew, _ in team):
            return plant.stations[station]
        crews = set(entry.crews) if (entry := self._planned(load, step.id)) else None
        team = next((team for team in step.teams if {plant.crews[crew].id for crew, _ in team} == crews), step.teams[0])
        return replace(plant.stations[station], calendar=plant.hours_of(station, team))

    def _end_s(self, load: str, step: RouteStep, station: int, reports: StepReports) -> int:
        """A count says how much is left from then on, and scrap at earlier steps how much there is in all."""
        assert reports.start
        if not (reports.start.body or reports.done):
            return self._stated.ends_s[load, step.id]
        since_us, duration_s = max(filter(None, (reports.start, reports.done))).time_us, _duration_s(step, station)
        if load in self.lost:
            work, stated, count = self._plant.work, self._book.stated(load, step.id), self.counts.get((load, step.id))
            planned = max(1, work.pieces.item(work.load_index[load]) - (stated.pieces_done if stated else 0))
            left = count.left if count and reports.done else planned - self.lost[load]
            if not (piece_s := self._book.record.timing(load, step.id).piece_s):
                duration_s = duration_s * left // planned if reports.done else duration_s
            else:
                duration_s = max(1, round(duration_s - piece_s * (planned - left)))
        return end_of_work_s(self._hours(load, step, station), step, self._facts.seconds(since_us), duration_s)

    def _doubt_finish(self, load: str, step: RouteStep, start: Fact, finish: Fact) -> None:
        """People try to undo a finish by starting the step again."""
        if not start.event.stamped and self._now_s - self._facts.seconds(start.time_us) < RECENT_S:
            text = f'step "{step.id}" of load "{load}" was started after its finish, which still counts'
            self.alerts.append(_alert("conflict", load, f"{text}; retract the finish, or report rework", start, finish))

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
