"""A plan that was saved beside its plant, from which a twin starts."""

import json
import logging
from datetime import datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any

from floorwright.model.errors import InvalidInput

if TYPE_CHECKING:
    from floorwright.v1.plan_pb2 import Plan
    from floorwright.v1.plant_pb2 import Plant

log = logging.getLogger(__name__)


def plan_beside(plant_path: Path) -> Path:
    return plant_path.absolute().with_suffix(".plan.json")


def fix_start(plant: "Plant") -> str:
    """Shifts count from a Monday in a plan with no start time, but from the present in a twin. So a plant that is to
    run gets the coming Monday. Returns a note if it did."""
    from floorwright.files.dates import find_zone

    if not _floats(plant):
        return ""
    try:
        today = datetime.now(find_zone(plant.time_zone)).replace(hour=0, minute=0, second=0, microsecond=0)
    except ValueError:  # planning names the fault
        return ""
    monday = today + timedelta(days=7 - today.weekday())
    plant.start_time.FromDatetime(monday)
    return f"The plant has shifts and no start_time, so the plan starts on Monday {monday:%Y-%m-%d} at 00:00."


def _floats(plant: "Plant") -> bool:
    return bool(plant.calendars and plant.orders) and not plant.HasField("start_time")


def first_plan(plant_path: Path, plant: "Plant", given: Path | None) -> "Plan | None":
    """A plan that is `given` must fit the plant. One that only lies beside it is passed over if it does not."""
    if given:
        return _read(given, plant)
    if not (plant.orders and plan_beside(plant_path).is_file()):
        return None
    try:
        return _read(plan_beside(plant_path), plant)
    except InvalidInput as error:
        log.warning("a new store does not start from the saved plan: %s", error.faults[0])
        return None


def _read(path: Path, plant: "Plant") -> "Plan":
    from floorwright.files.schedule_file import read_schedule_file
    from floorwright.planners import find_planner
    from floorwright.v1 import plan_pb2, scheduling_pb2, storage_pb2

    if _floats(plant):
        fault = "the plant has shifts and no start_time, so they would fall elsewhere than in this plan"
        raise InvalidInput.at(str(path), f"{fault}; give it one, as `floorwright plan --write-plant` does")
    plan = plan_pb2.Plan(schedule=read_schedule_file(path, plant)[0])
    if path.suffix.lower() == ".json":
        _add_moves(path, plan)
    checks: list[tuple[str, Any, Any]] = [("scheduling", scheduling_pb2.ScheduleProblem(plant=plant), plan.schedule)]
    if plan.HasField("storage_plan"):
        checks.append(("storage", storage_pb2.StorageProblem(plant=plant, schedule=plan.schedule), plan.storage_plan))
    for name, question, answer in checks:
        planner = find_planner(name)
        try:
            problem = planner.read_problem(question)
            faults = [own.message for own in planner.check(problem, planner.read_solution(problem, answer)).violations]
        except InvalidInput as error:
            faults = [fault.message.partition(";")[0] for fault in error.faults]
        if faults:
            cure = "give the plant that `floorwright plan --write-plant` wrote with it, or plan again"
            raise InvalidInput.at(str(path), f"it does not fit the plant: {faults[0]}; {cure}")
    return plan


def _add_moves(path: Path, plan: "Plan") -> None:
    from google.protobuf.json_format import ParseDict, ParseError

    from floorwright.files.text import read_text

    try:
        document = json.loads(read_text(path))
        if failure := document.get("failure"):
            raise InvalidInput.at(str(path), f"this plan is not complete: {failure}")
        if moves := document.get("storage", {}).get("storage_plan"):
            ParseDict(moves, plan.storage_plan, ignore_unknown_fields=True)
    except (json.JSONDecodeError, ParseError, AttributeError, TypeError) as error:
        raise InvalidInput.at(str(path), f"its yard moves cannot be read ({error}); save the plan again") from None
