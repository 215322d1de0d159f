"""The scheduling problem."""

from dataclasses import dataclass

import numpy as np

from floorwright.model.errors import InvalidInput
from floorwright.model.plant import Plant, build_plant
from floorwright.model.progress import Progress, read_progress
from floorwright.model.validation import within
from floorwright.v1 import scheduling_pb2


@dataclass(frozen=True)
class SchedulingProblem:
    plant: Plant
    progress: Progress
    features: frozenset[str]


def read_problem(message: scheduling_pb2.ScheduleProblem) -> SchedulingProblem:
    with within("plant"):
        plant = build_plant(message.plant)
        if not plant.work.steps:
            raise InvalidInput.at("orders", "there is nothing to schedule; add an order")
    with within("progress"):
        progress = read_progress(plant, message.progress)
    work, cap = plant.work, plant.max_work_in_progress
    present = {
        "alternatives": any(len(step.durations_s) > 1 for step in work.route_steps),
        "calendars": any(station.calendar for station in message.plant.stations),
        "outages": bool(progress.outages),
        "progress": progress.now_s > 0 or bool(progress.started.placed.any()),
        "release": bool(np.any(work.release_s)),
        "settling": bool(np.any(work.settle_s)),
        "tardiness": plant.objective.tardiness > 0,
        "wip-cap": cap is not None and cap < work.loads,
    }
    return SchedulingProblem(plant, progress, frozenset(name for name, used in present.items() if used))
