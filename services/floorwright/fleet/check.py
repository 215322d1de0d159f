"""Checks a fleet size as far as its evidence goes.

Any size must be able to do the carrying. Rounds are driven again. A simulated size must have an interval that its
own replications bear out, and one of them is replayed move by move.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import NormalDist

import numpy as np

from floorwright.fleet import replay
from floorwright.fleet.bound import lower_bound
from floorwright.fleet.problem import FleetProblem
from floorwright.fleet.sizing import Size, Sizing
from floorwright.model.units import HOUR
from floorwright.runtime.planner import Verdict, Violation
from floorwright.simulation.fleet_run import Trace

TOLERANCE = 1e-6
FLUKE_DEVIATIONS = 7
"""A number of loads that is further than this from what the flows bring is not down to chance."""


def check(problem: FleetProblem, sizing: Sizing) -> Verdict:
    for rules in (_mix, _rounds, _curve, _trace):
        if (verdict := Verdict.rejecting(rules(problem, sizing))).violations:
            return verdict
    terms = {"vehicles": float(sizing.vehicles)}
    if size := sizing.recommended:
        level = size.level
        terms |= {"service_level": level.mean, "service_level_low": level.low, "service_level_high": level.high}
        terms |= {"mean_wait_s": size.mean_wait_s.mean, "utilization": size.time.loaded + size.time.empty}
    return Verdict(sizing.vehicles, terms)


def _mix(problem: FleetProblem, sizing: Sizing) -> Iterator[Violation]:
    pools, mix = problem.ways.pools, sizing.mix
    if len(mix) != len(pools) or any(count < 0 or count != int(count) for count in mix):
        yield Violation("mix", f"the mix must be {len(pools)} whole numbers, none below 0")
        return
    for pool, count, fixed in zip(pools, mix, problem.fixed, strict=True):
        if fixed is not None and count != fixed:
            yield Violation("count", f"the plant has {fixed} of type {pool}, and the mix has {count}")
    if sizing.vehicles < (bound := lower_bound(problem)):
        yield Violation("workload", f"carrying alone takes {bound} vehicles, and there are {sizing.vehicles}")
    legs = problem.legs
    for leg in np.flatnonzero(np.isinf(legs.carry_s[np.array(mix) > 0]).all(axis=0))[:1]:
        origin, destination = (problem.ways.describe(int(places[leg])) for places in (legs.origin, legs.destination))
        yield Violation("capability", f"none of the vehicles can take a load from {origin} to {destination}")


def _rounds(problem: FleetProblem, sizing: Sizing) -> Iterator[Violation]:
    tasks, rounds = problem.timetable, sizing.rounds
    if rounds is None:
        return
    if tasks is None or len(problem.legs.source) != len(tasks) or len(rounds) != sizing.vehicles:
        yield Violation("rounds", "rounds need a timetable without transfers, and there must be one for each vehicle")
        return
    if sorted(task for tour in rounds for task in tour) != list(range(len(tasks))):
        yield Violation("rounds", "every task must be in exactly one round")
        return
    for vehicle, (pool, tour) in enumerate(zip(np.repeat(range(len(sizing.mix)), sizing.mix), rounds, strict=True)):
        order = np.array(tour, np.int64)
        done_s = tasks.planned_s[order] + problem.legs.carry_s[pool, order]
        empty_s = problem.ways.between_s(pool, tasks.destination[order[:-1]], tasks.origin[order[1:]])
        if np.isinf(done_s).any() or (done_s[:-1] + empty_s > tasks.planned_s[order[1:]] + TOLERANCE).any():
            yield Violation("rounds", f"vehicle {vehicle + 1} cannot be at each of its tasks in time")


def _curve(problem: FleetProblem, sizing: Sizing) -> Iterator[Violation]:
    if not sizing.curve:
        return
    for each in sizing.curve:
        yield from (Violation("interval", f"with {each.vehicles} vehicles {fault}") for fault in _faults(problem, each))
    if any(a.vehicles >= b.vehicles for a, b in pairwise(sizing.curve)):
        yield Violation("curve", "the curve must have each size once, from the smallest up")
    if (size := sizing.recommended) is None:
        yield Violation("curve", "the recommended fleet is not on the curve")
    elif not size.meets:
        level = size.level
        found = f"{size.vehicles} vehicles serve {level.mean:.1%} of loads well ({level.low:.1%} to {level.high:.1%})"
        wanted = f"{problem.plant.service_level.share:.1%} is not shown"
        yield Violation("service-level", f"{found}; {size.trouble or wanted}")
    elif smaller := [other.vehicles for other in sizing.curve if other.meets and other.vehicles < size.vehicles]:
        yield Violation("curve", f"{smaller[0]} vehicles meet the level too, yet {size.vehicles} are recommended")


def _faults(problem: FleetProblem, size: Size) -> Iterator[str]:
    wanted, level = problem.plant.service_level, size.level
    if not size.loads or any(not 0 <= good <= loads for good, loads in zip(size.served, size.loads, strict=True)):
        yield "there are no replications, or more loads are served than call"
        return
    mean = sum(size.served) / sum(size.loads) if any(size.loads) else 1
    if abs(level.mean - mean) > TOLERANCE or not 0 <= level.low <= level.mean <= level.high <= 1:
        yield f"the replications give a level of {mean:.4f}, which is not the one stated or lies outside its interval"
    elif (
        problem.random
        and any(size.loads)
        and level.low > max(0, mean - _least_margin(size, wanted.confidence)) + TOLERANCE
    ):
        yield "the interval is narrower than the spread of the replications allows"
    if size.meets and (level.low < wanted.share or size.trouble):
        yield "the level is called met, which its lower bound or its trouble belies"
    if abs(sum(size.time) - 1) > TOLERANCE or min(size.time) < 0:
        yield "the shares of time do not add up to 1"


def _least_margin(size: Size, confidence: float) -> float:
    """The normal one-sided margin, which any valid interval exceeds."""
    runs, mean = len(size.loads), sum(size.served) / sum(size.loads)
    if runs < 2:
        return math.inf
    squares = sum((good - mean * loads) ** 2 for good, loads in zip(size.served, size.loads, strict=True))
    return NormalDist().inv_cdf(confidence) * math.sqrt(squares) / sum(size.loads)


def _trace(problem: FleetProblem, sizing: Sizing) -> Iterator[Violation]:
    size, trace = sizing.recommended, sizing.trace
    if size is None:
        return
    if trace is None or Counter(trace.pools) != Counter(dict(enumerate(sizing.mix))):
        yield Violation("trace", "a simulated size needs the trace of a run with that fleet")
        return
    yield from _demand(problem, trace)
    yield from replay.violations(problem, trace)
    served, loads = replay.served_well(problem, trace), np.count_nonzero(problem.counted(trace.tasks))
    if served < size.served[0] or loads != size.loads[0]:
        yield Violation("trace", f"its trace serves {served} of {loads} well, not {size.served[0]} of {size.loads[0]}")


def _demand(problem: FleetProblem, trace: Trace) -> Iterator[Violation]:
    given, tasks = problem.timetable, trace.tasks
    if given is not None:
        columns: Sequence[str] = ("origin", "destination", "ready_s", "due_s")
        if given.after != tasks.after or not all(np.array_equal(getattr(given, c), getattr(tasks, c)) for c in columns):
            yield Violation("demand", "the tasks of the trace are not those of the plan")
        return
    counted, hours = problem.counted(tasks), problem.plant.service_level.shift_s / HOUR
    called = Counter(zip(tasks.origin[counted].tolist(), tasks.destination[counted].tolist(), strict=True))
    expected: dict[tuple[int, int], float] = {}
    for pair, per_h in zip(problem.pairs, problem.flow_per_h.tolist(), strict=True):
        expected[pair] = expected.get(pair, 0) + per_h * hours
    counts = [(called[pair], expected.get(pair, 0)) for pair in {*called, *expected}]
    for count, mean in (*counts, (called.total(), sum(expected.values()))):
        if abs(count - mean) > FLUKE_DEVIATIONS * (math.sqrt(mean) + bool(mean)):
            yield Violation("demand", f"the trace has {count} loads where the flows bring about {mean:.0f}")
    if not np.array_equal(tasks.due_s, tasks.ready_s) or any(tasks.after):
        yield Violation("demand", "a load of a flow is due when it calls, and waits for no other")
