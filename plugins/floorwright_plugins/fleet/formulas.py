"""Fleet sizes from mean rates. They know nothing of peaks, queues or traffic.

Maxwell and Muckstadt (1982) add the least empty travel that balances the flows. Egbelu (1987) gives four guesses at
the empty travel that a real dispatcher causes.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from floorwright.sdk import HOUR, Budget, Floats, Ints, Parameters
from floorwright.sdk.fleet import FleetProblem, Sizing, lower_bound


@dataclass(frozen=True)
class Workload:
    """The legs that fall to one pool. Times are vehicle-seconds in an hour."""

    problem: FleetProblem
    pool: int
    origin: Ints
    destination: Ints
    per_h: Floats
    carrying_s: float

    @property
    def handling_s(self) -> float:
        return 2 * self.problem.ways.pools[self.pool].kind.handling_s * float(self.per_h.sum())

    @property
    def loaded_s(self) -> float:
        return self.carrying_s - self.handling_s

    @cached_property
    def ends(self) -> tuple[Floats, Floats]:
        """By place, the loads an hour that are put down, and those that are picked up."""
        places = self.problem.ways.serves.shape[1]
        drops, picks = (np.bincount(ends, self.per_h, places).astype(float) for ends in (self.destination, self.origin))
        return drops, picks

    @property
    def surplus(self) -> Floats:
        """By place, the empty vehicles an hour that must leave it; below 0 where they must come."""
        return np.round(self.ends[0] - self.ends[1], 9)

    def first_come_empty_s(self) -> float:
        """Wherever a vehicle comes free, its next load is anywhere in proportion to the pick-ups."""
        drops, picks = self.ends
        here, there = np.flatnonzero(drops), np.flatnonzero(picks)
        between_s = self.problem.ways.between_s(self.pool, here[:, None], there)
        return float(drops[here] @ between_s @ picks[there] / picks.sum())

    def least_empty_s(self) -> float:
        """A transportation problem from the places with a surplus of vehicles to those with a deficit."""
        from scipy.optimize import linprog  # slow to import
        from scipy.sparse import eye, kron, vstack

        if self.problem.ways.by_depot:  # then it is the same whichever task follows which
            return self.first_come_empty_s()
        here, there = np.flatnonzero(self.surplus > 0), np.flatnonzero(self.surplus < 0)
        if not len(here) or not len(there):
            return 0
        supply, demand = self.surplus[here], -self.surplus[there]
        sums = vstack([kron(eye(len(here)), np.ones(len(there))), kron(np.ones(len(here)), eye(len(there)))])
        costs = self.problem.ways.between_s(self.pool, here[:, None], there).ravel()
        return float(linprog(costs, A_eq=sums, b_eq=[*supply, *(demand * supply.sum() / demand.sum())]).fun)

    def vehicles(self, work_s: float) -> float:
        """Each is out of service for part of the time, to charge and to be repaired."""
        kind = self.problem.ways.pools[self.pool].kind
        charging = kind.battery.charge_s / kind.battery.runtime_s if kind.battery else 0
        repairs = kind.breakdowns.mean_repair_s / kind.breakdowns.mean_up_s if kind.breakdowns else 0
        return work_s * (1 + charging) * (1 + repairs) / HOUR


def workloads(problem: FleetProblem) -> Iterator[Workload]:
    """Each leg falls to the pool that is quickest at it."""
    legs = problem.legs
    quickest = legs.carry_s.argmin(axis=0)
    for pool in np.unique(quickest).tolist():
        own = quickest == pool
        carrying_s = float(legs.per_h[own] @ legs.carry_s[pool, own])
        yield Workload(problem, pool, legs.origin[own], legs.destination[own], legs.per_h[own], carrying_s)


def maxwell_muckstadt(problem: FleetProblem, budget: Budget, parameters: Parameters) -> Iterator[Sizing]:
    budget.spend()
    yield estimate(problem, least_work_s, "With the least possible empty travel")


def least_work_s(work: Workload) -> float:
    return work.carrying_s + work.least_empty_s()


def first_come_work_s(work: Workload) -> float:
    return work.carrying_s + work.first_come_empty_s()


def egbelu(problem: FleetProblem, budget: Budget, parameters: Parameters) -> Iterator[Sizing]:
    method, efficiency = parameters["method"], float(parameters["efficiency"])
    stretch = float(1 + parameters["blocking"] + parameters["idling"])

    def work_s(work: Workload) -> float:
        if method == 2:
            return work.loaded_s * stretch / efficiency + work.handling_s
        if method == 4 or problem.ways.by_depot:
            return first_come_work_s(work) / efficiency
        empty_trips = float(np.maximum(work.surplus, 0).sum() / work.per_h.sum()) if method == 3 else 1
        return (work.carrying_s + empty_trips * work.loaded_s) / efficiency

    budget.spend()
    yield estimate(problem, work_s, f"By Egbelu's method {method}, at {efficiency:.0%} efficiency")


def estimate(problem: FleetProblem, work_s: Callable[[Workload], float], how: str) -> Sizing:
    mix, need = [count or 0 for count in problem.fixed], 0.0
    for work in workloads(problem):
        vehicles = work.vehicles(work_s(work))
        need += vehicles
        mix[work.pool] = problem.fixed[work.pool] or max(1, math.ceil(vehicles - 1e-9))
    mix[problem.fixed.index(None)] += max(0, lower_bound(problem) - sum(mix))
    return Sizing(tuple(mix), f"{how}, the mean workload is {need:.2f} vehicles. Peaks and traffic are left out.")
