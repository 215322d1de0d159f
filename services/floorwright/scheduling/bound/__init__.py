"""A lower bound on the objective of a schedule."""

import itertools
import math
from collections import defaultdict
from dataclasses import replace

import numpy as np

from floorwright.model.errors import Infeasible
from floorwright.model.graph import SEQUENCE
from floorwright.model.station_clock import station_clocks
from floorwright.model.units import HOUR, NEVER, hours
from floorwright.scheduling.bound.alone import alone_in_plant
from floorwright.scheduling.bound.makespan import pool_bounds, station_bounds
from floorwright.scheduling.bound.queueing import queueing_cost, queues
from floorwright.scheduling.bound.resources import resources
from floorwright.scheduling.bound.rounds import round_bounds
from floorwright.scheduling.infeasible import impossible_steps, refuse_the_impossible
from floorwright.scheduling.problem import RouteChoice, SchedulingProblem
from floorwright.scheduling.routes import on_routes, variants

MAX_CHOICES, MAX_CHOICE_STEPS = 16, 5000
"""Up to so many choices of routes, with so many steps in all, are bounded one by one."""


def lower_bound(problem: SchedulingProblem) -> float | None:
    """No schedule has a lower objective. A front has no bound. Raises Infeasible with the cause, where it is plain."""
    if problem.choice:
        return _over_routes(problem, problem.choice)
    refuse_the_impossible(problem)
    plant, work, objective = problem.plant, problem.plant.work, problem.plant.objective
    clocks = station_clocks(plant.stations, problem.progress.outages)
    alone = alone_in_plant(problem, clocks)
    if objective.front:
        return None
    completion_s = alone.complete_s[work.last_step]
    needs_queues = objective.tardiness or objective.flow_time or problem.features & {"setups", "batches", "crews"}
    found = list(queues(list(resources(problem, clocks, alone)), work.loads)) if needs_queues else []
    makespan_s = int(completion_s.max())
    if objective.makespan:
        ends_s = (math.ceil(queue.end_s - 1e-3) + queue.least_tail_s for queue in found)
        makespan_s = max([makespan_s, *station_bounds(problem, clocks, alone), *pool_bounds(problem, alone), *ends_s])
        makespan_s = max([makespan_s, *round_bounds(problem, clocks, alone)])
    graph, started = work.graph, problem.progress.started.placed
    begun = started[graph.source] & ~started[graph.target] & (graph.longest_s < NEVER)
    overwait_s = (alone.start_s[graph.target] - alone.settled_s[graph.source] - graph.longest_s)[begun].clip(0).sum()
    return (
        objective.makespan * hours(makespan_s)
        + queueing_cost(problem, found, completion_s)
        + objective.overwait * hours(overwait_s)
        + objective.reassignment * problem.rerouted_steps
    )


def _over_routes(problem: SchedulingProblem, choice: RouteChoice) -> float | None:
    count = math.prod(map(len, choice.options.values()))
    if count > 1 and (count > MAX_CHOICES or count * problem.plant.work.steps > MAX_CHOICE_STEPS):
        return _order_by_order(problem, choice)
    bounds, causes = [], []
    for routes in itertools.product(*choice.options.values()):
        try:
            bounds.append(lower_bound(on_routes(problem, dict(zip(choice.options, routes, strict=True)))))
        except Infeasible as error:
            causes.append(str(error))
    if not bounds:
        raise Infeasible(f"{causes[0]} (and no other route helps)")
    return None if problem.plant.objective.front else min(bound or 0 for bound in bounds)


def _order_by_order(problem: SchedulingProblem, choice: RouteChoice) -> float | None:
    """Each order alone on its best route; and for the makespan, the least work that all the stations have to do."""
    plant, objective = problem.plant, problem.plant.objective
    clocks, shapes = station_clocks(plant.stations, problem.progress.outages), [own for _, own in variants(problem)]
    for step, cause in impossible_steps(shapes[0]):
        work = shapes[0].plant.work
        if len(choice.options.get(work.load_orders[work.step_load[step]], ())) < 2:
            raise Infeasible(cause)
    least: dict[str, list[float]] = defaultdict(lambda: [math.inf] * 3)
    for shape in map(_unlinked, shapes):
        work = shape.plant.work
        try:
            completion_s = alone_in_plant(shape, clocks).complete_s[work.last_step]
        except Infeasible:
            return None  # which may be so on these routes only
        late_s = np.maximum(completion_s - work.due_s, 0) * work.tardiness_per_h
        cost = (objective.tardiness * late_s + objective.flow_time * (completion_s - work.release_s)) * work.priority
        open_s = np.bincount(work.step_load, work.shortest_s * ~shape.progress.started.placed)
        own: dict[str, tuple[float, float, float]] = {}
        for order, *figures in zip(
            work.load_orders, cost.tolist(), open_s.tolist(), completion_s.tolist(), strict=True
        ):
            before = own.get(order, (0, 0, -math.inf))
            own[order] = before[0] + figures[0], before[1] + figures[1], max(before[2], figures[2])
        for order, found in own.items():
            least[order] = list(map(min, least[order], found))
    costs, works_s, ends_s = zip(*least.values(), strict=True)
    worked_off_s = problem.progress.now_s + sum(works_s) / sum(station.batch_capacity for station in plant.stations)
    return None if objective.front else (objective.makespan * max(*ends_s, worked_off_s) + sum(costs)) / HOUR


def _unlinked(problem: SchedulingProblem) -> SchedulingProblem:
    """With no order waiting for another, so that one order's route does not matter to the next."""
    work = problem.plant.work
    order = np.unique(work.load_orders, return_inverse=True)[1][work.step_load]
    kept = (work.links[:, 2] != SEQUENCE) | (order[work.links[:, 0]] == order[work.links[:, 1]])
    return replace(problem, plant=replace(problem.plant, work=replace(work, links=work.links[kept])))
