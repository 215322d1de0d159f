"""The choice of baskets and the test of a gain, on made-up values instead of schedules."""

import itertools
import math
import random

import pytest

from floorwright.advice.evidence import judge
from floorwright.advice.front import FrontSearch
from floorwright.advice.offers import TOOL, Offer
from floorwright.advice.trials import Task, Trial, Trials
from floorwright.runtime.solving.call import Call
from floorwright.v1 import advice_pb2 as pb


class Known(Trials):
    def __init__(self, most, value):
        super().__init__(None, None, [Offer(TOOL, "", most=count) for count in most], None, 2, 1, Call())
        self._value = value
        self.run([Task((0,) * len(most))])

    def run(self, tasks):
        self.known.update({task.basket: Trial(task.basket, self._value(task.basket)) for task in tasks})


def test_the_front_equals_enumeration_with_far_fewer_trials():
    tried = possible = 0
    for seed in range(30):
        draw = random.Random(seed)
        most, costs = [draw.randint(1, 3) for _ in range(5)], [draw.randint(0, 20) for _ in range(5)]
        needs = [[draw.randint(0, count) * (draw.random() < 0.5) for count in most] for _ in range(6)]
        budget = draw.choice([math.inf, 30])

        def late(basket, needs=needs):
            """Each order is late unless it has all that it needs."""
            return sum(weight for weight, need in enumerate(needs, 1) if any(map(int.__lt__, basket, need)))

        trials = Known(most, late)
        search, baskets = FrontSearch(trials, costs, 0, budget), list(itertools.product(*(range(n + 1) for n in most)))
        search.run()
        wanted = [(0, late(baskets[0]))]
        for cost, value in sorted((search.cost(basket), late(basket)) for basket in baskets):
            wanted += [(cost, value)] * (value < wanted[-1][1] and cost <= budget)
        assert [(search.cost(trial.basket), trial.value) for trial in search.front()] == wanted, seed
        tried, possible = tried + len(trials.known), possible + len(baskets)
    assert tried < possible / 3


@pytest.mark.parametrize(
    ("poorer", "verdict"),
    [
        (Trial((0,), 90), pb.EVIDENCE_NO_GAIN),
        (Trial((0,), 100, bound=91), pb.EVIDENCE_PROVED),
        (Trial((0,), 100, fresh={0: [100, 104, 109]}, starts={((1,), 90)}), pb.EVIDENCE_MEASURED),
        (Trial((0,), 100, fresh={0: [100, 104, 111]}, starts={((1,), 90)}), pb.EVIDENCE_UNCLEAR),
        (Trial((0,), 90.1, fresh={0: [90.1] * 3}, starts={((1,), 90)}), pb.EVIDENCE_UNCLEAR),
        (Trial((0,), 100, fresh={0: [100, 100]}, starts={((1,), 90)}), pb.EVIDENCE_UNCLEAR),
        (Trial((0,), 100, fresh={0: [100, 100, 100]}), pb.EVIDENCE_UNCLEAR),
    ],
)
def test_a_gain_needs_a_bound_or_repeats_that_differ_by_less(poorer, verdict):
    assert judge(Trial((1,), 90), poorer) == verdict
