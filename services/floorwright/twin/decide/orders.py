"""Adds, changes and cancels orders. Each function says what should be recorded, and changes nothing itself."""

from collections.abc import Iterator
from itertools import count, islice

from floorwright.model.errors import Fault, InvalidInput
from floorwright.model.plant import build_plant
from floorwright.model.validation import Faults
from floorwright.model.work import MAX_STEPS
from floorwright.twin.state.facts import Facts
from floorwright.twin.state.situation import Situation
from floorwright.v1 import plant_pb2
from floorwright.v1.events_pb2 import OrderChange
from floorwright.v1.production_pb2 import Order, Product


def put_order(situation: Situation, in_file: plant_pb2.Plant, order: Order, product: Product | None) -> OrderChange:
    """Raises InvalidInput, with paths under `order` and `product`."""
    book = situation.book
    if order.id in book.archived:
        raise InvalidInput.at("order.id", f'order "{order.id}" is long over, and archived; give a new order a new id')
    before = book.orders.get(order.id, OrderChange())
    begun = [load for load in before.loads if load in situation.actuals]
    products = {known.id: known for known in book.whole.products}
    if product is not None:
        _check_product(situation, in_file, order, product, bool(begun))
        products[product.id] = product
    _validate(book.whole, order, product)
    if begun and order.product != before.order.product:
        fault = f'order "{order.id}" has begun as product "{before.order.product}"'
        raise InvalidInput.at("order.product", f"{fault}; cancel it, and send the new product as a new order")
    change = OrderChange(order=order, loads=_name_loads(situation, order, list(before.loads), begun))
    if (
        situation.plant.work.steps + (len(change.loads) - len(before.loads)) * len(products[order.product].route)
        > MAX_STEPS
    ):
        raise InvalidInput.at("order.quantity", f"the orders would come to more than {MAX_STEPS:,} steps, the limit")
    if all(known.id != order.product for known in in_file.products):
        change.product.CopyFrom(products[order.product])
    return change


def cancel_order(situation: Situation, name: str) -> OrderChange:
    faults = Faults()
    before = faults.lookup("id", "order", name, situation.book.orders)
    faults.raise_any()
    change = OrderChange()
    change.CopyFrom(before or change)
    change.cancelled = True
    return change


def orders_to_archive(situation: Situation, facts: Facts, kept_s: int) -> Iterator[OrderChange]:
    limit_s, book = situation.now_s - kept_s, situation.book
    for name, change in book.orders.items() if limit_s > 0 else ():
        changed_s = facts.seconds(facts.orders[name].time_us) if name in facts.orders else 0
        if changed_s < limit_s and all(_is_over(situation, load, change.cancelled, limit_s) for load in change.loads):
            yield OrderChange(order=change.order, loads=change.loads, cancelled=change.cancelled, archived=True)


def _is_over(situation: Situation, load: str, cancelled: bool, by_s: int) -> bool:
    actuals, route = situation.actuals.get(load, ()), situation.book.route_of[load]
    if not cancelled and len(actuals) < len(route):
        return False
    return not actuals or (actuals[-1].finished and actuals[-1].end_s + route[len(actuals) - 1].settle_s < by_s)


def describe_change(before: OrderChange | None, after: OrderChange) -> str:
    what = "cancelled" if after.cancelled else "added" if before is None or before.cancelled else "changed"
    return f"order {after.order.id} was {what}"


def _check_product(situation: Situation, in_file: plant_pb2.Plant, order: Order, product: Product, begun: bool) -> None:
    if product.id != order.product:
        raise InvalidInput.at("product.id", f'the order is for "{order.product}", not "{product.id}"; make them agree')
    book = situation.book
    if any(known.id == product.id and known != product for known in book.whole.products):
        users = {name for name, change in book.orders.items() if change.order.product == product.id}
        if begun or users - {order.id} or any(known.id == product.id for known in in_file.products):
            fault = f'product "{product.id}" is in use with another route'
            raise InvalidInput.at("product", f"{fault}; give the new route a new product id")


def _validate(whole: plant_pb2.Plant, order: Order, product: Product | None) -> None:
    trial = plant_pb2.Plant()
    trial.CopyFrom(whole)
    del trial.orders[:]
    trial.orders.append(order)
    if product is not None:
        del trial.products[:]
        trial.products.extend([product, *(known for known in whole.products if known.id != product.id)])
    try:
        build_plant(trial)
    except InvalidInput as error:
        raise InvalidInput(
            Fault(fault.place.replace("orders[0]", "order").replace("products[0]", "product"), fault.message)
            for fault in error.faults
        ) from None


def _name_loads(situation: Situation, order: Order, held: list[str], begun: list[str]) -> list[str]:
    """Loads keep their names. Those that have not begun are the first to go, from the last back."""
    quantity = order.quantity if order.HasField("quantity") else 1
    book = situation.book
    if quantity <= len(held):
        spare = (load for load in held if load not in situation.actuals)
        kept = {*begun, *islice(spare, max(0, quantity - len(begun)))}
        return [load for load in held if load in kept]
    own = set(held)
    fresh = (f"{order.id}-{unit}" for unit in count(2 if order.id in own else 1))
    added = [order.id] if quantity == 1 else list(islice((n for n in fresh if n not in own), quantity - len(held)))
    if clash := next((load for load in added if load in book.order_of), None):
        fault = f'its load "{clash}" has the name of a load of order "{book.order_of[clash].id}"'
        raise InvalidInput.at("order.id", f"{fault}; give the order another id")
    return held + added
