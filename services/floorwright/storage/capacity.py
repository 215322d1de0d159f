"""What a schedule asks of the yards, whatever the moves."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import accumulate, pairwise

import numpy as np

from floorwright.model.errors import Infeasible
from floorwright.model.units import NEVER, show_hours
from floorwright.storage.yard_problem import YardProblem


def peak(stretches: Iterable[tuple[int, int]]) -> tuple[int, int]:
    """The most stretches of time that overlap, and when that first happens."""
    changes = sorted(change for start, end in stretches if start < end for change in ((start, 1), (end, -1)))
    levels = zip(accumulate(change for _, change in changes), (time for time, _ in changes), strict=True)
    return max(levels, key=lambda level: level[0], default=(0, 0))


def slots_needed(problem: YardProblem) -> int:
    """The most loads that settle or wait at once, if exchanging them took no time."""
    return peak(_waits(problem))[0]


def require_room(problem: YardProblem) -> None:
    site = problem.site
    used = site.reachable.copy()
    used[[load.place for load in problem.loads]] = True
    slots, stations = int((used & site.stores).sum()), len(site.station_place)
    inside, time_s = peak(_stays_in_plant(problem))
    if inside > slots + stations + _room_in_batches(problem):
        raise Infeasible(
            f"at {show_hours(time_s)} the schedule has {inside:,} loads in the plant, but there are {slots:,} storage "
            f"slots that vehicles can reach and {stations:,} stations; lower max_work_in_progress or add slots"
        )


def unavoidably_late(problem: YardProblem) -> int:
    """Arrivals that no plan has on time: the drive takes longer than the time from when the load is ready."""
    site, count = problem.site, 0
    shortest_s = min(site.forward_s, site.sideways_s)
    trips = []
    for load in problem.loads:
        place, ready_s, rests = load.place, max(load.settled_s, load.end_s), load.settled_s > load.end_s
        for visit in load.visits:
            direct = not rests and not site.stores[place] and ready_s >= visit.start_s
            ready_s = max(ready_s, problem.now_s, visit.start_s if visit.place == site.dock else 0)
            trips.append((place, visit.place, direct, visit.due_s - ready_s - 2 * site.handling_s))
            place, ready_s, rests = visit.place, visit.settled_s, visit.settled_s > visit.end_s
    if trips:
        origins, ends, direct_trip, allowed_s = np.array(trips).T
        count = int((np.where(direct_trip, site.travel_s(origins, ends), shortest_s) > allowed_s).sum())
    return count


def _room_in_batches(problem: YardProblem) -> int:
    stays = [(load.place, load.end_s) for load in problem.loads if load.inside]
    stays += [(visit.place, visit.end_s) for load in problem.loads for visit in load.visits[:-1] if visit.inside]
    largest = {place: count for (place, _), count in reversed(Counter(stays).most_common())}
    return sum(largest.values()) - len(largest)


def _waits(problem: YardProblem) -> Iterator[tuple[int, int]]:
    for load in problem.loads:
        if load.place != problem.site.dock:
            yield max(load.end_s, problem.now_s), load.visits[0].start_s if load.visits else NEVER
        for before, visit in pairwise(load.visits):
            yield before.end_s, visit.start_s


def _stays_in_plant(problem: YardProblem) -> Iterator[tuple[int, int]]:
    for load in problem.loads:
        if load.place != problem.site.dock:
            yield problem.now_s, load.visits[-1].start_s if load.visits else NEVER
        elif load.visits:
            yield load.visits[0].due_s, load.visits[-1].start_s
