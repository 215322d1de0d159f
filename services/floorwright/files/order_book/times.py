"""Works out a row's times from their figures, units and bases."""

import math
import re
from collections.abc import Sequence
from operator import itemgetter
from typing import NamedTuple

from floorwright.files.headers import as_number
from floorwright.files.headings import Heading
from floorwright.files.measures import LOT, TOTAL, Measure, read_basis, read_measure
from floorwright.files.order_book.columns import HOURS_FIELD, NUMBER_FIELD, RUN_TIMES, TIMES
from floorwright.files.order_book.erps import FORMATS
from floorwright.files.order_book.table import Job, Table
from floorwright.files.sheets import Row
from floorwright.files.units import HOURS, fold

_BY_KEY = {"per_piece_h": 1.0, "per_lot": LOT, "total": TOTAL}
_UNIT_KEYS = {"setup_h": "setup_unit", "settle_h": "settle_unit", "move": "move_unit"}
_WITH_BASIS = re.compile(r"([\d.,]+(?: \d{3})*)\s*((?:[^\d\s]+ ?)?(?:/|per |each|total).*|[pu]ph)", re.IGNORECASE)
_NAMES = {
    **{"setup_h": "the set-up", "teardown": "the teardown", "settle_h": "the wait after the step"},
    **{"move": "the move after the step", "max_wait_h": "the longest wait", "remaining": "the time that is left"},
}


class Times(NamedTuple):
    """In hours."""

    per_piece: float | None = None
    per_lot: float | None = None
    total: float | None = None
    setup: float = 0
    batch: float = 0
    """If not 0, `per_piece` is the time for each batch of so many pieces."""
    is_guessed: bool = False
    """Whether nothing says that `per_piece` is for each piece."""
    wants_lot: bool = False
    """Whether they make no sense for a load of one piece."""

    @property
    def are_given(self) -> bool:
        return not (self.per_piece is self.per_lot is self.total is None) or bool(self.setup)

    def for_lot(self, pieces: float, lot: float, ordered: float) -> tuple[float | None, float | None]:
        """The time for each load and for each piece. `pieces` are at this step, of the `ordered`, in loads of `lot`."""
        per_lot, per_piece = self.per_lot, self.per_piece
        if per_piece is not None and self.batch:
            runs = math.ceil(pieces * min(lot, ordered) / ordered / self.batch - 1e-9)
            per_piece *= runs / min(lot, ordered)
        elif per_piece is not None and pieces != ordered:
            per_piece *= pieces / ordered
        if self.total is not None and lot >= ordered:
            per_lot = (per_lot or 0) + self.total
        elif self.total is not None:
            per_piece = (per_piece or 0) + self.total / ordered
        return per_lot, per_piece


class TimeReader:
    def __init__(self, table: Table) -> None:
        self._table, headings = table, table.headings
        self._basis = table.sheet.values.reading.conventions.time_basis
        self._runs = [key for key in RUN_TIMES if key in headings]
        self._others = [key for key in ("per_lot", "setup_h", "teardown") if key in headings]
        self._measures = {key: self._of_header(headings[key]) for key in TIMES if key in headings}
        self.units = self._unit_columns()
        used = [headings[key] for key in (*self._runs, *self._others, "per", "format", "batch_size") if key in headings]
        self._cells = itemgetter(*(heading.index for heading in (*used, *self.units.values())))
        self._known: dict[object, tuple[Times, ...]] = {}

    def of_rows(self, job: Job, rows: Sequence[Row]) -> tuple[Times, ...]:
        if len(rows) > 1:
            return tuple(times for row in rows for times in self.of_rows(job, [row]))
        if (times := self._known.get(key := self._cells(rows[0][1]))) is None:
            spoiled, job.reading.spoiled = job.reading.spoiled, set()
            try:
                times = (self._times(job, rows[0]),)
                if not job.reading.spoiled:
                    self._known[key] = times
            finally:
                spoiled |= job.reading.spoiled
                job.reading.spoiled = spoiled
        return times

    def hours(self, job: Job, key: str, row: Row) -> float | None:
        """Of a column that has no basis."""
        return self._read(job, key, row)[0] if job.cell(key, row) else None

    def meaning(self, key: str) -> str:
        measure, has_column = self._measures[key], key in self.units or self._table.header.has("format")
        usual = measure.unit.suffix if measure.unit else self._table.sheet.values.reading.conventions.duration_unit
        unit = ", in each row's unit" if has_column and not measure.unit else f", in {usual}" if usual else ""
        if key in _NAMES:
            return _NAMES[key] + unit
        if measure.is_rate or key == "rate":
            return f"pieces per {measure.unit.suffix}" if measure.unit else "a rate"
        if self._table.header.has("per") and key not in ("per_lot", "total"):
            return f'the time for the pieces under "{self._table.headings["per"].text}"{unit}'
        pieces = measure.pieces if measure.pieces is not None else TOTAL if self._basis == "lot" else 1
        words = {LOT: "each lot", TOTAL: "the whole quantity", 1: "each piece"}.get(pieces, f"{pieces:g} pieces")
        is_guessed = measure.pieces is None and not self._basis
        return f"the time for {words}{unit}" + (" (assumed)" if is_guessed else "")

    def _of_header(self, heading: Heading) -> Measure:
        try:
            measure = read_measure(heading.rest)
        except ValueError as error:
            cure = f'say what it holds, as in --column "{heading.text}=per_piece (min)" or "...=per_lot (min)"'
            self._table.whole.fault(self._table.header.row, f'column "{heading.text}": {error}; {cure}')
            return Measure(HOURS, 1)
        pieces = _BY_KEY.get(heading.column.key) if measure.pieces is None else measure.pieces
        return Measure(heading.unit or measure.unit, pieces, measure.is_rate)

    def _unit_columns(self) -> dict[str, Heading]:
        """One column of units serves every time. Of several, each serves the time on its left."""
        table, units = self._table, {}
        listed = {heading.index: heading for heading in table.every("unit")}
        beside = {key: listed.get(table.headings[key].index + 1) for key in self._measures}
        usual = next((beside[key] for key in self._runs if beside[key]), table.headings.get("unit"))
        for key in self._measures:
            if unit := table.headings.get(_UNIT_KEYS.get(key, "")) or beside[key] or usual:
                units[key] = unit
        return units

    def _times(self, job: Job, row: Row) -> Times:
        sums: dict[str, float] = {}
        batch, is_guessed, wants_lot = 0.0, False, False
        for key in [key for key in self._runs if job.cell(key, row)][:1]:
            time_h, pieces, is_rate = self._read(job, key, row)
            if not is_rate and key != "total" and (stated := self._stated_basis(job, row)) is not None:
                pieces = stated if pieces in (None, 1) else pieces
            if pieces in (None, LOT) and (size := job.number("batch_size", row)) and self._basis != "lot":
                pieces, batch = 1, size
            if pieces is None:
                pieces, is_guessed = TOTAL if self._basis == "lot" else 1, self._basis is None
            name = {LOT: "per_lot", TOTAL: "total"}.get(pieces, "per_piece")
            sums[name] = time_h / pieces if pieces > 0 else time_h
            if pieces == 1 and not is_rate:
                self._doubt_clock(job, key, row)
            time_s = sums[name] * 3600
            is_short = 0 < time_s < 60 and abs(time_s - round(time_s)) > 1e-6
            wants_lot = pieces != 1 or is_rate or bool(batch) or is_short or self._is_for_lots(key)
        for key in (key for key in self._others if job.cell(key, row)):
            time_h, pieces, _ = self._read(job, key, row)
            name = "per_piece" if pieces and pieces > 0 else "setup" if key == "setup_h" else "per_lot"
            sums[name] = sums.get(name, 0) + (time_h / pieces if pieces and pieces > 0 else time_h)
        per_piece, per_lot, total = map(sums.get, ("per_piece", "per_lot", "total"))
        return Times(
            per_piece, per_lot, total, sums.get("setup", 0), batch, is_guessed, wants_lot or bool(self._others)
        )

    def _doubt_clock(self, job: Job, key: str, row: Row) -> None:
        """The time for one piece is as often written in minutes and seconds."""
        cell = job.cell(key, row)
        is_of_piece = key == "per_piece_h" or "cycle" in fold(self._table.headings[key].text)
        if is_of_piece and not self._measures[key].unit and re.fullmatch(r"\d+:\d\d", cell):
            cure = "for minutes and seconds, write it like 0:01:30"
            job.remark(row, f"these times for each piece are read as hours and minutes; {cure}", cell)

    def _is_for_lots(self, key: str) -> bool:
        """Under "Time (min/pc)" each piece is a load, as it is under "Time (min)"."""
        heading = self._table.headings[key]
        is_aside = heading.rest.lstrip()[:1] in ("(", "[") and "per" in fold(heading.rest) and not heading.is_mapped
        return self._table.header.has("per") or (key == "per_piece_h" and not is_aside)

    def _stated_basis(self, job: Job, row: Row) -> float | None:
        if not (cell := job.cell("per", row)):
            return None
        if as_number(cell) is not None:
            return job.number("per", row) or 1
        try:
            return read_basis(cell[:40])
        except ValueError as error:
            job.fault(row, f"the basis of the time, {error}; give piece, lot or a number of pieces")
            return 1

    def _read(self, job: Job, key: str, row: Row) -> tuple[float, float | None, bool]:
        """The hours, the pieces that they are for, and whether they come from a rate."""
        heading, measure, cell = self._table.headings[key], self._measures[key], job.cell(key, row)
        is_run, said = key in RUN_TIMES, ""
        if own := _WITH_BASIS.fullmatch(cell[:100]):
            cell, said = own[1], own[2]
        if not said and is_run and (code := job.cell("format", row)):
            said = FORMATS.get(fold(code[:40]), code)
        is_own = bool(said)
        if not said and key in self.units:
            said = self.units[key].cell(row[1])
        try:
            stated = read_measure(said[:40]) if said else Measure()
            if stated.unit:  # and not by chance among other words
                read_measure(said[:40], strict=True)
        except ValueError as error:
            job.fault(row, f'in "{said}", {error}; write it like min/pc, min/lot, h/100 pcs or pcs/h')
            return 1, 1, False
        if is_own or (is_run and stated.is_rate and not measure.unit):
            measure = stated._replace(pieces=measure.pieces) if stated.pieces is None else stated
        elif not stated.is_rate and not measure.is_rate:
            has_basis = is_run and stated.pieces is not None and measure.pieces in (None, 1)
            unit = measure.unit or stated.unit
            measure = Measure(unit, stated.pieces if has_basis else measure.pieces)
        if measure.is_rate and measure.unit:
            if (rate := job.figure(heading, row, cell, NUMBER_FIELD, None)) > 0:
                return measure.unit.to(HOURS, 1) / rate, measure.pieces, True
            job.fault(row, f'the rate under "{heading.text}" is {cell}, so the step would never end; give one above 0')
            return 1, 1, True
        if key == "rate" and not (measure.unit and measure.pieces is not None):
            cure = f'name its unit, as in --column "{heading.text}=rate (pcs/h)"'
            job.fault(row, f'nothing says what the rate under "{heading.text}" counts; {cure}', once="rate")
            return 1, 1, True
        return job.figure(heading, row, cell, HOURS_FIELD, measure.unit), measure.pieces, False
