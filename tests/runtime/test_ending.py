"""When a search ends, and which of its equally good solutions is kept."""

from contextlib import closing

import pytest

from floorwright.runtime.solving.call import Call
from floorwright.runtime.solving.service import PlannerService
from floorwright.scheduling.planner import PLANNER, SchedulingPlanner
from floorwright.v1 import scheduling_pb2
from tests.runtime.rig import SitePool, gated, install, open_gate, small_plant, told

TIDY = """
import time
from floorwright.sdk import Algorithm, hookimpl
from floorwright.sdk.scheduling import Schedule

def solve(problem, budget, parameters):
    assert budget.lower_bound == 8
    for pause_s, order in (0, [0, 1, 2]), (0.2, [1, 0, 2]), (0, [2, 1, 0]):
        time.sleep(pause_s)
        schedule = Schedule.empty(6)
        schedule.station[:], schedule.start_s[:] = [0, 1] * 3, [7200 * (n + at) for n in order for at in (0, 1)]
        schedule.end_s[:] = schedule.start_s + 7200
        if not budget.expired():
            yield schedule
    while not budget.expired():
        time.sleep(0.01)

@hookimpl
def floorwright_algorithms():
    return [Algorithm(name="tidy", planner="scheduling", description="", solve=solve)]
"""


def test_an_algorithm_at_the_bound_may_tidy_its_plan_for_a_while_and_its_last_offer_is_kept(tmp_path):
    install(tmp_path, "tidy", TIDY)
    options = {"algorithm": "tidy", "time_limit_s": 1000}
    request = scheduling_pb2.StreamScheduleRequest(problem={"plant": small_plant()}, options=options)
    with closing(SitePool(tmp_path)) as pool:
        first, last = (response.result for response in PlannerService(PLANNER, pool).stream(request, Call()))
    assert (first.schedule.steps[0].start_h, last.schedule.steps[0].start_h) == (0, 4)


@pytest.mark.parametrize(("handling_s", "given_s"), [(0.1, 1000), (101, 900), (5000, 500)])
def test_a_search_ends_sooner_by_what_a_large_problem_takes_to_read_and_write(warm_pool, tmp_path, handling_s, given_s):
    class Slow(SchedulingPlanner):
        def handling_s(self, problem):
            return handling_s

    options = gated(tmp_path) | {"parameters": {"note": str(tmp_path)}}
    open_gate(tmp_path)
    request = scheduling_pb2.SolveScheduleRequest(problem={"plant": small_plant()}, options=options)
    PlannerService(Slow(), warm_pool).solve(request, Call())
    assert told(tmp_path)[0]["time_limit_s"] == pytest.approx(given_s, abs=5)
