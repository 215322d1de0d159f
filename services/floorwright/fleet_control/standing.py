"""One vehicle's standing in the traffic: where it is, and whether the others must reckon without it."""

from collections.abc import Iterable

from floorwright.fleet_control.closures import Closures
from floorwright.fleet_control.ground import Ground
from floorwright.fleet_control.settings import VehicleSettings
from floorwright.fleet_control.state import State
from floorwright.traffic.dispatcher import Dispatcher, Vehicle
from floorwright.traffic.traffic import Conflict, Traffic, Waypoint
from floorwright.v1.events_pb2 import VehicleReport


class Standing:
    def __init__(
        self, settings: VehicleSettings, traffic: Traffic, dispatcher: Dispatcher, ground: Ground, closures: Closures
    ) -> None:
        self.name = settings.id
        self.number = -1
        """In the traffic; below 0 until it has been placed."""
        self.present = False
        self._settings, self._traffic, self._dispatcher = settings, traffic, dispatcher
        self._path, self._ground, self._closures = traffic.network.path, ground, closures
        self._handed_back = False

    @property
    def vehicle(self) -> Vehicle:
        return self._dispatcher.vehicles[self.number]

    @property
    def route(self) -> list[Waypoint]:
        return self._traffic.route(self.number) if self.present else []

    @property
    def released(self) -> list[Waypoint]:
        """From the node that it reached last."""
        return self._traffic.route(self.number, released_only=True) if self.present else []

    @property
    def is_bound(self) -> bool:
        """Whether it has somewhere to go, or something to do."""
        route = self.route
        return len(route) > 1 or bool(route[0].stops)

    def slack_m(self, state: State, node: int) -> float:
        """How far it stands from the node, if that is too far to count as on it."""
        distance_m = self._ground.distance_m(state.position_m, node) if state.position_m else 0
        return distance_m if distance_m > self._settings.deviation_m else 0

    def is_on(self, state: State, node: int) -> bool:
        return (
            not self.slack_m(state, node) if state.position_m else state.report.last_node == self._path.nodes[node].id
        )

    def is_on_last_node(self, state: State) -> bool:
        named = self._path.node_index.get(state.report.last_node)
        return named is not None and self.is_on(state, named)

    def is_astray(self, state: State) -> bool:
        """Whether it reports itself off all that is released to it."""
        if not (state.position_m or state.report.last_node):
            return not self.present
        return not any(self.is_on(state, step.node) or self._is_on_way_to(state, step) for step in self.released)

    def node_under(self, state: State) -> int | None:
        if not state.position_m or self.is_on_last_node(state):
            return self._path.node_index.get(state.report.last_node)
        nearest = self._ground.nearest(state.position_m, state.map_id)
        return nearest if self.is_on(state, nearest) else None

    def ground(self, state: State, last_node: str, base: Iterable[str]) -> frozenset[int]:
        """The nodes that must be kept clear for it, beyond its own. `base` is that of an order which is not ours."""
        nodes = self._named(*base)
        if not self.is_astray(state):
            return nodes
        if not state.position_m:
            return nodes | self._named(last_node)
        node = self.node_under(state)
        return nodes | (self._ground.touched(state.position_m, state.map_id) if node is None else {node})

    def last_known(self, report: VehicleReport, base_nodes: int) -> frozenset[int]:
        """For a vehicle not heard in this run. One that was driving has gone on to the end of its base."""
        nodes = self._named(report.last_node)
        if report.driving:
            nodes = nodes.union(*(self._ground.within(node, base_nodes) for node in nodes))
        if report.HasField("x_m"):
            position_m = report.x_m, report.y_m
            if not any(self._ground.distance_m(position_m, node) <= self._settings.deviation_m for node in nodes):
                nodes |= self._ground.touched(position_m, "")
        return nodes

    def settle(self, state: State, now_s: float) -> str:
        """Brings the traffic into line with a vehicle that stands still with no order. Returns why it cannot."""
        released = self.released  # the report of a node may have been lost with its order
        under = [step for step in released if self.is_on(state, step.node)]
        if under:
            named = (step for step in under if self._path.nodes[step.node].id == state.report.last_node)
            self._stop_at(next(named, under[0]).node, 0, state, now_s)
        elif edge := next((step.edge for step in released if self._is_on_way_to(state, step)), None):
            self._stop_at(edge.origin, 1, state, now_s)
        elif (node := self.node_under(state)) is None:
            return "it is not on a node of the guide path; drive it to one"
        else:
            try:
                self._enter(node, now_s)
            except Conflict as conflict:
                return f"{conflict}; drive it to another node"
        return ""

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

    def _stop_at(self, node: int, kept: int, state: State, now_s: float) -> None:
        """One that gives no position may be past its last node, and then keeps all that was released to it."""
        self._traffic.reached(self.number, node, now_s)
        if state.position_m and len(self.released) > 1 + kept:
            self._traffic.halt(self.number, now_s, kept)

    def _enter(self, node: int, now_s: float) -> None:
        self._closures.make_room(self.name, node, now_s)
        if self.number < 0:
            self.number = self._dispatcher.add_vehicle(self._settings.pool, node, now_s)
        else:
            self._dispatcher.resume(self.number, now_s, node)
        self.present, self._handed_back = True, False

    def _is_on_way_to(self, state: State, step: Waypoint) -> bool:
        if not (step.edge and state.position_m):
            return False
        return self._ground.is_along(state.position_m, step.edge, self._settings.deviation_m)

    def _named(self, *names: str) -> frozenset[int]:
        return frozenset(self._path.node_index[name] for name in names if name in self._path.node_index)
