"""Stations and vehicles on one clock."""

from dataclasses import replace

import numpy as np
import pytest

from floorwright.model.plant import build_plant
from floorwright.model.schedule import read_schedule
from floorwright.model.units import HOUR
from floorwright.simulation.joint import JointModel, run_plan
from tests.fleet import plants
from tests.scheduling.judging import Solved, posed
from tests.scheduling.plants import ORDER_BOOK_PARTS, real

TWO_STATIONS = """
    stations: [{id: a, capabilities: [cut], x_m: 0, y_m: 0}, {id: b, capabilities: [weld], x_m: 360, y_m: 0}]
    products: [{id: part, route: [{id: cut, duration_h: 1}, {id: weld, duration_h: 1}]}]
    orders: [{id: A, product: part, quantity: 3}]
    vehicles: [{id: agv, count: 1}]
"""


def planned(problem):
    solved = Solved("dispatch", problem, 1)
    return solved.problem.plant, solved.solution


@pytest.mark.parametrize("seed", range(12))
def test_vehicles_that_meet_nothing_on_their_way_keep_to_the_schedule(seed):
    parts = [
        "transport",
        "calendars",
        "tools",
        "settling",
        "setups",
        *["buffers"] * (seed % 2),
        *ORDER_BOOK_PARTS[seed::4],
    ]
    problem = real(seed, parts=parts)
    problem.plant.vehicles[0].count = 1 + seed % 3
    for drive in problem.plant.travel.times:  # a vehicle hears of a load only when its step begins
        drive.duration_h /= 4
    plant, plan = planned(problem)
    run = run_plan(plant, plan)
    assert run.vehicles
    assert np.array_equal(run.schedule.end_s, plan.end_s)


def test_a_schedule_that_leaves_no_time_for_the_drive_slips_by_it():
    plant, plan = planned(posed(TWO_STATIONS))
    assert plan.makespan_s(plant) == 4 * HOUR
    assert run_plan(plant, plan).finish_s == {"A": 4 * HOUR + 360}


def test_a_load_waits_while_the_only_vehicle_charges():
    problem = posed(TWO_STATIONS)
    problem.plant.vehicles[0].battery.runtime_h, problem.plant.vehicles[0].battery.charge_h = 0.4, 2
    plant, plan = planned(problem)
    # Three drives of 0.1 h take it from 90% to 15%. It is back at 90% 1.5 h after 2.1 h, and 0.2 h later at station b.
    assert run_plan(plant, plan).finish_s["A"] == pytest.approx(4.8 * HOUR, abs=2)


def test_a_seed_repeats_a_run_and_without_one_nothing_is_random():
    problem = posed(TWO_STATIONS)
    plants.shaken(problem.plant)
    plant, plan = planned(problem)
    finishes_s = [run_plan(plant, plan, variation=0.2, seed=seed).finish_s["A"] for seed in (1, 1, 2)]
    assert finishes_s[0] == finishes_s[1] != finishes_s[2]
    assert run_plan(plant, plan).finish_s["A"] == 4 * HOUR + 362  # speeding up and braking take 2 s


def test_a_step_in_a_yard_ends_as_much_later_as_its_load_comes_after_the_handover(client):
    message = plants.small_yard()
    message.orders[0].quantity = 8
    problem = {"plant": message, "schedule": client.scheduling.solve(message, algorithm="dispatch").schedule}
    moves = client.storage.solve(problem, max_evaluations=1).storage_plan
    plant = build_plant(message)
    plan = read_schedule(plant, problem["schedule"])
    assert np.array_equal(JointModel(plant, plan, moves, mix=[4]).run().schedule.end_s, plan.end_s)
    run = JointModel(replace(plant, storage=replace(plant.storage, handover_s=0)), plan, moves, mix=[1]).run()
    first = np.flatnonzero(plan.start_s == 0)
    arrivals_s = np.sort(run.vehicles.delivered_s[run.tasks.destination != run.tasks.origin[0]])[: len(first)]
    assert np.sort(run.schedule.end_s[first]) == pytest.approx(arrivals_s + HOUR, abs=1)
    slow = JointModel(plant, plan, moves, mix=[2]).run(variation=0.5, seed=1)
    assert slow.schedule.placed.all()
    assert np.isfinite(slow.vehicles.delivered_s).all()
