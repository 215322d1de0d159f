"""Orders as a table, from a file or a query: a row for each order, or a row for each step."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date, time, timedelta
from decimal import Decimal

from floorwright.files.order_book.book import Book
from floorwright.files.order_book.columns import find_orders, find_steps, lists_steps
from floorwright.files.order_book.entries import Entry
from floorwright.files.quantities import Exact
from floorwright.files.reading import Reading
from floorwright.files.sheets import BLANKS, Row, Sheet, check_size
from floorwright.files.values import Values
from floorwright.mes.requests import Action, OrderRequest, Setting, check_count, complete
from floorwright.model.errors import InvalidInput
from floorwright.v1.plant_pb2 import Plant
from floorwright.v1.production_pb2 import Order, Product

_ORDER_FACTS = ("product", "quantity", "due_h", "status", "order_status", "cancelled")


def sheet_of(columns: Sequence[str], rows: Iterable[Sequence[object]], source: str) -> Sheet:
    """Rows count from 1, below the column names."""
    listed: list[Row] = [(0, list(columns))]
    for number, row in enumerate(rows, 1):
        check_size(source, number, len(row), number * len(row))
        if any(cells := [_text(value) for value in row]):
            listed.append((number, cells))
    return Sheet("orders", source, listed, Values(Reading(), point_is_usual=False))


def read_table_orders(sheets: Sequence[Sheet], source: str, setting: Setting) -> list[OrderRequest]:
    """From every sheet that holds orders or their steps."""
    plant, orders, steps, others = setting.plant, [], [], []
    for sheet in (sheet for sheet in sheets if sheet.rows):
        if lists_steps(header := find_steps(sheet)) and header.has("order"):
            steps.append(header)
        elif (header := find_orders(sheet)).has("order") and any(map(header.has, _ORDER_FACTS)):
            orders.append(header)
        else:
            others.append(sheet)
    if not orders and not steps:
        cure = "a table needs the columns order and product, or order, step, station and duration"
        raise InvalidInput.at(source, f"no orders were found; {cure}")
    whole, readings = (orders or steps)[0].sheet.values.reading, defaultdict[str, Reading](Reading)
    for sheet in others:
        whole.note(sheet.place, "it holds no orders, so it is not read")

    def reading_of(name: str) -> Reading:
        check_count(len(readings) + (name not in readings), source)
        return readings[name]

    book = Book(plant, orders, steps, reading_of)
    whole.raise_any()
    requests = [_request(book, entry, plant) for entry in book.entries.values()]
    book.tell()
    for request in requests:
        request.reading.notes[:0] = whole.notes
    return complete(requests, setting, with_priority=True)


def _request(book: Book, entry: Entry, plant: Plant) -> OrderRequest:
    first = entry.jobs[-1]
    request = OrderRequest(Order(id=entry.name), first.sheet.at(first.rows[0][0]), reading=first.reading)
    if not entry.is_open:
        request.action = Action.DROP
        return request
    order, product = request.order, Product() if entry.job else None
    with suppress(InvalidInput):  # past the most faults that are listed
        book.write(entry, order, "", product, "product")
    if entry.head and entry.head.reading is not request.reading:  # one row, for several orders
        request.reading.faults += entry.head.reading.faults
        request.reading.instants += entry.head.reading.instants
        request.reading.undecided += entry.head.reading.undecided
    if product is not None:
        order.product, request.product = book.part(entry), product
        known = {tool.id for tool in plant.tools}
        for use in [use for use in product.tools if use.tool not in known]:
            first.remark(first.rows[0], "the plant does not list these tools, so nothing waits for them", use.tool)
            product.tools.remove(use)
    return request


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
