"""Drives one vehicle: its reports become the traffic's events, and its released route becomes orders.

There is one cure for every disagreement: cancel the order, see where the vehicle stands, and begin a new one there.
"""

import math
from dataclasses import dataclass, replace

from floorwright.fleet_control.cargo import ACTION_TYPES, Cargo, Job
from floorwright.fleet_control.closures import Closures
from floorwright.fleet_control.dialect import Dialect, Document, Publish
from floorwright.fleet_control.ground import Ground
from floorwright.fleet_control.haulage import Haulage
from floorwright.fleet_control.headway import Headway
from floorwright.fleet_control.orders import Orders
from floorwright.fleet_control.presence import Presence
from floorwright.fleet_control.requests import Requests
from floorwright.fleet_control.setbacks import Setback, Setbacks
from floorwright.fleet_control.settings import Quirk, Settings, VehicleSettings
from floorwright.fleet_control.standing import Standing
from floorwright.fleet_control.state import FAILED, FINISHED, RETRIABLE, State, read_limits, signature
from floorwright.plugin_api.decoding import Decode, Message, read_json
from floorwright.traffic.dispatcher import Dispatcher
from floorwright.traffic.movement import Action, Stop
from floorwright.traffic.traffic import Traffic, Waypoint

FAILED_PICK_TIMEOUTS = 10
"""A load that could not be picked up is first left alone for this many times `timeout_s`."""


@dataclass(frozen=True)
class Floor:
    """What the drivers share."""

    settings: Settings
    traffic: Traffic
    dispatcher: Dispatcher
    haulage: Haulage
    ground: Ground
    closures: Closures


class Driver:
    def __init__(self, vehicle: VehicleSettings, floor: Floor, decode: Decode, publish: Publish) -> None:
        self.name = vehicle.id
        self.presence = Presence(decode)
        self.standing = Standing(vehicle, floor.traffic, floor.dispatcher, floor.ground, floor.closures)
        self.cargo = Cargo(vehicle, self.standing, floor.haulage)
        self.headway = Headway()
        self.trouble = ""
        """Why it gets no orders."""
        self.taken_over = False
        """Whether what it was doing before this run has been dealt with."""
        self.removed = False
        self.waiting_since_s = math.inf
        """Since when it has had somewhere to go, and nothing released."""
        self._settings, self._traffic, self._haulage = floor.settings, floor.traffic, floor.haulage
        self._closures, self._quirks = floor.closures, vehicle.quirks
        settings = replace(floor.settings, horizon_nodes=0) if Quirk.NO_HORIZON in vehicle.quirks else floor.settings
        network = floor.traffic.network
        kind = network.pools[vehicle.pool].kind.id
        self._dialect = Dialect(vehicle, kind, network.path, publish, floor.settings.in_yards)
        self._orders = Orders(self._dialect, network.path, settings)
        self._requests = Requests(self._orders, settings)
        self._setbacks = Setbacks()
        self._job: Job | None = None
        self._interrupted = False
        """Whether it went out of reach with an order unconfirmed, or was moved. Then that order must not go on."""
        self._critical_s = math.inf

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
            self._follow(state if is_stale else state.without_passed_nodes(), now_s)

    def review(self, now_s: float) -> None:
        """Before tasks are given out: decides whether the vehicle can have any."""
        presence, standing, state = self.presence, self.standing, self.presence.state
        if self._dialect.topic:
            self._requests.review(presence, now_s)
        self.trouble = presence.trouble(now_s, self._settings.silent_s)
        if self.trouble:
            self._interrupted |= not self._orders.answered or bool(
                state and self._orders.base and self._is_moved(state)
            )
            self._setbacks.attended()
            self._orders.try_again()
        self.trouble = self._requests.pause_trouble(state) or self.trouble
        if self.trouble or not (self._is_due or (state and state.working and not self._orders.base)):
            self.headway.excuse(now_s)
        if state and not self.trouble:
            trouble = self._keep_in_step(state, now_s)
            self.trouble = trouble if self.cargo.doubt else self._setbacks.trouble(now_s) or trouble
        if self.trouble:
            self.waiting_since_s = math.inf
            standing.hold(self._job is not None, now_s)
        elif self._is_blocked(now_s):  # it keeps its order, but those who were to pass after it need not wait
            standing.hold(True, now_s)
        elif standing.present:
            standing.go_on(now_s)

    def drive(self, now_s: float) -> None:
        """After tasks are given out: releases what is safe, and sends it."""
        orders, standing, state = self._orders, self.standing, self.presence.state
        if self.trouble or self._job or not (state and standing.present and orders.may_send(now_s)):
            return
        if state.report.charging and Quirk.LEAVES_CHARGER not in self._quirks:
            if standing.is_bound and not self._requests.stop_charging(now_s):
                why = f'it does not stop charging (if it need not, give it the quirk "{Quirk.LEAVES_CHARGER.value}")'
                self._setbacks.add(Setback.ORDER, why, 2 * self._settings.timeout_s, now_s)
            return
        fitting = max(1, orders.limits.order_nodes - 1) if orders.limits.order_nodes else math.inf
        clear = min(self._haulage.obstacle(standing.number) or math.inf, self._closed_step() or math.inf) - 1
        self._traffic.release(standing.number, now_s, int(min(self._settings.base_nodes, fitting, clear)))
        route = standing.route
        if clear < sum(waypoint.released for waypoint in route) - 1:  # the next review takes that back
            return
        last = [waypoint for waypoint in route if waypoint.released][-1]
        action = self._begin(last.stops[0], last.node) if last.stops else None
        orders.extend(route, action, state, standing.slack_m(state, route[0].node), now_s)
        waits = len(route) > 1 and not self._is_due
        self.waiting_since_s = min(self.waiting_since_s, now_s) if waits else math.inf

    def ground(self) -> frozenset[int]:
        """The nodes on which it may stand, or to which it may drive, beyond those that are released to it."""
        state, foreign = self.presence.latest, not self._orders.base
        if self.removed and (self.presence.state is None or self.presence.state.fault):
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
        self._job, self.removed, self.taken_over, self._interrupted = None, True, False, False
        self.presence.state, self.headway.stalled = None, False

    @property
    def has_no_way(self) -> bool:
        standing = self.standing
        if not standing.present:
            return False
        return (standing.vehicle.loaded and not self._traffic.stops[standing.number]) or self._obstacle() is not None

    @property
    def warnings(self) -> list[str]:
        """What it complains of, other than its answers to our own messages, which are reported as what they caused."""
        state = self.presence.state
        return state.warnings(self._orders.run) if state else []

    @property
    def _is_due(self) -> bool:
        """Whether something has been released that it has yet to do."""
        return len(self._orders.base) > 1 or (self._job is not None and not self._job.begun)

    def _is_blocked(self, now_s: float) -> bool:
        acting = self._job is not None and self._job.is_running
        patience_s = self._settings.stall_s if acting else self._settings.timeout_s
        return self._is_due and self.headway.still_s(now_s) > patience_s

    def _is_stuck(self, state: State, now_s: float) -> bool:
        """For an order of an earlier run: whether it will never be finished."""
        waits = bool(state.critical and not state.report.driving) or RETRIABLE in state.actions.values()
        return waits or self.headway.still_s(now_s) > self._settings.stall_s

    def _is_moved(self, state: State) -> bool:
        return self.standing.present and self.standing.is_astray(state)

    def _closed_step(self) -> int | None:
        """Where on its route it would come to a node on which another may stand."""
        if not self._closures:
            return None
        steps = enumerate(self.standing.route)
        return next((n for n, step in steps if n and self._closures.closed_by(step.node, self.name)), None)

    def _begin(self, stop: Stop, node: int) -> Document:
        task, kind = self.standing.vehicle.task, ACTION_TYPES[stop.action]
        about = self._haulage.begin(task, stop) if task and stop.action is not Action.CHARGE else {}
        action_id = self._orders.new_id() + (signature(kind, about["loadId"], about["stationName"]) if about else "")
        self._job = Job(stop, self._dialect.action(kind, action_id, node, about), self.presence.boots)
        return self._job.action

    def _follow(self, state: State, now_s: float) -> None:
        self.headway.hear(state, now_s)
        self.cargo.hear(state)
        self._setbacks.watch(state)
        self._reach(self._orders.follow(state, now_s), now_s)
        if self.standing.present and state.report.HasField("battery"):
            self.standing.vehicle.charge = state.report.battery
        job = self._job
        if job is None or not self._is_still_wanted(job):
            return
        job.status = state.actions.get(job.id, job.status)
        if job.status == FINISHED and (job.stop.action is not Action.CHARGE or self._has_charged(job, state)):
            self._finish(job, state, now_s)
        elif job.status == FAILED and not self._orders.cancelling:
            self._fail(job, state, now_s)
            self._conclude(job, state, now_s)
        elif job.status == RETRIABLE and not self._orders.cancelling:  # it would wait for ever to be told
            self._orders.cancel(now_s)
            self._note_failure(job, state, now_s)

    def _reach(self, nodes: list[int], now_s: float) -> None:
        for node in nodes:
            if node != self.standing.released[0].node:
                self._setbacks.succeed(Setback.ORDER)
            self._traffic.reached(self.standing.number, node, now_s)
            self.headway.progress(now_s)

    def _is_still_wanted(self, job: Job) -> bool:
        return any(stop is job.stop for stop in self._traffic.stops[self.standing.number][:1])

    def _is_there(self, state: State) -> bool:
        """Whether it stands on the last node that was released."""
        return self.standing.is_on(state, self._orders.base[-1].node)

    def _has_charged(self, job: Job, state: State) -> bool:
        battery = self._traffic.network.pools[self.standing.vehicle.pool].kind.battery
        job.begun |= state.report.charging
        return not battery or self.standing.vehicle.charge >= battery.high or (job.begun and not state.report.charging)

    def _finish(self, job: Job, state: State, now_s: float) -> None:
        self._reach(self._orders.advance(len(self._orders.base) - 1), now_s)
        self._job = None
        self.headway.progress(now_s)
        self._setbacks.succeed(*Setback)
        self.cargo.finish(job, state, now_s)

    def _fail(self, job: Job, state: State, now_s: float) -> None:
        """An action also fails when its order is cleared on the way, as by manual mode. That says nothing of it."""
        if not self._is_there(state):
            self._interrupted = True
        elif job.stop.action is not Action.PICK:
            self._note_failure(job, state, now_s)
        elif (task := self.standing.vehicle.task) and not self.cargo.loaded(state):
            why = f'vehicle "{self.name}" came for it, but {self._note_failure(job, state, now_s)}'
            self._haulage.put_off(str(task.id), why, FAILED_PICK_TIMEOUTS * self._settings.timeout_s, now_s)

    def _note_failure(self, job: Job, state: State, now_s: float) -> str:
        reason = state.complaint_about("actionId", job.id) or state.critical or "no reason is given"
        why = f"its {ACTION_TYPES[job.stop.action]} failed ({reason})"
        self._setbacks.add(Setback.ACTION, why, self._settings.timeout_s, now_s, job.stop.action is Action.PICK)
        return why

    def _conclude(self, job: Job, state: State, now_s: float) -> None:
        """The action is over, and was not reported finished."""
        if job.stop.action is not Action.CHARGE and self._is_still_wanted(job):
            done = self.cargo.was_done(job, state, self._is_there(state), self.presence.boots > job.boots)
            if done:
                self._finish(job, state, now_s)
            elif done is None:
                self.cargo.question(now_s)
        self._job = None

    def _keep_in_step(self, state: State, now_s: float) -> str:
        """Returns why the vehicle can have no order."""
        orders, standing = self._orders, self.standing
        if not orders.cancelling:
            if not orders.base and state.working and not (self.removed or self._is_stuck(state, now_s)):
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
        if trouble := self._in_its_way():
            return trouble
        if (obstacle := self._obstacle()) and not standing.vehicle.loaded:
            standing.go_round(now_s)
        if self._job:
            return ""
        if standing.vehicle.loaded:
            self._haulage.redirect(self.name, standing.number, obstacle is not None, now_s)
        return self.cargo.trouble(state, now_s)

    def _obstacle(self) -> Waypoint | None:
        position = self._haulage.obstacle(self.standing.number)
        return None if position is None else self.standing.route[position]

    def _in_its_way(self) -> str:
        """What has turned up on the nodes that are released to it."""
        nodes = self._traffic.network.path.nodes
        if (obstacle := self._obstacle()) and obstacle.released:
            return (
                f'a load stands in its way, at "{nodes[obstacle.node].id}"; take that away, and report where it stands'
            )
        if (step := self._closed_step()) and (ahead := self.standing.route[step]).released:
            other = self._closures.closed_by(ahead.node, self.name)
            return f'vehicle "{other}" may stand in its way, at "{nodes[ahead.node].id}"; move that'
        return ""

    def _check_order(self, state: State, now_s: float) -> None:
        orders, job, rest_s = self._orders, self._job, 2 * self._settings.timeout_s
        if failure := self._failure(state, now_s):
            self._setbacks.add(Setback.ORDER, failure, rest_s, now_s)
            orders.cancel(now_s)
        elif not orders.base:
            if not state.free:
                orders.cancel(now_s)
        elif orders.answered and state.free and not (job and job.id in state.actions):
            undone = self._is_due and not (self._interrupted or (self._is_there(state) and not job))
            self._end_order(state, now_s)
            if undone and not self.cargo.doubt and (not job or self._is_still_wanted(job)):
                self._setbacks.add(Setback.ORDER, "it gives up its orders half way", rest_s, now_s, spare_first=True)
        elif self._interrupted or orders.is_lost(state) or self._is_needless(job, state, now_s):
            orders.cancel(now_s)

    def _failure(self, state: State, now_s: float) -> str:
        """Why the order must be given up. After a CRITICAL error a vehicle goes on only with a new one."""
        orders, settings, headway = self._orders, self._settings, self.headway
        if orders.is_overdue(now_s):
            rejection = orders.rejection(state) or state.critical
            return f"it rejects its order ({rejection})" if rejection else "it does not confirm its order"
        stopped = state.critical and self._is_due and orders.answered and not state.report.driving
        self._critical_s = min(self._critical_s, now_s) if stopped else math.inf
        if now_s - self._critical_s >= settings.resend_s:
            return f"it cannot go on with its order ({state.critical})"
        headway.stalled |= self._is_due and headway.since_progress_s(now_s) > settings.stall_s
        if self._is_due and headway.still_s(now_s) > settings.stall_s and not (self._job and self._job.is_running):
            return f"it has not moved for {settings.stall_s:g} s"
        return ""

    def _is_needless(self, job: Job | None, state: State, now_s: float) -> bool:
        """Whether the order no longer fits the floor, or its transport is gone. A begun pick is let finish."""
        if (job and not self._is_still_wanted(job)) or self._in_its_way():
            return True
        if not state.report.driving and self._is_moved(state) and self.standing.node_under(state) is not None:
            return True
        at_work = job is not None and (len(self._orders.base) == 1 or job.is_running)
        return not at_work and (self._has_void_task() or self._is_load_missing(state, now_s))

    def _is_load_missing(self, state: State, now_s: float) -> bool:
        return self.cargo.is_missing(state, self._settings.resend_s, now_s)

    def _has_void_task(self) -> bool:
        task = self.standing.vehicle.task
        return task is not None and self._haulage.is_void(task)

    def _end_order(self, state: State, now_s: float) -> None:
        """It is done, cancelled or lost."""
        if self._job:
            self._conclude(self._job, state, now_s)
        if len(self._orders.base) > 1 and self._is_there(state):
            self._reach(self._orders.advance(len(self._orders.base) - 1), now_s)
        self._interrupted, self._critical_s = False, math.inf
        self._orders.forget()

    def _settle(self, state: State, now_s: float) -> str:
        standing = self.standing
        if self._is_load_missing(state, now_s):
            self.cargo.give_up(now_s)
        if trouble := standing.settle(state, now_s):
            return trouble
        if not self.taken_over:
            self.taken_over, self.removed = True, False
            self._orders.ask("factsheetRequest", now_s)
            standing.vehicle.charge = state.report.battery if state.report.HasField("battery") else 1
            self.cargo.take_over(state, now_s)
        if standing.vehicle.task and self._has_void_task():
            self._haulage.drop(str(standing.vehicle.task.id), now_s)
        return ""
