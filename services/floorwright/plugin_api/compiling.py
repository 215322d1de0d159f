"""Lets a worker know that a kernel is not in the cache, and keeps two from compiling the same at once."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

_thread = threading.local()


@contextmanager
def watching(missed: Callable[[], None], begun: Callable[[], None]) -> Iterator[None]:
    """Calls `missed` for the first kernel that this thread has to compile. It then waits for any other process that
    began with the same kernel, whose work it can use, and calls `begun`."""
    with ExitStack() as held:

        def take_turn(lock: Path) -> None:
            missed()
            if sys.platform != "win32":
                import fcntl

                with suppress(OSError):  # not every file system has locks
                    fcntl.flock(held.enter_context(lock.open("a")), fcntl.LOCK_EX)
            begun()

        _thread.take_turn = take_turn
        try:
            yield
        finally:
            _thread.take_turn = None


def wait_for_turn(lock: Path) -> bool:
    """For a kernel that is not in the cache. Returns whether it is worth looking there again."""
    take_turn, _thread.take_turn = getattr(_thread, "take_turn", None), None
    if take_turn:
        take_turn(lock)
    return take_turn is not None
