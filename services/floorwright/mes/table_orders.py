"""Orders as a table, from a file or a query: a row for each order, or a row for each step."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date, time, timedelta
from decimal import Decimal
from functools import cache

from floorwright.files.cells import name_in, put_cell, spot_of
from floorwright.files.headers import Header, data_rows, find_header
from floorwright.files.quantities import Exact
from floorwright.files.reading import Reading, Spot
from floorwright.files.routings import fill_routings, lists_steps, step_columns
from floorwright.files.sheets import BLANKS, Row, Sheet, check_size
from floorwright.files.tabulation import Column, columns_of
from floorwright.files.values import Values, as_flag
from floorwright.mes.requests import Action, OrderRequest, action_for, check_count
from floorwright.model.errors import InvalidInput
from floorwright.v1.plant_pb2 import Plant
from floorwright.v1.production_pb2 import Order

_STATE = (Column("status", ["status", "state", "orderstatus"]), Column("cancelled", ["cancelled", "canceled"]))


def sheet_of(columns: Sequence[str], rows: Iterable[Sequence[object]], source: str) -> Sheet:
    """Rows count from 1, below the column names."""
    listed: list[Row] = [(0, list(columns))]
    for number, row in enumerate(rows, 1):
        check_size(source, number, len(row), number * len(row))
        if any(cells := [_text(value) for value in row]):
            listed.append((number, cells))
    return Sheet("orders", source, listed, Values(Reading(), point_is_usual=False))


def read_table_orders(sheets: Sequence[Sheet], source: str) -> list[OrderRequest]:
    """From the first sheet that holds orders."""
    for sheet in (sheet for sheet in sheets if sheet.rows):
        steps, orders = find_header(sheet, _step_columns()), find_header(sheet, _order_columns())
        if lists_steps(steps) and steps.has("order"):
            return _read(steps, _step_columns(), "order")
        if orders.has("id") and any(map(orders.has, ("product", "status", "cancelled"))):
            return _read(orders, _order_columns(), "id")
    cure = "a table needs the columns order and product, or order, step, station and duration"
    raise InvalidInput.at(source, f"no orders were found; {cure}")


@cache
def _step_columns() -> tuple[Column, ...]:
    return step_columns() + _STATE


@cache
def _order_columns() -> tuple[Column, ...]:
    return columns_of(Order.DESCRIPTOR) + _STATE


def _read(header: Header, columns: tuple[Column, ...], key: str) -> list[OrderRequest]:
    sheet, whole = header.sheet, header.sheet.values.reading
    groups: dict[str, list[Row]] = defaultdict(list)
    for row in data_rows(header, columns):
        name = name_in(sheet, row[0], header.headings[key], row[1])
        if not name and key == "order":  # some order would be planned without this step
            whole.fault(Spot(sheet.at(row[0]), "?"), "the order is missing; fill it in on every row")
        groups[name].append(row)
    whole.raise_any()
    check_count(len(groups), sheet.place)
    requests = []
    for name, rows in groups.items():
        request = OrderRequest(Order(id=name), sheet.at(rows[0][0]))
        request.reading.notes += whole.notes
        own = replace(header, sheet=replace(sheet, values=sheet.values.for_reading(request.reading)))
        with suppress(InvalidInput):  # past the most faults that are listed
            request.action = _action(own, rows)
            if request.action is Action.PUT:
                (_fill_steps if key == "order" else _fill_order)(request, own, rows)
        requests.append(request)
    return requests


def _action(header: Header, rows: list[Row]) -> Action:
    """An order is dropped only if all its rows say so: a state may well be that of one step."""
    status, flag = header.headings.get("status"), header.headings.get("cancelled")
    for number, cells in rows:
        try:
            is_cancelled = bool(flag and flag.cell(cells) and as_flag(flag.cell(cells)))
        except ValueError as error:
            header.sheet.values.reading.fault(Spot(header.sheet.at(number), "?"), f"cancelled: {error}")
            continue
        if not is_cancelled and not (status and action_for(status.cell(cells)) is Action.DROP):
            return Action.PUT
    return Action.DROP


def _fill_order(request: OrderRequest, header: Header, rows: list[Row]) -> None:
    number, cells = rows[0]
    if other := next((row for row in rows if row[1] != cells), None):
        message = f'order "{request.order.id}" is in row {number} too, with other values; send one'
        request.reading.fault(Spot(header.sheet.at(other[0]), "?"), message)
    for heading in header.headings.values():
        if heading.column.field and (cell := heading.cell(cells)):
            put_cell(header.sheet, request.order, heading, cell, spot_of(header.sheet, number, heading, ""))


def _fill_steps(request: OrderRequest, header: Header, rows: list[Row]) -> None:
    plant = Plant(stations=[{}])  # with a station listed none is made up, and the twin checks the names
    fill_routings(plant, header, rows)
    request.order, request.product = plant.orders[0], plant.products[0]


def _text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float | Decimal):
        return Exact(str(value).removesuffix(".0"))
    if isinstance(value, timedelta):
        return Exact(f"{value.total_seconds()} s")
    if isinstance(value, date | time):
        return Exact(value.isoformat())
    return (value.decode(errors="replace") if isinstance(value, bytes) else str(value)).strip(BLANKS)
