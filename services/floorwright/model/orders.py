"""Expands orders into `Work`."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np

from floorwright.model.circles import in_order
from floorwright.model.graph import JOIN, SEQUENCE
from floorwright.model.loads import Loads, lots
from floorwright.model.reports import read_statuses
from floorwright.model.routes import MAIN, Route, Routes
from floorwright.model.stations import Station
from floorwright.model.units import MAX_HOURS, NEVER, Ints
from floorwright.model.validation import Faults
from floorwright.model.work import MAX_STEPS, NO_RUN, Work
from floorwright.v1.production_pb2 import Order

MAX_PIECES = 1_000_000_000
MAX_LINKS = 5_000_000


def build_work(orders: Sequence[Order], routes: Routes, stations: Sequence[Station], faults: Faults) -> Work:
    order_index = faults.index("orders", "order", (order.id for order in orders))
    made = Loads(routes, stations, faults)
    terms, first_load = [], [0]
    material_s: dict[int, int] = {}
    runs: list[list[int]] = []
    for number, order in enumerate(orders):
        path = f"orders[{number}]"
        ways = faults.lookup(f"{path}.product", "product", order.product, routes)
        loads = loads_of(order, path, faults)
        terms.append(_terms(path, order, faults))
        if ways and (route := faults.lookup(f"{path}.route", "route", order.route or MAIN, ways)):
            statuses = read_statuses(path, order, route, loads, faults) if order.progress else {}
            steps = [made.add(number, name, route, pieces, statuses) for name, pieces in loads.items()]
            for name, own in statuses.items():
                known = dict.fromkeys([*loads, *(load.name for load in made.loads[first_load[-1] :])])
                faults.lookup(f"{next(iter(own.values())).path}.load", "load", name, known)
            if order.materials:
                material_s |= _materials(path, order, route, steps, faults)
            if order.keep_together:
                runs += _runs(route, steps, stations)
        first_load.append(len(made.loads))
    _refuse_namesakes(made, orders, order_index, faults)
    _link_orders(made, orders, order_index, first_load, faults)
    return _as_work(made, orders, terms, material_s, runs)


def loads_of(order: Order, path: str = "", faults: Faults | None = None) -> dict[str, int]:
    """The pieces of each load of the ordered product, by the load's name."""
    faults = faults or Faults()
    if order.loads:
        faults.index(f"{path}.loads", "load", (load.id for load in order.loads))
        counts = (load.pieces if load.HasField("pieces") else 1 for load in order.loads)
        pieces = [int(faults.number(f"{path}.loads[{n}].pieces", c, 1, MAX_PIECES)) for n, c in enumerate(counts)]
        if order.HasField("quantity") and order.quantity != sum(pieces):
            faults.add(f"{path}.quantity", f"its loads hold {sum(pieces)} pieces; give that, or leave this out")
        return dict(zip((load.id for load in order.loads), pieces, strict=True))
    lot_size = int(faults.number(f"{path}.lot_size", _or_one(order, "lot_size"), 1, MAX_PIECES))
    most = min(MAX_STEPS * lot_size, MAX_PIECES)
    return lots(order.id, int(faults.number(f"{path}.quantity", _or_one(order, "quantity"), 1, most)), lot_size)


def _terms(path: str, order: Order, faults: Faults) -> tuple[int, int, int, float, float, float]:
    release_s = faults.time(f"{path}.release_h", order.release_h)
    due_s = faults.time(f"{path}.due_h", order.due_h, -MAX_HOURS) if order.HasField("due_h") else NEVER
    return (
        release_s,
        due_s,
        _due_from(path, order, due_s, faults),
        faults.number(f"{path}.tardiness_per_h", _or_one(order, "tardiness_per_h")),
        faults.number(f"{path}.earliness_per_h", _or_one(order, "earliness_per_h")),
        faults.positive(f"{path}.priority", _or_one(order, "priority"), 1e6),
    )


def _or_one(
    order: Order, name: Literal["quantity", "lot_size", "tardiness_per_h", "earliness_per_h", "priority"]
) -> float:
    return float(getattr(order, name)) if order.HasField(name) else 1


def _due_from(path: str, order: Order, due_s: int, faults: Faults) -> int:
    if not order.HasField("due_from_h"):
        return 0 if due_s == NEVER else max(0, due_s)
    due_from_s = faults.time(f"{path}.due_from_h", order.due_from_h, -MAX_HOURS)
    if due_from_s > due_s:
        faults.add(f"{path}.due_from_h", f"{order.due_from_h:g} h is after due_h, {order.due_h:g} h; swap them")
    return max(0, due_from_s)


def _materials(
    path: str, order: Order, route: Route, loads: Sequence[Mapping[int, int]], faults: Faults
) -> dict[int, int]:
    material_s: dict[int, int] = {}
    for number, entry in enumerate(order.materials):
        position = faults.lookup(f"{path}.materials[{number}].step", "step", entry.step, route.positions)
        time_s = faults.time(f"{path}.materials[{number}].release_h", entry.release_h, -MAX_HOURS)
        waiting = loads[entry.loads_ahead :]
        for step in (steps[position] for steps in waiting if position is not None and position in steps):
            material_s[step] = max(time_s, material_s.get(step, 0))
    return material_s


def _runs(route: Route, loads: Sequence[Mapping[int, int]], stations: Sequence[Station]) -> list[list[int]]:
    runs = (
        [steps[position] for steps in loads if position in steps]
        for position, kind in enumerate(route.steps)
        if all(time_s and stations[station].batch_capacity == 1 for station, time_s in kind.durations_s.items())
    )
    return [run for run in runs if len(run) > 1]


def _refuse_namesakes(made: Loads, orders: Sequence[Order], order_index: Mapping[str, int], faults: Faults) -> None:
    counts = Counter(load.name for load in made.loads)
    for name, order, *_ in made.loads:
        if name == orders[order].id:
            continue
        if name in order_index:
            faults.add(f"orders[{order}].id", f'its unit "{name}" has the name of another order; rename one')
        elif counts.pop(name, 1) > 1 and order_index[orders[order].id] == order:
            twins = {orders[load.order].id for load in made.loads if load.name == name}
            if len(twins) > 1 or sum(other.id == orders[order].id for other in orders) == 1:
                faults.add(f"orders[{order}].id", f'two loads would have the name "{name}"; rename one')


def _link_orders(
    made: Loads, orders: Sequence[Order], order_index: Mapping[str, int], first_load: Sequence[int], faults: Faults
) -> None:
    """From each step that ends the earlier order to each that begins the later."""
    follows: dict[int, list[int]] = defaultdict(list)
    for number, order in enumerate(orders):
        for place, name in enumerate(dict.fromkeys(order.after) if order.after else ()):
            if (other := faults.lookup(f"orders[{number}].after[{place}]", "order", name, order_index)) is not None:
                follows[number].append(other)
    if not follows or not in_order(follows, lambda n: (f"orders[{n}].after", orders[n].id), "comes after", faults):
        return
    sources, targets = {link[0] for link in made.links}, {link[1] for link in made.links}
    # Links into a step that has started bind nothing, so an order that has begun waits with its open steps.
    started = {report.step for report in made.reports if not report.pinned}
    for number, others in follows.items():
        begins = []
        for load in range(first_load[number], first_load[number + 1]):
            steps = range(made.first_step[load], made.first_step[load + 1])
            first = next((step for step in steps if step not in started), None)
            if first is not None and (started or first not in targets):
                begins.append(first)
        loads = (load for other in others for load in range(first_load[other], first_load[other + 1]))
        ends = [last for load in loads if (last := made.first_step[load + 1] - 1) not in sources or started]
        if len(made.links) + len(ends) * len(begins) > MAX_LINKS:
            cure = "a lot_size puts several pieces in one load"
            faults.add(f"orders[{number}].after", f"more than {MAX_LINKS:,} pairs of loads wait for each other; {cure}")
            return
        made.links += [(end, begin, SEQUENCE, NEVER) for end in ends for begin in begins]


def _as_work(
    made: Loads,
    orders: Sequence[Order],
    terms: Sequence[tuple[int, int, int, float, float, float]],
    material_s: Mapping[int, int],
    runs: Sequence[Sequence[int]],
) -> Work:
    owners = [load.order for load in made.loads]
    release_s, due_s, due_from_s = np.array([own[:3] for own in terms], np.int64).reshape(-1, 3)[owners].T.copy()
    late_rate, early_rate, priority = np.array([own[3:] for own in terms], float).reshape(-1, 3)[owners].T.copy()
    first_step, links = np.array(made.first_step, np.int64), np.array(made.links, np.int64).reshape(-1, 4)
    components = first_step.searchsorted(links[links[:, 2] == JOIN, 0], "right") - 1
    due_s[components], due_from_s[components] = NEVER, 0
    ids = [order.id for order in orders]
    return Work(
        load_ids=tuple(load.name for load in made.loads),
        load_orders=tuple(ids[owner] for owner in owners),
        load_products=tuple(load.product for load in made.loads),
        release_s=release_s,
        due_s=due_s,
        tardiness_per_h=late_rate,
        first_step=first_step,
        step_kind=np.array(made.step_kind, np.int64),
        route_steps=tuple(made.route_steps),
        due_from_s=due_from_s,
        earliness_per_h=early_rate,
        priority=priority,
        pieces=np.array([load.pieces for load in made.loads], np.int64),
        size=np.array([load.size for load in made.loads], np.int64),
        links=links,
        material_s=_by_step(made, material_s, 0),
        run=_by_step(made, {step: number for number, run in enumerate(runs) for step in run}, NO_RUN),
        reports=tuple(made.reports),
        held_for_room=frozenset((order.id, own.step) for order in orders for own in order.materials if own.stack_room),
    )


def _by_step(made: Loads, values: Mapping[int, int], blank: int) -> Ints:
    column = np.full(len(made.step_kind), blank, np.int64)
    column[list(values)] = list(values.values())
    return column
