"""The order in which the moves of a storage plan pass each slot, and an order in which they can be called.

Keeping the plan's order of passage keeps loads clear of each other however late any is. But a vehicle that waits with
its load for a move that has no vehicle yet might wait for ever. So a move calls only once those that it follows have
been picked up. Moves that follow each other in a ring, as when two loads swap places by road, must be under way
together; they call in their planned order, and one ring at a time.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from floorwright.model.moves import Move
from floorwright.model.site import Site
from floorwright.model.timetable import Crossing


def crossings(site: Site, moves: Sequence[Move], hops_s: Sequence[Sequence[int]]) -> list[list[Crossing]]:
    """A load takes a slot as it turns towards it, and frees it once it is clear. The dock has room for all."""
    users = defaultdict(list)
    for task, (move, hops) in enumerate(zip(moves, hops_s, strict=True)):
        total_s, centre_s, enter_s = sum(hops), 0, 0
        for number, (place, hop_s) in enumerate(zip(move.path, [*hops, 0], strict=True)):
            turn_s = min(hop_s, site.clearing_s)
            planned_s = move.start_s + enter_s + site.handling_s * bool(number)
            if place != site.dock:
                users[place].append((planned_s, task, number, enter_s / total_s, (centre_s + turn_s) / total_s))
            centre_s += hop_s
            enter_s = centre_s - turn_s
    found: list[dict[int, Crossing]] = [{} for _ in moves]
    for place, passing in users.items():
        tasks = [None, *(task for _, task, *_ in sorted(passing)), None]
        for before, after, (_, task, number, enter, leave) in zip(tasks, tasks[2:], sorted(passing), strict=False):
            found[task][number] = Crossing(place, enter, leave, before, after)
    return [[crossing for _, crossing in sorted(each.items())] for each in found]


def calling_order(leaders: Sequence[set[int]]) -> Iterator[tuple[int, set[int]]]:
    """Each task, after all those that must have been picked up before it calls, and with them.

    `leaders` are by task, in planned order, the tasks that it follows on some slot or with its load.
    """
    group = _rings(leaders)
    members, led = defaultdict(list), defaultdict(set)
    needs: dict[int, set[int]] = defaultdict(set)
    for task, before in enumerate(leaders):
        members[group[task]].append(task)
        for other in {group[leader] for leader in before} - {group[task]}:
            needs[group[task]].add(other)
            led[other].add(group[task])
    missing = {each: len(needs[each]) for each in members}
    ready = sorted((members[each][0], each) for each, count in missing.items() if not count)
    last_ring: set[int] = set()
    while ready:
        current = heapq.heappop(ready)[1]
        tasks = members[current]
        yield tasks[0], {members[other][-1] for other in needs[current]} | (last_ring if tasks[1:] else set())
        yield from ((task, {before}) for before, task in pairwise(tasks))
        last_ring = {tasks[-1]} if tasks[1:] else last_ring
        for other in led[current]:
            missing[other] -= 1
            if not missing[other]:
                heapq.heappush(ready, (members[other][0], other))


def _rings(leaders: Sequence[set[int]]) -> list[int]:
    """By task, the number of its strongly connected component."""
    from scipy.sparse import csr_array  # slow to import
    from scipy.sparse.csgraph import connected_components

    rows = [task for task, before in enumerate(leaders) for _ in before]
    columns = [leader for before in leaders for leader in before]
    graph = csr_array(([True] * len(rows), (rows, columns)), shape=(len(leaders),) * 2, dtype=bool)
    return list(connected_components(graph, connection="strong")[1].tolist())
