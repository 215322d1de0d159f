"""Ranks layouts by simulation, with the same random numbers for all."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from floorwright.layout.fields import timing_fields, vehicle_fields
from floorwright.model.plant import Plant
from floorwright.model.units import Floats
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
    if len(plant.vehicles) > 1:
        faults.add("plant.vehicles", "layouts are simulated with one vehicle type; keep one")
    if trials.replications * max(trials.loads, plant.work.steps) > MAX_TRIAL_STEPS:
        faults.add("trials", f"the replications come to over {MAX_TRIAL_STEPS:,} loads or steps; ask for fewer")
    if not plant.floor.conveyor:
        if not plant.flows and (plant.max_work_in_progress or plant.work.loads) < plant.work.loads:
            faults.add("plant.max_work_in_progress", "trials cannot honour a cap; run them on a copy without it")
        for path in (*vehicle_fields(message.plant), *(() if plant.flows else timing_fields(message.plant))):
            faults.add(path, "trials cannot honour this field; run them on a copy of the plant without it")
    return trials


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
