"""The caller's patience."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

POLL_S = 0.02


@dataclass(frozen=True)
class Call:
    """`deadline` is on the clock of `time.monotonic`."""

    deadline: float = math.inf
    cancelled: threading.Event = field(default_factory=threading.Event)

    def over(self) -> bool:
        return self.cancelled.is_set() or time.monotonic() >= self.deadline


class Cancelled(ConnectionError):
    """Nobody waits for the answer any more."""


_call: ContextVar[Call | None] = ContextVar("call", default=None)


def current_call() -> Call:
    return _call.get() or Call()


@contextmanager
def serving(call: Call) -> Iterator[None]:
    """A search or a job that this thread asks for within the block stops when the call is cancelled."""
    token = _call.set(call)
    try:
        yield
    finally:
        _call.reset(token)


def stop_if_cancelled() -> None:
    if (call := _call.get()) and call.over():
        raise Cancelled("the call was cancelled, or the service is stopping")
