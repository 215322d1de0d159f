"""Vehicles in the yards: the traffic of a guide path, among loads that stand in slots.

A route is reserved whole, from the vehicle through its stops to the dock, where idle vehicles wait. On top of the
order of passage, these rules keep vehicles clear of loads however late any is:

- A load enters only the slots of its lane, and each only after every load that is already routed through it.
- No vehicle is routed through a load that stands or is about to be put down, unless it is empty and can pass under.
  A load counts as standing until it has been picked up, so no route hangs on a task that may yet be taken back.
"""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from floorwright.model.drive_times import across_floor_s
from floorwright.model.guide_path import GuidePath
from floorwright.model.plant import Plant
from floorwright.model.units import NEVER, Floats, Ints
from floorwright.traffic.movement import ANYWHERE, Action, Stop
from floorwright.traffic.network import MS, Network
from floorwright.traffic.open_floor import Yards
from floorwright.traffic.passage import FAR
from floorwright.traffic.router import Router
from floorwright.traffic.safe_intervals import CLOSES, OPENS, Trip
from floorwright.traffic.traffic import Traffic
from floorwright.traffic.ways import Ways
from floorwright.traffic.yard_path import yard_path


class YardNetwork(Network):
    """The places are those of `site`, and each is the node of the same index."""

    def __init__(self, plant: Plant) -> None:
        self._yards = Yards(plant)
        self.site = site = self._yards.site
        self.roomy = self._yards.taking_in | {site.dock}
        """The places in which no load stands in the way of the next."""
        Ways.__init__(self, plant, site.station_place, site.places)
        self._connect(self._lay_out(), [[place] for place in range(site.places)])

    def describe(self, place: int) -> str:
        return self.site.describe(place)

    def cruise_s(self, pool: int, loaded: bool, origins: Ints, ends: Ints) -> Floats:
        return self._yards.cruise_s(pool, loaded, origins, ends)

    def _lay_out(self) -> GuidePath:
        return yard_path(self.site)

    def _travel_ms(self, gait: int) -> list[int]:
        """From slot to slot it takes the whole seconds of a storage plan."""
        kind = self.kind(gait // 2, bool(gait % 2))
        centres = np.array([(node.x_m, node.y_m) for node in self.path.nodes])
        tails, heads = self.tail, np.array([edge.destination for edge in self.edges], np.int64)
        times_s = across_floor_s(kind, centres[tails] - centres[heads])
        times_s = np.where(np.maximum(tails, heads) < self.site.dock, np.ceil(times_s - 1e-6), times_s)
        return list(np.maximum(1, np.round(MS * times_s)).astype(np.int64).tolist())


class YardTraffic(Traffic):
    """A stop with a `lane` moves a load that stands in a place of its own, and is refused while another load is in
    its way. One without may cross any free slot, and its load takes no room at either end."""

    def __init__(self, network: YardNetwork, standing: Iterable[int] = ()) -> None:
        super().__init__(network)
        self.site, self.roomy = network.site, network.roomy
        self.standing = np.zeros(len(network.path.nodes), bool)
        """By node, whether a load stands there."""
        self.router = _YardRouter(self)
        self.set_standing(standing)

    def set_standing(self, places: Iterable[int]) -> None:
        """Says afresh where loads stand. Routes that are reserved are not changed."""
        self.standing[:] = False
        self.standing[[place for place in places if place not in self.roomy]] = True
        self.revision += 1

    def finish(self, vehicle: int, now_s: float) -> Stop:
        stop = super().finish(vehicle, now_s)
        if stop.action is Action.PICK:
            self.laden.add(vehicle)
        else:
            self.laden.discard(vehicle)
        if stop.lane and stop.place not in self.roomy:
            self.standing[stop.place] = stop.action is Action.DROP
        self.revision += 1
        return stop

    def withdraw(self, vehicle: int, now_s: float) -> bool:
        """Not from under its load, nor if its only way out leads through there."""
        stops = self.stops[vehicle]
        if stops and stops[0].lane and self.table.stops[vehicle, self.table.granted[vehicle]]:
            return False
        return self._plan(vehicle, 0, (), round(now_s * MS))

    def chargers(self, vehicle: int) -> Sequence[int]:
        """Vehicles charge at the dock, where there is room for all."""
        return (ANYWHERE,)


class _YardRouter(Router):
    def __init__(self, traffic: YardTraffic) -> None:
        super().__init__(traffic.network, traffic.table, traffic.pools)
        self._traffic, self._site = traffic, traffic.site
        site, nodes = traffic.site, len(traffic.standing)
        self.restful = np.tile([node.parking for node in traffic.network.path.nodes], (len(traffic.network.pools), 1))
        self._roads = np.tile(np.array([0, NEVER], np.int64), (nodes, 1))
        self._roads[: site.places, OPENS] = NEVER
        self._roads[site.dock, OPENS] = 0
        self._slots = self._roads.copy()
        self._slots[np.flatnonzero(site.stores), OPENS] = 0

    def route(self, vehicle: int, stops: tuple[Stop, ...], parks: bool, now: int) -> bool:
        """If it cannot turn off from where it is, an idle vehicle sets out from the dock."""
        table, trip = self._table, self._yard_trip(vehicle, stops)
        if self._reserve(vehicle, table.granted.item(vehicle), trip, now):
            return True
        idle = not self._traffic.stops[vehicle] and table.arrive[vehicle, table.last[vehicle]] < now + FAR // 2
        return bool(stops) and bool(idle) and self._reserve(vehicle, table.last.item(vehicle), trip, now)

    def settle(self, vehicle: int, now: int) -> None:
        self.route(vehicle, (), True, now)

    def _yard_trip(self, vehicle: int, stops: tuple[Stop, ...]) -> Trip:
        dock = self._site.dock
        bare = tuple(Stop(action, dock if place == ANYWHERE else place, dwell_s) for action, place, dwell_s, _ in stops)
        # Stops that it has been granted already are not among `stops`.
        granted = self._traffic.stops[vehicle][: self._table.stops.item(vehicle, self._table.granted.item(vehicle))]
        stays_laden = vehicle in self._traffic.laden and not stops and not granted
        trip = self.trip(self._pools[vehicle], bare, True, stays_laden)
        admits, empty = [], self._for_empty(vehicle)
        for stop in stops:
            admits.append(self._for_load(vehicle, stop) if stop.action is Action.DROP else empty.copy())
            if stop.action is Action.PICK:
                admits[-1][stop.place] = 0, NEVER
        for stop in (*granted, *stops) if not self._site.storage.pass_under_loads else ():
            if stop.lane and self._site.stores[stop.place]:
                empty[stop.place, OPENS] = NEVER if stop.action is Action.DROP else 0
        admits.append(self._for_load(vehicle, Stop(Action.DROP, dock, 0)) if stays_laden else empty)
        return trip._replace(admits=np.array(admits))

    def _for_empty(self, vehicle: int) -> Ints:
        admits = self._slots.copy()
        if not self._site.storage.pass_under_loads:
            admits[self._traffic.standing, OPENS] = NEVER
            for other, _, drop, stop in self._carries(vehicle):
                if stop.lane and stop.place != self._site.dock:
                    admits[stop.place, CLOSES] = self._table.arrive[other, drop] if drop > self._table.at[other] else 0
        return admits

    def _for_load(self, vehicle: int, stop: Stop) -> Ints:
        """A load that is under way keeps its turn at each slot, as others may have been routed behind it."""
        table, site = self._table, self._site
        admits = (self._roads if stop.lane else self._slots).copy()
        admits[[place for place in stop.lane if site.stores[place]], OPENS] = admits[stop.place, OPENS] = 0
        turn = np.full(len(admits), NEVER)
        if vehicle in self._traffic.laden and self._traffic.stops[vehicle]:
            ahead = vehicle, slice(table.granted[vehicle], table.last[vehicle] + 1)
            turn[table.node[ahead]] = table.arrive[ahead]
        for other, pick, drop, theirs in self._carries(vehicle):
            nodes, arrivals = table.node[other, pick : drop + 2].tolist(), table.arrive[other, pick : drop + 2].tolist()
            for step, node in enumerate(nodes[: drop + 1 - pick]):
                if node >= site.places or node == site.dock or not theirs.lane:
                    continue
                if pick + step > table.granted[other] and arrivals[step] > turn[node]:
                    admits[node, CLOSES] = min(admits[node, CLOSES], arrivals[step])
                else:
                    admits[node, OPENS] = max(admits[node, OPENS], NEVER if pick + step == drop else arrivals[step + 1])
        admits[self._traffic.standing, OPENS] = NEVER
        if stop.lane and stop.place != site.dock and not (site.storage.pass_under_loads and site.stores[stop.place]):
            admits[stop.place, OPENS] = max(admits[stop.place, OPENS], self._last_left(vehicle, stop.place))
        return admits

    def _carries(self, vehicle: int) -> Iterator[tuple[int, int, int, Stop]]:
        """Each other vehicle that has a load to put down, the steps from and to which it carries it, and that stop."""
        table = self._table
        for other, stops in enumerate(self._traffic.stops):
            if other != vehicle and stops and stops[-1].action is Action.DROP:
                at = table.at.item(other)
                steps = table.stops[other, at : table.last.item(other) + 1].nonzero()[0].tolist()
                yield other, at + steps[0] * (len(stops) > 1), at + steps[-1], stops[-1]

    def _last_left(self, vehicle: int, node: int) -> int:
        """When the last other vehicle that is routed through the node has left it."""
        table, latest = self._table, 0
        for other, step in np.argwhere(table.node == node).tolist():
            if other != vehicle and table.present[other] and table.at[other] <= step < table.last[other]:
                latest = max(latest, table.arrive.item(other, step + 1))
        return latest
