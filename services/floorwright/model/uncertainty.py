"""Checks what a plant states of its own uncertainty. No planner reads it: forecasts take it from the message."""

from typing import Any

from floorwright.model.units import MAX_HOURS
from floorwright.model.validation import Faults
from floorwright.v1 import plant_pb2
from floorwright.v1.uncertainty_pb2 import StepUncertainty

MAX_VARIATION = 10
_HIGHEST = {"variation": MAX_VARIATION, "setup_variation": MAX_VARIATION, "overlap": 1, "rework": 1}


def check_uncertainty(plant: plant_pb2.Plant, faults: Faults) -> None:
    """That of a step is checked with the step."""
    stated = plant.uncertainty
    for number, station in enumerate(plant.stations):
        _check_failures(f"stations[{number}]", station, faults)
    _check_failures("uncertainty", stated, faults)
    faults.number("uncertainty.variation", stated.variation, 0, MAX_VARIATION)
    faults.number("uncertainty.delay_correlation", stated.delay_correlation, 0, 1)
    for number, length in enumerate(stated.delay_shape):
        faults.number(f"uncertainty.delay_shape[{number}]", length)
    if stated.delay_shape and not any(stated.delay_shape):
        faults.add("uncertainty.delay_shape", "every length is 0; give one above 0, or leave the list out")
    products = {product.id: product for product in plant.products} if stated.arrivals else {}
    for number, arrival in enumerate(stated.arrivals):
        path = f"uncertainty.arrivals[{number}]"
        faults.lookup(f"{path}.product", "product", arrival.product, products)
        faults.positive(f"{path}.every_h", arrival.every_h)
        if arrival.HasField("quantity"):
            faults.number(f"{path}.quantity", arrival.quantity, 1, 1e9)


def check_step_uncertainty(path: str, stated: StepUncertainty, faults: Faults) -> None:
    for field, value in stated.ListFields():
        faults.number(f"{path}.uncertainty.{field.name}", value, 0, _HIGHEST.get(field.name, MAX_HOURS))


def _check_failures(path: str, stated: Any, faults: Faults) -> None:
    for name in filter(stated.HasField, ("failure_h", "repair_h")):
        faults.positive(f"{path}.{name}", getattr(stated, name))
