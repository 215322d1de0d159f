"""Finds the active one among the twins of a plant."""

import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, contextmanager
from typing import Any, TypeVar

import grpc

from floorwright.runtime.grpc.dialling import is_serving, open_channel
from floorwright.runtime.grpc.errors import as_exception
from floorwright.runtime.security.credentials import Credentials
from floorwright.v1.twin_pb2_grpc import TwinServiceStub

T = TypeVar("T")

LOOK_EVERY_S = 1


class _Candidate:
    def __init__(self, address: str, credentials: Credentials | None) -> None:
        self.address = address
        self.channel = open_channel(address, credentials)
        self.stub = TwinServiceStub(self.channel)
        self.calls: set[Any] = set()

    @contextmanager
    def calling(self, call: Any) -> Iterator[None]:
        self.calls.add(call)
        try:
            with as_exception(self.address):
                yield
        except grpc.FutureCancelledError:
            raise ConnectionError(f"{self.address} has stopped answering") from None
        except grpc.RpcError as error:
            if error.code() in (grpc.StatusCode.NOT_FOUND, grpc.StatusCode.OUT_OF_RANGE):
                raise LookupError(error.details()) from None
            raise ConnectionError(f"the call to {self.address} ended: {error.details()}") from error
        finally:
            self.calls.discard(call)
            call.cancel()


class Twins:
    """A call goes to the twin that answered last, and on to the others if that is not available.

    Each call of the service is safe to repeat, so it does not matter how far the first had got.
    """

    def __init__(self, addresses: Sequence[str], credentials: Credentials | None) -> None:
        self._candidates = [_Candidate(address, credentials) for address in addresses]
        self._active = self._candidates[0]
        self._closed = threading.Event()
        if len(addresses) > 1:
            threading.Thread(target=self._look_out, name="failover", daemon=True).start()

    def call(self, method: str, request: object) -> Any:
        def attempt(candidate: _Candidate) -> Any:
            future = getattr(candidate.stub, method).future(request)
            with candidate.calling(future):
                return future.result()

        return self._on_any(attempt)

    def stream(self, method: str, request: object) -> Generator[Any]:
        """Once it has begun it stays with one twin, and raises ConnectionError if that one steps down."""

        def responses(candidate: _Candidate) -> Generator[Any]:
            call = getattr(candidate.stub, method)(request)
            with candidate.calling(call):
                yield from call

        def attempt(candidate: _Candidate) -> tuple[Any, Generator[Any]]:
            return next(rest := responses(candidate), None), rest

        first, rest = self._on_any(attempt)
        with closing(rest):
            yield from () if first is None else [first]
            yield from rest

    def close(self) -> None:
        self._closed.set()
        for candidate in self._candidates:
            candidate.channel.close()

    def _on_any(self, attempt: Callable[[_Candidate], T]) -> T:
        failures, active = [], self._active
        for candidate in sorted(self._candidates, key=lambda each: each is not active):
            try:
                answer = attempt(candidate)
            except ConnectionError as error:
                if self._closed.is_set() or not _is_absent(error):
                    raise
                failures.append(error)
            else:
                self._active = candidate
                return answer
        raise failures[0] if len(failures) == 1 else ConnectionError("; and ".join(map(str, failures)))

    def _look_out(self) -> None:
        """A twin that is frozen ends no call, so its calls are given up once another has taken over."""
        while not self._closed.wait(LOOK_EVERY_S):
            try:
                for waited_for in [candidate for candidate in self._candidates if candidate.calls]:
                    others = (other for other in self._candidates if other is not waited_for)
                    if not is_serving(waited_for.channel) and any(is_serving(other.channel) for other in others):
                        for call in list(waited_for.calls):
                            call.cancel()
            except ValueError:  # the channels were closed meanwhile
                return


def _is_absent(error: ConnectionError) -> bool:
    cause = error.__cause__
    return not isinstance(cause, grpc.RpcError) or cause.code() in (
        grpc.StatusCode.UNAVAILABLE,
        grpc.StatusCode.CANCELLED,
    )
