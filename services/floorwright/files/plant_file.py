"""A plant read from a file in any form, which remembers where each field came from."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from itertools import islice
from pathlib import Path
from typing import Any

from floorwright.files.conventions import Conventions, assuming
from floorwright.files.dates import find_zone
from floorwright.files.fields import fields_of
from floorwright.files.forms import fill_from_document, fill_from_path, parse_document
from floorwright.files.headings import IGNORE, match
from floorwright.files.order_book.columns import step_columns
from floorwright.files.order_book.orders import weigh_priority
from floorwright.files.order_book.stations import calendar_for
from floorwright.files.reading import Reading, Spot, Understood
from floorwright.files.schedule_file import read_earlier_plan
from floorwright.files.tabulation import tables_of
from floorwright.files.text import read_text
from floorwright.files.values import Values
from floorwright.model.collector import collector_paused
from floorwright.model.errors import Fault, InvalidInput
from floorwright.model.idle import idle_parts
from floorwright.model.names import unprintable_names
from floorwright.model.plant import build_plant
from floorwright.model.slips import likely_slips
from floorwright.model.validation import MAX_FAULTS, suggest
from floorwright.v1 import plant_pb2
from floorwright.v1.production_pb2 import Objective

_TIE_BREAK = 0.01
"""The weight of the makespan beside another aim, so that work that is not late is not put off."""


@dataclass(frozen=True)
class PlantFile:
    path: Path
    plant: plant_pb2.Plant
    places: Mapping[str, str] = field(default_factory=dict)
    """Where in the file each field stands, by its path."""
    tables: Sequence[Understood] = ()
    """How the columns of its tables were read."""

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


def read_plant_file(path: Path, alone: bool = False, any_names: bool = False) -> PlantFile:
    """Checks the file's form. What it says is checked only if the form has faults, so that all are listed at once.

    With `any_names`, a name may hold a control character, as it may in a plant that is running already.
    """
    plant, reading = plant_pb2.Plant(), Reading()
    reading.alone = alone
    with collector_paused():
        fill_from_path(plant, path, reading)
        return _finish(PlantFile(path, plant, reading.places), reading, any_names)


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
    time_basis: str | None = None,
    lot_size: str | int | None = None,
    priority: str | None = None,
    due_time: str | None = None,
    flow_period: str | None = None,
    shifts: str | None = None,
    objective: str | None = None,
    columns: Mapping[str, str] | None = None,
    states: Mapping[str, str] | None = None,
) -> plant_pb2.Plant:
    """The plant in a YAML or JSON file, a workbook, a table or a folder of tables.

    The settings are the command line's. Raises InvalidInput with every fault and its place.
    """
    forms = encoding, decimal, date_order, duration_unit, start_time, time_zone
    meanings = time_basis, None if lot_size is None else str(lot_size), priority, due_time, flow_period
    pairs = tuple((columns or {}).items()), tuple((states or {}).items())
    with assuming(Conventions(*forms, *meanings, shifts, objective, *pairs)):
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


def _finish(file: PlantFile, reading: Reading, any_names: bool = False) -> PlantFile:
    _place_times(file, reading)
    for fault in () if any_names else islice(unprintable_names(file.plant), MAX_FAULTS):
        reading.faults.append(locate(fault, "", file.places, str(file.path)))
    _apply_settings(file, reading)
    if reading.previous and not reading.faults:
        _read_previous(file.plant, *reading.previous, reading)
    if reading.faults:
        raise InvalidInput(sorted([*reading.faults, *_further_faults(file, reading)], key=_reading_order))
    for part in (*idle_parts(file.plant), *likely_slips(file.plant)):
        reading.note(locate(part, "", file.places, str(file.path)).place, part.message)
    reading.tell()
    return replace(file, tables=list(reading.tables.values()))


def _apply_settings(file: PlantFile, reading: Reading) -> None:
    plant, given = file.plant, reading.conventions
    for order in plant.orders if given.priority else ():
        weigh_priority(order, given)
    for station in plant.stations if given.shifts else ():
        station.calendar = station.calendar or calendar_for(plant, given.shifts or "")
    if given.objective:
        plant.objective.CopyFrom(Objective(**{given.objective: 1}))  # type: ignore[arg-type]
        plant.objective.makespan = plant.objective.makespan or _TIE_BREAK
    for header, field_name in given.columns:
        known = (step_columns(), *(table.links + table.columns for table in tables_of(plant.DESCRIPTOR)))
        if field_name != IGNORE and not any(match(field_name, columns) for columns in known):
            cure = suggest(field_name, (column.key.removesuffix("_h") for column in step_columns()))
            reading.fault(Spot(str(file.path), "?"), f'column "{header}" cannot hold "{field_name}"; {cure}')
        elif header not in reading.mapped and field_name != IGNORE:
            reading.note(str(file.path), f'no table has the column "{header}", which is to hold "{field_name}"')


def _read_previous(plant: plant_pb2.Plant, path: Path, spot: Spot, reading: Reading) -> None:
    if reading.alone:
        reading.fault(spot, "an upload cannot point at other files; make one workbook of it with `floorwright convert`")
        return
    try:
        plant.previous.CopyFrom(read_earlier_plan(path, plant))
    except InvalidInput as error:
        reading.faults += error.faults


def _place_times(file: PlantFile, reading: Reading) -> None:
    plant, given = file.plant, reading.conventions
    if given.time_zone:
        plant.time_zone, reading.places["time_zone"] = given.time_zone, "--time-zone"
    reading.settle()
    if given.start_time:
        start_field = fields_of(plant.DESCRIPTOR)["start_time"]
        Values(reading, True).put(plant, start_field, given.start_time, None, Spot("--start-time", "start_time"))
    zone = reading.place_timestamps(plant.time_zone) if reading.timestamps or reading.instants else find_zone("")
    if reading.instants and not plant.HasField("start_time"):
        today = datetime.now(zone).replace(hour=0, minute=0, second=0, microsecond=0)
        actuals = (moment for spot, moment, _ in reading.instants if ".actual_" in spot.path)
        start = max([today, *(moment if moment.tzinfo else moment.replace(tzinfo=zone) for moment in actuals)])
        plant.start_time.FromDatetime(start)
        when = "today" if start == today else "at the latest actual time"
        message = f"it has dates and no start time, so the plan starts {when}, {start:%Y-%m-%d %H:%M %Z}"
        reading.note(str(file.path), f"{message}; set --start-time for another")
    reading.place_instants(plant.start_time.ToDatetime(UTC), zone)


def _further_faults(file: PlantFile, reading: Reading) -> list[Fault]:
    """What is wrong with the part of the plant that could be read."""
    try:
        build_plant(file.plant)
    except InvalidInput as error:
        # A step with no readable duration leaves its alternatives with none.
        spoiled = reading.spoiled | {path.replace(".duration_h", ".alternatives") for path in reading.spoiled}
        spoiled |= {re.sub(r"\.(pinned|start)$", ".start_h", path) for path in spoiled}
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
