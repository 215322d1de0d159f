"""Runs jobs in processes of low priority, since threads of one interpreter would slow a repair down."""

import os
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import IO, Any, ParamSpec, TypeVar

from floorwright.runtime.solving.call import POLL_S, Cancelled, stop_if_cancelled
from floorwright.runtime.workers.channel import Kind, receive, send

P = ParamSpec("P")
T = TypeVar("T")
NICENESS = 10
KEPT_IDLE = 2


class Workers:
    """This one runs each job on the caller's thread, where a cancelled call stops only between a job's stages."""

    def run(self, job: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
        stop_if_cancelled()
        return job(*args, **kwargs)

    def close(self) -> None:
        pass


class ProcessWorkers(Workers):
    """A job is a function of a module, with arguments that can be pickled. A cancelled call kills its worker."""

    def __init__(self) -> None:
        self._idle: list[_Worker] = []
        self._closed = False

    def run(self, job: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
        self._check()
        worker = self._take()
        try:
            kind, value = worker.ask((job, args, kwargs), self._check)
        except BaseException:
            worker.kill()
            raise
        self._idle.append(worker)
        self._dismiss(0 if self._closed else KEPT_IDLE)
        if kind is Kind.FAILED:
            raise value
        result: T = value
        return result

    def close(self) -> None:
        self._closed = True
        self._dismiss(0)

    def _take(self) -> "_Worker":
        with suppress(IndexError):
            while (worker := self._idle.pop()).process.poll() is not None:
                worker.kill()
            return worker
        return _Worker()

    def _dismiss(self, kept: int) -> None:
        with suppress(IndexError):
            while len(self._idle) > kept:
                self._idle.pop().kill()

    def _check(self) -> None:
        stop_if_cancelled()
        if self._closed:
            raise Cancelled("the twin has stopped, or stepped down; call again")


class _Worker:
    def __init__(self) -> None:
        command = [sys.executable, "-P", "-m", __name__]
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, process_group=0)
        with suppress(AttributeError, OSError):  # not every system has priorities
            os.setpriority(os.PRIO_PROCESS, self.process.pid, os.getpriority(os.PRIO_PROCESS, 0) + NICENESS)

    def ask(self, job: object, check: Callable[[], None]) -> tuple[Kind, Any]:
        answers: SimpleQueue[tuple[Kind, Any]] = SimpleQueue()
        threading.Thread(target=self._exchange, args=(job, answers), name="job", daemon=True).start()
        while True:
            with suppress(Empty):
                kind, value = answers.get(timeout=POLL_S)
                if kind is Kind.DIED:
                    raise ChildProcessError(f"a worker of the twin failed: {value!r}")
                return kind, value
            check()

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()
        for pipe in filter(None, (self.process.stdin, self.process.stdout)):
            with suppress(OSError):
                pipe.close()

    def _exchange(self, job: object, answers: SimpleQueue[tuple[Kind, Any]]) -> None:
        assert self.process.stdin
        assert self.process.stdout
        try:
            send(self.process.stdin, Kind.JOB, job)
            answers.put(receive(self.process.stdout))
        except Exception as error:
            answers.put((Kind.DIED, error))


def _serve() -> None:
    """Ends as soon as its pipe closes, so that not even a twin that is killed leaves it behind."""
    out, sys.stdout = sys.stdout.buffer, sys.stderr
    try:
        while True:
            threading.Thread(target=_answer, args=(out, *receive(sys.stdin.buffer)[1]), daemon=True).start()
    except EOFError:
        os._exit(0)


def _answer(out: IO[bytes], job: Callable[..., object], args: Any, kwargs: Any) -> None:
    try:
        send(out, Kind.DONE, job(*args, **kwargs))
    except Exception as error:
        error.add_note(traceback.format_exc())
        try:
            send(out, Kind.FAILED, error)
        except Exception:
            os._exit(1)


if __name__ == "__main__":
    _serve()
