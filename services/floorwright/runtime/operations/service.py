"""A planner's Start call and the Operations service, from request message to response message."""

import hashlib
import logging
import re
import threading
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from google.longrunning import operations_proto_pb2 as longrunning
from google.protobuf.empty_pb2 import Empty

from floorwright.model.errors import InvalidInput, OverLimit
from floorwright.runtime.operations.record import Record
from floorwright.runtime.operations.runner import Keeping, Runner
from floorwright.runtime.operations.selection import page_token, read_selection
from floorwright.runtime.solving.call import Call
from floorwright.runtime.solving.service import PlannerService
from floorwright.v1.operation_pb2 import OperationMetadata

if TYPE_CHECKING:
    from floorwright.runtime.operations.ledger import Ledger
    from floorwright.runtime.store import Store

log = logging.getLogger(__name__)

MAX_REQUEST_ID = 128
PAGE, MAX_PAGE = 50, 1000
MAX_WAIT_S = 60
LOOK_S = 0.5


class NoSuchOperation(Exception):
    """NOT_FOUND."""


class NotDone(Exception):
    """FAILED_PRECONDITION."""


@dataclass(frozen=True)
class StorePlace:
    """The store is opened at the first need, so a planner that is never given an operation leaves no files."""

    open: Callable[[], "Store"]
    exists: Callable[[], bool]


class Operations:
    """Raises ConnectionError while the store is away."""

    def __init__(self, service: PlannerService, place: StorePlace, keeping: Keeping | None = None) -> None:
        self._service, self._planner, self._place = service, service.planner, place
        self._keeping = keeping or Keeping()
        self._opened: Ledger | None = None
        self._opening = threading.Lock()
        self.runner = Runner(service, self._existing, self._keeping)
        if place.exists():
            with suppress(ConnectionError):  # a store that cannot be ours is refused now; one that is away may return
                self._open()

    def close(self) -> None:
        self.runner.stop()
        if self._opened:
            self._opened.close()

    def start(self, request: Any, call: Call) -> longrunning.Operation:
        """Once this returns, the operation is on the disk."""
        if len(request.request_id) > MAX_REQUEST_ID:
            raise InvalidInput.at("request_id", f"it has more than {MAX_REQUEST_ID} characters; shorten it")
        if request.options.live:
            raise InvalidInput.at("options.live", "an operation waits its turn; ask for live work with Solve or Stream")
        key = hashlib.sha256(request.request_id.encode()).hexdigest()[:32] if request.request_id else uuid.uuid4().hex
        name, body = f"{self._planner.name}/operations/{key}", request.SerializeToString(deterministic=True)
        digest = hashlib.sha256(body).hexdigest()
        if (record := self._ledger().get(name)) is None:
            self._accept(name, digest, body, request, call)
            record = self._record(name)
        if record.digest != digest:
            raise InvalidInput.at("request_id", f"it was used for another request, which is {name}; choose a new one")
        return record.message(self._planner)

    def get(self, request: longrunning.GetOperationRequest, call: Call) -> longrunning.Operation:
        return self._record(request.name).message(self._planner)

    def list(self, request: longrunning.ListOperationsRequest, call: Call) -> longrunning.ListOperationsResponse:
        planner = self._planner.name
        if request.name not in ("", "operations", planner, f"{planner}/operations"):
            raise InvalidInput.at("name", f'this service has only the operations of "{planner}"; leave it out')
        if request.page_size < 0:
            raise InvalidInput.at("page_size", f"{request.page_size} is below 0; leave it out for {PAGE}")
        selection, size = read_selection(request.filter, request.page_token), min(request.page_size or PAGE, MAX_PAGE)
        ledger = self._existing()
        records = ledger.page(selection, size + 1) if ledger else []
        return longrunning.ListOperationsResponse(
            operations=[record.message(self._planner) for record in records[:size]],
            next_page_token=page_token(records[size - 1]) if len(records) > size else "",
        )

    def cancel(self, request: longrunning.CancelOperationRequest, call: Call) -> Empty:
        self._ledger().cancel(self._record(request.name, with_result=False).name)
        self.runner.wake()
        return Empty()

    def delete(self, request: longrunning.DeleteOperationRequest, call: Call) -> Empty:
        if not self._record(request.name, with_result=False).done:
            raise NotDone(f"{request.name} is not done; cancel it first")
        self._ledger().delete(request.name)
        return Empty()

    def wait(self, request: longrunning.WaitOperationRequest, call: Call) -> longrunning.Operation:
        asked_s = request.timeout.seconds + request.timeout.nanos / 1e9 if request.HasField("timeout") else MAX_WAIT_S
        until = min(call.deadline, time.monotonic() + min(asked_s, MAX_WAIT_S))
        with suppress(OverLimit), self._service.lanes.waits.place(call):
            while not self._record(request.name, with_result=False).done:
                if call.cancelled.is_set() or self.runner.stopping or (left_s := until - time.monotonic()) <= 0:
                    break
                with self.runner.changed:
                    self.runner.changed.wait(min(LOOK_S, left_s))
        return self._record(request.name).message(self._planner)

    def _accept(self, name: str, digest: str, body: bytes, request: Any, call: Call) -> None:
        with self._service.lanes.checks.place(call):
            question = self._service.read(request)
        progress = OperationMetadata(
            plant=request.problem.plant.id,
            request_id=request.request_id,
            time_limit_s=self._service.time_limit_s(request.options, question.algorithms[0]),
        )
        most = self._keeping.unfinished
        if not self._ledger().add(name, digest, body, progress.SerializeToString(), most):
            cure = "wait for one to end, or cancel one"
            raise OverLimit(f"{most} operations are not done, which is the limit (operations.unfinished); {cure}")
        log.info("%s is accepted", name, extra={"operation": name})
        self.runner.wake()

    def _record(self, name: str, with_result: bool = True) -> Record:
        if not re.fullmatch("[a-z]+/operations/[0-9a-f]{32}", name):
            raise InvalidInput.at("name", f'"{name[:100]}" is not the name of an operation; give it as Start did')
        ledger = self._existing()
        if not ledger or not (record := ledger.get(name, with_result=with_result)):
            why = "it may have been deleted or have expired, or be another service's"
            raise NoSuchOperation(f"{name} is not known here; {why}")
        return record

    def _existing(self) -> "Ledger | None":
        return self._ledger() if self._opened or self._place.exists() else None

    def _ledger(self) -> "Ledger":
        try:
            return self._open()
        except InvalidInput as error:  # no fault of the caller's
            raise ConnectionError(str(error)) from None

    def _open(self) -> "Ledger":
        from floorwright.runtime.operations.ledger import Ledger  # SQLAlchemy is slow to import

        with self._opening:
            if self._opened is None:
                self._opened = Ledger(self._place.open(), self._planner.name)
            return self._opened
