"""The state as a planner sees it: the plant, its orders, and its progress at one instant."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from floorwright.model.plant import Plant
from floorwright.model.progress import Outage, Progress, free_team
from floorwright.model.schedule import Schedule, write_schedule
from floorwright.model.steps import RouteStep
from floorwright.model.units import HOUR, NEVER, Ints, hours, seconds
from floorwright.simulation.trips import with_planned_trips
from floorwright.twin.state.actuals import Actual, Actuals, Count
from floorwright.twin.state.book import Book, StepName
from floorwright.twin.state.facts import Fact, Facts
from floorwright.twin.state.failures import late_returns_s
from floorwright.twin.state.learning import learn_hedge, time_steps
from floorwright.twin.state.load_reports import Stated
from floorwright.twin.state.products import Kind
from floorwright.twin.state.remains import read_aside, read_remains
from floorwright.twin.state.stops import Stop, read_stops
from floorwright.v1 import schedule_pb2
from floorwright.v1.events_pb2 import Alert, Pin

if TYPE_CHECKING:
    from floorwright.twin.state.plans import Revision

FAR_S = 5 * 365 * 24 * HOUR
LEAD_S = 365 * 24 * HOUR
"""Blocked work may be planned this long before its station is back, as a longest wait holds earlier steps back too."""


@dataclass(frozen=True)
class Situation:
    book: Book
    now_s: int
    actuals: Mapping[str, Sequence[Actual]]
    stops: Mapping[int, Sequence[Stop]]
    alerts: Sequence[Alert]
    pins: Sequence[Pin]
    """Of steps that have not started. Those that can no longer be kept are left out of `progress`."""
    pins_digest: str
    in_force: "Revision | None"
    counts: Mapping[StepName, Count]
    lost: Mapping[str, int]
    """By load: the pieces that the floor has scrapped."""
    aside: Mapping[StepName, str]
    """The steps that cannot be planned, with the reason. `book.remains` also has those that wait for them."""
    returns_s: Mapping[int, int] = field(default_factory=dict)
    """By station: when one that is down with no expected end is supposed to be back. Empty in the real state."""

    @property
    def plant(self) -> Plant:
        return self.book.plant

    @property
    def digest(self) -> str:
        """Of the orders and pins and, after a "+", of how the work that is left differs from them."""
        remains = self.book.remains[:2]
        rest = f"+{hashlib.sha256(repr(remains).encode()).hexdigest()[:8]}" if any(remains) else ""
        return self.book.digest + self.pins_digest + rest

    def pieces(self, load: str) -> int:
        """How many it holds now."""
        work = self.book.record.plant.work
        return work.pieces.item(work.load_index[load]) - self.lost.get(load, 0)

    def is_finished(self, load: str) -> bool:
        """One that its order gives as finished is, and so is one that has lost all its pieces."""
        actuals, route = self.actuals.get(load, ()), self.book.route_of.get(load, ())
        if not actuals or not actuals[-1].finished:
            return not route
        return len(actuals) == len(route) or not self.pieces(load)

    @cached_property
    def outages(self) -> list[Outage]:
        """The stops that are not over."""
        return [
            Outage(
                station, max(0, stop.start_s), self.returns_s.get(station, NEVER) if stop.end_s == NEVER else stop.end_s
            )
            for station, stops in sorted(self.stops.items())
            for stop in stops
            if stop.end_s > self.now_s
        ]

    @cached_property
    def blocked_from_s(self) -> int:
        """NEVER, unless stations are down for good, and some step has no other or loads may be jammed without them.

        They are then planned as coming back in the far future. What is planned about then is blocked: those steps,
        the rest of their routes, and whatever waits for a tool or a place that their loads hold.
        """
        gone = {outage.station for outage in self.outages if outage.end_s == NEVER}
        work = self.plant.work
        kinds = np.unique(work.step_kind[~self._started[0].placed]).tolist() if gone else []
        needed = any(work.route_steps[kind].durations_s.keys() <= gone for kind in kinds)
        if needed or (gone and self.plant.buffers):
            return max(self.now_s, int(work.release_s.max()), *(outage.start_s for outage in self.outages)) + FAR_S
        return NEVER

    @cached_property
    def progress(self) -> Progress:
        far_s = min(NEVER, self.blocked_from_s + LEAD_S)
        outages = [Outage(outage.station, outage.start_s, min(outage.end_s, far_s)) for outage in self.outages]
        for load, actuals in self.actuals.items():  # a cancelled load holds its station until its step ends
            if actuals[-1].end_s > self.now_s and load not in self.plant.work.load_index:
                outages.append(Outage(actuals[-1].station, self.now_s, actuals[-1].end_s))
        outages.sort(key=lambda outage: (outage.station, outage.start_s))
        progress = Progress(self.now_s, self._with_teams(self._started[0]), tuple(outages), self._pinned(outages))
        if self.in_force and self.plant.travel:
            return with_planned_trips(self.plant, progress, self.in_force.schedule(self.book))
        return progress

    @cached_property
    def timed(self) -> list[tuple[Kind, float]]:
        return list(time_steps(self))

    @cached_property
    def margins_s(self) -> Ints:
        """By how much each load is likely to slip, if it does, before its due time.

        A plan that is just in time on paper is late half of the time, and the objective alone cannot tell it from
        one with time in hand. Where being early has a price, the plant has said what it wants, and there is none.
        """
        due_s, objective = self.plant.work.due_s, self.plant.objective
        hedge = learn_hedge(self) if objective.tardiness and not objective.earliness else 0
        return (hedge * np.where(due_s < NEVER, np.maximum(due_s - self.now_s, 0), 0)).astype(np.int64)

    @cached_property
    def outlook(self) -> "Situation":
        """The state that a search is for: with the stations that are down back late, but back.

        No plan counts on them. But one that is best if they never return gives up orders that could be saved, and the
        far-off times of blocked steps would outweigh all else.
        """
        blocked = self.blocked_from_s < NEVER
        returns_s = late_returns_s(self, blocked) if blocked or self.plant.objective.tardiness else {}
        return replace(self, returns_s=returns_s) if returns_s and not self.returns_s else self

    def without_pins(self) -> "Situation":
        return replace(self, pins=())

    @property
    def finished(self) -> NDArray[np.bool_]:
        """For each step of the plant's work."""
        return self._started[1]

    def progress_message(self) -> schedule_pb2.Progress:
        """Under the names that planners know."""
        plant, progress = self.book.planned, self.progress
        return schedule_pb2.Progress(
            now_h=hours(self.now_s),
            started=write_schedule(plant, progress.started).steps,
            outages=write_outages(plant, progress.outages),
            pinned=write_schedule(plant, progress.pinned).steps,
            carried=write_schedule(plant, progress.carried).steps,
            delivered=write_schedule(plant, progress.delivered).steps,
        )

    def _with_teams(self, started: Schedule) -> Schedule:
        """Stations do not say who works at them: it is the planned people, or else those who are most free."""
        plant = self.plant
        if not any(len(kind.teams) > 1 for kind in plant.work.route_steps):
            return started
        started, plan = started.copy(), self.in_force.schedule(self.book) if self.in_force else None
        planned = started.placed & (plan.station == started.station) if plan else np.zeros_like(started.placed)
        if plan:
            started.team[planned] = plan.team[planned]
        for step in np.flatnonzero(started.placed & ~planned & ~self.finished).tolist():
            started.team[step] = free_team(plant, started, step)
        return started

    def _pinned(self, outages: Sequence[Outage]) -> Schedule:
        pinned = Schedule.empty(self.plant.work.steps)
        for pin in self.pins:
            step, start_s = self.book.step_index[pin.load, pin.step], seconds(pin.start_h)
            station = self.plant.station_index[pin.station]
            duration_s = self.plant.work.route_step(step).durations_s.get(station)
            if duration_s is not None and start_s >= self.now_s:
                own = (outage for outage in outages if outage.station == station)
                if not any(outage.start_s < start_s + duration_s and outage.end_s > start_s for outage in own):
                    pinned.station[step], pinned.start_s[step], pinned.end_s[step] = station, start_s, start_s
        return pinned

    @cached_property
    def _started(self) -> tuple[Schedule, NDArray[np.bool_]]:
        work = self.plant.work
        started, finished = Schedule.empty(work.steps), np.zeros(work.steps, np.bool_)
        index, routes = self.book.step_index if self.actuals else {}, self.book.route_of
        rows = [
            (number, a.station, a.start_s, a.end_s, a.left_s, a.finished)
            for load, actuals in self.actuals.items()
            for step, a in zip(routes[load], actuals, strict=False)
            if (number := index.get((load, step.id))) is not None
        ]
        if rows:
            steps, *columns = np.array(rows, np.int64).T
            for column, values in zip((*started.columns[:4], finished), columns, strict=True):
                column[steps] = values
        return started, finished


def write_outages(plant: Plant, outages: Sequence[Outage]) -> list[schedule_pb2.Outage]:
    return [
        schedule_pb2.Outage(
            station=plant.stations[outage.station].id,
            start_h=hours(outage.start_s),
            end_h=None if outage.end_s == NEVER else hours(outage.end_s),
        )
        for outage in outages
    ]


def build_situation(
    facts: Facts, book: Book, stated: Stated, tolerance_s: int, in_force: "Revision | None"
) -> Situation:
    """The plan only fills in what is never reported: trips, people, and the station of an inferred step."""
    reports: dict[str, list[Fact]] = {}
    for name, own in facts.stations.items():
        reports.setdefault(book.station_name(name), []).extend(own)
    named = {name: read_stops(facts, sorted(own)) for name, own in reports.items()}
    actuals = Actuals(facts, book, stated, named, tolerance_s, in_force.entry if in_force else lambda *_: None)
    aside = read_aside(book, facts, actuals)
    book, index = book.narrowed(read_remains(book, facts, stated, actuals, aside)), book.plant.station_index
    stops = {index[name]: own for name, own in named.items() if name in index}
    given = stated.pins | {names: fact.event.pin for names, fact in facts.pins.items()}
    pins = [
        _on_present_station(book, pin) for _, pin in sorted(given.items()) if book.station_name(pin.station) in index
    ]
    digest = hashlib.sha256(b"".join(pin.SerializeToString() for pin in pins)).hexdigest()[:8] if pins else ""
    begun = {(pin.load, step.id) for pin in pins for step in _started_steps(book, actuals.by_load, pin.load)}
    pins = [pin for pin in pins if (pin.load, pin.step) in book.step_index and (pin.load, pin.step) not in begun]
    found = actuals.counts, actuals.lost, aside
    return Situation(book, facts.now_s, actuals.by_load, stops, actuals.alerts, pins, digest, in_force, *found)


def _on_present_station(book: Book, pin: Pin) -> Pin:
    return Pin(load=pin.load, step=pin.step, station=book.station_name(pin.station), start_h=pin.start_h)


def _started_steps(book: Book, actuals: Mapping[str, Sequence[Actual]], load: str) -> Sequence[RouteStep]:
    return book.route_of.get(load, ())[: len(actuals.get(load, ()))]
