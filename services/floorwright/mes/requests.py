"""An order as an MES sent it, in whichever form, before the twin has seen it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime, tzinfo
from enum import Enum, auto
from functools import cached_property

from floorwright.files.dates import find_zone
from floorwright.files.order_book.orders import set_lot_size, weigh_priority
from floorwright.files.reading import Reading
from floorwright.files.states import State, read_state
from floorwright.model.errors import InvalidInput
from floorwright.v1.mes_pb2 import B2mmlConfig
from floorwright.v1.plant_pb2 import Plant
from floorwright.v1.production_pb2 import Order, Product

MAX_DOCUMENT_BYTES = 20_000_000
MAX_ORDERS = 10_000


class Action(Enum):
    PUT = auto()
    CANCEL = auto()
    DROP = auto()
    """Its state says that there is nothing to do. Unlike a cancellation, that is no mistake if it is unknown."""


@dataclass
class OrderRequest:
    order: Order
    place: str
    """Where it stands in its document."""
    action: Action = Action.PUT
    product: Product | None = None
    """With the route that came with the order. Its id is settled later."""
    reading: Reading = field(default_factory=Reading)
    """Holds its faults and notes, apart from those of the other orders."""
    references: dict[str, str] = field(default_factory=dict)
    """The sender's ids, to quote in answers: that of each step's segment, and under "" that of the schedule."""


@dataclass(frozen=True)
class Setting:
    """What an order is read against."""

    plant: Plant
    b2mml: B2mmlConfig
    orders_of: Callable[[str], list[str]] = lambda _: []
    """The orders that came in the schedule with an id."""

    @cached_property
    def start(self) -> datetime:
        return self.plant.start_time.ToDatetime(UTC)

    @cached_property
    def zone(self) -> tzinfo:
        return find_zone(self.plant.time_zone)

    @cached_property
    def products(self) -> dict[str, Product]:
        return {product.id: product for product in self.plant.products}

    @cached_property
    def orders(self) -> dict[str, Order]:
        return {order.id: order for order in self.plant.orders}


def action_for(state: str, request: OrderRequest) -> Action:
    known = read_state(state[:100], request.reading.conventions.states) if state else State.OPEN
    if known is None:
        cure = f'if it is not, set "states.{state[:100]}" under mes.reading'
        request.reading.note(request.place, f'the unknown state "{state[:100]}" is read as open; {cure}')
    elif known > State.RUNNING:
        request.reading.note(request.place, f'its state is "{state}", so it is not planned')
        return Action.DROP
    return Action.PUT


def complete(requests: list[OrderRequest], setting: Setting, with_priority: bool = False) -> list[OrderRequest]:
    """Applies the settings that hold for every form. Each order then comes after those that it follows."""
    for request in requests:
        order, conventions = request.order, request.reading.conventions
        if with_priority:
            weigh_priority(order, conventions)
        set_lot_size(order, conventions)
        product = setting.products.get(order.product) if request.product is None else None
        is_for_lots = product is not None and any(step.HasField("per_piece_h") for step in product.route)
        if is_for_lots and order.quantity > 1 and not (order.loads or order.HasField("lot_size")):
            cure = 'for one lot, give a lot_size, or set "lot_size: order" under mes.reading'
            request.reading.note(request.place, f"each piece travels as a load of its own; {cure}")
    return _in_order_of_need(requests)


def _in_order_of_need(requests: list[OrderRequest]) -> list[OrderRequest]:
    """As listed, but each after those that it must follow, which the twin has to know first."""
    numbers = {request.order.id: number for number, request in enumerate(requests)}
    ordered: dict[int, None] = {}
    seen: set[int] = set()
    stack = [(number, False) for number in reversed(range(len(requests)))]
    while stack:
        number, is_ready = stack.pop()
        if is_ready:
            ordered[number] = None
        elif number not in seen:
            seen.add(number)
            stack += [(number, True), *((numbers[n], False) for n in requests[number].order.after if n in numbers)]
    return [requests[number] for number in ordered]


def check_count(orders: int, source: str) -> None:
    if orders > MAX_ORDERS:
        raise InvalidInput.at(source, f"it holds more than {MAX_ORDERS:,} orders, which is the limit; send it in parts")


def own_product(material: str, order: str) -> str:
    """The id of a product whose route is that of one order alone."""
    return f"{material} ({order})"


def material_of(order: Order) -> str:
    return order.product.removesuffix(own_product("", order.id))
