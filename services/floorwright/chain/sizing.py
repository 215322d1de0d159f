"""Sizes the fleet for the orders: the smallest with which they fare next to as well as with any.

Each size has a schedule of its own, and is judged by a simulation of stations and vehicles together. A size is first
tried with the best schedule so far, which is quick, and gets a search only where that decides the answer.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from floorwright.chain.fleets import Fleet, types_to_size
from floorwright.chain.trials import Trial, Trials, promised
from floorwright.fleet.problem import FleetProblem
from floorwright.model.errors import Infeasible
from floorwright.model.plant import build_plant
from floorwright.model.units import HOUR
from floorwright.traffic.ways import pools_of

TOLERANCE = 0.02
"""A fleet will do if its objective is within this share of the best, and no more orders are late."""
PLATEAU_STEPS = 2
MOST_SEARCHES = 3


class Sizer:
    """`ample` has a plan for as many vehicles as are needed. No fleet below `least` is recommended."""

    def __init__(self, trials: Trials, ample: Trial, problem: FleetProblem | None, least: Fleet | None) -> None:
        self._trials, self._ample, self._problem, self._least = trials, ample, problem, least
        pools, names = pools_of(build_plant(ample.plant)), types_to_size(ample.plant)
        self._keys = [(pool.kind.id, pool.segment) for pool in pools]
        self._free = [key for key in self._keys if key[0] in names]
        self._takes_trips = ample.plant.travel.scheduled
        alone = self._takes_trips and not ample.plant.storage.yards
        self._fixed = {key: (not alone) * (pool.kind.count or 0) for key, pool in zip(self._keys, pools, strict=True)}
        self.tried: dict[int, Trial] = {}
        """By the number of vehicles, the best that it has done."""
        self._searched: set[int] = set()
        self._trouble = "no fleet gets every load to its station"

    def admit(self, trial: Trial) -> None:
        """A plan that had a search of its own. Only a better one takes its place."""
        self.tried[trial.vehicles] = trial
        self._searched.add(trial.vehicles)

    def choose(self, present: Fleet | None) -> Trial:
        """`present` is the fleet that the plant has, which is tried too. Raises Infeasible."""
        self._climb()
        chosen, ideal = self._chosen(), self._ample.schedule
        if not _is_as_good(chosen, promised(self._ample.plant, ideal), len(ideal.late_orders)):
            self._search(chosen.fleet or {})
        self._descend()
        chosen = self._chosen()
        if present and self._can_carry(present) and sum(present.values()) < chosen.vehicles:
            self._try(present, chosen.found)
            self._search(present)
        for fleet in filter(None, (self._more(chosen, 1), present)):
            known = self.tried.get(size := sum(fleet.values()))
            if size > chosen.vehicles and (known is None or _cost(known) > _cost(chosen)):
                self._try(fleet, chosen.found)
        if (chosen := self._chosen()).storage:
            chosen = self.tried[chosen.vehicles] = self._trials.kept(chosen)
        return chosen

    def will_do(self, trial: Trial) -> bool:
        best = min(self._sound(), key=_cost, default=None)
        if best is None or not any(trial is own for own in self._sound()):
            return False
        return _is_as_good(trial, _cost(best), best.orders.late_orders)

    def _sound(self) -> Iterator[Trial]:
        least = sum(self._least.values()) if self._least else 0
        for trial in self.tried.values():
            if trial.is_sound and trial.vehicles >= least:
                yield trial

    def _chosen(self) -> Trial:
        if chosen := min(filter(self.will_do, self.tried.values()), key=lambda own: own.vehicles, default=None):
            return chosen
        raise Infeasible(f"fleet: {self._trouble}")

    def _climb(self) -> None:
        """Until vehicles cost the orders nothing, or more of them stop helping."""
        fleet, ideal, best, idle_steps = self._least or self._first(), self._ample.schedule, (math.inf, math.inf), 0
        while idle_steps < PLATEAU_STEPS + (not any(self._sound())):
            trial = self._try(fleet)
            if (
                trial
                and self.will_do(trial)
                and _is_as_good(trial, promised(self._ample.plant, ideal), len(ideal.late_orders))
            ):
                return
            merit = (_storage_late_h(trial), _cost(trial)) if trial else best
            gains = merit[0] < best[0] or (merit[0] == best[0] and merit[1] + TOLERANCE / 2 * abs(merit[1]) < best[1])
            best, idle_steps = (merit, 0) if gains else (best, idle_steps + 1)
            step = max(1, sum(fleet.values()) // 4)
            fleet = self._more(trial, step) if trial else _changed(fleet, self._free[0], step)

    def _descend(self) -> None:
        """In long steps while they succeed, and always as far as one vehicle fewer than the answer."""
        stride = 8
        while True:
            chosen = self._chosen()
            step = max(1, chosen.vehicles // stride)
            if not (fleet := self._fewer(chosen, step)):
                return
            self._try(fleet, chosen.found)
            if self._chosen().vehicles >= chosen.vehicles and len(self._searched) < MOST_SEARCHES:
                found = self._search(fleet)
                if found and promised(found.plant, found.found) < promised(chosen.plant, chosen.found):
                    self._try(chosen.fleet or {}, found.found)  # or luck in the search would count for the fleet
            if self._chosen().vehicles >= chosen.vehicles:
                if step == 1:
                    return
                stride = chosen.vehicles

    def _search(self, fleet: Fleet) -> Trial | None:
        """Only scheduled trips make a schedule depend on the fleet."""
        if not self._takes_trips or (size := sum(fleet.values())) in self._searched:
            return None
        self._searched.add(size)
        return self._try(fleet, self._chosen().found, search=True)

    def _try(self, fleet: Fleet, found: Any = None, search: bool = False) -> Trial | None:
        found, known = found or self._ample.schedule, self.tried.get(size := sum(fleet.values()))
        if known and known.found is found and known.fleet == fleet and not search:
            return known
        try:
            trial = self._trials.for_fleet(self._ample.plant, fleet, found, search)
            orders = trial.orders
        except Infeasible as error:
            self._trouble = f"with {size} vehicles, {error}"
            return None
        outcome = f"{orders.makespan_h:,.6g} h, {orders.late_orders} late" if trial.is_complete else "work is stuck"
        self._trials.tell(f"fleet of {size}{', with a schedule of its own' * search}: {outcome}")
        if _storage_late_h(trial):
            self._trouble = f"even with {size} vehicles, loads reach their stations late; raise storage.handover_s"
        if known is None or (_storage_late_h(trial), _cost(trial)) < (_storage_late_h(known), _cost(known)):
            self.tried[size] = trial
        return trial

    def _first(self) -> Fleet:
        """What the carrying alone takes, each load going to the quickest vehicles."""
        fleet = self._fixed | dict.fromkeys(self._free, 0)
        if self._problem is None or not len(self._problem.legs.source):
            return fleet | {self._free[0]: 1}
        carry_s = np.where(np.array([[fleet[k] or k in self._free] for k in self._keys]), self._carry_s(), np.inf)
        span_s = max(1, HOUR * self._ample.schedule.summary.terms["makespan_h"])
        work_s = np.bincount(carry_s.argmin(axis=0), np.nan_to_num(carry_s.min(axis=0), posinf=0), len(self._keys))
        needs = dict(zip(self._keys, np.ceil(work_s / span_s).astype(int).tolist(), strict=True))
        fleet |= {key: needs[key] for key in self._free}
        return fleet if any(fleet.values()) else fleet | {self._free[0]: 1}

    def _carry_s(self) -> Any:
        assert self._problem
        return self._problem.legs.carry_s

    def _can_carry(self, fleet: Fleet) -> bool:
        used = np.array([fleet[key] > 0 for key in self._keys])
        if min(fleet.values()) < 0 or not used.any():
            return False
        return self._problem is None or bool(np.isfinite(self._carry_s()[used]).any(axis=0).all())

    def _by_idleness(self, trial: Trial) -> list[tuple[str, str]]:
        """The pools that may change, the busiest first."""
        idle: dict[tuple[str, str], float] = {}
        if run := trial.run.vehicles:
            keys = ((pool.kind.id, pool.segment) for pool in pools_of(trial.model.plant))
            idle = dict(zip(keys, run.pool_idle.tolist(), strict=True))
        return sorted(self._free, key=lambda key: idle.get(key, 0) if (trial.fleet or {})[key] else 1)

    def _more(self, trial: Trial, by: int) -> Fleet:
        return _changed(trial.fleet or {}, self._by_idleness(trial)[0], by)

    def _fewer(self, trial: Trial, by: int) -> Fleet | None:
        fleets = (_changed(trial.fleet or {}, key, -n) for n in (by, 1) for key in reversed(self._by_idleness(trial)))
        return next(filter(self._can_carry, fleets), None)


def _is_as_good(trial: Trial, cost: float, late_orders: int) -> bool:
    is_later = trial.orders.late_orders > late_orders and trial.model.plant.objective.tardiness
    return _cost(trial) <= cost + TOLERANCE * abs(cost) + 1e-9 and not is_later


def _changed(fleet: Fleet, key: tuple[str, str], by: int) -> Fleet:
    return {**fleet, key: fleet[key] + by}


def _cost(trial: Trial) -> float:
    return trial.orders.objective


def _storage_late_h(trial: Trial) -> float:
    return float(trial.storage.summary.terms["lateness_h"]) if trial.storage else 0
