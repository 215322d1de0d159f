"""Follows a vehicle through its order: the nodes that it reaches, and what becomes of its pick, drop or charge."""

from floorwright.fleet_control.cargo import ACTION_TYPES, Cargo, Job
from floorwright.fleet_control.dialect import Document
from floorwright.fleet_control.floor import Floor
from floorwright.fleet_control.headway import Headway
from floorwright.fleet_control.orders import Orders
from floorwright.fleet_control.presence import Presence
from floorwright.fleet_control.setbacks import Setback, Setbacks
from floorwright.fleet_control.standing import Standing
from floorwright.fleet_control.state import FAILED, FINISHED, RETRIABLE, State, signature
from floorwright.traffic.movement import Action, Stop

FAILED_PICK_TIMEOUTS = 10
"""A load that could not be picked up is first left alone for this many times `timeout_s`."""


class Execution:
    def __init__(self, floor: Floor, presence: Presence, standing: Standing, cargo: Cargo, orders: Orders) -> None:
        self.standing, self.cargo, self.orders = standing, cargo, orders
        self.headway, self.setbacks = Headway(), Setbacks()
        self.job: Job | None = None
        self.interrupted = False
        """Whether it went out of reach with an order unconfirmed, or was moved. Then that order must not go on."""
        self._settings, self._traffic, self._haulage = floor.settings, floor.traffic, floor.haulage
        self._presence = presence

    @property
    def is_due(self) -> bool:
        """Whether something has been released that it has yet to do."""
        return len(self.orders.base) > 1 or (self.job is not None and not self.job.begun)

    def is_still_wanted(self, job: Job) -> bool:
        return any(stop is job.stop for stop in self._traffic.stops[self.standing.number][:1])

    def is_there(self, state: State) -> bool:
        """Whether it stands on the last node that was released."""
        return self.standing.is_on(state, self.orders.base[-1].node)

    def begin(self, stop: Stop, node: int) -> Document:
        task, kind = self.standing.vehicle.task, ACTION_TYPES[stop.action]
        about = self._haulage.begin(task, stop) if task and stop.action is not Action.CHARGE else {}
        signed = signature(kind, about["loadId"], about["stationName"]) if about else ""
        if stop.action is Action.PICK:
            self._haulage.note_pick(self.standing.name, signed)
        action_id = self.orders.new_id() + signed
        self.job = Job(stop, self.orders.dialect.action(kind, action_id, node, about), self._presence.boots)
        return self.job.action

    def follow(self, state: State, now_s: float) -> None:
        self.headway.hear(state, now_s)
        self.cargo.hear(state)
        self.setbacks.watch(state)
        self._reach(self.orders.follow(state, now_s), now_s)
        if self.standing.present and state.report.HasField("battery"):
            self.standing.vehicle.charge = state.report.battery
        job = self.job
        if job is None or not self.is_still_wanted(job):
            return
        job.status = state.actions.get(job.id, job.status)
        if job.status == FINISHED and (job.stop.action is not Action.CHARGE or self._has_charged(job, state)):
            self._finish(job, state, now_s)
        elif job.status == FAILED and not self.orders.cancelling:
            self._fail(job, state, now_s)
            self._conclude(job, state, now_s)
        elif job.status == RETRIABLE and not self.orders.cancelling:  # it would wait for ever to be told
            self.orders.cancel(now_s)
            self._note_failure(job, state, now_s)

    def end(self, state: State, now_s: float) -> None:
        """The order is done, cancelled or lost."""
        if self.job:
            self._conclude(self.job, state, now_s)
        if len(self.orders.base) > 1 and self.is_there(state):
            self._reach(self.orders.advance(len(self.orders.base) - 1), now_s)
        self.interrupted = False
        self.orders.forget()

    def _reach(self, nodes: list[int], now_s: float) -> None:
        for node in nodes:
            if node != self.standing.released[0].node:
                self.setbacks.succeed(Setback.ORDER)
            self._traffic.reached(self.standing.number, node, now_s)
            self.headway.progress(now_s)

    def _has_charged(self, job: Job, state: State) -> bool:
        battery = self._traffic.network.pools[self.standing.vehicle.pool].kind.battery
        job.begun |= state.report.charging
        return not battery or self.standing.vehicle.charge >= battery.high or (job.begun and not state.report.charging)

    def _finish(self, job: Job, state: State, now_s: float) -> None:
        self._reach(self.orders.advance(len(self.orders.base) - 1), now_s)
        self.job = None
        self.headway.progress(now_s)
        self.setbacks.succeed(*Setback)
        self.cargo.finish(job, state, now_s)

    def _fail(self, job: Job, state: State, now_s: float) -> None:
        """An action also fails when its order is cleared on the way, as by manual mode. That says nothing of it."""
        if not self.is_there(state):
            self.interrupted = True
        elif job.stop.action is not Action.PICK:
            self._note_failure(job, state, now_s)
        elif (task := self.standing.vehicle.task) and not self.cargo.loaded(state):
            why = f'vehicle "{self.standing.name}" came for it, but {self._note_failure(job, state, now_s)}'
            self._haulage.put_off(str(task.id), why, FAILED_PICK_TIMEOUTS * self._settings.timeout_s, now_s)

    def _note_failure(self, job: Job, state: State, now_s: float) -> str:
        reason = state.complaint_about("actionId", job.id) or state.critical or "no reason is given"
        why = f"its {ACTION_TYPES[job.stop.action]} failed ({reason})"
        self.setbacks.add(Setback.ACTION, why, self._settings.timeout_s, now_s, job.stop.action is Action.PICK)
        return why

    def _conclude(self, job: Job, state: State, now_s: float) -> None:
        """The action is over, and was not reported finished."""
        if job.stop.action is not Action.CHARGE and self.is_still_wanted(job):
            done = self.cargo.was_done(job, state, self.is_there(state), self._presence.boots > job.boots)
            if done:
                self._finish(job, state, now_s)
            elif done is None:
                self.cargo.question(now_s)
        self.job = None
