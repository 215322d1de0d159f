"""Gives a slot to each station whose place the plant does not state."""

from collections.abc import Iterator

from floorwright.model.yards import OUTWARD, Cell, Spot, Storage, Yard


def place_workstations(storage: Storage, stations: int) -> dict[int, Spot]:
    """The slot of every station that is not by the roadside.

    Stations take slots that open onto the road, from the last yard to the first and along each open side in turn:
    first those whose line of slots is also open at its far end, then every second one, then any, but never one that
    would cut a slot off from the road. If those run out, the rest take any slot, where vehicles may not reach them.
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
    yards = list(enumerate(storage.yards))[::-1]
    for suits in (_open_at_far_end, _between_open_gates, lambda *_: True):
        for number, yard in yards:
            closed = walls[number]
            for cell in yard.gates:
                if cell in closed or (number, *cell) in stocked or not suits(yard, cell, closed):
                    continue
                if _reachable(yard, closed | {cell}) == _reachable(yard, closed) - 1:
                    yield number, *cell
    for number, yard in yards:
        for row in range(yard.rows):
            for column in range(yard.columns):
                if (row, column) not in walls[number] and (number, row, column) not in stocked:
                    yield number, row, column


def _open_at_far_end(yard: Yard, cell: Cell, closed: set[Cell]) -> bool:
    up, right = yard.gates[cell]
    far = cell[0] - up * (yard.rows - 1), cell[1] - right * (yard.columns - 1)
    return far in yard.gates and far not in closed


def _between_open_gates(yard: Yard, cell: Cell, closed: set[Cell]) -> bool:
    up, right = yard.gates[cell]
    beside = (cell[0] + right, cell[1] + up), (cell[0] - right, cell[1] - up)
    return all(other in yard.gates and other not in closed for other in beside)


def _reachable(yard: Yard, closed: set[Cell]) -> int:
    seen = set(yard.gates) - closed
    frontier = list(seen)
    for row, column in frontier:
        for up, right in OUTWARD.values():
            cell = row + up, column + right
            if yard.holds(*cell) and cell not in seen and cell not in closed:
                seen.add(cell)
                frontier.append(cell)
    return len(seen)
