"""The order book: the plant's description and its orders as they now stand, as a plant that planners can be given."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from floorwright.model.orders import loads_of
from floorwright.model.plant import Plant, build_plant
from floorwright.model.routes import MAIN
from floorwright.model.station_clock import StationClock
from floorwright.model.steps import Attendance, RouteStep
from floorwright.model.units import NEVER
from floorwright.model.work import Work
from floorwright.traffic.travel_times import with_travel_times
from floorwright.twin.state.facts import Facts
from floorwright.twin.state.order_parts import OrderParts, root_of
from floorwright.twin.state.products import Equipment, Kind, StepKey, StepTiming, apply_paces, unmarked
from floorwright.v1 import plant_pb2, schedule_pb2
from floorwright.v1.events_pb2 import CapacityChange, Event, OrderChange
from floorwright.v1.production_pb2 import PROGRESS_STATE_FINISHED, Order, Product, StepProgress

StepName = tuple[str, str]
"""A load, and the id of one of its steps."""


class Remains(NamedTuple):
    """How the work that is left to plan differs from what the orders ask for."""

    counts: tuple[tuple[StepName, int, int], ...] = ()
    """Steps with the pieces that are done, and those that are scrapped. Any start that an order states is void."""
    left_out: tuple[StepName, ...] = ()
    lost_vehicles: tuple[str, ...] = ()
    heard_vehicles: int = 0
    """The fleet that they are lost from, if the plant gives no count."""


@dataclass(frozen=True, eq=False)
class Record:
    """Every load that events may name, cancelled ones included, with the whole of its route."""

    planned: Plant
    """Under the names that planners know; see `marked`."""
    parts: Sequence[Order]
    timings: Mapping[StepKey, StepTiming]
    lacking: Mapping[StepKey, str]
    """Steps of older products that need something which the plant no longer has."""

    @cached_property
    def plant(self) -> Plant:
        return _with_plain_names(self.planned)

    @cached_property
    def route_of(self) -> dict[str, tuple[RouteStep, ...]]:
        work, shared = self.plant.work, dict[tuple[int, int], tuple[RouteStep, ...]]()
        firsts, counts = work.step_kind[work.first_step[:-1]].tolist(), np.diff(work.first_step).tolist()
        for first, count in set(zip(firsts, counts, strict=True)):
            shared[first, count] = work.route_steps[first : first + count]
        return dict(zip(work.load_ids, map(shared.__getitem__, zip(firsts, counts, strict=True)), strict=True))

    @cached_property
    def way_of(self) -> dict[str, tuple[str, str]]:
        """By load: its product as planners know it, and its route."""
        work, parts = self.planned.work, {part.id: (part.product, part.route or MAIN) for part in self.parts}
        ways = zip(work.load_products, map(parts.__getitem__, work.load_orders), strict=True)
        return {
            load: ordered if product == ordered[0] else (product, MAIN)
            for load, (product, ordered) in zip(self.plant.work.load_ids, ways, strict=True)
        }

    def timing(self, load: str, step: str) -> StepTiming:
        return self.timings[*self.way_of[load], step]

    @cached_property
    def stated(self) -> dict[StepName, StepProgress]:
        """What the orders themselves say of their steps. A branch's steps may stand under the name of its trunk."""
        return {(unmarked(entry.load), entry.step): entry for part in self.parts for entry in part.progress}


@dataclass(frozen=True, eq=False)
class Book:
    description: plant_pb2.Plant
    """The plant's present version."""
    version: int
    renamed_stations: Mapping[str, str]
    orders: Mapping[str, OrderChange]
    """By id, cancelled ones included."""
    archived: Mapping[str, OrderChange]
    """Those that the plant file still lists, so that they are not made again. The store has the ids of the others."""
    products: Mapping[str, Product]
    """Those of the description, and those that orders have brought."""
    whole: plant_pb2.Plant
    """The description with the orders that stand, for people."""
    record: Record
    unfit_paces: Mapping[Kind, float]
    """Learned durations that are not used, since the step would then fit no shift."""
    message: plant_pb2.Plant
    """The same for planners, with only the work that they are to plan."""
    planned: Plant
    """That message, built."""
    digest: str
    """Of what the description and the orders ask for."""
    remains: Remains = field(default_factory=Remains)
    _narrowed: dict[Remains, "Book"] = field(default_factory=dict)

    @cached_property
    def plant(self) -> Plant:
        """`planned` under the names that the floor knows. Loads and steps have the same indices."""
        return self.record.plant if self.planned is self.record.planned else _with_plain_names(self.planned)

    @property
    def route_of(self) -> dict[str, tuple[RouteStep, ...]]:
        """By load. One that its order gives as finished, with no times, has none."""
        return self.record.route_of

    @cached_property
    def order_of(self) -> dict[str, Order]:
        """By load, as `route_of` is."""
        work, orders = self.record.plant.work, {name: change.order for name, change in self.orders.items()}
        return dict(zip(work.load_ids, map(orders.__getitem__, work.load_orders), strict=True))

    @cached_property
    def parts_of(self) -> dict[str, list[str]]:
        """By an order's own load: its components and branches, and then itself."""
        parts: dict[str, list[str]] = {load: [] for change in self.orders.values() for load in change.loads}
        for load in self.route_of:
            parts[root_of(load, parts)].append(load)
        return parts

    @cached_property
    def loads(self) -> dict[str, None]:
        """All that a reader may see: those of orders, and the stock in the yards."""
        return dict.fromkeys((*self.route_of, *self.parts_of, *(item.id for item in self.whole.storage.stock)))

    @cached_property
    def step_names(self) -> list[StepName]:
        """The load and id of each step of `plant.work`."""
        return step_names(self.plant.work)

    @cached_property
    def step_index(self) -> dict[StepName, int]:
        return {names: index for index, names in enumerate(self.step_names)}

    @cached_property
    def blank_schedule(self) -> schedule_pb2.Schedule:
        """Each step of `plant.work` with only its names."""
        orders = map(self.plant.work.load_orders.__getitem__, self.plant.work.step_load.tolist())
        blank = schedule_pb2.Schedule()
        for (load, step), order in zip(self.step_names, orders, strict=True):
            blank.steps.add(load=load, step=step, order=order)
        return blank

    @property
    def lost_vehicles(self) -> tuple[str, ...]:
        return self.remains.lost_vehicles

    def station_name(self, name: str) -> str:
        """The present name of a station that may have been renamed."""
        return self.renamed_stations.get(name, name)

    def stated(self, load: str, step: str) -> StepProgress | None:
        if not (stated := self.record.stated):
            return None
        trunk = load.rpartition(".")[0]
        is_branch = load not in self.parts_of and self.record.way_of.get(trunk) == self.record.way_of[load]
        return stated.get((load, step)) or (stated.get((trunk, step)) if is_branch else None)

    def narrowed(self, remains: Remains) -> "Book":
        """With only the work that is left. The same remains give the same object, and so the same layout of a plan."""
        if remains == self.remains:
            return self
        if (book := self._narrowed.get(remains)) is None:
            message, planned = self._narrow(remains)
            book = replace(self, message=message, planned=planned, remains=remains, _narrowed={})
            for old in list(self._narrowed)[:-1]:
                self._narrowed.pop(old, None)
            self._narrowed[remains] = book
        return book

    def _narrow(self, remains: Remains) -> tuple[plant_pb2.Plant, Plant]:
        (message := plant_pb2.Plant()).CopyFrom(self.message)
        if remains.lost_vehicles and message.vehicles:
            fleet = message.vehicles[0].count or remains.heard_vehicles
            message.vehicles[0].count = max(1, fleet - len(remains.lost_vehicles))
        entries = {names: StepProgress(state=PROGRESS_STATE_FINISHED) for names in remains.left_out}
        for names, done, scrapped in remains.counts:
            entries.setdefault(names, StepProgress(pieces_done=done, pieces_scrapped=scrapped))
        state_progress(message, self.record.planned.work, entries)
        planned = build_plant(message)
        # A step that an order gave as running has used its components up, even if it has to start again.
        present = ((unmarked(load), step) for load, step in step_names(planned.work)) if remains.counts else ()
        if used := [each for each in present if each[0] not in self.route_of]:
            state_progress(message, planned.work, dict.fromkeys(used, StepProgress(state=PROGRESS_STATE_FINISHED)))
            planned = build_plant(message)
        return message, with_travel_times(planned)


def step_names(work: Work) -> list[StepName]:
    ids = [kind.id for kind in work.route_steps]
    loads, steps = (
        map(work.load_ids.__getitem__, work.step_load.tolist()),
        map(ids.__getitem__, work.step_kind.tolist()),
    )
    return list(zip(loads, steps, strict=True))


def file_order(order: Order) -> OrderChange:
    loads = loads_of(order)
    pieces = loads.values() if any(count > 1 for count in loads.values()) else None
    return OrderChange(order=order, loads=loads, pieces=pieces, from_file=True)


def build_book(plant_file: plant_pb2.Plant, facts: Facts) -> Book:
    """The file counts only until the journal has a version. Raises InvalidInput if the orders do not fit the plant."""
    version = facts.plant.event.plant if facts.plant else None
    description, renamed = (version.plant, dict(version.renamed_stations)) if version else (plant_file, {})
    changed = {name: fact.event.order for name, fact in sorted(facts.orders.items())}
    orders = {order.id: changed.get(order.id) or file_order(order) for order in description.orders} | changed
    archived = {name: orders.pop(name) for name, change in list(orders.items()) if change.archived}
    own = {product.id: product for product in description.products}
    brought = {change.product.id: change.product for change in orders.values() if change.HasField("product")}
    products = own | {name: product for name, product in brought.items() if name not in own}
    orders = {name: change for name, change in orders.items() if change.kept or change.order.product in products}

    equipment = Equipment(description, renamed)
    whole = _emptied(description, facts)
    lacking = _add_products(whole, equipment, (products[name] for name in products if name not in own))
    message = _for_planners(whole)
    splitter = OrderParts(message, facts, equipment)
    parts = {name: splitter.of(change) for name, change in orders.items()}
    lacking |= _add_products(message, equipment, splitter.versions)
    standing = {name: change for name, change in orders.items() if not change.cancelled}
    for part in (part for own_parts in parts.values() for part in own_parts if part.after):
        part.after[:] = [other.id for name in part.after if name in standing for other in parts[name]]
    message.orders.extend(part for name in standing for part in parts[name])
    _show_orders(whole, equipment, standing)

    message, planned, timings, unfit = _paced(message, {kind: f.event.pace.factor for kind, f in facts.paces.items()})
    recorded, every_part = planned, [part for own_parts in parts.values() for part in own_parts]
    if len(standing) < len(orders):
        (everything := plant_pb2.Plant()).CopyFrom(message)
        del everything.orders[:]
        everything.orders.extend(every_part)
        recorded = build_plant(everything)
    digest = hashlib.sha256(message.SerializeToString(deterministic=True)).hexdigest()[:16]
    record, number = Record(recorded, every_part, timings, lacking), version.number if version else 0
    return Book(
        description, number, renamed, orders, archived, products, whole, record, unfit, message, planned, digest
    )


def lost_vehicles(facts: Facts) -> tuple[str, ...]:
    def is_lost(report: Event) -> bool:
        connection = facts.connections.get(report.source)
        return bool(report.vehicle.fault or (connection and not connection.event.connection.online))

    removed = facts.removed_vehicles
    return tuple(name for name, fact in sorted(facts.vehicles.items()) if name in removed or is_lost(fact.event))


def add_capacity(plant: plant_pb2.Plant, change: CapacityChange) -> None:
    if change.extra_vehicles and plant.vehicles and plant.vehicles[0].count:
        plant.vehicles[0].count = max(1, plant.vehicles[0].count + change.extra_vehicles)
    for extra in change.extra_shifts:
        for calendar in plant.calendars:
            if calendar.shifts and extra.calendar in ("", calendar.id):
                calendar.shifts.append(extra.shift)


def _emptied(description: plant_pb2.Plant, facts: Facts) -> plant_pb2.Plant:
    """With its start and the capacity that was added, and with no orders."""
    (plant := plant_pb2.Plant()).CopyFrom(description)
    plant.start_time.FromMicroseconds(facts.start_us)
    del plant.orders[:]
    for fact in facts.capacity:
        add_capacity(plant, fact.event.capacity)
    return plant


def _for_planners(whole: plant_pb2.Plant) -> plant_pb2.Plant:
    (message := plant_pb2.Plant()).CopyFrom(whole)
    for term in message.objective.front:  # a running plant needs one plan, not a front of them
        setattr(message.objective, term, 1)
    del message.objective.front[:]
    message.ClearField("previous")  # only the first plan stays near that
    message.ClearField("frozen_until_h")
    return message


def _add_products(plant: plant_pb2.Plant, equipment: Equipment, products: Iterable[Product]) -> dict[StepKey, str]:
    lacking: dict[StepKey, str] = {}
    for fitted, lack in map(equipment.fit, products):
        plant.products.append(fitted)
        lacking |= lack
    return lacking


def _show_orders(whole: plant_pb2.Plant, equipment: Equipment, standing: Mapping[str, OrderChange]) -> None:
    """With the products that have been retired, where an order still has one."""
    retired = {product.id: product for change in standing.values() for k in change.kept for product in k.products}
    for product in whole.products if retired else ():
        retired.pop(product.id, None)
    _add_products(whole, equipment, retired.values())
    whole.orders.extend(change.order for change in standing.values())
    for order, change in zip(whole.orders, standing.values(), strict=True):
        # What names loads and steps that the description alone does not give would make it invalid.
        if change.kept or (order.progress and list(loads_of(order)) != list(change.loads)):
            order.ClearField("progress")
        if change.kept:
            order.ClearField("materials")
            order.ClearField("route")
        if order.after:
            order.after[:] = [name for name in order.after if name in standing]


def _paced(
    nominal: plant_pb2.Plant, factors: Mapping[Kind, float]
) -> tuple[plant_pb2.Plant, Plant, dict[StepKey, StepTiming], dict[Kind, float]]:
    """With learned durations, except those that are returned last."""
    unfit: dict[Kind, float] = {}
    while True:
        (message := plant_pb2.Plant()).CopyFrom(nominal)
        timings = apply_paces(message.products, {kind: by for kind, by in factors.items() if kind not in unfit})
        plant = with_travel_times(build_plant(message))
        record = Record(plant, list(message.orders), timings, {})
        if not (outgrown := dict(_outgrown(record)) if any(by > 1 for by in factors.values()) else {}):
            return message, plant, timings, unfit
        unfit |= outgrown


def _outgrown(record: Record) -> Iterator[tuple[Kind, float]]:
    plant = record.planned
    for load, route in {id(route): (load, route) for load, route in record.route_of.items()}.values():
        for step in route:
            if step.attendance is Attendance.UNINTERRUPTED and (timing := record.timing(load, step.id)).factor > 1:
                spans = (
                    StationClock(plant.hours_of(station, team), ()).fit_step(step, duration_s, 0)
                    for station, duration_s in step.durations_s.items()
                    for team in step.teams or [()]
                )
                if all(end_s >= NEVER for _, end_s in spans):
                    yield timing.kind, timing.factor


def state_progress(message: plant_pb2.Plant, work: Work, entries: Mapping[StepName, StepProgress]) -> None:
    """In place of what the orders say of these steps."""
    parts = {part.id: part for part in message.orders} if entries else {}
    known = {
        unmarked(load): (load, parts.get(part)) for load, part in zip(work.load_ids, work.load_orders, strict=True)
    }
    listed = {(entry.load, entry.step): entry for part in parts.values() for entry in part.progress}
    for (name, step), given in entries.items():
        load, part = known[name]
        if part is not None:
            entry = listed.get((load, step)) or part.progress.add()
            entry.CopyFrom(given)
            entry.load, entry.step = load, step


def _with_plain_names(plant: Plant) -> Plant:
    work = plant.work
    if not any("«" in name for name in set(work.load_products)):
        return plant
    loads, orders, products = (
        tuple(map(unmarked, each)) for each in (work.load_ids, work.load_orders, work.load_products)
    )
    return replace(plant, work=replace(work, load_ids=loads, load_orders=orders, load_products=products))
