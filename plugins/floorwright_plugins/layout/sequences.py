"""Changes to a sequence, in place."""

from typing import Any

from numpy.typing import NDArray

from floorwright.sdk import Ints, inner_kernel


@inner_kernel
def swap(items: Ints, first: int, second: int) -> None:
    items[first], items[second] = items[second], items[first]


@inner_kernel
def relocate(items: Ints, origin: int, destination: int) -> None:
    """The items in between close up."""
    item, step = items[origin], 1 if destination > origin else -1
    for position in range(origin, destination, step):
        items[position] = items[position + step]
    items[destination] = item


@inner_kernel
def reverse(items: Ints, first: int, last: int) -> None:
    for offset in range((last - first + 1) // 2):
        swap(items, first + offset, last - offset)


@inner_kernel
def assign(target: NDArray[Any], source: NDArray[Any]) -> None:
    for position in range(len(source)):
        target[position] = source[position]
