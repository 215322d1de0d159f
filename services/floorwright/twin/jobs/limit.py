"""Bounds how much slow work callers can ask for."""

import threading

from floorwright.model.errors import OverLimit
from floorwright.runtime.solving.call import POLL_S, stop_if_cancelled


class OneAtATime:
    """With `waiting`, it refuses any caller beyond that many. One whose call is cancelled leaves the queue."""

    def __init__(self, waiting: int | None = None, kind: str = "") -> None:
        self._places = None if waiting is None else threading.Semaphore(waiting + 1)
        self._refusal = f"{waiting} {kind} are waiting, which is the limit; try again"
        self._turn = threading.Lock()

    @property
    def is_taken(self) -> bool:
        return self._turn.locked()

    def __enter__(self) -> None:
        if self._places and not self._places.acquire(blocking=False):
            raise OverLimit(self._refusal)
        try:
            while not self._turn.acquire(timeout=POLL_S):
                stop_if_cancelled()
        except BaseException:
            self._leave()
            raise

    def __exit__(self, *_: object) -> None:
        self._turn.release()
        self._leave()

    def _leave(self) -> None:
        if self._places:
            self._places.release()
