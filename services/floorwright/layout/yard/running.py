"""Runs a yard of unlike workstations, or one with shifts, tools or set-ups, through the SimPy model of the shop."""

import threading
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from floorwright.layout.yard.problem import YardProblem
from floorwright.layout.yard.trades import with_mix
from floorwright.model.errors import Infeasible, InvalidInput
from floorwright.model.plant import Plant, build_plant
from floorwright.model.progress import read_progress
from floorwright.model.schedule import Schedule
from floorwright.model.units import Ints
from floorwright.v1 import schedule_pb2

REMEMBERED = 200
_outcomes: "WeakKeyDictionary[YardProblem, dict[tuple[tuple[int, ...], bytes], Outcome]]" = WeakKeyDictionary()
_lock = threading.Lock()


@dataclass(frozen=True)
class Outcome:
    makespan_s: int = 0
    late_s: int = 0
    """Summed over the orders."""
    late_orders: int = 0
    utilization: float = 0
    """The workstations' work over their shift time."""
    trouble: str = ""
    """Why the orders cannot be completed; the figures then mean nothing."""


def run_mix(problem: YardProblem, mix: tuple[int, ...], priority: Ints) -> Outcome:
    """With so many workstations of each trade, which take the waiting step of lowest priority value first."""
    key = mix, priority.tobytes()
    with _lock:
        known = _outcomes.setdefault(problem, {})
        outcome = known.get(key)
    if outcome is None:
        try:
            outcome = _run(build_plant(with_mix(problem.message, problem.trades, mix)), priority)
        except (InvalidInput, Infeasible) as error:  # such as a station that the plant names, and this mix lacks
            outcome = Outcome(trouble=str(error).partition("\n")[0])
        with _lock:
            if len(known) == REMEMBERED:
                del known[next(iter(known))]
            known[key] = outcome
    return outcome


def _run(plant: Plant, priority: Ints) -> Outcome:
    from floorwright.simulation import ByPriority, simulate  # slow to import, and a plain yard does without

    work = plant.work
    done = simulate(plant, ByPriority(plant, priority.tolist()), read_progress(plant, schedule_pb2.Progress()))
    for step in np.flatnonzero(~done.placed)[:1]:
        return Outcome(trouble=f"{work.describe(step)} never gets to start")
    late_s = dict.fromkeys(work.load_orders, 0)
    for order, over_s in zip(work.load_orders, (done.completion_s(plant) - work.due_s).tolist(), strict=True):
        late_s[order] = max(late_s[order], over_s)
    late_orders = sum(map(bool, late_s.values()))
    return Outcome(done.makespan_s(plant), sum(late_s.values()), late_orders, _utilization(plant, done))


def _utilization(plant: Plant, done: Schedule) -> float:
    assert plant.storage
    end_s, worked_s, open_s = done.makespan_s(plant), 0, 0
    for number in set(range(len(plant.stations))).difference(plant.storage.roadside):
        calendar, own = plant.stations[number].calendar, done.station == number
        opens, closes = np.zeros(1, np.int64), np.array([end_s])
        if calendar:
            opens, closes = np.clip([(windows := calendar.windows(end_s)).opens, windows.closes], 0, end_s)
        start, end = np.unique(np.stack([done.start_s[own], done.end_s[own]]), axis=1)  # a batch counts once
        worked_s += int((np.minimum(end[:, None], closes) - np.maximum(start[:, None], opens)).clip(0).sum())
        open_s += int((closes - opens).sum())
    return min(1, worked_s / max(1, open_s))
