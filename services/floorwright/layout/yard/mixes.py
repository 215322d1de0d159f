"""Sizing a yard whose workstations are unlike, or whose plant has rules beyond durations and settling."""

from collections.abc import Iterator, Sequence

import numpy as np

from floorwright.layout.priorities import earliest_due_first
from floorwright.layout.question import Question
from floorwright.layout.yard.problem import YardLayout, YardProblem, read_problem
from floorwright.layout.yard.recommending import recommend
from floorwright.layout.yard.running import Outcome, run_mix
from floorwright.model.plant import Plant
from floorwright.model.units import hours
from floorwright.model.validation import Faults
from floorwright.runtime.planner import Verdict, Violation
from floorwright.v1 import layout_pb2


class MixQuestion(Question[YardProblem, YardLayout]):
    """The service runs each layout through SimPy itself, so no schedule is taken on trust."""

    def read_problem(self, message: layout_pb2.LayoutProblem, plant: Plant) -> YardProblem:
        return read_problem(message, plant)

    def read_layout(self, problem: YardProblem, message: layout_pb2.Layout) -> YardLayout:
        faults, index = Faults(), {trade.name: number for number, trade in enumerate(problem.trades)}
        mix = [len(trade.stations) for trade in problem.trades]
        if not message.station_counts:
            total = faults.number("workstations", message.workstations, len(mix), problem.slots - 1)
            mix = list(balanced_mix(problem, int(total)))
        for name, count in message.station_counts.items():
            if (trade := faults.lookup("station_counts", "kind of workstation", name, index)) is not None:
                mix[trade] = int(faults.number(f'station_counts["{name}"]', count, 1, problem.slots - 1))
        faults.raise_any()
        return YardLayout(sum(mix), earliest_due_first(problem.plant.work), mix=tuple(mix))

    def check(self, problem: YardProblem, solution: Sequence[YardLayout]) -> Verdict:
        """As for a plain yard, but lateness is added to each makespan."""
        verdict = Verdict.rejecting(_violations(problem, solution))
        if verdict.violations:
            return verdict
        outcomes, bound_s = [_outcome(problem, layout) for layout in solution], _longest_route_s(problem)
        shares = [max(1, bound_s) / max(1, each.makespan_s + each.late_s) for each in outcomes]
        terms = {"layouts": len(solution), "shortest_makespan_h": hours(min(each.makespan_s for each in outcomes))}
        return Verdict(-sum(shares) / len(problem.counts), terms)

    def write_result(self, problem: YardProblem, solution: Sequence[YardLayout]) -> layout_pb2.LayoutResult:
        result, names = layout_pb2.LayoutResult(), [trade.name for trade in problem.trades]
        sizes = [(each, _outcome(problem, each)) for each in sorted(solution, key=lambda each: each.workstations)]
        points = [(own.makespan_s, own.late_s, each.workstations) for each, own in sizes]
        for (layout, own), point in zip(sizes, points, strict=True):
            terms = {
                "storage_slots": problem.slots - layout.workstations,
                "makespan_h": hours(own.makespan_s),
                "makespan_bound_h": hours(_longest_route_s(problem)),
                "utilization": own.utilization,
                "late_h": hours(own.late_s),
                "late_orders": own.late_orders,
            }
            message = result.front.layouts.add(workstations=layout.workstations, terms=terms)
            message.station_counts.update(zip(names, layout.mix, strict=True))
            message.dominated = any(other != point and np.less_equal(other, point).all() for other in points)
        recommend(problem, result.front.layouts)
        return result


def balanced_mix(problem: YardProblem, workstations: int) -> tuple[int, ...]:
    """One of each trade, and each further workstation for the trade that then has most work for each of its own."""
    work, trades = problem.plant.work, problem.trades
    times_s = np.array([[step.durations_s.get(t.stations[0], -1) for t in trades] for step in work.route_steps])
    steps, mix = np.bincount(work.step_kind, minlength=len(times_s)), np.ones(len(trades), np.int64)
    for _ in range(workstations - len(trades)):
        able = (times_s >= 0) * mix
        share = able / np.maximum(able.sum(axis=1, keepdims=True), 1)
        mix[(steps @ (share * times_s) / mix).argmax()] += 1
    return tuple(mix.tolist())


def _outcome(problem: YardProblem, layout: YardLayout) -> Outcome:
    return run_mix(problem, layout.mix, layout.start_s)


def _longest_route_s(problem: YardProblem) -> int:
    work = problem.plant.work
    if work.reports:  # some of the work is done
        return 0
    return int((work.release_s + np.add.reduceat(work.shortest_s + work.settle_s, work.first_step[:-1])).max())


def _violations(problem: YardProblem, layouts: Sequence[YardLayout]) -> Iterator[Violation]:
    if not layouts:
        yield Violation("missing", "there is no layout")
    if len({layout.workstations for layout in layouts}) < len(layouts):
        yield Violation("duplicate", "two layouts have the same number of workstations")
    for layout in layouts:
        mix, where = layout.mix, f"with {layout.workstations} workstations"
        if len(mix) != len(problem.trades) or min(mix) < 1 or sum(mix) != layout.workstations:
            yield Violation("malformed", f"{where}, the mix must share them among the {len(problem.trades)} trades")
        elif layout.start_s.shape != (problem.plant.work.steps,):
            yield Violation("malformed", f"{where}, start_s must hold {problem.plant.work.steps} values")
        elif layout.workstations >= problem.slots:
            yield Violation("slots", f"the {problem.slots} slots do not hold both workstations and storage")
        elif trouble := _outcome(problem, layout).trouble:
            yield Violation("stuck", f"{where}, {trouble}")
