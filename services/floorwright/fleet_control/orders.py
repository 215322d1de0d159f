"""One vehicle's order: what has been released to it, what it has confirmed, and what must be sent again."""

import itertools
import math
import secrets
from collections.abc import Sequence
from dataclasses import dataclass, replace

from floorwright.fleet_control.dialect import Dialect, Document, Mark
from floorwright.fleet_control.setbacks import MAX_TRIES
from floorwright.fleet_control.settings import Settings
from floorwright.fleet_control.state import ASIDE, FAILED, FINISHED, Limits, State
from floorwright.model.guide_path import GuidePath
from floorwright.traffic.traffic import Waypoint

REFUSED_UPDATES = 2
"""A vehicle that leaves so many updates in a row unconfirmed, each after a horizon, is sent no more horizons."""


@dataclass
class _Unanswered:
    name: str
    body: Document
    first_s: float
    last_s: float
    late_tries: int = 0


class Orders:
    """One message at a time awaits its answer, so the vehicle never has to take an update that skips another."""

    def __init__(self, dialect: Dialect, path: GuidePath, settings: Settings) -> None:
        self.base: list[Mark] = []
        """From the node reached last to the node released last. Empty while the vehicle has no order of ours."""
        self.limits = Limits()
        self.dialect, self._path, self._settings = dialect, path, settings
        # Ids must differ from those of an earlier run, which the vehicle may still hold.
        self.run, self._numbers = secrets.token_hex(4), itertools.count(1)
        self._order_id, self._update_id = "", 0
        self._horizon: list[int] = []
        self._follows_horizon, self._refused_updates = False, 0
        self._last_node_before: tuple[str, int] | None = None
        self._unanswered: _Unanswered | None = None
        self._cancel_id = ""
        self._heard_s = self._ordered_s = -math.inf
        self._asked_s: dict[str, float] = {}

    def new_id(self) -> str:
        return f"{self.run}-{next(self._numbers)}"

    @property
    def cancelling(self) -> bool:
        return bool(self._cancel_id)

    @property
    def answered(self) -> bool:
        return self._unanswered is None

    def is_overdue(self, now_s: float) -> bool:
        return self._unanswered is not None and now_s - self._unanswered.first_s > self._settings.timeout_s

    def may_send(self, now_s: float) -> bool:
        return self.answered and now_s - self._ordered_s >= self.limits.order_interval_s

    def is_lost(self, state: State) -> bool:
        """Whether the vehicle once confirmed the order, and has it no more."""
        return state.report.transport != self._order_id and (self.answered or self._update_id > 0)

    def may_be_of_order_before(self, state: State) -> bool:
        """Just after a new order, a vehicle's last node and its sequence id are still those of the order before."""
        return bool(self.base) and (state.report.last_node, state.last_sequence) == self._last_node_before

    def rejection(self, state: State) -> str:
        return state.complaint_about("orderId", self._order_id)

    def follow(self, state: State, now_s: float) -> list[int]:
        """Takes in a state, and returns the nodes that it shows to have been reached."""
        self._heard_s = now_s
        if self._has_ended_unheard(state):
            self._unanswered = None
        if not self.base or state.report.transport != self._order_id:
            return []
        if state.update_id == self._update_id and not self.cancelling:
            self._unanswered = None
            self._refused_updates *= not self._follows_horizon
        for position, mark in enumerate(self.base):
            named = (mark.sequence, self._path.nodes[mark.node].id) == (state.last_sequence, state.report.last_node)
            if named and mark.sequence not in state.ahead:
                return self.advance(position)
        return []

    def _has_ended_unheard(self, state: State) -> bool:
        """Whether a vehicle that forgets a finished order has got to the end of this one before it confirmed it."""
        if not self.base or state.report.transport or self._update_id or self.cancelling:
            return False
        end = self._path.nodes[self.base[-1].node].id, self.base[-1].sequence
        return (state.report.last_node, state.last_sequence) == end != self._last_node_before

    def advance(self, position: int) -> list[int]:
        reached, self.base = self.base[1 : position + 1], self.base[position:]
        return [mark.node for mark in reached]

    def extend(
        self, route: Sequence[Waypoint], action: Document | None, state: State, slack_m: float, now_s: float
    ) -> None:
        """Sends what is new in the route, if anything is. `action` is for its last released node."""
        released = [waypoint for waypoint in route if waypoint.released]
        held = 1 + sum(mark.edge is not None for mark in self.base[1:])
        marks = self.base[-1:] or [Mark(route[0].node, 0, None, slack_m=slack_m)]
        for waypoint in released[held:]:
            marks.append(Mark(waypoint.node, marks[-1].sequence + 2, waypoint.edge))
        # A node that was released cannot be changed, and some vehicles pass over one that they have reported reached.
        is_reached = (state.report.last_node, state.last_sequence) == (self._path.nodes[marks[0].node].id, 0)
        if action and len(marks) == 1 and (self.base or is_reached):
            marks.append(Mark(marks[0].node, marks[0].sequence + 2, None))
        if action:
            marks[-1] = replace(marks[-1], actions=(action,))
        room = self.limits.order_nodes - len(marks) if self.limits.order_nodes else len(route)
        room = min(room, self._settings.horizon_nodes) if self._refused_updates < REFUSED_UPDATES else 0
        onward = route[len(released) :][: max(0, room)]
        onward = _before_repeat(marks, onward)
        horizon = [waypoint.node for waypoint in onward]
        if len(marks) == 1 and not action and (not self.base or horizon == self._horizon[: len(horizon) or None]):
            return
        if not self.base:
            self._last_node_before = state.report.last_node, state.last_sequence
        self._order_id, self._update_id = (self._order_id, self._update_id + 1) if self.base else (self.new_id(), 0)
        self._follows_horizon = bool(self._horizon)
        self.base, self._horizon, self._ordered_s = [*self.base[:-1], *marks], horizon, now_s
        for waypoint in onward:
            marks.append(Mark(waypoint.node, marks[-1].sequence + 2, waypoint.edge, released=False))
        self._send("order", self.dialect.order(self._order_id, self._update_id, marks), now_s)

    def cancel(self, now_s: float) -> None:
        self._refused_updates += self._follows_horizon and self.is_overdue(now_s)
        self._cancel_id = self.new_id()
        self._send("instantActions", self.dialect.instant("cancelOrder", self._cancel_id), now_s)

    def is_cancelled(self, state: State, now_s: float) -> bool:
        """With nothing to cancel a vehicle answers with an error, and one that has restarted may never answer."""
        assert self._unanswered
        ended = state.actions.get(self._cancel_id) in (FINISHED, FAILED)
        unheeded = self.is_overdue(now_s) and self._heard_s > self._unanswered.first_s
        return state.free and (ended or unheeded or bool(state.complaint_about("actionId", self._cancel_id)))

    def forget(self) -> None:
        """The vehicle has no order of ours any more."""
        self.base, self._horizon, self._unanswered, self._cancel_id = [], [], None, ""

    def resend(self, state: State, now_s: float) -> None:
        """QoS 0 loses messages. A vehicle ignores an order that it has already.

        But one that shows no order may forget each that it finishes, so it must first have been heard again.
        """
        waiting = self._unanswered
        if not waiting or waiting.late_tries >= 2 * MAX_TRIES:
            return
        if now_s - waiting.last_s >= max(self._settings.resend_s * 2**waiting.late_tries, self.limits.order_interval_s):
            may_repeat = self.cancelling or state.report.transport or self._heard_s > waiting.last_s
            waiting.last_s, waiting.late_tries = now_s, waiting.late_tries + self.is_overdue(now_s)
            if may_repeat and self._cancel_id not in state.actions:
                self.dialect.send(waiting.name, waiting.body)
            self.ask("stateRequest", now_s, self._settings.timeout_s / MAX_TRIES)

    def try_again(self) -> None:
        """What is unanswered may be sent again as often as at first."""
        if self._unanswered:
            self._unanswered.late_tries = 0

    def ask(self, kind: str, now_s: float, interval_s: float = 0) -> bool:
        """An instant action whose answer is not waited for. Returns whether it was time to send it again."""
        if now_s - self._asked_s.get(kind, -math.inf) < max(interval_s, self._settings.resend_s):
            return False
        self._asked_s[kind] = now_s
        self.dialect.send("instantActions", self.dialect.instant(kind, self.new_id() + ASIDE))
        return True

    def _send(self, name: str, body: Document, now_s: float) -> None:
        self._unanswered = _Unanswered(name, body, now_s, now_s)
        self.dialect.send(name, body)


def _before_repeat(marks: Sequence[Mark], onward: Sequence[Waypoint]) -> Sequence[Waypoint]:
    """Some vehicles refuse an order that has one edge twice."""
    edges = {mark.edge for mark in marks[1:]}
    for position, waypoint in enumerate(onward):
        if waypoint.edge in edges:
            return onward[:position]
        edges.add(waypoint.edge)
    return onward
