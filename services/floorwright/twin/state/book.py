"""The order book: the plant file's orders with every change since, as a plant that planners can be given."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from floorwright.model.plant import Plant, build_plant
from floorwright.model.steps import RouteStep
from floorwright.traffic.travel_times import with_travel_times
from floorwright.twin.state.facts import Facts
from floorwright.v1 import plant_pb2
from floorwright.v1.events_pb2 import CapacityChange, Event, OrderChange
from floorwright.v1.production_pb2 import Alternative, Order, Step


@dataclass(frozen=True)
class Book:
    orders: Mapping[str, OrderChange]
    """By id, cancelled ones included."""
    archived: Mapping[str, OrderChange]
    """Remembered only so that an order which is sent again is not made again."""
    whole: plant_pb2.Plant
    """The plant with the orders that stand."""
    message: plant_pb2.Plant
    """The same for planners: each load is an order of its own, so that it keeps its name whatever changes."""
    plant: Plant
    routes: Mapping[str, tuple[RouteStep, ...]]
    """By product, with learned durations."""
    nominal_routes: Mapping[str, tuple[RouteStep, ...]]
    lost_vehicles: tuple[str, ...]

    @cached_property
    def order_of(self) -> dict[str, Order]:
        """By load, cancelled ones included."""
        return {load: change.order for change in self.orders.values() for load in change.loads}

    @cached_property
    def route_of(self) -> dict[str, tuple[RouteStep, ...]]:
        """By load, cancelled ones included."""
        return {load: self.routes[order.product] for load, order in self.order_of.items()}

    @cached_property
    def loads(self) -> dict[str, None]:
        """All that a reader may see: those of orders, and the stock in the yards."""
        return dict.fromkeys((*self.route_of, *(item.id for item in self.whole.storage.stock)))

    @cached_property
    def step_names(self) -> list[tuple[str, str]]:
        """The load and id of each step of `plant.work`."""
        return [(load, step.id) for load in self.plant.work.load_ids for step in self.route_of[load]]

    @cached_property
    def step_index(self) -> dict[tuple[str, str], int]:
        return {names: index for index, names in enumerate(self.step_names)}

    @cached_property
    def digest(self) -> str:
        """Of what the plant file and the journal ask for, whichever vehicles are lost."""
        durations = [[min(step.durations_s.values()) for step in route] for route in self.routes.values()]
        parts = self.whole.SerializeToString(deterministic=True), repr((self.plant.work.load_ids, durations)).encode()
        return hashlib.sha256(b"".join(parts)).hexdigest()[:16]


def file_orders(plant: plant_pb2.Plant) -> dict[str, OrderChange]:
    work = build_plant(plant).work
    orders = {order.id: OrderChange(order=order) for order in plant.orders}
    for load, order in zip(work.load_ids, work.load_orders, strict=True):
        orders[order].loads.append(load)
    return orders


def build_book(plant: plant_pb2.Plant, in_file: Mapping[str, OrderChange], facts: Facts) -> Book:
    """Raises InvalidInput if the orders do not fit the plant."""
    orders = {**in_file, **{name: fact.event.order for name, fact in sorted(facts.orders.items())}}
    archived = {name: orders.pop(name) for name, change in list(orders.items()) if change.archived}
    whole = plant_pb2.Plant()
    whole.CopyFrom(plant)
    whole.start_time.FromMicroseconds(facts.start_us)
    known = {product.id for product in plant.products}
    brought = {change.product.id: change.product for change in orders.values() if change.HasField("product")}
    whole.products.extend(product for name, product in brought.items() if name not in known)
    del whole.orders[:]
    for fact in facts.capacity:
        add_capacity(whole, fact.event.capacity)
    message = plant_pb2.Plant()
    message.CopyFrom(whole)
    for term in message.objective.front:  # a running plant needs one plan, not a front of them
        setattr(message.objective, term, 1)
    del message.objective.front[:]
    lost = lost_vehicles(facts) if plant.storage.yards or plant.travel.scheduled else ()
    if lost and message.vehicles:
        message.vehicles[0].count = max(1, (message.vehicles[0].count or len(facts.vehicles)) - len(lost))
    routes = nominal_routes = read_routes(whole)
    if facts.paces:
        _apply_paces(message, nominal_routes, facts)
        routes = read_routes(message)
    for change in orders.values():
        if not change.cancelled:
            whole.orders.append(change.order)
            for load in change.loads:
                message.orders.append(change.order)
                message.orders[-1].id, message.orders[-1].quantity = load, 1
    kept = {name: change for name, change in orders.items() if change.order.product in routes}
    return Book(kept, archived, whole, message, with_travel_times(build_plant(message)), routes, nominal_routes, lost)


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


def kind_of(nominal: RouteStep) -> tuple[str, int]:
    """Steps with the same id and nominal duration are taken to be the same work, whatever their product."""
    return nominal.id, min(nominal.durations_s.values())


def _apply_paces(plant: plant_pb2.Plant, nominal: Mapping[str, tuple[RouteStep, ...]], facts: Facts) -> None:
    for product in plant.products:
        for step, route_step in zip(product.route, nominal[product.id], strict=True):
            if pace := facts.paces.get(kind_of(route_step)):
                parts: list[Step | Alternative] = [step, *step.alternatives]
                for part in parts:
                    if part.HasField("duration_h"):
                        part.duration_h *= pace.event.pace.factor


def read_routes(plant: plant_pb2.Plant) -> dict[str, tuple[RouteStep, ...]]:
    """The route of each product, whether or not it is ordered."""
    sample = plant_pb2.Plant()
    sample.CopyFrom(plant)
    del sample.orders[:]
    sample.orders.extend(Order(id=str(number), product=product.id) for number, product in enumerate(plant.products))
    work = build_plant(sample).work
    return {
        product: tuple(map(work.route_step, work.steps_of(load).values()))
        for load, product in enumerate(work.load_products)
    }
