"""An order as an MES sent it, in whichever form, before the twin has seen it."""

from dataclasses import dataclass, field
from datetime import UTC, datetime, tzinfo
from enum import Enum, auto
from functools import cached_property

from floorwright.files.dates import find_zone
from floorwright.files.reading import Reading
from floorwright.files.units import fold
from floorwright.model.errors import InvalidInput
from floorwright.v1.mes_pb2 import B2mmlConfig
from floorwright.v1.plant_pb2 import Plant
from floorwright.v1.production_pb2 import Order, Product

MAX_DOCUMENT_BYTES = 20_000_000
MAX_ORDERS = 10_000

_OVER = {"cancelled", "canceled", "aborted", "deleted", "held", "onhold", "suspended", "completed", "closed"}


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


def action_for(state: str) -> Action:
    return Action.DROP if fold(state[:40]) in _OVER else Action.PUT


def check_count(orders: int, source: str) -> None:
    if orders > MAX_ORDERS:
        raise InvalidInput.at(source, f"it holds more than {MAX_ORDERS:,} orders, which is the limit; send it in parts")


def own_product(material: str, order: str) -> str:
    """The id of a product whose route is that of one order alone."""
    return f"{material} ({order})"


def material_of(order: Order) -> str:
    return order.product.removesuffix(own_product("", order.id))
