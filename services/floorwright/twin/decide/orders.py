"""Adds, changes and cancels orders. Each function says what should be recorded, and changes nothing itself."""

import re
from collections import ChainMap, Counter
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count

from floorwright.model.errors import Fault, InvalidInput
from floorwright.model.names import unprintable_names
from floorwright.model.orders import loads_of
from floorwright.model.plant import build_plant
from floorwright.model.validation import Faults
from floorwright.model.work import MAX_STEPS
from floorwright.twin.decide.order_progress import SOURCE, Told, progress_events, take_timed_progress
from floorwright.twin.state.order_parts import pieces_of, route_taken
from floorwright.twin.state.products import shape, steps_of, ways_of, with_components
from floorwright.twin.state.snapshot import Snapshot
from floorwright.v1 import plant_pb2
from floorwright.v1.events_pb2 import Event, KeptRoute, OrderChange
from floorwright.v1.production_pb2 import PROGRESS_STATE_FINISHED, Order, Product
from floorwright.v1.twin_pb2 import OrderEntry

CHECKED_TOGETHER = 1000
MAX_MENTIONS = 10
"""Of one order in one call."""


@dataclass
class Decision:
    """What becomes of one entry."""

    name: str
    change: OrderChange | None = None
    """None if the order stays as it is."""
    what: str = ""
    told: list[Told] = field(default_factory=list)
    """The steps that it gives as started or finished at a certain time."""
    is_news: bool = False
    """Whether the twin did not know all that."""
    refusal: InvalidInput | None = None

    def refuse(self, error: InvalidInput) -> None:
        self.change, self.told, self.refusal = None, [], error


def decide_orders(snapshot: Snapshot, entries: Sequence[OrderEntry]) -> tuple[list[Decision], Snapshot]:
    """Each entry is accepted or refused by itself. Also returns the state after the changes, with its book built."""
    decisions = [Decision(entry.order.id) for entry in entries]
    rounds: list[list[tuple[OrderEntry, Decision]]] = [[] for _ in range(MAX_MENTIONS)]
    mentions = Counter[str]()
    for entry, decision in zip(entries, decisions, strict=True):
        if mentions[decision.name] < MAX_MENTIONS:
            rounds[mentions[decision.name]].append((entry, decision))
        else:
            decision.refuse(InvalidInput.at("order.id", f"it is listed more than {MAX_MENTIONS} times; list it once"))
        mentions[decision.name] += 1
    for pairs in filter(None, rounds):
        snapshot = _Round(snapshot).decide(pairs)
    return decisions, snapshot


def reports_of(decisions: Sequence[Decision], after: Snapshot) -> list[Event]:
    """The progress that came with the orders, as reports. Notes on each decision whether any of it is news."""
    reports = progress_events(after, (told for decision in decisions for told in decision.told))
    news = {after.book.order_of[event.step.load].id for event in reports}
    for decision in decisions:
        decision.is_news = decision.name in news
    return reports


def begun_loads(snapshot: Snapshot, change: OrderChange) -> list[str]:
    """Those of an order's own loads of which anything has been started, a component included."""
    book, steps, actuals = snapshot.book, snapshot.facts.steps, snapshot.situation.actuals
    return [
        load
        for load in change.loads
        if load not in book.route_of or any(part in steps or part in actuals for part in book.parts_of[load])
    ]


def revise(snapshot: Snapshot, order: Order) -> OrderChange:
    """Loads keep their names, and those that have begun their pieces and their route. Raises InvalidInput."""
    book, faults = snapshot.book, Faults()
    before, wanted = book.orders.get(order.id, OrderChange()), loads_of(order, "order", faults)
    faults.raise_any()
    begun = begun_loads(snapshot, before) if before.loads else []
    if begun and order.product != before.order.product:
        fault = f'order "{order.id}" has begun as product "{before.order.product}"'
        raise InvalidInput.at("order.product", f"{fault}; cancel it, and send the new product as a new order")
    if order.loads and (dropped := next((load for load in begun if load not in wanted), None)):
        raise InvalidInput.at("order.loads", f'load "{dropped}" has begun, and its record would be lost; list it')
    loads = wanted if order.loads or not before.loads else _share_out(order, wanted, pieces_of(before), set(begun))
    change = OrderChange(order=order, loads=loads, pieces=loads.values() if max(loads.values()) > 1 else None)
    for kept in before.kept if order.product == before.order.product else ():
        if own := [load for load in kept.loads if load in loads]:
            change.kept.append(KeptRoute(loads=own, products=kept.products, route=kept.route))
    route = route_taken(before, snapshot.facts, book.products)
    on_kept = {load for kept in change.kept for load in kept.loads}
    following = [load for load in begun if load not in on_kept]
    if following and (route or "main") != (route_taken(change, snapshot.facts, book.products) or "main"):
        change.kept.add(loads=following, products=with_components(order.product, book.products), route=route)
    return change


def restate(snapshot: Snapshot, order: Order, products: Mapping[str, Product]) -> OrderChange:
    """For an order that a list gives again with its route, under whichever product id. Raises InvalidInput.

    Many lists hold only the open steps. So those at the head of a begun load's route that are no longer listed are
    finished, unless the floor has reported them.
    """
    book, before = snapshot.book, snapshot.book.orders[order.id]
    (same := Order()).CopyFrom(order)
    same.product = old = before.order.product
    change, route = revise(snapshot, same), route_taken(before, snapshot.facts, book.products)
    change.order.product = order.product
    on_kept = {load for kept in change.kept for load in kept.loads}
    following = [load for load in begun_loads(snapshot, before) if load not in on_kept]
    if following and shape(old, route, book.products) != shape(order.product, route, products):
        change.kept.add(loads=following, products=with_components(old, book.products), route=route)
    listed = list(steps_of(products[order.product]))
    for kept in change.kept:
        steps = steps_of(ways_of(kept.products[0])[kept.route or "main"])
        for step in steps.values() if old != order.product else ():
            step.family = step.family or old
        kept.products[0].id = order.product
        gone = list(steps)[: -len(listed)] if list(steps)[-len(listed) :] == listed else []
        for load in kept.loads:
            known = snapshot.facts.steps.get(load, {})
            reported = {name for (name, _), fact in known.items() if fact.event.source != SOURCE}
            for name in (name for name in gone if name not in reported):
                change.order.progress.add(load=load, step=name, state=PROGRESS_STATE_FINISHED)
    return change


def is_same(before: OrderChange, after: OrderChange) -> bool:
    """A quantity of 1 is the same as none."""
    plain = [OrderChange(), OrderChange()]
    for copy, change in zip(plain, (before, after), strict=True):
        copy.CopyFrom(change)
        copy.order.quantity, copy.from_file = change.order.quantity or 1, False
    return plain[0] == plain[1]


def describe_change(before: OrderChange | None, after: OrderChange) -> str:
    what = "cancelled" if after.cancelled else "added" if before is None or before.cancelled else "changed"
    return f"order {after.order.id} was {what}"


def orders_to_archive(snapshot: Snapshot) -> Iterator[OrderChange]:
    """Each with only its id, and all the loads whose events are to be forgotten."""
    facts, book = snapshot.facts, snapshot.book
    limit_s = facts.now_s - snapshot.config.kept_orders_s
    listed = {order.id for order in book.description.orders} if limit_s > 0 else book.archived.keys()
    for name in sorted(name for name in book.archived if name not in listed and name in facts.orders):
        yield OrderChange(order=Order(id=name), archived=True, filed=True)
    for name, change in book.orders.items() if limit_s > 0 else ():
        # An edit of the plant touches finished orders too, and must not keep them in the state.
        is_old = name not in facts.orders or facts.seconds(facts.orders[name].time_us) < limit_s
        if is_old or (not change.cancelled and change.loads[0] in snapshot.situation.actuals):
            loads = [part for load in change.loads for part in book.parts_of[load]]
            if all(_is_over(snapshot, load, change.cancelled, limit_s) for load in loads):
                over = OrderChange(order=Order(id=name), loads=loads, cancelled=change.cancelled, archived=True)
                over.filed = name not in listed
                yield over


def _is_over(snapshot: Snapshot, load: str, cancelled: bool, by_s: int) -> bool:
    situation = snapshot.situation
    actuals, route = situation.actuals.get(load, ()), situation.book.route_of[load]
    if not (cancelled or situation.is_finished(load) or load not in situation.plant.work.load_index):
        return False
    if not cancelled and any(load == other for other, _ in situation.book.remains.left_out):
        return False
    return not actuals or (actuals[-1].finished and actuals[-1].end_s + route[len(actuals) - 1].settle_s < by_s)


def _share_out(order: Order, wanted: dict[str, int], held: dict[str, int], begun: Container[str]) -> dict[str, int]:
    """Loads that have not begun are the first to go, from the last back."""
    left = sum(wanted.values()) - sum(pieces for load, pieces in held.items() if load in begun)
    lot_size, loads = order.lot_size or 1, {}
    for load, pieces in held.items():
        if load in begun:
            loads[load] = pieces
        elif left > 0:
            loads[load], left = min(lot_size, left), left - lot_size
    fresh = (name for unit in count(2 if order.id in held else 1) if (name := f"{order.id}-{unit}") not in held)
    while left > 0:
        loads[next(fresh)], left = min(lot_size, left), left - lot_size
    return loads


class _Round:
    """Decides on entries that name different orders."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot, self._book = snapshot, snapshot.book
        book = self._book
        self._products = dict(book.products)
        self._fitted = {product.id: product for product in book.whole.products}
        self._described = {product.id for product in book.description.products}
        self._users = Counter(change.order.product for change in book.orders.values())
        self._owners = {load: name for name, change in book.orders.items() for load in change.loads}
        self._steps = book.plant.work.steps

    def decide(self, pairs: Sequence[tuple[OrderEntry, Decision]]) -> Snapshot:
        for entry, decision in pairs:
            try:
                self._take(entry, decision)
            except InvalidInput as error:
                decision.refuse(error)
        decisions = [decision for _, decision in pairs]
        put = [decision for decision in decisions if decision.change and not decision.change.cancelled]
        for first in range(0, len(put), CHECKED_TOGETHER):
            self._validate(put[first : first + CHECKED_TOGETHER])
        while True:
            self._check_links(put)
            standing = [decision for decision in decisions if decision.change]
            after = _apply(self._snapshot, standing)
            if all(decision.change for decision in standing):
                return after

    def _take(self, entry: OrderEntry, decision: Decision) -> None:
        before, faults = self._book.orders.get(decision.name), Faults()
        if entry.cancel:
            faults.lookup("id", "order", decision.name, self._book.orders)
            faults.raise_any()
            (change := OrderChange()).CopyFrom(before or change)
            change.cancelled, change.from_file = True, False
        else:
            change = self._put(entry.order, entry.product if entry.HasField("product") else None, decision)
        if before is None or not is_same(before, change):
            decision.change, decision.what = change, describe_change(before, change)

    def _put(self, order: Order, product: Product | None, decision: Decision) -> OrderChange:
        book, faults = self._book, Faults()
        if order.id in book.archived:
            raise InvalidInput.at(
                "order.id", f'order "{order.id}" is long over, and archived; give a new order a new id'
            )
        if not order.id.strip():
            raise InvalidInput.at("order.id", "the order has no id; give it one")
        before = book.orders.get(order.id, OrderChange())
        goes_on = product is not None and self._goes_on(before, product)
        if product is not None and goes_on and product.id == order.product:
            change = restate(self._snapshot, order, ChainMap({product.id: product}, self._products))
        else:
            change = revise(self._snapshot, order)
        for name in unprintable_names(order, before.order):
            faults.add(f"order.{name.place}", name.message)
        for name in unprintable_names(product, self._products.get(product.id)) if product is not None else ():
            faults.add(f"product.{name.place}", name.message)
        if product is not None:
            self._check_product(before, order, product, goes_on)
        elif sum(len(kept.loads) for kept in change.kept) < len(change.loads):
            faults.lookup("order.product", "product", order.product, self._products)
        if clash := next((load for load in change.loads if self._owners.get(load, order.id) != order.id), None):
            fault = f'its load "{clash}" has the name of a load of order "{self._owners[clash]}"'
            faults.add("order.id", f"{fault}; give the order another id")
        made = product or self._products.get(order.product)
        steps = self._steps + (len(change.loads) - len(before.loads)) * (len(made.route) if made else 0)
        if steps > MAX_STEPS:
            faults.add("order.quantity", f"the orders would come to more than {MAX_STEPS:,} steps, the limit")
        faults.raise_any()
        if product is not None and product != self._products.get(product.id):
            self._products[product.id] = self._fitted[product.id] = product
        if made and made.id not in self._described:
            change.product.CopyFrom(made)
        decision.told = take_timed_progress(self._snapshot, change, self._fitted)
        self._users[order.product] += order.product != before.order.product
        self._owners.update(dict.fromkeys(change.loads, order.id))
        self._steps = steps
        return change

    def _goes_on(self, before: OrderChange, product: Product) -> bool:
        """Whether it is the route of an order that has begun, or the rest of it, perhaps with other durations."""
        old = self._products.get(before.order.product)
        if old is None or product.id not in (old.id, f"{old.id} ({before.order.id})"):
            return False
        listed = list(steps_of(product))
        return list(steps_of(old))[-len(listed) :] == listed and bool(begun_loads(self._snapshot, before))

    def _check_product(self, before: OrderChange, order: Order, product: Product, goes_on: bool) -> None:
        if product.id != order.product:
            cure = "make them agree"
            raise InvalidInput.at("product.id", f'the order is for "{order.product}", not "{product.id}"; {cure}')
        if self._products.get(product.id, product) != product:
            others = self._users[product.id] - (before.order.product == product.id)
            if others or product.id in self._described or (begun_loads(self._snapshot, before) and not goes_on):
                fault = f'product "{product.id}" is in use with another route'
                raise InvalidInput.at("product", f"{fault}; give the new route a new product id")

    def _validate(self, decisions: Sequence[Decision]) -> None:
        """As one plant, whose faults are put down to the orders that they are in."""
        (trial := plant_pb2.Plant()).CopyFrom(self._book.description)
        trial.start_time.CopyFrom(self._book.whole.start_time)
        while changes := [(decision, decision.change) for decision in decisions if decision.change]:
            del trial.orders[:], trial.products[len(self._described) :]
            wanted = (each for _, c in changes for each in with_components(c.order.product, self._fitted))
            trial.products.extend({each.id: each for each in wanted if each.id not in self._described}.values())
            for _, change in changes:
                order = trial.orders.add()
                order.CopyFrom(change.order)
                order.ClearField("after")
                if change.kept:  # its progress may be that of steps which the product no longer has
                    order.ClearField("progress")
                if order.progress:  # which names the loads as the twin does
                    _name_loads(order, change)
            try:
                build_plant(trial)
            except InvalidInput as error:
                _blame(error, trial, [decision for decision, _ in changes])
            else:
                return

    def _check_links(self, decisions: Sequence[Decision]) -> None:
        """Again and again, since an order may wait for one that is refused for the same reason."""
        book, linked = self._book, [d for d in decisions if d.change and d.change.order.after]
        while linked:
            known = dict.fromkeys((*book.orders, *book.archived, *(d.name for d in decisions if d.change)))
            for decision in linked:
                faults = Faults()
                for place, name in enumerate(decision.change.order.after if decision.change else ()):
                    faults.lookup(f"order.after[{place}]", "order", name, known)
                try:
                    faults.raise_any()
                except InvalidInput as error:
                    decision.refuse(error)
            linked = [d for d in linked if d.change] if any(d.refusal for d in linked) else []


def _name_loads(order: Order, change: OrderChange) -> None:
    order.ClearField("quantity")
    order.ClearField("loads")
    for load, pieces in pieces_of(change).items():
        order.loads.add(id=load, pieces=pieces)


def _blame(error: InvalidInput, trial: plant_pb2.Plant, decisions: Sequence[Decision]) -> None:
    """A fault that is in no order and in no product of one is put down to them all."""
    found: dict[int, list[Fault]] = {}
    for fault in error.faults:
        if place := re.fullmatch(r"(order|product)s\[(\d+)\](.*)", fault.place):
            numbers = [int(place[2])]
            if place[1] == "product":
                name = trial.products[numbers[0]].id
                numbers = [number for number, order in enumerate(trial.orders) if order.product == name]
            for number in numbers:
                found.setdefault(number, []).append(Fault(place[1] + place[3], fault.message))
    for number, faults in (found or {number: list(error.faults) for number in range(len(decisions))}).items():
        decisions[number].refuse(InvalidInput(faults))


def _apply(snapshot: Snapshot, decisions: Sequence[Decision]) -> Snapshot:
    """Orders that are sound alone may not be together, as in a circle of `after`. Halving finds the one to refuse."""
    after = snapshot.imagine(Event(order=decision.change) for decision in decisions)
    try:
        _ = after.book
    except InvalidInput as error:
        if len(decisions) == 1:
            decisions[0].refuse(InvalidInput(Fault("order", fault.message) for fault in error.faults))
            return snapshot
        half = len(decisions) // 2
        return _apply(_apply(snapshot, decisions[:half]), decisions[half:])
    return after
