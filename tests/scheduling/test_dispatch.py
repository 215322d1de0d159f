import numpy as np
import pytest

from floorwright.model.plant import build_plant
from floorwright.model.schedule import read_schedule
from floorwright.sdk.testing import check_algorithm
from floorwright.simulation import FollowSchedule, simulate
from floorwright_plugins.scheduling import RULES, floorwright_algorithms


@pytest.mark.parametrize("rule", ["best", *RULES])
def test_every_rule_passes_the_test_kit(rule):
    (dispatch,) = [algorithm for algorithm in floorwright_algorithms() if algorithm.name == "dispatch"]
    assert check_algorithm(dispatch, parameters={"rule": rule}) > 5


def test_the_simulation_reproduces_the_schedule_of_the_yard(client, pbu_yard):
    result = client.scheduling.solve(pbu_yard, algorithm="dispatch")
    assert 1003 <= result.summary.objective <= 1012
    plant = build_plant(pbu_yard)
    schedule = read_schedule(plant, result.schedule)
    assert np.array_equal(simulate(plant, FollowSchedule(schedule)).start_s, schedule.start_s)
