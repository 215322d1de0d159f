"""Fixes in a plant the routes that a schedule has chosen."""

from collections.abc import Mapping

from floorwright.v1 import plant_pb2


def with_routes(plant: plant_pb2.Plant, routes: Mapping[str, str]) -> plant_pb2.Plant:
    """The plant whose steps are those of a schedule with these `Schedule.routes`.

    It is a copy, unless nothing changes. An order that names its own route keeps it, and one that the plant no longer
    has is passed over.
    """
    if not routes or not any(order.id in routes and not order.route for order in plant.orders):
        return plant
    routed = plant_pb2.Plant()
    routed.CopyFrom(plant)
    for order in routed.orders:
        if order.id in routes and not order.route:
            order.route = routes[order.id]
    return routed
