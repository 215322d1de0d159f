"""Whether a vehicle gets on with what has been released to it."""

import math

from floorwright.fleet_control.ground import Point
from floorwright.fleet_control.state import State

MOVED_M = 0.2
"""Less is within the scatter of a position."""


class Headway:
    def __init__(self) -> None:
        self.stalled = False
        """From when it has taken too long, until it moves again."""
        self._progress_s = self._moved_s = math.inf
        self._position_m: Point | None = None

    def hear(self, state: State, now_s: float) -> None:
        if state.position_m is None:
            moved = state.report.driving
        else:
            moved = self._position_m is None or math.dist(self._position_m, state.position_m) > MOVED_M
        if moved:
            self._position_m, self._moved_s, self.stalled = state.position_m, now_s, False

    def progress(self, now_s: float) -> None:
        """It has reached a node, or finished an action."""
        self.excuse(now_s)
        self.stalled = False

    def excuse(self, now_s: float) -> None:
        """Nothing is expected of it at this moment."""
        self._progress_s = self._moved_s = now_s

    def still_s(self, now_s: float) -> float:
        return now_s - self._moved_s

    def since_progress_s(self, now_s: float) -> float:
        return now_s - self._progress_s
