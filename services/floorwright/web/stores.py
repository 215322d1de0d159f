"""The buffers and stacks of a plant. They have no position, so the page draws them beside the floor."""

from floorwright.model.plant import Plant
from floorwright.model.stacks import UNLIMITED
from floorwright.model.units import HOUR, NEVER
from floorwright.web.state_view import View


def stores(plant: Plant) -> View:
    bay, stacks, elements = plant.bay, [], []
    for stack in bay.stacks if bay else ():
        stacks.append({"id": stack.id, "capacity": stack.limit.elements if stack.limit.elements < UNLIMITED else None})
    if bay:
        lying = {element: stack.id for stack in bay.stacks for element in stack.elements}
        for number in {**lying, **dict.fromkeys(range(len(bay.elements)))}:  # each stack from the bottom up
            own = bay.elements[number]
            until_h = own.delivery_s / HOUR if own.delivery_s < NEVER else None
            elements.append((own.id, lying.get(number, ""), 0 if number in lying else own.arrival_s / HOUR, until_h))
    return {
        "buffers": [
            {"id": pool.id, "capacity": pool.count, "after": [s.id for s in plant.stations if s.buffer == number]}
            for number, pool in enumerate(plant.buffers)
        ],
        "stacks": stacks,
        "elements": elements,
        "stacked": list(bay.product_sizes) if bay else [],
    }
