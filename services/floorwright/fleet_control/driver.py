"""Drives one vehicle: its reports become the traffic's events, and its released route becomes orders.

There is one cure for every disagreement: cancel the order, see where the vehicle stands, and begin a new one there.
"""

import math
from dataclasses import dataclass, replace

from floorwright.fleet_control.dialect import Dialect, Document, Publish
from floorwright.fleet_control.haulage import Haulage
from floorwright.fleet_control.orders import Orders
from floorwright.fleet_control.presence import Presence
from floorwright.fleet_control.settings import Quirk, Settings, VehicleSettings
from floorwright.fleet_control.standing import Standing
from floorwright.fleet_control.state import FAILED, FINISHED, State, read_limits
from floorwright.plugin_api.decoding import Decode, Message, read_json
from floorwright.traffic.dispatcher import Dispatcher
from floorwright.traffic.movement import Action, Stop
from floorwright.traffic.traffic import Traffic, Waypoint

FAILED_PICK_TIMEOUTS = 10
"""A load that could not be picked up is left alone for this many times `timeout_s`."""
_ACTION_TYPES = {Action.PICK: "pick", Action.DROP: "drop", Action.CHARGE: "startCharging"}


@dataclass(frozen=True)
class Floor:
    """What the drivers share."""

    settings: Settings
    traffic: Traffic
    dispatcher: Dispatcher
    haulage: Haulage


@dataclass
class _Job:
    """A stop that has been sent as an action. Nothing is released beyond it."""

    stop: Stop
    action_id: str
    begun: bool = False
    """For charging: whether the vehicle has been seen to charge."""


class Driver:
    def __init__(self, vehicle: VehicleSettings, floor: Floor, decode: Decode, publish: Publish) -> None:
        self.name = vehicle.id
        self.presence = Presence(decode)
        self.standing = Standing(vehicle, floor.traffic, floor.dispatcher)
        self.trouble = ""
        """Why it gets no orders."""
        self.taken_over = False
        """Whether what it was doing before this run has been dealt with."""
        self.removed = False
        self._settings, self._traffic, self._haulage = floor.settings, floor.traffic, floor.haulage
        settings = replace(floor.settings, horizon_nodes=0) if Quirk.NO_HORIZON in vehicle.quirks else floor.settings
        self._dialect = Dialect(vehicle, floor.traffic.network.path, publish, floor.settings.in_yards)
        self._orders = Orders(self._dialect, floor.traffic.network.path, settings)
        self._job: _Job | None = None
        self._rest = "", -math.inf
        self._progress_s = math.inf
        self._interrupted = False
        """Whether it went out of reach with an order unconfirmed. It may have been moved, so that is not sent again."""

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
            self._follow(state, now_s)

    def review(self, now_s: float) -> None:
        """Before tasks are given out: decides whether the vehicle can have any."""
        presence, silent_s = self.presence, self._settings.silent_s
        if presence.online and self._dialect.topic and (not presence.state or now_s - presence.heard_s > silent_s / 2):
            self._orders.ask("stateRequest", now_s, silent_s / 8)
        self.trouble = presence.trouble(now_s, silent_s)
        self._interrupted |= bool(self.trouble) and not self._orders.answered
        if presence.state and not self.trouble:
            trouble = self._keep_in_step(presence.state, now_s)
            self.trouble = self._rest[0] if now_s < self._rest[1] else trouble
        if self.trouble:
            self.standing.hold(self._job is not None, now_s)
        elif self.standing.present:
            self.standing.go_on(now_s)

    def drive(self, now_s: float) -> None:
        """After tasks are given out: releases what is safe, and sends it."""
        orders, standing, state = self._orders, self.standing, self.presence.state
        if self.trouble or self._job or not (state and standing.present and orders.may_send(now_s)):
            return
        if state.report.charging:
            if len(standing.route) > 1 or standing.route[0].stops:
                orders.ask("stopCharging", now_s)
            return
        fitting = max(1, orders.limits.order_nodes - 1) if orders.limits.order_nodes else math.inf
        clear = (self._haulage.obstacle(standing.number) or math.inf) - 1
        self._traffic.release(standing.number, now_s, int(min(self._settings.base_nodes, fitting, clear)))
        route = standing.route
        stops = [waypoint.stops for waypoint in route if waypoint.released][-1]
        if len(orders.base) <= 1:
            self._progress_s = now_s
        orders.extend(route, self._begin(stops[0]) if stops else None, standing.slack_m(state, route[0].node), now_s)

    def remove(self, now_s: float) -> None:
        """Frees its nodes, until it reports itself ready on one."""
        if load := self.standing.leave(now_s):
            self._haulage.forget(load)
        self._orders.forget()
        self._job, self.removed, self.taken_over, self._interrupted = None, True, False, False
        self._rest, self.presence.state = ("", -math.inf), None

    @property
    def has_no_way(self) -> bool:
        standing = self.standing
        if not standing.present:
            return False
        return (standing.vehicle.loaded and not self._traffic.stops[standing.number]) or self._obstacle() is not None

    def is_stalled(self, now_s: float) -> bool:
        """Whether it has had something to do, and has not got on with it."""
        due = len(self._orders.base) > 1 or (self._job is not None and not self._job.begun)
        return due and not self.trouble and now_s - self._progress_s > self._settings.stall_s

    def _begin(self, stop: Stop) -> Document:
        self._job, task = _Job(stop, self._orders.new_id()), self.standing.vehicle.task
        about_load = self._haulage.begin(task, stop) if task and stop.action is not Action.CHARGE else {}
        return self._dialect.action(_ACTION_TYPES[stop.action], self._job.action_id, about_load)

    def _follow(self, state: State, now_s: float) -> None:
        self._reach(self._orders.follow(state, now_s), now_s)
        if self.standing.present and state.report.HasField("battery"):
            self.standing.vehicle.charge = state.report.battery
        job = self._job
        if job is None or not self._is_still_wanted(job):
            return
        status = state.actions.get(job.action_id)
        if status == FINISHED and (job.stop.action is not Action.CHARGE or self._has_charged(job, state)):
            self._finish(job, now_s)
        elif status == FAILED and not self._orders.cancelling:
            self._fail(job, state, now_s)

    def _reach(self, nodes: list[int], now_s: float) -> None:
        for node in nodes:
            self._traffic.reached(self.standing.number, node, now_s)
            self._progress_s = now_s

    def _is_still_wanted(self, job: _Job) -> bool:
        return any(stop is job.stop for stop in self._traffic.stops[self.standing.number][:1])

    def _has_charged(self, job: _Job, state: State) -> bool:
        battery = self._traffic.network.pools[self.standing.vehicle.pool].kind.battery
        job.begun |= state.report.charging
        return not battery or self.standing.vehicle.charge >= battery.high or (job.begun and not state.report.charging)

    def _finish(self, job: _Job, now_s: float) -> None:
        self._reach(self._orders.advance(len(self._orders.base) - 1), now_s)
        self._job, self._progress_s = None, now_s
        self._haulage.finish(self.name, self.standing.number, job.stop, now_s)

    def _fail(self, job: _Job, state: State, now_s: float) -> None:
        reason = state.complaint_about("actionId", job.action_id) or "no reason is given"
        why, task = f"its {_ACTION_TYPES[job.stop.action]} failed ({reason})", self.standing.vehicle.task
        self._job = None
        if job.stop.action is Action.PICK and task:
            until_s = now_s + FAILED_PICK_TIMEOUTS * self._settings.timeout_s
            self._haulage.put_off(str(task.id), f'vehicle "{self.name}" came for it, but {why}', until_s, now_s)
        elif job.stop.action is Action.DROP and state.loaded is False:  # taken off by hand
            self._finish(job, now_s)
        else:
            self._rest = why, now_s + self._settings.timeout_s

    def _keep_in_step(self, state: State, now_s: float) -> str:
        """Returns why the vehicle can have no order."""
        orders, standing = self._orders, self.standing
        if not orders.cancelling:
            if not orders.base and state.working and not self.removed:
                # Its base was safe when it was released, and ends on a node, where a cancel would not leave it.
                return "it is carrying out an order that is not of this run"
            self._check_order(state, now_s)
        if orders.cancelling and orders.is_cancelled(state, now_s):
            self._end_order(state, now_s)
        orders.resend(state, now_s)
        if orders.cancelling:
            if orders.is_overdue(now_s):
                return "it does not confirm that its order is cancelled"
            return "" if orders.base else "an order that is not of this run is being cancelled"
        if not orders.base and (trouble := self._settle(state, now_s)):
            return trouble
        if obstacle := self._obstacle():
            if obstacle.released:
                place = self._traffic.network.path.nodes[obstacle.node].id
                return f'a load stands in its way, at "{place}"; take that away, and report where it stands'
            if not standing.vehicle.loaded:
                standing.go_round(now_s)
        if self._job is None and standing.vehicle.loaded:
            self._haulage.redirect(self.name, standing.number, obstacle is not None, now_s)
        strange = state.loaded and self._job is None and not standing.vehicle.loaded
        return "it carries a load that is not known; take it off" if strange else ""

    def _obstacle(self) -> Waypoint | None:
        position = self._haulage.obstacle(self.standing.number)
        return None if position is None else self.standing.route[position]

    def _check_order(self, state: State, now_s: float) -> None:
        orders, job = self._orders, self._job
        if orders.is_overdue(now_s):
            rejection = orders.rejection(state)
            why = f"it rejects its order ({rejection})" if rejection else "it does not confirm its order"
            self._rest = why, now_s + 2 * self._settings.timeout_s
            orders.cancel(now_s)
        elif not orders.base:
            if not state.free:
                orders.cancel(now_s)
        elif orders.answered and state.free and not (job and job.action_id in state.actions):
            self._end_order(state, now_s)
        elif self._interrupted or orders.is_lost(state) or self._is_needless(job):
            orders.cancel(now_s)

    def _is_needless(self, job: _Job | None) -> bool:
        """Whether the order leads into a load, or is for a transport that is gone. A begun pick is let finish."""
        if (job and not self._is_still_wanted(job)) or ((obstacle := self._obstacle()) and obstacle.released):
            return True
        return self._has_void_task() and not (job and len(self._orders.base) == 1)

    def _has_void_task(self) -> bool:
        task = self.standing.vehicle.task
        return task is not None and self._haulage.is_void(task)

    def _end_order(self, state: State, now_s: float) -> None:
        """It is done, cancelled or lost. A vehicle that has restarted may still show by its load what it did."""
        job = self._job
        if job and job.stop.action is not Action.CHARGE and self._is_still_wanted(job):
            there = not self.standing.slack_m(state, self._orders.base[-1].node)
            if there and state.loaded is (job.stop.action is Action.PICK):
                self._finish(job, now_s)
        self._job, self._interrupted = None, False
        self._orders.forget()

    def _settle(self, state: State, now_s: float) -> str:
        standing = self.standing
        if trouble := standing.settle(state, now_s):
            return trouble
        if not self.taken_over:
            self.taken_over, self.removed = True, False
            self._orders.ask("factsheetRequest", now_s)
            standing.vehicle.charge = state.report.battery if state.report.HasField("battery") else 1
            self._haulage.take_over(self.name, standing.number, standing.route[0].node, state, now_s)
        if standing.vehicle.task and self._has_void_task():
            self._haulage.drop(str(standing.vehicle.task.id), now_s)
        return ""
