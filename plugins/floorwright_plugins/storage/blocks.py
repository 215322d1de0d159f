"""The block heuristic of Chen, Tran, Tiong, Chen and Cai, section 6: where loads are put, and how they step forward."""

import math
from collections.abc import Iterator

import numpy as np

from floorwright.sdk import Budget, Ints, Parameters
from floorwright.sdk.storage import Move, Site, YardProblem
from floorwright_plugins.storage.grid import FAR, FREE, make_grid
from floorwright_plugins.storage.occupancy import Jammed, Occupancy
from floorwright_plugins.storage.serving import Serving
from floorwright_plugins.storage.slots import choose
from floorwright_plugins.storage.timing import Timing

Column = list[int]
"""Storage slots in a line across the yard, from the nearest to the road to the farthest."""


def solve(problem: YardProblem, budget: Budget, parameters: Parameters) -> Iterator[list[Move]]:
    grid = make_grid(problem.site)
    budget.spend()
    try:
        serving = Serving(problem, grid)
        serving.run(Blocks(serving.yard))
    except Jammed:
        serving = Serving(problem, grid)
        serving.run(Blocks(serving.yard), one_by_one=True)
    yield Timing(problem, grid, serving.yard.carries).moves()


def columns_per_block(workstations: int, breadth: int) -> int:
    if workstations == breadth:
        return 1
    return max(2, math.ceil(workstations / breadth))


def lay_out_blocks(site: Site) -> list[list[Column]]:
    blocks = []
    for number in range(len(site.storage.yards)):
        columns = columns_of(site, number)
        width = columns_per_block(len(site.station_place), max(map(len, columns), default=1))
        blocks += [columns[first : first + width] for first in range(0, len(columns), width)]
    return blocks


def columns_of(site: Site, number: int) -> list[Column]:
    """They run inwards from the side of the yard's first gate, or from the other end where only that is open."""
    yard = site.storage.yards[number]
    slots = np.arange(site.first_slot[number], site.first_slot[number + 1]).reshape(yard.rows, yard.columns)
    up, right = next(iter(yard.gates.values()))
    lines = (slots.T if up else slots)[:, :: -(up or right)]
    opens = site.stores & (site.gate_of >= 0)
    turned = [line[::-1] if opens[line[-1]] and not opens[line[0]] else line for line in lines]
    return [line[site.stores[line]].tolist() for line in turned if site.stores[line].any()]


class Blocks:
    looks_ahead = False

    def __init__(self, yard: Occupancy) -> None:
        self._yard = yard
        self._blocks = lay_out_blocks(yard.site)
        self.queues = [[*block[0], *(slot for column in block[1:] for slot in column[::-1])] for block in self._blocks]
        """The order in which a block's loads go to the stations: its first column from the road, the others to it."""
        self._block_of = {slot: number for number, queue in enumerate(self.queues) for slot in queue}
        filling = [slot for block in self._blocks for column in block for slot in column[::-1]]
        self._fill_rank = np.zeros(yard.site.places)
        self._fill_rank[filling] = np.arange(len(filling))

    def choose_slot(self, load: int, time_s: Ints, may_wait: bool) -> int:
        """The first in the order of filling that can be reached and seals off no free slot."""
        return choose(self._yard, load, np.where(time_s < FAR, self._fill_rank, np.inf), 0, len(time_s))[0]

    def while_stations_work(self, since: int, until_s: int) -> None:
        """In each block that has just supplied a station, the loads that remain step forward."""
        yard = self._yard
        fetched = (path for _, path in yard.carries[since:] if yard.site.station_at[path[-1]] >= 0)
        for number in sorted({self._block_of[path[0]] for path in fetched if path[0] in self._block_of}):
            if len(self._blocks[number]) > 1:
                self._step_forward(self.queues[number], until_s)

    def _step_forward(self, queue: list[int], until_s: int) -> None:
        yard, front = self._yard, 0
        for position, slot in enumerate(queue):
            if (load := yard.occupant.item(slot)) == FREE:
                continue
            movable = front < position and yard.pinned_s[load] < until_s
            if movable and (path := yard.free_path(slot, queue[front])):
                yard.carry(path)
                front += 1
            else:
                front = position + 1
