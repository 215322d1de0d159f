"""Fills a plant from sheets: tells what each holds, by its name or its header, and reads it."""

import difflib
import itertools
import operator
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from floorwright.files.cells import name_in, note_lookalikes, put_cell, spot_of
from floorwright.files.fields import join
from floorwright.files.headers import MAX_TITLE_ROWS, Header, data_rows, find_header
from floorwright.files.headings import match, misspelt
from floorwright.files.matrix import Matrix, fill_flows, find_matrix
from floorwright.files.order_book.columns import find_orders, find_steps, has_time, lists_steps, step_columns
from floorwright.files.order_book.filling import fill_order_book
from floorwright.files.reading import Reading, Spot
from floorwright.files.sheets import Row, Sheet
from floorwright.files.synonyms import names_for
from floorwright.files.tabulation import TableKind, entry_keys, tables_named, tables_of
from floorwright.files.units import fold, words_of
from floorwright.model.validation import suggest
from floorwright.v1 import plant_pb2

_ROOT = plant_pb2.Plant.DESCRIPTOR
_SETTINGS, _LISTS, _COMPONENTS, _BOOK, _FLOWS = 0, 1, 1.2, 1.5, 100
"""Turns: a table is read after those whose entries it refers to."""
_KEY_TITLES = ("key", "setting", "field")
_STEP_KEYS = ("order", "step", "station", "duration_h")


@dataclass(frozen=True)
class _Task:
    turn: float
    run: Callable[[], None]


def fill_plant(plant: plant_pb2.Plant, sheets: Sequence[Sheet], reading: Reading, all_needed: bool = False) -> None:
    """A sheet that holds no table is passed over with a note, unless it is the only one or `all_needed`."""
    tables = _Tables(plant, reading)
    tasks = [(sheet, tables.recognise(sheet)) for sheet in sheets if sheet.rows]
    for sheet in sheets:
        if not sheet.rows and (tables_named(_ROOT, sheet.name) or fold(sheet.name) == "plant"):
            reading.fault(Spot(sheet.place, "?"), "it is empty, as a failed export leaves it; fill or remove it")
    for task in sorted((task for _, task in tasks if task), key=lambda task: task.turn):
        task.run()
    others = [sheet for sheet, task in tasks if task is None]
    for sheet in others:
        if all_needed or len(others) == len(tasks) or _step_keys_found(sheet) >= 3 + any(map(is_settings, sheets)):
            reading.fault(Spot(sheet.place, "?"), _why_not(sheet))
        else:
            reading.note(sheet.place, "it holds no table of a plant, so it is not read")


def is_settings(sheet: Sheet) -> bool:
    """Whether it is the sheet of keys and values, and not a table that happens to be called "plant"."""
    if fold(sheet.name) not in names_for("plant") or not sheet.rows or lists_steps(find_steps(sheet)):
        return False
    root = tables_of(_ROOT)[0]
    return any(fold(key) in _KEY_TITLES or match(key, root.columns) for _, key, _ in _settings(sheet)[:100])


def read_conventions(sheet: Sheet, reading: Reading) -> None:
    for number, key, value in _settings(sheet):
        if words_of(key)[:1] == ("reading",) and value:
            entry = re.fullmatch(r"reading\W(columns|states)\W(.+)", key, re.IGNORECASE)
            name = f"{entry[1].lower()}.{entry[2]}" if entry else "_".join(words_of(key)[1:])
            reading.set_convention(sheet.at(number), name, value)


class _Tables:
    def __init__(self, plant: plant_pb2.Plant, reading: Reading) -> None:
        self._plant = plant
        self._reading = reading
        self._listed: set[TableKind] = set()
        self._has_settings = False
        self._positions: dict[str, dict[str, int]] = {}
        self._orders: list[Header] = []
        self._steps: list[Header] = []

    def recognise(self, sheet: Sheet) -> _Task | None:
        if is_settings(sheet):
            self._has_settings = True
            read_conventions(sheet, self._reading)
            return _Task(_SETTINGS, partial(self._fill_settings, sheet))
        named = [(kind, find_header(sheet, kind.links + kind.columns)) for kind in tables_named(_ROOT, sheet.name)]
        named = [(kind, header) for kind, header in named if header.has(*(link.key for link in kind.links))] or named
        kind, header = max(named, key=lambda pair: len(pair[1].headings), default=(None, None))
        if kind and header and header.is_exact:
            return self._list_task(kind, header)
        if lists_steps(steps := find_steps(sheet)):
            self._steps.append(steps)
            return _Task(_BOOK, self._fill_book)
        flows = tables_named(_ROOT, "flows")[0]
        if (listed := find_header(sheet, flows.columns)).has("origin", "destination") and kind in (None, flows):
            return self._list_task(flows, listed)
        if kind in (None, flows) and (matrix := find_matrix(sheet, expected=kind is flows)):
            return _Task(_FLOWS, partial(self._fill_matrix, matrix))
        if kind and header and header.headings and _step_keys_found(sheet) < 3 + len(kind.links):
            is_book = kind.path == "orders" and find_orders(sheet).has("order")
            return self._orders_task(sheet) if is_book else self._list_task(kind, header)
        return self._by_header(sheet) or self._by_near_name(sheet, kind)

    def _by_header(self, sheet: Sheet) -> _Task | None:
        """For a sheet whose name says nothing: a header that names the thing, and mostly that thing's fields."""
        if _step_keys_found(sheet) >= 3:
            return None
        fits = []
        for kind in tables_of(_ROOT)[1:]:
            header = find_header(sheet, kind.links + kind.columns)
            named = header.has("id") and any(map(fold(header.headings["id"].text).startswith, names_for(kind.thing)))
            needs = ["product"] if kind.path == "orders" else [link.key for link in kind.links]
            least = 2 if needs else max(2, len(header.row[1]) / 2)
            if named and header.has(*needs) and len(header.headings) >= least:
                fits.append((kind, header))
        best = max(fits, key=lambda fit: len(fit[1].headings), default=None)
        if (best and best[0].path == "orders") or (not best and _lists_orders(sheet)):
            return self._orders_task(sheet)
        return self._list_task(*best) if best else None

    def _orders_task(self, sheet: Sheet) -> _Task:
        self._listed.add(tables_named(_ROOT, "orders")[0])
        self._orders.append(find_orders(sheet))
        return _Task(_BOOK, self._fill_book)

    def _fill_book(self) -> None:
        """All of its tables at once, on the turn of the first."""
        if self._orders or self._steps:
            fill_order_book(self._plant, self._orders, self._steps, self._reading)
            self._orders, self._steps = [], []
            self._positions.clear()

    def _by_near_name(self, sheet: Sheet, kind: TableKind | None) -> _Task | None:
        names = {table.path.rpartition(".")[2]: table for table in tables_of(_ROOT)[:0:-1]}  # the outermost wins
        near = difflib.get_close_matches(sheet.name.casefold().rpartition(".")[2], names, n=1, cutoff=0.8)
        if kind and _step_keys_found(sheet) < 3:
            message = f"no row names its columns; add a header with {', '.join(c.key for c in kind.columns[:4])}"
        elif not kind and near and find_header(sheet, names[near[0]].columns).headings:
            message = f'table "{sheet.name}" is unknown; did you mean "{near[0]}"?'
        else:
            return None
        return _Task(_SETTINGS, partial(self._reading.fault, Spot(sheet.place, "?"), message))

    def _list_task(self, kind: TableKind, header: Header) -> _Task:
        self._listed.add(kind)
        turns = {"flows": _FLOWS, "products.components": _COMPONENTS}
        turn = turns.get(kind.path, _LISTS + len(kind.lineage))
        return _Task(turn, partial(self._fill_list, kind, header))

    def _fill_settings(self, sheet: Sheet) -> None:
        columns = tables_of(_ROOT)[0].columns
        begun = False
        for number, key, value in _settings(sheet):
            heading = match(key, columns)
            spot = Spot(f"{sheet.at(number)}: {key}", heading.column.key if heading else "?")
            if heading and spot.path in self._reading.places:
                self._reading.fault(spot, "it is given twice; remove one")
            elif heading and value:
                self._reading.places[spot.path] = sheet.at(number)
                put_cell(sheet, self._plant, heading, value, spot)
            elif heading or key[:1] == "#" or words_of(key)[:1] == ("reading",) or fold(key) in _KEY_TITLES:
                pass
            elif value and (begun or misspelt(key, columns)):
                cure = suggest(key, (column.key for column in columns))
                self._reading.fault(Spot(sheet.at(number), "?"), f'key "{key}" is unknown; {cure}')
            begun = begun or bool(heading) or fold(key) in _KEY_TITLES

    def _fill_list(self, kind: TableKind, header: Header) -> None:
        sheet = header.sheet
        rows = data_rows(header, kind.links + kind.columns)
        needed = [link.key for link in kind.links] + ["loads_per_h"] * (kind.path == "flows" and not header.is_exact)
        if missing := [key for key in needed if not header.has(key)]:
            self._reading.fault(Spot(sheet.at(header.row[0]), "?"), f'the table needs a column "{missing[0]}"; add it')
            return
        assert kind.holder
        headings = [heading for heading in header.headings.values() if heading.column.field]
        for number, cells in rows:
            if not (found := self._parent(kind, header, (number, cells))):
                continue
            entries = kind.entries(found[0])
            path = f"{join(found[1], kind.holder.key)}[{len(entries)}]"
            self._reading.places[path] = sheet.at(number)
            entry = entries.add()
            if "loads_per_h" in needed and not header.headings["loads_per_h"].cell(cells):
                self._reading.fault(Spot(sheet.at(number), path), "the flow has no figure; give one, or 0")
            for heading in headings:
                if cell := heading.cell(cells):
                    put_cell(sheet, entry, heading, cell, spot_of(sheet, number, heading, path))
        if kind.path == "flows" and not (self._has_settings and header.is_exact):
            self._imply_stations(sheet, [end for flow in self._plant.flows for end in (flow.origin, flow.destination)])

    def _parent(self, kind: TableKind, header: Header, row: Row) -> tuple[Any, str] | None:
        """The entry that a row belongs to, and its path. One that no table lists comes into being by being named."""
        message, path, sheet = self._plant, "", header.sheet
        for table, link in zip(kind.lineage, kind.links, strict=True):
            assert table.holder
            entries, path = table.entries(message), join(path, table.holder.key)
            if path not in self._positions:
                self._positions[path] = {key: position for position, key in enumerate(entry_keys(entries))}
            positions = self._positions[path]
            name = name_in(sheet, row[0], header.headings[link.key], row[1])
            is_open = table not in self._listed and path not in self._reading.places
            if name and name not in positions and is_open and "id" in table.message_type.fields_by_name:
                positions[name] = len(entries)
                self._reading.places[f"{path}[{len(entries)}]"] = sheet.at(row[0])
                entries.add(id=name)
            if name not in positions:
                fault = f'{table.thing} "{name}" is unknown' if name else f"the {table.thing} is missing"
                self._reading.fault(Spot(sheet.at(row[0]), "?"), f"{fault}; {suggest(name, positions)}")
                return None
            message, path = entries[positions[name]], f"{path}[{positions[name]}]"
        return message, path

    def _fill_matrix(self, matrix: Matrix) -> None:
        fill_flows(self._plant, matrix)
        self._imply_stations(matrix.sheet, matrix.stations)

    def _imply_stations(self, sheet: Sheet, names: Sequence[str]) -> None:
        if not self._plant.stations:
            self._reading.places["stations"] = sheet.place
            for name in filter(None, dict.fromkeys(names)):
                self._plant.stations.add(id=name)
            note_lookalikes(sheet, "stations", set(names))


def _settings(sheet: Sheet) -> list[tuple[int, str, str]]:
    """Each row's number, key and value. Cells further right are remarks."""
    for position, (_, titles) in enumerate(sheet.rows[:MAX_TITLE_ROWS]):
        folded = [fold(title[:20]) for title in titles]
        if "value" in folded and (label := next(filter(folded.__contains__, _KEY_TITLES), None)):
            key, value = folded.index(label), folded.index("value")
            padded = ((number, cells + [""] * len(titles)) for number, cells in sheet.rows[position:])
            return [(number, cells[key][:100], cells[value]) for number, cells in padded if cells[key] or cells[value]]
    trimmed = ((number, [*itertools.dropwhile(operator.not_, cells), ""]) for number, cells in sheet.rows)
    return [(number, cells[0][:100], cells[1]) for number, cells in trimmed]


def _lists_orders(sheet: Sheet) -> bool:
    orders, steps = find_orders(sheet), find_steps(sheet)
    is_named = orders.has("order") and (steps.has("order") or bool(orders.system))
    has_facts = any(map(orders.has, ("product", "quantity", "due_h")))
    return is_named and has_facts and not (steps.has("step") or steps.has("station"))


def _has(header: Header, key: str) -> bool:
    return has_time(header) if key == "duration_h" else header.has(key) or (key == "step" and header.has("sequence"))


def _step_keys_found(sheet: Sheet) -> int:
    header = find_steps(sheet)
    if header.has("order", "step", "station") and "start" in header.row[1]:
        return 0
    return sum(_has(header, key) for key in _STEP_KEYS)


def _why_not(sheet: Sheet) -> str:
    header = find_steps(sheet)
    if sum(_has(header, key) for key in _STEP_KEYS) < 2:
        return (
            "no table was found; a header with order, step, station and duration makes one to schedule, "
            "and one with from, to and loads per h, or a matrix, makes a from-to table; "
            'name a column that has another header with --column "HEADER=order" (reading.columns)'
        )
    used = {heading.index for heading in header.headings.values()}
    spare = [text for index, text in enumerate(header.row[1]) if text and index not in used]
    missing = next(column for column in step_columns() if column.key in _STEP_KEYS and not _has(header, column.key))
    near = next((text for text in spare if misspelt(text, [missing])), None)
    name = missing.key.removesuffix("_h")
    cure = f'add it, or say which it is with --column "HEADER={name}" (reading.columns)'
    cure = f'column "{near}" is unknown; did you mean "{missing.key}"?' if near else cure
    return f'the header in row {header.row[0]} has no column "{missing.key}"; {cure}'
