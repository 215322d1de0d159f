from dataclasses import replace

import numpy as np
from hypothesis import assume, given
from hypothesis import strategies as st

from floorwright.layout import samples
from floorwright.layout.apply import apply_layout
from floorwright.layout.planner import PLANNER
from floorwright.layout.yard.question import simulate_with_travel
from floorwright.model.plant import build_plant
from floorwright.sdk.layout import makespan_bounds_s
from floorwright.v1 import layout_pb2
from floorwright_plugins.layout.yard import travel
from floorwright_plugins.layout.yard.dispatch import routes_of
from tests.layout.plants import problem_of, solved
from tests.layout.yard.yards import yards


def run(problem, slots, priority=None):
    priority = np.zeros(problem.plant.work.steps, np.int64) if priority is None else priority
    return travel.run(problem, routes_of(problem), travel.ground_of(problem.grounds), np.array(slots), priority)


def rules(problem, layout):
    return {violation.rule for violation in PLANNER.check(problem, [layout]).violations}


@given(yards(), st.integers(0, 999))
def test_compiled_simulation_agrees_with_simpy_and_passes_the_check(message, seed):
    problem, rng = problem_of(message.plant, travel=True), np.random.default_rng(seed)
    count = int(rng.integers(1, problem.slots // 2 + 1))
    slots = travel.choose_slots(travel.ground_of(problem.grounds), rng.permutation(problem.slots), count)
    assume(len(slots) == count)
    priority = rng.integers(-5, 5, problem.plant.work.steps)
    makespan, layout = run(problem, slots, priority)
    reference = simulate_with_travel(problem, problem.grounds, slots, priority.tolist())
    for field in ("start_s", "step_slot", "rest_slot"):
        assert getattr(layout, field).tolist() == getattr(reference, field).tolist()
    assert PLANNER.check(problem, [layout]).terms["shortest_makespan_h"] == makespan / 3600
    assert makespan > makespan_bounds_s(problem, [count])[0]


def test_the_place_of_a_workstation_counts():
    problem = problem_of(samples.yard().plant, travel=True, workstations=[1])
    makespans = [run(problem, [slot])[0] for slot in range(problem.slots)]
    (best,) = solved("yard-siting", problem, 500)
    assert PLANNER.check(problem, [best]).terms["shortest_makespan_h"] * 3600 <= min(makespans) + 1e-6 < max(makespans)


def test_check_rejects_each_kind_of_broken_layout():
    problem = problem_of(samples.yard().plant, travel=True)
    _, layout = run(problem, [0, 2])
    assert rules(problem, layout) == set()
    assert "route" in rules(problem, replace(layout, start_s=layout.start_s - 1))
    assert "overlap" in rules(problem, replace(layout, step_slot=0 * layout.step_slot))
    assert "linger" in rules(problem, replace(layout, rest_slot=0 * layout.rest_slot - 1))
    assert rules(problem, replace(layout, rest_slot=layout.step_slot)) == {"slots"}
    assert rules(problem, run(problem, [0, 1, 2, 3])[1]) == {"access"}


def test_the_chosen_slots_are_written_back_and_can_be_evaluated():
    plant = samples.yard().plant
    problem = problem_of(plant, travel=True, workstations=[3])
    (found,) = solved("yard-siting", problem, 100)
    (message,) = PLANNER.write_result(problem, [found]).front.layouts
    stated = build_plant(apply_layout(plant, message)).storage.stated
    assert [4 * row + column for _, (_, row, column) in stated] == found.slots.tolist()
    (again,) = PLANNER.read_solution(problem, layout_pb2.LayoutFront(layouts=[message]))
    assert again.slots.tolist() == found.slots.tolist()
    assert rules(problem, again) == set()
