"""Tables with a row for each step, which say what is made and on which stations.

A steps table has the columns order, step, station and duration, and is a whole plant by itself. A routing table has
product in place of order.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, cached_property
from typing import Any

from floorwright.files.cells import name_in, note_lookalikes, put_cell, spot_of
from floorwright.files.fields import fields_of
from floorwright.files.headers import Header, Heading, as_number, data_rows
from floorwright.files.reading import Spot
from floorwright.files.sheets import Row
from floorwright.files.synonyms import names_for, names_for_id
from floorwright.files.tabulation import Column, columns_of
from floorwright.files.units import TIME, find_unit
from floorwright.v1 import plant_pb2, production_pb2

_STEP = production_pb2.Step.DESCRIPTOR
_ORDER = production_pb2.Order.DESCRIPTOR
_ALTERNATIVE = production_pb2.Alternative.DESCRIPTOR
_NAMING = ("order", "product", "step", "station", "sequence")


@cache
def step_columns() -> tuple[Column, ...]:
    """The columns that name things, then every other field of a step and of an order."""
    sequence = names_for("sequence")
    columns = {key: Column(key, [name for name in names_for_id(key) if name not in sequence]) for key in _NAMING}
    columns["sequence"] = Column("sequence", sequence)
    columns["unit"] = Column("unit", names_for("unit"))
    for column in (*columns_of(_STEP), *columns_of(_ORDER)):
        if column.key != "id":
            columns.setdefault(column.key, column)
    return tuple(columns.values())


def lists_steps(header: Header) -> bool:
    owned = header.has("order") or header.has("product", "station")
    return owned and header.has("duration_h") and any(map(header.has, ("step", "station", "sequence")))


def fill_routings(plant: plant_pb2.Plant, header: Header, rows: Sequence[Row] | None = None) -> None:
    rows = data_rows(header, step_columns()) if rows is None else rows  # first, as it completes the header
    _Routings(plant, header, rows).fill()


class _Routings:
    def __init__(self, plant: plant_pb2.Plant, header: Header, rows: Sequence[Row]) -> None:
        self._rows = rows
        self._plant = plant
        self._header = header
        self._sheet = header.sheet
        self._reading = header.sheet.values.reading
        self._owner = "order" if header.has("order") else "product"
        filling = [heading for heading in header.headings.values() if heading.column.field]
        self._of_step = [heading for heading in filling if heading.column in columns_of(_STEP)]
        self._of_order = [heading for heading in filling if heading not in self._of_step]
        duration = header.headings["duration_h"]
        self._units = header.headings.get("unit") if duration.unit is None else None
        self._stations = {station.id for station in plant.stations}
        self._makes_stations = not plant.stations
        self._products = {product.id: number for number, product in enumerate(plant.products)}
        self._orders = {order.id: number for number, order in enumerate(plant.orders) if not order.product}
        self._routes: dict[str, list[list[str]]] = {}

    def fill(self) -> None:
        groups: dict[str, list[Row]] = defaultdict(list)
        for row in self._rows:
            if name := self._name(self._owner, row):
                groups[name].append(row)
            else:
                self._fault(row, f"the {self._owner} is missing; fill it in on every row")
        if not self._rows:
            self._fault(self._header.row, "the table has a header and no steps; add a row for each")
        for name, group in groups.items():
            product = self._add_order(name, group, groups) if self._owner == "order" else name
            if product is not None:
                self._add_route(product, group)
        note_lookalikes(self._sheet, "stations", self._stations)
        note_lookalikes(self._sheet, f"{self._owner}s", set(groups))

    def _add_order(self, name: str, rows: list[Row], groups: dict[str, list[Row]]) -> str | None:
        """Returns the product to give the rows' route to; None if an earlier order has given it the same."""
        number = self._orders.get(name, len(self._plant.orders))
        order = self._plant.orders[number] if name in self._orders else self._plant.orders.add(id=name)
        path = f"orders[{number}]"
        self._reading.places.setdefault(path, self._sheet.at(rows[0][0]))
        for heading in self._of_order:
            if row := self._agreed(heading, rows, f'order "{name}"'):
                self._put(order, heading, row, path)
        named = self._header.headings.get("product")
        product = self._name("product", row) if named and (row := self._agreed(named, rows, f'order "{name}"')) else ""
        if product and (product == name or product not in groups):
            of_route = [*self._of_step, *filter(None, map(self._header.headings.get, (*_NAMING[2:], "unit")))]
            route = [[heading.cell(cells) for heading in of_route] for _, cells in rows]
            is_new = product not in self._routes and not self._has_route(product)
            if is_new or self._routes.get(product) == route:
                self._routes[product], order.product = route, product
                return product if is_new else None
        order.product = name
        return name

    def _has_route(self, product: str) -> bool:
        return product in self._products and bool(self._plant.products[self._products[product]].route)

    def _add_route(self, name: str, rows: list[Row]) -> None:
        if self._has_route(name):
            self._fault(rows[0], f'product "{name}" has a route already; remove one of the two')
            return
        if name not in self._products:
            self._products[name] = len(self._plant.products)
            self._plant.products.add(id=name)
        number = self._products[name]
        self._reading.places.setdefault(f"products[{number}]", self._sheet.at(rows[0][0]))
        route = self._plant.products[number].route
        for position, (step_id, group) in enumerate(self._steps(name, rows)):
            self._fill_step(route.add(id=step_id), group, f"products[{number}].route[{position}]")

    def _steps(self, owner: str, rows: list[Row]) -> list[tuple[str, list[Row]]]:
        """In the order of their numbers if all have one, else as listed. Rows of one step are its alternatives."""
        ranked_by = "sequence" if self._header.has("sequence") else "step"
        marks = [self._name(ranked_by, row) for row in rows]
        if ranked_by == "sequence" or all(mark.isdecimal() for mark in marks):
            ranks = [int(mark) if mark.isdecimal() and len(mark) < 20 else as_number(mark) for mark in marks]
            if None in ranks:
                self._fault(rows[ranks.index(None)], "the step's place in the sequence is not a number")
            else:
                order = sorted(range(len(rows)), key=lambda index: ranks[index] or 0)
                rows, marks = [rows[index] for index in order], [marks[index] for index in order]
        steps: dict[str, list[Row]] = {}
        last, last_mark = "", None
        for row, mark in zip(rows, marks, strict=True):
            if mark and mark == last_mark:
                steps[last].append(row)
                continue
            name = self._name("step", row) if ranked_by == "sequence" else mark
            last, last_mark = name or mark or str(len(steps) + 1), mark
            if last in steps and ranked_by == "sequence":
                last = f"{last} {mark}"
            if last in steps:
                cure = "give it another name, or put the rows together if they are alternatives"
                self._fault(row, f'step "{last}" of "{owner}" is in row {steps[last][0][0]} too; {cure}')
            steps[last] = [row]
        return list(steps.items())

    def _fill_step(self, step: production_pb2.Step, rows: list[Row], path: str) -> None:
        sheet, places = self._sheet, self._reading.places
        places[path] = sheet.at(rows[0][0])
        if len(rows) == 1 and (station := self._name("station", rows[0])) in self._stations:  # nearly all steps
            step.alternatives.add(station=station)
            for heading in self._of_step:
                if heading.cell(rows[0][1]):
                    self._put(step, heading, rows[0], path)
            return
        own = [h for h in self._of_step if h.column.key in fields_of(_ALTERNATIVE)] if len(rows) > 1 else []
        if own:
            message = "rows of the same step are read as alternatives, of which one is chosen"
            self._reading.note(sheet.at(rows[1][0]), message, once="alternatives")
        for heading in self._of_step:
            if heading not in own and (row := self._agreed(heading, rows, f'step "{step.id}"')):
                self._put(step, heading, row, path)
        for row in rows:
            stations = self._stations_in(row)
            if not stations and (own or (self._makes_stations and not step.capability)):
                self._fault(row, "the station is missing; say where the step is done", path)
            for station in stations:
                alternative = step.alternatives.add(station=station)
                if own:
                    at = f"{path}.alternatives[{len(step.alternatives) - 1}]"
                    places[at] = sheet.at(row[0])
                    for heading in (heading for heading in own if heading.cell(row[1])):
                        column = replace(heading.column, field=fields_of(_ALTERNATIVE)[heading.column.key])
                        self._put(alternative, replace(heading, column=column), row, at)

    def _put(self, message: Any, heading: Heading, row: Row, path: str) -> None:
        """A row may give its duration's unit in a column of its own. One such as "pcs" is not about time."""
        if self._units and heading.column.key == "duration_h":
            heading = replace(heading, unit=find_unit(self._units.cell(row[1])[:20], TIME) or heading.unit)
        put_cell(self._sheet, message, heading, heading.cell(row[1]), spot_of(self._sheet, row[0], heading, path))

    @cached_property
    def _alone(self) -> set[str]:
        """What the station column holds."""
        return {self._name("station", row) for row in self._rows}

    def _stations_in(self, row: Row) -> list[str]:
        cell = self._name("station", row)
        names = [cell] if cell else []
        if cell not in self._stations and re.search("[,;|]", cell):
            parts = [part.strip() for part in re.split("[,;|]", cell) if part.strip()]
            if "," not in cell or not self._makes_stations or all(part in self._alone for part in parts):
                names = parts
            else:
                self._reading.note(self._sheet.at(row[0]), f'"{cell}" is read as one station; put | between several')
        for name in names:
            if self._makes_stations and name not in self._stations:
                self._reading.places[f"stations[{len(self._plant.stations)}]"] = self._sheet.at(row[0])
                self._plant.stations.add(id=name)
                self._stations.add(name)
        return names

    def _agreed(self, heading: Heading, rows: list[Row], what: str) -> Row | None:
        """The first row that has a value in the column. The others must have the same, or none."""
        first, before = None, ""
        for row in rows:
            if not (cell := heading.cell(row[1])):
                continue
            if first is None:
                first, before = row, cell
            elif cell != before:
                self._fault(row, f'{what} has "{cell}" under "{heading.text}" here, but "{before}" in row {first[0]}')
                break
        return first

    def _name(self, key: str, row: Row) -> str:
        return name_in(self._sheet, row[0], self._header.headings.get(key), row[1])

    def _fault(self, row: Row, message: str, path: str = "?") -> None:
        self._reading.fault(Spot(self._sheet.at(row[0]), path), message)
