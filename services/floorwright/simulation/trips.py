"""Fills in the trips of a running plant whose stations report, but whose trips are known only from its plan."""

from dataclasses import replace

import numpy as np

from floorwright.model.graph import NO_STEP
from floorwright.model.plant import Plant
from floorwright.model.progress import Progress
from floorwright.model.schedule import NO_VEHICLE, UNSET, Schedule


def with_planned_trips(plant: Plant, progress: Progress, plan: Schedule) -> Progress:
    """Takes each trip and delivery that was due to have been made, if its load was ready and its station is up."""
    if plant.travel is None:
        return progress
    started, work, fleet = progress.started.copy(), plant.work, plant.travel.vehicles or np.inf
    settled_s = np.where(started.placed, started.settled_s(plant), progress.now_s + 1)
    ready_s = settled_s[work.graph.previous]
    ready_s[work.first_step[:-1]] = work.release_s
    made = plan.placed & (plan.pickup_s >= ready_s) & (plan.pickup_s < progress.now_s)
    made &= plan.vehicle < fleet
    arrived = made & (started.station == plan.station) & (plan.pickup_s <= started.start_s)
    started.vehicle[:] = np.where(arrived, plan.vehicle, NO_VEHICLE)
    started.pickup_s[:] = np.where(arrived, plan.pickup_s, UNSET)
    up = ~np.isin(plan.station, [outage.station for outage in progress.outages if outage.end_s > progress.now_s])
    assembly = work.graph.joins
    taken = (assembly != NO_STEP) & plan.placed[assembly] & (plan.delivery_vehicle < fleet)
    taken &= (plan.delivery_s >= settled_s) & (plan.delivery_s < progress.now_s)
    used = (started.station == plan.station)[assembly] & (plan.delivery_s <= started.start_s[assembly])
    taken &= np.where(started.placed[assembly], used, up[assembly])
    started.delivery_vehicle[:] = np.where(taken, plan.delivery_vehicle, NO_VEHICLE)
    started.delivery_s[:] = np.where(taken, plan.delivery_s, UNSET)
    trips = Schedule(plan.station[assembly], started.start_s, started.end_s)
    delivered = replace(trips, vehicle=plan.delivery_vehicle, pickup_s=plan.delivery_s).only(taken)
    return replace(progress, started=started, carried=plan.only(made & up & ~started.placed), delivered=delivered)
