"""The whole model with its objective, and the way from a solution back to a schedule."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np
from ortools.sat.python.cp_model import LinearExpr

from floorwright.sdk import NEVER, Floats
from floorwright.sdk.scheduling import Schedule
from floorwright_plugins.scheduling.cpsat import sharing
from floorwright_plugins.scheduling.cpsat.timing import Timing
from floorwright_plugins.scheduling.cpsat.variables import Neighbourhood, Term, Variables
from floorwright_plugins.scheduling.shop import arrays
from floorwright_plugins.scheduling.shop.arrays import NONE
from floorwright_plugins.scheduling.shop.standing import Standing, objective_weights


class Formulation(Variables):
    def __init__(self, standing: Standing, timing: Timing, neighbourhood: Neighbourhood | None = None) -> None:
        super().__init__(standing, timing, neighbourhood)
        sharing.share_stations(self)
        sharing.share_pools(self)
        if self.plant.buffers:
            sharing.share_buffers(self)
        self._links = sharing.share_vehicles(self)
        self._weights = objective_weights(standing.problem)
        self._costs: list[tuple[float, Term]] = [(1.0, settled_cost(standing, self._weights))]
        self._charge_loads()
        self._charge_steps()
        if self._weights[arrays.IDLE_TIME]:
            self._charge_idle_time()
        self.model.minimize(LinearExpr.sum([weight * term for weight, term in self._costs]))

    def hint(self, schedule: Schedule) -> None:
        for step in self.open:
            own = self.steps[step]
            if isinstance(own.start, int):
                continue
            self.model.add_hint(own.start, self.ticks(schedule.start_s[step]))
            self.model.add_hint(own.end, self.ticks(schedule.end_s[step]))
            for station, literal in own.on.items() if len(own.on) > 1 else ():
                self.model.add_hint(literal, bool(station == schedule.station[step]))

    def cost(self, value: Callable[[Term], int]) -> float:
        return sum(weight * (term if isinstance(term, int | float) else value(term)) for weight, term in self._costs)

    def schedule(self, value: Callable[[Term], int]) -> Schedule:
        schedule, tick_s = self.progress.carried.overlaid(self.progress.started), self.timing.tick_s
        left_s = self.standing.left_s
        schedule.leave_s[:] = np.where(abs(left_s) < NEVER, left_s, -NEVER)
        for step in self.open:
            own = self.steps[step]
            schedule.station[step] = next(station for station, there in own.on.items() if there is True or value(there))
            schedule.start_s[step], schedule.end_s[step] = value(own.start) * tick_s, value(own.end) * tick_s
            if own.pickup is not None and value(own.driven):
                schedule.pickup_s[step] = value(own.pickup) * tick_s
        for step, own in self.steps.items():
            if self.is_limited(step, schedule.station.item(step)) and abs(left_s[step]) == NEVER:
                schedule.leave_s[step] = value(own.leave) * tick_s
        following = {link.before: link.after for link in self._links if link.literal is True or value(link.literal)}
        for vehicle in range(len(self.standing.fleet)):
            step = -1 - vehicle
            while (step := following.get(step, NONE)) != NONE:
                schedule.vehicle[step] = vehicle
        return schedule

    def _charge(self, term: int, rate: float, ticks: Term) -> None:
        self._costs.append((float(self._weights[term] * rate * self.timing.tick_s), ticks))

    def _greatest(self, terms: list[Term]) -> Term:
        if all(isinstance(term, int) for term in terms):
            return max(terms)
        greatest = self.model.new_int_var(-NEVER >> 20, NEVER >> 20, "")
        self.model.add_max_equality(greatest, terms)
        return greatest

    def _charge_loads(self) -> None:
        work, weights, placed = self.work, self._weights, self.progress.started.placed
        ends = [self.ticks(np.where(placed, self.standing.settled_s, 0)[work.last_step].max())]
        for load in np.flatnonzero(~placed[work.last_step]).tolist():
            ends.append(end := self.steps[work.last_step.item(load)].settled)
            priority = work.priority[load]
            if weights[arrays.TARDINESS] and work.due_s[load] < NEVER:
                late = self._greatest([0, end - self.ticks(work.due_s[load])])
                self._charge(arrays.TARDINESS, priority * work.tardiness_per_h[load], late)
            if weights[arrays.EARLINESS]:
                early = self._greatest([0, self.ticks(work.due_from_s[load]) - end])
                self._charge(arrays.EARLINESS, priority * work.earliness_per_h[load], early)
            self._charge(arrays.FLOW_TIME, priority, end - self.ticks(work.release_s[load]))
        self._charge(arrays.MAKESPAN, 1, self._greatest(ends))

    def _charge_steps(self) -> None:
        previous = self.standing.problem.previous
        for step in self.open:
            own = self.steps[step]
            self._charge(arrays.SETUP_TIME, 1, own.setup)
            if previous.station[step] != NONE:
                moved = 1 - own.on.get(previous.station.item(step), 0)
                self._costs.append((float(self._weights[arrays.REASSIGNMENT]), moved))
                if self._weights[arrays.CHANGE]:
                    shift = own.start - self.ticks(previous.start_s[step])
                    self._charge(arrays.CHANGE, 1, self._greatest([shift, -shift]))

    def _charge_idle_time(self) -> None:
        """From a station's first start, or its last fact, to its last step being done, less what it spends on them."""
        horizon, users = self.timing.horizon, defaultdict(list)
        for step in self.open:
            for station, there in self.steps[step].on.items():
                start, done = self.time(), self.time()
                self.require(start == self.steps[step].start, there)
                self.require(done == self.steps[step].done, there)
                held = self.time(0)
                self.require(held == done - start, there)
                if there is not True:
                    for variable, absent in ((start, horizon), (done, 0), (held, 0)):
                        self.require(variable == absent, ~there)
                users[station].append((start, done, held))
        for station, own in users.items():
            starts, dones, helds = zip(*own, strict=True)
            fact_s = self.standing.stations["done"][station]
            first = -self._greatest([-start for start in starts]) if fact_s == NONE else self.ticks(fact_s)
            self._charge(arrays.IDLE_TIME, 1, self._greatest([0, self._greatest(list(dones)) - first - sum(helds)]))


def settled_cost(standing: Standing, weights: Floats) -> float:
    """What loads cost whose last step has started."""
    work = standing.problem.plant.work
    end_s, over = standing.settled_s[work.last_step], standing.problem.progress.started.placed[work.last_step]
    costs = weights[arrays.FLOW_TIME] * (end_s - work.release_s)
    costs += weights[arrays.TARDINESS] * work.tardiness_per_h * np.maximum(end_s - work.due_s, 0)
    costs += weights[arrays.EARLINESS] * work.earliness_per_h * np.maximum(work.due_from_s - end_s, 0)
    return float((costs * work.priority)[over].sum())
