"""Reads the storage problem, which is about the yards or about the stacks."""

from floorwright.model.errors import InvalidInput
from floorwright.model.plant import Plant, build_plant
from floorwright.model.progress import Progress, read_progress
from floorwright.model.schedule import Schedule
from floorwright.model.validation import within
from floorwright.storage.served_schedule import read_served_schedule
from floorwright.storage.stack_problem import StackProblem, read_stack_problem
from floorwright.storage.yard_problem import YardProblem, read_yard_problem
from floorwright.v1 import storage_pb2


def read_problem(message: storage_pb2.StorageProblem) -> YardProblem | StackProblem:
    with within("plant"):
        plant = build_plant(message.plant)
    with within("progress"):
        progress = read_progress(plant, message.progress)
    if plant.storage and not message.stacks:
        return read_yard_problem(plant, plant.storage, _schedule(plant, progress, message), progress, message)
    if plant.bay is None:
        wanted = "stacks" if message.stacks else "yards or stacks"
        raise InvalidInput.at("plant.storage", f"there are no {wanted} to plan; add some")
    if message.positions or progress.now_s:
        cure = "list what each stack holds now under its elements, and count hours from now"
        raise InvalidInput.at("positions" if message.positions else "progress", f"this is for the yards; {cure}")
    schedule = _schedule(plant, progress, message) if plant.bay.product_sizes else None
    return read_stack_problem(plant, plant.bay, schedule)


def _schedule(plant: Plant, progress: Progress, message: storage_pb2.StorageProblem) -> Schedule:
    with within("schedule"):
        return read_served_schedule(plant, message.schedule, progress)
