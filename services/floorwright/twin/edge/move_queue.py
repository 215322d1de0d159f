"""A plan's storage moves that have yet to be made, in an order in which they can be driven one at a time."""

from collections import defaultdict, deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from floorwright.model.moves import read_moves
from floorwright.traffic.lanes import one_at_a_time
from floorwright.twin.state.positions import Ground
from floorwright.v1.moves_pb2 import StoragePlan


@dataclass(frozen=True, eq=False)
class QueuedMove:
    load: str
    origin: str
    destination: str
    lane: tuple[int, ...]
    step: str
    """That for which it is brought to a station."""
    ready_s: int
    start_s: int
    end_s: int


class MoveQueue:
    """Those that cannot be driven one at a time, as when two loads swap places, come last."""

    def __init__(self, ground: Ground, plan: StoragePlan) -> None:
        site, loads = ground.site, list(dict.fromkeys(move.load for move in plan.moves))
        moves = read_moves(site, loads, plan)
        hops_s = [site.hop_s(np.array(move.path[:-1]), np.array(move.path[1:])).tolist() for move in moves]
        self._moves: dict[QueuedMove, None] = {}
        self._by_load: dict[str, deque[QueuedMove]] = defaultdict(deque)
        for number in dict.fromkeys([*one_at_a_time(site, moves, hops_s), *range(len(moves))]):
            entry, lane = plan.moves[number], moves[number].path
            ends = ground.name(lane[0]), ground.name(lane[-1])
            move = QueuedMove(entry.load, *ends, lane, entry.step, entry.ready_s, entry.start_s, entry.end_s)
            self._moves[move] = None
            self._by_load[move.load].append(move)

    def __iter__(self) -> Iterator[QueuedMove]:
        return iter(self._moves)

    def __len__(self) -> int:
        return len(self._moves)

    def of(self, load: str) -> deque[QueuedMove]:
        return self._by_load[load]

    def due(self, until_s: int) -> list[QueuedMove]:
        """Those that start by then, and all that come before them."""
        moves = list(self._moves)
        return moves[: max((number + 1 for number, move in enumerate(moves) if move.start_s <= until_s), default=0)]

    def strike_off(self, places: Mapping[str, str], until_s: int) -> None:
        """A load that has got to where one of its moves until then ends has made that move, and those before it."""
        for load, place in places.items():
            moves = self._by_load.get(load)
            if moves and moves[0].origin != place:
                made = (n for n, move in enumerate(moves, 1) if move.destination == place and move.start_s <= until_s)
                for _ in range(next(made, 0)):
                    del self._moves[moves.popleft()]
