"""One vehicle's standing in the traffic: where it is, and whether the others must reckon without it."""

import math
from contextlib import suppress
from itertools import pairwise

from floorwright.fleet_control.settings import VehicleSettings
from floorwright.fleet_control.state import State
from floorwright.traffic.dispatcher import Dispatcher, Vehicle
from floorwright.traffic.traffic import Conflict, Traffic, Waypoint


class Standing:
    def __init__(self, settings: VehicleSettings, traffic: Traffic, dispatcher: Dispatcher) -> None:
        self.number = -1
        """In the traffic; below 0 until it has been placed."""
        self.present = False
        self._settings, self._traffic, self._dispatcher = settings, traffic, dispatcher
        self._path = traffic.network.path
        self._handed_back = False

    @property
    def vehicle(self) -> Vehicle:
        return self._dispatcher.vehicles[self.number]

    @property
    def route(self) -> list[Waypoint]:
        return self._traffic.route(self.number) if self.present else []

    def slack_m(self, state: State, node: int) -> float:
        """How far it stands from the node, if that is too far to count as on it."""
        distance_m = self._distance_m(state, node) if state.position_m else 0
        return distance_m if distance_m > self._settings.deviation_m else 0

    def settle(self, state: State, now_s: float) -> str:
        """Brings the traffic into line with a vehicle that stands still with no order. Returns why it cannot."""
        released = [waypoint for waypoint in self.route if waypoint.released]
        if released and self._is_on(state, released[0].node):
            # One that gives no position may be past its last node, and then keeps what was released to it.
            if released[1:] and state.position_m:
                self._traffic.halt(self.number, now_s)
            return ""
        for passed, ahead in pairwise(released):  # the report of a node may have been lost with its order
            if self._is_on_way_to(state, ahead):
                self._traffic.reached(self.number, passed.node, now_s)
                return ""
        node = self._nearest(state)
        if node is None:
            return "it is not on a node of the guide path; drive it to one"
        try:
            self._enter(node, now_s)
        except Conflict as conflict:
            return f"{conflict}; drive it to another node"
        return ""

    def presume(self, node_id: str, now_s: float) -> None:
        """Keeps others off the node at which a vehicle that cannot be placed was last known."""
        if not self.present and node_id in self._path.node_index:
            with suppress(Conflict):
                self._enter(self._path.node_index[node_id], now_s)

    def hold(self, keeps_task: bool, now_s: float) -> None:
        """A vehicle that is only cut off may still do a pick that was released to it, so no other may be sent."""
        if self.present and not keeps_task and not self._handed_back:
            self._handed_back = True
            self._dispatcher.suspend(self.number, now_s)
        elif self.present and not self.vehicle.suspended:
            self.vehicle.suspended = True
            self._traffic.hold(self.number, now_s, None)

    def go_on(self, now_s: float) -> None:
        if self.vehicle.suspended:
            self._handed_back = False
            self._dispatcher.resume(self.number, now_s)

    def go_round(self, now_s: float) -> None:
        """Looks for another route to its stops."""
        self._traffic.resume(self.number, now_s, None)

    def leave(self, now_s: float) -> str | None:
        """Frees its nodes. Returns the load that was on it."""
        carried = self._dispatcher.remove(self.number, now_s) if self.present else None
        self.present = False
        return str(carried.id) if carried else None

    def _enter(self, node: int, now_s: float) -> None:
        if self.number < 0:
            self.number = self._dispatcher.add_vehicle(self._settings.pool, node, now_s)
        else:
            self._dispatcher.resume(self.number, now_s, node)
        self.present, self._handed_back = True, False

    def _distance_m(self, state: State, node: int) -> float:
        assert state.position_m
        return math.dist(state.position_m, (self._path.nodes[node].x_m, self._path.nodes[node].y_m))

    def _is_on(self, state: State, node: int) -> bool:
        return (
            not self.slack_m(state, node) if state.position_m else state.report.last_node == self._path.nodes[node].id
        )

    def _is_on_way_to(self, state: State, waypoint: Waypoint) -> bool:
        """An edge may be curved, so all that is known is that no point on it is far from both ends."""
        assert waypoint.edge
        if not state.position_m:
            return False
        start, end = self._path.nodes[waypoint.edge.origin], self._path.nodes[waypoint.node]
        length_m = max(waypoint.edge.length_m, math.dist((start.x_m, start.y_m), (end.x_m, end.y_m)))
        detour_m = self._distance_m(state, waypoint.edge.origin) + self._distance_m(state, waypoint.node) - length_m
        return detour_m <= self._settings.deviation_m

    def _nearest(self, state: State) -> int | None:
        named = self._path.node_index.get(state.report.last_node)
        if not state.position_m or (named is not None and self._is_on(state, named)):
            return named
        nearest = min(range(len(self._path.nodes)), key=lambda node: self._distance_m(state, node))
        return nearest if self._is_on(state, nearest) else None
