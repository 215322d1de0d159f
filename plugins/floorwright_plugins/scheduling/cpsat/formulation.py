"""The whole model, and the way from a solution back to a schedule."""

from collections.abc import Callable

import numpy as np
from ortools.sat.python.cp_model import LinearExpr

from floorwright.sdk.scheduling import NO_VEHICLE, UNSET, Schedule
from floorwright_plugins.scheduling.cpsat import batches, calendars, pools, precedence, runs, setups, transport
from floorwright_plugins.scheduling.cpsat.blocking import Blocking
from floorwright_plugins.scheduling.cpsat.facts import Facts
from floorwright_plugins.scheduling.cpsat.objective import costs
from floorwright_plugins.scheduling.cpsat.timing import Timing
from floorwright_plugins.scheduling.cpsat.variables import Neighbourhood, Term, Variables

Values = Callable[[Term], int]


class Formulation(Variables):
    def __init__(self, facts: Facts, timing: Timing, neighbourhood: Neighbourhood | None = None) -> None:
        super().__init__(facts, timing, neighbourhood)
        batches.form_turns(self)
        calendars.keep_hours(self)
        precedence.keep_order(self)
        transport.make_trips(self)
        batches.take_turns(self)
        runs.keep_runs(self)
        setups.set_up(self)
        pools.share_tools(self)
        pools.share_crews(self)
        if self.plant.buffers:
            Blocking(self).state()
        self._links = transport.share_vehicles(self)
        self._costs = costs(self)
        self.model.minimize(LinearExpr.sum([weight * term for weight, term in self._costs]))

    def hint(self, schedule: Schedule) -> None:
        for step in self.open:
            own = self.steps[step]
            if isinstance(own.start, int):
                continue
            self.model.add_hint(own.start, self.ticks(schedule.start_s[step]))
            self.model.add_hint(own.end, self.ticks(schedule.end_s[step]))
            for literals, chosen in ((own.on, schedule.station[step]), (own.teams, schedule.team[step])):
                for option, literal in literals.items() if len(literals) > 1 else ():
                    self.model.add_hint(literal, bool(option == chosen))

    def cost(self, value: Values) -> float:
        return sum(weight * _read(value, term) for weight, term in self._costs)

    def schedule(self, value: Values) -> Schedule:
        schedule, tick_s = self.progress.carried.overlaid(self.progress.started), self.timing.tick_s
        schedule.leave_s[:] = np.where(self.facts.has_left, self.facts.left_s, UNSET)
        schedule.setup_start_s[self.open] = UNSET
        for step in self.open:
            own = self.steps[step]
            schedule.station[step], schedule.team[step] = _chosen(value, own.on)[0], _chosen(value, own.teams)[0]
            schedule.start_s[step], schedule.end_s[step] = value(own.start) * tick_s, value(own.end) * tick_s
        for step, own in self.steps.items():
            if self.is_limited(step, schedule.station.item(step)) and not self.facts.has_left[step]:
                schedule.leave_s[step] = value(own.leave) * tick_s
        for setup in self.parts.setups:
            if _read(value, setup.present):
                members = _chosen(value, self.parts.turns[setup.station][setup.step].members)
                schedule.setup_start_s[min(members)] = value(setup.begin) * tick_s
        self._read_trips(value, schedule)
        return schedule

    def _read_trips(self, value: Values, schedule: Schedule) -> None:
        following = {link.before: link.after for link in self._links if _read(value, link.literal)}
        vehicles = {}
        for vehicle in range(len(self.facts.fleet)):
            number: int | None = -1 - vehicle
            while number in following:
                vehicles[number := following[number]] = vehicle
        schedule.delivery_vehicle[self.open], schedule.delivery_s[self.open] = NO_VEHICLE, UNSET
        for trips, offset, vehicle_of, pickup_s in (
            (self.parts.trips, 0, schedule.vehicle, schedule.pickup_s),
            (self.parts.deliveries, self.work.steps, schedule.delivery_vehicle, schedule.delivery_s),
        ):
            for step, trip in trips.items():
                vehicle_of[step] = vehicles.get(offset + step, NO_VEHICLE)
                pickup_s[step] = value(trip.pickup) * self.timing.tick_s if value(trip.driven) else UNSET


def _read(value: Values, term: Term) -> int:
    return term if isinstance(term, int) else value(term)


def _chosen(value: Values, literals: dict[int, Term]) -> list[int]:
    return [option for option, literal in literals.items() if _read(value, literal)]
