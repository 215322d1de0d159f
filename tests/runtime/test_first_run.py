"""A first run, whose engine is not in the kernel cache. The engine here is a stand-in that compiles when told to."""

import json
import subprocess
import sys

import pytest

from floorwright.files import write_plant
from floorwright.runtime.solving.call import Call
from floorwright.runtime.solving.service import PlannerService
from floorwright.scheduling.plain import plain_plans
from floorwright.scheduling.planner import PLANNER
from floorwright.sdk import Budget
from floorwright.v1 import scheduling_pb2
from tests.runtime.rig import SitePool, gone, install, small_plant, wait_for
from tests.scheduling.plants import real

SLOW = """
import os, time
from pathlib import Path
from floorwright.sdk import Algorithm, hookimpl, kernel
from floorwright.sdk.scheduling import Schedule

HERE = Path(__file__).parent

def first(): return 1
def second(): return 2

def prepare():
    kernel(first)()
    (HERE / "pid.part").write_text(str(os.getpid()))
    (HERE / "pid.part").rename(HERE / "pid")
    patience = time.monotonic() + 60
    while not (HERE / "go").exists() and time.monotonic() < patience:
        time.sleep(0.02)
    kernel(second)()

def solve(problem, budget, parameters):
    schedule = Schedule.empty(6)
    schedule.station[:], schedule.start_s[:] = [0, 1] * 3, [0, 7200, 7200, 14400, 14400, 21600]
    schedule.end_s[:] = schedule.start_s + 7200
    yield schedule

@hookimpl
def floorwright_algorithms():
    return [Algorithm(name="slow", planner="scheduling", description="", solve=solve, prepare=prepare, rank=9999)]
"""


@pytest.fixture
def site(tmp_path, monkeypatch):
    install(tmp_path, "slow", SLOW)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "kernels"))
    yield tmp_path
    (tmp_path / "go").touch()


@pytest.mark.system
def test_a_first_run_gives_a_plain_plan_and_leaves_the_engine_compiled_for_the_next(site):
    def schedule():
        program = "import sys; sys.path.insert(0, '.'); import runpy; runpy.run_module('floorwright', None, '__main__')"
        command = [sys.executable, "-c", program, "schedule", "plant.yaml", "--json", "--time-limit", "0.5"]
        done = subprocess.run(command, capture_output=True, text=True, cwd=site, check=True)
        return json.loads(done.stdout)["summary"], done.stderr

    write_plant(small_plant(), site / "plant.yaml")
    summary, progress = schedule()
    assert (summary["algorithm"], summary["objective"]) == ("plain-rules", 8)
    assert '"slow" is still being compiled' in progress

    wait_for((site / "pid").exists)
    (site / "go").touch()
    wait_for(lambda: gone(int((site / "pid").read_text())))
    assert list(site.glob("kernels/floorwright/second-*.nbc"))
    summary, _ = schedule()
    assert (summary["algorithm"], summary["warnings"]) == ("slow", [])


@pytest.mark.system
def test_an_engine_that_is_compiled_within_a_long_time_limit_still_searches(site):
    request = scheduling_pb2.StreamScheduleRequest(
        problem={"plant": small_plant()}, options={"time_limit_s": 600, "plain_while_compiling": True}
    )
    pool = SitePool(site)
    try:
        summaries = []
        for response in PlannerService(PLANNER, pool).stream(request, Call()):
            summaries.append(response.result.summary)
            (site / "go").touch()
    finally:
        pool.close()
    assert summaries[0].algorithm == "plain-rules"
    assert not summaries[-1].warnings
    assert list(site.glob("kernels/floorwright/second-*.nbc"))


def test_there_is_a_plain_plan_for_every_feature():
    for message in (*PLANNER.samples(), *map(real, range(10))):
        problem = PLANNER.read_problem(message)
        assert not PLANNER.check(problem, next(plain_plans(problem, Budget(), {}))).violations
