"""Turns the progress that comes with an order while the plant runs into the events that a station would have sent."""

from collections.abc import Mapping

from floorwright.model.errors import InvalidInput
from floorwright.model.instants import SECOND_US
from floorwright.model.validation import Faults
from floorwright.twin.state.load_reports import FINISHED, STARTED
from floorwright.twin.state.order_parts import ProgressReader, pieces_of
from floorwright.twin.state.products import with_components
from floorwright.twin.state.snapshot import Snapshot
from floorwright.v1 import plant_pb2
from floorwright.v1.events_pb2 import Event, OrderChange, StepReport
from floorwright.v1.production_pb2 import PROGRESS_STATE_FINISHED, PROGRESS_STATE_RUNNING, Product, StepProgress

SOURCE = "orders"


def take_timed_progress(snapshot: Snapshot, change: OrderChange, products: Mapping[str, Product]) -> list[Event]:
    """Takes them out of the order, whose own progress tells of hour 0. What the floor has reported counts for more."""
    order, facts = change.order, snapshot.facts
    if not any(_is_timed(entry, facts.now_s) for entry in order.progress) or order.product not in products:
        return []
    (plant := plant_pb2.Plant()).CopyFrom(snapshot.book.description)
    plant.start_time.FromMicroseconds(facts.start_us)
    del plant.products[:]
    plant.products.extend(with_components(order.product, products))
    entries, events, faults = list(ProgressReader(plant).by_load(order, pieces_of(change))), [], Faults()
    for entry in (entry for entry in entries if _is_timed(entry, facts.now_s)):
        times = {STARTED: "start_h"} if entry.state == PROGRESS_STATE_RUNNING or entry.HasField("start_h") else {}
        times |= {FINISHED: "end_h"} if entry.state == PROGRESS_STATE_FINISHED else {}
        for action, name in times.items():
            time_s = faults.time(f"order.progress.{name}", getattr(entry, name), -1e6)
            time_us = facts.start_us + time_s * SECOND_US if entry.HasField(name) else 0
            if time_us - facts.now_us > snapshot.config.max_leap_us:
                raise InvalidInput.at("order.progress", f'step "{entry.step}" is dated far ahead; correct its date')
            if (entry.step, action) not in facts.steps.get(entry.load, ()):
                report = StepReport(action=action, station=entry.station, load=entry.load, step=entry.step)
                events.append(Event(source=SOURCE, time_us=time_us, step=report))
        for name in ("station", "start_h", "end_h", "state"):
            entry.ClearField(name)
    faults.raise_any()
    del order.progress[:]
    order.progress.extend(entries)
    return events


def _is_timed(entry: StepProgress, now_s: int) -> bool:
    if entry.state == PROGRESS_STATE_RUNNING:
        return entry.start_h > 0 or (now_s > 0 and not entry.HasField("start_h"))
    return entry.state == PROGRESS_STATE_FINISHED and entry.end_h > 0
