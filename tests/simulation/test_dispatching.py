"""Dispatch rules under forbidden changeovers, and with long queues."""

import numpy as np
import pytest

from floorwright.model.plant import build_plant
from floorwright.model.progress import Progress
from floorwright.model.schedule import Schedule
from floorwright.scheduling.planner import PLANNER
from floorwright.simulation import ByPriority, simulate
from floorwright.twin.decide.along_plan import AlongPlan, Freedom
from floorwright.v1 import plant_pb2, scheduling_pb2
from tests.scheduling.plants import real
from tests.simulation.changeovers import narrow


def assert_sound(message, rule):
    problem = PLANNER.read_problem(scheduling_pb2.ScheduleProblem(plant=message))
    assert not PLANNER.check(problem, simulate(problem.plant, rule(problem.plant))).violations


@pytest.mark.parametrize("tools", [False, True])
@pytest.mark.parametrize("seed", [0, 3, 5, 8, 16, 17, 18, 22, 24, 50])
def test_no_work_is_stranded_where_few_sequences_avoid_the_forbidden_changeovers(seed, tools):
    draw = np.random.default_rng(seed)
    assert_sound(narrow(seed, tools=tools), lambda plant: ByPriority(plant, draw.random(plant.work.steps).tolist()))


def test_the_rinses_are_kept_for_the_changes_of_colour_that_need_them():
    colours = ["red", "green", "blue", "white"]
    message = plant_pb2.Plant(
        stations=[{"id": "booth", "capabilities": ["paint"]}],
        products=[{"id": name, "route": [{"id": "paint", "duration_h": 1}]} for name in ("rinse", *colours)],
        orders=[
            {"id": name, "product": name, "quantity": 30 if name in colours else 3} for name in ("rinse", *colours)
        ],
        setups=[{"from_family": a, "to_family": b, "forbidden": True} for a in colours for b in colours if a != b],
    )
    assert_sound(message, lambda plant: ByPriority(plant, range(plant.work.steps)))


def test_a_repair_takes_its_way_through_the_changeovers_from_the_plan():
    message = narrow(0, loads=40, families=14)
    plant = build_plant(message)
    work, plan = plant.work, Schedule.empty(plant.work.steps)
    loads = sorted(range(work.loads), key=lambda load: int(work.load_ids[load][1:]))
    for turn, step in enumerate(step for load in loads for step in work.steps_of(load).values()):
        plan.station[step], plan.start_s[step] = next(iter(work.route_step(step).durations_s)), turn
    assert_sound(message, lambda plant: AlongPlan(plant, Progress.none(plant), plan, Freedom.LOOSE))


@pytest.mark.parametrize("part", ["tools", "crews", "buffers"])
def test_a_long_queue_is_not_gone_through_again_and_again(part):
    class Counting(ByPriority):
        offers = 0

        def candidates(self, waiting, free):
            for pair in super().candidates(waiting, free):
                self.offers += 1
                yield pair

    plant = build_plant(real(1, loads=150, stations=8, parts=[part]).plant)
    rule = Counting(plant, range(plant.work.steps))
    assert simulate(plant, rule).placed.all()
    assert rule.offers < 5 * plant.work.steps
