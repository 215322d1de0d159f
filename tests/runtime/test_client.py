import asyncio
import subprocess
import sys

import pytest

import floorwright
from floorwright.v1 import plant_pb2
from floorwright.v1.search_pb2 import STATUS_INFEASIBLE, STATUS_OPTIMAL
from tests.runtime.rig import SERIAL_H, small_plant


@pytest.fixture(params=["in-process", "server"])
def scheduling(request, client, remote):
    return client.scheduling if request.param == "in-process" else remote


def test_a_solution_that_meets_the_bound_is_optimal(scheduling):
    summary = scheduling.solve(small_plant(), algorithm="dispatch", seed=5).summary
    assert (summary.status, summary.objective, summary.gap) == (STATUS_OPTIMAL, 8, 0)
    assert (summary.algorithm, summary.seed, summary.final) == ("dispatch", 5, True)


def test_evaluating_a_broken_schedule_names_the_rules(scheduling):
    schedule = scheduling.solve(small_plant(), algorithm="dispatch").schedule
    schedule.steps[1].start_h, schedule.steps[1].end_h = 0, 2
    summary = scheduling.evaluate(small_plant(), schedule).summary
    assert summary.status == STATUS_INFEASIBLE
    assert "route" in {violation.rule for violation in summary.violations}


@pytest.mark.parametrize(
    ("options", "place", "cure"),
    [
        ({"algorithm": "dispach"}, "options.algorithm", 'did you mean "dispatch"?'),
        ({"time_limit_s": 0}, "options.time_limit_s", "above 0"),
        ({"time_limit_s": float("inf")}, "options.time_limit_s", "at most"),
        ({"seed": -1}, "options.seed", "out of range"),
        ({"algorithm": "dispatch", "parameters": {"rul": "spt"}}, 'options.parameters["rul"]', '"rule"'),
        ({"algorithm": "dispatch", "parameters": {"rule": "x"}}, 'options.parameters["rule"]', "choose from"),
    ],
)
def test_a_bad_option_is_named_with_its_cure(scheduling, options, place, cure):
    with pytest.raises(floorwright.InvalidInput) as caught:
        scheduling.solve(small_plant(), **options)
    (fault,) = caught.value.faults
    assert fault.place == place
    assert cure in fault.message


@pytest.mark.parametrize(("count", "cure"), [("0", "least is 1"), ("10", "most is 9"), ("1.5", "whole number")])
def test_a_parameter_is_held_to_its_type_and_range(remote, count, cure):
    with pytest.raises(floorwright.InvalidInput, match=cure):
        remote.solve(small_plant(), algorithm="patient", parameters={"count": count})


def test_an_algorithm_is_never_given_a_feature_that_it_would_ignore(remote):
    plant = small_plant()
    plant.products[0].route[0].settle_h = 1
    with pytest.raises(floorwright.InvalidInput, match="does not support settling; use "):
        remote.solve(plant, algorithm="favourite")
    assert remote.solve(plant, max_evaluations=10).summary.algorithm != "favourite"


def test_the_result_is_never_worse_than_the_warm_start(remote):
    serial = remote.solve(small_plant(), algorithm="favourite").schedule
    summary = remote.solve(small_plant(), algorithm="rogue", warm_start=serial).summary
    assert (summary.algorithm, summary.objective) == ("warm-start", SERIAL_H)


def test_an_empty_plant_is_bad_input(scheduling):
    with pytest.raises(floorwright.InvalidInput, match=r"problem\.plant\.orders"):
        scheduling.solve(plant_pb2.Plant())


def test_a_server_that_has_stopped_is_named(start_server):
    with start_server() as child:
        address = child.address()
    with floorwright.Client(address) as client, pytest.raises(ConnectionError, match=address):
        client.scheduling.solve(small_plant())


def test_a_script_needs_no_main_guard_and_no_close(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import floorwright\n"
        "print('once')\n"
        "plant = floorwright.load_example('pbu-yard')\n"
        "print(len(floorwright.Client().scheduling.solve(plant, algorithm='dispatch').schedule.steps))\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    assert (done.stdout, done.stderr) == ("once\n1213\n", "")


def test_the_client_works_inside_a_running_event_loop_as_in_a_notebook(scheduling):
    async def cell():
        return scheduling.solve(small_plant(), algorithm="dispatch")

    assert asyncio.run(cell()).summary.objective == 8
