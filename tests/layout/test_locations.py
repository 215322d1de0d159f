import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from floorwright import InvalidInput
from floorwright.layout import samples
from floorwright.layout.planner import PLANNER
from floorwright.model.errors import Infeasible
from floorwright.sdk.layout import Assignment
from floorwright.v1 import plant_pb2
from floorwright_plugins.layout.chance import dice_from
from floorwright_plugins.layout.locations import tabu
from floorwright_plugins.layout.locations.memetic import costs_of
from floorwright_plugins.layout.locations.rules import rules_of
from tests.layout.plants import objective, problem_of, random_shop, solved


def one_way_streets(count, locations, seed):
    """Flows and distances that both differ by direction, and placement costs."""
    plant, rng = random_shop("locations", count, seed, hall=(99, 99)), np.random.default_rng(seed)
    for number in range(locations):
        plant.floor.locations.add(x_m=10 + 10 * (number % 3), y_m=10 + 10 * (number // 3))
    for origin, destination in itertools.permutations(range(1, locations + 1), 2):
        plant.floor.distances.add(origin=str(origin), destination=str(destination), length_m=rng.integers(1, 30))
    for station, location in zip(plant.stations, plant.floor.locations, strict=False):
        station.x_m, station.y_m = location.x_m, location.y_m
        plant.floor.placement_costs.add(station=station.id, location=str(rng.integers(locations) + 1), cost=40)
    return plant


def enumerated(problem):
    locations = itertools.permutations(range(problem.locations), problem.stations)
    verdicts = (PLANNER.check(problem, [Assignment(np.array(location))]) for location in locations)
    return min(verdict.objective for verdict in verdicts if not verdict.violations)


@given(st.integers(2, 7), st.integers(0, 2), st.integers(0, 9999))
def test_every_swaps_kept_cost_equals_a_full_recomputation(count, spare, seed):
    problem, rng = problem_of(one_way_streets(count, count + spare, seed)), np.random.default_rng(seed)
    costs = costs_of(problem, rules_of(problem))
    walk = tabu.begin(costs, rng.permutation(count + spare))
    tabu.advance(costs, walk, 25, 9.0, dice_from(rng))
    cost = objective(problem, [Assignment(walk.location[:count])])
    assert walk.totals[0] == pytest.approx(cost)
    for pair in itertools.combinations(range(count + spare), 2):
        swapped = walk.location.copy()
        swapped[list(pair)] = swapped[list(pair[::-1])]
        assert cost + walk.delta[pair] == pytest.approx(objective(problem, [Assignment(swapped[:count])]))


@pytest.mark.parametrize("max_moves", [None, 0, 2, 3])
def test_the_engine_finds_the_optimum_within_a_limit_on_moves(max_moves):
    problem = problem_of(one_way_streets(5, 6, 3), max_moves=max_moves)
    best = enumerated(problem)
    assert objective(problem, solved("locations-tabu", problem, 3000)) == pytest.approx(best)
    assert PLANNER.lower_bound(problem) <= best


def test_the_engine_finds_the_optimum_under_every_rule():
    message = samples.with_rules(samples.shop("locations"))
    del message.plant.floor.locations[6:]
    message.plant.floor.locations[0].width_m = 2
    problem = PLANNER.read_problem(message)
    assert objective(problem, solved("locations-tabu", problem, 3000)) == pytest.approx(enumerated(problem))


def test_a_bare_from_to_table_is_laid_out_on_a_grid(client):
    plant = plant_pb2.Plant(stations=[{"id": name} for name in "abcd"])
    for origin, destination in ("ad", "db", "bc", "ca"):
        plant.flows.add(origin=origin, destination=destination, loads_per_h=2)
    assert client.layout.solve(plant, max_evaluations=100).summary.objective == 8


def test_flows_come_from_routes_and_orders_shared_among_alike_stations():
    plant = samples.shop("locations").plant
    plant.floor.period_h = 2
    plant.stations.add(id="saw-2", capabilities=["saw"])
    loads = problem_of(plant).loads_per_h
    saw, mill, lathe, _, paint, second_saw = range(6)
    assert (loads[saw, lathe], loads[mill, second_saw], loads[lathe, paint], loads[paint, saw]) == (0.25, 0.5, 1.5, 0)


def test_too_few_or_too_small_locations_are_told_by_how_much():
    plant = samples.shop("locations").plant
    for location in plant.floor.locations:
        location.length_m = 3.25
    with pytest.raises(Infeasible, match=r'station "mill" can stand in no location; .* by 0\.75 m'):
        PLANNER.lower_bound(problem_of(plant))
    plant = samples.shop("locations").plant
    del plant.floor.locations[3:]
    with pytest.raises(Infeasible, match="2 too few"):
        PLANNER.lower_bound(problem_of(plant))


def test_locations_in_which_stations_could_clash_are_refused():
    plant = samples.shop("locations").plant
    plant.floor.locations[1].x_m = 8
    with pytest.raises(InvalidInput, match=r'locations\[1\]: it is 1 m too close to location "1"'):
        problem_of(plant)
