import pytest

from floorwright.sdk.testing import check_algorithm
from floorwright_plugins.scheduling import RULES
from tests.benchmarks.generated_plants import generated
from tests.scheduling.judging import ALGORITHMS, Solved, posed
from tests.scheduling.plants import mixed

ONE_STATION = """
stations: [{id: m, capabilities: [a]}]
products:
  - {id: hold, route: [{id: a, duration_h: 4}]}
  - {id: short, route: [{id: a, duration_h: 1}]}
  - {id: medium, route: [{id: a, duration_h: 2}]}
  - {id: long, route: [{id: a, duration_h: 9}]}
  - {id: curing, route: [{id: a, duration_h: 3, settle_h: 30}]}
orders:
  - {id: hold, product: hold}
  - {id: fcfs, product: medium, release_h: 1, due_h: 90}
  - {id: spt, product: short, release_h: 2, due_h: 90}
  - {id: edd, product: medium, release_h: 2, due_h: 8}
  - {id: cr, product: long, release_h: 2, due_h: 9}
  - {id: mwkr, product: curing, release_h: 2, due_h: 90}
  - {id: atc, product: medium, release_h: 2, due_h: 10, tardiness_per_h: 50}
"""


@pytest.mark.parametrize("rule", ["best", *RULES])
def test_every_rule_passes_the_test_kit(rule):
    assert check_algorithm(ALGORITHMS["dispatch"], parameters={"rule": rule}) > 15


@pytest.mark.parametrize("rule", RULES)
def test_each_rule_picks_its_own_kind_of_step(rule):
    steps = Solved("dispatch", posed(ONE_STATION), rule=rule).result.schedule.steps
    assert [step.load for step in steps if step.start_h == 4] == [rule]


def test_priority_breaks_a_tie():
    problem = posed(ONE_STATION)
    problem.plant.orders.add(id="urgent", product="short", release_h=3, priority=2)
    steps = Solved("dispatch", problem, rule="spt").result.schedule.steps
    assert [step.load for step in steps if step.start_h == 4] == ["urgent"]


@pytest.mark.parametrize("seed", range(12))
def test_no_rule_runs_into_deadlock(seed):
    crowded = mixed(seed, loads=40, stations=5, longest_route=6, parts=["buffers", "tools"])
    assert all(Solved("dispatch", crowded, rule=rule).solution for rule in RULES)


def test_the_yard_is_planned_and_proved_optimal_with_no_search(client, pbu_yard):
    summary = client.scheduling.solve(pbu_yard, algorithm="dispatch").summary
    assert summary.objective == summary.lower_bound == 1004


def test_queues_longer_than_a_rule_looks_are_all_worked_off():
    plant = generated(1, steps=12_000)
    for order in plant.orders:
        order.release_h = 0
    assert Solved("dispatch", plant, rule="atc").solution.placed.all()
