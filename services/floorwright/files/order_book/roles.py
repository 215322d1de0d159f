"""Settles, by what the rows hold, what headers alone leave open: which column is the order, and which the step."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from floorwright.files.cells import split_list
from floorwright.files.dates import is_date
from floorwright.files.headers import Header, as_number
from floorwright.files.headings import Heading
from floorwright.files.measures import read_basis, read_measure
from floorwright.files.order_book.columns import RUN_TIMES, has_time, step_columns
from floorwright.files.order_book.erps import FORMATS
from floorwright.files.order_book.numbering import is_numbered
from floorwright.files.sheets import Row
from floorwright.files.shifts import states_shifts
from floorwright.files.states import read_state
from floorwright.files.units import fold, words_of
from floorwright.files.values import is_flag

CLOCK = re.compile(r"\d\d?:\d\d(:\d\d)?( ?[AP]M)?")
NO_DATE = re.compile(r"[-0./: ]*|(0001|1753|1900)-01-01.*|0?1[./]0?1[./](0001|1753|1900).*|9999-12-31.*|31\.12\.9999")
"""What databases write where there is no date."""
_SAMPLE = 2000
_DONE = ("done", "complete", "completed", "finished")
_OF_WORK = {"run", "time", "rate", "std", "standard", "cycle", "duration", "type", "code", "of", "qty", "quantity"}
_OF_WORK |= {"op", "oper", "operation", "step", "task", "job", "work", "order", "prod", "production", "current"}
"""Words of a header that keep it about the row's own work, unlike "Material status" or "Cost basis"."""


class Roles:
    """Changes the header's headings. `divider` is a column that tells apart what the order's column does not."""

    def __init__(self, header: Header, rows: Sequence[Row]) -> None:
        self._header, self._rows = header, rows
        self.divider: Heading | None = None

    def settle(self, is_counted: bool) -> None:
        self._settle_share()
        self._check_contents()
        self._adopt_others()
        if self._header.has("order") and not is_counted:
            self._settle_quantity()
        self._settle_times()
        if self._header.has("order"):
            self._settle_order()
        self._settle_sequence()

    def _settle_share(self) -> None:
        """A percent sign makes "Complete" the share that is done, and no flag or count."""
        for heading in self._all("finished", "pieces_done", "progress"):
            is_share = "%" in heading.text or self._some(heading, lambda cell: cell.endswith("%"))
            if is_share and not heading.is_mapped and fold(heading.text) in (*_DONE, "progress"):
                self._move(heading, "percent_done" if has_time(self._header) else None)
        for heading in self._all("percent_done"):
            if not heading.is_mapped and (self._some(heading, is_date) or not self._some(heading, _has_figure)):
                self._move(heading, None)

    def _check_contents(self) -> None:
        """A header such as "Available" or "Completed" has several meanings."""
        for heading in self._all("release_h", "due_h", "material_date"):
            is_capacity = fold(heading.text).startswith("available") and "from" not in fold(heading.text)
            has_flags = self._only(heading, lambda cell: is_flag(cell) and not cell.isdigit())
            if not heading.is_mapped and (has_flags or (is_capacity and not self._some(heading, _is_dated))):
                self._move(heading, None)
        for heading in self._all("finished", "pieces_done", "cancelled", "held"):
            is_bare = fold(heading.text) in _DONE
            if heading.column.key in ("finished", "pieces_done") and self._some(heading, is_date):
                self._move(heading, "actual_end")
            elif is_bare:
                self._move(heading, "finished" if self._only(heading, is_flag) else "pieces_done")
        names = {cell for h in self._all("step", "sequence") if self._header.has("next") for cell in self._column(h)}
        fits: dict[str, Callable[[str], bool]] = {
            "shifts": states_shifts,
            "as_of": _is_dated,
            **dict.fromkeys(("setup_h", "settle_h", "max_wait_h", "teardown", "move", "remaining"), _has_figure),
            "progress": lambda cell: cell[0] == "[",
            "materials": lambda cell: cell[0] == "[",
            "loads": lambda cell: as_number(cell) is None,
            "crews": lambda cell: as_number(cell) is None,
            "per": _is_basis,
            "format": lambda cell: fold(cell) in FORMATS or _is_of_time(cell),
            "pinned": lambda cell: is_flag(cell) or is_date(cell) or _has_figure(cell),
            "next": lambda cell: _has_figure(cell) or not names.isdisjoint(split_list(cell)),
            "pieces_done": lambda cell: cell[0].isdigit() and "%" not in cell,
            "pieces_scrapped": lambda cell: cell[0].isdigit() and "%" not in cell,
            "actual_start": lambda cell: not is_flag(cell) or cell.isdigit(),
        }
        for heading in self._all(*fits):
            is_share = heading.column.key.startswith("pieces") and "%" in heading.text
            is_empty = not self._some(heading, bool)
            if not heading.is_mapped and (is_share or not (is_empty or self._some(heading, fits[heading.column.key]))):
                self._move(heading, None)
        for heading in self._all("pinned", "actual_start", "actual_end", "due_h", "release_h", "start"):
            best = self._header.headings[heading.column.key]
            if best is not heading and self._only(best, CLOCK.fullmatch) and self._some(heading, is_date):
                self._move(heading, heading.column.key, first=True)
        if not self._header.has("pinned"):
            for heading in self._all("start"):
                self._move(heading, None)
        for heading in self._all("status")[1:2]:  # beside a step's own, a plain "Status" is the order's
            best = self._header.headings["status"]
            if fold(best.text) == "status" and not best.is_mapped and self._some(heading, _is_state):
                self._move(heading, "status", first=True)
        for heading in self._all("status")[1:]:
            self._move(heading, "order_status" if self._some(heading, _is_state) else None)

    def _adopt_others(self) -> None:
        """A column with an unknown header is read all the same if its cells leave no doubt, as "per lot" does."""
        header = self._header
        taken = {heading.index for heading in (*header.headings.values(), *header.rivals)}
        mapped = {fold(text) for text, _ in header.sheet.values.reading.conventions.columns}
        tests: dict[str, Callable[[set[str], str], bool]] = {
            "per": lambda words, cell: _is_basis(cell) and ("basis" in words or words_of(cell)[:1] == ("per",)),
            "unit": lambda words, cell: bool(words & {"unit", "uom"}) and _is_of_time(cell) and _is_measure(cell),
            "status": lambda words, cell: bool(words & {"status", "state"}) and _is_state(cell),
        }
        for index, text in enumerate(header.row[1] if has_time(header) and not header.system else ()):
            if index in taken or text[:1] in ("", "#") or fold(text) in mapped:
                continue
            words = set(words_of(text[:100]))
            for key, test in tests.items():
                heading = Heading(index, text, step_columns()[0], None, 0)
                is_near = words <= _OF_WORK | {"basis", "unit", "uom", "status", "state"}
                if is_near and not header.has(key) and self._only(heading, partial(test, words)):
                    self._move(heading, key)
                    break

    def _settle_quantity(self) -> None:
        """With no other, the size of a lot is that of its order."""
        if not (self._header.has("quantity") or self._header.has("step_quantity")):
            for heading in self._all("pieces_left", "lot_size")[:1]:
                if heading.text != "lot_size" and not heading.is_mapped:
                    self._move(heading, "quantity")

    def _settle_times(self) -> None:
        header = self._header
        counts = {heading.index for heading in self._all("quantity", "step_quantity", "pieces_done", "per")}
        for heading in self._all("unit"):  # that of a quantity, in which "M" is metres
            if heading.index - 1 in counts and not heading.is_mapped and not self._some(heading, _is_of_time):
                self._move(heading, None)
        has_units = any(map(header.has, ("unit", "format")))
        for heading in self._all("rate"):
            others = any(header.has(key) for key in (*RUN_TIMES, "per_lot") if key != "rate")
            if others and not (_is_rate(heading.rest) or self._some(heading, _is_rate) or heading.is_mapped):
                self._move(heading, None)
        for heading in self._all("per_lot", "move", "remaining", "teardown", "total", "labor"):
            is_bare = not (heading.unit or has_units or heading.is_mapped or "time" in fold(heading.text))
            others = any(header.has(key) for key in RUN_TIMES if key != heading.column.key)
            if others and (is_bare or (not heading.unit and self._only(heading, is_flag))):
                self._move(heading, None)
        if header.has("per_piece_h", "duration_h") and not header.has("per_lot"):
            duration = header.headings["duration_h"]
            if fold(duration.text).startswith("duration") or duration.is_mapped:  # as the two fields of a step are
                self._move(duration, "per_lot")
        for heading in self._all(*RUN_TIMES)[1:]:  # read only where they fill the gaps of a better one
            better = self._all(*RUN_TIMES[: RUN_TIMES.index(heading.column.key)])
            fills = any(heading.cell(cells) and not any(h.cell(cells) for h in better) for _, cells in self._rows)
            if not fills:
                self._move(heading, None)

    def _settle_order(self) -> None:
        header, orders = self._header, self._all("order")
        has_steps = header.has("station") or any(map(header.has, RUN_TIMES))
        if has_steps and len(orders) > 1 and not header.has("step"):
            named = (h for word in ("workorder", "wo", "job") for h in orders if fold(h.text).startswith(word))
            for heading in named:
                order = next(other for other in orders if other is not heading)
                pairs = list(zip(self._carried(order), self._column(heading), strict=True))
                if len(set(pairs)) == len(pairs) > len({owner for owner, _ in pairs}):
                    self._move(heading, "step")
                    break
        for heading in self._all("order")[1:] if has_steps else ():  # where a work order is one step of a larger order
            best = header.headings["order"]
            is_larger = fold(heading.text).startswith(("prod", "manufacturing", "mo")) and not best.is_mapped
            if is_larger and len(set(self._carried(heading))) < len(set(self._carried(best))):
                self._move(heading, "order", first=True)
        order = header.headings["order"]
        if header.has("status") and not header.has("order_status"):  # in a report that names each order once
            begins, stated = ([*map(bool, self._column(header.headings[key]))] for key in ("order", "status"))
            if begins == stated and not all(begins):
                self._move(header.headings["status"], "order_status")
        others = (*self._all("assembly"), *self._all("order")[1:], *self._all("line"), *self._all("product")[:1])
        self.divider = next((heading for heading in others if self._divides(order, heading, has_steps)), None)

    def _divides(self, order: Heading, other: Heading, has_steps: bool) -> bool:
        owners = self._carried(order)
        parts = list(zip(owners, self._carried(other, owners), strict=True))
        if len(set(parts)) == len(set(owners)):
            return False
        if other.column.key == "assembly" or not has_steps:
            return other.column.key != "product"
        marking = [self._column(h) for h in (*self._all("sequence")[:1], *self._all("step")[:1])]
        marks = list(zip(*(marking or [self._column(h) for h in self._all("station")[:1]] or [owners]), strict=True))
        of_parts, of_owners = len(set(zip(parts, marks, strict=True))), len(set(zip(owners, marks, strict=True)))
        has_routes = of_parts > len(set(parts))
        are_numbered = any(all(map(is_numbered, filter(None, column))) for column in marking)
        if of_parts > of_owners and (has_routes or are_numbered or of_owners == len(set(owners))):
            return bool(marking) or other.column.key == "order"
        if other.column.key == "product":
            return False
        products = [self._carried(heading, owners) for heading in self._all("product")[:1]]
        has_one_each = len(set(zip(parts, *products, strict=True))) == len(set(parts))
        if has_one_each and len(set(zip(owners, *products, strict=True))) > len(set(owners)):
            return True
        return has_routes and other.column.key == "order" and not fold(other.text).startswith(("batch", "lot"))

    def _settle_sequence(self) -> None:
        header = self._header
        if header.has("sequence"):
            return
        step = header.headings.get("step")
        has_numbers = bool(step and self._only(step, is_numbered))
        for heading in (*self._all("line"), *self._all("step")[1:]):
            is_position = fold(heading.text) in ("pos", "position")
            if heading is self.divider or (has_numbers and not is_position) or not self._only(heading, is_numbered):
                continue
            owners = self._carried(self._all("order", "product")[0]) if self._all("order", "product") else []
            if len(set(zip(owners, self._carried(heading, owners), strict=False))) > len(set(owners)) and (
                step or header.has("station")
            ):
                self._move(heading, "sequence")
                return

    def _all(self, *keys: str) -> list[Heading]:
        """For each key, the best heading and then its rivals."""
        every = (*self._header.headings.values(), *self._header.rivals)
        return [heading for key in keys for heading in every if heading.column.key == key]

    def _move(self, heading: Heading, key: str | None, first: bool = False) -> None:
        """Gives the column another meaning, or none."""
        header = self._header
        every = [other for other in (*header.headings.values(), *header.rivals) if other is not heading]
        if key:
            moved = replace(heading, column=next(column for column in step_columns() if column.key == key))
            every.insert(0 if first else len(every), moved)
        header.headings, header.rivals = {}, []
        for other in every:
            if header.headings.setdefault(other.column.key, other) is not other:
                header.rivals.append(other)

    def _column(self, heading: Heading) -> list[str]:
        return [cells[heading.index] for _, cells in self._rows]

    def _carried(self, heading: Heading, owners: Sequence[str] = ()) -> list[str]:
        """With each gap filled from above, by a row of the same owner."""
        cells, last = self._column(heading), defaultdict[str, str](str)
        for number, cell in enumerate(cells):
            owner = owners[number] if owners else ""
            cells[number] = last[owner] = cell or last[owner]
        return cells

    def _distinct(self, heading: Heading) -> list[str]:
        return [cell[:100] for cell in dict.fromkeys(self._column(heading)) if cell][:_SAMPLE]

    def _some(self, heading: Heading, test: Callable[[str], object]) -> bool:
        return any(map(test, self._distinct(heading)))

    def _only(self, heading: Heading, test: Callable[[str], object]) -> bool:
        return bool(cells := self._distinct(heading)) and all(map(test, cells))


def _is_dated(cell: str) -> bool:
    """Also as a spreadsheet's count of days, or as 20270314."""
    return is_date(cell) or bool(re.fullmatch(r"[4-6]\d{4}([.,]\d+)?|20\d{6}", cell))


def _has_figure(cell: str) -> bool:
    return bool(re.match(r"[-+.,]?\d|PT?\d|#", cell))


def _is_of_time(cell: str) -> bool:
    try:
        return cell.casefold() != "m" and (read_measure(cell).unit is not None or "per" in words_of(cell))
    except ValueError:
        return True


def _is_measure(cell: str) -> bool:
    try:
        return read_measure(cell, strict=True).unit is not None
    except ValueError:
        return False


def _is_state(cell: str) -> bool:
    return read_state(cell) is not None


def _is_rate(text: str) -> bool:
    try:
        return read_measure(text.lstrip("0123456789., ")).is_rate
    except ValueError:
        return False


def _is_basis(cell: str) -> bool:
    try:
        return as_number(cell) is not None or read_basis(cell) is not None
    except ValueError:
        return False
