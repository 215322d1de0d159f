"""Puts what the tables say of a whole order into its fields."""

import math

from floorwright.files.conventions import Conventions
from floorwright.files.fields import fields_of
from floorwright.files.order_book.entries import Entry
from floorwright.files.order_book.table import Job
from floorwright.files.sheets import Row
from floorwright.files.states import State
from floorwright.files.units import fold
from floorwright.v1.production_pb2 import Order

_WORKED_OUT = ("product", "quantity", "priority", "after", "due_h", "release_h")
_PRIORITIES = {
    **dict.fromkeys(("lowest", "verylow"), 0.25),
    **dict.fromkeys(("low", "niedrig", "c"), 0.5),
    **dict.fromkeys(("normal", "medium", "med", "standard", "noturgent", "none", "mittel", "b"), 1.0),
    **dict.fromkeys(("high", "hoch", "a"), 3.0),
    **dict.fromkeys(("urgent", "rush", "hot", "critical", "highest", "veryhigh", "dringend", "eilig"), 9.0),
}
"""The weight of each word."""
_BELOW_ONE = 0.5
"""For a priority of 0, as a weight must be above that."""


def write_order(entry: Entry, order: Order, path: str) -> None:
    first = entry.jobs[0]
    first.reading.places.setdefault(path, first.sheet.at(first.rows[0][0]))
    keys = {key: None for job in entry.jobs for key in job.table.headings if key in fields_of(Order.DESCRIPTOR)}
    for key in keys:
        if key not in _WORKED_OUT and (stated := entry.stated(key)):
            job, row = stated
            if key != "lot_size" or job.number(key, row):
                job.put(order, job.table.headings[key], row, path)
    if entry.pieces is not None:
        order.quantity = math.ceil(entry.pieces)
    if "priority" in keys and (stated := entry.stated("priority")):
        order.priority = _priority(*stated)
    order.after.extend(name for name in entry.after if name not in order.after)
    _write_dates(entry, order, path)


def set_lot_size(order: Order, conventions: Conventions) -> None:
    """By the setting, unless the order says it."""
    if conventions.lot_size and order.quantity > 1 and not (order.loads or order.HasField("lot_size")):
        order.lot_size = order.quantity if conventions.lot_size == "order" else int(conventions.lot_size)


def weigh_priority(order: Order, conventions: Conventions) -> None:
    """Where 1 is the most urgent, priority n weighs 1/n."""
    if conventions.priority == "low_first" and order.priority > 0:
        order.priority = 1 / order.priority


def _priority(job: Job, row: Row) -> float:
    """As `weigh_priority` expects it."""
    meaning = job.reading.conventions.priority
    if weight := _PRIORITIES.get(fold(job.cell("priority", row)[:40])):
        return 1 / weight if meaning == "low_first" else weight
    priority = job.number("priority", row)
    if meaning is None:
        cure = "if 1 is the most urgent, set --priority low-first (reading.priority)"
        job.remark(row, f"a priority is read as a weight, so a higher number is more urgent; {cure}")
    return priority or _BELOW_ONE


def _write_dates(entry: Entry, order: Order, path: str) -> None:
    """Where steps have dates of their own, the last gives the due time, and each waits for its own release."""
    head, job = entry.head, entry.job
    for key, end in (("release_h", 0), ("due_h", -1)):
        dated = job.moments(key) if job else {}
        if head and head.moment(key, head.rows[0]):
            head.put(order, head.table.headings[key], head.rows[0], path)
        elif job and dated:
            rows = [r for step in entry.steps for r in step.rows if job.moment(key, r)] if len(dated) > 1 else []
            job.put(order, job.table.headings[key], (rows or list(dated.values()))[end], path)
            if rows and key == "due_h":
                job.remark(rows[0], "the steps' due times differ, so the last step's counts", entry.name)
        if job and len(dated) > 1 and key == "release_h":
            _write_materials(entry, job, key, order, path)
    if job and "material_date" in job.table.headings:
        _write_materials(entry, job, "material_date", order, path)


def _write_materials(entry: Entry, job: Job, key: str, order: Order, path: str) -> None:
    for step in entry.steps:
        if step.state is not State.FINISHED and job.moment(key, step.rows[0]):
            place = f"{path}.materials[{len(order.materials)}]"
            job.reading.places[place] = job.sheet.at(step.rows[0][0])
            job.put_as(order.materials.add(step=step.id), "release_h", key, step.rows[0], place)
