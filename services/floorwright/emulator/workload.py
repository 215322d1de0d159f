"""The loads that the floor knows of: those of its plant file, and any that a plan has brought."""

from collections.abc import Collection, Mapping
from typing import Any

from floorwright.model.instants import SECOND_US, read_time
from floorwright.model.plant import Plant, build_plant
from floorwright.model.units import HOUR
from floorwright.traffic.travel_times import with_travel_times
from floorwright.v1 import plant_pb2
from floorwright.v1.production_pb2 import Order, Product


class Workload:
    def __init__(self, message: plant_pb2.Plant) -> None:
        self._message = plant_pb2.Plant()
        self._message.CopyFrom(message)
        self._orders: dict[str, Order] = {}
        self._products = {product.id for product in message.products}
        self._told: dict[str, Product] = {}
        """By load: for a product that the floor has never heard of, the route as the plans have it."""
        work, orders = build_plant(message).work, {order.id: order for order in message.orders}
        for load, order in zip(work.load_ids, work.load_orders, strict=True):
            self._orders[load] = Order()
            self._orders[load].CopyFrom(orders[order])
            self._orders[load].id, self._orders[load].quantity = load, 1
        self._key: object = None

    def update(self, plan: Mapping[str, Any], kept: Collection[str]) -> None:
        """Takes on the plan's loads, and drops those that are neither in it nor to be `kept`."""
        listed = {step["order"]: step["product"] for step in (*plan["steps"], *plan["blocked"])}
        for step in plan["steps"]:
            if step["product"] not in self._products:
                self._learn(step)
        for load, product in listed.items():
            if product in self._products or load in self._told:
                order = self._orders.setdefault(load, Order(id=load))
                order.product = self._told[load].id if load in self._told else product
        loads = [load for load in self._orders if load in listed or load in kept]
        orders = [self._orders[load] for load in loads]
        key = [message.SerializeToString() for message in (*orders, *self._told.values())]
        if key != self._key:
            self._key = key
            self._build(orders, read_time(plan["start_time"]))

    def _learn(self, step: Mapping[str, Any]) -> None:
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
