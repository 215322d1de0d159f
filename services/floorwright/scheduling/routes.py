"""The choice among alternative routes. A plant is always built for one choice, so this is a decision outside it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from floorwright.model.errors import InvalidInput
from floorwright.model.routes import MAIN
from floorwright.model.schedule import Schedule
from floorwright.scheduling.front import Front
from floorwright.scheduling.infeasible import impossible_steps
from floorwright.scheduling.problem import RouteChoice, SchedulingProblem, read_problem
from floorwright.v1 import production_pb2, scheduling_pb2


@dataclass(frozen=True)
class Routed:
    """What an algorithm yields for a problem with the feature "routes": a solution of `on_routes(problem, routes)`."""

    routes: Mapping[str, str]
    solution: Schedule | Front


def read_with_choice(message: scheduling_pb2.ScheduleProblem) -> SchedulingProblem:
    """Its features are those of every route."""
    problem = read_problem(message)
    if not (options := _options(message, problem)):
        return problem
    choice = RouteChoice(options, message.SerializeToString())
    features = {"routes", *["wip-cap"] * bool(problem.plant.max_work_in_progress)}
    usable: dict[str, list[str]] = {order: [] for order in options}
    for routes, variant in variants(replace(problem, choice=choice)):
        work = variant.plant.work
        barred = {work.load_orders[work.step_load[step]] for step, _ in impossible_steps(variant)}
        features |= variant.features
        for order, route in routes.items():
            if order not in barred and route not in usable[order]:
                usable[order].append(route)
    choice = replace(choice, options={order: own or options[order][:1] for order, own in usable.items()})
    return replace(problem, features=frozenset(features), choice=choice)


def on_routes(problem: SchedulingProblem, routes: Mapping[str, str]) -> SchedulingProblem:
    """The problem that is left once these orders' routes are chosen. Every other order keeps the route it has."""
    options = problem.choice.options if problem.choice else {}
    for order, route in routes.items():
        if order not in options and route != problem.routes.get(order, MAIN):
            why = "the plant has no such order, or it has no choice of route, or it has begun"
            raise InvalidInput.at(f'routes["{order}"]', f'order "{order}" cannot take route "{route}": {why}')
    if not problem.choice:
        return problem
    chosen = {order: route for order, route in {**problem.routes, **routes}.items() if route != MAIN}
    routed = read_problem(scheduling_pb2.ScheduleProblem.FromString(problem.choice.message), chosen)
    return replace(routed, rerouted_steps=max(0, int(problem.previous.placed.sum() - routed.previous.placed.sum())))


def variants(problem: SchedulingProblem) -> list[tuple[dict[str, str], SchedulingProblem]]:
    """Every order on its first route, then on its second, and so on; one that has no more stays on its last."""
    options = problem.choice.options if problem.choice else {}
    places = range(max(map(len, options.values()), default=1))
    choices = ({order: own[min(place, len(own) - 1)] for order, own in options.items()} for place in places)
    return [(routes, on_routes(problem, routes)) for routes in choices]


def _options(message: scheduling_pb2.ScheduleProblem, problem: SchedulingProblem) -> dict[str, list[str]]:
    products = {product.id: product for product in message.plant.products if product.alternative_routes}
    if not products:
        return {}
    work, progress = problem.plant.work, problem.progress
    bound = progress.started.placed | progress.carried.placed | progress.pinned.placed
    begun = {work.load_orders[load] for load in np.unique(work.step_load[bound]).tolist()}
    options = {
        order.id: _routes_for(order, products[order.product])
        for order in message.plant.orders
        if order.product in products and not (order.route or order.progress or order.id in begun)
    }
    return {order: own for order, own in options.items() if len(own) > 1}


def _routes_for(order: production_pb2.Order, product: production_pb2.Product) -> list[str]:
    """Those that have every step for which the order names material."""
    ways = {MAIN: product.route} | {way.id: way.route for way in product.alternative_routes}
    named = {material.step for material in order.materials}
    return [name for name, steps in ways.items() if named <= {step.id or str(n) for n, step in enumerate(steps, 1)}]
