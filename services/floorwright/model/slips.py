"""Finds what a plant leaves to a default that is seldom meant."""

from collections.abc import Iterator

from floorwright.model.errors import Fault
from floorwright.v1 import plant_pb2


def likely_slips(plant: plant_pb2.Plant) -> Iterator[Fault]:
    yield from _unlinked_steps(plant)
    yield from _components_in_pieces(plant)


def _unlinked_steps(plant: plant_pb2.Plant) -> Iterator[Fault]:
    for number, product in enumerate(plant.products):
        named = {name for step in product.route for name in step.after}
        for position, step in enumerate(product.route if named else ()):
            if not step.after and (name := step.id or str(position + 1)) not in named:
                fault = f'step "{name}" may run at any time, as "after" alone orders this route and does not link it'
                yield Fault(f"products[{number}].route[{position}]", f'{fault}; if it has a place, link it by "after"')


def _components_in_pieces(plant: plant_pb2.Plant) -> Iterator[Fault]:
    parts = [part for product in plant.products for part in product.components]
    if not parts:
        return
    in_lots = {order.product for order in plant.orders if min(order.lot_size, order.quantity) > 1}
    in_lots |= {part.product for part in parts if part.lot_size > 1}
    by_piece = {product.id for product in plant.products if any(step.per_piece_h for step in product.route)}
    for number, product in enumerate(plant.products):
        for position, part in enumerate(product.components if product.id in in_lots else ()):
            if part.product in by_piece and not part.HasField("lot_size"):
                fault = f'"{product.id}" is made in lots, but each piece of "{part.product}" is a load of its own'
                yield Fault(f"products[{number}].components[{position}]", f'{fault}; give the component a "lot_size"')
