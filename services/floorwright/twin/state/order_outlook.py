"""What a plan means for each order: when it is complete, why that is late, and how another plan differs."""

from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from floorwright.model.schedule import Schedule
from floorwright.model.units import NEVER, Ints, hours
from floorwright.scheduling.explain.lateness import MAX_EXPLAINED, late_orders
from floorwright.scheduling.timeline import Timeline
from floorwright.twin.state.plans import BLOCKED, Revision
from floorwright.twin.state.situation import Situation
from floorwright.twin.state.views import write_order
from floorwright.v1 import scenarios_pb2 as pb
from floorwright.v1.forecast_pb2 import OrderShift
from floorwright.v1.plan_pb2 import PlanDifference
from floorwright.v1.scheduling_pb2 import RESOURCE_KIND_DOWN_TIME, LateOrder

MAX_NAMED = 100


def finishes_s(situation: Situation, revision: Revision | None) -> dict[str, int]:
    """By order; NEVER if the plan lacks one of its steps. An order that was finished before hour 0 is left out."""
    book, work = situation.book, situation.plant.work
    found: dict[str, int] = {}
    for name, time_s in zip(work.load_orders, _completion_s(situation, revision).tolist(), strict=True):
        found[name] = max(time_s, found.get(name, time_s))
    return found | {book.order_of[load].id: NEVER for load, _ in book.remains.left_out}


def outlooks(
    situation: Situation, revision: Revision | None, names: Iterable[str], reasons: bool = False
) -> Iterator[pb.OrderOutlook]:
    book, work, finishes = situation.book, situation.plant.work, finishes_s(situation, revision)
    numbers = {name: number for number, name in enumerate(finishes)}
    owner = np.array([numbers[name] for name in work.load_orders], np.int64)[work.step_load]
    stuck = revision.statuses(book) == BLOCKED if revision else np.zeros(work.steps)
    steps, done, blocked = (np.bincount(owner, n, len(numbers)).tolist() for n in (None, situation.finished, stuck))
    set_aside = {book.order_of[load].id for load, _ in book.remains.left_out}
    late = {}
    if reasons and revision and work.steps:
        line = Timeline(situation.plant, situation.progress, _as_it_stands(situation, revision))
        late = {each.order: _with_stops(situation, each) for each in islice(late_orders(line), MAX_EXPLAINED)}
    for name in names:
        state, number = write_order(situation, name), numbers.get(name)
        outlook = pb.OrderOutlook(
            order=state.order,
            status=pb.ORDER_STATUS_RUNNING if state.begun else pb.ORDER_STATUS_PLANNED,
            pieces=state.pieces,
            pieces_finished=state.pieces_finished,
            pieces_scrapped=state.pieces_scrapped,
            done=done[number] / steps[number] if number is not None and steps[number] else 0,
        )
        if state.cancelled:
            outlook.status = pb.ORDER_STATUS_CANCELLED
        elif state.finished == len(state.loads):
            outlook.status, outlook.done = pb.ORDER_STATUS_FINISHED, 1
        elif number is not None and finishes[name] == NEVER:
            is_blocked = name in set_aside or blocked[number]
            outlook.status = pb.ORDER_STATUS_BLOCKED if is_blocked else pb.ORDER_STATUS_UNPLANNED
        if finishes.get(name, NEVER) < NEVER:
            outlook.finish_h = hours(finishes[name])
            if name in late:
                outlook.late.CopyFrom(late[name])
        yield outlook


def order_shifts(before: Situation, old: Revision, after: Situation, new: Revision) -> Iterator[OrderShift]:
    """For the orders that are open in either state."""
    was, now = finishes_s(before, old), finishes_s(after, new)
    for name in {**was, **now}:
        if max(was.get(name, 0), now.get(name, 0)) <= before.now_s and name in was and name in now:
            continue
        change, known = after.book.orders.get(name), before.book.orders.get(name)
        is_new = known is None or known.cancelled
        yield OrderShift(
            order=name,
            before_h=hours(was[name]) if was.get(name, NEVER) < NEVER else None,
            after_h=hours(now[name]) if now.get(name, NEVER) < NEVER else None,
            due_h=change.order.due_h if change and change.order.HasField("due_h") else None,
            due_before_h=known.order.due_h if known and not is_new and known.order.HasField("due_h") else None,
            cancelled=name not in now,
            added=is_new,
        )


def lateness_changes(situation: Situation, old: Revision, new: Revision) -> PlanDifference:
    """Only `now_late` and `now_on_time`. An order that either plan lacks, or has blocked, is in neither."""
    work = situation.plant.work
    was_s, now_s = (_completion_s(situation, revision, as_planned=True) for revision in (old, new))
    if ((was_s > work.due_s) == (now_s > work.due_s)).all():
        return PlanDifference()

    def orders(loads: Ints) -> dict[str, None]:
        return dict.fromkeys(map(work.load_orders.__getitem__, loads.tolist()))

    unknown = orders(np.flatnonzero(np.maximum(was_s, now_s) == NEVER))
    was, now = (orders(np.flatnonzero(times_s > work.due_s)) for times_s in (was_s, now_s))
    return PlanDifference(
        now_late=[name for name in now if name not in was and name not in unknown][:MAX_NAMED],
        now_on_time=[name for name in was if name not in now and name not in unknown][:MAX_NAMED],
    )


def _with_stops(situation: Situation, late: LateOrder) -> LateOrder:
    """A schedule takes a step that has begun as a fact, and does not see that it lay on a station that was down."""
    waits = {(wait.kind, wait.id): wait.duration_h for wait in late.waits}
    for actual in situation.actuals.get(late.load, ()):
        for stop in situation.stops.get(actual.station, ()):
            if (lost_s := min(stop.end_s, actual.end_s) - max(stop.start_s, actual.start_s)) > 0:
                cause = RESOURCE_KIND_DOWN_TIME, actual.station_id
                waits[cause] = waits.get(cause, 0) + hours(lost_s)
    del late.waits[:]
    for (kind, name), duration_h in sorted(waits.items(), key=lambda entry: -entry[1]):
        late.waits.add(kind=kind, id=name, duration_h=duration_h)
    return late


def _as_it_stands(situation: Situation, revision: Revision | None) -> Schedule:
    started = situation.progress.started
    return revision.schedule(situation.book).overlaid(started) if revision else started


def _completion_s(situation: Situation, revision: Revision | None, as_planned: bool = False) -> Ints:
    plant = situation.plant
    schedule = revision.schedule(situation.book) if revision and as_planned else _as_it_stands(situation, revision)
    lacking = np.bincount(plant.work.step_load, ~schedule.placed, plant.work.loads) > 0
    return np.where(lacking, NEVER, schedule.completion_s(plant))
