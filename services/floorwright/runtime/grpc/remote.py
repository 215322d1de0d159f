"""A planner on a server, or on several replicas, behind the same calls as one in this process."""

import itertools
import math
import random
import time
from collections.abc import Generator, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import grpc
from google.longrunning import operations_proto_pb2 as longrunning
from google.protobuf.descriptor import MethodDescriptor
from google.protobuf.message_factory import GetMessageClass

from floorwright.model.errors import InvalidInput
from floorwright.runtime.grpc.dialling import open_channel
from floorwright.runtime.grpc.errors import as_exception
from floorwright.runtime.planner import Planner
from floorwright.runtime.security.credentials import Credentials
from floorwright.runtime.solving.call import POLL_S, Call, Cancelled

_OPERATIONS = longrunning.DESCRIPTOR.services_by_name["Operations"]
AGAIN_S = 0.1


class RemoteService:
    """`address` is HOST:PORT, or several with commas between. Calls go to each in turn, and a channel does the same
    among the addresses of its name. Every call is safe to repeat, so one whose replica dies goes to another."""

    def __init__(self, planner: Planner[Any, Any], address: str, credentials: Credentials | None = None) -> None:
        self.planner = planner
        self._address = address
        self._channels = [open_channel(one.strip(), credentials, round_robin=True) for one in address.split(",")]
        # Or every one-shot command would go to the first.
        self._turns = itertools.count(random.SystemRandom().randrange(len(self._channels)))

    def solve(self, request: Any, call: Call) -> Any:
        return self._unary(self.planner.method("Solve"), request, call)

    def stream(self, request: Any, call: Call) -> Generator[Any]:
        """A search that starts again on another replica is heard again only once it has caught up."""
        best = None
        with self._exceptions():
            for attempt in self._attempts():
                responses = attempt.channel.unary_stream(*_signature(self.planner.method("Stream")))(
                    request, timeout=_timeout(call)
                )
                try:
                    with attempt:
                        for response in responses:
                            if response.result.summary.final:
                                yield _final(best, response)
                            elif best is None or response.result.summary.objective < best.result.summary.objective:
                                yield (best := response)
                        return
                finally:
                    responses.cancel()

    def start(self, request: Any, call: Call) -> Any:
        return self._unary(self.planner.method("Start"), request, call)

    def evaluate(self, request: Any, call: Call) -> Any:
        return self._unary(self.planner.method("Evaluate"), request, call)

    def list(self, request: Any, call: Call) -> Any:
        return self._unary(self.planner.method("List"), request, call)

    def ask(self, method: MethodDescriptor, request: Any, call: Call) -> Any:
        """Calls a method of another service at the same address."""
        return self._unary(method, request, call)

    def operations(self, method: str, **fields: Any) -> Any:
        """Calls a method of google.longrunning.Operations."""
        descriptor = _OPERATIONS.methods_by_name[method]
        return self._unary(descriptor, GetMessageClass(descriptor.input_type)(**fields), Call())

    def close(self) -> None:
        for channel in self._channels:
            channel.close()

    def _unary(self, method: MethodDescriptor, request: Any, call: Call) -> Any:
        with self._exceptions():
            for attempt in self._attempts():
                answer = attempt.channel.unary_unary(*_signature(method)).future(request, timeout=_timeout(call))
                try:
                    with attempt:
                        return _result(answer, call)
                finally:
                    answer.cancel()  # after Ctrl-C, so that the server stops searching
        raise AssertionError("the last attempt raises")

    def _attempts(self) -> Iterator["_Attempt"]:
        """Each channel, and one more time for the other addresses of a name. No more, as it may be the request itself
        that kills them."""
        first, count = next(self._turns), len(self._channels)
        failures: list[grpc.RpcError] = []
        for number in range(count + 1):
            if number == count:
                time.sleep(AGAIN_S)
            yield _Attempt(self._channels[(first + number) % count], failures, count - number)

    @contextmanager
    def _exceptions(self) -> Iterator[None]:
        with as_exception(self._address):
            try:
                yield
            except grpc.RpcError as error:
                if error.code() in (grpc.StatusCode.NOT_FOUND, grpc.StatusCode.FAILED_PRECONDITION):
                    raise InvalidInput.at("", error.details() or "") from None
                raise


class _Attempt:
    """Swallows the failure of a call that is worth making elsewhere."""

    def __init__(self, channel: grpc.Channel, failures: list[grpc.RpcError], left: int) -> None:
        self.channel, self._failures, self._left = channel, failures, left

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> bool:
        if not isinstance(error, grpc.RpcError) or error.code() not in _WORTH_REPEATING:
            return False
        self._failures.append(error)
        # A replica that refuses is alive, which says more than the silence of another.
        refusal = next((each for each in self._failures if each.code() is grpc.StatusCode.RESOURCE_EXHAUSTED), None)
        if self._left <= bool(refusal):
            raise refusal or self._failures[0]
        return True


_WORTH_REPEATING = grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.RESOURCE_EXHAUSTED


def _result(answer: Any, call: Call) -> Any:
    while not call.cancelled.is_set():
        with suppress(grpc.FutureTimeoutError):
            return answer.result(POLL_S)
    raise Cancelled("the call was cancelled")


def _final(best: Any, last: Any) -> Any:
    """The last response, unless a replica that has died had found better."""
    summary = last.result.summary
    if best is None or (summary.HasField("objective") and summary.objective <= best.result.summary.objective):
        return last
    kept = type(best)(result=best.result)
    kept.result.summary.final = True
    return kept


def _signature(method: MethodDescriptor) -> tuple[str, Any, Any]:
    path = f"/{method.containing_service.full_name}/{method.name}"
    return path, GetMessageClass(method.input_type).SerializeToString, GetMessageClass(method.output_type).FromString


def _timeout(call: Call) -> float | None:
    return None if call.deadline == math.inf else call.deadline - time.monotonic()
