"""The Python client's view of long work."""

import math
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from floorwright.model.errors import InvalidInput, OverLimit
from floorwright.runtime.planner import Planner
from floorwright.v1.operation_pb2 import OperationMetadata

if TYPE_CHECKING:
    from floorwright.runtime.grpc.remote import RemoteService

PAGE = 200
WAIT_S = 5
AGAIN_S = 0.5
OUTAGE_S = 120
"""How long `wait` puts up with a service that has answered before and is now away."""


@dataclass(frozen=True)
class Operation:
    """An operation as it stood when it was asked for."""

    name: str
    done: bool
    metadata: OperationMetadata
    result: Any
    """The planner's result: the final one, or else the best so far, or None. In a list it has only a summary."""
    error: str
    """Why it was cancelled, refused or given up; empty if it was not."""


def read_operation(planner: Planner[Any, Any], message: Any) -> Operation:
    metadata, response = OperationMetadata(), planner.response_type("Solve")()
    message.metadata.Unpack(metadata)
    found = message.response.Unpack(response) or metadata.best.Unpack(response)
    metadata.ClearField("best")
    return Operation(message.name, message.done, metadata, response.result if found else None, message.error.message)


class OperationsClient:
    """Each method takes an operation's name. One that is not known raises InvalidInput."""

    def __init__(self, addresses: Mapping[str, str], remote: Callable[[str], "RemoteService"]) -> None:
        self._addresses, self._remote = addresses, remote

    def get(self, name: str) -> Operation:
        service = self._home(name)
        return read_operation(service.planner, service.operations("GetOperation", name=name))

    def wait(
        self, name: str, timeout_s: float | None = None, on_progress: Callable[[Operation], None] | None = None
    ) -> Operation:
        """The operation once it is done, or as it stands after `timeout_s`. It waits through a service's restart.

        Meanwhile `on_progress` is given the operation every few seconds."""
        service, until = self._home(name), time.monotonic() + (math.inf if timeout_s is None else timeout_s)
        operation, heard = self.get(name), time.monotonic()
        while not operation.done and (asked := time.monotonic()) < until:
            if on_progress:
                on_progress(operation)
            timeout = {"seconds": int(wait_s := min(WAIT_S, until - asked)), "nanos": int(wait_s % 1 * 1e9)}
            try:
                message = service.operations("WaitOperation", name=name, timeout=timeout)
                operation, heard = read_operation(service.planner, message), time.monotonic()
            except ConnectionError as error:
                if not isinstance(error, OverLimit) and time.monotonic() - heard > OUTAGE_S:
                    raise
            if not operation.done:  # a busy service answers at once
                time.sleep(max(0, min(asked + AGAIN_S, until) - time.monotonic()))
        return operation

    def cancel(self, name: str) -> None:
        """Asks it to stop; `wait` then gives its best solution."""
        self._home(name).operations("CancelOperation", name=name)

    def delete(self, name: str) -> None:
        """Forgets one that is done."""
        self._home(name).operations("DeleteOperation", name=name)

    def list(self, filter: str = "") -> Iterator[Operation]:
        """Those of each service that the client has an address for, newest first."""
        for planner in {address: planner for planner, address in self._addresses.items()}.values():
            service, token = self._remote(planner), ""
            while True:
                page = service.operations("ListOperations", filter=filter, page_size=PAGE, page_token=token)
                yield from (read_operation(self._home(each.name).planner, each) for each in page.operations)
                if not (token := page.next_page_token):
                    break

    def _home(self, name: str) -> "RemoteService":
        planner, middle, _ = name.partition("/operations/")
        if not middle:
            raise InvalidInput.at(
                "", f'"{name}" is not the name of an operation, which is like fleet/operations/3f2a...'
            )
        if planner not in self._addresses:
            raise InvalidInput.at("server", f'there is no address for "{planner}", whose operation this is; give one')
        return self._remote(planner)
