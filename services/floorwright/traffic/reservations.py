"""The table of reserved routes, with room for as many vehicles and steps as come."""

from typing import NamedTuple

import numpy as np

from floorwright.model.units import Ints
from floorwright.traffic.network import NONE, Network
from floorwright.traffic.passage import CLAIM, RESOURCE, STEP, VEHICLE, Records, Routes, retime
from floorwright.traffic.safe_intervals import LABEL, Trip, commit, measure, search

LABELS_PER_EDGE = 24

Saved = tuple[Ints, Ints, dict[int, int]]


class Found(NamedTuple):
    """A route that can be committed until the next search."""

    vehicle: int
    start: int
    trip: Trip
    label: int
    moves: int
    detour_ms: int


class Reservations:
    """Times are in milliseconds. Whoever changes the arrays calls `retime` before the next search or grant."""

    def __init__(self, network: Network) -> None:
        self.graph = network.graph
        self.rests: dict[int, int] = {}
        """By vehicle, the node at which its route ends."""
        self._resources = np.zeros(network.resources, RESOURCE)
        self._labels = np.empty(4096 + LABELS_PER_EDGE * len(network.edges), LABEL)
        self._adopt(np.zeros(0, VEHICLE), np.zeros((0, 64), STEP))

    def add(self) -> int:
        """A row for one more vehicle, which is not yet present."""
        vehicles, steps = self.routes.vehicles, self.routes.steps
        self._adopt(np.append(vehicles, np.zeros(1, VEHICLE)), np.vstack([steps, np.zeros(steps.shape[1], STEP)]))
        return len(vehicles)

    def place(self, vehicle: int, node: int, now: int) -> None:
        self.routes.vehicles[vehicle] = (1, 0, 0, 0, now, 0)
        self.routes.steps[vehicle, 0] = (node, NONE, 0, 0, now, 0, 0)
        self.rests[vehicle] = node
        self.retime(now)

    def remove(self, vehicle: int, now: int) -> None:
        self.routes.vehicles[vehicle] = 0
        self.rests.pop(vehicle, None)
        self.retime(now)

    def retime(self, now: int) -> None:
        retime(self.graph, self.routes, now)

    def find(self, vehicle: int, start: int, trip: Trip, now: int) -> Found | None:
        label = search(self.graph, self.routes, vehicle, start, now, trip, self._labels)
        if label == NONE:
            return None
        return Found(vehicle, start, trip, label, *measure(self.graph, trip, self._labels, label))

    def commit(self, found: Found, now: int) -> None:
        vehicles, steps = self.routes.vehicles, self.routes.steps
        if (needed := found.start - self.at.item(found.vehicle) + found.moves + 1) > steps.shape[1]:
            self._adopt(vehicles, np.hstack([steps, np.zeros((len(steps), needed), STEP)]))
        commit(
            self.graph, self.routes, found.vehicle, found.start, now, found.trip, self._labels, found.label, found.moves
        )
        self.rests[found.vehicle] = self.node.item(found.vehicle, self.last.item(found.vehicle))

    def save(self) -> Saved:
        # Copying records field by field is many times slower than copying their bytes.
        return self.routes.vehicles.view(np.int64).copy(), self.routes.steps.view(np.int64).copy(), dict(self.rests)

    def restore(self, saved: Saved, now: int) -> None:
        vehicles, steps, rests = saved
        self.routes.vehicles.view(np.int64)[:] = vehicles
        self.routes.steps.view(np.int64)[:, : steps.shape[1]] = steps
        self.rests = dict(rests)
        self.retime(now)

    def _adopt(self, vehicles: Records, steps: Records) -> None:
        claims = np.empty(steps.size * (self.graph.node_holds.shape[1] + self.graph.edge_holds.shape[1]), CLAIM)
        self.routes = Routes(vehicles, steps, self._resources, claims)
        self.present, self.at, self.granted = vehicles["present"], vehicles["at"], vehicles["granted"]
        self.last, self.since, self.held_until = vehicles["last"], vehicles["since"], vehicles["held_until"]
        self.node, self.edge, self.arrive = steps["node"], steps["edge"], steps["arrive"]
        self.stops, self.dwell = steps["stops"], steps["dwell"]
