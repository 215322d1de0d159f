"""Orders, expanded into loads and steps and laid out as arrays."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from floorwright.model.routes import RouteStep
from floorwright.model.units import NEVER, Floats, Ints
from floorwright.model.validation import Faults
from floorwright.v1 import production_pb2

MAX_STEPS = 2_000_000


@dataclass(frozen=True)
class Work:
    """Everything to be made. Loads, steps and stations are known by their index.

    The steps of load `l` are `first_step[l]` to `first_step[l + 1] - 1`, in the order of its route.
    Step `s` is an instance of `route_steps[step_kind[s]]`, which all loads of the product share.
    """

    load_ids: tuple[str, ...]
    load_orders: tuple[str, ...]
    load_products: tuple[str, ...]
    release_s: Ints
    due_s: Ints
    """NEVER for a load with no due time."""
    tardiness_per_h: Floats
    first_step: Ints
    step_kind: Ints
    route_steps: tuple[RouteStep, ...]
    due_from_s: Ints
    """0 for a load that is never early."""
    earliness_per_h: Floats
    priority: Floats

    @property
    def loads(self) -> int:
        return len(self.load_ids)

    @property
    def steps(self) -> int:
        return len(self.step_kind)

    @cached_property
    def load_index(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.load_ids)}

    @cached_property
    def step_load(self) -> Ints:
        return np.repeat(np.arange(self.loads), np.diff(self.first_step))

    @cached_property
    def last_step(self) -> Ints:
        return self.first_step[1:] - 1

    @cached_property
    def settle_s(self) -> Ints:
        """Settling time after each step."""
        return self.per_step(lambda kind: kind.settle_s)

    @cached_property
    def shortest_s(self) -> Ints:
        """Each step's time on its fastest station."""
        return self.per_step(lambda kind: min(kind.durations_s.values()))

    @cached_property
    def settles_on_station(self) -> NDArray[np.bool_]:
        return self.per_step(lambda kind: kind.settle_on_station) > 0

    @cached_property
    def family(self) -> Ints:
        return self.per_step(lambda kind: kind.family)

    @cached_property
    def crew(self) -> Ints:
        return self.per_step(lambda kind: kind.crew)

    @cached_property
    def crew_size(self) -> Ints:
        return self.per_step(lambda kind: kind.crew_size)

    @cached_property
    def tool_holds(self) -> Ints:
        """Rows of a tool, the step at whose start it is taken, and the step after which it is given back."""
        if not any(kind.tools for kind in self.route_steps):
            return np.zeros((0, 3), np.int64)
        kinds = map(self.route_steps.__getitem__, self.step_kind.tolist())
        rows = [(tool, step, step + further) for step, kind in enumerate(kinds) for tool, further in kind.tools]
        return np.array(rows, np.int64).reshape(-1, 3)

    def per_step(self, figure: Callable[[RouteStep], int]) -> Ints:
        return np.array([figure(kind) for kind in self.route_steps], np.int64)[self.step_kind]

    def route_step(self, step: int | np.integer) -> RouteStep:
        return self.route_steps[int(self.step_kind[step])]

    def steps_of(self, load: int) -> dict[str, int]:
        """The load's steps, by their ids."""
        return {self.route_step(step).id: step for step in range(*self.first_step[load : load + 2])}

    def describe(self, step: int | np.integer) -> str:
        return f'step "{self.route_step(step).id}" of load "{self.load_ids[self.step_load[step]]}"'


def build_work(
    orders: Sequence[production_pb2.Order], routes: Mapping[str, tuple[RouteStep, ...]], faults: Faults
) -> Work:
    order_ids = faults.index("orders", "order", (order.id for order in orders))
    route_steps: list[RouteStep] = []
    kinds: dict[str, range] = {}
    for product, route in routes.items():
        kinds[product] = range(len(route_steps), len(route_steps) + len(route))
        route_steps += route

    ids: list[str] = []
    owners: list[int] = []
    step_kind: list[int] = []
    first_step = [0]
    release, due, rate, due_from, early_rate, priority = [], [], [], [], [], []
    for number, order in enumerate(orders):
        path = f"orders[{number}]"
        steps = faults.lookup(f"{path}.product", "product", order.product, kinds) or range(0)
        quantity = order.quantity if order.HasField("quantity") else 1
        quantity = int(faults.number(f"{path}.quantity", quantity, 1, MAX_STEPS))
        if len(step_kind) + quantity * len(steps) > MAX_STEPS:
            faults.add(f"{path}.quantity", f"the orders come to more than {MAX_STEPS:,} steps, which is the limit")
            faults.raise_any()
        release.append(faults.time(f"{path}.release_h", order.release_h))
        due.append(faults.time(f"{path}.due_h", order.due_h, -1e6) if order.HasField("due_h") else NEVER)
        due_from.append(_due_from(path, order, due[-1], faults))
        rate.append(faults.number(f"{path}.tardiness_per_h", _or_one(order, "tardiness_per_h")))
        early_rate.append(faults.number(f"{path}.earliness_per_h", _or_one(order, "earliness_per_h")))
        priority.append(faults.positive(f"{path}.priority", _or_one(order, "priority"), 1e6))
        for unit in range(1, quantity + 1 if steps else 1):
            name = order.id if quantity == 1 else f"{order.id}-{unit}"
            if quantity > 1 and name in order_ids:
                faults.add(f"{path}.id", f'its unit "{name}" has the name of another order; rename one')
            ids.append(name)
            owners.append(number)
            step_kind += steps
            first_step.append(len(step_kind))

    return Work(
        load_ids=tuple(ids),
        load_orders=tuple(orders[owner].id for owner in owners),
        load_products=tuple(orders[owner].product for owner in owners),
        release_s=np.array(release, np.int64)[owners],
        due_s=np.array(due, np.int64)[owners],
        tardiness_per_h=np.array(rate, np.float64)[owners],
        first_step=np.array(first_step, np.int64),
        step_kind=np.array(step_kind, np.int64),
        route_steps=tuple(route_steps),
        due_from_s=np.array(due_from, np.int64)[owners],
        earliness_per_h=np.array(early_rate, np.float64)[owners],
        priority=np.array(priority, np.float64)[owners],
    )


def _or_one(order: production_pb2.Order, name: Literal["tardiness_per_h", "earliness_per_h", "priority"]) -> float:
    return float(getattr(order, name)) if order.HasField(name) else 1


def _due_from(path: str, order: production_pb2.Order, due_s: int, faults: Faults) -> int:
    if not order.HasField("due_from_h"):
        return 0 if due_s == NEVER else max(0, due_s)
    due_from_s = faults.time(f"{path}.due_from_h", order.due_from_h, -1e6)
    if due_from_s > due_s:
        faults.add(f"{path}.due_from_h", f"{order.due_from_h:g} h is after due_h, {order.due_h:g} h; swap them")
    return max(0, due_from_s)
