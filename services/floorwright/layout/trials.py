"""Ranks layouts by simulation, with the same random numbers for all."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from floorwright.model.plant import Plant
from floorwright.model.units import Floats, Ints
from floorwright.model.validation import Faults
from floorwright.v1 import layout_pb2

MAX_TRIAL_STEPS = 2_000_000
"""Bounds the work of simulating one layout, since a call cannot be cancelled while it does."""


@dataclass(frozen=True)
class Trials:
    replications: int
    variation: float
    loads: int
    seed: int


Run = Callable[[Trials, np.random.Generator], tuple[float, float]]
"""One replication of one layout, which gives loads an hour and the mean lead time in hours."""


def read_trials(message: layout_pb2.LayoutProblem, plant: Plant, loads_per_h: Floats, faults: Faults) -> Trials | None:
    if not message.HasField("trials"):
        return None
    given = message.trials

    def setting(name: str, default: float, low: float, high: float) -> float:
        value = getattr(given, name) if name in {field.name for field, _ in given.ListFields()} else default
        return faults.number(f"trials.{name}", value, low, high)

    trials = Trials(
        int(setting("replications", 10, 2, 1000)),
        setting("variation", 0.2, 0, 2),
        int(setting("loads", 2000, 100, 1_000_000)),
        given.seed,
    )
    if not loads_per_h.any():
        faults.add("plant.flows", "no flow has any loads_per_h, so there is nothing to simulate; give them")
    if trials.replications * max(trials.loads, plant.work.steps) > MAX_TRIAL_STEPS:
        faults.add("trials", f"the replications come to over {MAX_TRIAL_STEPS:,} loads or steps; ask for fewer")
    return trials


def arrivals(loads_per_h: Floats, count: int, rng: np.random.Generator) -> tuple[Floats, Ints, Ints]:
    """A Poisson stream of loads: their hours, origins and destinations."""
    total = loads_per_h.sum()
    origins, destinations = np.divmod(
        rng.choice(loads_per_h.size, count, p=loads_per_h.ravel() / total), len(loads_per_h)
    )
    return np.cumsum(rng.exponential(1 / total, count)), origins, destinations


def paces(plant: Plant, trials: Trials, rng: np.random.Generator) -> Floats:
    """A lognormal factor with mean 1 for the time of each step."""
    spread = np.sqrt(np.log1p(trials.variation**2))
    return rng.lognormal(-(spread**2) / 2, spread, plant.work.steps)


def rank_by_trials(trials: Trials, entrants: Sequence[tuple[layout_pb2.Layout, Run]]) -> None:
    """Fills in the `trial` of each layout."""
    for layout, run in entrants:
        runs = [run(trials, np.random.default_rng([trials.seed, number])) for number in range(trials.replications)]
        throughput, lead_time = np.array(runs).T
        layout.trial.throughput_per_h.CopyFrom(estimate(throughput))
        layout.trial.lead_time_h.CopyFrom(estimate(lead_time))
    unranked = [layout.trial for layout, _ in entrants]
    for rank in range(1, len(entrants) + 1):
        bar = max(outcome.throughput_per_h.low for outcome in unranked)
        level = [outcome for outcome in unranked if outcome.throughput_per_h.high >= bar]
        min(level, key=lambda outcome: outcome.lead_time_h.mean).rank = rank
        unranked = [outcome for outcome in unranked if not outcome.rank]


def estimate(samples: Floats) -> layout_pb2.TrialEstimate:
    mean = float(samples.mean())
    half = student_t(len(samples) - 1) * float(samples.std(ddof=1)) / math.sqrt(len(samples))
    return layout_pb2.TrialEstimate(mean=mean, low=mean - half, high=mean + half)


def student_t(freedom: int) -> float:
    """The 97.5% quantile. With t = sqrt(freedom) tan(a), the density of the angle a is a power of its cosine."""
    angles = np.linspace(0, math.pi / 2, 20_001)
    mass = np.cumsum(np.cos((angles[1:] + angles[:-1]) / 2) ** (freedom - 1))
    return math.sqrt(freedom) * math.tan(np.interp(0.95 * mass[-1], mass, angles[1:]))
