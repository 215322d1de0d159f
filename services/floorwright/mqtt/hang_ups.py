"""Finds out why a broker keeps hanging up. Under MQTT 3.1.1 that is its only way to refuse a message."""

import time

from floorwright.mqtt.limits import HANG_UPS, LARGE_BYTES, Limits
from floorwright.mqtt.send_queue import Outgoing, SendQueue


class HangUps:
    def __init__(self, limits: Limits, queue: SendQueue) -> None:
        self.count = 0
        """Connections in a row that the broker has ended soon."""
        self.one_by_one = 0
        """So many more messages are sent alone, to find one that the broker hangs up on."""
        self._limits, self._queue = limits, queue
        self._suspect: Outgoing | None = None
        """The only message that was on its way when the broker last hung up."""
        self._suspect_count = 0
        self._has_retained = False

    def note_answer(self, message: Outgoing, retains: bool) -> None:
        self.one_by_one = max(0, self.one_by_one - 1)
        if self._suspect and self._suspect.topic == message.topic:
            self._suspect = None
        self._has_retained |= message.retain and retains

    def note(self, soon: bool, is_5: bool) -> None:
        """A message that was alone on its way a few times in a row is blamed, and what it shows is kept as a limit."""
        self.count = self.count + 1 if soon else 0
        on_way, limits = list(self._queue.in_flight.values()), self._limits
        if on_way:  # the retained ones are sent again before them
            self.one_by_one = max(self.one_by_one, len(self._queue.retained) + len(on_way))
        suspect = on_way[0] if len(on_way) == 1 else None
        if is_5 and suspect and len(suspect.payload) < LARGE_BYTES:  # it would have answered with a reason
            suspect = None
        again = suspect and self._suspect and suspect.topic == self._suspect.topic
        self._suspect, self._suspect_count = suspect, self._suspect_count + 1 if again else 1
        if suspect is None or self._suspect_count < HANG_UPS:
            return
        self._suspect, self.count, limits.learned_s = None, 0, time.monotonic()
        if len(suspect.payload) >= LARGE_BYTES:
            limits.max_bytes = len(suspect.payload) * 3 // 4  # the next plan will be a little smaller
            why = f"it hangs up on these {len(suspect.payload):,} bytes; raise its limit on the size of a message"
        elif suspect.retain and limits.retains and not self._has_retained:
            limits.retains = False
            return
        else:
            why = "it hangs up on it; check its ACL"
        self._queue.in_flight.clear()
        self._queue.give_up(suspect, why)
