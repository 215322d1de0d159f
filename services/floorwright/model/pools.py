"""Things of which the plant has a number, all alike: tools, members of a crew, places in a buffer."""

from collections.abc import Sequence
from dataclasses import dataclass

from floorwright.model.calendars import Calendar
from floorwright.model.validation import Faults
from floorwright.v1 import production_pb2

MAX_COUNT = 1_000_000


@dataclass(frozen=True)
class Pool:
    id: str
    count: int
    calendar: Calendar | None = None
    """Of a crew that has hours of its own."""


def build_pools(
    kind: str, entries: Sequence[production_pb2.Tool | production_pb2.Crew], faults: Faults
) -> tuple[Pool, ...]:
    faults.index(f"{kind}s", kind, (entry.id for entry in entries))
    pools = []
    for number, entry in enumerate(entries):
        count = entry.count if entry.HasField("count") else 1
        pools.append(Pool(entry.id, int(faults.number(f"{kind}s[{number}].count", count, 1, MAX_COUNT))))
    return tuple(pools)


def build_buffers(entries: Sequence[production_pb2.Buffer], faults: Faults) -> tuple[Pool, ...]:
    faults.index("buffers", "buffer", (entry.id for entry in entries))
    return tuple(
        Pool(entry.id, int(faults.number(f"buffers[{number}].capacity", entry.capacity, 0, MAX_COUNT)))
        for number, entry in enumerate(entries)
    )
