"""The choice among alternative routes."""

import itertools

import pytest

from floorwright.model.chosen_routes import with_routes
from floorwright.model.plant import build_plant
from floorwright.scheduling.planner import PLANNER
from floorwright.sdk import Infeasible
from tests.scheduling.judging import Solved, posed
from tests.scheduling.plants import real
from tests.scheduling.test_check import at, entry

PLANT = """
stations: [{id: laser, capabilities: [cut]}, {id: punch, capabilities: [punch]}, {id: bench, capabilities: [deburr]}]
products:
  - id: plate
    route: [{id: cut, duration_h: 2}]
    alternative_routes: [{id: punched, route: [{id: punch, duration_h: 3}, {id: deburr, duration_h: 1}]}]
"""


def shop(orders, **fields):
    message = posed(PLANT, **fields)
    for number in range(orders):
        message.plant.orders.add(id=f"o{number}", product="plate")
    return message


@pytest.mark.parametrize("name", ["dispatch", "search", "cp-sat"])
@pytest.mark.parametrize(("orders", "makespan_h", "punched"), [(1, 2, 0), (3, 4, 1), (13, 16, 5)])
def test_orders_are_shared_among_the_routes(name, orders, makespan_h, punched):
    solved = Solved(name, shop(orders), 3000, goal=makespan_h)
    assert solved.bounds[0] <= solved.objective == makespan_h
    assert list(solved.result.schedule.routes.values()) == ["punched"] * punched


def test_a_result_names_its_routes_and_passes_the_check_when_it_comes_back():
    message = shop(3)
    schedule, problem = Solved("dispatch", message).result.schedule, PLANNER.read_problem(message)
    assert PLANNER.check(problem, PLANNER.read_solution(problem, schedule)).objective == 4
    assert build_plant(with_routes(message.plant, schedule.routes)).work.steps == len(schedule.steps) == 4
    assert not any(order.route for order in message.plant.orders)


@pytest.mark.parametrize("seed", range(4))
def test_cp_sat_proves_the_best_of_all_choices(seed):
    message = real(seed, loads=2, stations=3, longest_route=2, parts=["tools", "batches"], terms=["flow_time"])
    for product in message.plant.products:
        product.alternative_routes.add(id="other").route.add().alternatives.add(station="s2", duration_h=2 + seed % 2)
    optima = []
    for routes in itertools.product(["main", "other"], repeat=2):
        fixed = with_routes(message.plant, dict(zip(["o0", "o1"], routes, strict=True)))
        optima.append(Solved("cp-sat", fixed, 5000).objective)
    solved = Solved("cp-sat", message, 20_000)
    assert solved.objective == pytest.approx(min(optima)) == max(solved.bounds)


def test_an_order_that_has_begun_is_pinned_or_names_its_route_keeps_it():
    progress = {
        "started": [entry("o0 punch", station="punch", **at(0, 3))],
        "pinned": [entry("o1 cut", station="laser", start_h=9)],
    }
    message = shop(4, progress=progress, previous={"routes": {"o0": "punched", "gone": "punched"}})
    message.plant.orders[2].route = "punched"
    solved = Solved("dispatch", message)
    assert list(solved.problem.choice.options) == ["o3"]
    assert solved.result.schedule.routes["o0"] == "punched"


def test_a_change_of_route_costs_reassignments():
    previous = {"steps": [entry(f"o{n} cut", station="laser", **at(2 * n, 2 * n + 2)) for n in range(3)]}
    for weight, rerouted in (0.5, 1), (5, 0):
        message = shop(3, previous=previous)
        message.plant.objective.makespan, message.plant.objective.reassignment = 1, weight
        assert Solved("dispatch", message).terms["reassignments"] == rerouted


@pytest.mark.parametrize("orders", [2, 9])
def test_a_route_that_cannot_be_taken_is_passed_over_and_only_all_of_them_are_infeasible(orders):
    message = shop(orders, progress={"outages": [{"station": "laser", "start_h": 0}]})
    assert Solved("dispatch", message).objective == 3 * orders + 1
    message.progress.outages.add(station="bench", start_h=0)
    with pytest.raises(Infeasible, match=r"is down with no end: laser \(and no other route helps"):
        PLANNER.lower_bound(PLANNER.read_problem(message))


def test_a_front_is_found_on_the_chosen_routes():
    message = shop(3)
    message.plant.objective.front.extend(["makespan", "flow_time"])
    assert all(point.schedule.routes for point in Solved("search", message, 2000).result.front)
