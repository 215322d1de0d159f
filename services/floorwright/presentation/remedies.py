"""What could be done about late orders, going by what they waited for. Nothing here is tried; `advise` does that."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from floorwright.presentation.times import elapsed
from floorwright.presentation.wording import listed
from floorwright.v1.scheduling_pb2 import ResourceKind

MOST = 4
LEAST_SHARE = 0.05
"""Of the longest wait. A remedy for a shorter one would hardly show."""
_REMEDIES = {
    "STATION": "Relieve station {0}: give it overtime, or move work to another station.",
    "TOOL": "Get another {0}.",
    "CREW": "Add a person to crew {0}.",
    "VEHICLE": "Add a vehicle.",
    "WORK_IN_PROGRESS": "Make room for more work in progress.",
    "SHIFT": 'Work overtime, or add a shift to calendar "{0}".',
    "DOWN_TIME": "Move the maintenance of station {0}, or end its stop sooner.",
    "PLAN": "Raise the priority of these orders. Others will then wait instead.",
    "COMPONENT": "Have part {0} made sooner.",
    "ORDER": "Speed up order {0}, which must be complete first.",
    "MATERIAL": "Ask for the material for step {0} sooner.",
    "BATCH": "Run smaller batches on station {0}, or add another like it.",
    "SETTER": "Add a setter to crew {0}.",
    "CREW_SHIFT": "Give crew {0} longer hours.",
    "LONGEST_WAIT": "Allow a longer wait after step {0}, if the product permits.",
    "STACKS": "Add stacks, or deliver earlier.",
}


def remedies(result: Any) -> Iterator[tuple[str, str]]:
    """Each with its ground, the one for the most waiting first. A wait counts only up to its order's lateness, since
    ending more of it would gain nothing."""
    worth_h, waits_h = Counter[tuple[str, str]](), defaultdict[tuple[str, str], dict[str, float]](dict)
    for late in result.late_orders:
        for wait in late.waits:
            cause = ResourceKind.Name(wait.kind).removeprefix("RESOURCE_KIND_"), wait.id
            worth_h[cause] += min(wait.duration_h, late.late_h)
            waits_h[cause][late.order] = wait.duration_h
    causes = sorted(worth_h, key=lambda cause: (-worth_h[cause], -sum(waits_h[cause].values())))
    for kind, name in causes[:MOST]:
        own = waits_h[kind, name]
        if kind in _REMEDIES and worth_h[kind, name] >= LEAST_SHARE * worth_h[causes[0]]:
            up_to = "up to " * (len(own) > 1)
            yield _REMEDIES[kind].format(name), f"{listed(own)} waited {up_to}{elapsed(max(own.values()))} for this."
    if rushed := [late.order for late in result.late_orders[:1000] if not late.waits]:
        why = f"{listed(rushed)} never waited: the work itself takes longer than the time given."
        yield "Release the work sooner, or split it into smaller lots.", why
