"""Traffic between stations, from the from-to table or from routes and orders."""

import numpy as np

from floorwright.model.plant import Plant
from floorwright.model.units import HOUR, Floats


def flow_matrices(plant: Plant) -> tuple[Floats, Floats]:
    """Loads an hour and cost per metre, from the station of each row to that of each column."""
    if not plant.flows:
        loads = _from_routes(plant)
        return loads, loads
    loads, cost = np.zeros((2, len(plant.stations), len(plant.stations)))
    for flow in plant.flows:
        loads[flow.origin, flow.destination] += flow.loads_per_h
        cost[flow.origin, flow.destination] += flow.cost_per_m
    return loads, cost


def _from_routes(plant: Plant) -> Floats:
    """A step that several stations can do is shared evenly among them."""
    work, stations = plant.work, len(plant.stations)
    share, duration_s = np.zeros((2, len(work.route_steps), stations))
    for kind, step in enumerate(work.route_steps):
        share[kind, list(step.durations_s)] = 1 / len(step.durations_s)
        duration_s[kind, list(step.durations_s)] = list(step.durations_s.values())
    leaving = np.bincount(np.delete(work.step_kind, work.last_step), minlength=len(share))
    trips = (share[:-1] * leaving[:-1, None]).T @ share[1:]  # the kinds of one route are numbered in a run
    np.fill_diagonal(trips, 0)
    busiest_s = (np.bincount(work.step_kind, minlength=len(share)) @ (share * duration_s)).max(initial=0)
    return np.asarray(trips / (plant.floor.period_h or busiest_s / HOUR or 1))
