"""A plant read from a file in any form, which remembers where each field came from."""

import gc
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from floorwright.files.conventions import Conventions, assuming
from floorwright.files.dates import find_zone
from floorwright.files.fields import fields_of
from floorwright.files.forms import fill_from_document, fill_from_path, parse_document
from floorwright.files.reading import Reading, Spot
from floorwright.files.text import read_text
from floorwright.files.values import Values
from floorwright.model.errors import Fault, InvalidInput
from floorwright.model.idle import idle_parts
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
            raise InvalidInput(locate(fault, prefix, self.places, str(self.path)) for fault in error.faults) from None


def locate(fault: Fault, prefix: str, places: Mapping[str, str], file: str) -> Fault:
    if not fault.place.startswith(prefix):
        return fault
    path = fault.place.removeprefix(prefix).lstrip(".")
    known = next((outer for outer in _outwards(path) if outer in places), "")
    place = places.get(known, file)
    if re.search(r" row \d+(, column .*)?$", place) and "[" in path:
        path = path.rpartition("]")[2].lstrip(".")  # the row says which entry it is
    return Fault(f"{place}: {path}" if path else place, fault.message)


def read_plant_file(path: Path, alone: bool = False) -> PlantFile:
    """Checks the file's form. What it says is checked only if the form has faults, so that all are listed at once."""
    plant, reading = plant_pb2.Plant(), Reading()
    reading.alone = alone
    with _collector_paused():
        fill_from_path(plant, path, reading)
        return _finish(PlantFile(path, plant, reading.places), reading)


def read_from_to(path: Path) -> PlantFile:
    """A plant that holds the flows of a from-to table, and a station for each name in it."""
    from floorwright.files.sheets import read_sheets
    from floorwright.files.tables import fill_plant

    plant, reading = plant_pb2.Plant(), Reading()
    sheets = [sheet for sheet in read_sheets(path, reading) if sheet.rows]
    fill_plant(plant, [replace(sheets[0], name="flows")] if len(sheets) == 1 else sheets, reading)
    if not plant.flows and not reading.faults:
        raise InvalidInput.at(str(path), "it holds no flows; give a matrix, or the columns from, to and loads per h")
    return _finish(PlantFile(path, plant, reading.places), reading)


def load_plant(
    path: str | os.PathLike[str],
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    duration_unit: str | None = None,
    start_time: str | None = None,
    time_zone: str | None = None,
) -> plant_pb2.Plant:
    """The plant in a YAML or JSON file, a workbook, a table or a folder of tables.

    The settings are the command line's. Raises InvalidInput with every fault and its place.
    """
    with assuming(Conventions(encoding, decimal, date_order, duration_unit, start_time, time_zone)):
        file = read_plant_file(Path(path))
    with file.locating(""):
        build_plant(file.plant)
    return file.plant


def read_message(path: Path, message: Any) -> dict[str, str]:
    """Fills any message from YAML or JSON. Returns the place of each field that was read, by its path."""
    reading = Reading()
    fill_from_document(message, parse_document(read_text(path), path), str(path), reading)
    reading.place_instants(None, reading.place_timestamps(""))
    reading.raise_any()
    reading.tell()
    return reading.places


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Reading makes millions of objects and no cycles, and the collector would go through them again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _finish(file: PlantFile, reading: Reading) -> PlantFile:
    _place_times(file, reading)
    if reading.faults:
        raise InvalidInput(sorted([*reading.faults, *_further_faults(file, reading)], key=_reading_order))
    for part in idle_parts(file.plant):
        reading.note(locate(part, "", file.places, str(file.path)).place, part.message)
    reading.tell()
    return file


def _place_times(file: PlantFile, reading: Reading) -> None:
    plant, given = file.plant, reading.conventions
    if given.time_zone:
        plant.time_zone, reading.places["time_zone"] = given.time_zone, "--time-zone"
    reading.settle()
    if given.start_time:
        start = fields_of(plant.DESCRIPTOR)["start_time"]
        Values(reading, True).put(plant, start, given.start_time, None, Spot("--start-time", "start_time"))
    zone = reading.place_timestamps(plant.time_zone) if reading.timestamps or reading.instants else find_zone("")
    if reading.instants and not plant.HasField("start_time"):
        today = datetime.now(zone).replace(hour=0, minute=0, second=0, microsecond=0)
        plant.start_time.FromDatetime(today)
        message = f"it has dates and no start time, so the plan starts today, {today:%Y-%m-%d %H:%M %Z}"
        reading.note(str(file.path), f"{message}; set --start-time for another")
    reading.place_instants(plant.start_time.ToDatetime(UTC), zone)


def _further_faults(file: PlantFile, reading: Reading) -> list[Fault]:
    """What is wrong with the part of the plant that could be read."""
    try:
        build_plant(file.plant)
    except InvalidInput as error:
        # A step with no readable duration leaves its alternatives with none.
        spoiled = reading.spoiled | {path.replace(".duration_h", ".alternatives") for path in reading.spoiled}
        fresh = (fault for fault in error.faults if spoiled.isdisjoint(_outwards(fault.place)))
        return [locate(fault, "", file.places, str(file.path)) for fault in fresh] if "" not in spoiled else []
    return []


def _outwards(path: str) -> Iterator[str]:
    """The path, then that of each message and list around it."""
    yield path
    for cut in reversed(list(re.finditer(r"[.\[]", path))):
        yield path[: cut.start()]


def _reading_order(fault: Fault) -> tuple[bool, str, int]:
    found = re.match(r"(.*?) (?:line|row) (\d+)", fault.place)
    return (False, found[1], int(found[2])) if found else (fault.message.startswith("stopped"), fault.place, 0)
