"""The room's copy of the twin's state, which all open pages share.

A large plant's whole state takes long to fetch. The twin's journal can be read
meanwhile, so what devices have reported since the last state is laid over that state until the next one comes.
"""

import threading
import time
from collections.abc import Callable
from contextlib import closing, suppress
from typing import Any

from floorwright.twin.client import TwinClient
from floorwright.v1.events_pb2 import Event
from floorwright.web import state_view
from floorwright.web.state_view import View

QUIET_S = 1
"""With no news the state is fetched anyway after this long, as plant time runs on."""
LEAST_REST_S = 0.1
REST_SHARE = 4
"""Between two fetches it rests this many times as long as one took, so that watching leaves the twin its time."""
UNWATCHED_S = 10
SILENT_S = 15
"""A twin that takes longer over its state counts as away, or an old one would pass for live."""


class Mirror:
    """It asks only while a page is open: a room that nobody looks at costs the twin nothing."""

    def __init__(self, twin: TwinClient) -> None:
        self.version = time.time_ns() // 1000
        """Rises with every change, and across restarts."""
        self._twin = twin
        self._lock = threading.Lock()
        self._stirred = threading.Event()
        self._threads: dict[str, threading.Thread] = {}
        self._asked = self._answered = 0.0
        self._state: View | Exception | None = None
        self._reports: dict[tuple[str, str], tuple[int, Event]] = {}
        """The newest of each kind and subject, with its number in the journal, oldest first."""
        self._actual: dict[tuple[str, str], tuple[Any, int]] = {}
        """Each step that has begun, and the version that last changed it."""
        self._whole_since = self.version
        """A page with an older version may hold steps that are gone."""

    def keep_up(self) -> None:
        with self._lock:
            self._asked = time.monotonic()
            self._start(self._fetch)

    def has_news(self, seen: int) -> bool:
        return self._state is not None and self.version != seen

    def look(self, seen: int) -> View:
        """The present, with only those `actual` steps that have changed since the version `seen`, unless `whole`."""
        with self._lock:
            if not isinstance(self._state, dict):
                raise self._state or TimeoutError("the twin has not answered yet")
            if time.monotonic() > self._answered + SILENT_S:
                raise TimeoutError(f"the twin has not answered for over {SILENT_S} s")
            whole = not self._whole_since <= seen <= self.version
            actual = [row for row, version in self._actual.values() if whole or version > seen]
            view = {**self._state, "version": self.version, "whole": whole, "actual": actual}
            reports = [event for _, event in self._reports.values()]
        return state_view.with_reports(view, reports)

    def _start(self, work: Callable[..., None], *arguments: object) -> None:
        name = work.__name__
        if name not in self._threads or not self._threads[name].is_alive():
            self._threads[name] = threading.Thread(target=work, args=arguments, name=name, daemon=True)
            self._threads[name].start()

    def _is_watched(self) -> bool:
        return time.monotonic() < self._asked + UNWATCHED_S

    def _fetch(self) -> None:
        while self._is_watched():
            self._stirred.clear()
            began = time.monotonic()
            try:
                self._take(state_view.state(self._twin.state()))
            except Exception as error:  # the pages' requests answer for it
                self._forget(error)
            time.sleep(min(QUIET_S, max(LEAST_REST_S, REST_SHARE * (time.monotonic() - began))))
            self._stirred.wait(max(0, began + QUIET_S - time.monotonic()))
        self._forget(None)

    def _take(self, state: View) -> None:
        rows = {row[:2]: row for row in state.pop("actual")}
        with self._lock:
            version, known = self.version + 1, self._actual
            if not known.keys() <= rows.keys():
                self._whole_since = version
            self._actual = {k: known[k] if k in known and known[k][0] == r else (r, version) for k, r in rows.items()}
            self._reports = {key: report for key, report in self._reports.items() if report[0] > state["sequence"]}
            self._state, self.version, self._answered = state, version, time.monotonic()
            self._start(self._watch, state["sequence"])

    def _forget(self, trouble: Exception | None) -> None:
        with self._lock:
            self._state, self._reports = trouble, {}
            self.version += 1

    def _watch(self, sequence: int) -> None:
        with suppress(Exception), closing(self._twin.watch(sequence)) as batches:  # `_fetch` meets the same trouble
            for batch in batches:
                with self._lock:
                    known = self._state["sequence"] if isinstance(self._state, dict) else batch.sequence
                    for change in batch.changes:
                        if change.sequence > known and (key := state_view.subject(change.event)):
                            self._reports.pop(key, None)
                            self._reports[key] = change.sequence, change.event
                            self.version += 1
                self._stirred.set()
                if not self._is_watched():
                    return
