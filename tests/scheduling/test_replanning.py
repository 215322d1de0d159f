import numpy as np
import pytest

from floorwright.scheduling.planner import PLANNER
from floorwright.v1 import scheduling_pb2
from tests.scheduling.judging import Solved, planned
from tests.scheduling.plants import running


def broken_down(seed):
    """The station of the next step goes down for five hours, within the frozen horizon."""
    message, solved = planned(seed)
    later = running(message, solved.result.schedule, seed, pins=False)
    now_h = later.progress.now_h
    later.frozen_until_h = now_h + 8
    station = min(solved.result.schedule.steps, key=lambda step: (step.start_h < now_h, step.start_h)).station
    later.progress.outages.add(station=station, start_h=now_h, end_h=now_h + 5)
    return later


@pytest.mark.parametrize("seed", range(40))
def test_a_breakdown_thaws_enough_of_the_frozen_steps_to_leave_a_plan(seed):
    assert Solved("search", broken_down(seed), 2000).solution


@pytest.mark.parametrize("seed", range(20))
def test_an_undisturbed_plan_stays_frozen_up_to_the_horizon(seed):
    message, solved = planned(seed)
    later = running(message, solved.result.schedule, seed, pins=False)
    later.frozen_until_h = later.progress.now_h + 10
    progress, start_s = PLANNER.read_problem(later).progress, solved.solution.start_s
    assert np.array_equal(progress.pinned.placed, ~progress.started.placed & (start_s < later.frozen_until_h * 3600))


def test_a_price_on_change_moves_fewer_steps(pbu_yard):
    plan = Solved("dispatch", pbu_yard, rule="fcfs").result.schedule
    message = scheduling_pb2.ScheduleProblem(plant=pbu_yard, previous=plan, progress={"now_h": 100})
    message.progress.started.extend(step for step in plan.steps if step.start_h < 100)
    message.progress.outages.add(station="W-3", start_h=100, end_h=130)
    free = Solved("search", message, 300).terms
    message.plant.objective.change, message.plant.objective.reassignment = 0.1, 1
    priced = Solved("search", message, 300).terms
    assert priced["reassignments"] < 20 < free["reassignments"]
    assert priced["change_h"] < free["change_h"]


def test_steps_of_a_cancelled_order_in_the_previous_plan_are_passed_over():
    message, solved = planned(0)
    later = scheduling_pb2.ScheduleProblem(plant=message.plant, previous=solved.result.schedule, frozen_until_h=4)
    del later.plant.orders[0]
    assert Solved("search", later).solution
