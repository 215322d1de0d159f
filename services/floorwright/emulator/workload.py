"""The loads that the floor knows of: those of its plant file, and any that a plan has brought."""

from collections.abc import Collection, Container, Iterator, Mapping
from typing import Any

from floorwright.model.errors import InvalidInput
from floorwright.model.instants import SECOND_US, read_time
from floorwright.model.orders import loads_of
from floorwright.model.plant import Plant, build_plant
from floorwright.model.routes import MAIN
from floorwright.model.units import HOUR, seconds
from floorwright.traffic.travel_times import with_travel_times
from floorwright.v1 import plant_pb2
from floorwright.v1.production_pb2 import Order, Product

Document = Mapping[str, Any]


class Workload:
    def __init__(self, message: plant_pb2.Plant) -> None:
        build_plant(message)
        self._message = plant_pb2.Plant()
        self._message.CopyFrom(message)
        self._products = {product.id for product in message.products}
        self._orders = {order.id: Order.FromString(order.SerializeToString()) for order in message.orders}
        self._loads = {order.id: loads_of(order) for order in message.orders}
        """By order, the pieces of each of its own loads. Components and branches follow from those."""
        self._free_to_choose = {order.id for order in message.orders if not order.route}
        self._told: dict[str, Product] = {}
        """By load: for a product that the floor has never heard of, the route as the plans have it."""
        self._piece_h = {
            (product.id, name, step.id or str(position)): step.per_piece_h
            for product in message.products
            for name, route in ((MAIN, product.route), *((way.id, way.route) for way in product.alternative_routes))
            for position, step in enumerate(route, 1)
            if not any(alternative.HasField("per_piece_h") for alternative in step.alternatives)
        }
        self._key: object = None

    def update(self, plan: Document, kept: Collection[str]) -> None:
        """Takes on the plan's loads, and drops those that are neither in it nor to be `kept`."""
        steps = (*plan["steps"], *plan["blocked"])
        listed = {step["order"]: step for step in steps}
        for step in plan["steps"]:
            if step["product"] not in self._products:
                self._learn(step)
        for load in sorted(listed, key=len):  # a load before its components
            if listed[load]["product"] in self._products:
                self._take_on(listed[load], plan.get("routes", {}))
        orders = list(self._standing({stem for load in (*listed, *kept) for stem in _stems(load)}))
        orders += (Order(id=load, product=own.id) for load, own in self._told.items() if load in listed or load in kept)
        key = [message.SerializeToString() for message in (*orders, *self._told.values())]
        if key != self._key:
            self._key = key
            self._build(orders, read_time(plan["start_time"]))
        for step in plan["steps"]:
            if (step["order"], step["step"]) not in self.step_index or step["station"] not in self.plant.station_index:
                what = f'step "{step["step"]}" of load "{step["order"]}" on station "{step["station"]}"'
                raise InvalidInput.at("", f"the plan has {what}, but the plant file has not; give the twin's own file")

    def half_of(self, step: int) -> tuple[int, int]:
        """Half of the pieces of a lot, and their time. That is 0 unless they go through the step one after another,
        at one rate on all its stations, and the order states no count of its own."""
        work, load = self.plant.work, self.plant.work.step_load[step]
        order, product, pieces = (
            self._orders.get(work.load_orders[load]),
            work.load_products[load],
            work.pieces.item(load) // 2,
        )
        if not order or order.progress:
            return pieces, 0
        route = order.route if order.route and product == order.product else MAIN
        return pieces, seconds(pieces * self._piece_h.get((product, route, work.route_step(step).id), 0))

    def _take_on(self, step: Document, routes: Mapping[str, str]) -> None:
        load, name = step["order"], step.get("parent_order") or step["order"]
        if name not in self._orders:
            self._orders[name], self._loads[name] = Order(id=name), {}
            self._free_to_choose.add(name)
        order = self._orders[name]
        order.product = step["product"]
        if name in self._free_to_choose:
            order.route = routes.get(name, "")
        if self._loads[name].keys().isdisjoint(_stems(load)):
            self._loads[name][load] = step.get("pieces", 1)

    def _standing(self, wanted: Container[str]) -> Iterator[Order]:
        """What an order states of its progress holds for all its loads, so such an order stays whole."""
        loads = {
            name: [load for load in own if load in wanted and load not in self._told]
            for name, own in self._loads.items()
        }
        for name in filter(loads.get, self._orders):
            order = Order.FromString(self._orders[name].SerializeToString())
            order.after[:] = [other for other in order.after if loads.get(other)]
            for field in ("quantity", "lot_size", "loads"):
                order.ClearField(field)
            for load in self._loads[name] if order.progress else loads[name]:
                order.loads.add(id=load, pieces=self._loads[name][load])
            yield order

    def _learn(self, step: Document) -> None:
        product = self._told.setdefault(step["order"], Product(id=f"route of {step['order']}"))
        known = next((known for known in product.route if known.id == step["step"]), None)
        known = known or product.route.add(id=step["step"])
        if all(alternative.station != step["station"] for alternative in known.alternatives):
            duration_s = (read_time(step["end"]) - read_time(step["start"])) // SECOND_US
            known.alternatives.add(station=step["station"], duration_h=duration_s / HOUR)

    def _build(self, orders: list[Order], start_us: int) -> None:
        message = plant_pb2.Plant()
        message.CopyFrom(self._message)
        message.start_time.FromMicroseconds(start_us)
        message.products.extend(self._told.values())
        del message.orders[:]
        message.orders.extend(orders)
        self.plant: Plant = with_travel_times(build_plant(message))
        work = self.plant.work
        self.step_names = [(load, step) for n, load in enumerate(work.load_ids) for step in work.steps_of(n)]
        self.step_index = {names: index for index, names in enumerate(self.step_names)}


def _stems(load: str) -> list[str]:
    """The load's name, and those of the loads that it may be a part of."""
    return [load, *(load[:place] for place, letter in enumerate(load) if letter == ".")]
