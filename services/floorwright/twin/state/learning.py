"""Learns durations from the state, starting from the plant file's figures."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from floorwright.model.plant import Plant
from floorwright.model.steps import RouteStep
from floorwright.model.units import Floats
from floorwright.model.working_time import time_worked_s
from floorwright.twin.state.facts import Facts
from floorwright.twin.state.failures import learn_failures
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
STATED_SAMPLES = 20
"""A variation that the plant states, and the duration of a step that states one, weigh as much as this many steps."""
LEAST_VARIANCE = 1e-10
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
    stated: bool = False
    """Whether the step states its own variation. It then owes nothing to the plant's pace."""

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
        rows = [(t.samples, t.mean, t.variance, t.prior_samples, t.stated) for t in self.kinds.values()]
        samples, mean, variance, prior, stated = np.array(rows).reshape(-1, 5).T
        plant_freedom, freedom = KIND_FREEDOM + samples.sum(), np.where(stated, prior, KIND_FREEDOM) + samples
        borrowed = (plant_freedom / random.chisquare(plant_freedom)) ** (KIND_FREEDOM / freedom * (1 - stated))
        spread = np.sqrt(variance * borrowed * (freedom - 2) / random.chisquare(freedom))
        shared = random.normal() * (1 - stated) * prior / (prior + samples) / math.sqrt(self.pace_samples)
        return mean + spread * (shared + random.normal(size=len(mean)) / np.sqrt(prior + samples)), spread


def learn_timings(situation: "Situation") -> Timings:
    """For every kind of step in the plant."""
    timings, common = situation.book.record.timings.values(), situation.book.message.uncertainty
    kinds = sorted({timing.kind for timing in timings})
    stated = {own.kind: _variance(own.stated.variation) for own in timings if own.stated.HasField("variation")}
    guess, guesses = (
        (_variance(common.variation), STATED_SAMPLES) if common.HasField("variation") else (PRIOR_SPREAD**2, 1)
    )
    numbers = {kind: number for number, kind in enumerate(kinds)}
    timed = np.array([(numbers[kind], math.log(ratio)) for kind, ratio in situation.timed]).reshape(-1, 2)
    own, logs = timed[:, 0].astype(np.int64), timed[:, 1]
    counts = np.bincount(own, minlength=len(kinds))
    centres = np.bincount(own, logs, len(kinds)) / np.maximum(counts, 1)
    squares = np.bincount(own, (logs - centres[own]) ** 2, len(kinds))
    seen = dict(zip(kinds, zip(counts.tolist(), centres.tolist(), squares.tolist(), strict=True), strict=True))
    is_pooled = np.array([kind not in stated for kind in kinds], np.bool_)
    counts, squares = counts * is_pooled, squares * is_pooled
    freedom = guesses + int(counts.sum())

    def fit(prior: float) -> tuple[float, float, float, Floats]:
        """The log likelihood, the plant's pace and variance, and what each kind's centre weighs in the pace."""
        weights = counts * prior / (counts + prior)
        pace = float(weights @ centres / (weights.sum() + PLANT_SAMPLES))
        scatter = guesses * guess + squares.sum() + weights @ (centres - pace) ** 2 + PLANT_SAMPLES * pace**2
        volume = np.log1p(counts / prior).sum() + math.log1p(weights.sum() / PLANT_SAMPLES)
        return -(volume + freedom * math.log(scatter)) / 2, pace, scatter / freedom, weights

    likelihoods = np.array([fit(prior)[0] for prior in KIND_SAMPLES])
    prior = math.exp(np.average(np.log(KIND_SAMPLES), weights=np.exp(likelihoods - likelihoods.max())))
    _, pace, pooled, weights = fit(prior)
    pace_samples = float(weights.sum()) + PLANT_SAMPLES
    variances = (KIND_FREEDOM * pooled + squares + weights * (centres - pace) ** 2) / (KIND_FREEDOM + counts)
    pace -= pooled / 2 * PLANT_SAMPLES / pace_samples  # a nominal duration is a mean, not a median
    means = (counts * centres + prior * pace) / (counts + prior)
    beliefs = zip(counts.tolist(), means.tolist(), variances.tolist(), strict=True)
    found = {kind: Timing(*belief, prior) for kind, belief in zip(kinds, beliefs, strict=True)}
    return Timings(found | {kind: _from_stated(own, *seen[kind]) for kind, own in stated.items()}, pace_samples)


def _variance(variation: float) -> float:
    return max(math.log1p(variation**2), LEAST_VARIANCE)


def _from_stated(variance: float, count: int, centre: float, squares: float) -> Timing:
    usual, samples = -variance / 2, STATED_SAMPLES + count
    scatter = STATED_SAMPLES * variance + squares + count * STATED_SAMPLES / samples * (centre - usual) ** 2
    return Timing(count, (count * centre + STATED_SAMPLES * usual) / samples, scatter / samples, STATED_SAMPLES, True)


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


def learn_hedge(situation: "Situation") -> float:
    """The share of the time to a due date that a plan should keep in hand, given how this plant has strayed so far.

    Over a route of some four steps, their spreads add up to half of one step's; time lost to failures comes on top.
    """
    logs = [math.log(ratio) for _, ratio in situation.timed]
    if len(logs) < MIN_HEDGE_SAMPLES:
        return 0
    failures = learn_failures(situation)
    lost = np.nan_to_num(failures.per_s * failures.repair_s).mean()
    return min(MAX_HEDGE, float(np.std(logs) / 2 + lost))
