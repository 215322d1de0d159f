import json

import openpyxl
import pytest

import floorwright
from floorwright.files import write_plant
from floorwright.model.plant import build_plant
from floorwright.v1 import plant_pb2


def slab_yard(handover_s=600):
    route = [{"id": "cast", "duration_h": 1, "settle_h": 30}, {"id": "trim", "duration_h": 1}]
    return plant_pb2.Plant(
        stations=[{"id": "bench", "capabilities": ["cast", "trim"]}],
        products=[{"id": "slab", "route": route}],
        orders=[{"id": "slab", "product": "slab", "quantity": 8}],
        storage={
            "slot_length_m": 4,
            "slot_width_m": 3,
            "handover_s": handover_s,
            "yards": [{"id": "yard", "rows": 3, "columns": 6}],
        },
    )


@pytest.mark.system
def test_the_yard_is_planned_by_all_four_and_the_simulation_agrees(cli):
    cli("example", "pbu-yard", ".")
    plan = json.loads(cli("plan", "plant.yaml", "--time-limit", 1, "--json").stdout)
    assert plan["layout"]["front"]["layouts"]
    assert len(plan["schedule"]["schedule"]["steps"]) == 1213
    assert plan["storage"]["storage_plan"]["moves"]
    assert plan["storage"]["late_loads"] == []
    assert plan["fleet"]["sizing"]["vehicles"] >= 2
    assert plan["simulated_makespan_h"] == plan["schedule"]["summary"]["terms"]["makespan_h"] <= 1012


def test_the_later_planners_work_on_the_layout_that_was_chosen(client):
    plan = client.plan(floorwright.load_example("agv-loop"), max_evaluations=200)
    placed = {placement.id: (placement.x_m, placement.y_m) for placement in plan.layout.front.layouts[0].placements}
    assert all((station.x_m, station.y_m) == placed[station.id] for station in plan.plant.stations)
    assert plan.plant.guide_path.edges
    assert plan.fleet.sizing.vehicles >= 1


def hall(**more):
    sizes = {"length_m": 4, "width_m": 3}
    return plant_pb2.Plant(
        stations=[
            {"id": "saw", "count": 2, "capabilities": ["cut"], **sizes},
            {"id": "mill", "capabilities": ["mill"], **sizes},
        ],
        products=[{"id": "beam", "route": [{"id": "cut", "duration_h": 1}, {"id": "mill", "duration_h": 1}]}],
        orders=[{"id": "beam", "product": "beam", "quantity": 4}],
        vehicles=[{"id": "agv", "count": 1, "handling_s": 10}],  # so that stations across one lane need a trip too
        floor={"arrangement": "ARRANGEMENT_MULTI_ROW", "length_m": 20, "width_m": 24, "clearance_m": 1},
        **more,
    )


def test_trips_are_scheduled_between_stations_that_only_the_layout_places(client):
    setups = [{"station": "saw", "duration_h": 1}, {"station": "saw-2", "duration_h": 2}]
    plan = client.plan(hall(travel={"scheduled": True, "depot": "saw"}, setups=setups), max_evaluations=3, workers=1)
    assert all(step.HasField("pickup_h") for step in plan.schedule.schedule.steps if step.step == "mill")
    assert {setup.station: setup.duration_h for setup in plan.plant.setups} == {"saw-1": 1, "saw-2": 2}


def test_rows_keep_clear_of_a_yard_in_their_hall(client):
    storage = {"slot_length_m": 3, "slot_width_m": 3, "yards": [{"id": "yard", "rows": 3, "columns": 6}]}
    plan = client.plan(hall(storage=storage), max_evaluations=3, workers=1)
    assert min(station.y_m - station.width_m / 2 for station in plan.plant.stations) >= 12 - 1e-6
    assert not plan.fleet.summary.warnings


def test_a_plant_with_no_yard_and_no_vehicles_is_only_scheduled(client):
    plant = slab_yard()
    plant.ClearField("storage")
    plan = client.plan(plant, max_evaluations=100)
    assert (plan.layout, plan.storage, plan.fleet) == (None, None, None)
    assert plan.simulated_makespan_h == plan.schedule.summary.objective


def test_a_schedule_that_storage_cannot_serve_is_made_again_under_a_tighter_cap(client):
    plant = slab_yard()
    # One vehicle cannot bring loads to four benches within one handover.
    plant.stations[0].count = 4
    plant.vehicles.add(id="agv", count=1, handling_s=100)
    plan = client.plan(plant, max_evaluations=100)
    assert "Rescheduled" in plan.notes[0]
    assert 0 < plan.plant.max_work_in_progress < 7
    assert plant.max_work_in_progress == 0
    assert not client.scheduling.evaluate(plan.plant, plan.schedule.schedule).summary.violations
    served = client.storage.evaluate(
        {"plant": plan.plant, "schedule": plan.schedule.schedule}, plan.storage.storage_plan
    )
    assert not served.summary.violations
    assert not served.late_loads


def test_the_fleet_command_tightens_the_cap_too(command, tmp_path):
    plant = slab_yard(handover_s=240)
    plant.stations[0].count, plant.orders[0].quantity = 4, 14
    plant.vehicles.add(id="agv", handling_s=20)
    write_plant(plant, tmp_path / "plant.yaml")
    done = command("fleet", "plant.yaml", "--max-evaluations", 50, "--workers", 1, "--share", 0.8)
    assert "Rescheduled with max_work_in_progress" in done.stderr
    assert "of loads arrive on time" in done.stdout


def test_plans_that_no_cap_can_reconcile_are_refused_with_the_cure(client):
    with pytest.raises(floorwright.Infeasible, match=r"raise storage\.handover_s"):
        client.plan(slab_yard(handover_s=0), max_evaluations=100)


def test_a_yard_that_states_no_handover_gets_a_plan_and_is_told_what_was_assumed(client):
    plan = client.plan(slab_yard(handover_s=None), max_evaluations=20)
    assert not plan.storage.late_loads
    assert plan.storage.summary.terms["handover_h"] * 60 == 5  # four trips of 28 m and 12 m, rounded up
    assert plan.notes == [
        "The first 5 min of each step are taken to be for exchanging loads; "
        "set storage.handover_s to what your durations allow."
    ]


def test_a_small_fleet_is_allowed_its_turns_but_never_more_than_half_a_step():
    plant = slab_yard(handover_s=None)
    plant.stations[0].count = 4
    plant.vehicles.add(id="agv", count=1, handling_s=10)
    assert build_plant(plant).storage.handover_s == 1200
    plant.products[0].route[1].duration_h = 1 / 3
    assert build_plant(plant).storage.handover_s == 600


@pytest.mark.parametrize(
    ("more", "place"),
    [
        ({"guide_path": {"nodes": [{"id": "a", "stations": ["bench"]}]}}, "guide_path"),
        ({"travel": {"scheduled": True, "depot": "bench"}, "vehicles": [{"id": "agv"}]}, "travel.depot"),
    ],
)
def test_ways_of_travel_that_yard_moves_cannot_keep_to_are_refused(client, more, place):
    plant = slab_yard()
    plant.MergeFrom(plant_pb2.Plant(**more))
    for ask in (client.plan, client.storage.solve):
        with pytest.raises(floorwright.InvalidInput, match=f"problem.plant.{place}: "):
            ask(plant)


def test_steps_that_take_no_time_cost_no_plan_though_the_simulation_orders_them_otherwise(client):
    plant = plant_pb2.Plant(
        stations=[{"id": "a", "capabilities": ["cast"]}, {"id": "b", "capabilities": ["sign"]}],
        products=[
            {"id": "slab", "route": [{"id": "cast", "duration_h": 1}]},
            {"id": "form", "route": [{"id": "sign", "duration_h": 0}]},
        ],
        orders=[{"id": "slab", "product": "slab"}, {"id": "form", "product": "form", "due_h": 0}],
        max_work_in_progress=1,
        objective={"tardiness": 1, "makespan": 1},
    )
    plan = client.plan(plant, max_evaluations=200)
    assert plan.schedule.summary.objective == 1
    assert "steps that take no time" in plan.notes[0]


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.json"])
def test_a_plan_with_stacks_is_written_whole_and_its_schedule_can_be_checked(command, tmp_path, name):
    plant = slab_yard()
    plant.orders[0].due_h = 500
    plant.storage.stacks.add(id="pile", count=2)
    plant.storage.stacked_products.add(product="slab")
    write_plant(plant, tmp_path / "plant.yaml")
    printed = command("plan", "plant.yaml", "--max-evaluations", 5, "--output", name).stdout
    assert "Stacks    0 relocations for 8 deliveries" in printed
    parts = ["layout", "schedule", "storage", "stacks", "fleet"]
    if name.endswith(".json"):
        assert list(json.loads((tmp_path / name).read_text()))[:5] == parts
    else:
        assert openpyxl.load_workbook(tmp_path / name).sheetnames == ["summary", *parts]
    assert "is feasible: 16 steps" in command("check", "plant.yaml", name).stdout


def test_the_plan_names_late_orders_and_what_it_left_undone(command, tmp_path):
    plant = slab_yard()
    plant.ClearField("storage")
    plant.orders[0].due_h = 1
    plant.vehicles.add(id="agv")
    write_plant(plant, tmp_path / "plant.yaml")
    printed = command("plan", "plant.yaml", "--max-evaluations", 5).stdout
    for text in ('Order "slab" is ', "did not aim for due dates", "The fleet is not sized"):
        assert text in printed


def test_a_plant_with_no_question_is_bad_input(command, tmp_path):
    (tmp_path / "plant.yaml").write_text("stations: [{id: saw}]\n")
    assert "nothing to plan" in command("plan", "plant.yaml", status=2).stderr
