"""Reads a schedule that was exported as CSV, JSON or a workbook, and perhaps edited since."""

from dataclasses import replace
from datetime import UTC, datetime, tzinfo
from functools import cache, partial
from pathlib import Path
from typing import Any

from floorwright.files.cells import name_in, put_cell, spot_of
from floorwright.files.dates import DATE_ORDERS, find_zone, parse_date
from floorwright.files.exports import Dating
from floorwright.files.forms import TABLE_SUFFIXES, fill_from_document, parse_document
from floorwright.files.headers import Header, data_rows, find_header
from floorwright.files.headings import Heading
from floorwright.files.reading import Reading, Spot
from floorwright.files.sheets import Sheet, read_sheets
from floorwright.files.synonyms import names_for, names_for_id
from floorwright.files.tabulation import Column, columns_of
from floorwright.files.text import read_text
from floorwright.files.tree import Entries, Node
from floorwright.files.units import HOURS
from floorwright.model.errors import InvalidInput
from floorwright.model.routes import MAIN
from floorwright.v1 import plant_pb2, schedule_pb2

_DATED = {f"{stem}_time": f"{stem}_h" for stem in ("start", "end", "pickup", "leave", "setup_start", "delivery")}
_OF_THE_ORDER = ("order_due", "order_finish", "order_slack", "order_due_time", "order_finish_time")
"""An export has these too. They follow from the rest."""
_NEEDED = ("start_time", "end_time")
_LOST_SECONDS = 60
"""A spreadsheet drops the seconds of a date when it saves CSV."""


def read_schedule_file(path: Path, plant: plant_pb2.Plant) -> tuple[schedule_pb2.Schedule, dict[str, str]]:
    """The schedule, and the place of each of its steps by its path."""
    return _read(path, plant, by_dates=False)


def read_earlier_plan(path: Path, plant: plant_pb2.Plant) -> schedule_pb2.Schedule:
    """Its hours count from an earlier start, so its dates are read if it has any and the plant has a start time."""
    schedule, _ = _read(path, plant, by_dates=plant.HasField("start_time"))
    if not schedule.steps:
        raise InvalidInput.at(str(path), "the plan has no steps")
    return schedule


def _read(path: Path, plant: plant_pb2.Plant, by_dates: bool) -> tuple[schedule_pb2.Schedule, dict[str, str]]:
    schedule, reading, dating = schedule_pb2.Schedule(), Reading(), Dating.of(plant)
    reading.conventions = replace(reading.conventions, columns=())  # they are for the plant's own tables
    if path.suffix.lower() in TABLE_SUFFIXES:
        header = _find_table(path, read_sheets(path, reading))
        _fill_from_table(schedule, header, dating, by_dates)
        has_dates = header.has("start_time")
    else:
        text = read_text(path)
        root, has_dates = _innermost(parse_document(text, path)), "start_time" in text
        if isinstance(root.value, Entries) and all(key.value != "steps" for key, _ in root.value):
            raise InvalidInput.at(str(path), "no schedule was found; `floorwright schedule --output FILE` writes one")
        fill_from_document(schedule, _one_of_each(root, by_dates), str(path), reading)
    if by_dates and not has_dates:
        reading.note(str(path), "it has no dates, so its hours count from the start of this plan")
    reading.settle()
    reading.place_instants(dating.start if dating else None, dating.zone if dating else find_zone(""))
    reading.raise_any()
    reading.tell()
    for order in plant.orders:  # a table names every order's route, and a schedule only those that were chosen
        if schedule.routes.get(order.id) == (order.route or MAIN):
            del schedule.routes[order.id]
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
    own |= {key: Column(key, []) for key in ("route", *_OF_THE_ORDER)}
    return tuple(own.values())


def _find_table(path: Path, sheets: list[Sheet]) -> Header:
    headers = [find_header(sheet, _columns()) for sheet in sheets if sheet.rows]
    for header in headers:
        has_times = all(header.has(key) or header.has(_DATED[key]) for key in _NEEDED)
        if header.has("load", "step", "station") and has_times:
            return header
    raise InvalidInput.at(str(path), "no schedule was found; it needs the columns order, step, station, start and end")


def _fill_from_table(schedule: schedule_pb2.Schedule, header: Header, dating: Dating | None, by_dates: bool) -> None:
    sheet, reading = header.sheet, header.sheet.values.reading
    if sheet.values.point_is_usual:  # as exported, whatever the plant's own tables need
        reading.conventions = replace(reading.conventions, decimal=None)
    rows = data_rows(header, _columns())
    by_key = {column.key: column for column in _columns()}
    headings = {key: replace(h, unit=h.unit or HOURS) if _is_time(h) else h for key, h in header.headings.items()}
    for number, cells in rows:
        path, step = f"steps[{len(schedule.steps)}]", schedule.steps.add()
        reading.places[path] = sheet.at(number)
        given = {key: heading for key, heading in headings.items() if heading.cell(cells) and key not in _OF_THE_ORDER}
        if route := given.pop("route", None):
            order = given.get("parent_order") or given.get("load")
            schedule.routes[name_in(sheet, number, order, cells)] = name_in(sheet, number, route, cells)
        for key, hours in _DATED.items():
            if key in given and (by_dates or hours not in given):
                given[hours] = replace(given.pop(key), column=by_key[hours])
            elif hours not in given and key in _NEEDED:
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


def _one_of_each(node: Node, by_dates: bool) -> Node:
    """With either the hours, or the dates that an export puts beside them."""
    if isinstance(node.value, Entries):
        dates = {_DATED.get(str(key.value)): value for key, value in node.value if by_dates and value.value}
        kept = (pair for pair in node.value if not str(pair[0].value).endswith("_time"))
        pairs = ((key, dates.get(str(key.value)) or _one_of_each(value, by_dates)) for key, value in kept)
        entries, listed = Entries(pairs), {key.value for key, _ in node.value}
        entries += ((Node(key, value.line), value) for key, value in dates.items() if key and key not in listed)
        return Node(entries, node.line)
    items: Any = node.value
    return Node([_one_of_each(item, by_dates) for item in items], node.line) if isinstance(items, list) else node
