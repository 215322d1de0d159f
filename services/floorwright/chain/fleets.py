"""Puts a fleet into a plant."""

from collections import Counter
from collections.abc import Mapping

from floorwright.v1 import plant_pb2

Fleet = Mapping[tuple[str, str], int]
"""By vehicle type and segment, how many vehicles there are."""


def types_to_size(plant: plant_pb2.Plant) -> list[str]:
    """The type that makes the scheduled trips. Otherwise those with no count, or all if each has one."""
    if plant.travel.scheduled and plant.vehicles and not plant.storage.yards:
        return [plant.travel.vehicle_type or plant.vehicles[0].id]
    return [kind.id for kind in plant.vehicles if not kind.HasField("count")] or [kind.id for kind in plant.vehicles]


def states_fleet(plant: plant_pb2.Plant) -> bool:
    """Whether no count is left open that a plan depends on."""
    names = types_to_size(plant)
    return bool(names) and all(kind.HasField("count") for kind in plant.vehicles if kind.id in names)


def with_ample_fleet(plant: plant_pb2.Plant) -> plant_pb2.Plant:
    ample, names = plant_pb2.Plant.FromString(plant.SerializeToString()), types_to_size(plant)
    for kind in ample.vehicles:
        if kind.id in names:
            kind.ClearField("count")
    return ample


def with_fleet(plant: plant_pb2.Plant, fleet: Fleet) -> plant_pb2.Plant:
    """A count is at least 1, so a type of which the fleet has none is taken out, with the edges that were its own."""
    sized, counts = plant_pb2.Plant.FromString(plant.SerializeToString()), Counter[str]()
    for (name, _), count in fleet.items():
        counts[name] += count
    if not counts.total():
        return sized
    if not sized.vehicles:
        sized.vehicles.add(id=next(iter(counts)))
    unused = {name for name, count in counts.items() if not count and name != plant.travel.vehicle_type}
    for number, kind in reversed(list(enumerate(sized.vehicles))):
        if kind.id in unused:
            del sized.vehicles[number]
        elif kind.id in counts:
            kind.count = max(1, counts[kind.id])
    edges = sized.guide_path.edges
    for number, edge in reversed(list(enumerate(edges))) if unused else ():
        if edge.vehicles and unused.issuperset(edge.vehicles):
            del edges[number]
        else:
            edge.vehicles[:] = [name for name in edge.vehicles if name not in unused]
    for driving in [edge.driving for edge in edges] + [node.driving for node in sized.guide_path.nodes]:
        for number in reversed([n for n, own in enumerate(driving) if own.vehicle in unused]):
            del driving[number]
    return sized
