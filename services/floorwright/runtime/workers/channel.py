"""The messages between a service and its workers, and their framing on a pipe."""

import pickle
import struct
from dataclasses import dataclass
from enum import Enum, auto
from typing import IO, Any

_LENGTH = struct.Struct("!Q")


class Kind(Enum):
    # To the worker.
    JOB = auto()
    CANCEL = auto()
    MAPPED = auto()
    DETACH = auto()
    # From it, at start-up.
    ENTERING = auto()
    READY = auto()
    # From it, during a job.
    COMPILING = auto()
    STARTED = auto()
    SOLUTION = auto()
    BOUND = auto()
    MAP = auto()
    # The end of a job. The service makes up DIED when the pipe closes, and LOST when the cluster fails.
    DONE = auto()
    INFEASIBLE = auto()
    INVALID = auto()
    FAILED = auto()
    DIED = auto()
    LOST = auto()


@dataclass(frozen=True)
class Job:
    """With no problem, the algorithm is only prepared."""

    planner: str
    algorithm: str
    problem: Any = None
    parameters: Any = None
    budget: Any = None
    """Keyword arguments of `Budget`."""
    niceness: int = 0
    """What the worker adds to its niceness, before its first search. It can never take that back."""
    has_cluster: bool = False
    solve: Any = None
    """A function to run in place of an installed algorithm's."""


@dataclass(frozen=True)
class Calls:
    """The job of calling a function on each item. All are pickled, so that only workers ever load them."""

    function: bytes
    items: list[bytes]


def send(pipe: IO[bytes], kind: Kind, value: Any = None) -> None:
    body = pickle.dumps((kind, value), pickle.HIGHEST_PROTOCOL)
    pipe.write(_LENGTH.pack(len(body)) + body)
    pipe.flush()


def receive(pipe: IO[bytes]) -> tuple[Kind, Any]:
    """Raises EOFError when the other side is gone."""
    (length,) = _LENGTH.unpack(_read(pipe, _LENGTH.size))
    kind, value = pickle.loads(_read(pipe, length))
    return kind, value


def _read(pipe: IO[bytes], size: int) -> bytes:
    data = pipe.read(size)
    if len(data) < size:
        raise EOFError
    return data
