"""Sizing a yard, from messages to scores."""

from collections.abc import Sequence

import numpy as np

from floorwright.layout.priorities import most_work_first
from floorwright.layout.question import Question
from floorwright.layout.yard.bound import makespan_bounds_s
from floorwright.layout.yard.check import completion_s, violations
from floorwright.layout.yard.problem import Grounds, YardLayout, YardProblem, read_problem
from floorwright.layout.yard.recommending import recommend
from floorwright.layout.yard.resize import with_workstations
from floorwright.model.geometry import SAME_PLACE_M, rectilinear_m
from floorwright.model.plant import Plant, build_plant
from floorwright.model.units import Ints, hours
from floorwright.model.validation import Faults
from floorwright.runtime.planner import Verdict
from floorwright.v1 import layout_pb2


class YardQuestion(Question[YardProblem, YardLayout]):
    def read_problem(self, message: layout_pb2.LayoutProblem, plant: Plant) -> YardProblem:
        return read_problem(message, plant)

    def read_layout(self, problem: YardProblem, message: layout_pb2.Layout) -> YardLayout:
        """A layout that a user brings has no schedule, so it is run with the most work remaining first."""
        faults = Faults()
        count = int(
            faults.number("workstations", message.workstations or len(message.placements), 1, problem.slots - 1)
        )
        faults.raise_any()
        if problem.grounds:
            slots = _read_slots(problem.grounds, message, count)
            return simulate_with_travel(problem, problem.grounds, slots, most_work_first(problem.plant.work).tolist())
        from floorwright.simulation import ByPriority, simulate

        plant = build_plant(with_workstations(problem.message, count))
        return YardLayout(
            count, simulate(plant, ByPriority(plant, most_work_first(problem.plant.work).tolist())).start_s
        )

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
            message = result.front.layouts.add(workstations=counts[number], terms=terms, dominated=bool(better.any()))
            if problem.grounds:
                for copy, (x_m, y_m) in enumerate(problem.grounds.centre_m[layouts[number].slots].tolist(), 1):
                    message.placements.add(id=f"{problem.message.stations[0].id}-{copy}", x_m=x_m, y_m=y_m)
        recommend(problem, result.front.layouts)
        return result


def simulate_with_travel(problem: YardProblem, grounds: Grounds, slots: Ints, priority: Sequence[int]) -> YardLayout:
    from floorwright.simulation.yard import run_yard

    start, step_slot, rest_slot = run_yard(
        problem.plant.work, grounds.travel_s, slots, problem.cap(len(slots)), priority
    )
    return YardLayout(len(slots), start, slots, step_slot, rest_slot)


def _read_slots(grounds: Grounds, message: layout_pb2.Layout, count: int) -> Ints:
    faults, slots = Faults(), set()
    for number, placement in enumerate(message.placements):
        offset = rectilinear_m(grounds.centre_m[:-1], np.array([placement.x_m, placement.y_m]))
        slots.add(int(offset.argmin()))
        if not offset.min() <= SAME_PLACE_M:
            x_m, y_m = grounds.centre_m[offset.argmin()]
            faults.add(
                f"placements[{number}]", f"this is the centre of no free slot; the nearest is ({x_m:g}, {y_m:g})"
            )
    if len(slots) != count:
        faults.add("placements", f"they name {len(slots)} slots for {count} workstations; give one for each")
    faults.raise_any()
    return np.array(sorted(slots), np.int64)
