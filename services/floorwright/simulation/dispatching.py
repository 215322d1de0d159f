"""A simulated plant that follows no plan: a dispatch rule says which step each free station takes."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from floorwright.model.crews import Team
from floorwright.model.schedule import UNPLACED, UNSET
from floorwright.model.steps import RouteStep
from floorwright.model.units import HOUR, NEVER
from floorwright.simulation.policies import DispatchRule
from floorwright.simulation.rules.batches import Batches
from floorwright.simulation.rules.runs import Runs
from floorwright.simulation.rules.sequences import Sequences
from floorwright.simulation.rules.setups import Changeovers, DeadEnds
from floorwright.simulation.rules.transport import Transport, Trip
from floorwright.simulation.safety import Promises, can_deadlock
from floorwright.simulation.shop import Setting, Shop

FOR_GOOD_S = 365 * 24 * HOUR
"""A station that is down for longer is no way out of a jam."""


@dataclass(slots=True)
class Booking:
    """A station's next batch, from its first step on until no more are offered."""

    team: int
    changes: bool = False
    """Whether the station goes over to another family for it."""
    setup_s: int = 0
    setup_start_s: int = UNSET
    set_up_s: int = 0
    start_s: int = 0
    end_s: int = 0
    work_s: int = 0
    fixed: bool = False
    """Whether its start may not move for another step."""
    steps: list[int] = field(default_factory=list)


class DispatchedShop(Shop):
    """Nothing is known ahead: a set-up and a trip begin when the station has chosen its step.

    A load leaves for the buffer when another needs its station. Steps that are pinned or end a longest wait go first,
    and are prepared for.
    """

    def __init__(self, setting: Setting, rule: DispatchRule) -> None:
        super().__init__(setting)
        plant, work, started = self.plant, self.work, self.progress.started.placed
        self._rule = rule
        self._foreseen: bool = getattr(rule, "foreseen", False)
        """Whether the choices stand for plans to come, which the stations will know in time to set up ahead."""
        if hasattr(rule, "clock"):  # its priorities change with the time
            rule.clock = self.clock
        self._runs = Runs.of(work, started, self.bound_to)
        self._dead_ends = self._sequences = None
        if self.changeovers and self.changeovers.strict:
            self._sequences = Sequences(self, self.changeovers, getattr(rule, "planned", lambda: None)())
            self._dead_ends = DeadEnds(self.changeovers, map(self.kinds.__getitem__, np.flatnonzero(~started).tolist()))
        self._promises = Promises(self, self._runs, self._dead_ends) if can_deadlock(self, self._runs) else None
        self._way_out = self._promises.way_out()[::-1] if self._promises else []
        self._lasting = [outage for outage in self.progress.outages if outage.end_s - outage.start_s > FOR_GOOD_S]
        self._insisting = self._reckless = False
        self._pins_on: dict[int, list[int]] = {}
        for step in sorted(self.pins, key=self.pins.__getitem__, reverse=True):
            self._pins_on.setdefault(self.bound_to[step], []).append(step)
        self._limits: dict[int, list[tuple[int, int]]] = {}
        """By step: each step that it must follow within a longest wait, and that wait."""
        graph = work.graph
        for arc in np.flatnonzero((graph.longest_s < NEVER) & ~started[graph.target]).tolist():
            self._limits.setdefault(graph.target.item(arc), []).append(
                (graph.source.item(arc), graph.longest_s.item(arc))
            )
        self._urgent: set[int] = set()
        self._not_before_s: list[int] = self.not_before_s(np.zeros(work.steps, np.int64)).tolist()
        self._ready_s = [0] * work.steps
        self._batches = None
        if any(station.batch_capacity > 1 for station in plant.stations):
            self._batches = Batches(plant, np.array([rule.earliest_s(step) for step in range(work.steps)]) * ~started)
        self._filling: dict[int, Booking] = {}
        self._leaving: set[int] = set()
        self._given = 0
        if begin := getattr(rule, "begin", None):
            begin(self._can_have)
        self._is_plain = not (
            self.changeovers
            or self.transport
            or self._promises
            or self._batches
            or self.bound_to
            or plant.crews
            or self._limits
        )

    def approach(self, step: int, ready_s: int) -> None:
        self._ready_s[step] = ready_s
        if step in self.pins:
            station = self.bound_to[step]
            alone = not (self._batches and station in self._batches.stations)
            called_s = self.pins[step] - (self.transport.time_s(step, station) if self.transport and alone else 0)
        else:
            called_s = max(self._rule.earliest_s(step), self._not_before_s[step])
        called_s = ready_s if ready_s > called_s else called_s
        if self._batches:
            self._batches.expect(step, called_s)
        self.clock.at(called_s, self.clear, step)

    def offer(self, step: int) -> None:
        self.waiting[step] = None
        if step in self._limits:
            self._urgent.add(step)
        if self._batches:
            self._batches.offer(step, self.clock.now_s)

    def dispatch(self, now_s: int) -> None:
        if not (self.waiting and self.free):
            return
        if self._is_plain:
            self._give_out_plainly(now_s)
            return
        while self._offer_all(now_s) and (self._promises or self._pins_on or self._dead_ends):
            pass
        if self.clock.has_run_down and self.waiting:
            # The plant was handed over in a state that nothing can vouch for, or a pin cannot be kept.
            self._way_out.clear()
            if self._promises:
                self._promises.refused.clear()
            self._insisting = True
            if not (self._offer_all(now_s) or self._follow_sequence(now_s)):
                self._reckless = True
                self._offer_all(now_s)
            self._insisting = self._reckless = False

    def _follow_sequence(self, now_s: int) -> bool:
        """The guard against deadlock tries only simple ways, and may refuse the one that the changeovers leave."""
        self._reckless = True
        for step, station in self._sequences.next_moves() if self._sequences else ():
            if self._try(step, station, now_s):
                self.clock.look_again(now_s)
                return True
        return False

    def _can_have(self, step: int) -> bool:
        if step in self.pools.takes and not self.pools.can_supply(step):
            return False
        for team in self.kinds[step].teams:
            if self.crews.can_staff(step, team):
                return True
        return not self.kinds[step].teams

    def _give_out_plainly(self, now_s: int) -> None:
        """The same as `_offer_all` where a step needs only a station, its hours and its tools, at twice the speed."""
        waiting, pools, hours = self.waiting, self.pools, self.calendars.stations
        for step, station in self._rule.candidates(waiting.keys(), self.free):
            kind = self.kinds[step]
            work_s = kind.durations_s.get(station)
            if work_s is None or step not in waiting or (step in pools.takes and not pools.can_supply(step)):
                continue
            start_s, end_s = hours[station].fit(kind, work_s, now_s)
            if start_s > now_s:
                self.clock.look_again(start_s)
            elif end_s < NEVER:
                del waiting[step]
                self.assign(step, station)
                self.start((step,), station, start_s, end_s, work_s, ())

    def _offer_all(self, now_s: int) -> bool:
        """Whether any step was given out."""
        before, blocked = self._given, self._blocked()
        self.free -= blocked  # or the rule would offer them every step of their queues
        while self._way_out and self._try(*self._way_out[-1], now_s):
            self._way_out.pop()
        for station, pins in self._pins_on.items():
            while pins and self._try(pins[-1], station, now_s):
                pass
        if self._urgent:
            pairs = self._rule.candidates(self.waiting.keys(), self.free)
            self._give_out((pair for pair in pairs if pair[0] in self._urgent), now_s)
        self._give_out(self._rule.candidates(self.waiting.keys(), self.free), now_s)
        while self._filling:
            self._close(*self._filling.popitem())
        self.free |= blocked
        return self._given > before

    def _blocked(self) -> set[int]:
        """The free stations whose loads cannot make way, and have no step that waits to be done there."""
        if not (blocking := self.blocking):
            return set()
        return {
            station
            for station, steps in blocking.occupants.items()
            if station in self.free
            and (len(steps) > blocking.room[blocking.buffer[station]] or not self._leaving.isdisjoint(steps))
            and not any(
                (own := self.onward[s]) in self.waiting and station in self.kinds[own].durations_s for s in steps
            )
        }

    def _give_out(self, pairs: Iterable[tuple[int, int]], now_s: int) -> None:
        """A step that was given out behind the rule's back leaves `waiting` only here, where the rule sees it go."""
        for step, station in pairs:
            if self.station[step] != UNPLACED or (self.pools.can_supply(step) and self._try(step, station, now_s)):
                self.waiting.pop(step, None)

    def _try(self, step: int, station: int, now_s: int) -> bool:
        if not self._is_allowed(step, station):
            return False
        kind, joins = self.kinds[step], station in self._filling
        booking = self._filling[station] if joins else self._book(step, station, now_s)
        if booking is None or (joins and not self._may_join(booking, step, station)):
            return False
        trips = self._trips(self.transport, step, station, now_s) if self.transport else []
        earliest_s = max(now_s, booking.set_up_s, booking.start_s, self.pins.get(step, 0), self._not_before_s[step])
        earliest_s = max([earliest_s, *(trip.arrival_s for trip in trips)])
        work_s = max(booking.work_s, kind.durations_s[station])
        start_s, end_s = self.calendars.of(station, kind.team(booking.team)).fit(kind, work_s, earliest_s)
        if end_s >= NEVER or (joins and start_s > booking.start_s and booking.fixed):
            return False
        if not (self._reckless or self._is_prudent(step, station, joins, end_s)):
            return False
        booking.start_s, booking.end_s, booking.work_s = start_s, end_s, work_s
        if not joins:
            self._open(booking, step, station, now_s)
        self._add(booking, step, station, trips)
        if self._batches and len(booking.steps) < self.plant.stations[station].batch_capacity:
            self._filling[station] = booking
        else:
            self._close(station, self._filling.pop(station, booking))
        return True

    def _is_allowed(self, step: int, station: int) -> bool:
        kind = self.kinds[step]
        if step not in self.waiting or self.station[step] != UNPLACED or station not in self.free:
            return False
        if station not in kind.durations_s or self.bound_to.get(step, station) != station:
            return False
        changeovers = self.changeovers if self._dead_ends and station not in self._filling else None
        if changeovers and changeovers.forbids(station, changeovers.family[station], kind.family):
            return False
        return self.pools.can_supply(step) and (not self._runs or self._runs.allows(step, station))

    def _book(self, step: int, station: int, now_s: int) -> Booking | None:
        """The station with a team and a set-up for the step, if the time has come for that."""
        kind, ahead = self.kinds[step], self._foreseen or step in self.pins or step in self._limits
        if self.blocking and (others := self.blocking.in_the_way((step,), station)):
            if len(others) > self.blocking.room[self.blocking.buffer[station]] or self._leaving.intersection(others):
                return None
            ahead = False
        if (choice := self._soonest_team(step, station, now_s)) is None:
            return None
        _, start_s, team = choice
        if start_s == now_s and self._batches and station in self._batches.stations:
            limits_s = (self.settled_s[source] + wait_s for source, wait_s in self._limits.get(step, ()))
            start_s = self._batches.worth_waiting_until_s(step, station, now_s, min(limits_s, default=NEVER))
        if start_s > now_s and step not in self.pins:
            self.clock.look_again(start_s)
            return None
        booking = Booking(team)
        if self.changeovers and not self._book_set_up(self.changeovers, booking, kind, station, ahead):
            return None
        return booking

    def _soonest_team(self, step: int, station: int, now_s: int) -> tuple[int, int, int] | None:
        """Of the teams that are idle, the end, the start and the number of the one that would be done first."""
        kind, offers = self.kinds[step], []
        for number, team in enumerate(kind.teams or ((),)):
            if self.crews.can_staff(step, team):
                start_s, end_s = self.calendars.of(station, team).fit(kind, kind.durations_s[station], now_s)
                offers.append((end_s, start_s, number))
                if end_s == now_s + kind.durations_s[station]:
                    break
        return min(offers, default=None)

    def _book_set_up(self, changeovers: Changeovers, own: Booking, kind: RouteStep, station: int, ahead: bool) -> bool:
        now_s, setter = self.clock.now_s, changeovers.setters[station]
        own.setup_s = changeovers.time_s(kind, station)
        if not own.setup_s:
            return True
        if not self.crews.can_staff(0, setter):
            return False
        since_s = max([self.vacated_s[station], *(self.crews.spare_since_s[crew] for crew, _ in setter)])
        start_s, own.set_up_s = changeovers.fit(station, own.setup_s, since_s if ahead else now_s)
        if not setter:
            return True
        own.setup_start_s, hours = start_s, self.calendars.of(station, kind.team(own.team))
        if now_s < start_s < NEVER and hours.fit(kind, kind.durations_s[station], start_s)[0] == start_s:
            self.clock.look_again(start_s)  # rather than keep the team waiting for the setter's shift
            return False
        return True

    def _may_join(self, booking: Booking, step: int, station: int) -> bool:
        assert self._batches
        own_s = self.kinds[step].setups_s.get(station, 0) if booking.changes else 0
        on_time = self.pins.get(step, NEVER) >= booking.start_s
        return on_time and own_s <= booking.setup_s and self._batches.has_room(booking.steps, step, station)

    def _trips(self, transport: Transport, step: int, station: int, now_s: int) -> list[Trip]:
        """Those of its components and of its own load. For a step that is prepared for, they may have begun."""
        ahead, fleet, trips = step in self.pins or step in self._limits, transport.fleet[:], []
        parts = [(~part, self.settled_s[part]) for part in self.precedence.components.get(step, ())]
        limited = self.blocking and self.blocking.holds_load_of(step)
        for job, ready_s in (*parts, (step, now_s if limited else self._ready_s[step])):
            if transport.time_s(job, station):
                times_s = (max(ready_s, self.progress.now_s), 0) if ahead else (now_s, now_s)
                trips.append(transport.offer(fleet, job, station, *times_s))
                transport.book(fleet, trips[-1])
        return trips

    def _is_prudent(self, step: int, station: int, joins: bool, end_s: int) -> bool:
        if self._way_out and self._promises:
            if self._way_out[-1] == (step, station) and not joins:
                return True
            if any(step == own for own, _ in self._way_out) or not self._promises.takes_nothing(step, station):
                return False
        if step in self.pins:
            return self._pins_on[station][-1] == step
        if self._pins_on.get(station) and not self._leaves_time_for_pin(step, station, end_s):
            return False
        if self._dead_ends and self._dead_ends.is_one(self.kinds[step], station):
            return False
        if self._sequences and not self._sequences.allows(step, station, self._insisting):
            return False
        if self.transport and self._limits and self._is_too_far(step, station):
            return False
        gone = {outage.station for outage in self._lasting if outage.end_s > self.clock.now_s}
        return not self._promises or self._promises.is_safe(step, station, joins, gone)

    def _leaves_time_for_pin(self, step: int, station: int, end_s: int) -> bool:
        kind, pin = self.kinds[step], self._pins_on[station][-1]
        runs = self._runs.of_step if self._runs and self._runs.would_open(step, station) else None
        if runs and any(runs.get(own) != runs[step] for own in self._pins_on[station]):
            return False
        done_s = self.calendars.settled_s(kind, station, end_s) if kind.settle_on_station else end_s
        if self.changeovers:
            if self.changeovers.forbids(station, kind.family, self.kinds[pin].family):
                return False
            if length_s := self.changeovers.time_s(self.kinds[pin], station, kind.family):
                done_s = self.changeovers.fit(station, length_s, done_s)[1]
        return done_s <= self.pins[pin]

    def _is_too_far(self, step: int, station: int) -> bool:
        """Whether a trip to or from here would alone outlast a longest wait, and another station is near enough."""
        assert self.plant.travel
        graph, loaded_s, kind = self.work.graph, self.plant.travel.loaded_s, self.kinds[step]
        carried = [own for own in self._limits.get(step, ()) if step in (self.onward[own[0]], graph.joins[own[0]])]
        onward = max(self.onward[step], graph.joins.item(step)) if kind.max_wait_s < NEVER else -1

        def is_near(place: int) -> bool:
            ends = self.kinds[onward].durations_s if onward >= 0 else [place]
            reached = all(loaded_s[self.station[source], place] <= wait_s for source, wait_s in carried)
            return reached and any(loaded_s[place, end] <= kind.max_wait_s for end in ends)

        return step not in self.bound_to and not is_near(station) and any(map(is_near, kind.durations_s))

    def _open(self, booking: Booking, step: int, station: int, now_s: int) -> None:
        team = self.kinds[step].team(booking.team)
        for other in self.blocking.in_the_way((step,), station) if self.blocking else ():
            self.blocking.to_buffer(other, now_s)  # type: ignore[union-attr]
        self.crews.take(step, team)
        if self.changeovers:
            booking.changes = self.changeovers.family[station] != self.kinds[step].family
            if booking.setup_start_s != UNSET:
                self._send_setter(booking, self.changeovers.setters[station], team, now_s)

    def _send_setter(self, booking: Booking, setter: Team, team: Team, now_s: int) -> None:
        """One of the step's own team does it, if the setters are among them."""
        crew = setter[0][0]
        if booking.setup_start_s < now_s:
            self.crews.spare_since_s[crew] = min(booking.set_up_s, now_s)
        if booking.set_up_s > now_s and crew not in dict(team):
            self.crews.take(0, setter)
            self.clock.at(booking.set_up_s, self.crews.dismiss, setter)

    def _add(self, booking: Booking, step: int, station: int, trips: list[Trip]) -> None:
        self._insisting, self._reckless, self._given = False, False, self._given + 1
        if self._promises:
            self._promises.give_out(step, station, bool(booking.steps))
        if self._runs:
            self._runs.give_out(step, station)
        if self._dead_ends:
            self._dead_ends.note(self.kinds[step])
        if self._sequences:
            self._sequences.give_out(step, station)
        if self._batches:
            self._batches.give_out(step)
        if step in self.pins:
            self._pins_on[station].remove(step)
        booking.fixed |= step in self.pins or step in self._limits
        for trip in trips:
            if trip.job == step and self.blocking and self.blocking.holds_load_of(step):
                booking.fixed = True  # it has nowhere to wait, so it is fetched just in time
                trip = trip._replace(
                    pickup_s=trip.pickup_s + booking.start_s - trip.arrival_s, arrival_s=booking.start_s
                )
            self.transport.send(trip)  # type: ignore[union-attr]
        self._urgent.discard(step)
        booking.steps.append(step)
        self.assign(step, station)

    def _close(self, station: int, booking: Booking) -> None:
        steps, team = booking.steps, self.kinds[booking.steps[0]].team(booking.team)
        for step in steps:
            self.done.team[step] = booking.team
            if self.blocking and self.blocking.holds_load_of(step):
                before, pickup_s = self.work.graph.previous.item(step), self.done.pickup_s.item(step)
                self._leaving.add(before)
                self.clock.at(booking.start_s if pickup_s == UNSET else pickup_s, self._go_on, before)
        self.done.setup_start_s[min(steps)] = booking.setup_start_s
        self.start(steps, station, booking.start_s, booking.end_s, booking.work_s, team)

    def _go_on(self, step: int) -> None:
        assert self.blocking
        self.blocking.go_on(step, self.clock.now_s)
