"""Whether a vehicle can be spoken to, and what it said last."""

import math

from floorwright.fleet_control.state import State, read_state
from floorwright.plugin_api.decoding import Decode, Message
from floorwright.v1.events_pb2 import VehicleReport


class Presence:
    """`decode` is the twin's decoder for VDA 5050, so that both read a position or a fault alike."""

    def __init__(self, decode: Decode) -> None:
        self.online: bool | None = None
        """None until the vehicle or the broker has said."""
        self.state: State | None = None
        """Of the present connection."""
        self.latest: State | None = None
        """The last of any connection in which it knew where it was."""
        self.last_report = VehicleReport()
        """From before this run."""
        self.last_node = ""
        self.boots = 0
        """How often it has begun to count its messages anew."""
        self._header = -1
        self.heard_s = -math.inf
        self._topic = ""
        self._namesake = "", -math.inf
        """Another topic with the same serial number, and when it was last heard."""
        self._decode = decode

    def is_own(self, topic: str, now_s: float, silent_s: float) -> bool:
        """The topic that has sent a state keeps the name, until it has signed off or fallen silent."""
        if topic != self._topic and self.state and now_s - self.heard_s <= silent_s:
            return False
        if topic != self._topic:
            self._topic, self.online, self.state = topic, None, None
        return True

    def note_namesake(self, topic: str, now_s: float) -> None:
        self._namesake = topic, now_s

    def hear(self, message: Message, fields: object, now_s: float) -> State | None:
        """Returns a state that is news. Raises ValueError for a message that cannot be read."""
        for event in self._decode(message):
            if event.HasField("connection"):
                self.online = event.connection.online
                self.state = self.state if self.online else None
            elif event.HasField("vehicle") and not message.retained and self.online is not False:
                state = read_state(fields, event.vehicle)
                if self.state is None or not state.is_before(self.state):
                    self.online, self.state, self.heard_s = True, state, now_s
                    self.boots, self._header = self.boots + (state.header < self._header), state.header
                    self.latest = state if state.localized else self.latest
                    self.last_node = state.report.last_node or self.last_node
                    return state
        return None

    def correct(self, state: State) -> None:
        """Takes it in place of the state that was heard last."""
        self.state, self.latest = state, state if state.localized else self.latest

    def trouble(self, now_s: float, silent_s: float) -> str:
        """Why it cannot take orders; empty if it can."""
        if self.state is None:
            return "it is not connected" if self.online is False else "it has sent no state"
        if now_s - self.heard_s > silent_s:
            return f"it has been silent for over {silent_s:g} s"
        if now_s - self._namesake[1] <= silent_s:
            return f"both {self._topic} and {self._namesake[0]} bear its name; set its manufacturer or prefix"
        if not self.state.localized:
            return "it does not know where it is"
        return self.state.fault or ("it is paused" if self.state.paused else "")
