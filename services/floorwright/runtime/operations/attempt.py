"""One service's go at one operation."""

import copy
import logging
import threading
import time
import uuid
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from google.rpc import code_pb2, status_pb2

from floorwright.model.errors import InvalidInput, OverLimit
from floorwright.runtime.grpc.errors import bad_request
from floorwright.runtime.operations.record import CANCELLATION, CANCELLED, FAILED, FINISHED, QUEUED, RUNNING, Record
from floorwright.runtime.solving.call import Call
from floorwright.runtime.solving.incumbent import Incumbent
from floorwright.runtime.solving.service import WARM_START, PlannerService
from floorwright.v1.operation_pb2 import OperationMetadata
from floorwright.v1.search_pb2 import STATUS_OPTIMAL

if TYPE_CHECKING:
    from floorwright.runtime.operations.ledger import Ledger

log = logging.getLogger(__name__)

SAVE_S = 1
WORKER_RETRIES = 2
FORGIVE_S = 600
"""An attempt that lasts this long clears the count of crashes. Even if it is their cause, it will come to its end."""


class Attempt:
    """It waits for a place among the service's searches, and only then takes the operation, which a replica with less
    to do may have done by then."""

    def __init__(self, ledger: "Ledger", service: PlannerService, seen: Record) -> None:
        self.id = uuid.uuid4().hex
        self.seen = seen
        self.taken = False
        self._ledger, self._service = ledger, service
        self._call = Call()
        self._handing_back = threading.Event()
        self._cancelled = False
        self._progress = OperationMetadata.FromString(seen.progress)
        self._incumbent: Incumbent[Any, Any] | None = None
        self._earlier: Any = None
        """The best result of the attempts before."""
        self._saved: object = None

    def cancel(self) -> None:
        self._cancelled = True
        self._call.cancelled.set()

    def hand_back(self) -> None:
        """Also for an operation that is no longer ours: what it then writes has no effect."""
        self._handing_back.set()
        self._call.cancelled.set()

    def run(self) -> None:
        # Until it is taken, a failure of the store or the end of the wait only leaves it for the next look.
        with suppress(ConnectionError), self._service.lanes.batch.place(self._call, accepted=True):
            if not self._call.over() and (stored := self._take()):
                self._end(self._search_and_save(*stored))

    def _take(self) -> tuple[bytes, bytes | None] | None:
        """The request and the best result so far. If `take` works, neither has changed since it was seen."""
        seen = self.seen
        request, record = self._ledger.request(seen.name), self._ledger.get(seen.name)
        self._progress.attempts += 1
        crashes, progress = seen.crashes + (seen.state == RUNNING), self._progress.SerializeToString()
        self.taken = self._ledger.take(seen, state=RUNNING, runner=self.id, crashes=crashes, progress=progress)
        if not self.taken or record is None:
            return None
        level = logging.WARNING if seen.state == RUNNING else logging.INFO
        log.log(level, "%s: attempt %d begins", seen.name, self._progress.attempts, extra={"operation": seen.name})
        return request, record.result

    def _search_and_save(self, request: bytes, earlier: bytes | None) -> dict[str, Any]:
        """The operation's last changes."""
        began = time.monotonic()
        try:
            with ThreadPoolExecutor(1, "operation") as thread:
                searching = thread.submit(self._search, request, earlier)
                try:
                    while wait([searching], SAVE_S).not_done:
                        self._save({"crashes": 0} if time.monotonic() - began > FORGIVE_S else {})
                except BaseException:
                    self._call.cancelled.set()
                    raise
                searching.result()
            return self._outcome()
        except InvalidInput as error:
            status = bad_request(error)
        except OverLimit as error:
            status = status_pb2.Status(code=code_pb2.RESOURCE_EXHAUSTED, message=str(error))
        except Exception:
            if self._handing_back.is_set():
                return {"state": QUEUED, "runner": ""}
            log.exception("%s failed", self.seen.name)
            why = "the service met an error of its own; its log has it, by the operation's name"
            status = status_pb2.Status(code=code_pb2.INTERNAL, message=why)
        return {"state": FAILED, "error": status.SerializeToString()}

    def _search(self, request: bytes, earlier: bytes | None) -> None:
        planner = self._service.planner
        question = self._service.read(planner.request_type("Start").FromString(request))
        if planner.improves:
            question.incumbent.elapsed_s = self._progress.elapsed_s
        if planner.improves and earlier is not None:
            self._earlier = type(planner.response_type("Solve")().result).FromString(earlier)
            if question.resumes:
                solution = planner.read_solution(question.incumbent.problem, planner.solution_in(self._earlier))
                question = replace(question, warm_start=solution)
        self._incumbent = question.incumbent
        for _ in self._service.search(replace(question, retries=WORKER_RETRIES), self._call):
            pass

    def _save(self, changes: dict[str, Any]) -> None:
        """The search goes on while the store is away."""
        if self._incumbent is None:
            return
        incumbent = copy.copy(self._incumbent)  # as it is at this moment
        changes |= self._standing(incumbent, with_result=incumbent.best is not self._saved)
        with suppress(ConnectionError):
            self._ledger.write(self.seen.name, self.id, **changes)
            self._saved = incumbent.best

    def _outcome(self) -> dict[str, Any]:
        incumbent = self._incumbent
        assert incumbent
        if self._cancelled:
            ending: dict[str, Any] = {"state": CANCELLED, "error": CANCELLATION}
        elif self._handing_back.is_set():
            ending = {"state": QUEUED, "runner": ""}
        else:
            return {"state": FINISHED} | self._standing(incumbent, with_result=True, final=True)
        return ending | self._standing(incumbent, with_result=incumbent.best is not None)

    def _standing(self, incumbent: Incumbent[Any, Any], with_result: bool, final: bool = False) -> dict[str, Any]:
        self._progress.elapsed_s = incumbent.elapsed_s
        changes = {}
        if with_result:
            result = _best_of(self._earlier, incumbent.result(final))
            self._progress.summary.CopyFrom(result.summary)
            changes["result"] = result.SerializeToString()
        return changes | {"progress": self._progress.SerializeToString()}

    def _end(self, changes: dict[str, Any]) -> None:
        """Waits for a store that is away. If the service must stop first, the lease runs out and another goes on."""
        while True:
            try:
                if self._ledger.write(self.seen.name, self.id, **changes):
                    log.info("%s is %s", self.seen.name, changes["state"], extra={"operation": self.seen.name})
                return
            except ConnectionError:
                if self._handing_back.wait(SAVE_S):
                    return


def _best_of(earlier: Any, fresh: Any) -> Any:
    """An earlier result that was not bettered is kept whole: it may hold more than a warm start, such as a front."""
    if earlier is None:
        return fresh
    old, new = earlier.summary, fresh.summary
    if new.HasField("objective") and new.objective <= old.objective and new.algorithm != WARM_START:
        return fresh
    kept = copy.deepcopy(earlier)
    if new.status == STATUS_OPTIMAL:
        kept.summary.status, kept.summary.lower_bound, kept.summary.gap = new.status, new.lower_bound, 0
    kept.summary.elapsed_s, kept.summary.evaluations, kept.summary.final = new.elapsed_s, new.evaluations, new.final
    kept.summary.warnings.extend(warning for warning in new.warnings if warning not in old.warnings)
    return kept
