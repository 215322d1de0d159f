"""Joins the tables of an order book, and gives each open order with its route."""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial

from floorwright.files.headers import Header, meaning_of, report_columns
from floorwright.files.order_book.columns import RUN_TIMES, TIMES, meaning, order_columns, step_columns
from floorwright.files.order_book.entries import Entry, link_entries, read_entry
from floorwright.files.order_book.orders import set_lot_size, write_order
from floorwright.files.order_book.progress import ProgressWriter
from floorwright.files.order_book.routes import RouteWriter
from floorwright.files.order_book.sequence import Operation
from floorwright.files.order_book.stations import Stations
from floorwright.files.order_book.table import OF_STATIONS, Job, Table
from floorwright.files.order_book.times import TimeReader, Times
from floorwright.files.reading import Reading
from floorwright.files.units import fold
from floorwright.model.errors import InvalidInput
from floorwright.v1.plant_pb2 import Plant
from floorwright.v1.production_pb2 import Order, Product

_NOT_LIVE = (*OF_STATIONS, "as_of")
_ONE_LOT = "each order travels as one lot; to split it, set --lot-size (reading.lot_size) or add a column lot_size"
_PIECES = "each piece travels as a load of its own; for one lot, set --lot-size order (reading.lot_size)"
_TOGETHER = (
    "the plant has set-ups, so the pieces of an order follow each other on one station; "
    "to let them part, set --lot-size 1 (reading.lot_size)"
)


class Steps:
    """A table of steps, with what reads it."""

    def __init__(self, table: Table, plant: Plant, makes_stations: bool) -> None:
        self.table, self.times = table, TimeReader(table)
        self.stations = Stations(plant, table, makes_stations)
        self.routes = RouteWriter(table, self.times, self.stations, bool(plant.setups))
        self.progress = ProgressWriter(self.times, self.stations)


class Book:
    """`plant` has what is known already. With `reading_of`, the orders are for a running plant, which is not changed,
    and the faults of each are kept apart."""

    def __init__(
        self,
        plant: Plant,
        orders: Sequence[Header],
        steps: Sequence[Header],
        reading_of: Callable[[str], Reading] | None = None,
    ) -> None:
        self._plant, self._is_live = plant, reading_of is not None
        self._listed = {} if self._is_live else {order.id: order for order in plant.orders}
        self.heads = [Table(header, order_columns()) for header in orders]
        counted = any(table.header.has("quantity") for table in self.heads) or bool(self._listed)
        makes_stations = not (plant.stations or self._is_live)
        tables = [Table(header, step_columns(), counted) for header in steps]
        self.steps = {table: Steps(table, plant, makes_stations) for table in tables}
        for head, table in itertools.product(self.heads, tables):
            _join_by_shared_names(head, table)
        for table in (*self.heads, *tables):
            if not any(product.alternative_routes for product in plant.products):  # it is the ERP's routing number
                table.headings.pop("route", None)
            report_columns(table.header, self._meanings(table))
        self._guessed: dict[tuple[Table, Reading], list[float]] = defaultdict(lambda: [0.0, 0.0])
        self.entries = self._entries(reading_of)
        known = {*self.entries, *(order.id for order in plant.orders)}
        for entry in self.entries.values():
            with suppress(*[InvalidInput] * self._is_live):  # past the most faults that are listed
                read_entry(entry, self.steps[entry.job.table].times if entry.job else None, known)
                if entry.job and entry.is_open:
                    self.steps[entry.job.table].routes.count_visits(entry.job, self.part(entry), entry.steps)
        link_entries(self.entries)

    def part(self, entry: Entry) -> str:
        """What the order makes; its own name if nothing says."""
        for job in reversed(entry.jobs):
            if "product" in job.table.headings and (row := job.agreed("product", job.rows, "", quiet=True)):
                return job.text("product", row)
        return self._listed[entry.name].product or entry.name if entry.name in self._listed else entry.name

    def write(self, entry: Entry, order: Order, path: str, product: Product | None, product_path: str) -> None:
        """`product` takes the route of an order that has steps."""
        write_order(entry, order, path)
        names_part = bool(entry.stated("product"))
        if (job := entry.job) is None or product is None:
            order.product = self.part(entry) if names_part else ""
            first = entry.jobs[0]
            set_lot_size(order, first.reading.conventions)
            if entry.pieces is not None and entry.pieces % 1:
                first.remark(first.rows[0], "a quantity that is not whole is rounded up", entry.name)
            return
        steps, ordered = self.steps[job.table], entry.pieces or 1
        count = math.ceil(ordered)
        is_uneven = ordered != count or any(step.pieces not in (None, ordered) for step in entry.steps)
        wants_lot = is_uneven or any(times.wants_lot for step in entry.steps for times in step.times)
        if ordered != count:
            why = "a quantity that is not whole takes just its own time, and counts as the next whole number of pieces"
            job.remark(job.rows[0], why, f"{entry.name}: {ordered:g}")
        elif is_uneven:
            job.remark(job.rows[0], "each step takes the time for its own quantity", entry.name)
        is_per_load = order.HasField("lot_size") and job.table.names_field("duration_h")
        lot = self.size_lots(job, order, wants_lot)
        sizing = partial(_sizing, ordered, lot, wants_lot, is_per_load)
        steps.routes.write(job, entry.steps, sizing, self.part(entry), product, product_path)
        if job.table.has_states:
            steps.progress.write(job, entry.steps, ordered, order, path)
        if count > 1 and not is_per_load:
            self._add_guessed(job, entry.steps, ordered)

    def size_lots(self, job: Job, order: Order, wants_lot: bool) -> int:
        """The pieces in a load: as the order says, else as the setting does, else as its times need."""
        setting, count = job.reading.conventions.lot_size, order.quantity or 1
        if order.loads or order.HasField("lot_size") or count == 1:
            return max((load.pieces or 1 for load in order.loads), default=order.lot_size or 1)
        set_lot_size(order, job.reading.conventions)
        if wants_lot and not setting:
            order.lot_size = count
        if not setting and (wants_lot or job.table.owner == "order"):
            job.remark(job.table.header.row, _ONE_LOT if wants_lot else _PIECES)
        is_free = "keep_together" not in job.table.headings and order.id not in self._listed
        if is_free and not (setting or wants_lot) and self._plant.setups and job.table.owner == "order":
            order.keep_together = True
            job.remark(job.table.header.row, _TOGETHER)
        return order.lot_size or 1

    def tell(self) -> None:
        for (table, reading), (by_piece_h, by_lot_h) in self._guessed.items():
            text = next((table.headings[key].text for key in ("duration_h", *RUN_TIMES) if key in table.headings), "")
            if by_piece_h != by_lot_h and "cycle" not in fold(text) and not table.names_field("duration_h"):
                reading.note(
                    table.sheet.at(table.header.row[0]),
                    f'"{text}" is read as the time for each piece, which comes to {by_piece_h:,.6g} h of work; if it '
                    f"is per lot, which comes to {by_lot_h:,.6g} h, set --time-basis lot (reading.time_basis)",
                )
        for table in (*self.heads, *self.steps):
            table.tell()

    def _add_guessed(self, job: Job, steps: Sequence[Operation], ordered: float) -> None:
        totals = self._guessed[job.table, job.reading]
        for step in steps:
            if step.times[0].is_guessed and step.is_open:
                totals[0] += (step.times[0].per_piece or 0) * (step.pieces or ordered)
                totals[1] += step.times[0].per_piece or 0

    def _entries(self, reading_of: Callable[[str], Reading] | None) -> dict[str, Entry]:
        heads = _jobs(self.heads, reading_of)
        for head in heads.values():
            if other := next((row for row in head.rows[1:] if row[1] != head.rows[0][1] or not self._is_live), None):
                head.fault(other, f'order "{head.name}" is in row {head.rows[0][0]} too; list it once')
            del head.rows[1:]
        jobs = _jobs([table for table in self.steps if table.owner == "order"], reading_of)
        divided = {job.whole for job in jobs.values()} - jobs.keys()
        entries = {name: Entry(name, head, jobs.get(name)) for name, head in heads.items() if name not in divided}
        for name, job in jobs.items():
            if name not in entries:
                entries[name] = Entry(name, heads.get(job.whole), job)
            if heads and not entries[name].head:
                job.remark(job.rows[0], "these are planned, although the table of orders lacks them", name)
            if name in self._listed and self._listed[name].HasField("quantity"):
                entries[name].pieces = self._listed[name].quantity
        return entries

    def _meanings(self, table: Table) -> dict[int, str]:
        steps, meanings = self.steps.get(table), {}
        for key, heading in table.headings.items():
            if steps and key in TIMES:
                meanings[heading.index] = steps.times.meaning(key)
            elif table.reads(key) and not (self._is_live and key in _NOT_LIVE):
                meanings[heading.index] = meaning(key) or meaning_of(heading)
        for heading in table.every("station")[1:]:
            meanings[heading.index] = f'the station, where "{table.headings["station"].text}" is empty'
        meanings |= {heading.index: meaning(heading.column.key) for heading in table.flags}
        meanings |= {heading.index: "the time of day of a date" for heading in table.clocks.values()}
        for key, heading in steps.times.units.items() if steps else ():
            meanings.setdefault(heading.index, f'the unit of "{table.headings[key].text}"')
        if table.divider:
            meanings[table.divider.index] = f'the order, with "{table.headings["order"].text}"'
        return meanings


def _sizing(
    ordered: float, lot: int, wants_lot: bool, is_per_load: bool, times: Times, step: Operation
) -> tuple[float | None, float | None]:
    if (lot == 1 and not wants_lot) or (is_per_load and times.is_guessed):
        return times.per_piece, None
    return times.for_lot(step.pieces or ordered, lot, math.ceil(ordered))


def _jobs(tables: Sequence[Table], reading_of: Callable[[str], Reading] | None) -> Mapping[str, Job]:
    jobs: dict[str, Job] = {}
    for table in tables:
        for name, job in table.jobs(reading_of).items():
            if (first := jobs.setdefault(name, job)) is not job:
                job.fault(job.rows[0], f'order "{name}" is in {first.sheet.at(first.rows[0][0])} too; remove one')
    return jobs


def _join_by_shared_names(head: Table, table: Table) -> None:
    """Of several columns that could name the order, such as a sales order and a job, those that both tables have."""
    pairs = list(itertools.product(head.every("order"), table.every("order")))
    if len(pairs) > 1 and not (head.divider or table.divider):
        shared = [len(head.cells(mine) & table.cells(theirs) - {""}) for mine, theirs in pairs]
        mine, theirs = pairs[shared.index(max(shared))]
        head.headings["order"], table.headings["order"] = mine, theirs
