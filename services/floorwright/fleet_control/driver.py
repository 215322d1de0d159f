"""Drives one vehicle: hears its reports, decides whether it can have orders, and sends what is released to it."""

import math
from dataclasses import replace

from floorwright.fleet_control.cargo import Cargo
from floorwright.fleet_control.dialect import Dialect, Publish
from floorwright.fleet_control.execution import Execution
from floorwright.fleet_control.floor import Floor
from floorwright.fleet_control.orders import Orders
from floorwright.fleet_control.presence import Presence
from floorwright.fleet_control.recovery import Recovery
from floorwright.fleet_control.requests import Requests
from floorwright.fleet_control.setbacks import Setback
from floorwright.fleet_control.settings import Quirk, VehicleSettings
from floorwright.fleet_control.standing import Standing
from floorwright.fleet_control.state import read_limits
from floorwright.plugin_api.decoding import Decode, Message, read_json


class Driver:
    def __init__(self, vehicle: VehicleSettings, floor: Floor, decode: Decode, publish: Publish) -> None:
        self.name = vehicle.id
        self.presence = Presence(decode)
        self.standing = Standing(vehicle, floor.traffic, floor.dispatcher, floor.ground, floor.closures)
        self.cargo = Cargo(vehicle, self.standing, floor.haulage)
        self.trouble = ""
        """Why it gets no orders."""
        self.waiting_since_s = math.inf
        """Since when it has had somewhere to go, and nothing released."""
        self._settings, self._traffic, self._haulage = floor.settings, floor.traffic, floor.haulage
        self._quirks = vehicle.quirks
        settings = replace(floor.settings, horizon_nodes=0) if Quirk.NO_HORIZON in vehicle.quirks else floor.settings
        network = floor.traffic.network
        kind = network.pools[vehicle.pool].kind.id
        self._dialect = Dialect(vehicle, kind, network.path, publish, floor.settings.in_yards)
        self._orders = Orders(self._dialect, network.path, settings)
        self._requests = Requests(self._orders, settings)
        self._execution = execution = Execution(floor, self.presence, self.standing, self.cargo, self._orders)
        self.headway, self._setbacks = execution.headway, execution.setbacks
        self.recovery = Recovery(floor, execution)

    def hear(self, message: Message, now_s: float) -> None:
        """Raises ValueError for a message that cannot be read."""
        topic, _, name = message.topic.rpartition("/")
        if not message.payload:  # a retained message withdrawn
            return
        if not self.presence.is_own(topic, now_s, self._settings.silent_s):
            if name == "state":
                self.presence.note_namesake(topic, now_s)
            return
        fields = read_json(message.payload)
        state = self.presence.hear(message, fields, now_s)
        if name == "factsheet":
            self._orders.limits = read_limits(fields)
        elif state or (self.presence.online and not self.presence.state):
            self._dialect.learn(topic, fields.get("version"), state.map_id if state else "")
        if state:
            is_stale = self._orders.may_be_of_order_before(state) and not self.standing.is_on_last_node(state)
            if self._orders.cancelling or not is_stale:
                self.presence.correct(state.without_passed_nodes())
            self._execution.follow(state if is_stale else state.without_passed_nodes(), now_s)

    def review(self, now_s: float) -> None:
        """Before tasks are given out: decides whether the vehicle can have any."""
        presence, standing, state = self.presence, self.standing, self.presence.state
        if self._dialect.topic:
            self._requests.review(presence, now_s)
        self.trouble = presence.trouble(now_s, self._settings.silent_s)
        if self.trouble:
            is_moved = bool(state and self._orders.base and self.recovery.is_moved(state))
            self._execution.interrupted |= is_moved or not self._orders.answered
            self._setbacks.attended()
            self._orders.try_again()
        self.trouble = self._requests.pause_trouble(state) or self.trouble
        if self.trouble or not (self._execution.is_due or (state and state.working and not self._orders.base)):
            self.headway.excuse(now_s)
        if state and not self.trouble:
            trouble = self.recovery.keep_in_step(state, now_s)
            self.trouble = trouble if self.cargo.doubt else self._setbacks.trouble(now_s) or trouble
        if self.trouble:
            self.waiting_since_s = math.inf
            standing.hold(self._execution.job is not None, now_s)
        elif self._is_blocked(now_s):  # it keeps its order, but those who were to pass after it need not wait
            standing.hold(True, now_s)
        elif standing.present:
            standing.go_on(now_s)

    def drive(self, now_s: float) -> None:
        """After tasks are given out: releases what is safe, and sends it."""
        orders, standing, state = self._orders, self.standing, self.presence.state
        if self.trouble or self._execution.job or not (state and standing.present and orders.may_send(now_s)):
            return
        if state.report.charging and Quirk.LEAVES_CHARGER not in self._quirks:
            if standing.is_bound and not self._requests.stop_charging(now_s):
                why = f'it does not stop charging (if it need not, give it the quirk "{Quirk.LEAVES_CHARGER.value}")'
                self._setbacks.add(Setback.ORDER, why, 2 * self._settings.timeout_s, now_s)
            return
        fitting = max(1, orders.limits.order_nodes - 1) if orders.limits.order_nodes else math.inf
        clear = min(self._haulage.obstacle(standing.number) or math.inf, self.recovery.closed_step() or math.inf) - 1
        self._traffic.release(standing.number, now_s, int(min(self._settings.base_nodes, fitting, clear)))
        route = standing.route
        if clear < sum(waypoint.released for waypoint in route) - 1:  # the next review takes that back
            return
        last = [waypoint for waypoint in route if waypoint.released][-1]
        action = self._execution.begin(last.stops[0], last.node) if last.stops else None
        orders.extend(route, action, state, standing.slack_m(state, route[0].node), now_s)
        waits = len(route) > 1 and not self._execution.is_due
        self.waiting_since_s = min(self.waiting_since_s, now_s) if waits else math.inf

    def ground(self) -> frozenset[int]:
        """The nodes on which it may stand, or to which it may drive, beyond those that are released to it."""
        state, foreign = self.presence.latest, not self._orders.base
        if self.recovery.removed and (self.presence.state is None or self.presence.state.fault):
            return frozenset()
        if state is None:
            return self.standing.last_known(self.presence.last_report, self._settings.base_nodes)
        return self.standing.ground(state, self.presence.last_node, state.base if foreign else ())

    def pause(self) -> None:
        self._requests.pause(True)

    def resume(self, load_place: str) -> None:
        self._requests.pause(False)
        self._setbacks.clear()
        self._orders.try_again()
        self.cargo.answer(load_place)

    def remove(self, now_s: float) -> None:
        """Frees its nodes, until it reports itself ready on one."""
        if load := self.standing.leave(now_s):
            self._haulage.forget(load)
        self._orders.forget()
        self._setbacks.clear()
        self.cargo.forget()
        self._execution.job, self._execution.interrupted = None, False
        self.recovery.removed, self.recovery.taken_over = True, False
        self.presence.state, self.headway.stalled = None, False

    @property
    def has_no_way(self) -> bool:
        standing = self.standing
        if not standing.present:
            return False
        return (
            standing.vehicle.loaded and not self._traffic.stops[standing.number]
        ) or self.recovery.obstacle() is not None

    @property
    def warnings(self) -> list[str]:
        """What it complains of, other than its answers to our own messages, which are reported as what they caused."""
        state = self.presence.state
        return state.warnings(self._orders.run) if state else []

    def _is_blocked(self, now_s: float) -> bool:
        job = self._execution.job
        acting = job is not None and job.is_running
        patience_s = self._settings.stall_s if acting else self._settings.timeout_s
        return self._execution.is_due and self.headway.still_s(now_s) > patience_s
