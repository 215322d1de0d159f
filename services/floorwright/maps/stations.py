"""The stations of a map."""

import re
from collections.abc import Iterable

from floorwright.v1 import plant_pb2, transport_pb2


def station_id(name: str) -> str:
    """Maps allow characters in a name that an MQTT topic does not, and spaces around it that no table keeps."""
    return re.sub(r"[/+#]", "-", name.strip() or name)


def add_station(plant: plant_pb2.Plant, name: str, nodes: Iterable[transport_pb2.Node]) -> str:
    """Returns the path of the new station."""
    station = plant.stations.add(id=station_id(name))
    for node in nodes:
        node.stations.append(station.id)
        if not station.HasField("x_m"):
            station.x_m, station.y_m = node.x_m, node.y_m
    return f"stations[{len(plant.stations) - 1}]"
