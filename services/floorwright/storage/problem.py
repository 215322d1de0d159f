"""Reads the storage problem."""

import numpy as np

from floorwright.model.errors import InvalidInput
from floorwright.model.plant import Plant, build_plant
from floorwright.model.progress import Progress, read_progress
from floorwright.model.schedule import Schedule, read_schedule
from floorwright.model.validation import within
from floorwright.storage.yard_problem import YardProblem, check_schedule, read_yard_problem
from floorwright.v1 import storage_pb2


def read_problem(message: storage_pb2.StorageProblem) -> YardProblem:
    with within("plant"):
        plant = build_plant(message.plant)
        if plant.storage is None:
            raise InvalidInput.at("storage", "there is nowhere to store loads; add a yard")
    with within("progress"):
        progress = read_progress(plant, message.progress)
    with within("schedule"):
        schedule = _schedule(plant, progress, message)
    return read_yard_problem(plant, plant.storage, schedule, progress, message)


def _schedule(plant: Plant, progress: Progress, message: storage_pb2.StorageProblem) -> Schedule:
    """What has happened overrules what was planned."""
    planned, facts = read_schedule(plant, message.schedule), progress.started
    schedule = Schedule(
        np.where(facts.placed, facts.station, planned.station),
        np.where(facts.placed, facts.start_s, planned.start_s),
        np.where(facts.placed, facts.end_s, planned.end_s),
    )
    check_schedule(plant, schedule, progress)
    return schedule
