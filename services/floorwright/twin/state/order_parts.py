"""Writes the twin's orders as planners take them: with their loads named, and their progress given load by load."""

import re
from collections.abc import Container, Iterator, Mapping
from datetime import UTC
from functools import cached_property

from floorwright.model.calendars import build_calendars
from floorwright.model.crews import build_crews
from floorwright.model.reports import read_statuses
from floorwright.model.routes import MAIN, Routes, build_routes
from floorwright.model.setups import number_families
from floorwright.model.stations import build_stations
from floorwright.model.units import hours
from floorwright.model.validation import Faults
from floorwright.twin.state.facts import Facts
from floorwright.twin.state.products import Equipment, marked, steps_of, ways_of
from floorwright.v1 import plant_pb2
from floorwright.v1.events_pb2 import KeptRoute, OrderChange
from floorwright.v1.production_pb2 import PROGRESS_STATE_FINISHED, Order, Product, StepProgress


def pieces_of(change: OrderChange) -> dict[str, int]:
    """By load."""
    return dict(zip(change.loads, change.pieces or [1] * len(change.loads), strict=True))


def route_taken(change: OrderChange, facts: Facts, products: Mapping[str, Product]) -> str:
    """Empty for "main", unless the order names that."""
    order, choice = change.order, facts.routes.get(change.order.id)
    if order.route or choice is None or order.product not in products:
        return order.route
    return choice.event.route.route if choice.event.route.route in ways_of(products[order.product]) else ""


class ProgressReader:
    """For the products of one plant."""

    def __init__(self, plant: plant_pb2.Plant) -> None:
        self._plant = plant

    def by_load(self, order: Order, pieces: Mapping[str, int]) -> Iterator[StepProgress]:
        """Copies of the order's progress in which each entry names its load. It leaves faults for others to find."""
        is_shared = len(pieces) > 1 and not all(entry.load for entry in order.progress)
        route = self._routes.get(order.product, {}).get(order.route or MAIN) if is_shared else None
        if route is None:
            for entry in order.progress:
                (own := StepProgress()).CopyFrom(entry)
                own.load = entry.load or next(iter(pieces))
                yield own
            return
        for load, statuses in read_statuses("order", order, route, pieces, Faults()).items():
            for step, status in statuses.items():
                entry = StepProgress(load=load, step=step, state=status.state, station=status.station)  # type: ignore[arg-type]
                entry.pieces_done, entry.pieces_scrapped = status.done, status.scrapped
                for name in ("start", "end", "remaining"):
                    if (time_s := getattr(status, f"{name}_s")) is not None:
                        setattr(entry, f"{name}_h", hours(time_s))
                yield entry

    @cached_property
    def _routes(self) -> Routes:
        plant, faults = self._plant, Faults()
        calendars = build_calendars(plant, plant.start_time.ToDatetime(UTC), faults)
        stations, crews = build_stations(plant, calendars, faults), build_crews(plant.crews, calendars, faults)
        return build_routes(plant, stations, number_families(plant), crews, faults)


class OrderParts:
    """An order is one part, unless some of its loads keep a route that its product no longer has."""

    def __init__(self, plant: plant_pb2.Plant, facts: Facts, equipment: Equipment) -> None:
        self.versions: list[Product] = []
        """The older products that the parts name."""
        self._facts, self._equipment = facts, equipment
        self._products = {product.id: product for product in plant.products}
        self._progress = ProgressReader(plant)
        self._numbers: dict[bytes, int] = {}

    def of(self, change: OrderChange) -> list[Order]:
        order, pieces = change.order, pieces_of(change)
        progress = list(self._progress.by_load(order, pieces)) if order.progress else []
        groups: list[tuple[KeptRoute | None, dict[str, int]]] = [
            (kept, {load: pieces.pop(load) for load in kept.loads}) for kept in change.kept
        ]
        groups += [(None, pieces)] if pieces else []
        parts = []
        for number, (kept, loads) in enumerate(groups, 1):
            (part := Order()).CopyFrom(order)
            part.id = marked(order.id, number) if len(groups) > 1 else order.id
            for field in ("quantity", "lot_size", "loads", "progress"):
                part.ClearField(field)
            for load, count in loads.items():
                part.loads.add(id=load, pieces=count)
            part.route = route_taken(change, self._facts, self._products)
            own = [entry for entry in progress if root_of(entry.load, loads)]
            part.progress.extend(self._without_hiding(entry, loads.get(entry.load, 0)) for entry in own)
            if kept:
                self._put_on(part, kept)
            parts.append(part)
        return parts

    def _without_hiding(self, entry: StepProgress, pieces: int) -> StepProgress:
        """A step that is given as over with no time is left out, which must not happen to one that was reported."""
        is_over = entry.state == PROGRESS_STATE_FINISHED or entry.pieces_done + entry.pieces_scrapped >= pieces > 0
        if is_over and any(step == entry.step for step, _ in self._facts.steps.get(entry.load, ())):
            lost = entry.pieces_scrapped if entry.pieces_scrapped < pieces else 0
            return StepProgress(load=entry.load, step=entry.step, pieces_scrapped=lost)
        return entry

    def _put_on(self, part: Order, kept: KeptRoute) -> None:
        key = b"".join(product.SerializeToString(deterministic=True) for product in kept.products)
        if key not in self._numbers:
            self._numbers[key] = len(self._numbers) + 1
            self.versions += self._equipment.as_version(kept.products, self._numbers[key])
        number, steps = self._numbers[key], steps_of(ways_of(kept.products[0])[kept.route or MAIN])
        part.product, part.route = marked(part.product, number), kept.route or MAIN
        for material in [material for material in part.materials if material.step not in steps]:
            part.materials.remove(material)
        for entry in [entry for entry in part.progress if entry.load in kept.loads and entry.step not in steps]:
            part.progress.remove(entry)
        for entry in part.progress:
            for product in kept.products[1:] if entry.load not in kept.loads else ():
                component = rf"(\.{re.escape(product.id)})(?=$|\.|-\d)"
                entry.load = re.sub(component, marked(r"\1", number), entry.load)


def root_of(load: str, loads: Container[str]) -> str:
    """Which of an order's own loads this one is, or is a component or branch of. Empty if none."""
    while load and load not in loads:
        load = load.rpartition(".")[0]
    return load
