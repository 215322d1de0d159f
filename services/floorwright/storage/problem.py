"""Reads the storage problem, which is about the yards or about the stacks."""

from floorwright.model.chosen_routes import with_routes
from floorwright.model.errors import InvalidInput
from floorwright.model.plant import Plant, build_plant
from floorwright.model.progress import Progress, read_progress
from floorwright.model.schedule import Schedule
from floorwright.model.validation import Faults, within
from floorwright.storage.served_schedule import read_served_schedule
from floorwright.storage.stack_problem import StackProblem, read_stack_problem
from floorwright.storage.yard_problem import YardProblem, read_yard_problem
from floorwright.v1 import plant_pb2, storage_pb2


def read_problem(message: storage_pb2.StorageProblem) -> YardProblem | StackProblem:
    with within("plant"):
        plant = build_plant(with_routes(message.plant, message.schedule.routes))
    with within("progress"):
        progress = read_progress(plant, message.progress)
    if plant.storage and not message.stacks:
        with within("plant"):
            require_open_road(message.plant)
        return read_yard_problem(plant, plant.storage, _schedule(plant, progress, message), progress, message)
    if plant.bay is None:
        wanted = "stacks" if message.stacks else "yards or stacks"
        raise InvalidInput.at("plant.storage", f"there are no {wanted} to plan; add some")
    if message.positions or progress.now_s:
        cure = "list what each stack holds now under its elements, and count hours from now"
        raise InvalidInput.at("positions" if message.positions else "progress", f"this is for the yards; {cure}")
    schedule = _schedule(plant, progress, message) if plant.bay.product_sizes else None
    return read_stack_problem(plant, plant.bay, schedule)


def require_open_road(plant: plant_pb2.Plant) -> None:
    """Refuses what says otherwise how loads travel, which the moves of a yard could not keep to."""
    faults = Faults()
    if plant.guide_path.nodes:
        faults.add("guide_path", "vehicles range freely in and between yards; plan the yards on a copy without it")
    if plant.travel.scheduled and plant.travel.times:
        faults.add("travel.times", "in a plant with yards, times follow from positions and speeds; leave them out")
    if plant.travel.scheduled and plant.travel.depot:
        faults.add("travel.depot", "loads enter the yards from the dock; give storage.dock_x_m and dock_y_m instead")
    faults.raise_any()


def assumed_handover(plant: plant_pb2.Plant, result: storage_pb2.StorageResult) -> list[str]:
    """A note for the user, if a plan of the yards rests on a time that the plant does not state."""
    if plant.storage.HasField("handover_s") or "handover_h" not in result.summary.terms:
        return []
    minutes = result.summary.terms["handover_h"] * 60
    return [
        f"The first {minutes:,.0f} min of each step are taken to be for exchanging loads; "
        "set storage.handover_s to what your durations allow."
    ]


def assumed_places(plant: plant_pb2.Plant) -> list[str]:
    """A note for the user, if a plan of the yards begins with loads whose place the plant does not state."""
    if not any(order.progress for order in plant.orders):
        return []
    return ["Loads that are between two steps at hour 0 are taken to come into the yards from the dock."]


def _schedule(plant: Plant, progress: Progress, message: storage_pb2.StorageProblem) -> Schedule:
    with within("schedule"):
        return read_served_schedule(plant, message.schedule, progress)
