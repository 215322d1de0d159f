"""Trouble on request: `{"station": "W-3", "duration_h": 48}`, or the same with "vehicle"."""

import json
import logging
from collections import deque

from floorwright.emulator.devices import Devices
from floorwright.emulator.floor import Floor
from floorwright.model.units import seconds

log = logging.getLogger(__name__)
MAX_DURATION_H = 1e5


class Mishaps:
    """`requests` may be added to from any thread."""

    def __init__(self, floor: Floor, devices: Devices) -> None:
        self.requests: deque[bytes] = deque()
        self._floor = floor
        self._devices = devices
        self._restarts_s: dict[str, int] = {}

    def happen(self) -> None:
        while self.requests:
            try:
                self._begin(self.requests.popleft())
            except (ValueError, TypeError, KeyError) as error:
                log.warning("a mishap is passed over (%r); name a station or a vehicle, and duration_h", error)
        for vehicle in [name for name, time_s in self._restarts_s.items() if time_s <= self._floor.now_s]:
            del self._restarts_s[vehicle]
            self._devices.halt(self._floor.now_s, vehicle, False)

    def _begin(self, payload: bytes) -> None:
        request, now_s = json.loads(payload), self._floor.now_s
        if not 0 < request["duration_h"] <= MAX_DURATION_H:
            raise ValueError("duration_h is out of range")
        end_s = now_s + max(1, seconds(request["duration_h"]))
        if request.get("station") in self._floor.plant.station_index:
            self._floor.break_now(request["station"], end_s)
        elif request.get("vehicle") in self._devices.positions:
            self._restarts_s[request["vehicle"]] = end_s
            self._devices.halt(now_s, request["vehicle"], True)
        else:
            raise ValueError("the floor has no such station or vehicle")
