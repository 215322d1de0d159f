"""A binary min-heap in an int64 array. Element 0 holds its size."""

from floorwright.sdk import Ints, inner_kernel


@inner_kernel
def push(heap: Ints, key: int) -> None:
    heap[0] += 1
    hole = heap[0]
    while hole > 1 and heap[hole >> 1] > key:
        heap[hole] = heap[hole >> 1]
        hole >>= 1
    heap[hole] = key


@inner_kernel
def pop(heap: Ints) -> int:
    least: int = heap[1]
    key = heap[heap[0]]
    heap[0] -= 1
    size, hole = heap[0], 1
    while 2 * hole <= size:
        child = 2 * hole
        child += heap[child + 1] < heap[child]  # past the end lies `key` itself, which ends the descent
        if heap[child] >= key:
            break
        heap[hole] = heap[child]
        hole = child
    heap[hole] = key
    return least
