"""Joins the VDA 5050 master control to the twin: the plan says what to move, and picks and drops are sightings."""

import threading
import time
from collections import deque
from collections.abc import Callable
from itertools import starmap

from floorwright.fleet_control.alerts import transport_alert
from floorwright.fleet_control.control import MasterControl
from floorwright.fleet_control.settings import build_settings
from floorwright.fleet_control.transport import Transport
from floorwright.fleet_control.yard_haulage import YardHaulage
from floorwright.model.errors import InvalidInput
from floorwright.mqtt.access import Broker
from floorwright.mqtt.link import Link, Outgoing
from floorwright.plugin_api.decoding import Listening, Message, Source
from floorwright.twin.edge.intake import installed_decoders
from floorwright.twin.edge.kept_values import KeptValues
from floorwright.twin.edge.known import TwinKnowledge
from floorwright.twin.edge.runner import Runner
from floorwright.twin.edge.transports import wanted_transports
from floorwright.twin.edge.yard_transports import YardTransports
from floorwright.twin.state.places import last_place
from floorwright.v1.events_pb2 import Event

TURN_S = 0.2


class Dispatch:
    """It has no thread and no transport. Raises InvalidInput if the configuration does not fit the plant.

    `clock` gives seconds from 0 up.
    """

    def __init__(
        self, runner: Runner, publish: Callable[[str, bytes], None], clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._runner, self._clock = runner, clock
        self._lock = threading.Lock()
        """For the master control, which an operator's call may reach while it takes its turn."""
        self._twin = twin = runner.twin
        self._wanted: tuple[object, list[Transport]] = None, []
        plant, facts = twin.book.plant, twin.snapshot.facts
        last_seen = {name: fact.event.vehicle for name, fact in facts.vehicles.items()}
        removed = facts.removed_vehicles
        listening = Listening(Source(), twin.plant_file, runner.topics.root, publish, TwinKnowledge(twin))
        decode = installed_decoders()["vda5050"].open(listening)
        with twin.config.settings.locating():
            settings = build_settings(twin.config.message.dispatch, plant, runner.topics.root)
            self.control = MasterControl(plant, settings, decode, publish, self._moved, last_seen, removed)
        self._vehicles = {vehicle.id for vehicle in settings.vehicles}
        self._yards = YardTransports(twin, runner.moves, self._vehicles) if settings.in_yards else None
        haulage, picks = self.control.haulage, KeptValues(twin, "last-pick")
        haulage.locate, haulage.last_picks = self._locate, dict(picks)
        haulage.note_pick = picks.put
        runner.master_control = self
        runner.editor.checks.append(
            lambda after: build_settings(twin.config.message.dispatch, after.book.plant, runner.topics.root)
        )

    def hear(self, message: Message) -> None:
        with self._lock:
            self.control.hear(message, self._clock())

    def turn(self) -> None:
        twin = self._twin
        if twin.in_force is None:
            return
        with self._lock:
            if self._yards:
                self._yards.queue()
            wanted = twin.decider.call(self._want_in_yards, self._yards) if self._yards else self._want_on_path()
            self.control.turn(wanted, self._clock())
            if self._yards:
                twin.decider.call(self._yards.commit, self.control.haulage.under_way)
            back = (twin.snapshot.facts.removed_vehicles & self._vehicles) - self.control.removed
            twin.store(Event(removal={"vehicle": vehicle, "back": True}) for vehicle in back)
            misfits = self._yards.problems.items() if self._yards and self._yards.is_settled else ()
            self._runner.dispatch_alerts = [*self.control.alerts, *starmap(transport_alert, misfits)]

    def remove_vehicle(self, vehicle: str, load_place: str) -> str:
        """Returns the load that it carried. The nodes are freed only once the removal is stored."""
        twin = self._twin

        def record() -> str:
            seen = twin.facts.sightings.items()
            load = next((load for load, places in seen if max(places.values()).event.sighting.place == vehicle), "")
            if load_place and not load:
                raise InvalidInput.at("load_place", f'"{vehicle}" is not known to carry a load; leave it out')
            if load_place:
                twin.record(Event(sighting={"load": load, "place": load_place}))
                twin.audit(f"load {load} was put at {load_place}")
            if vehicle not in twin.facts.removed_vehicles:
                twin.record(Event(removal={"vehicle": vehicle}))
                twin.audit(f"vehicle {vehicle} was taken off the floor")
            return str(load)

        with self._lock:
            self.control.check_removal(vehicle, load_place, self._clock())
            load = twin.write(record)
            self.control.remove(vehicle, self._clock())
        return load

    def pause_vehicle(self, vehicle: str) -> None:
        with self._lock:
            self.control.pause(vehicle)
        self._twin.write(lambda: self._twin.audit(f"vehicle {vehicle} was paused"))

    def resume_vehicle(self, vehicle: str, load_place: str) -> None:
        twin = self._twin

        def record() -> None:
            if load_place:
                twin.record(Event(sighting={"load": load, "place": load_place}))
                twin.audit(f"load {load} was put at {load_place}")
            twin.audit(f"vehicle {vehicle} was resumed")

        with self._lock:
            load = self.control.check_resumption(vehicle, load_place)
            twin.write(record)
            self.control.resume(vehicle, load_place)

    def _locate(self, load: str) -> str:
        snapshot = self._twin.snapshot
        known = last_place(snapshot.situation, snapshot.facts, load)
        return known[0] if known else ""

    def _want_on_path(self) -> list[Transport]:
        snapshot = self._twin.snapshot
        if self._wanted[0] != (key := (snapshot.facts.version, snapshot.facts.now_s, snapshot.in_force)):
            self._wanted = key, list(wanted_transports(snapshot, self._wanted[1]))
        return self._wanted[1]

    def _want_in_yards(self, yards: YardTransports) -> list[Transport]:
        twin, haulage, has_begun = self._twin, self.control.haulage, self.control.has_begun
        assert isinstance(haulage, YardHaulage)
        assert twin.in_force
        under_way, now_s = haulage.under_way, twin.snapshot.facts.seconds(twin.clock.now_us())
        key = twin.snapshot.facts.version, now_s, id(twin.in_force.plan), under_way, has_begun
        if self._wanted[0] != key or not yards.is_settled:
            self._wanted = key, yards.wanted(under_way, now_s, has_begun)
            haulage.stand(yards.standing)
        return self._wanted[1]

    def _moved(self, vehicle: str, load: str, place: str) -> None:
        """Stored before the vehicle is let go on, so that a twin that restarts knows where the load is."""
        self._twin.store([Event(source=vehicle, sighting={"load": load, "place": place})])


class LiveDispatch:
    """On a connection of its own, with no session: a state that has waited in a queue is no ground for an order."""

    def __init__(self, runner: Runner, broker: Broker | str, allowed: Callable[[], bool] = lambda: True) -> None:
        began = time.monotonic()
        self._dispatch = Dispatch(runner, self._publish, lambda: time.monotonic() - began)
        self._inbox: deque[Message] = deque()
        self._stirred = threading.Event()
        self._started = False
        client_id = runner.topics.client_id("dispatch")
        self.link = Link(broker, client_id, self._dispatch.control.topics, self._receive, allowed=allowed)
        runner.links.append(self.link)

    def dispatch_turn(self) -> None:
        if not self._started:
            self._dispatch.control.warm_up()
            self._started = True
            self.link.start()
        self._stirred.wait(TURN_S)
        self._stirred.clear()
        while self._inbox:
            self._dispatch.hear(self._inbox.popleft())
        if self.link.subscribed.is_set():
            self._dispatch.turn()

    def _receive(self, messages: list[Message]) -> None:
        self._inbox.extend(messages)
        self._stirred.set()

    def _publish(self, topic: str, payload: bytes) -> None:
        self.link.send(Outgoing(topic, payload, qos=0))
