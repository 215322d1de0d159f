"""Checks a fleet size."""

from collections.abc import Iterator

from floorwright.fleet.bound import lower_bound
from floorwright.fleet.problem import FleetProblem
from floorwright.fleet.sizing import Sizing
from floorwright.runtime.planner import Verdict, Violation


def check(problem: FleetProblem, sizing: Sizing) -> Verdict:
    verdict = Verdict.rejecting(_mix(problem, sizing))
    return verdict if verdict.violations else Verdict(sizing.vehicles, {"vehicles": sizing.vehicles})


def _mix(problem: FleetProblem, sizing: Sizing) -> Iterator[Violation]:
    if len(sizing.mix) != len(problem.ways.pools) or any(count < 0 or count != int(count) for count in sizing.mix):
        yield Violation("mix", f"the mix must be {len(problem.ways.pools)} whole numbers, none below 0")
    elif sizing.vehicles < (bound := lower_bound(problem)):
        yield Violation("workload", f"carrying alone takes {bound} vehicles, and there are {sizing.vehicles}")
