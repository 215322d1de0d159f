"""Learns how long steps take: a time for each load and one for each piece, and their spread.

A product with few samples borrows from the same step of other products, as far as products are seen to be alike.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from floorwright.files.log import Kind
from floorwright.history.groups import Flags, highest, numbered
from floorwright.history.steps import Steps
from floorwright.model.units import HOUR, Floats, Ints

SHARES = np.linspace(0, 1, 21)
"""Of the time for a usual lot, the share that goes by the piece."""
MIN_OWN_LINE = 8
"""With fewer samples, a product's time grows with the quantity as that of other products does."""
SPREAD_SAMPLES = 5
GUESSED_VARIATION = 0.3
MAX_VARIATION = 3
APART = 2
"""Stations have times of their own if they differ by this many standard errors."""


class Time(NamedTuple):
    load_h: float
    piece_h: float
    variation: float
    samples: int
    """Of this product."""

    def of(self, pieces: float) -> float:
        return self.load_h + self.piece_h * pieces


class Fit:
    """Times for families of samples, and for each product within a family."""

    def __init__(self, keys: Sequence[Ints], product: Ints, pieces: Floats, time_h: Floats) -> None:
        family = numbered(np.zeros_like(product), *keys)
        cell, time_h = numbered(family, product), np.maximum(time_h, 1e-6)
        family_row, cell_row = (np.unique(own, return_index=True)[1] for own in (family, cell))
        parent, count = family[cell_row], np.bincount(cell)
        common, _ = _lines(family, pieces, time_h)
        own, is_varied = _lines(cell, pieces, time_h)
        has_line = is_varied & (count >= MIN_OWN_LINE)
        ratio = np.bincount(cell, time_h / _on(common[family], pieces)) / count
        line = np.where(has_line[:, None], own, common[parent] * ratio[:, None])
        self.relative: Floats = time_h / _on(line[cell], pieces)
        """Each sample over the mean of its product."""

        squares, freedom = np.bincount(cell, (self.relative - 1) ** 2), count - 1 - has_line
        pooled = (squares.sum() + GUESSED_VARIATION**2) / (freedom.sum() + 1)
        within = (np.bincount(parent, squares) + SPREAD_SAMPLES * pooled) / (
            np.bincount(parent, freedom) + SPREAD_SAMPLES
        )
        others = np.bincount(parent) - 1
        between = np.bincount(parent, (ratio - 1) ** 2 - within[parent] / count)
        usual_between = max(between[others > 0].sum() + GUESSED_VARIATION**2, 1e-4) / (others.sum() + 1)
        between = (between.clip(0) + SPREAD_SAMPLES * usual_between) / (others + SPREAD_SAMPLES)
        trust = np.where(has_line, 1, count / (count + (within / between)[parent]))
        line = trust[:, None] * line + (1 - trust[:, None]) * common[parent]
        variance = (squares + SPREAD_SAMPLES * within[parent]) / (freedom + SPREAD_SAMPLES) * (1 + trust / count)

        self.families = _table([key[family_row] for key in keys], common, within + between, np.zeros_like(others))
        self.products = _table([key[cell_row] for key in (*keys, product)], line, variance, count)


class Times:
    """Of one kind of report. Products, steps and stations are given by their codes."""

    def __init__(self, steps: Steps, used: Flags, pieces: Floats, time_s: Floats) -> None:
        name, station, product = (own.codes[used] for own in (steps.name, steps.station, steps.product))
        samples = product, pieces[used], time_s[used] / HOUR
        self._by_both, self._by_step = Fit([name, station], *samples), Fit([name], *samples)
        self._by_station, self._plant = Fit([station], product * 0, *samples[1:]), Fit([], product * 0, *samples[1:])
        step, relative = numbered(product, name), self._by_step.relative
        cell = numbered(step, station)
        count, total = np.bincount(cell)[cell], np.bincount(step)[step]
        mean = np.bincount(cell, relative)[cell] / count
        variance = (np.bincount(step, (relative - mean) ** 2)[step] + 1e-6) / np.maximum(total - 2, 1)
        apart = (mean - 1) ** 2 > APART**2 * variance * (1 / count - 1 / total) + 1e-6
        self._apart = set(zip(product[apart].tolist(), name[apart].tolist(), strict=True))

    def knows(self, step: int) -> bool:
        return (step,) in self._by_step.families

    def samples(self, product: int, step: int) -> int:
        own = self._by_step.products.get((step, product))
        return own.samples if own else 0

    def get(self, product: int, step: int, station: int) -> Time:
        own = self._by_step.products.get((step, product))
        if own and (product, step) not in self._apart:
            return own
        found = (
            self._by_both.products.get((step, station, product)) or own or self._by_both.families.get((step, station))
        )
        found = found or self._by_step.families.get((step,))
        return found or self._by_station.families.get((station,)) or self._plant.families[()]


def learn_times(steps: Steps, times_s: dict[Kind, Floats]) -> tuple[Times, Times | None]:
    """Those of the work, and of set-ups if the log has any. A step after one of the same product may need none."""
    timed = steps.timed if steps.timed.any() else ~np.isnan(steps.start_s)
    work = Times(steps, timed, steps.quantity, times_s[Kind.WORK])
    if not times_s[Kind.SETUP][timed].any():
        return work, None
    order, follows = np.lexsort((steps.start_s, steps.station.codes)), np.zeros(len(steps), np.bool_)
    follows[order[1:]] = (np.diff(steps.station.codes[order]) == 0) & (np.diff(steps.product.codes[order]) == 0)
    needed = timed & (~follows | (times_s[Kind.SETUP] > 0))
    return work, Times(steps, needed, np.ones(len(steps)), times_s[Kind.SETUP])


def _lines(group: Ints, pieces: Floats, time_h: Floats) -> tuple[Floats, Flags]:
    """By group: the likeliest hours for a load and for a piece if errors are in proportion, and whether lots differ."""
    count = np.bincount(group)
    usual = np.bincount(group, pieces) / count
    is_varied, size = highest(group, pieces, len(count)) > usual * 1.001, pieces / usual[group]
    scales, misfits = [], []
    for share in SHARES:
        shape = 1 - share + share * size
        scales.append(np.bincount(group, time_h / shape) / count)
        misfits.append(count * np.log(scales[-1]) + np.bincount(group, np.log(shape)))
    best = np.where(is_varied, np.argmin(misfits, axis=0), np.where(usual > 1, len(SHARES) - 1, 0))
    scale = np.array(scales)[best, np.arange(len(count))]
    return np.column_stack([scale * (1 - SHARES[best]), scale * SHARES[best] / usual]), is_varied


def _on(lines: Floats, pieces: Floats) -> Floats:
    return lines[:, 0] + lines[:, 1] * pieces


def _table(keys: Sequence[Ints], lines: Floats, variance: Floats, count: Ints) -> dict[tuple[int, ...], Time]:
    times = map(Time, *lines.T.tolist(), np.sqrt(variance).clip(0, MAX_VARIATION).tolist(), count.tolist())
    return dict(zip(zip(*(key.tolist() for key in keys), strict=True) if keys else [()], times, strict=True))
