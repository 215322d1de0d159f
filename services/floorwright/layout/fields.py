"""Finds the fields of a plant that a question would have to ignore.

It goes by what is known to be honoured, so that a field which the plant gains later is refused too.
"""

from collections.abc import Iterator, Set

from google.protobuf.message import Message

from floorwright.v1 import plant_pb2

STATION_FIELDS = {"id", "count", "capabilities", "x_m", "y_m", "length_m", "width_m"}
PRODUCT_FIELDS = {"id", "route", "size"}
STEP_FIELDS = {"id", "capability", "duration_h", "per_piece_h", "alternatives", "settle_h"}
ALTERNATIVE_FIELDS = {"station", "duration_h", "per_piece_h"}
ORDER_FIELDS = {
    *("id", "product", "quantity", "lot_size", "loads", "route", "release_h", "priority"),
    *("due_h", "due_from_h", "tardiness_per_h", "earliness_per_h"),
}
VEHICLE_FIELDS = {"id", "count", "speed_m_per_s", "sideways_speed_m_per_s", "handling_s", "width_m"}


def other_fields(path: str, message: Message, known: Set[str]) -> Iterator[str]:
    return (f"{path}{field.name}" for field, _ in message.ListFields() if field.name not in known)


def vehicle_fields(plant: plant_pb2.Plant) -> Iterator[str]:
    """Those beyond a count, a steady speed and a handling time: batteries, breakdowns and the like."""
    for number, vehicle in enumerate(plant.vehicles):
        yield from other_fields(f"plant.vehicles[{number}].", vehicle, VEHICLE_FIELDS)


def timing_fields(plant: plant_pb2.Plant) -> Iterator[str]:
    """Those that bear on when steps run, beyond durations and settling: calendars, tools and the like."""
    if plant.setups:
        yield "plant.setups"
    if plant.travel.times:
        yield "plant.travel.times"
    for number, station in enumerate(plant.stations):
        yield from other_fields(f"plant.stations[{number}].", station, STATION_FIELDS)
    for number, product in enumerate(plant.products):
        yield from other_fields(f"plant.products[{number}].", product, PRODUCT_FIELDS)
        for position, step in enumerate(product.route):
            path = f"plant.products[{number}].route[{position}]."
            yield from other_fields(path, step, STEP_FIELDS)
            for place, alternative in enumerate(step.alternatives):
                yield from other_fields(f"{path}alternatives[{place}].", alternative, ALTERNATIVE_FIELDS)
    for number, order in enumerate(plant.orders):
        yield from other_fields(f"plant.orders[{number}].", order, ORDER_FIELDS)
