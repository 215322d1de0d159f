"""Guide paths from the map files of fleet managers."""

import re
from collections.abc import Callable, Mapping
from pathlib import Path

from floorwright.files import PlantFile, read_text
from floorwright.maps.lif import read_lif
from floorwright.maps.lif_writing import lif_text
from floorwright.maps.opentcs import read_opentcs
from floorwright.maps.stations import add_station, station_id
from floorwright.model.errors import InvalidInput

__all__ = ["READERS", "add_station", "lif_text", "map_format", "read_map", "station_id"]

READERS: Mapping[str, Callable[[Path], PlantFile]] = {"opentcs": read_opentcs, "lif": read_lif}


def map_format(path: Path) -> str | None:
    """The name of the format if the file looks like a map."""
    suffix = path.suffix.lower()
    if suffix == ".lif" or (suffix == ".json" and re.search(r'"layouts"\s*:', read_text(path))):
        return "lif"
    return "opentcs" if suffix == ".xml" else None


def read_map(path: Path) -> PlantFile:
    """A plant with the map's guide path, stations and vehicle types."""
    if name := map_format(path):
        return READERS[name](path)
    raise InvalidInput.at(str(path), "this is no map; give an openTCS plant model (.xml) or a LIF file (.json, .lif)")
