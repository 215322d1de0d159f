"""Runs services as child processes that cannot outlive their parent."""

import os
import signal
import subprocess
import sys
import threading
from collections.abc import Sequence
from types import TracebackType
from typing import Self

CHILD_MARK = "FLOORWRIGHT_CHILD"
STOP_TIMEOUT_S = 5


class Child:
    """A Python module run as a process. It prints its address once it is ready, then waits on `stop_signal`."""

    def __init__(self, name: str, arguments: Sequence[str], module: str = "floorwright") -> None:
        self.name = name
        self._address = ""
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", module, *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, CHILD_MARK: "1"},
            text=True,
            # Ctrl-C goes to the parent alone, which stops its children in order. A session of its own would do that
            # too, but Linux shares the cores equally among sessions, whatever their priorities.
            process_group=0,
        )

    def address(self) -> str:
        """Waits until the child is ready."""
        assert self.process.stdout
        self._address = self._address or self.process.stdout.readline().strip()
        if not self._address:
            raise ChildProcessError(f"{self.name} ended with status {self.process.wait()} before it was ready")
        return self._address

    def ask_to_stop(self) -> None:
        assert self.process.stdin
        self.process.stdin.close()

    def stop(self) -> None:
        self.ask_to_stop()
        try:
            self.process.wait(STOP_TIMEOUT_S)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()
        assert self.process.stdout
        self.process.stdout.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self.stop()


def is_child() -> bool:
    return CHILD_MARK in os.environ


def stop_signal() -> threading.Event:
    """Set on SIGINT or SIGTERM and, in a `Child`, when the parent closes its pipe or dies. Main thread only."""
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())

    def watch_parent() -> None:
        while os.read(0, 1024):
            pass
        stop.set()

    if is_child():
        threading.Thread(target=watch_parent, daemon=True).start()
    return stop


def reload_signal() -> threading.Event:
    """Set on SIGHUP, where the system has that. Main thread only."""
    reload = threading.Event()
    if hasattr(signal, "SIGHUP"):
        signal.signal(signal.SIGHUP, lambda *_: reload.set())
    return reload
