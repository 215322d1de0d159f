"""The master control: every vehicle's driver, around one traffic and one dispatcher."""

import math
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping
from contextlib import suppress

import numpy as np

from floorwright.fleet_control.alerts import transport_alert, vehicle_alerts
from floorwright.fleet_control.closures import Closures
from floorwright.fleet_control.dialect import Publish
from floorwright.fleet_control.driver import Driver
from floorwright.fleet_control.floor import Floor
from floorwright.fleet_control.ground import Ground
from floorwright.fleet_control.haulage import Haulage, Moved
from floorwright.fleet_control.settings import Settings, place_names
from floorwright.fleet_control.transport import Transport
from floorwright.fleet_control.yard_haulage import YardHaulage
from floorwright.fleet_control.yard_map import BerthedNetwork, BerthedTraffic
from floorwright.model.plant import Plant
from floorwright.model.validation import Faults
from floorwright.plugin_api.decoding import Decode, Message
from floorwright.runtime.plugins import describe
from floorwright.traffic.dispatcher import Dispatcher
from floorwright.traffic.movement import Action, Stop
from floorwright.traffic.network import Network
from floorwright.traffic.traffic import Traffic
from floorwright.traffic.yard_traffic import YardTraffic
from floorwright.v1.events_pb2 import Alert, VehicleReport


class MasterControl:
    """Call `hear` for each message, and `turn` after them and a few times a second. Times are seconds from 0 up.

    `last_seen` has each vehicle's last report, for those that turn out not to be connected, and
    `removed` which of them have been taken off the floor.
    """

    def __init__(
        self,
        plant: Plant,
        settings: Settings,
        decode: Decode,
        publish: Publish,
        moved: Moved,
        last_seen: Mapping[str, VehicleReport],
        removed: Collection[str],
    ) -> None:
        self.alerts: list[Alert] = []
        self._settings, self._traffic = settings, _traffic(plant, settings)
        self.path = self._traffic.network.path
        self._dispatcher = Dispatcher(self._traffic, settings.choose)
        self.haulage = (
            YardHaulage(self._traffic, self._dispatcher, moved)
            if isinstance(self._traffic, YardTraffic)
            else Haulage(place_names(plant), self._traffic.network, self._dispatcher, moved)
        )
        self._closures = Closures(self._traffic, self._dispatcher)
        ground = Ground(self.path, settings.clearance_m)
        floor = Floor(settings, self._traffic, self._dispatcher, self.haulage, ground, self._closures)
        self._drivers = {vehicle.id: Driver(vehicle, floor, decode, publish) for vehicle in settings.vehicles}
        for name, driver in self._drivers.items():
            driver.presence.last_report = report = last_seen.get(name, VehicleReport())
            driver.presence.last_node, driver.recovery.removed = report.last_node, name in removed
        self._unserved_s: dict[Hashable, float] = {}
        """By load, since when it has waited although not every vehicle was at work."""
        self._stranded: list[int] = []
        self._revision = -1
        self._began_s: float | None = None
        self.has_begun = False
        """Whether it is known where the vehicles are, so that they get orders."""

    @property
    def topics(self) -> list[str]:
        filters = (topic for vehicle in self._settings.vehicles for topic in vehicle.filters)
        return [f"{topic}/{name}" for topic in filters for name in ("connection", "factsheet", "state")]

    @property
    def removed(self) -> set[str]:
        """The vehicles that have been taken off the floor."""
        return {name for name, driver in self._drivers.items() if driver.recovery.removed}

    def check_removal(self, vehicle: str, load_place: str, now_s: float) -> None:
        """Raises InvalidInput unless `remove` would be right."""
        faults = Faults()
        driver = faults.lookup("vehicle", "dispatched vehicle", vehicle, self._drivers)
        if load_place:
            faults.lookup("load_place", "place", load_place, self.haulage.places)
        if driver and not (driver.recovery.removed or driver.presence.trouble(now_s, self._settings.silent_s)):
            faults.add("vehicle", f'"{vehicle}" says that it can drive; switch it off, or to manual mode, first')
        faults.raise_any()

    def remove(self, vehicle: str, now_s: float) -> None:
        self._drivers[vehicle].remove(now_s)

    def pause(self, vehicle: str) -> None:
        """Raises InvalidInput for a vehicle that is not listed."""
        self._driver(vehicle).pause()

    def check_resumption(self, vehicle: str, load_place: str) -> str:
        """Raises InvalidInput unless `resume` would be right. Returns the load that `load_place` is about."""
        driver, faults = self._driver(vehicle), Faults()
        load = driver.cargo.load
        if driver.cargo.doubt and not load_place:
            faults.add("load_place", f'say where load "{load}" is: at a place, or on "{vehicle}"')
        elif load_place and not load:
            faults.add("load_place", f'"{vehicle}" is not known to carry a load; leave it out')
        elif load_place:
            faults.lookup("load_place", "place", load_place, {vehicle: -1, **self.haulage.places})
        faults.raise_any()
        return load

    def resume(self, vehicle: str, load_place: str = "") -> None:
        """Ends its pause, and tries again whatever has been given up. Store the sighting of the load first."""
        self._driver(vehicle).resume(load_place)
        self.haulage.try_again()

    def warm_up(self) -> None:
        """Loads the traffic's kernels, which may take long enough for every vehicle to time out."""
        network = self._traffic.network
        traffic = type(self._traffic)(network)
        for pool, place in np.argwhere(network.serves)[:1].tolist():
            vehicle = traffic.add(pool, int(np.flatnonzero(network.home[pool])[0]), 0)
            for goal in (place, int(np.flatnonzero(network.serves[pool])[-1])):
                traffic.send(vehicle, [Stop(Action.PICK, goal, 0)], 0)
                traffic.release(vehicle, 0)

    def hear(self, message: Message, now_s: float) -> None:
        with suppress(ValueError):  # the twin's intake keeps and explains what cannot be read
            self._drivers[message.topic.split("/")[-2]].hear(message, now_s)

    def turn(self, transports: Iterable[Transport], now_s: float) -> None:
        """`transports` are all that are wanted now, those under way included."""
        self.haulage.want(transports)
        for driver in self._drivers.values():
            driver.review(now_s)
        if not self._roll_call(now_s):
            waited = self._began_s is not None and now_s - self._began_s > self._settings.stall_s
            self.alerts = list(self._alerts(now_s)) if waited else []
            return
        self._closures.update({name: driver.ground() for name, driver in self._drivers.items()}, now_s)
        self.haulage.update(now_s)
        if self._traffic.revision != self._revision and self._dispatcher.vehicles:
            self._stranded, self._revision = self._traffic.free_stranded(now_s), self._traffic.revision
        failures = []
        try:
            self._dispatcher.dispatch(now_s)
        except Exception as error:  # a policy is a plugin; vehicles that are under way must still get home
            text = f"no new transport is given out: {describe(error)}"
            failures.append(Alert(kind="dispatch", subject="policy", message=text))
        for driver in self._drivers.values():
            driver.drive(now_s)
        self.alerts = [*failures, *self._alerts(now_s)]

    def _roll_call(self, now_s: float) -> bool:
        """Nothing is released at the start until it is known where every vehicle stands, or that it will not say."""
        self._began_s = now_s if self._began_s is None else self._began_s
        waited = now_s - self._began_s > self._settings.timeout_s

        def is_found(driver: Driver) -> bool:
            presence = driver.presence
            moving = presence.state and presence.state.working and not presence.trouble(now_s, self._settings.silent_s)
            is_known = driver.recovery.taken_over or driver.recovery.removed
            return is_known or presence.online is False or (waited and not moving)

        self.has_begun = self.has_begun or all(map(is_found, self._drivers.values()))
        return self.has_begun

    def _driver(self, vehicle: str) -> Driver:
        faults = Faults()
        faults.lookup("vehicle", "dispatched vehicle", vehicle, self._drivers)
        faults.raise_any()
        return self._drivers[vehicle]

    def _alerts(self, now_s: float) -> Iterator[Alert]:
        for driver in self._drivers.values():
            yield from vehicle_alerts(driver, driver.standing.number in self._stranded, self._settings, now_s)
        for load, why in (self.haulage.problems | self._unserved(now_s)).items():
            yield transport_alert(load, why)

    def _unserved(self, now_s: float) -> dict[str, str]:
        """A load that only waits its turn is no cause for an alert."""
        able = [number for number, vehicle in enumerate(self._dispatcher.vehicles) if not vehicle.suspended]
        carry_s, pools = self._traffic.network.carry_s, self._traffic.pools
        busy = {pools[number] for number in able if self._dispatcher.vehicles[number].task}
        waiting = (
            task.id
            for task in self._dispatcher.waiting
            if len(busy) < len(self._traffic.network.pools)
            and not any(math.isfinite(carry_s(pool, task.origin, task.destination)) for pool in busy)
        )
        self._unserved_s = {load: self._unserved_s.get(load, now_s) for load in waiting}
        why = "no vehicle that is free has a way to take it" if able else "no vehicle can take orders"
        return {
            str(load): why for load, since_s in self._unserved_s.items() if now_s - since_s > self._settings.stall_s
        }


def _traffic(plant: Plant, settings: Settings) -> Traffic:
    """As in a storage plan, vehicles in a plant with yards range freely, whether or not it has a guide path."""
    return BerthedTraffic(BerthedNetwork(plant, settings.berths_m)) if settings.in_yards else Traffic(Network(plant))
