import math
import re

import pytest

from floorwright import InvalidInput
from floorwright.fleet.check import check
from floorwright.sdk.testing import check_algorithm
from floorwright_plugins.fleet import floorwright_algorithms
from floorwright_plugins.fleet.matching import fewest_rounds
from tests.fleet import plants


@pytest.mark.parametrize("algorithm", floorwright_algorithms(), ids=lambda algorithm: algorithm.name)
def test_passes_the_plugin_kit(algorithm):
    assert check_algorithm(algorithm, max_evaluations=48)


def test_pbu_yard_gets_the_papers_block_and_fleet(client, pbu_yard):
    sizing = client.fleet.solve(pbu_yard, algorithm="worst-case").sizing
    assert sizing.vehicles == 2
    assert "shuffling 18 slots" in sizing.explanation


def test_slower_vehicles_and_shorter_steps_need_more(client, pbu_yard):
    pbu_yard.vehicles[0].speed_m_per_s = pbu_yard.vehicles[0].sideways_speed_m_per_s = 0.25
    slow = client.fleet.solve(pbu_yard, algorithm="worst-case").sizing.vehicles
    pbu_yard.products[0].route[0].duration_h = 1
    assert 2 < slow < client.fleet.solve(pbu_yard, algorithm="worst-case").sizing.vehicles


def triangle():
    """A one-way loop of 120 m, with stations at 0, 30 and 90 m. Loaded trips take 30 and 60 s, handling 20 s."""
    plant = plants.loop(12, 4)
    plant.flows.add(origin="n0", destination="n3", loads_per_h=60)
    plant.flows.add(origin="n3", destination="n9", loads_per_h=30)
    return plant


def workload(sizing):
    return float(re.search(r"workload is ([\d.]+)", sizing.explanation)[1])


LOADED_S, HANDLING_S = 60 * 30 + 30 * 60, 90 * 20


@pytest.mark.parametrize(
    ("method", "work_s"),
    [
        (1, (2 * LOADED_S + HANDLING_S) / 0.8),
        (2, LOADED_S * 1.2 / 0.8 + HANDLING_S),
        (3, (LOADED_S + 60 * LOADED_S / 90 + HANDLING_S) / 0.8),
        (4, (LOADED_S + 60 * (2 / 3 * 90) + 30 * (2 / 3 * 30 + 1 / 3 * 60) + HANDLING_S) / 0.8),
    ],
)
def test_egbelus_formulas_match_a_calculation_by_hand(client, method, work_s):
    sizing = client.fleet.solve(triangle(), algorithm="egbelu", parameters={"method": method, "efficiency": 0.8}).sizing
    assert workload(sizing) == pytest.approx(work_s / 3600, abs=0.006)
    assert (sizing.vehicles, len(sizing.curve)) == (math.ceil(work_s / 3600), 0)


def test_maxwell_muckstadt_adds_the_least_empty_travel(client):
    sizing = client.fleet.solve(triangle(), algorithm="maxwell-muckstadt").sizing
    assert workload(sizing) == pytest.approx((LOADED_S + HANDLING_S + 30 * 90 + 30 * 30) / 3600, abs=0.006)


def test_formulas_count_the_return_to_the_depot_and_the_time_on_the_charger(client):
    plant = triangle()
    plant.guide_path.control, plant.guide_path.depot = "TRAFFIC_CONTROL_GCT", "n0"
    plant.guide_path.nodes[0].charger = True
    plant.vehicles[0].battery.runtime_h, plant.vehicles[0].battery.charge_h = 4, 1
    sizing = client.fleet.solve(plant, algorithm="maxwell-muckstadt").sizing
    assert workload(sizing) == pytest.approx(90 * (120 + 20) * 1.25 / 3600, abs=0.006)


def test_a_formula_refuses_what_it_would_ignore(client):
    plant = triangle()
    plant.vehicles.add(id="other")
    with pytest.raises(InvalidInput, match="does not support several-types; use simulation"):
        client.fleet.solve(plant, algorithm="egbelu")


@pytest.mark.parametrize("seed", range(12))
def test_matching_equals_the_fewest_rounds_found_by_enumeration(seed):
    problem = plants.problem_of(**plants.scheduled(8, seed))
    tasks = problem.timetable
    between_s = problem.ways.between_s(0, tasks.destination[:, None], tasks.origin)
    follows = (tasks.planned_s + problem.carry_s)[:, None] + between_s <= tasks.planned_s

    def fewest(task, lasts):
        if task == len(tasks):
            return len(lasts)
        choices = [lasts - {last} for last in lasts if follows[last, task]] + [lasts]
        return min(fewest(task + 1, others | {task}) for others in choices)

    sizing = fewest_rounds(problem)
    assert sizing.vehicles == fewest(0, frozenset())
    assert not check(problem, sizing).violations
