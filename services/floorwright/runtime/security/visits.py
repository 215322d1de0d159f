"""Who is being served on this thread or task, and under which request id."""

import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from urllib.parse import quote, unquote

REQUEST_ID = "x-request-id"
ON_BEHALF_OF = "floorwright-on-behalf-of"
ONLY_STATIONS = "floorwright-only-stations"


@dataclass(frozen=True)
class Caller:
    name: str
    is_operator: bool
    stations: tuple[str, ...] | None = None
    """Those of a reporter, who may see their work lists, report for them, and do nothing else."""

    @property
    def role(self) -> str:
        return "an operator" if self.is_operator else "a viewer" if self.stations is None else "a reporter"

    def held_to(self, header: str) -> "Caller":
        """A gateway that serves a reporter gives up its own rights for that call. Nobody gains any this way."""
        if not (header and self.is_operator):
            return self
        return Caller(self.name, False, tuple(map(unquote, header.split(","))))

    def acting_for(self, header: str) -> "Caller":
        """A gateway, such as the control room, says whom it serves. That gives no right, and both names are kept."""
        person = "".join(filter(str.isprintable, unquote(header)))[:100]
        return replace(self, name=f"{person} via {self.name}") if person else self


ANYONE = Caller("anonymous", is_operator=True)
"""The caller where no users are configured."""


@dataclass(frozen=True)
class Visit:
    caller: Caller
    request_id: str


_visit: ContextVar[Visit | None] = ContextVar("visit", default=None)


def current_visit() -> Visit | None:
    """None in work that nobody asked for. A new thread has none unless it is run in `contextvars.copy_context()`."""
    return _visit.get()


def current_caller() -> Caller | None:
    visit = _visit.get()
    return visit.caller if visit else None


def request_id(given: str = "") -> str:
    """The caller's own, if it is fit for a log."""
    return given if re.fullmatch(r"[A-Za-z0-9._:-]{1,100}", given) else uuid.uuid4().hex[:16]


@contextmanager
def visiting(visit: Visit | None) -> Iterator[None]:
    before = _visit.get()
    _visit.set(visit)
    try:
        yield
    finally:
        _visit.set(before)  # not `reset`, which fails if a generator is closed from another thread


def onward_headers() -> list[tuple[str, str]]:
    """What a call made for the present visit passes on."""
    visit = _visit.get()
    if visit is None:
        return []
    named = [] if visit.caller == ANYONE else [(ON_BEHALF_OF, quote(visit.caller.name))]
    if visit.caller.stations:
        named.append((ONLY_STATIONS, ",".join(map(quote, visit.caller.stations))))
    return [(REQUEST_ID, visit.request_id), *named]
