"""Learns durations and failure rates from the state, starting from the plant file's figures."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from floorwright.model.units import NEVER, Floats, Ints
from floorwright.model.working_time import time_worked_s
from floorwright.twin.book import kind_of
from floorwright.twin.facts import MAX_STATION_REPORTS, Facts
from floorwright.v1.events_pb2 import Pace

if TYPE_CHECKING:
    from floorwright.twin.situation import Situation

PRIOR_SPREAD = 0.1
"""Until steps have been timed, the logarithm of a duration is taken to have this standard deviation."""
PRIOR_SAMPLES = 1
"""The nominal duration weighs as much as this many timed steps."""
PRIOR_FREEDOM = 3
PRIOR_FAILURES = 4
"""The plant's common rate weighs as much as this many of a station's own failures."""
PLAUSIBLE = 4
"""A step that took more than this many times its nominal duration, or less than its inverse, was misreported."""
MIN_SAMPLES = 12
MIN_SHIFT = 0.05
MIN_HEDGE_SAMPLES = 3
MAX_HEDGE = 0.25


@dataclass(frozen=True)
class Timing:
    """Belief about the logarithm of actual over nominal duration: normal, with an inverse-gamma variance."""

    samples: int
    mean: float
    variance: float

    @property
    def factor(self) -> float:
        """The mean of actual over nominal."""
        return math.exp(self.mean + self.variance / 2)

    @property
    def error(self) -> float:
        return math.sqrt(self.variance / (self.samples + PRIOR_SAMPLES))

    def draw(self, random: np.random.Generator) -> tuple[float, float]:
        """A mean and a standard deviation that the samples allow."""
        freedom = PRIOR_FREEDOM + self.samples
        spread = math.sqrt(self.variance * freedom / random.chisquare(freedom))
        return self.mean + spread / math.sqrt(self.samples + PRIOR_SAMPLES) * random.normal(), spread


@dataclass(frozen=True)
class Failures:
    counts: Ints
    """By station, as is the next."""
    per_s: Floats
    repairs_s: Ints
    """Of every stop that is over."""


def learn_timings(situation: "Situation") -> dict[tuple[str, int], Timing]:
    """For every kind of step in the plant; see `kind_of`."""
    logs: dict[tuple[str, int], list[float]] = defaultdict(list)
    for kind, ratio in _ratios(situation):
        logs[kind].append(math.log(ratio))
    centres = {kind: math.fsum(values) / len(values) for kind, values in logs.items()}
    squares = {kind: math.fsum((value - centres[kind]) ** 2 for value in values) for kind, values in logs.items()}
    freedom = sum(len(values) - 1 for values in logs.values())
    pooled = (PRIOR_SPREAD**2 + math.fsum(squares.values())) / (1 + freedom)
    timings = {}
    for kind in {kind_of(step) for route in situation.book.nominal_routes.values() for step in route}:
        count, centre = len(logs.get(kind, ())), centres.get(kind, 0)
        weight = count / (count + PRIOR_SAMPLES)
        scatter = PRIOR_FREEDOM * pooled + squares.get(kind, 0) + PRIOR_SAMPLES * weight * centre**2
        variance = scatter / (PRIOR_FREEDOM + count)
        timings[kind] = Timing(count, weight * centre - (1 - weight) * variance / 2, variance)
    return timings


def _ratios(situation: "Situation") -> Iterator[tuple[tuple[str, int], float]]:
    """Only from steps whose start and finish were both reported, with no stop between."""
    book = situation.book
    kinds = {product: [kind_of(step) for step in route] for product, route in book.nominal_routes.items()}
    for load, actuals in situation.actuals.items():
        product = book.order_of[load].product
        for step, kind, actual in zip(book.nominal_routes[product], kinds[product], actuals, strict=False):
            nominal_s = step.durations_s.get(actual.station)
            if nominal_s and actual.finished and not actual.inferred:
                stops = situation.stops.get(actual.station, ())
                if not any(stop.start_s < actual.end_s and stop.end_s > actual.start_s for stop in stops):
                    station = book.plant.stations[actual.station]
                    ratio = time_worked_s(station, step, actual.start_s, actual.end_s) / nominal_s
                    if 1 / PLAUSIBLE <= ratio <= PLAUSIBLE:
                        yield kind, ratio


def paces_to_adopt(situation: "Situation", facts: Facts) -> list[Pace]:
    """Plans take a learned duration only once it is clearly not the one that they have, so that they stay calm."""
    paces = []
    for kind, timing in sorted(learn_timings(situation).items()):
        in_use = facts.paces[kind].event.pace.factor if kind in facts.paces else 1
        if timing.samples >= MIN_SAMPLES and abs(math.log(timing.factor / in_use)) > max(MIN_SHIFT, 3 * timing.error):
            paces.append(Pace(step=kind[0], nominal_s=kind[1], factor=round(timing.factor, 3)))
    return paces


def learn_failures(situation: "Situation") -> Failures:
    stations, now_s = len(situation.plant.stations), situation.now_s
    counts, up_s, repairs_s = np.zeros(stations, np.int64), np.full(stations, float(now_s)), []
    for station, stops in situation.stops.items():
        failures = [stop for stop in stops if stop.report.event.source]  # the twin's own come from what-ifs
        if len(stops) >= MAX_STATION_REPORTS // 2:  # older reports have been dropped
            up_s[station] -= stops[0].start_s
        counts[station] = len(failures)
        up_s[station] -= sum(min(stop.end_s, now_s) - stop.start_s for stop in failures)
        repairs_s += [stop.end_s - stop.start_s for stop in failures if stop.end_s < NEVER]
    up_s = np.maximum(up_s, 1)
    common = counts.sum() / up_s.sum()
    per_s = (counts + PRIOR_FAILURES) / (up_s + PRIOR_FAILURES / common) if common else np.zeros(stations)
    return Failures(counts, per_s, np.array(repairs_s, np.int64))


def learn_hedge(situation: "Situation") -> float:
    """The share of the time to a due date that a plan should keep in hand, given how this plant has strayed so far.

    Over a route of some four steps, their spreads add up to half of one step's; time lost to failures comes on top.
    """
    logs = [math.log(ratio) for _, ratio in _ratios(situation)]
    if len(logs) < MIN_HEDGE_SAMPLES:
        return 0
    failures = learn_failures(situation)
    lost = failures.per_s.mean() * failures.repairs_s.mean() if len(failures.repairs_s) else 0
    return min(MAX_HEDGE, float(np.std(logs) / 2 + lost))
