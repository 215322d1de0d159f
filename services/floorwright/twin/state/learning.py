"""Learns durations and failure rates from the state, starting from the plant file's figures."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from floorwright.model.plant import Plant
from floorwright.model.steps import RouteStep
from floorwright.model.units import HOUR, NEVER, Floats, Ints
from floorwright.model.working_time import time_worked_s
from floorwright.twin.state.facts import MAX_STATION_REPORTS, Facts
from floorwright.twin.state.products import Kind
from floorwright.v1.events_pb2 import Pace

if TYPE_CHECKING:
    from floorwright.twin.state.situation import Situation

PRIOR_SPREAD = 0.1
"""Until steps have been timed, the logarithm of a duration is taken to have this standard deviation."""
PLANT_SAMPLES = 2
"""That the plant as a whole keeps its nominal durations weighs as much as this many timed steps."""
KIND_SAMPLES = (0.5, 2, 8, 32)
"""That one kind of step keeps the plant's pace weighs as much as one of these. The events show which."""
KIND_FREEDOM = 8
"""The plant's spread weighs as much as this many of a kind's own steps."""
PRIOR_REPAIR_S = 8 * HOUR
REPAIR_SPREAD = 1.5
"""Before any repair, the mean time for one is lognormal with that median and this spread: from 40 minutes to 4 days."""
LEAST_WATCHED_S = 48 * HOUR
"""Of all stations together. A failure in the first minutes does not show that they fail every few minutes."""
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
    """Belief about the logarithm of actual over nominal duration, for one kind of step."""

    samples: int
    mean: float
    variance: float
    prior_samples: float
    """What the plant's pace weighs against `samples`."""

    @property
    def factor(self) -> float:
        """The mean of actual over nominal."""
        return math.exp(self.mean + self.variance / 2)

    @property
    def error(self) -> float:
        """Of the mean, by its own samples alone."""
        return math.sqrt(self.variance / max(1, self.samples))


@dataclass(frozen=True)
class Timings:
    """A normal model on three levels: the plant's pace, each kind's departure from it, and each step's luck.

    So a plant in which few steps are alike still learns how much they stray.
    """

    kinds: dict[Kind, Timing]
    pace_samples: float
    """What the plant's pace rests on."""

    def draw(self, random: np.random.Generator) -> tuple[Floats, Floats]:
        """A mean and a standard deviation for each kind that the samples allow."""
        rows = [(t.samples, t.mean, t.variance, t.prior_samples) for t in self.kinds.values()]
        samples, mean, variance, prior = np.array(rows).reshape(-1, 4).T
        plant_freedom, freedom = KIND_FREEDOM + samples.sum(), KIND_FREEDOM + samples
        borrowed = (plant_freedom / random.chisquare(plant_freedom)) ** (KIND_FREEDOM / freedom)
        spread = np.sqrt(variance * borrowed * (freedom - 2) / random.chisquare(freedom))
        shared = random.normal() * prior / (prior + samples) / math.sqrt(self.pace_samples)
        return mean + spread * (shared + random.normal(size=len(mean)) / np.sqrt(prior + samples)), spread


@dataclass(frozen=True)
class Failures:
    counts: Ints
    """By station, as is the next."""
    per_s: Floats
    repairs_s: Ints
    """Of every stop that is over, or has an expected end."""
    open_since_s: dict[int, int]
    """By station, for those that have failed and gave no expected end."""

    def draw_repair_s(self, now_s: int, random: np.random.Generator) -> float:
        """A mean time to repair that the repairs seen allow, and the time that open stops have lasted so far."""
        total_s = self.repairs_s.sum() + sum(now_s - since_s for since_s in self.open_since_s.values())
        logs = np.linspace(-3, 2, 200) * REPAIR_SPREAD * 2
        means_s = PRIOR_REPAIR_S * np.exp(logs)
        belief = -((logs / REPAIR_SPREAD) ** 2) / 2 - len(self.repairs_s) * logs - total_s / means_s
        weights = np.exp(belief - belief.max())
        return float(random.choice(means_s, p=weights / weights.sum()))


def learn_timings(situation: "Situation") -> Timings:
    """For every kind of step in the plant."""
    kinds = sorted({timing.kind for timing in situation.book.record.timings.values()})
    numbers = {kind: number for number, kind in enumerate(kinds)}
    timed = np.array([(numbers[kind], math.log(ratio)) for kind, ratio in situation.timed]).reshape(-1, 2)
    own, logs = timed[:, 0].astype(np.int64), timed[:, 1]
    counts = np.bincount(own, minlength=len(kinds))
    centres = np.bincount(own, logs, len(kinds)) / np.maximum(counts, 1)
    squares = np.bincount(own, (logs - centres[own]) ** 2, len(kinds))

    def fit(prior: float) -> tuple[float, float, float, Floats]:
        """The log likelihood, the plant's pace and variance, and what each kind's centre weighs in the pace."""
        weights = counts * prior / (counts + prior)
        pace = float(weights @ centres / (weights.sum() + PLANT_SAMPLES))
        scatter = PRIOR_SPREAD**2 + squares.sum() + weights @ (centres - pace) ** 2 + PLANT_SAMPLES * pace**2
        volume = np.log1p(counts / prior).sum() + math.log1p(weights.sum() / PLANT_SAMPLES)
        return -(volume + (1 + len(logs)) * math.log(scatter)) / 2, pace, scatter / (1 + len(logs)), weights

    likelihoods = np.array([fit(prior)[0] for prior in KIND_SAMPLES])
    prior = math.exp(np.average(np.log(KIND_SAMPLES), weights=np.exp(likelihoods - likelihoods.max())))
    _, pace, pooled, weights = fit(prior)
    pace_samples = float(weights.sum()) + PLANT_SAMPLES
    variances = (KIND_FREEDOM * pooled + squares + weights * (centres - pace) ** 2) / (KIND_FREEDOM + counts)
    pace -= pooled / 2 * PLANT_SAMPLES / pace_samples  # a nominal duration is a mean, not a median
    means = (counts * centres + prior * pace) / (counts + prior)
    beliefs = zip(counts.tolist(), means.tolist(), variances.tolist(), strict=True)
    return Timings({kind: Timing(*belief, prior) for kind, belief in zip(kinds, beliefs, strict=True)}, pace_samples)


def time_steps(situation: "Situation") -> Iterator[tuple[Kind, float]]:
    """Actual over nominal duration. Only from steps whose start and finish were both reported, with no stop between,
    and whose lot was whole."""
    book, plant = situation.book, situation.plant
    for load, actuals in situation.actuals.items():
        for step, actual in zip(book.route_of[load], actuals, strict=False) if not situation.lost.get(load) else ():
            planned_s, station = step.durations_s.get(actual.station), plant.stations[actual.station]
            if not planned_s or not actual.finished or actual.inferred or station.id != actual.station_id:
                continue
            stops = situation.stops.get(actual.station, ())
            stated, count = book.stated(load, step.id), situation.counts.get((load, step.id))
            if stated or (count and count.was_resumed) or (plant.crews and _has_own_hours(plant, step)):
                continue
            if not any(stop.start_s < actual.end_s and stop.end_s > actual.start_s for stop in stops):
                if len(step.teams) == 1:
                    station = replace(station, calendar=plant.hours_of(actual.station, step.teams[0]))
                timing = book.record.timing(load, step.id)
                ratio = time_worked_s(station, step, actual.start_s, actual.end_s) * timing.factor / planned_s
                if 1 / PLAUSIBLE <= ratio <= PLAUSIBLE and not (station.batch_capacity > 1 and timing.piece_s):
                    yield timing.kind, ratio


def _has_own_hours(plant: Plant, step: RouteStep) -> bool:
    """Whether its working time depends on which people did it, which nobody reports."""
    return len(step.teams) > 1 and any(plant.crews[crew].calendar for team in step.teams for crew, _ in team)


def paces_to_adopt(situation: "Situation", facts: Facts) -> list[Pace]:
    """Plans take a learned duration only once it is clearly not the one that they have, so that they stay calm.

    One that rested on an event which has been retracted since is looked at afresh.
    """
    paces: list[Pace] = []
    retracted_us = {fact.event.retraction.event.step.step: fact.time_us for fact in sorted(facts.retracted.values())}
    doubted = {kind for kind, fact in facts.paces.items() if retracted_us.get(kind[0], 0) > fact.time_us}
    if not doubted and max(Counter(kind for kind, _ in situation.timed).values(), default=0) < MIN_SAMPLES:
        return paces
    for kind, timing in learn_timings(situation).kinds.items():
        in_use = facts.paces[kind].event.pace.factor if kind in facts.paces else 1
        if timing.samples >= MIN_SAMPLES and abs(math.log(timing.factor / in_use)) > max(MIN_SHIFT, 3 * timing.error):
            paces.append(Pace(step=kind[0], nominal_s=kind[1], factor=round(timing.factor, 3)))
        elif timing.samples < MIN_SAMPLES and kind in doubted and in_use != 1:
            paces.append(Pace(step=kind[0], nominal_s=kind[1], factor=1))
    return paces


def learn_failures(situation: "Situation") -> Failures:
    stations, now_s = len(situation.plant.stations), situation.now_s
    counts, up_s, repairs_s = np.zeros(stations, np.int64), np.full(stations, float(now_s)), []
    open_since_s = {}
    for station, stops in situation.stops.items():
        failures = [stop for stop in stops if stop.report.event.source]  # the twin's own come from what-ifs
        if len(stops) >= MAX_STATION_REPORTS // 2:  # older reports have been dropped
            up_s[station] -= stops[0].start_s
        counts[station] = len(failures)
        up_s[station] -= sum(min(stop.end_s, now_s) - stop.start_s for stop in failures)
        repairs_s += [stop.end_s - stop.start_s for stop in failures if stop.end_s < NEVER]
        if failures and failures[-1].end_s == NEVER:
            open_since_s[station] = failures[-1].start_s
    up_s = np.maximum(up_s, 1)
    common = counts.sum() / max(up_s.sum(), LEAST_WATCHED_S)
    per_s = (counts + PRIOR_FAILURES) / (up_s + PRIOR_FAILURES / common) if common else np.zeros(stations)
    return Failures(counts, per_s, np.array(repairs_s, np.int64), open_since_s)


def late_returns_s(situation: "Situation", planned_too: bool) -> dict[int, int]:
    """By when each station that is down with no expected end is very likely back. A long stop is likely to go on.

    With `planned_too`, also for those that a what-if has stopped for good.
    """
    now_s = situation.now_s
    since_s = {
        station: stops[-1].start_s
        for station, stops in situation.stops.items()
        if stops and stops[-1].end_s == NEVER and (planned_too or stops[-1].report.event.source)
    }
    repairs_s = learn_failures(situation).repairs_s
    # One repair in twenty takes three times the mean, which a few quick ones do not vouch for.
    long_s = round(3 * (repairs_s.sum() + PRIOR_REPAIR_S) / (len(repairs_s) + 1))
    return {station: max(now_s, down_s) + max(long_s, now_s - down_s, 1) for station, down_s in since_s.items()}


def learn_hedge(situation: "Situation") -> float:
    """The share of the time to a due date that a plan should keep in hand, given how this plant has strayed so far.

    Over a route of some four steps, their spreads add up to half of one step's; time lost to failures comes on top.
    """
    logs = [math.log(ratio) for _, ratio in situation.timed]
    if len(logs) < MIN_HEDGE_SAMPLES:
        return 0
    failures = learn_failures(situation)
    lost = failures.per_s.mean() * failures.repairs_s.mean() if len(failures.repairs_s) else 0
    return min(MAX_HEDGE, float(np.std(logs) / 2 + lost))
