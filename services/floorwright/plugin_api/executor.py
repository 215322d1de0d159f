"""Runs one function on many items: in forks of this worker, or on the service's Dask cluster."""

import contextlib
import io
import multiprocessing
import pickle
import sys
import time
from collections.abc import Callable, Sequence
from functools import partial
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from types import TracebackType
from typing import Any, Generic, Self, TypeVar

from floorwright.plugin_api.budget import Budget

T = TypeVar("T")
R = TypeVar("R")

WORTH_FORKING_S = 0.01
POLL_S = 0.05


class Executor(Generic[T, R]):
    """For work in plain Python, which threads cannot share out. Use it in a `with` block.

    The result of `function` must depend on its item alone; then it is the same wherever it ran. Items and results are
    pickled, and for a cluster the function is too, with all that it refers to.

    Without a cluster it uses up to `budget.workers` forks, as fresh processes would take seconds to load their kernels.
    That is safe only on Linux; elsewhere everything runs in this process.
    """

    def __init__(self, function: Callable[[T], R], budget: Budget) -> None:
        self._function, self._budget = function, budget
        self._cluster = budget._cluster
        self._most_forks = budget.workers if sys.platform == "linux" and budget.workers > 1 else 0
        self._forks: dict[Connection, BaseProcess] = {}
        self._pickled = b""
        self._slow = False

    def map(self, items: Sequence[T]) -> list[R]:
        """The results in order. Raises what the function raises, or TimeoutError once the budget's time is up."""
        results: list[R] = []
        while len(results) < len(items):
            rest = len(items) - len(results)
            if (self._slow or self._cluster) and rest > 1 and (answers := self._share(items[len(results) :])):
                return results + [_unwrap(answer) for answer in answers]
            self._mind_time()
            began = time.monotonic()
            results.append(self._function(items[len(results)]))
            self._slow |= time.monotonic() - began > WORTH_FORKING_S
        return results

    def close(self) -> None:
        for pipe, process in self._forks.items():
            process.kill()
            process.join()
            pipe.close()
        self._forks.clear()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self.close()

    def _share(self, items: Sequence[T]) -> list[bytes] | None:
        """None if there is nobody to share with."""
        pickled = [pickle.dumps(item, pickle.HIGHEST_PROTOCOL) for item in items]
        if answers := self._on_cluster(pickled):
            return answers
        if not self._slow:
            return None
        with contextlib.suppress(OSError):  # out of processes or memory: make do with those there are
            while len(self._forks) < min(self._most_forks, len(items)):
                self._fork()
        try:
            return self._in_forks(pickled) if self._forks else None
        except BaseException:
            self.close()  # or the next map would read this one's answers
            raise

    def _on_cluster(self, items: list[bytes]) -> list[bytes] | None:
        if self._cluster is None:
            return None
        self._pickled = self._pickled or _pickle_for_cluster(self._function)
        pending = self._cluster(self._pickled, items)
        while True:
            self._mind_time()
            with contextlib.suppress(TimeoutError):
                answers = pending.result(POLL_S)
                break
        if answers is None:
            self._cluster = None
        return answers

    def _fork(self) -> None:
        context = multiprocessing.get_context("fork")
        ours, theirs = context.Pipe()
        process = context.Process(target=_serve, args=(self._function, theirs, [ours, *self._forks]), daemon=True)
        with theirs:
            process.start()
        self._forks[ours] = process

    def _in_forks(self, items: list[bytes]) -> list[bytes]:
        answers = [b""] * len(items)
        idle, waiting = list(self._forks), list(reversed(range(len(items))))
        busy: dict[Any, int] = {}
        try:
            while waiting or busy:
                while idle and waiting:
                    pipe: Any = idle.pop()
                    busy[pipe] = waiting.pop()
                    pipe.send_bytes(items[busy[pipe]])
                self._mind_time()
                for pipe in wait(busy, POLL_S):
                    answers[busy.pop(pipe)] = pipe.recv_bytes()
                    idle.append(pipe)
        except (EOFError, ConnectionError):
            raise ChildProcessError("a process that it had shared its work with ended") from None
        return answers

    def _mind_time(self) -> None:
        if not self._budget.remaining_s():
            raise TimeoutError("the time is up")


def answer(function: Callable[[Any], Any], item: bytes) -> bytes:
    """The function's result or error, pickled."""
    try:
        return pickle.dumps((function(pickle.loads(item)), None), pickle.HIGHEST_PROTOCOL)
    except Exception as error:
        try:
            pickle.loads(pickled := pickle.dumps((None, error)))
        except Exception:
            return pickle.dumps((None, RuntimeError(f"{type(error).__name__}: {error}")))
        return pickled


def _pickle_for_cluster(function: Callable[[Any], Any]) -> bytes:
    """If it refers to a budget, it finds one there that never expires: it is the service that stops the work."""
    import cloudpickle  # comes with Dask

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, value: Any) -> Any:
            if isinstance(value, Budget):
                return partial(Budget, seed=value.seed), ()
            return super().reducer_override(value)

    file = io.BytesIO()
    Pickler(file).dump(function)
    return file.getvalue()


def _unwrap(answer: bytes) -> Any:
    result, error = pickle.loads(answer)
    if error is not None:
        raise error
    return result


def _serve(function: Callable[[Any], Any], pipe: Connection, inherited: list[Connection]) -> None:
    for other in inherited:  # or this fork would not notice that its parent has gone
        other.close()
    with contextlib.suppress(EOFError, ConnectionError):
        while True:
            pipe.send_bytes(answer(function, pipe.recv_bytes()))
