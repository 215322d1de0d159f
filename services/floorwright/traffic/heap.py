"""A binary heap for kernels: rows of key and item, least key first. The caller keeps its size."""

from floorwright.model.units import Ints
from floorwright.plugin_api.kernel import inlined


@inlined
def push(heap: Ints, size: int, key: int, item: int) -> int:
    hole = size
    while hole and heap[(hole - 1) // 2, 0] > key:
        parent = (hole - 1) // 2
        heap[hole, 0], heap[hole, 1] = heap[parent, 0], heap[parent, 1]
        hole = parent
    heap[hole, 0], heap[hole, 1] = key, item
    return size + 1


@inlined
def pop(heap: Ints, size: int) -> int:
    """Returns the first item, and leaves a heap of `size - 1` rows."""
    first = heap[0, 1]
    size -= 1
    key, item = heap[size, 0], heap[size, 1]
    hole, child = 0, 1
    while child < size:
        if child + 1 < size and heap[child + 1, 0] < heap[child, 0]:
            child += 1
        if heap[child, 0] >= key:
            break
        heap[hole, 0], heap[hole, 1] = heap[child, 0], heap[child, 1]
        hole, child = child, 2 * child + 1
    heap[hole, 0], heap[hole, 1] = key, item
    return int(first)
