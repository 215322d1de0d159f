"""Puts the plant of `floorwright fleet` together from a plant file, a map, a from-to table and flags."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from floorwright.cli.planning import read_input
from floorwright.files import PlantFile, read_from_to
from floorwright.maps import READERS, add_station, map_format, read_map, station_id
from floorwright.model.errors import InvalidInput
from floorwright.model.validation import suggest
from floorwright.model.vehicles import DEFAULT_VEHICLE
from floorwright.v1 import plant_pb2, transport_pb2

MEASURES = ("waiting", "on-time", "throughput")


def assemble(file: Path, format_name: str, map_path: Path | None, flows_path: Path | None) -> PlantFile:
    format_name = (map_format(file) or format_name) if format_name == "plant" else format_name
    source = READERS[format_name](file) if format_name in READERS else read_input(file, format_name, READERS)
    if map_path:
        source = _with_map(source, read_map(map_path))
    if flows_path:
        source = _with_flows(source, read_from_to(flows_path))
    if format_name in READERS and not flows_path:
        raise InvalidInput.at(str(file), "a map does not say what is to be moved; give a from-to table with --flows")
    return source


def override(
    source: PlantFile, level: Mapping[str, float | None], vehicle: Mapping[str, float | None], measure: str | None
) -> PlantFile:
    """Sets fields of the service level and of every vehicle type. A fault in one then names its flag."""
    plant, places = source.plant, dict(source.places)
    if measure is not None:
        if measure not in MEASURES:
            raise InvalidInput.at("--measure", f'"{measure}" is unknown; {suggest(measure, MEASURES)}')
        name = f"SERVICE_MEASURE_{measure.upper().replace('-', '_')}"
        plant.service_level.measure = getattr(transport_pb2, name)
    if not plant.vehicles and any(value is not None for value in vehicle.values()):
        plant.vehicles.add(id=DEFAULT_VEHICLE.id)
    targets = [(f"vehicles[{number}]", kind, vehicle) for number, kind in enumerate(plant.vehicles)]
    for path, message, values in (("service_level", plant.service_level, level), *targets):
        for field, value in values.items():
            if value is not None:
                setattr(message, field, value)
                places[f"{path}.{field}"] = "--" + field.partition("_")[0]
    return replace(source, places=places)


def _with_map(source: PlantFile, chart: PlantFile) -> PlantFile:
    """The plant's own stations, vehicle types and traffic control stay; the map brings those that it lacks."""
    plant, path = source.plant, source.plant.guide_path
    del path.nodes[:], path.edges[:]
    path.MergeFrom(chart.plant.guide_path)
    known = _station_ids(plant)
    plant.stations.extend(station for station in chart.plant.stations if station.id not in known)
    if not plant.vehicles:
        plant.vehicles.extend(chart.plant.vehicles)
    return _placed(source, chart, ("guide_path.nodes", "guide_path.edges"))


def _station_ids(plant: plant_pb2.Plant) -> set[str]:
    copies = (f"{station.id}-{copy + 1}" for station in plant.stations for copy in range(min(station.count, 10_000)))
    return {*(station.id for station in plant.stations), *copies}


def _with_flows(source: PlantFile, table: PlantFile) -> PlantFile:
    """A name that is no station's but a node's makes a station there, as many maps mark none."""
    del source.plant.flows[:]
    stations, nodes = _station_ids(source.plant), {node.id: node for node in source.plant.guide_path.nodes}
    for name in dict.fromkeys(name for flow in table.plant.flows for name in (flow.origin, flow.destination)):
        if name in nodes and station_id(name) not in stations:
            add_station(source.plant, name, [nodes[name]])
    source.plant.flows.extend(table.plant.flows)
    for flow in source.plant.flows:
        flow.origin, flow.destination = station_id(flow.origin), station_id(flow.destination)
    return _placed(source, table, ("flows",))


def _placed(source: PlantFile, part: PlantFile, fields: tuple[str, ...]) -> PlantFile:
    """Faults in these fields are now located in the file of `part`."""
    places = {path: place for path, place in source.places.items() if not path.startswith(fields)}
    places |= dict.fromkeys(fields, str(part.path))
    places |= {path: place for path, place in part.places.items() if path.startswith(fields)}
    return replace(source, places=places)
