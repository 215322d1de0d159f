"""Gathers reports into steps. A step often has many reports, with those of other steps between them."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from floorwright.files.log import Kind, Log, Names
from floorwright.files.units import words_of
from floorwright.history.groups import Flags, begins, highest, highest_before, most_usual, numbered
from floorwright.model.units import Floats, Ints

AGREED = 0.7
"""A route comes back to a step by design if this share of the product's orders does so equally often."""
MIN_ORDERS = 3
TIDY = 0.01
"""In a log in which fewer reports than this overlap within their order, nothing comes back by chance."""
_NAME_AND_PLACE = re.compile(r"(.{1,200}) (?:[-@/] |\()(.{1,200})")


@dataclass(frozen=True)
class Steps:
    """One entry for each step of each order: those that are over by their start, and then the others in their order."""

    reports: Log
    """With no breakdowns, by order and then by time."""
    of_report: Ints
    exact_report: Flags
    running_report: Flags

    def __len__(self) -> int:
        return self._count

    @cached_property
    def _count(self) -> int:
        return int(self.of_report.max()) + 1

    def total(self, values: Floats | Flags) -> Floats:
        """Of a figure of the reports."""
        return np.bincount(self.of_report, np.nan_to_num(values), len(self)).astype(float)

    def with_more(self, log: Log) -> "Steps":
        """`log` has these reports, and then steps still to do."""
        exact, running = (np.pad(own, (0, len(log) - len(own))) for own in (self.exact_report, self.running_report))
        rows = _in_order(log)
        return _numbered(log.only(rows), exact[rows], running[rows])

    def _shared(self, names: Names) -> Names:
        codes = np.zeros(len(self), np.int64)
        codes[self.of_report] = names.codes
        return Names(codes, names.texts)

    @cached_property
    def order(self) -> Names:
        return self._shared(self.reports.order)

    @cached_property
    def product(self) -> Names:
        return self._shared(self.reports.product)

    @cached_property
    def name(self) -> Names:
        return self._shared(self.reports.step)

    @cached_property
    def station(self) -> Names:
        """Where most of it was done or, if it is open, is to be done. It may be empty then."""
        log = self.reports
        weights = np.nan_to_num(log.end_s - log.start_s) + 1 + 1e9 * log.to_do + 1e12 * self.running_report
        return Names(most_usual(self.of_report, log.station.codes, len(self), weights), log.station.texts)

    @cached_property
    def start_s(self) -> Floats:
        return -highest(self.of_report, -self.reports.start_s, len(self))

    @cached_property
    def end_s(self) -> Floats:
        return highest(self.of_report, self.reports.end_s, len(self))

    @cached_property
    def running(self) -> Flags:
        return self.total(self.running_report) > 0

    @cached_property
    def open(self) -> Flags:
        return self.running | (self.total(self.reports.to_do) > 0)

    @cached_property
    def timed(self) -> Flags:
        """Whether it is over, and all of its times are known."""
        return ~self.open & np.equal(self.total(~self.exact_report), 0)

    @cached_property
    def is_rework(self) -> Flags:
        return np.equal(self.total(self.reports.kind != Kind.REWORK), 0)

    @cached_property
    def quantity(self) -> Floats:
        """Of its order. In a log that does not say, the most pieces that any of the order's steps has reported."""
        log, orders = self.reports, len(self.order.texts)
        stated = highest(log.order.codes, np.where(log.quantity >= 1, log.quantity, np.nan), orders)
        counted = np.fmax(highest(self.order.codes, self.total(log.pieces), orders), 1)
        return np.where(np.isnan(stated), counted, stated).round().astype(float)[self.order.codes]

    @cached_property
    def operations(self) -> Names:
        """By the code of a step's name. "Turning - Lathe 4" and "Turning - Lathe 5" are the one operation "Turning", if
        each ends with its station. Any other name is an operation by itself."""
        names, stems = self.name.texts, {}
        for row in np.unique(numbered(self.name.codes, self.station.codes), return_index=True)[1].tolist():
            found = _NAME_AND_PLACE.fullmatch(self.name.at(row))
            if found and (place := set(words_of(found[2]))) and place <= set(words_of(self.station.at(row))):
                stems[self.name.at(row)] = found[1]
        alike = Counter(stems.values())
        texts = [stems[name] if alike[stems.get(name, "")] > 1 else name for name in names]
        return Names(np.arange(len(names)), names).renamed(texts)

    @cached_property
    def named(self) -> dict[tuple[int, int], list[int]]:
        """By product and operation, the names of its steps, the most usual first."""
        found: dict[tuple[int, int], list[int]] = {}
        _, rows, counts = np.unique(
            numbered(self.product.codes, self.name.codes), return_index=True, return_counts=True
        )
        for row in rows[np.argsort(-counts, kind="stable")].tolist():
            name = self.name.codes.item(row)
            found.setdefault((self.product.codes.item(row), self.operations.codes.item(name)), []).append(name)
        return found

    @cached_property
    def of_orders(self) -> list[range]:
        firsts = np.flatnonzero(begins(self.order.codes)).tolist()
        return list(map(range, firsts, [*firsts[1:], len(self)]))


def gather_steps(log: Log, exact: Flags, running: Flags) -> Steps:
    rows = _in_order(log)
    return _numbered(_with_returns(log.only(rows)), exact[rows], running[rows])


def _in_order(log: Log) -> Ints:
    rows = np.flatnonzero(log.kind != Kind.BREAKDOWN)
    return rows[np.lexsort((log.end_s[rows], log.start_s[rows], log.order.codes[rows]))]


def _numbered(log: Log, exact: Flags, running: Flags) -> Steps:
    step, place = numbered(log.order.codes, log.step.codes), np.arange(len(log), dtype=float)
    ahead = np.where(running, len(log) + place, np.where(log.to_do, 2 * len(log) + place, np.nan))
    first, first_ahead = (-highest(step, -own, int(step.max()) + 1)[step] for own in (place, ahead))
    turn = np.where(np.isnan(first_ahead), first, first_ahead).astype(np.int64)
    return Steps(log, numbered(log.order.codes, turn), exact, running)


def _with_returns(log: Log) -> Log:
    """A return to a step by design becomes a step of its own, such as "inspect (2)". In a tidy log any other is
    rework."""
    order = log.order.codes
    step, kind = numbered(order, log.step.codes), numbered(log.product.codes, log.step.codes)
    by_step = np.argsort(step, kind="stable")
    seen = np.cumsum(begins(step)[by_step])
    visit = np.zeros(len(log), np.int64)
    visit[by_step] = seen - np.maximum.accumulate(seen * begins(step[by_step])) + 1

    firsts = by_step[begins(step[by_step])]
    visits, kinds = highest(step, visit.astype(float), len(firsts)).astype(np.int64), kind[firsts]
    usual, orders = most_usual(kinds, visits, int(kind.max()) + 1), np.bincount(kinds)
    is_agreed = np.bincount(kinds, visits == usual[kinds]) >= AGREED * orders
    overlaps = log.start_s < highest_before(order, np.nan_to_num(log.end_s))
    is_tidy = overlaps.mean() < TIDY
    planned = np.where(is_agreed & (is_tidy | (orders >= MIN_ORDERS)), usual, 1)[kind]
    extra, visit = visit > planned, np.minimum(visit, planned)
    if is_tidy:
        log = replace(log, kind=np.where(extra, Kind.REWORK, log.kind))
    else:
        log.note(overlaps & begins(step), "the step overlaps an earlier one of its order; forecasts allow for that")
        log.note(extra & begins(step), "the order comes back to a step; all its reports there count as one step")
    pair = numbered(log.step.codes, visit)
    rows = np.unique(pair, return_index=True)[1].tolist()
    texts = [log.step.at(row) + f" ({visit[row]})" * int(visit[row] > 1) for row in rows]
    return replace(log, step=Names(pair, texts).renamed(texts))
