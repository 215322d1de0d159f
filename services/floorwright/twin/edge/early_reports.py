"""Keeps a station's reports about a load that the twin does not know yet, since its order may be on its way."""

import secrets
from collections.abc import Callable, Iterator

from floorwright.model.instants import SECOND_US
from floorwright.model.units import HOUR
from floorwright.twin.state.book import Book
from floorwright.twin.twin import Twin
from floorwright.v1.events_pb2 import Event

KEPT_H = 24
"""By the machine's clock. A mistyped name must not count for an order that gets that name much later."""
MAX_KEPT = 10_000


def knows(book: Book, name: str) -> bool:
    return name in book.route_of or name in book.parts_of or name in book.orders


class EarlyReports:
    """Its methods are for the twin's writer. Each change is stored with the journal's next commit."""

    def __init__(self, twin: Twin) -> None:
        self._twin = twin
        self._kept = {name: (came_us, event) for came_us, name, event in twin.journal.history.early_reports()}
        """In the order in which they came."""
        self._last_us = max((came_us for came_us, _ in self._kept.values()), default=0)
        self._book: Book | None = None

    def keep(self, event: Event) -> None:
        name, self._last_us = secrets.token_hex(8), max(self._twin.clock.wall_us(), self._last_us + 1)
        self._kept[name] = self._last_us, event
        self._twin.journal.put_early(name, self._last_us, event)
        if len(self._kept) > MAX_KEPT:
            self._drop(next(iter(self._kept)))

    def take(self, is_wanted: Callable[[Event], bool]) -> list[Event]:
        return [self._drop(name) for name, (_, event) in list(self._kept.items()) if is_wanted(event)]

    def due(self) -> Iterator[Event]:
        """Takes those whose order has come, and forgets those that have waited too long."""
        oldest_us = self._twin.clock.wall_us() - KEPT_H * HOUR * SECOND_US if self._kept else 0
        while self._kept and self._kept[first := next(iter(self._kept))][0] < oldest_us:
            self._drop(first)
        if self._kept and (book := self._twin.book) is not self._book:
            self._book = book
            yield from self.take(lambda event: knows(book, event.step.load))

    def _drop(self, name: str) -> Event:
        self._twin.journal.drop_early(name)
        return self._kept.pop(name)[1]
