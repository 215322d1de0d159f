"""Reads a schedule that was exported as CSV, JSON or a workbook, and perhaps edited since."""

from dataclasses import replace
from datetime import UTC, datetime, tzinfo
from functools import cache, partial
from pathlib import Path
from typing import Any

from floorwright.files.cells import put_cell, spot_of
from floorwright.files.dates import DATE_ORDERS, find_zone, parse_date
from floorwright.files.exports import Dating
from floorwright.files.forms import TABLE_SUFFIXES, fill_from_document, parse_document
from floorwright.files.headers import Header, Heading, data_rows, find_header
from floorwright.files.reading import Reading, Spot
from floorwright.files.sheets import Sheet, read_sheets
from floorwright.files.synonyms import names_for, names_for_id
from floorwright.files.tabulation import Column, columns_of
from floorwright.files.text import read_text
from floorwright.files.tree import Entries, Node
from floorwright.files.units import HOURS
from floorwright.model.errors import InvalidInput
from floorwright.v1 import plant_pb2, schedule_pb2

_DATED = {"start_time": "start_h", "end_time": "end_h"}
_LOST_SECONDS = 60
"""A spreadsheet drops the seconds of a date when it saves CSV."""


def read_schedule_file(path: Path, plant: plant_pb2.Plant) -> tuple[schedule_pb2.Schedule, dict[str, str]]:
    """The schedule, and the place of each of its steps by its path."""
    schedule, reading, dating = schedule_pb2.Schedule(), Reading(), Dating.of(plant)
    if path.suffix.lower() in TABLE_SUFFIXES:
        _fill_from_table(schedule, _find_table(path, read_sheets(path, reading)), dating)
    else:
        root = parse_document(read_text(path), path)
        root = _innermost(root)
        if isinstance(root.value, Entries) and all(key.value != "steps" for key, _ in root.value):
            raise InvalidInput.at(str(path), "no schedule was found; `floorwright schedule --output FILE` writes one")
        fill_from_document(schedule, _undated(root), str(path), reading)
    reading.settle()
    reading.place_instants(dating.start if dating else None, dating.zone if dating else find_zone(""))
    reading.raise_any()
    reading.tell()
    return schedule, reading.places


def _innermost(node: Node) -> Node:
    """A schedule may stand alone, in a result, or in the result that is part of a whole plan."""
    entries = node.value if isinstance(node.value, Entries) else Entries()
    return next((_innermost(value) for key, value in entries if key.value == "schedule"), node)


@cache
def _columns() -> tuple[Column, ...]:
    """As exported, where `order` is the load and `parent_order` its order."""
    own = {column.key: column for column in columns_of(schedule_pb2.ScheduledStep.DESCRIPTOR)}
    own["load"] = replace(own["load"], names=["load", *names_for_id("order")])
    own["order"] = replace(own["order"], key="parent_order", names=[])
    for key, hours in _DATED.items():
        stem = hours.removesuffix("_h")
        own[hours] = replace(own[hours], names=names_for(stem))
        own[key] = Column(key, [f"{stem}date", f"{stem}datetime"])
    return tuple(own.values())


def _find_table(path: Path, sheets: list[Sheet]) -> Header:
    headers = [find_header(sheet, _columns()) for sheet in sheets if sheet.rows]
    for header in headers:
        has_times = all(header.has(key) or header.has(hours) for key, hours in _DATED.items())
        if header.has("load", "step", "station") and has_times:
            return header
    raise InvalidInput.at(str(path), "no schedule was found; it needs the columns order, step, station, start and end")


def _fill_from_table(schedule: schedule_pb2.Schedule, header: Header, dating: Dating | None) -> None:
    sheet, reading = header.sheet, header.sheet.values.reading
    if sheet.values.point_is_usual:  # as exported, whatever the plant's own tables need
        reading.conventions = replace(reading.conventions, decimal=None)
    rows = data_rows(header, _columns())
    by_key = {column.key: column for column in _columns()}
    headings = {key: replace(h, unit=h.unit or HOURS) if _is_time(h) else h for key, h in header.headings.items()}
    for number, cells in rows:
        path, step = f"steps[{len(schedule.steps)}]", schedule.steps.add()
        reading.places[path] = sheet.at(number)
        given = {key: heading for key, heading in headings.items() if heading.cell(cells)}
        for key, hours in _DATED.items():
            if key in given and hours not in given:
                given[hours] = replace(given.pop(key), column=by_key[hours])
            elif hours not in given:
                reading.fault(Spot(sheet.at(number), path), f"the {hours[:-2]} is missing; give hours or a date")
        for key, heading in given.items():
            spot = spot_of(sheet, number, heading, path)
            if key not in _DATED:
                put_cell(sheet, step, heading, heading.cell(cells), spot)
            elif dating:
                compare = partial(_compare, reading, spot, step, key, dating)
                if either := _either_way(heading.cell(cells)):  # the hours tell which is meant
                    compare(*either)
                else:
                    sheet.values.date(heading.cell(cells), spot, compare)


def _either_way(text: str) -> list[datetime]:
    try:
        return [parse_date(text[:100], order) for order in DATE_ORDERS]
    except ValueError:
        return []


def _is_time(heading: Heading) -> bool:
    return bool(heading.column.field and heading.column.field.is_time and heading.column.field.unit is HOURS)


def _compare(
    reading: Reading, spot: Spot, step: schedule_pb2.ScheduledStep, key: str, dating: Dating, *moments: datetime
) -> None:
    """Nothing tells which of the two columns was edited, so they must agree."""

    def compare() -> None:
        by_hours = dating.at(getattr(step, _DATED[key]) * 3600) or dating.start
        gaps = (_local(moment, dating.zone) - _local(by_hours, dating.zone) for moment in moments)
        if min(map(abs, gaps)).total_seconds() >= _LOST_SECONDS:
            cure = "empty the one of the two cells that you did not change"
            reading.fault(spot, f"the hours in this row come to {by_hours:%Y-%m-%d %H:%M}, not to this date; {cure}")

    reading.undecided.append(partial(reading.undecided.append, compare))  # after every number is decided


def _local(moment: datetime, zone: tzinfo) -> datetime:
    return (moment.astimezone(zone) if moment.tzinfo else moment).replace(tzinfo=UTC)


def _undated(node: Node) -> Node:
    """Without the dates that an export puts beside the hours."""
    if isinstance(node.value, Entries):
        kept = ((key, _undated(value)) for key, value in node.value if not str(key.value).endswith("_time"))
        return Node(Entries(kept), node.line)
    items: Any = node.value
    return Node([_undated(item) for item in items], node.line) if isinstance(items, list) else node
