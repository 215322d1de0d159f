"""Learns the waiting that queues do not explain.

From the end of one step to the end of the next, a load is worked on, or its station is closed, broken or full. All
other time is its delay: it lay in a corner, was at a subcontractor, or nobody was there to do the work. It is measured
in the station's working time, and scaled to the clock so that stations can be compared. Delays that are not over yet
count too, as lower bounds (Kaplan and Meier 1958). Without them a short log would show only short ones.
"""

from dataclasses import dataclass

import numpy as np

from floorwright.history.groups import Flags, begins, highest_before, numbered, rows_by
from floorwright.history.stations import Station, own_starts_s
from floorwright.history.steps import Steps
from floorwright.model.units import HOUR, Floats, Ints

QUANTILES = 100
PRIOR_SAMPLES = 30
"""That a step or a product has the plant's usual delay weighs as much as this many of its own."""
ROUNDS = 5
LEAST_H = 1 / 60
MIN_SETTLED = 8
FIRST = 0
"""Stands for the name of an order's first step. Nothing shows how long it waited to begin, so it has only pauses."""


@dataclass(frozen=True)
class Delays:
    shape: Floats
    """Equally likely delays, with a mean of 1. Empty if queues explain all waiting."""
    mean_h: float
    of_step: Floats
    """A factor, by the step's code. So is the next by the product's."""
    of_product: Floats
    overlap: Floats
    """By the step's code."""
    so_far_h: Floats
    """By step of the log, for those at which open orders stand."""
    samples: int
    share: float
    """Of all the time that orders have spent between their first and last reports."""

    def delay_h(self, product: int, step: int) -> float:
        return float(self.mean_h * self.of_step[step] * self.of_product[product])


def learn_settling(steps: Steps) -> dict[tuple[int, int], float]:
    """By product and step: a least time until the next step, in hours, if several orders have waited just that long."""
    follows = np.flatnonzero(~begins(steps.order.codes) & ~steps.open & np.roll(steps.timed, 1))
    gaps_h = (steps.start_s[follows] - steps.end_s[follows - 1]) / HOUR
    product, name = steps.product.codes[follows - 1], steps.name.codes[follows - 1]
    found = {}
    for _, rows in rows_by(numbered(product, name)):
        least_h = np.sort(gaps_h[rows])
        if len(rows) >= MIN_SETTLED and least_h[0] >= 0.1 and least_h[max(2, len(rows) // 20)] <= 1.02 * least_h[0]:
            found[product.item(rows[0]), name.item(rows[0])] = float(least_h[0])
    return found


def learn_delays(
    steps: Steps, stations: dict[int, Station], settle_h: dict[tuple[int, int], float], usual: Ints, now_s: float
) -> Delays:
    """`usual` has a station for each step's code."""
    rows, ready_s, is_first = _in_turn(steps, settle_h)
    lasting, log = steps.open[rows], steps.reports
    since_s = np.full(len(steps), np.inf)
    since_s[rows] = ready_s
    start_s = own_starts_s(steps)
    later_s = np.clip(since_s[steps.of_report], start_s, log.end_s)
    used_s, delay_s = np.zeros(len(log)), np.zeros(len(rows))
    for code, own in rows_by(log.station.codes * ~log.to_do):
        if code:
            used_s[own] = stations[code].spare_s(log.end_s[own]) - stations[code].spare_s(later_s[own])
    used_s, until_s = steps.total(used_s)[rows], np.where(lasting, now_s, steps.end_s[rows])
    places = np.where(steps.station.codes > 0, steps.station.codes, usual[steps.name.codes])
    for code, own in rows_by(places[rows]):
        delay_s[own] = np.maximum(until_s[own] - ready_s[own], 0)
        if station := stations.get(code):
            idle_s = station.spare_s(until_s[own]) - station.spare_s(ready_s[own]) - used_s[own]
            delay_s[own] = np.maximum(idle_s, 0) / station.hours.evidence.usually_open.mean()

    whole_s, so_far_h = steps.total(log.end_s - start_s)[rows], np.zeros(len(steps))
    so_far_h[rows[lasting]] = delay_s[lasting] / HOUR
    name, names = np.where(is_first, FIRST, steps.name.codes[rows]), len(steps.name.texts)
    over = ~lasting & (whole_s > 0)
    early = 1 - steps.total(log.end_s - later_s)[rows][over] / whole_s[over]
    overlap = np.bincount(name[over], early, names) / (np.bincount(name[over], minlength=names) + 1)
    known = lasting | steps.timed[rows]
    keys = (name[known], names), (steps.product.codes[rows][known], len(steps.product.texts))
    lengths_h, factors = _fit(delay_s[known] / HOUR, lasting[known], keys)
    mean_h = float(lengths_h.mean()) if lengths_h.mean() >= LEAST_H else 0
    share = float(delay_s.sum() / max(1, np.maximum(until_s - ready_s, 0).sum()))
    shape = lengths_h / mean_h if mean_h else lengths_h[:0]
    return Delays(shape, mean_h, factors[0], factors[1], overlap, so_far_h, int(known.sum()), share)


def _in_turn(steps: Steps, settle_h: dict[tuple[int, int], float]) -> tuple[Ints, Floats, Flags]:
    """For each order that has begun, the steps that are over by their end, and then the next one. Also when each could
    have begun, and whether it is the first."""
    order = steps.order.codes
    is_next = steps.open & (begins(order) | ~np.roll(steps.open, 1))
    first_s = np.full(len(steps.order.texts), np.nan)
    np.fmin.at(first_s, order, steps.start_s)
    rows = np.flatnonzero((~steps.open | is_next) & ~np.isnan(first_s[order]))
    rows = rows[np.lexsort((steps.end_s[rows], steps.open[rows], order[rows]))]
    settled_s = np.nan_to_num(steps.end_s[rows])
    if settle_h:
        kinds = zip(steps.product.codes[rows].tolist(), steps.name.codes[rows].tolist(), strict=True)
        settled_s += np.round([settle_h.get(kind, 0) * HOUR for kind in kinds])
    return rows, np.maximum(highest_before(order[rows], settled_s), first_s[order[rows]]), begins(order[rows])


def _fit(delay_h: Floats, lasting: Flags, keys: tuple[tuple[Ints, int], ...]) -> tuple[Floats, list[Floats]]:
    """One distribution, and a factor on it for each value of each key.

    It compares square roots, or the few longest delays would decide. One that is not over counts as long as it is
    expected to become (Buckley and James 1979).
    """
    factors, scale = [np.ones(size) for _, size in keys], np.ones(len(delay_h))
    for _ in range(ROUNDS):
        lengths_h = _quantiles(delay_h / scale, lasting, np.sqrt(scale))
        if not (mean := np.sqrt(lengths_h).mean()):
            break
        beyond = np.append(np.cumsum(np.sqrt(lengths_h)[::-1])[::-1] / np.arange(QUANTILES, 0, -1), 0)
        expected = beyond[np.searchsorted(lengths_h, delay_h / scale)] * np.sqrt(scale)
        roots = np.maximum(np.sqrt(delay_h), expected * lasting) / mean
        for number, (key, size) in enumerate(keys):
            scale /= factors[number][key]
            seen, usual = (np.bincount(key, own, size) + PRIOR_SAMPLES for own in (roots, np.sqrt(scale)))
            factors[number] = (seen / usual) ** 2
            scale *= factors[number][key]
    return _quantiles(delay_h / scale, lasting, np.sqrt(scale)), factors


def _quantiles(lengths: Floats, lasting: Flags, weights: Floats) -> Floats:
    """The weights keep steps that hardly ever wait from shaping the delays of those that do."""
    if not len(lengths):
        return np.zeros(QUANTILES)
    order = np.lexsort((lasting, lengths))
    ended = 1 - np.cumprod(1 - (weights * ~lasting)[order] / np.cumsum(weights[order][::-1])[::-1])
    places = np.searchsorted(ended, (np.arange(QUANTILES) + 0.5) / QUANTILES)
    return lengths[order][np.minimum(places, len(order) - 1)]
