"""Haulage in the yards, where loads stand in the vehicles' way."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from floorwright.fleet_control.haulage import Haulage, Moved
from floorwright.fleet_control.state import FINISHED, State, signature
from floorwright.fleet_control.transport import Transport
from floorwright.traffic.dispatcher import Dispatcher
from floorwright.traffic.movement import Action
from floorwright.traffic.yard_traffic import YardTraffic


class YardHaulage(Haulage):
    def __init__(self, traffic: YardTraffic, dispatcher: Dispatcher, moved: Moved) -> None:
        names = [node.id for node in traffic.network.path.nodes[: traffic.site.places]]
        super().__init__(names, traffic.network, dispatcher, moved)
        self._traffic, self._site = traffic, traffic.site
        self._slots = tuple(np.flatnonzero(traffic.site.stores).tolist())
        self._standing: Mapping[str, str] = {}
        self._clear: set[int] = set()
        """The vehicles whose routes have been found clear since a load last turned up."""

    def stand(self, loads: Mapping[str, str]) -> None:
        """`loads` gives the place of each that is not on a vehicle."""
        self._standing = loads
        taken = {self.places[place] for place in loads.values()} - self._traffic.roomy
        if taken != set(np.flatnonzero(self._traffic.standing).tolist()):
            self._traffic.set_standing(taken)
            self._clear.clear()

    def place_of(self, load: str) -> str:
        return self._standing.get(load) or super().place_of(load)

    def obstacle(self, vehicle: int) -> int | None:
        """The traffic routes no one through a load, so this one has been seen there since."""
        if vehicle < 0 or vehicle in self._clear:
            return None
        standing, laden, lifted = self._traffic.standing, self._dispatcher.vehicles[vehicle].loaded, None
        for position, waypoint in enumerate(self._traffic.route(vehicle)):
            actions = [stop.action for stop in waypoint.stops]
            lifted = waypoint.node if Action.PICK in actions else lifted
            is_tall = laden or not self._site.storage.pass_under_loads
            if position and is_tall and standing[waypoint.node] and waypoint.node != lifted:
                return position
            laden = actions[-1] is Action.PICK if actions else laden
        self._clear.add(vehicle)
        return None

    def redirect(self, name: str, vehicle: int, is_blocked: bool, now_s: float) -> None:
        """A load whose lane is shut, or that has been driven off it, may take any free way."""
        super().redirect(name, vehicle, is_blocked, now_s)
        task = self._dispatcher.vehicles[vehicle].task
        if task and (is_blocked or (not self._traffic.stops[vehicle] and self._active[str(task.id)].lane)):
            self._board(name, vehicle, replace(self._active[str(task.id)], origin=name, lane=()), now_s)

    def take_over(
        self, name: str, vehicle: int, node: int, state: State, senses: bool | None, now_s: float
    ) -> Transport | None:
        """A load whose pick was never recorded is put down again, as the plan takes it to stand there."""
        here = [load for load, place in self._standing.items() if self.places[place] == node]
        lifted = [
            load for load in here if state.last_handling == (signature("pick", load, self._names[node]), FINISHED)
        ]
        if (lifted or (state.loaded and here)) and not any(each.origin == name for each in self._wanted.values()):
            load = next((load for load in (*lifted, *state.report.loads) if load in here), here[0])
            self._board(name, vehicle, Transport(load, "", self._names[node], self._names[node], 0), now_s)
            return None
        return super().take_over(name, vehicle, node, state, senses, now_s)

    def _lane(self, transport: Transport, origin: int, goal: int) -> tuple[int, ...]:
        return transport.lane or (origin, *self._slots, goal)
