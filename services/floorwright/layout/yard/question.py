"""Sizing a yard, from messages to scores."""

from collections.abc import Sequence

import numpy as np

from floorwright.layout.question import Question
from floorwright.layout.yard.bound import makespan_bounds_s
from floorwright.layout.yard.check import completion_s, violations
from floorwright.layout.yard.problem import YardLayout, YardProblem, read_problem
from floorwright.layout.yard.resize import with_workstations
from floorwright.model.plant import Plant, build_plant
from floorwright.model.units import hours
from floorwright.model.validation import Faults
from floorwright.runtime.planner import Verdict
from floorwright.v1 import layout_pb2


class YardQuestion(Question[YardProblem, Sequence[YardLayout]]):
    def read_problem(self, message: layout_pb2.LayoutProblem, plant: Plant) -> YardProblem:
        return read_problem(message, plant)

    def read_solution(self, problem: YardProblem, front: layout_pb2.LayoutFront) -> list[YardLayout]:
        faults = Faults()
        for number, layout in enumerate(front.layouts):
            faults.number(f"layouts[{number}].workstations", layout.workstations, 1, problem.slots - 1)
        faults.raise_any()
        return [_simulated(problem, layout.workstations) for layout in front.layouts]

    def check(self, problem: YardProblem, solution: Sequence[YardLayout]) -> Verdict:
        """The objective is minus the mean, over the counts asked for, of bound over makespan; 0 for one left out."""
        verdict = Verdict.rejecting(violations(problem, solution))
        if verdict.violations:
            return verdict
        makespans = {layout.workstations: int(completion_s(problem, layout).max()) for layout in solution}
        bounds = zip(problem.counts, makespan_bounds_s(problem, problem.counts).tolist(), strict=True)
        shares = [max(1, bound) / max(1, makespans[count]) for count, bound in bounds if count in makespans]
        terms = {"layouts": len(solution), "shortest_makespan_h": hours(min(makespans.values()))}
        return Verdict(-sum(shares) / len(problem.counts), terms)

    def lower_bound(self, problem: YardProblem) -> float:
        return -1

    def write_result(self, problem: YardProblem, solution: Sequence[YardLayout]) -> layout_pb2.LayoutResult:
        layouts = sorted(solution, key=lambda layout: layout.workstations)
        counts = np.array([layout.workstations for layout in layouts])
        makespans = np.array([completion_s(problem, layout).max() for layout in layouts])
        paid_s = counts * makespans
        work_s = int(problem.plant.work.shortest_s.sum())
        result = layout_pb2.LayoutResult()
        for number, bound in enumerate(makespan_bounds_s(problem, counts.tolist())):
            makespan, paid = makespans[number], paid_s[number]
            better = (makespans <= makespan) & (paid_s <= paid) & ((makespans < makespan) | (paid_s < paid))
            terms = {
                "storage_slots": problem.slots - counts[number],
                "makespan_h": hours(makespan),
                "makespan_bound_h": hours(bound),
                "utilization": work_s / max(1, paid),
            }
            result.front.layouts.add(workstations=counts[number], terms=terms, dominated=bool(better.any()))
        return result


def _simulated(problem: YardProblem, workstations: int) -> YardLayout:
    """A layout that a user brings has no schedule, so it is run with the most work remaining first."""
    from floorwright.simulation import ByPriority, simulate

    plant = build_plant(with_workstations(problem.message, workstations))
    work = plant.work
    before = np.cumsum(work.shortest_s + work.settle_s) - work.shortest_s - work.settle_s
    remaining = (before + work.shortest_s + work.settle_s)[work.last_step][work.step_load] - before
    return YardLayout(workstations, simulate(plant, ByPriority(plant, (-remaining).tolist())).start_s)
