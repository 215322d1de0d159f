"""Cuts a log at a past date, forecasts from what was known then, and compares that with what happened."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from floorwright.files.log import Kind, Log
from floorwright.history.describing import describe
from floorwright.history.groups import highest
from floorwright.history.knowledge import Knowledge, learn
from floorwright.model.calendars import DAY
from floorwright.model.units import HOUR
from floorwright.twin.offline import forecast_plant

CUT_SHARES = (0.3, 0.4, 0.5, 0.6, 0.7)
"""Of the log's time. Before these there is little to learn from, and after them the log ends before the orders do."""


class Outcome(NamedTuple):
    """Of one order that was open at the cut. The hours count from the cut."""

    cut_s: float
    order: str
    steps_left: int
    low_h: float
    median_h: float
    high_h: float
    plain_h: float
    """The steps left times the mean time of a step, waiting included."""
    actual_h: float


class Score(NamedTuple):
    orders: int
    error_h: float
    plain_error_h: float
    bias_h: float
    """Above 0 if orders finished later than forecast."""
    early: float
    """The share that finished before their interval. The next is that of those after it."""
    late: float

    @property
    def coverage(self) -> float:
        return 1 - self.early - self.late

    @property
    def gain(self) -> float:
        """By what share its error is below that of the plain estimate."""
        return 1 - self.error_h / self.plain_error_h if self.plain_error_h else 0


def usual_cuts_s(log: Log) -> list[float]:
    first_s = float(np.nanmin(np.fmin(log.start_s, log.end_s)))
    unit_s = DAY if log.latest_s - first_s > 20 * DAY else HOUR
    return sorted({(first_s + share * (log.latest_s - first_s)) // unit_s * unit_s for share in CUT_SHARES})


def backtest(log: Log, cut_s: float, runs: int, seed: int = 0) -> Iterator[Outcome]:
    """An order's finish is the end of its last report. One with steps still to do, or a last report that has no end,
    has none and is left out."""
    known = learn(log, cut_s)
    steps, work = known.steps, log.only(log.kind != Kind.BREAKDOWN)
    codes, count = work.order.codes, len(work.order.texts)
    finish_s = highest(codes, work.end_s, count)
    finish_s[codes[work.to_do | (work.start_s >= finish_s[codes]) & np.isnan(work.end_s)]] = np.nan
    actual_h = dict(zip(work.order.texts, ((finish_s - cut_s) / HOUR).tolist(), strict=True))
    left = dict(zip(steps.order.texts, np.bincount(steps.order.codes, steps.open, count).tolist(), strict=True))
    step_h = _mean_step_h(known)
    for order in forecast_plant(describe(known), runs, seed).orders:
        if order.HasField("finish") and actual_h[order.order] > 0:
            interval = order.finish.low_h, order.finish.median_h, order.finish.high_h
            own = int(left[order.order])
            yield Outcome(cut_s, order.order, own, *interval, own * step_h, actual_h[order.order])


def score(outcomes: Sequence[Outcome]) -> Score:
    low_h, median_h, high_h, plain_h, actual_h = np.array([outcome[3:] for outcome in outcomes]).T
    errors = np.abs(actual_h - median_h), np.abs(actual_h - plain_h), actual_h - median_h
    return Score(len(outcomes), *(float(own.mean()) for own in (*errors, actual_h < low_h, actual_h > high_h)))


def _mean_step_h(known: Knowledge) -> float:
    steps = known.steps
    order, count = steps.order.codes, len(steps.order.texts)
    spans_s = highest(order, steps.end_s, count) + highest(order, -steps.start_s, count)
    return float(np.nansum(spans_s) / (~np.isnan(steps.start_s)).sum() / HOUR)
