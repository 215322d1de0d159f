"""Reads the plan that the twin publishes."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from floorwright.emulator.workload import Document, Workload
from floorwright.model.graph import NO_STEP
from floorwright.model.plant import Plant
from floorwright.model.progress import Progress
from floorwright.model.schedule import UNSET, Schedule


def read_plan(plan: Document, workload: Workload, seconds: Callable[[str], int]) -> Schedule:
    plant = workload.plant
    schedule = Schedule.empty(plant.work.steps)
    for entry in plan["steps"]:
        step = workload.step_index[entry["order"], entry["step"]]
        schedule.station[step] = plant.station_index[entry["station"]]
        for name in entry.keys() & {"start", "end", "leave", "pickup", "setup_start", "delivery"}:
            getattr(schedule, f"{name}_s")[step] = seconds(entry[name])
        for name in entry.keys() & {"vehicle", "delivery_vehicle"}:
            getattr(schedule, name)[step] = entry[name] - 1
        if "crews" in entry:
            teams = [{plant.crews[crew].id: size for crew, size in own} for own in plant.work.route_step(step).teams]
            schedule.team[step] = next((n for n, team in enumerate(teams) if team == Counter(entry["crews"])), 0)
    return schedule


def with_unlisted_deliveries(plant: Plant, progress: Progress, plan: Schedule) -> Progress:
    """The plan lists no finished step, and so no trip of a finished component. That is taken to be in time."""
    if not plant.travel:
        return progress
    assembly, started = plant.work.graph.joins, progress.started
    unlisted = (assembly != NO_STEP) & started.placed & ~plan.placed & plan.placed[assembly] & ~started.placed[assembly]
    made = Schedule(
        plan.station[assembly], started.end_s, started.end_s, pickup_s=np.where(unlisted, started.start_s, UNSET)
    )
    return replace(progress, delivered=progress.delivered.overlaid(made.only(unlisted)))
