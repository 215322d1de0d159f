import csv
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from floorwright.layout import samples
from floorwright.layout.planner import PLANNER
from floorwright.layout.yard.resize import with_workstations
from floorwright.model.plant import build_plant
from floorwright.sdk.layout import YardLayout, makespan_bounds_s
from floorwright.simulation import ByPriority, simulate
from floorwright.v1 import layout_pb2
from floorwright_plugins.layout.yard.dispatch import dispatch, routes_of
from tests.layout.yard.table3 import TABLE_3
from tests.layout.yard.yards import yards


def dispatched(problem, count, priority):
    start = np.empty_like(priority)
    return dispatch(routes_of(problem), count, problem.cap(count), priority, start), start


@given(yards(), st.data())
def test_compiled_simulation_agrees_with_simpy_and_respects_the_bound(message, data):
    problem = PLANNER.read_problem(message)
    count = data.draw(st.integers(1, problem.slots - 1))
    priority = np.random.default_rng(data.draw(st.integers(0, 99))).integers(-5, 5, problem.plant.work.steps)
    makespan, start = dispatched(problem, count, priority)
    plant = build_plant(with_workstations(message.plant, count))
    schedule = simulate(plant, ByPriority(plant, priority.tolist()))
    assert start.tolist() == schedule.start_s.tolist()
    assert makespan == schedule.makespan_s(plant) >= makespan_bounds_s(problem, [count])[0]
    assert not PLANNER.check(problem, [YardLayout(count, start)]).violations


def test_command_matches_or_beats_every_row_of_the_paper(command, tmp_path):
    command("example", "pbu-yard", ".")
    command("layout", "plant.yaml", "--max-evaluations", 8000, "--workers", 1, "--csv", "front.csv")
    rows = {int(row["workstations"]): row for row in csv.DictReader((tmp_path / "front.csv").open())}
    for count, paper_h in TABLE_3.items():
        makespan = float(rows[count]["makespan_h"])
        assert -(-13001 // count) + 3 <= makespan <= paper_h
        assert float(rows[count]["utilization"]) == pytest.approx(13001 / (count * makespan))
        assert int(rows[count]["storage_slots"]) == 366 - count
    assert (rows[1]["dominated"], rows[183]["dominated"]) == ("0", "1")


def test_check_rejects_a_schedule_that_needs_more_than_the_layout_has():
    problem = PLANNER.read_problem(samples.yard())
    _, start = dispatched(problem, 4, np.zeros(problem.plant.work.steps, np.int64))

    def rules(problem, *layouts):
        return {violation.rule for violation in PLANNER.check(problem, layouts).violations}

    assert rules(problem, YardLayout(4, start)) == set()
    assert rules(problem, YardLayout(3, start)) == {"overlap"}
    assert rules(replace(problem, slots=6), YardLayout(4, start)) == {"wip-cap"}
    assert rules(problem, YardLayout(4, start - 1)) == {"route"}
    assert rules(problem, YardLayout(12, start)) == {"slots"}
    assert rules(problem, YardLayout(4, start), YardLayout(4, start)) == {"duplicate"}
    assert rules(problem) == {"missing"}


def test_a_users_own_size_is_simulated(client, pbu_yard):
    front = layout_pb2.LayoutFront(layouts=[{"workstations": 13}])
    (layout,) = client.layout.evaluate(pbu_yard, front).front.layouts
    assert 1004 <= layout.terms["makespan_h"] <= 1012


def test_only_the_named_sizes_are_tried(client, pbu_yard):
    problem = layout_pb2.LayoutProblem(plant=pbu_yard, workstations=[30, 13])
    result = client.layout.solve(problem, max_evaluations=50)
    assert [layout.workstations for layout in result.front.layouts] == [13, 30]
