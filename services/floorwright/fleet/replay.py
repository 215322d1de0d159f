"""Replays the trace of a simulation against the plant. It shares no code with the traffic control or the simulation."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from itertools import pairwise

from floorwright.fleet.problem import FleetProblem
from floorwright.model.guide_path import Edge, GuidePath
from floorwright.model.service_level import Measure
from floorwright.model.timetable import Lanes
from floorwright.runtime.planner import Violation
from floorwright.simulation.fleet_run import Carry, Trace

SLACK_S = 0.01
"""For the rounding of times to milliseconds."""

Move = tuple[Edge, bool, float, float]
"""An edge, whether it was driven loaded, and the departure and arrival in seconds."""


def violations(problem: FleetProblem, trace: Trace) -> Iterator[Violation]:
    yield from _loads(problem, trace)
    rounds: list[list[Carry]] = [[] for _ in trace.pools]
    for carry in sorted(trace.carries, key=lambda carry: (carry.pick_s, carry.end_s)):
        rounds[carry.vehicle].append(carry)
    for vehicle, carries in enumerate(rounds):
        yield from _round(problem, trace, vehicle, carries)
    if problem.timetable and problem.timetable.lanes:
        yield from _slots(problem, problem.timetable.lanes, trace)
    if path := problem.plant.guide_path:
        routes: list[list[Move]] = [[] for _ in trace.pools]
        for vehicle, edge, loaded, depart_ms, arrive_ms in trace.moves.tolist():
            routes[vehicle].append((path.edges[edge], bool(loaded), depart_ms / 1000, arrive_ms / 1000))
        for vehicle, route in enumerate(routes):
            yield from _driving(problem, trace, vehicle, route)
            yield from _handling(problem, path, trace.starts[vehicle], route, rounds[vehicle])
        yield from collisions(path, trace.starts, routes)


def served_well(problem: FleetProblem, trace: Trace) -> int:
    """The number of loads that count and were served well."""
    tasks, counted, count = trace.tasks, problem.counted(trace.tasks), 0
    for task, legs in _journeys(trace).items():
        if counted[task] and legs[-1].destination == tasks.destination[task]:
            excess_s = {
                Measure.WAITING: sum(leg.pick_s - leg.called_s for leg in legs),
                Measure.ON_TIME: legs[-1].end_s - tasks.due_s[task],
                Measure.THROUGHPUT: legs[-1].end_s - problem.period_s[1],
            }
            count += bool(excess_s[problem.measure] <= problem.within_s + SLACK_S)
    return count


def collisions(path: GuidePath, starts: Sequence[int], routes: Sequence[Sequence[Move]]) -> Iterator[Violation]:
    """A vehicle is on a node from when it sets out for it until it has reached the next."""
    uses: dict[Hashable, list[tuple[float, float, int]]] = defaultdict(list)
    for vehicle, route in enumerate(routes):
        nodes = [starts[vehicle], *(move[0].destination for move in route)]
        entering = [-math.inf, *(move[2] for move in route)]
        leaving = [*(move[3] for move in route), math.inf]
        for node, start, end in zip(nodes, entering, leaving, strict=True):
            spot = path.nodes[node]
            for thing in [*(f'block "{name}"' for name in spot.blocks), *([f'node "{spot.id}"'] * (not spot.bypass))]:
                uses[thing].append((start, end, vehicle))
        for edge, _, start, end in route:
            lane = 'the edge between "{}" and "{}"'.format(
                *sorted(path.nodes[n].id for n in (edge.origin, edge.destination))
            )
            for thing in [*(f'block "{name}"' for name in edge.blocks), lane]:
                uses[thing].append((start, end, vehicle))
    for place, stretches in uses.items():
        holder, until = -1, -math.inf
        for start, end, vehicle in sorted(stretches):
            if vehicle != holder and start < until:
                yield Violation("collision", f"vehicles {holder + 1} and {vehicle + 1} meet on {place} at {start:g} s")
            if end > until:
                holder, until = vehicle, end


def _journeys(trace: Trace) -> dict[int, list[Carry]]:
    journeys = defaultdict(list)
    for carry in sorted(trace.carries, key=lambda carry: carry.end_s):
        journeys[carry.task].append(carry)
    return journeys


def _loads(problem: FleetProblem, trace: Trace) -> Iterator[Violation]:
    """Each load goes from its origin by way of transfers, and calls as soon as it can."""
    tasks, journeys = trace.tasks, _journeys(trace)
    for task, legs in journeys.items():
        earlier = [journeys[other][-1].end_s if other in journeys else math.inf for other in tasks.after[task]]
        place, free_s = tasks.origin[task], max([tasks.ready_s[task], *earlier])
        if tasks.lanes and tasks.lanes.behind[task]:  # it also waits for others to set out, which only delays it
            free_s = max(free_s, legs[0].called_s)
        for leg in legs:
            if leg.origin != place or leg.destination not in (tasks.destination[task], *problem.ways.transfers):
                yield Violation("task", f"load {task + 1} is not carried from its origin to its destination")
            if abs(leg.called_s - free_s) > SLACK_S or leg.pick_s < free_s - SLACK_S:
                yield Violation("early", f"load {task + 1} is free at {free_s:g} s, which its times do not fit")
            place, free_s = leg.destination, leg.end_s


def _slots(problem: FleetProblem, lanes: Lanes, trace: Trace) -> Iterator[Violation]:
    """A load crosses all slots of its path while it is carried, and never one that holds another load."""
    tasks, carried = trace.tasks, {carry.task: carry for carry in trace.carries}
    uses, crossed = defaultdict(list), defaultdict(set)
    for use in trace.slots:
        uses[use.place].append(use)
        carry = carried.get(use.task)
        if carry and carry.pick_s - SLACK_S <= use.start_s <= use.end_s <= carry.end_s + SLACK_S:
            crossed[use.task].add(use.place)
    for task in carried:
        if crossed[task] != {crossing.place for crossing in lanes.crossings[task]}:
            yield Violation("path", f"load {task + 1} does not keep to its path")
    for place, passing in uses.items():
        for first, second in pairwise(sorted(passing, key=lambda use: (use.start_s, use.end_s))):
            standing = tasks.destination[first.task] == place
            if second.start_s < first.end_s or standing != (tasks.origin[second.task] == place):
                where = f"{problem.ways.describe(place)} at {second.start_s:g} s"
                yield Violation("collision", f"loads {first.task + 1} and {second.task + 1} meet in {where}")


def _round(problem: FleetProblem, trace: Trace, vehicle: int, carries: Sequence[Carry]) -> Iterator[Violation]:
    """One load at a time, and no quicker than the vehicle can be, unless its times are random."""
    ways, pool = problem.ways, trace.pools[vehicle]
    kind, name = ways.pools[pool].kind, f"vehicle {vehicle + 1}"
    origins, ends = [carry.origin for carry in carries], [carry.destination for carry in carries]
    own_paths = problem.timetable.lanes.drive_s if problem.timetable and problem.timetable.lanes else None
    loaded_s = (
        ways.drive_s(pool, True, origins, ends) if own_paths is None else own_paths[pool, [c.task for c in carries]]
    )
    # On a guide path the moves are checked instead.
    steady = not (kind.travel_variation or problem.plant.guide_path)
    handling_s = 0 if kind.handling_variation else kind.handling_s
    for carry, drive_s in zip(carries, loaded_s.tolist(), strict=True):
        if not ways.serves[pool, [carry.origin, carry.destination]].all():
            yield Violation("capability", f"{name} cannot serve load {carry.task + 1}")
        too_quick = carry.drop_s - carry.pick_s < handling_s + (drive_s if steady else 0) - SLACK_S
        if too_quick or carry.end_s - carry.drop_s < handling_s - SLACK_S:
            yield Violation("speed", f"{name} carries load {carry.task + 1} too quickly")
    empty_s = ways.drive_s(pool, False, ends[:-1], origins[1:]).tolist()
    for (before, carry), drive_s in zip(pairwise(carries), empty_s, strict=True):
        if carry.pick_s - before.end_s < (drive_s if steady else 0) - SLACK_S:
            yield Violation("overlap", f"{name} is at load {carry.task + 1} too soon after load {before.task + 1}")


def _driving(problem: FleetProblem, trace: Trace, vehicle: int, route: Sequence[Move]) -> Iterator[Violation]:
    pool = problem.ways.pools[trace.pools[vehicle]]
    node, free_s = trace.starts[vehicle], -math.inf
    for edge, loaded, depart_s, arrive_s in route:
        where = f'vehicle {vehicle + 1} on edge "{edge.id}" at {depart_s:g} s'
        speed = min(pool.kind.speed_m_per_s * (pool.kind.loaded_pace if loaded else 1), edge.speed_limit_m_per_s)
        least_s = 0 if pool.kind.travel_variation else edge.length_m / speed
        if edge.origin != node or depart_s < free_s:
            yield Violation("jump", f"{where} has not come to its start")
        if not edge.admits(pool.kind.id, pool.segment, loaded):
            yield Violation("closed", f"{where} may not use it")
        if arrive_s - depart_s < max(0, least_s - SLACK_S):
            yield Violation("speed", f"{where} is too fast")
        node, free_s = edge.destination, arrive_s


def _handling(
    problem: FleetProblem, path: GuidePath, start: int, route: Sequence[Move], carries: Sequence[Carry]
) -> Iterator[Violation]:
    """The vehicle stands at a node of the place while it picks up and puts down, and is loaded in between."""
    stations, arrivals = len(problem.plant.stations), [move[3] for move in route]
    for carry in carries:
        first, last = (bisect_right(arrivals, time_s + 1e-4) for time_s in (carry.pick_s, carry.drop_s))
        for place, made, until_s in ((carry.origin, first, carry.pick_s), (carry.destination, last, carry.end_s)):
            node = route[made - 1][0].destination if made else start
            there = place in path.nodes[node].stations if place < stations else node == path.transfers[place - stations]
            if not there or (made < len(route) and route[made][2] < until_s - SLACK_S):
                yield Violation("absent", f"load {carry.task + 1} is handled where its vehicle does not stand")
        if not all(move[1] for move in route[first:last]):
            yield Violation("load", f"load {carry.task + 1} rides on a vehicle that drives as if empty")
