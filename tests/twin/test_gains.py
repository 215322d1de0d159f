import numpy as np
import pytest

from floorwright.model.plant import build_plant
from floorwright.model.schedule import Schedule
from floorwright.runtime.planner import Verdict
from floorwright.twin.decide.gains import describe_gain
from floorwright.twin.state.plans import Candidate
from floorwright.v1.plant_pb2 import Plant


def plan(ends_h, **terms):
    end_s = np.array(ends_h) * 3600
    return Candidate(Schedule(np.zeros(len(end_s), np.int64), end_s - 3600, end_s), Verdict(0, terms))


@pytest.mark.parametrize(
    ("before", "after", "words"),
    [
        (plan([12, 1, 2, 3]), plan([4, 1, 2, 3]), "WO-1 is now on time"),
        (plan([19, 1, 2, 3]), plan([4, 11, 2, 3]), "WO-1 is now on time, WO-2 is now late"),
        (plan([19, 14, 2, 3]), plan([16, 13, 2, 3]), "WO-1 and WO-2 are 4 h less late in all"),
        (plan([14, 13, 12, 11]), plan([1, 2, 3, 4]), "WO-1, WO-2 and 2 more orders are now on time"),
        (plan([1, 2, 3, 9], makespan_h=9, setup_time_h=2), plan([1, 2, 3, 4], makespan_h=4), "set-ups take 2 h less"),
    ],
)
def test_a_gain_names_the_orders_that_win_and_lose_and_no_term_without_a_weight(before, after, words):
    message = Plant(
        stations=[{"id": "saw", "capabilities": ["cut"]}],
        products=[{"id": "door", "route": [{"id": "cut", "duration_h": 1}]}],
        orders=[{"id": f"WO-{number}", "product": "door", "due_h": 10} for number in range(1, 5)],
        objective={"tardiness": 1, "setup_time": 1},
    )
    plant = build_plant(message)
    assert describe_gain((plant, plant), before, after) == words
