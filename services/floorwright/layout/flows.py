"""Traffic between stations, from the from-to table or from routes and orders."""

import math

import numpy as np

from floorwright.model.graph import SEQUENCE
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


def empty_trips(loads_per_h: Floats) -> Floats:
    """A vehicle that has put a load down goes to the call that has waited longest. So the empty trips from a station
    are shared among all stations by how many loads they send."""
    return np.asarray(np.outer(loads_per_h.sum(axis=0), loads_per_h.sum(axis=1)) / (loads_per_h.sum() or 1))


def enough_vehicles(busy: float) -> int:
    """A first guess from the mean number that are busy, with spare ones that grow as its root. Fleet sizing decides."""
    return max(1, math.ceil(busy + 0.8 * math.sqrt(busy)))


def _from_routes(plant: Plant) -> Floats:
    """Loads count, not pieces, and a component ends at its assembly. A step that several stations can do is shared
    evenly among them."""
    work, stations = plant.work, len(plant.stations)
    share, duration_s = np.zeros((2, len(work.route_steps), stations))
    for kind, step in enumerate(work.route_steps):
        share[kind, list(step.durations_s)] = 1 / len(step.durations_s)
        duration_s[kind, list(step.durations_s)] = list(step.durations_s.values())
    moves = work.graph.kind != SEQUENCE
    ends = work.step_kind[work.graph.source[moves]] * len(share) + work.step_kind[work.graph.target[moves]]
    pairs, counts = np.unique(ends, return_counts=True)
    leaving, coming = np.divmod(pairs, max(1, len(share)))
    trips = (share[leaving] * counts[:, None]).T @ share[coming]
    np.fill_diagonal(trips, 0)
    # A load takes its part of a full batch, by count or by size.
    capacity, room = np.array([(own.batch_capacity, own.batch_size) for own in plant.stations]).reshape(-1, 2).T
    loads = np.bincount(work.step_kind, minlength=len(share))[:, None]
    sizes = np.bincount(work.step_kind, work.size[work.step_load], len(share))[:, None]
    busiest_s = (np.maximum(loads / capacity, sizes / room) * share * duration_s).sum(axis=0).max(initial=0)
    return np.asarray(trips / (plant.floor.period_h or busiest_s / HOUR or 1))
