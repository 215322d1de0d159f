"""Fills in the trips of a running plant whose stations report, but whose trips are known only from its plan."""

from dataclasses import replace

import numpy as np

from floorwright.model.plant import Plant
from floorwright.model.progress import Progress
from floorwright.model.schedule import NO_VEHICLE, UNSET, Schedule


def with_planned_trips(plant: Plant, progress: Progress, plan: Schedule) -> Progress:
    """Takes each trip that was due to have been made, if its load was ready and its station is still up."""
    if plant.travel is None:
        return progress
    started, work = progress.started.copy(), plant.work
    ready_s = np.roll(np.where(started.placed, started.settled_s(plant), progress.now_s + 1), 1)
    ready_s[work.first_step[:-1]] = work.release_s
    made = plan.placed & (plan.pickup_s >= ready_s) & (plan.pickup_s < progress.now_s)
    made &= plan.vehicle < (plant.travel.vehicles or np.inf)
    arrived = made & (started.station == plan.station) & (plan.pickup_s <= started.start_s)
    started.vehicle[:] = np.where(arrived, plan.vehicle, NO_VEHICLE)
    started.pickup_s[:] = np.where(arrived, plan.pickup_s, UNSET)
    up = ~np.isin(plan.station, [outage.station for outage in progress.outages if outage.end_s > progress.now_s])
    return replace(progress, started=started, carried=plan.only(made & up & ~started.placed))
