"""One queue and one thread. What only this thread changes needs no lock."""

import contextvars
import threading
import weakref
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from queue import SimpleQueue
from typing import Any, ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")
_Tasks = SimpleQueue[tuple[Callable[[], Any], Future[Any]] | None]


class Loop:
    """Runs tasks in the order in which they come. Its thread ends when the loop is dropped."""

    def __init__(self, name: str) -> None:
        self._tasks: _Tasks = SimpleQueue()
        self._thread = threading.Thread(target=_work, args=(self._tasks,), name=name, daemon=True)
        self._thread.start()
        weakref.finalize(self, self._tasks.put, None)

    def call(self, task: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
        """Waits for the result. The task sees the caller's context variables, and may itself call the loop."""
        if threading.current_thread() is self._thread:
            return task(*args, **kwargs)
        answer: Future[T] = Future()
        self._tasks.put((partial(contextvars.copy_context().run, task, *args, **kwargs), answer))
        return answer.result()


def _work(tasks: _Tasks) -> None:
    while item := tasks.get():
        _run(*item)
        del item  # or the last task would keep its owner, and so the loop, alive


def _run(task: Callable[[], T], answer: Future[T]) -> None:
    try:
        answer.set_result(task())
    except BaseException as error:
        answer.set_exception(error)
