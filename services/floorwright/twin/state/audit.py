"""The record of who changed the plan. Each entry is stored in one transaction with the change that it tells of."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from google.protobuf.message import Message
from google.protobuf.text_format import MessageToString

from floorwright.runtime.security.visits import ANYONE, current_visit
from floorwright.v1.events_pb2 import PLAN_ACTION_PROPOSED, PLAN_ACTION_PUBLISHED, PLAN_ACTION_REJECTED, PlanNotice
from floorwright.v1.twin_state_pb2 import AuditEntry

MAX_CHARACTERS = 2000
_VERBS = {PLAN_ACTION_PUBLISHED: "published", PLAN_ACTION_PROPOSED: "proposed", PLAN_ACTION_REJECTED: "rejected"}
_call: ContextVar[str] = ContextVar("call", default="")


@contextmanager
def answering(call: str) -> Iterator[None]:
    """What this thread changes within the block is put down to the present caller. Anything else is the twin's own."""
    token = _call.set(call)
    try:
        yield
    finally:
        _call.reset(token)


def entry_for(what: str, wall_us: int, detail: Message | None = None) -> AuditEntry:
    if detail is not None:
        what = f"{what}: {MessageToString(detail, as_one_line=True)}"
    entry = AuditEntry(call=_call.get(), what=what[:MAX_CHARACTERS])
    entry.time.FromMicroseconds(wall_us)
    if entry.call:
        visit = current_visit()
        entry.caller, entry.request_id = (visit.caller.name, visit.request_id) if visit else (ANYONE.name, "")
    return entry


def entry_for_plan(notice: PlanNotice, wall_us: int) -> AuditEntry | None:
    """None for the moves that follow a revision."""
    if notice.action not in _VERBS:
        return None
    entry = entry_for(f"{_VERBS[notice.action]}: {notice.reason}", wall_us)
    entry.revision = notice.revision
    return entry
