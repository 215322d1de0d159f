"""Layout, fleet and the whole chain on plants with lots, components, batches, work in progress and chosen routes."""

import numpy as np
import pytest

import floorwright
from floorwright.fleet.planner import PLANNER as FLEET
from floorwright.layout.flows import flow_matrices
from floorwright.layout.planner import PLANNER as LAYOUT
from floorwright.model.chosen_routes import with_routes
from floorwright.model.errors import InvalidInput
from floorwright.model.idle import idle_parts
from floorwright.model.plant import build_plant
from floorwright.storage.planner import PLANNER as STORAGE
from floorwright.v1 import fleet_pb2, layout_pb2, storage_pb2
from tests.scheduling.judging import posed
from tests.storage.test_order_books import WORKS, YARD, order_book, scheduled, works

PALLET = """
stations:
  - {id: lathe, capabilities: [turn], x_m: 0, y_m: 0}
  - {id: furnace, capabilities: [harden], x_m: 60, y_m: 0}
products: [{id: pin, route: [{id: turn, per_piece_h: 0.03}, {id: harden, duration_h: 3}]}]
orders: [{id: A, product: pin, quantity: 200, lot_size: 200}]
vehicles: [{id: agv, handling_s: 45}]
"""


def placed_works():
    problem = works("")
    for number, station in enumerate(problem.plant.stations):
        station.x_m, station.y_m = 20 * number, 0
    return problem


def trips(problem):
    problem = FLEET.read_problem(fleet_pb2.FleetProblem(plant=problem.plant, schedule=scheduled(problem).schedule))
    return sorted(problem.pairs), problem.timetable


def test_flows_count_loads_and_end_a_component_at_its_assembly():
    plant = posed(WORKS).plant
    plant.orders[0].quantity, plant.orders[0].lot_size, plant.products[1].components[0].lot_size = 12, 2, 2
    # The busiest station is the chamber: six loads of 12 h, three at a time.
    assert np.allclose(flow_matrices(build_plant(plant))[0] * 24, [[0, 12, 0], [0, 0, 6], [0, 0, 0]])


def test_a_layout_method_names_what_it_cannot_honour():
    plant = floorwright.load_example("agv-loop")
    plant.orders[1].after.append(plant.orders[0].id)
    with pytest.raises(InvalidInput, match=r"orders\[1\].after: the AGV loop cannot honour"):
        LAYOUT.read_problem(layout_pb2.LayoutProblem(plant=plant))


def test_the_fleet_carries_each_component_to_its_assembly():
    assert trips(placed_works())[0] == [(0, 1)] * 6 + [(1, 2)] * 3


def test_trips_that_were_made_before_hour_0_are_not_the_fleets():
    problem = placed_works()
    progress = problem.plant.orders[0].progress
    for load in ("W-1", "W-2"):
        progress.add(load=load, step="cast", state="PROGRESS_STATE_FINISHED", start_h=-5, end_h=-3)
    progress.add(load="W-1", step="cure", state="PROGRESS_STATE_RUNNING", start_h=-1)
    pairs, timetable = trips(problem)
    assert pairs == [(0, 1)] * 2 + [(1, 2)] * 2
    assert timetable.ready_s.min() == 0


def test_the_estimate_for_a_bare_yard_says_that_it_cannot_count_batches():
    with pytest.raises(InvalidInput, match="batches or components; give a storage plan"):
        FLEET.read_problem(fleet_pb2.FleetProblem(plant=works().plant))


def test_a_pallet_of_pins_is_one_trip_and_one_furnace_run(client):
    plan = client.plan(posed(PALLET).plant, max_evaluations=50)
    assert (len(plan.schedule.schedule.steps), plan.fleet.sizing.vehicles) == (2, 1)
    assert plan.simulated_makespan_h == pytest.approx(9 + (60 + 2 * 45) / 3600)


def test_a_yard_with_batches_components_and_work_in_progress_is_planned_by_all(client):
    plant = posed(WORKS + YARD).plant
    plant.orders[0].progress.add(load="W-1", step="cast", state="PROGRESS_STATE_FINISHED", start_h=-5, end_h=-3)
    plant.orders[0].progress.add(load="W-2", step="cast", state="PROGRESS_STATE_RUNNING", start_h=-1)
    plan = client.plan(plant, max_evaluations=50)
    assert plan.simulated_makespan_h == plan.schedule.summary.terms["makespan_h"]
    assert plan.fleet.sizing.vehicles == 1
    assert "come into the yards from the dock" in plan.notes[-1]


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_vehicles_drive_the_moves_of_a_yard_with_batches_and_components(client, seed):
    problem = order_book(seed)
    problem.plant.storage.handover_s = 3600
    moves = client.storage.solve(problem, max_evaluations=2).storage_plan
    result = client.fleet.solve({"plant": problem.plant, "storage_plan": moves}, max_evaluations=20)
    assert result.sizing.vehicles >= 1, result.summary.reason


def test_the_later_planners_take_the_routes_that_the_schedule_chose(client):
    plant = posed(PALLET).plant
    plant.stations.add(id="laser", capabilities=["shine"], x_m=10, y_m=0)
    quick = plant.products[0].alternative_routes.add(id="quick")
    quick.route.add(id="turn", per_piece_h=0.03)
    quick.route.add(id="shine", duration_h=1)
    schedule = scheduled(storage_pb2.StorageProblem(plant=with_routes(plant, {"A": "quick"}))).schedule
    schedule.routes["A"] = "quick"
    assert list(FLEET.read_problem(fleet_pb2.FleetProblem(plant=plant, schedule=schedule)).pairs) == [(0, 2)]
    plant.storage.stacks.add(id="S")
    plant.storage.stacked_products.add(product="pin")
    (pallet,) = STORAGE.read_problem(storage_pb2.StorageProblem(plant=plant, schedule=schedule)).elements
    assert pallet.arrival_s == 7 * 3600
    plan = client.plan(plant, max_evaluations=200)
    assert dict(plan.schedule.schedule.routes) == {"A": "quick"}
    assert plan.simulated_makespan_h == pytest.approx(7 + (10 + 2 * 45) / 3600)


def test_crews_that_are_named_by_skill_and_their_calendars_are_not_idle():
    assert not list(idle_parts(floorwright.load_example("precast-works")))


@pytest.mark.system
def test_the_precast_works_is_planned_with_no_order_late(client):
    plan = client.plan(floorwright.load_example("precast-works"), time_limit_s=3)
    terms = plan.schedule.summary.terms
    assert (terms["tardiness_cost"], plan.simulated_makespan_h) == (0, terms["makespan_h"])
    assert plan.stacks.storage_plan.moves
    assert plan.fleet.sizing.vehicles >= 1
