import numpy as np
import pytest

from floorwright.model.plant import build_plant
from floorwright.scheduling.planner import PLANNER
from floorwright.simulation import ByPriority, FollowSchedule, simulate
from tests.scheduling.judging import Solved, planned
from tests.scheduling.plants import precast, running

SEEDS = range(40)


def situations(seed, pins):
    """The plant before it starts and part of the way through, with the plan that it follows."""
    message, solved = planned(seed)
    later = PLANNER.read_problem(running(message, solved.result.schedule, seed, pins))
    return [(solved.problem, solved.solution), (later, solved.solution)]


@pytest.mark.parametrize("seed", SEEDS)
def test_with_no_randomness_a_schedule_is_reproduced(seed):
    for problem, plan in situations(seed, pins=True):
        run = simulate(problem.plant, FollowSchedule(plan, problem.progress), problem.progress)
        assert np.array_equal(run.columns, plan.columns)


def test_the_schedules_of_the_bundled_plants_are_reproduced(pbu_yard):
    for message in (pbu_yard, precast("b")):
        plan = Solved("dispatch", message).solution
        assert np.array_equal(simulate(build_plant(message), FollowSchedule(plan)).columns, plan.columns)


@pytest.mark.parametrize("seed", SEEDS)
def test_any_priorities_give_a_schedule_that_keeps_every_rule(seed):
    for problem, plan in situations(seed, pins=False):
        priority = np.random.default_rng(seed).random(len(plan.station)).tolist()
        run = simulate(problem.plant, ByPriority(problem.plant, priority), problem.progress)
        assert not PLANNER.check(problem, run).violations


@pytest.mark.parametrize("seed", SEEDS)
def test_a_plan_that_is_followed_under_delays_shifts_and_never_jams(seed):
    for problem, plan in situations(seed, pins=False):
        pace = np.random.default_rng(seed).uniform(0.7, 1.8, len(plan.station))
        run = simulate(problem.plant, FollowSchedule(plan, problem.progress), problem.progress, pace)
        assert np.array_equal(run.station, plan.station)
        assert (run.start_s >= plan.start_s).all()
        broken = {violation.rule for violation in PLANNER.check(problem, run).violations}
        assert broken <= {"duration", "calendar", "maintenance", "outage", "arrival"}


def test_a_pinned_step_starts_on_time_whatever_its_priority(pbu_yard):
    message = PLANNER.request_type("Solve")(problem={"plant": pbu_yard}).problem
    message.progress.pinned.add(load="T03-88", step="P1", station="W-5", start_h=30)
    problem = PLANNER.read_problem(message)
    run = simulate(problem.plant, ByPriority(problem.plant, range(problem.plant.work.steps)), problem.progress)
    assert not PLANNER.check(problem, run).violations
