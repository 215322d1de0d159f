"""Gives a slot to each station whose place the plant does not state."""

from collections.abc import Iterator
from itertools import product

from floorwright.model.yards import OUTWARD, Cell, Spot, Storage, Yard


def place_workstations(storage: Storage, stations: int) -> dict[int, Spot]:
    """The slot of every station that is not by the roadside.

    Stations take slots that open onto the road, from the last yard to the first and along each open side in turn:
    first those whose line of slots is also open at its far end, then every second one, then any; after those, slots
    inside, from the north-east corner. None may cut a slot or a station off from the road, until no other is left.
    """
    placed = dict(storage.stated)
    walls = [set(yard.blocked) for yard in storage.yards]
    for yard, row, column in placed.values():
        walls[yard].add((row, column))
    offers = _offers(storage, walls)
    roadside = set(storage.roadside)
    for station in range(stations):
        if station not in placed and station not in roadside:
            yard, row, column = placed[station] = next(offers)
            walls[yard].add((row, column))
    return placed


def _offers(storage: Storage, walls: list[set[Cell]]) -> Iterator[Spot]:
    """Lazy, so that each offer sees the walls that the earlier ones have become."""
    stocked = {load.spot for load in storage.stock}
    for suits in (_open_at_far_end, _between_open_gates, _is_gate, _is_inside, None):
        for number, yard in reversed(list(enumerate(storage.yards))):
            closed = walls[number]
            inside = product(reversed(range(yard.rows)), reversed(range(yard.columns)))
            for cell in inside if suits in (_is_inside, None) else yard.gates:
                if cell in closed or (number, *cell) in stocked:
                    continue
                if suits is None or (suits(yard, cell, closed) and not _cuts_off(yard, cell, closed)):
                    yield number, *cell


def _open_at_far_end(yard: Yard, cell: Cell, closed: set[Cell]) -> bool:
    up, right = yard.gates[cell]
    far = cell[0] - up * (yard.rows - 1), cell[1] - right * (yard.columns - 1)
    return far in yard.gates and far not in closed


def _between_open_gates(yard: Yard, cell: Cell, closed: set[Cell]) -> bool:
    up, right = yard.gates[cell]
    beside = (cell[0] + right, cell[1] + up), (cell[0] - right, cell[1] - up)
    return all(other in yard.gates and other not in closed for other in beside)


def _is_gate(yard: Yard, cell: Cell, closed: set[Cell]) -> bool:
    return cell in yard.gates


def _is_inside(yard: Yard, cell: Cell, closed: set[Cell]) -> bool:
    return cell not in yard.gates


def _cuts_off(yard: Yard, cell: Cell, closed: set[Cell]) -> bool:
    """Whether a station there would have no way to the road, or would take it from a slot or station beside it."""
    beside = (other for other in _beside(yard, cell) if other not in yard.blocked)
    return not all(_leads_to_road(yard, origin, cell, closed) for origin in (cell, *beside))


def _leads_to_road(yard: Yard, origin: Cell, wall: Cell, closed: set[Cell]) -> bool:
    seen, frontier = {origin, wall}, [origin]
    for cell in frontier:
        if cell in yard.gates:
            return True
        fresh = [other for other in _beside(yard, cell) if other not in seen and other not in closed]
        seen.update(fresh)
        frontier += fresh
    return False


def _beside(yard: Yard, cell: Cell) -> list[Cell]:
    cells = ((cell[0] + up, cell[1] + right) for up, right in OUTWARD.values())
    return [other for other in cells if yard.holds(*other)]
