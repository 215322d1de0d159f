"""MQTT cannot list the subscriptions of a session, so the twin keeps a list of all that it has made."""

from collections.abc import Sequence

from floorwright.twin.edge.kept_values import KeptValues
from floorwright.twin.twin import Twin

KEPT_OLD = 500


def old_filters(twin: Twin, wanted: Sequence[str]) -> list[str]:
    """Stores those that are wanted now. Returns those of earlier runs that are wanted no more."""
    kept = KeptValues(twin, "subscriptions")
    old = [each for each in kept.get("twin", []) if each not in wanted][-KEPT_OLD:]
    kept.put("twin", [*old, *wanted])
    return old
