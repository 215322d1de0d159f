"""The master control: every vehicle's driver, around one traffic and one dispatcher."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress

import numpy as np

from floorwright.fleet_control.dialect import Publish
from floorwright.fleet_control.driver import Driver, Floor
from floorwright.fleet_control.haulage import Haulage, Moved, Transport
from floorwright.fleet_control.settings import Settings, place_names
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
from floorwright.v1.events_pb2 import Alert


class MasterControl:
    """Call `hear` for each message, and `turn` after them and a few times a second. Times are seconds from 0 up.

    `last_nodes` says where vehicles were last known to be, for those that turn out not to be connected, and
    `removed` which of them have been taken off the floor.
    """

    def __init__(
        self,
        plant: Plant,
        settings: Settings,
        decode: Decode,
        publish: Publish,
        moved: Moved,
        last_nodes: Mapping[str, str],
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
        floor = Floor(settings, self._traffic, self._dispatcher, self.haulage)
        self._drivers = {vehicle.id: Driver(vehicle, floor, decode, publish) for vehicle in settings.vehicles}
        for name, driver in self._drivers.items():
            driver.presence.last_node, driver.removed = last_nodes.get(name, ""), name in removed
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
        return {name for name, driver in self._drivers.items() if driver.removed}

    def check_removal(self, vehicle: str, load_place: str, now_s: float) -> None:
        """Raises InvalidInput unless `remove` would be right."""
        faults = Faults()
        driver = faults.lookup("vehicle", "dispatched vehicle", vehicle, self._drivers)
        if load_place:
            faults.lookup("load_place", "place", load_place, self.haulage.places)
        if driver and not (driver.removed or driver.presence.trouble(now_s, self._settings.silent_s)):
            faults.add("vehicle", f'"{vehicle}" says that it can drive; switch it off, or to manual mode, first')
        faults.raise_any()

    def remove(self, vehicle: str, now_s: float) -> None:
        self._drivers[vehicle].remove(now_s)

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
            self._presume(driver, now_s)
            driver.review(now_s)
        if not self._roll_call(now_s):
            return
        self.haulage.update(now_s)
        failures = []
        try:
            self._dispatcher.dispatch(now_s)
        except Exception as error:  # a policy is a plugin; vehicles that are under way must still get home
            failures.append(_alert("dispatch", "policy", f"no new transport is given out: {describe(error)}"))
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
            return driver.taken_over or driver.removed or presence.online is False or (waited and not moving)

        if not self.has_begun and all(map(is_found, self._drivers.values())):
            self.has_begun = True
            for driver in self._drivers.values():
                self._presume(driver, now_s)
                driver.review(now_s)
        return self.has_begun

    def _presume(self, driver: Driver, now_s: float) -> None:
        if self.has_begun and driver.trouble and not driver.removed:
            driver.standing.presume(driver.presence.last_node, now_s)

    def _alerts(self, now_s: float) -> Iterator[Alert]:
        troubled = any(driver.trouble for driver in self._drivers.values())
        stranded = self._traffic.stranded(now_s) if troubled and self._dispatcher.vehicles else []
        for name, driver in self._drivers.items():
            if driver.removed:
                yield _alert("vehicle-removed", name, f'vehicle "{name}" is off the floor until it is ready on a node')
            elif driver.trouble:
                yield _alert("vehicle-held", name, f'vehicle "{name}" gets no orders: {driver.trouble}')
            elif driver.standing.number in stranded:
                yield _alert("stranded", name, f'vehicle "{name}" has no way past a vehicle that is held; clear that')
            elif driver.has_no_way:
                yield _alert("stranded", name, f'vehicle "{name}" has no way to where it is bound; clear one')
            elif driver.is_stalled(now_s):
                text = f'vehicle "{name}" has not got on with its order for over {self._settings.stall_s:g} s'
                yield _alert("stalled", name, text)
        for load, why in self.haulage.problems.items():
            yield transport_alert(load, why)


def transport_alert(load: str, why: str) -> Alert:
    return _alert("transport", load, f'load "{load}" is not being moved: {why}')


def _traffic(plant: Plant, settings: Settings) -> Traffic:
    """As in a storage plan, vehicles in a plant with yards range freely, whether or not it has a guide path."""
    return BerthedTraffic(BerthedNetwork(plant, settings.berths_m)) if settings.in_yards else Traffic(Network(plant))


def _alert(kind: str, subject: str, message: str) -> Alert:
    return Alert(kind=kind, subject=subject, message=message)
