"""The columns of an order book: those that fill a field, and those from which fields are worked out."""

from dataclasses import replace
from functools import cache

from floorwright.files.fields import Field, fields_of
from floorwright.files.headers import Header, find_header
from floorwright.files.order_book.erps import aliases
from floorwright.files.sheets import Sheet
from floorwright.files.synonyms import names_for, names_for_id
from floorwright.files.tabulation import Column, columns_of
from floorwright.files.units import fold
from floorwright.v1.production_pb2 import Material, Order, Product, Station, Step, StepProgress

HOURS_FIELD = fields_of(Step.DESCRIPTOR)["duration_h"]
NUMBER_FIELD = fields_of(Product.DESCRIPTOR)["size"]
_PROGRESS = fields_of(StepProgress.DESCRIPTOR)

RUN_TIMES = ("per_piece_h", "duration_h", "rate", "total", "labor")
"""Ways to state the same time. Of these, a row's first that is filled counts."""
TIMES = (*RUN_TIMES, "per_lot", "setup_h", "teardown", "settle_h", "move", "max_wait_h", "remaining")

_TABLE: dict[str, tuple[Field | None, str, str]] = {
    "order": (None, "the order", ""),
    "line": (None, "a line of the order", "position, pos, order line, line no, line number, order item, item line"),
    "assembly": (None, "a subassembly of the order", "assembly seq, asm, asm seq"),
    "parent": (None, "the order that it goes into", "parent order, parent job, superior order, goes into, parent asm"),
    "product": (None, "the product", ""),
    "step": (None, "the step", ""),
    "sequence": (None, "the step's place in its route", ""),
    "station": (None, "the station", ""),
    "after": (None, "the steps or orders that come before", ""),
    "next": (None, "the steps that follow", "successors, successor, next operation no, next op, next operation"),
    "per_lot": (HOURS_FIELD, "", "lot time, batch time, fixed time, fixed, time per lot"),
    "total": (HOURS_FIELD, "", "total time, total run time, total duration, total work, gesamtzeit"),
    "rate": (HOURS_FIELD, "", "run rate, production rate, prod rate, output, throughput, speed, leistung"),
    "labor": (HOURS_FIELD, "", "labor time, labour time, labour, personalzeit"),
    "teardown": (HOURS_FIELD, "", "teardown time, abrüstzeit, abrüsten"),
    "move": (HOURS_FIELD, "", "move time, transport time, transportzeit"),
    "remaining": (HOURS_FIELD, "", "remaining time, remaining work, time left, restzeit"),
    "unit": (None, "the unit of the time", ""),
    "setup_unit": (None, "the unit of the set-up", "setup time unit, setup uom, setup time uom"),
    "settle_unit": (None, "the unit of the settling time", "wait time unit, wait unit"),
    "move_unit": (None, "the unit of the moving time", "move time unit"),
    "format": (None, "the unit and basis of the time", "std format, standard format"),
    "per": (None, "what the time is for", "basis, time basis, std basis, base quantity, base qty, bmsch, basismenge"),
    "batch_size": (NUMBER_FIELD, "pieces that share one run of the step", ""),
    "step_quantity": (
        NUMBER_FIELD,
        "pieces at this step",
        "operation quantity, operation qty, op quantity, op qty, oper qty, step qty, run qty, input quantity, "
        "for quantity, mgvrg, vorgangsmenge",
    ),
    "pieces_done": (NUMBER_FIELD, "pieces that are done", ""),
    "pieces_scrapped": (NUMBER_FIELD, "pieces that are scrapped", ""),
    "pieces_left": (
        NUMBER_FIELD,
        "pieces that are left to do",
        "remaining quantity, remaining qty, qty remaining, quantity remaining, open quantity, open qty, qty open, "
        "qty left, restmenge",
    ),
    "percent_done": (
        NUMBER_FIELD,
        "the share that is done",
        "percent complete, percent completed, percentage complete, pct complete, pct done, complete pct, "
        "complete percent, completion, progress done, fortschritt, fertigstellungsgrad",
    ),
    "status": (
        None,
        "the state",
        "step status, operation status, op status, oper status, routing status, step state, status, system status, "
        "state, systemstatus, statut, estado, 状态",
    ),
    "order_status": (None, "the state of the order", "job status, order state, mo status, wo status, auftragsstatus"),
    "finished": (None, "whether it is finished", "op complete, complete, completed, closed, job complete, job closed"),
    "cancelled": (None, "whether it is cancelled", "canceled"),
    "held": (None, "whether it is on hold", "on hold, hold, job held"),
    "actual_start": (
        _PROGRESS["start_h"],
        "when the step began",
        "actual start date, actual start time, act start, act start date, act start time, started, started at, "
        "actual start of execution, iststart",
    ),
    "actual_end": (
        _PROGRESS["end_h"],
        "when the step ended",
        "actual end date, actual end time, actual finish, actual finish date, actual finish time, act finish, "
        "act finish date, act finish time, act end, finished at, completed at, completed on, istende",
    ),
    "pinned": (_PROGRESS["start_h"], "when the step must start", "pin, pinned start, fixed start, locked start"),
    "start": (_PROGRESS["start_h"], "when a pinned step starts", "planned start, start date, start time"),
    "material_date": (
        fields_of(Material.DESCRIPTOR)["release_h"],
        "when the step's material is there",
        "material available, material ready, material arrival, material availability date",
    ),
    "tool": (None, "the tool that the load holds", ""),
    "as_of": (None, "the start of the plan", "status date, export date, exported at, snapshot date, stichtag"),
    "shifts": (None, "the station's working hours", "shift, working hours, shift pattern, shift hours, schichten"),
    "station_count": (
        fields_of(Station.DESCRIPTOR)["count"],
        "how many such stations there are",
        "machine count, number of machines, no of machines",
    ),
    "batch_capacity": (fields_of(Station.DESCRIPTOR)["batch_capacity"], "loads that the station runs together", ""),
}
"""By key: the field as which its cells are read, what `validate` calls it, and headers beside the synonyms."""
_NAMING = ("order", "product", "step", "station", "tool", "after")
_USUAL = (*_NAMING[:4], "sequence", "setup_h", "duration_h", "settle_h", "quantity", "release_h", "due_h", "priority")
_EXACT_ONLY = ("route", "loads", "materials", "progress", "crews")
"""Fields whose names are common headers with another meaning."""
_OF_ORDERS = ("line", "parent", "product", "after", "status", "order_status", "finished", "cancelled", "held", "as_of")


@cache
def step_columns() -> tuple[Column, ...]:
    columns = {}
    for key, (field, _, words) in _TABLE.items():
        own = [fold(word) for word in words.split(",") if word]
        names = names_for_id(key) if key in _NAMING else names_for(key)
        names = [name for name in names if key == "sequence" or name not in names_for("sequence")]
        columns[key] = Column(key, own + names if key == "status" else names + own, field)
    columns["tool"] = replace(columns["tool"], names=[*columns["tool"].names, "tools", "tooling"])
    for column in (*columns_of(Step.DESCRIPTOR), *columns_of(Order.DESCRIPTOR)):
        if column.key != "id":
            columns.setdefault(column.key, replace(column, names=[]) if column.key in _EXACT_ONLY else column)
    return tuple(replace(column, is_rare=key not in _USUAL) for key, column in columns.items())


@cache
def order_columns() -> tuple[Column, ...]:
    order = Column("order", ["id", *names_for_id("order"), "name", "code", "no", "nr", "reference"])
    kept = {*_OF_ORDERS, *fields_of(Order.DESCRIPTOR)}
    return (order, *(column for column in step_columns() if column.key in kept))


def meaning(key: str) -> str:
    return _TABLE[key][1] if key in _TABLE else ""


def find_steps(sheet: Sheet) -> Header:
    return find_header(sheet, step_columns(), aliases)


def find_orders(sheet: Sheet) -> Header:
    return find_header(sheet, order_columns(), aliases)


def has_time(header: Header) -> bool:
    return any(map(header.has, (*RUN_TIMES, "per_lot")))


def lists_steps(header: Header) -> bool:
    """A product's steps that name no station are a plain list, unless a time's basis has to be worked out."""
    stated = any(map(header.has, ("per_piece_h", "per_lot", "rate", "per"))) and not header.is_exact
    owned = header.has("order") or (header.has("product") and (header.has("station") or stated))
    return owned and has_time(header) and any(map(header.has, ("step", "station", "sequence")))
