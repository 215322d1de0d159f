"""Notices when a vehicle and its order disagree with each other or with the floor, and brings them back into step.

There is one cure for every disagreement: cancel the order, see where the vehicle stands, and begin a new one there.
"""

import math

from floorwright.fleet_control.cargo import Job
from floorwright.fleet_control.execution import Execution
from floorwright.fleet_control.floor import Floor
from floorwright.fleet_control.setbacks import Setback
from floorwright.fleet_control.state import RETRIABLE, State
from floorwright.traffic.traffic import Waypoint


class Recovery:
    def __init__(self, floor: Floor, execution: Execution) -> None:
        self.taken_over = False
        """Whether what the vehicle was doing before this run has been dealt with."""
        self.removed = False
        self._settings, self._traffic, self._haulage = floor.settings, floor.traffic, floor.haulage
        self._closures, self._execution, self._setbacks = floor.closures, execution, execution.setbacks
        self._standing, self._cargo, self._orders = execution.standing, execution.cargo, execution.orders
        self._critical_s = math.inf

    def keep_in_step(self, state: State, now_s: float) -> str:
        """Returns why the vehicle can have no order."""
        orders, standing = self._orders, self._standing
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
        if (obstacle := self.obstacle()) and not standing.vehicle.loaded:
            standing.go_round(now_s)
        if self._execution.job:
            return ""
        if standing.vehicle.loaded:
            self._haulage.redirect(self._standing.name, standing.number, obstacle is not None, now_s)
        return self._cargo.trouble(state, now_s)

    def obstacle(self) -> Waypoint | None:
        position = self._haulage.obstacle(self._standing.number)
        return None if position is None else self._standing.route[position]

    def is_moved(self, state: State) -> bool:
        return self._standing.present and self._standing.is_astray(state)

    def closed_step(self) -> int | None:
        """Where on its route it would come to a node on which another may stand."""
        if not self._closures:
            return None
        steps = enumerate(self._standing.route)
        return next((n for n, step in steps if n and self._closures.closed_by(step.node, self._standing.name)), None)

    def _is_stuck(self, state: State, now_s: float) -> bool:
        """For an order of an earlier run: whether it will never be finished."""
        waits = bool(state.critical and not state.report.driving) or RETRIABLE in state.actions.values()
        return waits or self._execution.headway.still_s(now_s) > self._settings.stall_s

    def _in_its_way(self) -> str:
        """What has turned up on the nodes that are released to it."""
        nodes = self._traffic.network.path.nodes
        if (obstacle := self.obstacle()) and obstacle.released:
            return (
                f'a load stands in its way, at "{nodes[obstacle.node].id}"; take that away, and report where it stands'
            )
        if (step := self.closed_step()) and (ahead := self._standing.route[step]).released:
            other = self._closures.closed_by(ahead.node, self._standing.name)
            return f'vehicle "{other}" may stand in its way, at "{nodes[ahead.node].id}"; move that'
        return ""

    def _check_order(self, state: State, now_s: float) -> None:
        orders, job, rest_s = self._orders, self._execution.job, 2 * self._settings.timeout_s
        if failure := self._failure(state, now_s):
            self._setbacks.add(Setback.ORDER, failure, rest_s, now_s)
            orders.cancel(now_s)
        elif not orders.base:
            if not state.free:
                orders.cancel(now_s)
        elif orders.answered and state.free and not (job and job.id in state.actions):
            undone = self._execution.is_due and not (
                self._execution.interrupted or (self._execution.is_there(state) and not job)
            )
            self._end_order(state, now_s)
            if undone and not self._cargo.doubt and (not job or self._execution.is_still_wanted(job)):
                self._setbacks.add(Setback.ORDER, "it gives up its orders half way", rest_s, now_s, spare_first=True)
        elif self._execution.interrupted or orders.is_lost(state) or self._is_needless(job, state, now_s):
            orders.cancel(now_s)

    def _failure(self, state: State, now_s: float) -> str:
        """Why the order must be given up. After a CRITICAL error a vehicle goes on only with a new one."""
        orders, settings, headway = self._orders, self._settings, self._execution.headway
        if orders.is_overdue(now_s):
            rejection = orders.rejection(state) or state.critical
            return f"it rejects its order ({rejection})" if rejection else "it does not confirm its order"
        stopped = state.critical and self._execution.is_due and orders.answered and not state.report.driving
        self._critical_s = min(self._critical_s, now_s) if stopped else math.inf
        if now_s - self._critical_s >= settings.resend_s:
            return f"it cannot go on with its order ({state.critical})"
        headway.stalled |= self._execution.is_due and headway.since_progress_s(now_s) > settings.stall_s
        if (
            self._execution.is_due
            and headway.still_s(now_s) > settings.stall_s
            and not (self._execution.job and self._execution.job.is_running)
        ):
            return f"it has not moved for {settings.stall_s:g} s"
        return ""

    def _is_needless(self, job: Job | None, state: State, now_s: float) -> bool:
        """Whether the order no longer fits the floor, or its transport is gone. A begun pick is let finish."""
        if (job and not self._execution.is_still_wanted(job)) or self._in_its_way():
            return True
        if not state.report.driving and self.is_moved(state) and self._standing.node_under(state) is not None:
            return True
        at_work = job is not None and (len(self._orders.base) == 1 or job.is_running)
        return not at_work and (self._has_void_task() or self._is_load_missing(state, now_s))

    def _is_load_missing(self, state: State, now_s: float) -> bool:
        return self._cargo.is_missing(state, self._settings.resend_s, now_s)

    def _has_void_task(self) -> bool:
        task = self._standing.vehicle.task
        return task is not None and self._haulage.is_void(task)

    def _end_order(self, state: State, now_s: float) -> None:
        self._execution.end(state, now_s)
        self._critical_s = math.inf

    def _settle(self, state: State, now_s: float) -> str:
        standing = self._standing
        if self._is_load_missing(state, now_s):
            self._cargo.give_up(now_s)
        if trouble := standing.settle(state, now_s):
            return trouble
        if not self.taken_over:
            self.taken_over, self.removed = True, False
            self._orders.ask("factsheetRequest", now_s)
            standing.vehicle.charge = state.report.battery if state.report.HasField("battery") else 1
            self._cargo.take_over(state, now_s)
        if standing.vehicle.task and self._has_void_task():
            self._haulage.drop(str(standing.vehicle.task.id), now_s)
        return ""
