"""Reads a description whose hours count from another instant than the twin's hour 0, as tomorrow's export does."""

from collections.abc import Iterator
from typing import Any

from floorwright.model.errors import InvalidInput
from floorwright.model.instants import SECOND_US, write_time
from floorwright.model.units import MAX_HOURS, hours, seconds
from floorwright.twin.state.clock import IN_STEP_US
from floorwright.twin.state.snapshot import Snapshot
from floorwright.v1 import plant_pb2
from floorwright.v1.events_pb2 import Event


def with_start(plant: plant_pb2.Plant, snapshot: Snapshot) -> plant_pb2.Plant:
    """A copy whose hours count from the twin's hour 0. Raises InvalidInput if it is another plant."""
    if (plant.id or "plant") != snapshot.plant_id:
        raise InvalidInput.at("id", f'the twin follows "{snapshot.plant_id}"; another plant needs a twin of its own')
    (copy := plant_pb2.Plant()).CopyFrom(plant)
    copy.start_time.FromMicroseconds(snapshot.facts.start_us)
    if shift_s := later_by_s(plant, snapshot):
        for part, name, least_h in list(_instants(copy)):
            if abs(time_h := getattr(part, name)) <= MAX_HOURS:  # what is not is refused with the rest
                setattr(part, name, max(least_h, hours(seconds(time_h) + shift_s)))
        for station in copy.stations:
            for period in [period for period in station.maintenance if period.end_h == 0]:
                station.maintenance.remove(period)
    return copy


def later_by_s(plant: plant_pb2.Plant, snapshot: Snapshot) -> int:
    return plant.start_time.seconds - snapshot.facts.start_us // SECOND_US if plant.HasField("start_time") else 0


def catch_up(plant: plant_pb2.Plant, snapshot: Snapshot, wall_us: int) -> list[Event]:
    """Moves plant time on to when the description was made, unless an emulator or the machine's clock knows better."""
    facts, start_us = snapshot.facts, plant.start_time.seconds * SECOND_US
    if later_by_s(plant, snapshot) <= 0:
        return []
    if start_us - max(facts.now_us, wall_us) > snapshot.config.max_leap_us:
        cure = "correct it, or raise clock.max_leap_h"
        raise InvalidInput.at("start_time", f"{write_time(start_us)} is far ahead of the plant's time; {cure}")
    if snapshot.config.message.clock.wall or min(abs(us - wall_us) for us in (start_us, facts.now_us)) < IN_STEP_US:
        start_us = min(start_us, wall_us)
    return [Event(time_us=start_us, tick={})] if start_us > facts.now_us and not any(facts.ticks) else []


def _instants(plant: plant_pb2.Plant) -> Iterator[tuple[Any, str, float]]:
    """Each field that is set to an hour, with the least that it may hold. A release of 0 means at once."""

    def given(part: Any, least_h: float, *names: str) -> Iterator[tuple[Any, str, float]]:
        return ((part, name, least_h) for name in names if part.HasField(name))

    for order in plant.orders:
        yield from [(order, "release_h", 0)] * (order.release_h > 0)
        yield from given(order, -MAX_HOURS, "due_h", "due_from_h")
        yield from ((material, "release_h", -MAX_HOURS) for material in order.materials)
        for entry in order.progress:
            yield from given(entry, -MAX_HOURS, "start_h", "end_h")
    for period in (period for station in plant.stations for period in station.maintenance):
        yield from ((period, "start_h", 0), (period, "end_h", 0))
    for load in plant.storage.stock:
        yield from given(load, 0, "leave_h")
    for element in plant.storage.elements:
        yield from [(element, "arrival_h", 0)] * (element.arrival_h > 0)
        yield from given(element, 0, "delivery_h")
