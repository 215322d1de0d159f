"""Stacks of finished elements, as the plant describes them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from floorwright.model.units import NEVER
from floorwright.model.validation import Faults
from floorwright.model.work import Work
from floorwright.v1 import plant_pb2, yard_pb2

MAX_STACKS = 1000
MAX_ELEMENTS = 20_000
UNLIMITED = 2**60


class Size(NamedTuple):
    """What an element takes of a stack's three limits, or those limits. Whole numbers, so that sums are exact."""

    elements: int
    height_mm: int
    weight_g: int

    def show(self, measure: int) -> str:
        return (f"{self.elements:,} elements", f"{self.height_mm / 1e3:,.12g} m", f"{self.weight_g / 1e3:,.12g} kg")[
            measure
        ]


class Element(NamedTuple):
    id: str
    size: Size
    arrival_s: int
    delivery_s: int
    """NEVER for one that stays."""


class Stack(NamedTuple):
    id: str
    limit: Size
    elements: tuple[int, ...]
    """From the bottom up."""


@dataclass(frozen=True)
class Bay:
    stacks: tuple[Stack, ...]
    elements: tuple[Element, ...]
    product_sizes: Mapping[str, Size]


def build_bay(plant: plant_pb2.Plant, work: Work, faults: Faults) -> Bay | None:
    message = plant.storage
    if not message.stacks:
        if message.elements or message.stacked_products:
            faults.add("storage.stacks", "there are elements but no stack to put them in; add one")
        return None
    index = faults.index("storage.elements", "element", (entry.id for entry in message.elements))
    stacked = {name for stack in message.stacks for name in stack.elements}
    elements = []
    for number, entry in enumerate(message.elements):
        path = f"storage.elements[{number}]"
        if entry.id in work.load_index:
            faults.add(f"{path}.id", f'"{entry.id}" is also a load of an order; rename one')
        elements.append(_element(path, entry, entry.id in stacked, faults))
    stacks = tuple(_stacks(message, index, elements, faults))
    products = {product.id: product for product in plant.products}
    sizes: dict[str, Size] = {}
    for number, product in enumerate(message.stacked_products):
        path = f"storage.stacked_products[{number}]"
        faults.lookup(f"{path}.product", "product", product.product, products)
        if product.product in sizes:
            faults.add(f"{path}.product", f'product "{product.product}" is listed twice; remove one')
        sizes[product.product] = _size(path, product, faults)
    if len(elements) + sum(product in sizes for product in work.load_products) > MAX_ELEMENTS:
        faults.add("storage", f"the stacks get more than {MAX_ELEMENTS:,} elements, which is the limit")
    return Bay(stacks, tuple(elements), sizes)


def _size(path: str, entry: yard_pb2.Element | yard_pb2.StackedProduct, faults: Faults) -> Size:
    height_m = faults.number(f"{path}.height_m", entry.height_m, 0, 1e3)
    return Size(1, round(height_m * 1e3), round(faults.number(f"{path}.weight_kg", entry.weight_kg, 0, 1e9) * 1e3))


def _element(path: str, entry: yard_pb2.Element, stacked: bool, faults: Faults) -> Element:
    arrival_s = faults.time(f"{path}.arrival_h", entry.arrival_h)
    delivery_s = faults.time(f"{path}.delivery_h", entry.delivery_h) if entry.HasField("delivery_h") else NEVER
    if stacked and arrival_s:
        faults.add(
            f"{path}.arrival_h", f'element "{entry.id}" is in a stack already; remove its arrival, or it from there'
        )
    elif not stacked and delivery_s <= arrival_s:
        faults.add(f"{path}.delivery_h", f'element "{entry.id}" is not delivered after it arrives; give a later time')
    return Element(entry.id, _size(path, entry, faults), arrival_s, delivery_s)


def _limit(path: str, entry: yard_pb2.Stack, faults: Faults) -> Size:
    def given(field: str, scale: float) -> int:
        if not entry.HasField(field):
            return UNLIMITED
        return round(faults.positive(f"{path}.{field}", getattr(entry, field)) * scale)

    return Size(given("max_elements", 1), given("max_height_m", 1e3), given("max_weight_kg", 1e3))


def _stacks(
    message: yard_pb2.Storage, index: Mapping[str, int], elements: list[Element], faults: Faults
) -> Iterator[Stack]:
    owners = faults.index("storage.stacks", "stack", (entry.id for entry in message.stacks))
    seen: set[str] = set()
    total = 0
    for number, entry in enumerate(message.stacks):
        path = f"storage.stacks[{number}]"
        limit, content = _limit(path, entry, faults), []
        for tier, name in enumerate(entry.elements):
            if name in seen:
                faults.add(f"{path}.elements[{tier}]", f'element "{name}" is listed twice; remove one')
            seen.add(name)
            if (element := faults.lookup(f"{path}.elements[{tier}]", "element", name, index)) is not None:
                content.append(element)
        held = Size(*(sum(elements[element].size[measure] for element in content) for measure in range(3)))
        for measure in (measure for measure in range(3) if held[measure] > limit[measure]):
            faults.add(path, f"it holds {held.show(measure)}, over its limit of {limit.show(measure)}; correct one")
        names = _copies(path, entry, owners, faults)
        if (total := total + len(names)) > MAX_STACKS:
            faults.add(path, f"there are more than {MAX_STACKS:,} stacks, which is the limit")
            return
        yield from (Stack(name, limit, tuple(content)) for name in names)


def _copies(path: str, entry: yard_pb2.Stack, owners: Mapping[str, int], faults: Faults) -> list[str]:
    if not entry.HasField("count"):
        return [entry.id]
    if entry.elements:
        faults.add(f"{path}.count", "copies of a stack must be empty; give the one with elements its own entry")
    count = int(faults.number(f"{path}.count", entry.count, 1, MAX_STACKS))
    names = [f"{entry.id}-{copy}" for copy in range(1, count + 1)]
    if clash := next((name for name in names if name in owners), None):
        faults.add(f"{path}.id", f'its count makes a stack "{clash}", which exists; rename one')
    return names
