"""A running plant that is in a deadlock already."""

import numpy as np

from floorwright.model.errors import Infeasible
from floorwright.model.graph import NO_STEP
from floorwright.model.units import NEVER
from floorwright.scheduling.problem import SchedulingProblem


def require_a_way_on(problem: SchedulingProblem) -> None:
    """Finds loads in a running plant that each wait for a tool or station which another of them holds."""
    plant, work, progress = problem.plant, problem.plant.work, problem.progress
    placed, left_s = progress.started.placed, progress.left_s(plant)
    upcoming = np.flatnonzero((work.graph.previous != NO_STEP) & placed[work.graph.previous] & ~placed)
    stuck = {work.step_load.item(step): step for step in upcoming.tolist()}
    holds = work.tool_holds[placed[work.tool_holds[:, 1]] & ~placed[work.tool_holds[:, 2]]]
    holders = [set(work.step_load[holds[holds[:, 0] == tool, 1]].tolist()) for tool in range(len(plant.tools))]
    blockers: dict[int, int] = {}
    buffered: list[set[int]] = [set() for _ in plant.buffers]
    for load, step in stuck.items():
        before = work.graph.previous[step]
        station = progress.started.station.item(before)
        if left_s[before] == NEVER:
            blockers[station] = load
        elif left_s[before] >= 0 and not progress.carried.placed[step]:
            buffered[plant.stations[station].buffer].add(load)

    def is_blocked(station: int, load: int) -> bool:
        buffer = plant.stations[station].buffer
        held = blockers.get(station, load) != load and blockers[station] in stuck
        return held and len(buffered[buffer] & stuck.keys()) >= plant.buffers[buffer].count

    def obstacle(load: int) -> str:
        kind = work.route_step(stuck[load])
        for tool, _ in kind.tools:
            if len(holders[tool] & stuck.keys()) >= plant.tools[tool].count:
                return f'tool "{plant.tools[tool].id}"'
        # With vehicles, one load can be on the road while another takes its place.
        if not plant.travel and all(is_blocked(station, load) for station in kind.durations_s):
            return "station " + " or ".join(f'"{plant.stations[station].id}"' for station in kind.durations_s)
        return ""

    while free := [load for load in stuck if not obstacle(load)]:
        for load in free:
            del stuck[load]
    if stuck:
        waits = "; ".join(f'load "{work.load_ids[load]}" waits for {obstacle(load)}' for load in list(stuck)[:6])
        raise Infeasible(f"the plant is in a deadlock: {waits}; take one of them out")
