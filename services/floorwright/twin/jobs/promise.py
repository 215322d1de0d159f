"""When a new order could be complete, and what that would do to the others.

The order is fitted into the plan in several ways: from sooner or later on, and ahead of the waiting work or behind it.
Each way is a whole plan that has passed the check, so its date can be kept by adopting it.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from zoneinfo import ZoneInfo

import numpy as np

from floorwright.model.errors import Fault, InvalidInput
from floorwright.model.units import HOUR, NEVER, hours, seconds
from floorwright.runtime.solving.call import stop_if_cancelled
from floorwright.simulation import simulate
from floorwright.twin.decide.along_plan import AlongPlan, Freedom
from floorwright.twin.decide.repair import judge, repair
from floorwright.twin.decide.scenario import imagine
from floorwright.twin.jobs.forecast import forecast
from floorwright.twin.jobs.what_if import Trial
from floorwright.twin.state.order_outlook import finishes_s, order_shifts
from floorwright.twin.state.plans import Candidate, Revision
from floorwright.twin.state.situation import Situation
from floorwright.twin.state.snapshot import Snapshot
from floorwright.v1.forecast_pb2 import ForecastScore, OrderShift, Scenario
from floorwright.v1.production_pb2 import Order, Product
from floorwright.v1.scenarios_pb2 import Promise

WAYS = (
    *((0, True), (1, True), (0, False), (0.5, True), (0.25, True), (0.75, True), (0.125, True), (0.5, False)),
    *((0.25, False), (0.375, True), (0.625, True), (0.875, True), (0.0625, True), (0.125, False), (0.75, False)),
)
"""The share of the plan's remaining time that is left untouched, and whether the order then goes ahead of the rest."""
LEAST_WAYS, STEPS_SIMULATED = 3, 60_000
"""A large plant gets only the first few."""
MOST_RUNS = 20


@dataclass(frozen=True)
class _Way:
    revision: Revision
    finish_s: int
    harm_s: int
    """The lateness that it adds to the other orders."""
    delay_s: int


def promise(
    snapshot: Snapshot, order: Order, product: Product | None, earned: ForecastScore | None
) -> list[tuple[Promise, Trial]]:
    """Raises InvalidInput."""
    assert snapshot.basis
    if order.id in snapshot.book.orders and not snapshot.book.orders[order.id].cancelled:
        raise InvalidInput.at("order.id", f'there is an order "{order.id}" already; give the new one another id')
    scenario = Scenario(orders=[order], products=[product] if product else [])
    try:
        situation = imagine(snapshot, scenario).situation
    except InvalidInput as error:
        raise InvalidInput(Fault(f.place.replace("orders[0]", "order"), f.message) for f in error.faults) from None
    ways = [way for way in _ways(snapshot, situation, order.id) if way.finish_s < NEVER]
    if not ways:
        cause = "it needs a station that is down with no expected end, or a step of it fits no shift"
        raise InvalidInput.at("order", f"no date can be promised: {cause}")
    in_time = [way for way in ways if order.HasField("due_h") and way.finish_s <= seconds(order.due_h)]
    gentlest = min(in_time or ways, key=lambda way: (way.harm_s, way.delay_s, way.finish_s))
    safest = min(ways, key=lambda way: (way.harm_s, way.finish_s, way.delay_s))
    earliest = min(ways, key=lambda way: (way.finish_s, way.harm_s, way.delay_s))
    chosen = {way.finish_s: way for way in (earliest, safest, gentlest)}
    return [_write(snapshot, situation, scenario, chosen[finish_s], earned) for finish_s in sorted(chosen)]


def _ways(snapshot: Snapshot, situation: Situation, name: str) -> Iterator[_Way]:
    before, orders = finishes_s(snapshot.situation, snapshot.basis), snapshot.book.orders
    dues_s = {each: seconds(orders[each].order.due_h) for each in before if orders[each].order.HasField("due_h")}
    for candidate in _candidates(snapshot, situation, name):
        revision = Revision.of(situation, candidate, f"order {name} was promised")
        after = finishes_s(situation, revision)
        harm_s = sum(max(0, after[each] - max(due_s, before[each])) for each, due_s in dues_s.items())
        delay_s = sum(max(0, after[each] - time_s) for each, time_s in before.items())
        yield _Way(revision, after.get(name, NEVER), harm_s, delay_s)


def _candidates(snapshot: Snapshot, situation: Situation, name: str) -> Iterator[Candidate]:
    assert snapshot.basis
    plant, progress, work = situation.plant, situation.progress, situation.plant.work
    plan, is_new = snapshot.basis.schedule(situation.book), np.array([each == name for each in work.load_orders])
    left_s = max(0, int(plan.end_s[plan.placed].max(initial=0)) - situation.now_s)
    found = False
    for share, ahead in WAYS[: max(LEAST_WAYS, STEPS_SIMULATED // max(1, work.steps))]:
        stop_if_cancelled()
        untouched_s = max(snapshot.config.frozen_s, round(share * left_s))
        # The policy ranks a step that the plan lacks by its due time.
        ranked = replace(plant, work=replace(work, due_s=np.where(is_new, 0 if ahead else NEVER, work.due_s)))
        policy = AlongPlan(ranked, progress, plan, Freedom.KEEP, untouched_s and situation.now_s + untouched_s)
        if candidate := judge(situation, simulate(plant, policy, progress)):
            found = True
            yield candidate
    if not found and (candidate := repair(situation, plan, snapshot.config)) and candidate.keeps_pins:
        yield candidate


def _write(
    snapshot: Snapshot, situation: Situation, asked: Scenario, way: _Way, earned: ForecastScore | None
) -> tuple[Promise, Trial]:
    assert snapshot.basis
    (scenario := Scenario()).CopyFrom(asked)
    order = scenario.orders[0]
    runs = min(MOST_RUNS, snapshot.config.forecast_runs)
    outlook = forecast(situation, way.revision, runs, earned=earned, real=snapshot.situation)
    estimate = next(
        (each.finish for each in outlook.orders if each.order == order.id and each.HasField("finish")), None
    )
    if not order.HasField("due_h") or seconds(order.due_h) < way.finish_s:
        order.due_h = _next_full_hour(situation, max(way.finish_s, seconds(estimate.high_h) if estimate else 0))
    shifts = order_shifts(snapshot.situation, snapshot.basis, situation, way.revision)
    delayed = [each for each in shifts if each.HasField("before_h") and _after_h(each) > each.before_h]
    delayed.sort(key=lambda each: (-_harm_h(each), each.before_h - _after_h(each)))
    answer = Promise(
        finish_h=hours(way.finish_s), forecast=estimate, due_h=order.due_h, delayed=delayed, harmless=not way.harm_s
    )
    return answer, Trial(scenario, way.revision)


def _next_full_hour(situation: Situation, time_s: int) -> float:
    """By the plant's clocks, as hour 0 need not be a full hour."""
    start = situation.book.whole.start_time.ToDatetime(ZoneInfo(situation.book.whole.time_zone or "UTC"))
    past_s = 60 * start.minute + start.second
    return hours(math.ceil((time_s + past_s) / HOUR) * HOUR - past_s)


def _after_h(shift: OrderShift) -> float:
    return shift.after_h if shift.HasField("after_h") else math.inf


def _harm_h(shift: OrderShift) -> float:
    return max(0, _after_h(shift) - max(shift.due_h, shift.before_h)) if shift.HasField("due_h") else 0
