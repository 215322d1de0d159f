"""The service's handle on one worker process."""

import contextlib
import json
import os
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from floorwright.runtime.workers.channel import Kind, receive, send

if TYPE_CHECKING:
    from floorwright.runtime.solving.catalogue import Catalogue

LOAD_TIMEOUT_S = 60
BACKLOG = 64
"""Messages held for the service. Past that the worker waits, so a flood of solutions cannot fill memory."""


class PluginCrashed(Exception):
    """A plugin ended or hung the worker while it was being loaded."""

    def __init__(self, plugin: str, reason: str) -> None:
        super().__init__(reason)
        self.plugin = plugin


class Worker:
    """Started as a fresh interpreter. A fork of a live gRPC server hangs, and `multiprocessing` would run the
    user's script again, which breaks one with no `__main__` guard."""

    def __init__(self, skip: Mapping[str, str]) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "floorwright.runtime.workers.main", json.dumps(skip)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            # Idle BLAS threads slow start-up, and a search uses the cores itself.
            env={
                "OPENBLAS_NUM_THREADS": "1",
                **os.environ,
                "PYTHONPATH": os.pathsep.join(filter(None, sys.path)),
            },
            # Ctrl-C goes to the service alone, which then ends the worker and whatever a plugin started.
            # Not a new session, as Linux may give each of those an equal share of the CPU whatever its niceness.
            process_group=0,
        )
        self._inbox: queue.Queue[tuple[Kind, Any]] = queue.Queue(BACKLOG)
        self._sending = threading.Lock()
        self._killed = False
        self._catalogue: Catalogue | None = None
        threading.Thread(target=self._listen, daemon=True).start()

    @property
    def alive(self) -> bool:
        return not self._killed and self._process.poll() is None

    def catalogue(self) -> "Catalogue":
        """Waits until the plugins are loaded."""
        plugin = None
        silence: tuple[Kind, Any] = Kind.DIED, f"did not answer in {LOAD_TIMEOUT_S} s"
        while self._catalogue is None:
            kind, value = self.next(LOAD_TIMEOUT_S) or silence
            if kind is Kind.ENTERING:
                plugin = value
            elif kind is Kind.READY:
                self._catalogue = value
            else:
                self.kill()
                if plugin is None:
                    raise RuntimeError(f"a worker could not start: it {value}")
                raise PluginCrashed(plugin, f"the worker that loaded it {value}")
        return self._catalogue

    def send(self, kind: Kind, value: Any = None) -> None:
        assert self._process.stdin
        with self._sending, contextlib.suppress(OSError, ValueError):  # a dead worker is reported by DIED
            send(self._process.stdin, kind, value)

    def next(self, timeout_s: float) -> tuple[Kind, Any] | None:
        try:
            return self._inbox.get(timeout=timeout_s)
        except queue.Empty:
            # A process that a plugin started may hold the pipe open after the worker is gone.
            if not self.alive:
                time.sleep(0.05)
                return self._inbox.get_nowait() if self._inbox.qsize() else (Kind.DIED, self._ending())
            return None

    def kill(self) -> None:
        if self._killed:
            return
        self._killed = True
        with contextlib.suppress(ProcessLookupError, PermissionError):
            if sys.platform == "win32":
                self._process.kill()
            else:
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()
        assert self._process.stdin
        with contextlib.suppress(OSError):
            self._process.stdin.close()

    def detach(self) -> None:
        """Leaves it to finish compiling and then end, even if this process ends first."""
        assert self._process.stdin
        self.send(Kind.DETACH)
        self._killed = True
        with contextlib.suppress(OSError):
            self._process.stdin.close()
        threading.Thread(target=self._process.wait, daemon=True).start()

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as pipe, contextlib.suppress(Exception):
            while True:
                self._deliver(receive(pipe))
        self._deliver((Kind.DIED, self._ending()))

    def _deliver(self, message: tuple[Kind, Any]) -> None:
        while True:
            try:
                return self._inbox.put(message, timeout=0.2)
            except queue.Full:
                if self._killed:
                    return None

    def _ending(self) -> str:
        try:
            code = self._process.wait(timeout=1)
        except subprocess.TimeoutExpired:
            return "closed its pipe"
        return f"was killed by signal {-code}" if code < 0 else f"exited with status {code}"
