"""What a result says besides its schedule: set-ups, each order's finish, why some are late, and the bottleneck."""

from collections.abc import Iterator

import numpy as np

from floorwright.model.units import HOUR, NEVER, hours, show_duration
from floorwright.scheduling.explain.lateness import late_orders
from floorwright.scheduling.explain.utilization import bottleneck, uses
from floorwright.scheduling.timeline import Timeline
from floorwright.v1 import schedule_pb2
from floorwright.v1 import scheduling_pb2 as pb


def explain(line: Timeline, result: pb.ScheduleResult) -> None:
    result.resources.extend(uses(line))
    result.bottleneck.CopyFrom(bottleneck(line, result.resources))
    stations = result.resources[: len(line.plant.stations)]
    if any(station.calendar for station in line.plant.stations) and (open_h := sum(s.available_h for s in stations)):
        result.summary.terms["shift_utilization"] = sum(use.work_h + use.setup_h for use in stations) / open_h
    result.late_orders.extend(late_orders(line))
    _add_orders(line, result)
    result.summary.warnings.extend(_overwaits(line))


def annotate(line: Timeline, message: schedule_pb2.Schedule) -> None:
    """Adds set-ups and pieces to the written form of a complete schedule."""
    steps = np.flatnonzero(line.setup_s)
    times_h = (line.setup_start_s[steps] / HOUR).tolist(), (line.setup_s[steps] / HOUR).tolist()
    for step, start_h, setup_h in zip(steps.tolist(), *times_h, strict=True):
        entry = message.steps[step]
        entry.setup_start_h, entry.setup_h = start_h, setup_h
    if (line.work.pieces != 1).any():
        for entry, pieces in zip(message.steps, line.work.pieces[line.work.step_load].tolist(), strict=True):
            entry.pieces = pieces


def _add_orders(line: Timeline, result: pb.ScheduleResult) -> None:
    work, numbers = line.work, {order: number for number, order in enumerate(dict.fromkeys(line.work.load_orders))}
    owner = np.array([numbers[order] for order in work.load_orders])
    due_s, finish_s = np.full(len(numbers), NEVER), np.full(len(numbers), -NEVER)
    np.minimum.at(due_s, owner, work.due_s)
    np.maximum.at(finish_s, owner, line.schedule.completion_s(line.plant))
    for order, due, finish in zip(numbers, due_s.tolist(), finish_s.tolist(), strict=True):
        outcome = result.orders.add(order=order, finish_h=finish / HOUR)
        if due < NEVER:
            outcome.due_h, outcome.slack_h = hours(due), hours(due - finish)


def _overwaits(line: Timeline) -> Iterator[str]:
    if count := np.count_nonzero(line.overwait_s):
        arc, describe = int(line.overwait_s.argmax()), line.work.describe
        others = f"; {count - 1:,} more wait too long" if count > 1 else ""
        yield (
            f"{describe(line.graph.target[arc])} starts {show_duration(line.overwait_s[arc])} later than the longest "
            f"wait after {describe(line.graph.source[arc])} allows, which has already begun; check that load{others}"
        )
