"""Keeps Python's garbage collector out of the way while a large plant is read or built."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_MANY = 100_000


@contextmanager
def collector_paused() -> Iterator[None]:
    """That work makes millions of objects and no cycles, and the collector would go through them again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            if gc.get_count()[0] > _MANY and not gc.get_freeze_count():  # makes them old without a look at each
                gc.freeze()
                gc.unfreeze()
            gc.enable()
