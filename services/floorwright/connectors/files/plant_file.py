"""A plant read from a file, which remembers where each field came from."""

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from floorwright.connectors.files.text import read_text
from floorwright.connectors.files.yaml_message import read_message
from floorwright.model.errors import Fault, InvalidInput
from floorwright.model.plant import build_plant
from floorwright.v1 import plant_pb2


@dataclass(frozen=True)
class PlantFile:
    path: Path
    plant: plant_pb2.Plant
    places: Mapping[str, str] = field(default_factory=dict)
    """Where in the file each field stands, by its path."""

    @contextmanager
    def locating(self, prefix: str = "problem.plant") -> Iterator[None]:
        """Turns the path of each fault under `prefix` into a place in the file."""
        try:
            yield
        except InvalidInput as error:
            raise InvalidInput(self._locate(fault, prefix) for fault in error.faults) from None

    def _locate(self, fault: Fault, prefix: str) -> Fault:
        if not fault.place.startswith(prefix):
            return fault
        path = known = fault.place.removeprefix(prefix).lstrip(".")
        while known and known not in self.places:
            known = re.sub(r"\.?[^.\[]*$|\[[^\[]*$", "", known, count=1)
        place = self.places.get(known, str(self.path))
        return Fault(f"{place}: {path}" if path else place, fault.message)


def read_plant_file(path: Path) -> PlantFile:
    """Reads YAML or JSON. Checks its form, but not yet what it says."""
    plant = plant_pb2.Plant()
    return PlantFile(path, plant, read_message(read_text(path), str(path), plant))


def load_plant(path: str | os.PathLike[str]) -> plant_pb2.Plant:
    """The plant in a file. Raises InvalidInput with every fault and its place."""
    file = read_plant_file(Path(path))
    with file.locating(""):
        build_plant(file.plant)
    return file.plant
