"""Where the loads in the yards are while the twin drives the vehicles, and when each may be moved."""

from collections.abc import Collection

from floorwright.model.units import NEVER
from floorwright.twin.state.actuals import Actual
from floorwright.twin.state.places import DOCK, last_place
from floorwright.twin.state.positions import Ground
from floorwright.twin.state.snapshot import Snapshot


class YardLoads:
    """As they are at one moment. No move is taken on trust.

    The loads that are `under_way` have a vehicle, so no station's word puts them anywhere.
    """

    def __init__(
        self, snapshot: Snapshot, ground: Ground, vehicles: Collection[str], under_way: Collection[str]
    ) -> None:
        assert snapshot.in_force
        self._facts, self._situation, self._ground = snapshot.facts, snapshot.situation, ground
        self._book, self._revision = self._situation.book, snapshot.in_force
        self._known = {*ground.numbers, *vehicles}
        self.planned = {*self._book.plant.work.load_ids, *ground.stock}
        """The others are of cancelled orders, and the plan takes them to be gone."""
        self.places = {load: self._place(load, load in under_way) for load in (*self._book.order_of, *ground.stock)}
        """A slot, a station, the dock or a vehicle."""

    def is_disputed(self, load: str) -> bool:
        """Whether the twin's state puts it elsewhere, as when its step has begun with the exchange of loads."""
        known = last_place(self._situation, self._facts, load)
        return known is not None and known[0] != self.places[load]

    def product(self, load: str) -> str:
        order = self._book.order_of.get(load)
        return order.product if order else ""

    def last_rest(self, load: str) -> str:
        """Where it stood last, even if a vehicle has it now."""
        return self._by_reports(load, self._ground.numbers)

    def is_worked_on(self, load: str) -> bool:
        running = self._running(load)
        return running is not None and self._station(running) == self.places[load]

    def next_step(self, load: str) -> tuple[str, str, int]:
        """The id, planned station and start of its first step that has not finished."""
        route, finished = self._book.route_of.get(load, ()), len(self._finished(load))
        if running := self._running(load):
            return route[finished].id, self._station(running), running.start_s
        if finished == len(route) or (load, route[finished].id) not in self._book.step_index:
            return "", "", NEVER
        schedule, step = self._revision.schedule(self._book), self._book.step_index[load, route[finished].id]
        station = self._ground.site.station_ids[schedule.station[step]] if schedule.station[step] >= 0 else ""
        return route[finished].id, station, int(schedule.start_s[step])

    def settled_s(self, load: str, destination: str) -> int:
        """When it has settled as far as it must to be taken there. Settling begins as its step really ends."""
        if not (finished := self._finished(load)):
            return 0
        step, slots = self._book.route_of[load][len(finished) - 1], self._ground.slots
        if self.places[load] in slots:
            may_go = destination in slots and self._ground.site.storage.reshuffle_while_settling
        else:
            may_go = not step.settle_on_station and destination in slots
        return finished[-1].end_s + step.settle_s * (not may_go)

    def _place(self, load: str, is_under_way: bool) -> str:
        place, running = self._by_reports(load, self._known), self._running(load)
        if running is None or place == self._station(running):
            return place
        exchanging = self._situation.now_s <= running.start_s + self._ground.site.storage.handover_s
        if is_under_way or exchanging or place not in self._ground.numbers:
            return place
        return self._station(running)

    def _by_reports(self, load: str, places: Collection[str]) -> str:
        """A reader with a name of its own, as at a gate, says only that the load has passed."""
        finished = self._finished(load)
        seen = max((fact for at, fact in self._facts.sightings.get(load, {}).items() if at in places), default=None)
        if seen and not (finished and self._facts.seconds(seen.time_us) < finished[-1].end_s):
            return str(seen.event.sighting.place)
        if finished:
            return self._station(finished[-1])
        return self._ground.stock.get(load, DOCK)

    def _finished(self, load: str) -> list[Actual]:
        return [actual for actual in self._situation.actuals.get(load, ()) if actual.finished]

    def _running(self, load: str) -> Actual | None:
        actuals = self._situation.actuals.get(load)
        return actuals[-1] if actuals and not actuals[-1].finished else None

    def _station(self, actual: Actual) -> str:
        return self._ground.site.station_ids[actual.station]
