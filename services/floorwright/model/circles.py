"""Puts things after those that they wait for, and names a circle of them."""

from collections.abc import Callable, Iterable, Mapping
from graphlib import CycleError, TopologicalSorter
from typing import TypeVar

from floorwright.model.validation import Faults

T = TypeVar("T", int, str)


def in_order(
    waits_for: Mapping[T, Iterable[T]], locate: Callable[[T], tuple[str, str]], relation: str, faults: Faults
) -> list[T] | None:
    """None after a fault. `locate` gives a thing's path and its name."""
    try:
        return list(TopologicalSorter(waits_for).static_order())
    except CycleError as error:
        circle = [locate(member) for member in reversed(error.args[1])]
    first, *others = (f'"{name}"' for _, name in circle)
    chain = f", which {relation} ".join(others)
    faults.add(circle[0][0], f"these form a circle: {first} {relation} {chain}; remove one of the links")
    return None
