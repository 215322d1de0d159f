"""One table of an order book, and the rows of one order in it."""

import re
from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from floorwright.files.cells import is_plain_name, is_sound, name_in, put_cell, split_list, spot_of
from floorwright.files.fields import Field, Kind, fields_of
from floorwright.files.headers import Header, as_number, body_rows
from floorwright.files.headings import Heading
from floorwright.files.order_book.columns import NUMBER_FIELD, RUN_TIMES, TIMES, has_time
from floorwright.files.order_book.roles import CLOCK, NO_DATE, Roles
from floorwright.files.quantities import Exact
from floorwright.files.reading import Reading, Spot
from floorwright.files.sheets import Row, Sheet, text_of
from floorwright.files.tabulation import Column
from floorwright.files.units import Unit
from floorwright.v1.production_pb2 import Order

NAMES_SHOWN = 10
OF_STATIONS = ("shifts", "station_count", "batch_capacity")
OF_PROGRESS = (
    *("status", "finished", "cancelled", "held", "pieces_done", "pieces_scrapped", "pieces_left", "remaining"),
    *("percent_done", "actual_start", "actual_end", "pinned"),
)
_OF_ORDERS = {*OF_PROGRESS, *fields_of(Order.DESCRIPTOR), "order_status", "parent", "step_quantity", "material_date"}
_OF_ORDERS -= {"product", "after", "lot_size"}
NOTHING = frozenset(("", "-", "--", "\u2013", "\u2014", "NULL", "null"))


class Table:
    def __init__(self, header: Header, columns: tuple[Column, ...], is_counted: bool = False) -> None:
        """`is_counted` if the quantities of its orders stand elsewhere."""
        self.header, self.sheet = header, header.sheet
        self.rows = body_rows(header, columns)
        width = len(header.row[1])
        for _, cells in self.rows:  # so that any heading's index is in every row
            cells += [""] * (width - len(cells))
        roles = Roles(header, self.rows)
        roles.settle(is_counted)
        self.headings, self.divider = header.headings, roles.divider
        self.owner = "order" if header.has("order") else "product"
        self.lists_steps = has_time(header)
        self.whole = Job("", self, self.rows, self.sheet)
        self.flags = [h for key in ("finished", "cancelled", "held") for h in self.every(key) if self.reads(key)]
        self.has_states = any(map(header.has, OF_PROGRESS))
        self._of_steps = [h for key in ("step", "sequence", "station", *TIMES) for h in self.every(key)]
        self._times = [h for key in (*RUN_TIMES, "per_lot", "setup_h") for h in self.every(key)[:1]]
        self.figures: dict[tuple[object, ...], float] = {}
        self.has_clues = False
        self._plain: dict[int, bool] = {}
        self._remarks: dict[tuple[Reading, str], tuple[int, dict[str, None]]] = {}

    def every(self, key: str) -> list[Heading]:
        """The heading that has the key, and its rivals."""
        return [h for h in (*self.headings.values(), *self.header.rivals) if h.column.key == key]

    def reads(self, key: str) -> bool:
        """Whether a column has any effect in this table."""
        return key not in ("line", "assembly") and (self.owner == "order" or key not in _OF_ORDERS)

    def names_field(self, key: str) -> bool:
        """Whether a header is the very name of a field, which then means what it does in a plant file."""
        return key in self.headings and self.headings[key].text == key

    def cells(self, heading: Heading) -> set[str]:
        return {cells[heading.index] for _, cells in self.rows}

    def is_plain(self, heading: Heading) -> bool:
        """Whether each cell of a column is a name as it stands, as nearly all are."""
        if heading.index not in self._plain:
            self._plain[heading.index] = all(map(is_plain_name, self.cells(heading)))
        return self._plain[heading.index]

    def of_steps(self, rows: list[Row]) -> list[Row]:
        """A report may give an order a row of its own, above those of its steps."""
        first = self._of_steps[0].index
        return [row for row in rows if row[1][first] or any(row[1][h.index] for h in self._of_steps)] or rows

    def is_whole(self, row: Row) -> bool:
        """Whether it has a station and a time."""
        return all(any(h.cell(row[1]) not in NOTHING for h in own) for own in (self.every("station"), self._times))

    @cached_property
    def clocks(self) -> dict[str, Heading]:
        """By the key of a column of dates: the column that holds their times of day."""
        dated = (h for h in self.header.rivals if h.column.field and h.column.field.is_instant)
        return {h.column.key: h for h in dated if any(CLOCK.fullmatch(h.cell(cells)) for _, cells in self.rows)}

    @cached_property
    def has_fractions(self) -> bool:
        """Whether the share that is done is written as a spreadsheet stores it, with 0.5 for 50%."""
        heading = self.headings["percent_done"]
        bare = [cell for cell in self.cells(heading) - NOTHING if "%" not in cell]
        shares = [as_number(cell.replace(",", ".")) or 0 for cell in bare]
        return any(0 < share < 1 for share in shares) and max(shares) <= 1

    def numbers(self) -> Iterator[str]:
        """The cells that may show the decimal mark."""
        for heading in self.headings.values():
            field = heading.column.field
            if heading.column.key in TIMES or (field and field.kind in (Kind.REAL, Kind.WHOLE)):
                yield from self.cells(heading)

    def jobs(self, reading_of: Callable[[str], Reading] | None = None) -> dict[str, "Job"]:
        """By name. `reading_of` keeps the faults of each apart."""
        whole = self.whole
        owners = self._owners()
        groups: dict[tuple[str, str], list[Row]] = defaultdict(list)
        parts: dict[str, str] = {}
        for owner, row in zip(owners, self.rows, strict=True):
            if not owner and self.lists_steps:  # some order would be planned without this step
                whole.fault(row, f"the {self.owner} is missing; fill it in on every row")
                continue
            if self.divider:
                parts[owner] = name_in(self.sheet, row[0], self.divider, row[1]) or parts.get(owner, "")
            groups[owner, parts.get(owner, "")].append(row)
        jobs = {}
        for key, name in self._names(list(groups)).items():
            sheet = self.sheet
            if reading_of:
                sheet = replace(sheet, values=sheet.values.for_reading(reading_of(name)))
            if name in jobs:
                whole.fault(groups[key][0], f'two orders would have the name "{name}"; rename one')
            jobs[name] = Job(name, self, groups[key], sheet, *key)
        return jobs

    def _owners(self) -> list[str]:
        """A report may name each order only once, in the first of its rows."""
        names = self.whole.texts(self.owner, self.rows)
        named = [name for name in names if name]
        if len(named) < len(names) and len(set(named)) == len(named) and self.lists_steps:
            for number, name in enumerate(names):
                if not name and number and names[number - 1]:
                    names[number] = names[number - 1]
                    self.whole.remark(self.rows[number], f"a row with no {self.owner} belongs to the one above it")
        return names

    def _names(self, keys: Sequence[tuple[str, str]]) -> dict[tuple[str, str], str]:
        if not self.divider:
            return {key: key[0] for key in keys}
        count: dict[str, int] = defaultdict(int)
        for owner, _ in keys:
            count[owner] += 1
        is_name = self.divider.column.key == "order" and len({part for _, part in keys if part}) == len(keys)
        main = ("", "0") if self.divider.column.key == "assembly" else ("",)
        is_alone = {key: key[1] in main or (count[key[0]] == 1 and len(main) == 1) for key in keys}
        names = {key: key[1] if is_name else key[0] if is_alone[key] else "/".join(key) for key in keys}
        message = f'"{self.divider.text}" tells apart the work under one "{self.headings["order"].text}", which makes'
        for key in (key for key in keys if count[key[0]] > 1):
            self.whole.remark(self.header.row, f"{message} these orders", names[key])
        return names

    def remark(self, reading: Reading, row: Row, message: str, name: str) -> None:
        self._remarks.setdefault((reading, message), (row[0], {}))[1][name] = None

    def tell(self) -> None:
        """Each remark once, with all that it applies to."""
        for (reading, message), (number, names) in self._remarks.items():
            shown = ", ".join(f'"{name}"' for name in list(names)[:NAMES_SHOWN] if name)
            more = f" and {len(names) - NAMES_SHOWN:,} more" if len(names) > NAMES_SHOWN else ""
            text, _, cure = message.partition("; ")
            reading.note(self.sheet.at(number), text + f": {shown}{more}" * bool(shown) + f"; {cure}" * bool(cure))
        self._remarks.clear()


@dataclass
class Job:
    """The rows of one order, or of one product's route."""

    name: str
    table: Table
    rows: list[Row]
    sheet: Sheet
    """With the reading that takes its faults."""
    whole: str = ""
    """The order as its own column names it."""
    part: str = ""
    """What tells it from the rest of that order."""

    @property
    def reading(self) -> Reading:
        return self.sheet.values.reading

    @cached_property
    def has_one_share(self) -> bool:
        """Whether it has several steps, and all give the same share as done."""
        steps = {(self.cell("step", row), self.cell("sequence", row)) for row in self.rows}
        return len(steps) > 1 and len({self.cell("percent_done", row) for row in self.rows}) == 1

    def cell(self, key: str, row: Row) -> str:
        heading = self.table.headings.get(key)
        cell = row[1][heading.index] if heading else ""
        return "" if cell in NOTHING else cell

    def text(self, key: str, row: Row) -> str:
        return name_in(self.sheet, row[0], self.table.headings.get(key), row[1])

    def texts(self, key: str, rows: Sequence[Row]) -> list[str]:
        if (heading := self.table.headings.get(key)) and self.table.is_plain(heading):
            index = heading.index
            return [str(cells[index]) for _, cells in rows]
        return [self.text(key, row) for row in rows]

    def names(self, key: str, row: Row, known: Container[str]) -> list[str]:
        """A list in a cell, unless the whole cell is a known name."""
        cell = self.text(key, row) if self.cell(key, row) else ""
        return [cell] if cell in known else split_list(cell)

    def number(self, key: str, row: Row) -> float | None:
        cell = self.cell(key, row)
        return self.figure(self.table.headings[key], row, cell, NUMBER_FIELD, None) if cell else None

    def figure(self, heading: Heading, row: Row, cell: str, field: Field, unit: Unit | None) -> float:
        """The value of a cell, at once. After a fault it is 1."""
        key = heading.index, cell, type(cell), unit and unit.size, field.name
        if (known := self.table.figures.get(key)) is not None:
            return known
        reading, spot, found = self.reading, spot_of(self.sheet, row[0], heading, "?"), [1.0]
        reading.spoiled.discard(spot.path)
        waiting = len(reading.undecided)
        if is_sound(self.sheet, cell, spot):
            self.sheet.values.convert(field, text_of(cell), unit, spot, found.append)
        self._decide(waiting)
        if spot.path not in reading.spoiled:
            self.table.figures[key] = found[-1]
        return found[-1]

    def put(self, message: Any, heading: Heading, row: Row, path: str) -> None:
        """A date waits for the start of the plan. Any other value is there on return."""
        waiting, field = len(self.reading.undecided), heading.column.field
        is_instant = bool(field and field.is_instant)
        cell = self.moment(heading.column.key, row) if is_instant else heading.cell(row[1])
        if cell:
            put_cell(self.sheet, message, heading, cell, spot_of(self.sheet, row[0], heading, path))
        if not is_instant:
            self._decide(waiting)

    def put_as(self, message: Any, name: str, key: str, row: Row, path: str) -> None:
        """Into a field of another message than the column's own."""
        heading = self.table.headings[key]
        column = replace(heading.column, field=fields_of(message.DESCRIPTOR)[name])
        self.put(message, replace(heading, column=column), row, path)

    def moment(self, key: str, row: Row) -> str:
        """A date, with its time of day if another column has that."""
        cell = self.cell(key, row)
        if len(cell) > 5 and NO_DATE.fullmatch(cell[:40]):
            return ""
        if cell and key in self.table.clocks and CLOCK.fullmatch(clock := self.table.clocks[key].cell(row[1])):
            day = re.sub(r"[ T]00:00(:00)?$", "", cell)
            return type(cell)(f"{day} {clock}") if isinstance(cell, Exact) or ":" not in day else cell
        return cell

    def moments(self, key: str) -> dict[str, Row]:
        """The first row of each date in a column."""
        if not (heading := self.table.headings.get(key)):
            return {}
        rows: Iterable[Row] = reversed(self.rows)
        if key not in self.table.clocks:
            rows = {row[1][heading.index]: row for row in rows}.values()
        return {moment: row for row in rows if (moment := self.moment(key, row))}

    def agreed(self, key: str, rows: Sequence[Row], what: str, quiet: bool = False) -> Row | None:
        """The first row that has a value in the column. The others must have the same, or none."""
        first, before, heading = None, "", self.table.headings.get(key)
        for row in rows if heading else ():
            if not (cell := self.cell(key, row)):
                continue
            if first is None:
                first, before = row, cell
            elif heading and cell != before and not quiet and not (heading.column.field and _is_same(cell, before)):
                self.fault(row, f'{what} has "{cell}" under "{heading.text}" here, but "{before}" in row {first[0]}')
                break
        return first

    def fault(self, row: Row, message: str, path: str = "?", once: object = None) -> None:
        self.reading.fault(Spot(self.sheet.at(row[0]), path), message, once and (self.table, once))

    def remark(self, row: Row, message: str, name: str = "") -> None:
        """The names are listed before the cure, which follows a semicolon."""
        self.table.remark(self.reading, row, message, name)

    def _decide(self, waiting: int) -> None:
        undecided = self.reading.undecided
        if len(undecided) > waiting and not self.table.has_clues:
            self.sheet.values.learn(self.table.numbers())
            self.table.has_clues = True
        while len(undecided) > waiting:
            undecided.pop()()


def _is_same(one: str, other: str) -> bool:
    """As values, not as names."""
    return one.casefold() == other.casefold() or as_number(one) == as_number(other) is not None
