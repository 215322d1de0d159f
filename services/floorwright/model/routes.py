"""Products' routes, with each step's stations resolved."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from floorwright.model.stations import Station
from floorwright.model.validation import Faults, suggest
from floorwright.v1 import plant_pb2, production_pb2


@dataclass(frozen=True)
class RouteStep:
    id: str
    durations_s: Mapping[int, int]
    """Time on each station that can do the step, by the station's index."""
    settle_s: int


def build_routes(
    plant: plant_pb2.Plant, stations: Sequence[Station], faults: Faults
) -> dict[str, tuple[RouteStep, ...]]:
    """The route of each product, by the product's id."""
    by_name: dict[str, list[int]] = defaultdict(list)
    by_capability: dict[str, list[int]] = defaultdict(list)
    for index, station in enumerate(stations):
        for name in {station.id, plant.stations[station.entry].id}:
            by_name[name].append(index)
        for capability in sorted(station.capabilities):
            by_capability[capability].append(index)

    faults.index("products", "product", (product.id for product in plant.products))
    routes = {}
    for number, product in enumerate(plant.products):
        path = f"products[{number}].route"
        if not product.route:
            faults.add(path, f'product "{product.id}" has no steps; give it at least one')
        ids = [step.id or str(position) for position, step in enumerate(product.route, 1)]
        faults.index(path, "step", ids)
        route = []
        for position, step in enumerate(product.route):
            place = f"{path}[{position}]"
            if step.alternatives:
                durations = _by_alternative(place, step, by_name, faults)
            else:
                durations = _by_capability(place, step, step.capability or ids[position], by_capability, faults)
            route.append(RouteStep(ids[position], durations, faults.time(f"{place}.settle_h", step.settle_h)))
        routes[product.id] = tuple(route)
    return routes


def _by_capability(
    path: str, step: production_pb2.Step, capability: str, able: Mapping[str, list[int]], faults: Faults
) -> dict[int, int]:
    if not step.HasField("duration_h"):
        faults.add(f"{path}.duration_h", "the step has no duration; give one in hours")
    if capability not in able:
        cure = suggest(capability, able) if able else "list it under a station's capabilities"
        faults.add(f"{path}.capability", f'no station has the capability "{capability}"; {cure}')
    return dict.fromkeys(able.get(capability, ()), faults.time(f"{path}.duration_h", step.duration_h))


def _by_alternative(
    path: str, step: production_pb2.Step, named: Mapping[str, list[int]], faults: Faults
) -> dict[int, int]:
    if step.capability:
        faults.add(f"{path}.capability", "the step has alternatives too; give one or the other")
    durations: dict[int, int] = {}
    usual = faults.time(f"{path}.duration_h", step.duration_h)
    for number, alternative in enumerate(step.alternatives):
        place = f"{path}.alternatives[{number}]"
        duration = usual
        if alternative.HasField("duration_h"):
            duration = faults.time(f"{place}.duration_h", alternative.duration_h)
        elif not step.HasField("duration_h"):
            faults.add(f"{place}.duration_h", "no duration; give one in hours, here or on the step")
        stations = faults.lookup(f"{place}.station", "station", alternative.station, named) or []
        if any(station in durations for station in stations):
            faults.add(f"{place}.station", f'station "{alternative.station}" is listed twice; remove one')
        durations.update(dict.fromkeys(stations, duration))
    return durations
