"""The master control with no twin around it, on a floor that knows where each load really is."""

import json
import math
from collections import Counter
from itertools import combinations

from floorwright.fleet_control.control import MasterControl
from floorwright.fleet_control.settings import build_settings
from floorwright.fleet_control.transport import Transport
from floorwright.model.plant import build_plant
from floorwright.sdk.decoding import Listening, Message, Source
from floorwright.v1.config_pb2 import DispatchConfig
from floorwright_plugins.decoders.vda5050 import open_decoder
from tests.devices.habits import Taciturn
from tests.devices.plants import ROUTES, crossing
from tests.devices.virtual import Floor

TOUCH_M = 0.9


class BareFloor(Floor):
    """It fails the test when two vehicles touch, or when a load is recorded where it was never put."""

    def __init__(self, starts, plant=None, settings=(), vehicle=(), **floor):
        self.message = plant or crossing()
        self.plant = build_plant(self.message)
        listed = [{"id": name, **dict(vehicle)} for name in starts]
        self.settings = build_settings(DispatchConfig(vehicles=listed, **dict(settings)), self.plant, "")
        self.recorded, self.goals, self.lying = {}, {}, {}
        """By load: where the master control has it, where it is wanted, and the node at which it really stands."""
        self.unwanted = set()
        self._counted, self._reports, self._picks = Counter(), {}, {}
        super().__init__(None, starts, **floor)

    def _open(self):
        decoder = open_decoder(Listening(Source(), self.message, "", print, None))

        def decode(message):
            events = decoder(message)
            self._reports |= {event.source: event.vehicle for event in events if event.HasField("vehicle")}
            return events

        def send(topic, data):
            self._inbox.append((topic, json.loads(data)))

        self.dispatch = self
        self.control = MasterControl(self.plant, self.settings, decode, send, self._moved, dict(self._reports), ())
        self.control.haulage.locate = lambda load: self.recorded.get(load, "")
        self.control.haulage.last_picks, self.control.haulage.note_pick = dict(self._picks), self._picks.__setitem__

    def restart(self):
        self._open()
        for topic, payload in self._connections.items():
            self.publish(topic, payload, retained=True)

    def has_news(self, vehicle):
        return not isinstance(vehicle, Taciturn) or self.now_s % 3 == 0

    def publish(self, topic, payload, retained=False):
        self.control.hear(Message(topic, json.dumps(payload).encode(), retained), self.now_s)

    def report(self, vehicle):
        self.publish(f"{vehicle.topic}/state", vehicle.state(self.now_s))

    def make(self, *loads):
        for load in loads:
            self.goals[load] = f"pack-{ROUTES[load][1]}"
            self.put(load, f"make-{ROUTES[load][0]}")
            self.recorded[load] = f"make-{ROUTES[load][0]}"

    def put(self, load, station):
        """By hand, and unreported."""
        self.lying[load] = f"{station[-1]}3"

    def really(self, load):
        """The vehicle or the station."""
        self._note_handling()
        carrier = next((vehicle.name for vehicle in self.vehicles if load in vehicle.loads), None)
        arm = self.lying.get(load, " ")[0]
        return carrier or (self.goals[load] if self.goals[load][-1] == arm else f"make-{arm}")

    def resume(self, name, load_place=""):
        load = self.control.check_resumption(name, load_place)
        if load_place:
            self.recorded[load] = load_place
        self.control.resume(name, load_place)

    def turn(self):
        wanted = ((load, place) for load, place in self.recorded.items() if self.goals.get(load, place) != place)
        wanted = ((load, place) for load, place in wanted if load not in self.unwanted)
        self.control.turn([Transport(load, "P", place, self.goals[load], 0) for load, place in wanted], self.now_s)

    @property
    def places(self):
        return self.recorded

    def check(self):
        self._note_handling()
        for a, b in combinations(self.vehicles, 2):
            assert math.dist(a.position, b.position) >= TOUCH_M, f"{a.name} and {b.name} meet at {a.position}"
        released = [node for vehicle in self.vehicles for node in set(vehicle.base)]
        assert len(released) == len(set(released)), f"one node is released to two vehicles: {released}"

    def _note_handling(self):
        for vehicle in self.vehicles:
            for kind, load, node in vehicle.handled[self._counted[vehicle.name] :]:
                if kind == "pick":
                    assert self.lying.pop(load, None) == node, f"{vehicle.name} picks {load} where it is not"
                elif kind == "drop":
                    self.lying[load] = node
            self._counted[vehicle.name] = len(vehicle.handled)

    def _moved(self, name, load, place):
        (vehicle,) = (each for each in self.vehicles if each.name == name)
        last = [entry for entry in vehicle.handled if entry[1] == load][-1:]
        true = [entry[0] for entry in last] == ["pick"] if place == name else last == [("drop", load, f"{place[-1]}3")]
        assert true, f"{load} is recorded at {place}, but {name} did {last}"
        self.recorded[load] = place
