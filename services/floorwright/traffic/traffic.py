"""Vehicles on a guide path: where each is, where it is going, and how far it may drive now."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from floorwright.model.guide_path import Control, Edge
from floorwright.model.units import NEVER
from floorwright.traffic.movement import Action, Movement, Stop
from floorwright.traffic.network import MS, NONE, Network
from floorwright.traffic.passage import FAR, grant, outlooks
from floorwright.traffic.reservations import Reservations
from floorwright.traffic.router import Router

REROUTE_MS = 30_000
"""A vehicle that is put back by more than this when another is held looks for a new route."""


class Conflict(ValueError):
    """A vehicle is reported where it cannot be. Nothing has changed."""


@dataclass(frozen=True)
class Waypoint:
    node: int
    edge: Edge | None
    """The edge that leads to it; None for the node that the vehicle reached last."""
    released: bool
    stops: tuple[Stop, ...]
    """What the vehicle is to do there, in order."""
    expected_s: float


class Traffic(Movement):
    """Driven by events from outside, whether of real vehicles or of simulated ones. So long as each vehicle drives
    only to nodes that are released to it, no two meet and all arrive, however late any of them is."""

    def __init__(self, network: Network) -> None:
        super().__init__(network)
        self.network = network
        self.table = Reservations(network)
        self.router = Router(network, self.table, self.pools)
        self._approach: dict[tuple[int, int], list[float]] = {}

    def add(self, pool: int, position: int, now_s: float) -> int:
        """Raises Conflict if another vehicle holds the node, or if vehicles of the pool could not work from it."""
        self._check_free(NONE, pool, position)
        self.pools.append(pool)
        self.stops.append([])
        vehicle = self.table.add()
        self._enter(vehicle, position, _ms(now_s))
        return vehicle

    def send(self, vehicle: int, stops: Sequence[Stop], now_s: float) -> bool:
        table, now = self.table, _ms(now_s)
        if not self.stops[vehicle] and table.at[vehicle] == table.granted[vehicle]:
            table.since[vehicle] = now
        return self._plan(vehicle, 0, stops, now)

    def reached(self, vehicle: int, node: int, now_s: float) -> None:
        """Reports may repeat, and may skip nodes. Raises Conflict for a node that was not released."""
        table = self.table
        at = int(table.at[vehicle])
        released = table.node[vehicle, at : table.granted[vehicle] + 1].tolist() if table.present[vehicle] else []
        if node not in released:
            raise Conflict(f'node "{self.network.path.nodes[node].id}" was not released to the vehicle')
        if steps := released.index(node):
            table.at[vehicle], table.since[vehicle] = at + steps, _ms(now_s)

    def release(self, vehicle: int, now_s: float, ahead: int = 1) -> list[Waypoint]:
        """Releases as much of the route as is safe, up to `ahead` nodes beyond the last one reached, and never past
        a stop that is not finished. Returns the nodes that are new. They are never taken back, except by `halt`."""
        table = self.table
        at, before = int(table.at[vehicle]), int(table.granted[vehicle])
        for step in range(before + 1, min(at + ahead, int(table.last[vehicle])) + 1):
            # A node is never released twice at once, so that a report of it can mean only one thing.
            again = table.node[vehicle, step] in table.node[vehicle, at:step]
            if again or not grant(table.graph, table.routes, vehicle, _ms(now_s)):
                break
        if table.granted[vehicle] == before:
            return []
        return self.route(vehicle)[before + 1 - at : table.granted[vehicle] + 1 - at]

    def route(self, vehicle: int, released_only: bool = False) -> list[Waypoint]:
        """From the node that it reached last. What is not yet released may change at any event."""
        table, stops, waypoints = self.table, iter(self.stops[vehicle]), []
        at, end = int(table.at[vehicle]), (table.granted if released_only else table.last)[vehicle]
        for step in range(at, end + 1 if table.present[vehicle] else at):
            waypoints.append(
                Waypoint(
                    node=int(table.node[vehicle, step]),
                    edge=self.network.edges[table.edge[vehicle, step]] if step > at else None,
                    released=bool(step <= table.granted[vehicle]),
                    stops=tuple(next(stops) for _ in range(table.stops[vehicle, step])),
                    expected_s=int(table.arrive[vehicle, step] if step > at else table.since[vehicle]) / MS,
                )
            )
        return waypoints

    def halt(self, vehicle: int, now_s: float, kept: int = 0) -> None:
        """The vehicle has confirmed that it stands still, and has dropped all but the next `kept` released nodes."""
        self.table.retime(_ms(now_s))
        self.table.granted[vehicle] = self.table.at[vehicle] + kept
        self.table.retime(_ms(now_s))

    def finish(self, vehicle: int, now_s: float) -> Stop:
        """Raises Conflict unless the vehicle has reached the node of its first stop."""
        table = self.table
        here = vehicle, table.at[vehicle]
        if not (self.stops[vehicle] and table.stops[here]):
            raise Conflict("the vehicle has nothing to do at the node that it reached last")
        stop = self.stops[vehicle].pop(0)
        table.stops[here] -= 1
        table.dwell[here] -= round(stop.dwell_s * MS)
        table.since[vehicle] = _ms(now_s)
        if stop.action is Action.CHARGE and not self.stops[vehicle]:
            self.recall(vehicle, now_s)
            self.revision += 1
        return stop

    def recall(self, vehicle: int, now_s: float) -> None:
        table = self.table
        table.stops[vehicle] = table.dwell[vehicle] = table.charges[vehicle] = 0
        self.stops[vehicle] = []
        self._replan(vehicle, _ms(now_s))

    def outlooks(self, now_s: float) -> tuple[list[int], list[float]]:
        nodes, waits_ms = outlooks(
            self.table.routes.vehicles, self.table.routes.steps, self.network.by_depot, _ms(now_s)
        ).tolist()
        return nodes, [wait_ms / MS for wait_ms in waits_ms]

    def approach_s(self, pool: int, place: int) -> Sequence[float]:
        if (pool, place) not in self._approach:
            remaining = self.network.remaining_ms(2 * pool, self.network.nodes_of(pool, place))
            self._approach[pool, place] = np.where(remaining < NEVER, remaining / MS, np.inf).tolist()
        return self._approach[pool, place]

    def may_be_called(self, vehicle: int) -> bool:
        return self.network.path.control is Control.FTCT or bool(self.table.at[vehicle] == self.table.last[vehicle])

    def chargers(self, vehicle: int) -> Sequence[int]:
        pool, here = self.pools[vehicle], self.table.node[vehicle, self.table.granted[vehicle]]
        return sorted(
            self.network.chargers_of(pool), key=lambda node: self.network.remaining_ms(2 * pool, (node,))[here]
        )

    def hold(self, vehicle: int, now_s: float, until_s: float | None) -> None:
        """It keeps the nodes that were released to it. Those who would wait long for it go round, where they can."""
        table, now = self.table, _ms(now_s)
        table.retime(now)
        before = self._ends()
        table.held_until[vehicle] = now + FAR if until_s is None else max(_ms(until_s), now + 1)
        table.retime(now)
        self._reroute([other for other, end in self._ends().items() if end > before[other] + REROUTE_MS], now)

    def resume(self, vehicle: int, now_s: float, position: int | None) -> None:
        """Raises Conflict as `add` does."""
        table, now = self.table, _ms(now_s)
        if position is not None:
            self._check_free(vehicle, self.pools[vehicle], position)
            self.stops[vehicle] = []
            self._enter(vehicle, position, now)
        elif not table.present[vehicle]:
            raise Conflict("the vehicle was removed, so it needs a node to resume from")
        else:
            table.held_until[vehicle] = 0
            self._replan(vehicle, now)
            self.revision += 1

    def remove(self, vehicle: int, now_s: float) -> None:
        self.stops[vehicle] = []
        self.table.remove(vehicle, _ms(now_s))
        self.revision += 1

    def stranded(self, now_s: float) -> list[int]:
        """The vehicles that cannot end their route until a lost vehicle is back, or one is moved by hand."""
        now = _ms(now_s)
        self.table.retime(now)
        return [v for v, end in self._ends().items() if end > now + FAR // 2 and not self.table.held_until[v]]

    def free_stranded(self, now_s: float) -> list[int]:
        """Looks again for a route for each stranded vehicle, as what shut it in may have changed. Returns the rest."""
        if stranded := self.stranded(now_s):
            self._reroute(stranded, _ms(now_s))
        return stranded and self.stranded(now_s)

    def _plan(self, vehicle: int, kept: int, stops: Sequence[Stop], now: int) -> bool:
        """`kept` is 0, or all of its stops that are at released nodes; `stops` follow those."""
        table = self.table
        # The route that it has stays in force until there is a new one, so only the stops on it are set aside.
        first = table.granted[vehicle] + 1 if kept else table.at[vehicle]
        ahead = vehicle, slice(first, table.last[vehicle] + 1)
        before = (table.stops[ahead].copy(), table.dwell[ahead].copy()) if self.stops[vehicle] else None
        if before is not None:
            table.stops[ahead] = table.dwell[ahead] = 0
        table.retime(now)
        after = [*self.stops[vehicle][:kept], *stops]
        # A way on from a charger would be reserved so far ahead that others would have to wait for it.
        charges = bool(after) and after[-1].action is Action.CHARGE
        if self.router.route(vehicle, tuple(stops), not charges, now):
            self.stops[vehicle], table.charges[vehicle] = after, charges
            self.revision += 1
            return True
        if before is not None:
            table.stops[ahead], table.dwell[ahead] = before
            table.retime(now)
        return False

    def _check_free(self, vehicle: int, pool: int, node: int) -> None:
        table, graph, name = self.table, self.network.graph, self.network.path.nodes[node].id
        if not self.network.home[pool, node]:
            raise Conflict(f'a vehicle of type {self.network.pools[pool]} cannot get to node "{name}" and back')
        needed = set(graph.node_holds[node].tolist()) - {NONE}
        for other in np.flatnonzero(table.present).tolist():
            at, granted = table.at[other], table.granted[other]
            nodes, edges = table.node[other, at : granted + 1], table.edge[other, at + 1 : granted + 1]
            if other != vehicle and not needed.isdisjoint(
                [*graph.node_holds[nodes].flat, *graph.edge_holds[edges].flat]
            ):
                raise Conflict(f'node "{name}" is held by another vehicle')

    def _enter(self, vehicle: int, node: int, now: int) -> None:
        """It may have turned up on a reserved route. Then it gets out of the way, or else the others go round."""
        self.table.place(vehicle, self.pools[vehicle], node, now)
        self.revision += 1
        self.router.settle(vehicle, now)
        self._reroute(self.stranded(now / MS), now)
        if self.network.path.control is Control.GCT:
            self.send(vehicle, (), now / MS)

    def _ends(self) -> dict[int, int]:
        """When each vehicle that has somewhere to go will be there."""
        table = self.table
        moving = np.flatnonzero(table.present & (table.last > table.at))
        return dict(zip(moving.tolist(), table.arrive[moving, table.last[moving]].tolist(), strict=True))

    def _reroute(self, vehicles: Sequence[int], now: int) -> None:
        """A second round frees those who were behind one that has turned off."""
        self.revision += 1
        for _ in range(2):
            vehicles = [vehicle for vehicle in vehicles if not self._replan(vehicle, now)]

    def _replan(self, vehicle: int, now: int) -> bool:
        """A new route for the same stops. One that is held only gives up what it does not need."""
        table, stops = self.table, self.stops[vehicle]
        if not table.held_until[vehicle]:
            kept = int(table.stops[vehicle, table.granted[vehicle]])
            return self._plan(vehicle, kept, stops[kept:], now)
        if not stops:
            table.retime(now)
            self.router.settle(vehicle, now)
        return False


def _ms(time_s: float) -> int:
    return round(time_s * MS)
