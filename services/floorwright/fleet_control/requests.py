"""The instant actions that are asked of a vehicle beside its order. Each is repeated only a few times."""

import math

from floorwright.fleet_control.orders import Orders
from floorwright.fleet_control.presence import Presence
from floorwright.fleet_control.setbacks import MAX_TRIES
from floorwright.fleet_control.settings import Settings
from floorwright.fleet_control.state import State

LISTED_INSTANT_ACTIONS = 20
"""From version 3.0 a vehicle lists them until it is told to clear them, which it is after this many."""


class Requests:
    def __init__(self, orders: Orders, settings: Settings) -> None:
        self._orders, self._settings = orders, settings
        self._paused: bool | None = None
        """The operator's wish; None once a resumed vehicle has obeyed."""
        self._pause_tries = self._state_tries = self._uncleared = 0
        self._charging_s = math.inf
        self._interval_s = settings.timeout_s / MAX_TRIES

    def review(self, presence: Presence, now_s: float) -> None:
        state, silent_s, ask = presence.state, self._settings.silent_s, self._orders.ask
        if presence.online and (not state or now_s - presence.heard_s > silent_s / 2):
            if self._state_tries < 4 * MAX_TRIES:
                self._state_tries += ask("stateRequest", now_s, silent_s / 8 * 2 ** max(0, self._state_tries - 8))
        else:
            self._state_tries = 0
        if not state:
            return
        if not state.report.charging:
            self._charging_s = math.inf
        if state.paused is self._paused:
            self._paused, self._pause_tries = self._paused or None, 0
        elif self._paused is not None and self._pause_tries < MAX_TRIES:
            self._pause_tries += ask("startPause" if self._paused else "stopPause", now_s)
        self._uncleared = min(self._uncleared, state.instant_actions)
        if state.instant_actions >= self._uncleared + LISTED_INSTANT_ACTIONS and not self._orders.cancelling:
            self._uncleared = state.instant_actions
            ask("clearInstantActions", now_s)

    def pause(self, paused: bool) -> None:
        self._paused, self._pause_tries = paused, 0

    def pause_trouble(self, state: State | None) -> str:
        if not self._paused:
            return ""
        unconfirmed = "" if state and state.paused else ", but it has not confirmed that, and may finish its base"
        return f"an operator has paused it{unconfirmed}"

    def stop_charging(self, now_s: float) -> bool:
        """False if it has been asked for long enough."""
        self._charging_s = min(self._charging_s, now_s)
        if now_s - self._charging_s >= self._settings.timeout_s:
            self._charging_s = math.inf
            return False
        self._orders.ask("stopCharging", now_s, self._interval_s)
        return True
