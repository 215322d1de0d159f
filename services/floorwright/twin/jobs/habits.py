"""Draws what a plant states of its steps beside their pace: delays, overlaps, rework and the spread of set-ups."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from floorwright.model.calendars import WEEK, Calendar
from floorwright.model.graph import NO_STEP
from floorwright.model.plant import Plant
from floorwright.model.progress import Progress
from floorwright.model.units import HOUR, NEVER, Floats, Ints
from floorwright.v1.uncertainty_pb2 import StepUncertainty, Uncertainty

CORRELATION = 0.5
QUANTILES = 100
BLOCK_RUNS = 20
LEAST_BEYOND = 0.03
"""With a smaller share of delays as long as this one is so far, it is taken to last up to as long again."""


class Habits:
    def __init__(
        self, plant: Plant, progress: Progress, common: Uncertainty, stated: Sequence[StepUncertainty], so_far_h: Floats
    ) -> None:
        """The last two are by step. `so_far_h` is the delay that it has had by hour 0."""
        work, self._plant = plant.work, plant
        rows = [(own.delay_h * HOUR, own.overlap, own.rework, own.setup_variation) for own in stated]
        self._delay_s, overlap, self._rework, self._setup_variation = np.array(rows).reshape(-1, 4).T
        self._work_s = np.maximum(work.shortest_s, 1)
        rework_s = np.array([own.rework_h * HOUR if own.HasField("rework_h") else np.nan for own in stated])
        self._rework_s = np.where(np.isnan(rework_s), self._work_s, rework_s)
        self._setup_s = work.per_step(lambda kind: min(kind.setups_s.values(), default=0))
        # A load cannot be on its way, or in a buffer, while it is still on a station.
        is_free = not (plant.buffers or plant.travel or (work.graph.longest_s < NEVER).any())
        self._overlap = overlap * is_free * (work.graph.previous != NO_STEP)
        self._so_far_s = so_far_h * HOUR
        shares = [_open_share(station.calendar) for station in plant.stations]
        self._open_share = np.array([shares[next(iter(kind.durations_s))] for kind in work.route_steps])[work.step_kind]
        self._correlation = common.delay_correlation if common.HasField("delay_correlation") else CORRELATION
        shape = (
            np.sort(common.delay_shape) if common.delay_shape else -np.log(1 - (np.arange(QUANTILES) + 0.5) / QUANTILES)
        )
        self._shape = shape / shape.mean()
        self._order = np.unique(work.load_orders, return_inverse=True)[1][work.step_load]
        self.has_delays = bool((self._delay_s + self._overlap)[~progress.started.placed].any())

    def with_extras(self, pace: Floats, random: Generator) -> Floats:
        """With rework, and with what a set-up takes more or less than usual."""
        if not (self._rework.any() or self._setup_variation.any()):
            return pace
        reworked = random.random(len(pace)) < self._rework
        spread = np.sqrt(np.log1p(self._setup_variation**2))
        extra_s = reworked * random.exponential(self._rework_s)
        extra_s += self._setup_s * (random.lognormal(-(spread**2) / 2, spread) - 1)
        return np.asarray(np.maximum(pace + extra_s / self._work_s, pace / 10))

    def delays_s(self, pace: Floats, seed: int, run: int) -> Ints:
        """What is left of each step's delay in working time, less the time by which it overlaps the step before."""
        from scipy.special import ndtr, ndtri

        orders = self._order.max() + 1
        luck = ndtri(_evenly(orders + len(pace), seed, run))
        rank = ndtr(np.sqrt(self._correlation) * luck[self._order] + np.sqrt(1 - self._correlation) * luck[orders:])
        count = len(self._shape)
        passed = np.searchsorted(self._shape, self._so_far_s / np.maximum(self._delay_s, 1))
        drawn = np.minimum(passed + (rank * (count - passed)).astype(np.int64), count - 1)
        left_s = self._shape[drawn] * self._delay_s - self._so_far_s
        left_s = np.where(count - passed < LEAST_BEYOND * count, rank * self._so_far_s, left_s)
        left_s *= self._open_share * (self._delay_s > 0)
        delays_s: Ints = (left_s - self._overlap * self._work_s * pace).astype(np.int64)
        return delays_s


def _open_share(calendar: Calendar | None) -> float:
    if calendar is None:
        return 1
    windows = calendar.windows(4 * WEEK)
    return float((windows.closes - windows.opens).sum() / windows.until_s)


def _evenly(count: int, seed: int, run: int) -> Floats:
    """Random numbers between 0 and 1. Over a block of runs each covers that range evenly, which steadies a median."""
    random = np.random.default_rng([seed, run // BLOCK_RUNS, count])
    strata = random.random((BLOCK_RUNS, count)).argsort(axis=0) + random.uniform(1e-9, 1, (BLOCK_RUNS, count))
    numbers: Floats = strata[run % BLOCK_RUNS] / BLOCK_RUNS
    return numbers
