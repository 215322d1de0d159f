"""The plant with a basket of purchases in it."""

import copy
import itertools
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

from floorwright.advice.hours import SHIFT_H, longer_days
from floorwright.advice.offers import SHIFT, STATION, THINGS, Basket, Offer
from floorwright.v1 import plant_pb2, production_pb2


class Equipped(NamedTuple):
    plant: plant_pb2.Plant
    models: dict[str, str]
    """For each new station, the one that it is a copy of."""


def equip(today: plant_pb2.Plant, offers: Sequence[Offer], basket: Basket) -> Equipped:
    plant, models = copy.deepcopy(today), dict[str, str]()
    extra_h: Counter[str] = Counter()
    for offer, count in zip(offers, basket, strict=True):
        if not count:
            continue
        if offer.kind == STATION:
            models.update(_add_station(plant, offer.id) for _ in range(count))
        elif not offer.is_time:
            entry = _named(getattr(plant, f"{THINGS[offer.kind]}s"), offer.id)
            entry.count = (entry.count or 1) + count
        for calendar in plant.calendars if offer.is_time else ():
            if offer.id in ("", calendar.id) and calendar.shifts:  # one with none works all day
                if offer.shift is not None:
                    calendar.shifts.append(offer.shift)
                else:
                    extra_h[calendar.id] += count * (SHIFT_H if offer.kind == SHIFT else 1)
    for name, length_h in extra_h.items():
        _named(plant.calendars, name).shifts.extend(longer_days(today, name, length_h))
    return Equipped(plant, models)


def _named(entries: Any, name: str) -> Any:
    return next(entry for entry in entries if entry.id == name)


def _add_station(plant: plant_pb2.Plant, name: str) -> tuple[str, str]:
    """A new entry and not a higher count, which would rename a single station and share its maintenance."""
    entry, taken = _named(plant.stations, name), {station.id for station in plant.stations}
    members = [f"{name}-{number + 1}" for number in range(entry.count)] or [name]
    model = members[-1]
    new = next(free for number in itertools.count(1) if (free := f"{name}-new-{number}") not in taken)
    station = _copy_into(plant.stations, entry, id=new)
    station.ClearField("count")
    station.ClearField("maintenance")

    names = {name, model}
    for product in plant.products:
        for step in itertools.chain(product.route, *(way.route for way in product.alternative_routes)):
            for alternative in [each for each in step.alternatives if each.station in names][-1:]:
                _copy_into(step.alternatives, alternative, station=new)
    # The entry for one station wins over that for its group.
    setups = sorted((each for each in plant.setups if each.station in names), key=lambda each: each.station == model)
    for setup in {(each.from_family, each.to_family): each for each in setups}.values():
        _copy_into(plant.setups, setup, station=new)
    for served in (*(kind.stations for kind in plant.vehicles), *(node.stations for node in plant.guide_path.nodes)):
        if names.intersection(served):
            served.append(new)
    is_placed = station.HasField("x_m") or plant.guide_path.nodes or plant.storage.yards
    if plant.travel.times or (plant.travel.scheduled and not is_placed):
        _copy_travel_times(plant.travel, name, members, new)
    return new, model


def _copy_travel_times(travel: production_pb2.Travel, group: str, members: list[str], new: str) -> None:
    """It stands beside the last of the members."""
    for time in list(travel.times):
        if time.origin in (group, members[-1]):
            _copy_into(travel.times, time, origin=new)
        if time.destination in (group, members[-1]):
            _copy_into(travel.times, time, destination=new)
    timed = {
        end
        for time in travel.times
        for end in (time.origin, time.destination)
        if new in (time.origin, time.destination)
    }
    for member in members if group not in timed else ():
        if member not in timed:
            travel.times.add(origin=member, destination=new, duration_h=0)


def _copy_into(entries: Any, entry: Any, **changes: str) -> Any:
    added = entries.add()
    added.CopyFrom(entry)
    for field, value in changes.items():
        setattr(added, field, value)
    return added
