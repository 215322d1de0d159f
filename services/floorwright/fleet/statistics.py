"""Confidence intervals from replications."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Interval:
    mean: float
    low: float
    high: float


def ratio_interval(totals: Sequence[float], counts: Sequence[float], risk: float) -> Interval:
    """For the sum of `totals` over the sum of `counts`, one pair for each independent run. Each bound is wrong with
    probability `risk`. A mean of the runs' own ratios would be biased, as busy runs have more loads and worse ones.

    A single run is taken to be exact.
    """
    from scipy.special import stdtrit  # slow to import

    total, count, runs = np.array(totals, float), np.array(counts, float), len(totals)
    if not count.any():
        return Interval(0, 0, 0)
    mean = float(total.sum() / count.sum())
    if runs < 2:
        return Interval(mean, mean, mean)
    error = float((total - mean * count).std(ddof=1) / count.mean()) / math.sqrt(runs)
    margin = float(stdtrit(runs - 1, 1 - risk)) * error
    return Interval(mean, max(0, mean - margin), mean + margin)


def share_interval(good: Sequence[int], counts: Sequence[int], risk: float, random: bool) -> Interval:
    """Runs in which hardly a load fails show hardly any spread, so the interval is never narrower than Wilson's for
    that many independent loads."""
    from scipy.special import ndtri

    loads = sum(counts)
    if not loads:
        return Interval(1, 1, 1)
    spread = ratio_interval(good, counts, risk)
    if not random:
        return spread
    share, pull = spread.mean, float(ndtri(1 - risk)) ** 2 / loads
    centre, margin = share + pull / 2, math.sqrt(pull * share * (1 - share) + pull**2 / 4)
    low, high = min(spread.low, (centre - margin) / (1 + pull)), max(spread.high, (centre + margin) / (1 + pull))
    return Interval(share, max(0, min(low, share)), min(1, max(high, share)))
