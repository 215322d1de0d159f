"""The plant as a planner would export it now: hour 0 is the present, and the orders say how far they have come."""

from floorwright.model.units import NEVER, hours
from floorwright.twin.state.book import state_progress
from floorwright.twin.state.situation import Situation
from floorwright.v1.plant_pb2 import Plant
from floorwright.v1.production_pb2 import (
    PROGRESS_STATE_FINISHED,
    PROGRESS_STATE_PINNED,
    PROGRESS_STATE_RUNNING,
    StepProgress,
)


def open_work(situation: Situation) -> Plant:
    """It has no pins and no finished orders. A station that is down with no expected end counts as working."""
    book, started, now_h = situation.book, situation.progress.started, hours(situation.now_s)
    (plant := Plant()).CopyFrom(book.message)
    plant.start_time.seconds += situation.now_s
    for order in plant.orders:
        order.release_h = max(0, order.release_h - now_h)
        for name in (name for name in ("due_h", "due_from_h") if order.HasField(name)):
            setattr(order, name, getattr(order, name) - now_h)
        for material in order.materials:
            material.release_h = max(0, material.release_h - now_h)
        for entry in order.progress:
            if entry.state == PROGRESS_STATE_PINNED:
                for name in ("state", "station", "start_h"):
                    entry.ClearField(name)
    entries = {
        book.step_names[step]: StepProgress(
            state=PROGRESS_STATE_FINISHED if situation.finished[step] else PROGRESS_STATE_RUNNING,
            station=book.plant.stations[started.station[step]].id,
            start_h=min(0, hours(started.start_s[step]) - now_h),
            end_h=(min if situation.finished[step] else max)(0, hours(started.end_s[step]) - now_h),
        )
        for step in started.placed.nonzero()[0].tolist()
    }
    state_progress(plant, book.planned.work, entries)
    _drop_finished(plant, situation)
    _move_stops(plant, situation)
    return plant


def _drop_finished(plant: Plant, situation: Situation) -> None:
    work = situation.book.planned.work
    wanted = {work.load_orders[load] for load in work.step_load[~situation.finished].tolist()}
    orders = [order for order in plant.orders if order.id in wanted]
    del plant.orders[:]
    plant.orders.extend(orders)
    for order in plant.orders:
        order.after[:] = [name for name in order.after if name in wanted]


def _move_stops(plant: Plant, situation: Situation) -> None:
    now_h = hours(situation.now_s)
    for outage in (outage for outage in situation.outages if outage.end_s < NEVER):
        station = situation.plant.stations[outage.station]
        times = {"start_h": hours(outage.start_s), "end_h": hours(outage.end_s)}
        plant.stations[station.entry].maintenance.add(only=[station.id], **times)
    for entry in plant.stations:
        for number in reversed(range(len(entry.maintenance))):
            period = entry.maintenance[number]
            period.start_h, period.end_h = max(0, period.start_h - now_h), period.end_h - now_h
            if period.end_h <= 0:
                del entry.maintenance[number]
