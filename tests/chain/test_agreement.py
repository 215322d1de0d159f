"""The answers of a whole plan agree with each other, and are what a twin starts on."""

import json
import shutil
from pathlib import Path

import pytest

import floorwright
from floorwright.chain.stack_room import with_holds
from floorwright.cli.saved_plan import first_plan
from floorwright.files import write_plant
from floorwright.model.plant import build_plant
from floorwright.model.schedule import read_schedule
from floorwright.model.units import HOUR
from floorwright.presentation.fleet import orders_table
from floorwright.presentation.plan import HEADLINES
from floorwright.simulation.joint import run_plan
from floorwright.v1 import fleet_pb2, plant_pb2
from tests.chain.test_stages import hall, slab_yard

FIELD = Path(__file__).parent / "field"
QUICK = {"max_evaluations": 300, "workers": 1, "runs": 0}
FLAGS = ("--max-evaluations", 100, "--workers", 1, "--runs", 3)


def field(name):
    return floorwright.load_plant(FIELD / name)


def line(**vehicle):
    plant = field("fleet-circular.yaml")
    plant.orders[0].quantity, plant.orders[0].due_h = 20, 2.5
    plant.vehicles[0].MergeFrom(type(plant.vehicles[0])(**vehicle))
    return plant


def orders_by_size(plan):
    return {size.vehicles: size.orders for size in plan.fleet.sizing.curve if size.HasField("orders")}


def assert_kept(client, plan):
    """From the messages alone, as one who has only the files would check it."""
    assert not client.scheduling.evaluate(plan.plant, plan.schedule.schedule).summary.violations
    plant = build_plant(plan.plant)
    run = run_plan(plant, read_schedule(plant, plan.schedule.schedule), plan.storage and plan.storage.storage_plan)
    assert run.vehicles
    promised = {own.order: own.finish_h for own in plan.schedule.orders}
    assert {order: time_s / HOUR for order, time_s in run.finish_s.items()} == pytest.approx(promised, rel=0.02)
    assert plan.check.agrees


def test_the_fleet_is_sized_for_the_orders_and_not_for_a_schedule_that_it_has_slowed(client):
    plan = client.plan(field("fleet-circular.yaml"), resize_fleet=True, **QUICK)
    assert plan.fleet.sizing.vehicles == plan.plant.vehicles[0].count == 3
    assert not plan.schedule.late_orders
    assert {step.vehicle for step in plan.schedule.schedule.steps} == {0, 1, 2, 3}
    sizes = orders_by_size(plan)
    assert sizes[1].late_h > 5
    assert sizes[1].throughput_per_h < sizes[2].throughput_per_h < sizes[3].throughput_per_h
    assert sizes[4].makespan_h == pytest.approx(sizes[3].makespan_h, rel=0.02)
    assert_kept(client, plan)


def test_a_stated_fleet_is_kept_and_the_plant_is_told_what_another_would_gain(client):
    plan = client.plan(line(), **{**QUICK, "runs": 5})
    assert (plan.plant.vehicles[0].count, plan.fleet.sizing.vehicles) == (1, 3)
    assert {step.vehicle for step in plan.schedule.schedule.steps} == {0, 1}
    (planned,) = (size for size in plan.fleet.sizing.curve if size.planned)
    assert (planned.vehicles, planned.orders.late_h) == (1, plan.check.late_h)
    assert [row[0] for row in orders_table(plan.fleet).rows] == ["1 (planned)", "2", "3 (recommended)", "4"]
    assert plan.check.late_h == plan.schedule.late_orders[0].late_h > 1
    assert plan.check.orders[0].on_time == 0
    assert "own fleet of 1. With 3, orders would be 0 h late in all" in plan.notes[-1]


@pytest.mark.parametrize(("count", "planned"), [(6, 6), (None, 3)])
def test_only_a_count_that_is_left_open_is_filled_in(client, count, planned):
    plant = line(count=count)
    if count is None:
        plant.vehicles[0].ClearField("count")
    plan = client.plan(plant, **QUICK)
    assert (plan.plant.vehicles[0].count, plan.fleet.sizing.vehicles) == (planned, 3)
    assert [size.vehicles for size in plan.fleet.sizing.curve if size.planned] == [planned]
    assert_kept(client, plan)


def test_a_wait_that_rounds_to_nothing_is_not_named():
    jams = [{"edge": "door", "blocked_s_per_h": 4}, {"edge": "bay", "blocked_s_per_h": 0.2}]
    assert HEADLINES["fleet"](fleet_pb2.FleetResult(sizing={"congestion": jams})).endswith("door (4 s an hour).")


def test_a_layout_that_was_approved_can_be_planned_as_it_stands(client):
    plant = hall()
    plant.stations[0].ClearField("count")
    plant.floor.arrangement, plant.floor.length_m = "ARRANGEMENT_FREE", 60
    for station, x_m in zip(plant.stations, (5, 55), strict=True):
        station.x_m, station.y_m = x_m, 12
    kept, moved = client.plan(plant, max_moves=0, **QUICK), client.plan(plant, **QUICK)
    assert kept.plant.stations == plant.stations != moved.plant.stations
    assert kept.plant.guide_path.edges
    assert "That is today's layout" in HEADLINES["layout"](kept.layout)
    assert ["--max-moves 0" in " ".join(plan.notes) for plan in (kept, moved)] == [False, True]
    with pytest.raises(floorwright.InvalidInput, match="max_moves: no station has a position"):
        client.plan(hall(), max_moves=1)


def test_time_on_the_charger_is_in_the_schedule_and_in_the_size_of_the_fleet(client):
    plant = line(battery={"runtime_h": 1, "charge_h": 1})
    plan, kept = client.plan(plant, resize_fleet=True, **QUICK), client.plan(plant, **QUICK)
    assert plan.fleet.sizing.vehicles > 3
    assert kept.schedule.summary.terms["makespan_h"] > 1.7 * 20 * 780 / HOUR  # a round takes 780 s
    for each in (plan, kept):
        assert_kept(client, each)


@pytest.mark.parametrize("types", [1, 2])
def test_a_plant_that_does_not_ask_for_scheduled_trips_still_gets_a_schedule_with_time_for_them(client, types):
    plant = line()
    plant.ClearField("travel")
    if types == 2:
        plant.vehicles.add(id="cart", count=1, speed_m_per_s=0.1, handling_s=300)
    plan = client.plan(plant, resize_fleet=True, **QUICK)
    steps = {(step.load, step.step): step for step in plan.schedule.schedule.steps}
    assert (steps["A-1", "mill"].start_h - steps["A-1", "saw"].end_h) * HOUR > 239
    assert [kind.id for kind in plan.plant.vehicles] == ["agv"]
    assert_kept(client, plan)


def test_the_example_works_gets_as_many_vehicles_as_its_schedule_uses(client):
    plan = client.plan(floorwright.load_example("precast-works"), resize_fleet=True, **QUICK)
    used = {vehicle for step in plan.schedule.schedule.steps for vehicle in (step.vehicle, step.delivery_vehicle)}
    assert max(used) <= plan.fleet.sizing.vehicles == plan.plant.vehicles[0].count
    assert_kept(client, plan)


def test_the_moves_of_a_yard_are_planned_for_the_fleet_that_is_recommended(client):
    plant = slab_yard()
    plant.stations[0].count = 4
    plant.vehicles.add(id="agv", count=1, handling_s=100)
    plan = client.plan(plant, resize_fleet=True, **{**QUICK, "max_evaluations": 20})
    kept = client.plan(plant, **{**QUICK, "max_evaluations": 20})
    assert plan.simulated_makespan_h < kept.simulated_makespan_h
    assert 1 < plan.fleet.sizing.vehicles == plan.plant.vehicles[0].count
    assert {move.vehicle for move in plan.storage.storage_plan.moves} <= set(range(1, plan.fleet.sizing.vehicles + 1))
    assert not plan.storage.late_loads
    assert_kept(client, plan)


def test_an_order_is_made_later_and_on_time_if_the_stacks_have_no_room_for_it_sooner(client):
    plan = client.plan(field("stacks-full.yaml"), **QUICK)
    finish_h = {own.order: own.finish_h for own in plan.schedule.orders}
    assert finish_h["A"] <= 24 < finish_h["B"] <= 48
    assert plan.stacks.summary.objective == 0
    assert client.plan(plan.plant, **QUICK).plant == plan.plant


def test_only_the_loads_for_which_there_is_no_room_are_held_back(client):
    plant = field("stacks-full.yaml")
    plant.storage.stacks[0].count, plant.storage.stacks[0].max_elements = 6, 1
    held = with_holds(plant, client.scheduling.solve(plant, algorithm="dispatch").schedule)
    assert [(own.loads_ahead, own.release_h) for order in held.orders for own in order.materials] == [(2, 22)]
    assert (build_plant(held).work.material_s / HOUR).tolist() == [0] * 6 + [22] * 2


def test_a_small_order_is_not_buried_in_the_only_stack(client):
    plant = field("stacks-full.yaml")
    plant.orders[0].quantity, plant.orders[1].quantity, plant.orders[1].release_h = 1, 2, 5
    plan = client.plan(plant, **QUICK)
    assert not plan.schedule.late_orders
    assert plan.stacks.summary.objective == 0


def test_the_single_commands_keep_to_the_room_in_the_stacks_too(command):
    planned = json.loads(command("schedule", FIELD / "stacks-full.yaml", *FLAGS[:4], "--json").stdout)
    assert sum(step["end_h"] < 24 for step in planned["schedule"]["steps"]) <= 6
    assert "8 deliveries" in command("storage", FIELD / "stacks-full.yaml", *FLAGS[:4]).stdout


def test_an_order_with_no_time_to_spare_has_about_an_even_chance(client):
    plant = plant_pb2.Plant(
        stations=[{"id": name, "capabilities": [name]} for name in "abc"],
        products=[{"id": name, "route": [{"id": name, "duration_h": 10}]} for name in "abc"],
        orders=[{"id": name, "product": name, "due_h": due_h} for name, due_h in (("a", 5), ("b", 10), ("c", 20))],
    )
    orders = client.plan(plant, **{**QUICK, "runs": 400}).check.orders
    assert [own.on_time for own in orders] == [0, pytest.approx(0.52, abs=0.07), 1]
    assert orders[1].high_h == pytest.approx(11.7, abs=0.3)  # of a lognormal time that varies by 10%
    assert [own.on_time for own in client.plan(plant, variation=0, **{**QUICK, "runs": 1}).check.orders] == [0, 1, 1]


def test_a_stage_that_fails_keeps_those_before_it_and_its_plan_starts_no_twin(command, client, tmp_path):
    plant = line()
    plant.storage.stacks.add(id="pile", max_weight_kg=1)
    plant.storage.stacked_products.add(product="part", weight_kg=2)
    write_plant(plant, tmp_path / "plant.yaml")
    done = command("plan", "plant.yaml", *FLAGS, "--write-plant", "planned.yaml", "--report", "plan.html", status=3)
    assert "too heavy" in done.stderr
    assert "Fleet     3 vehicles" in done.stdout
    assert "The stacks stage failed" in (tmp_path / "plan.html").read_text()
    planned = floorwright.load_plant(tmp_path / "planned.yaml")
    with pytest.raises(floorwright.InvalidInput, match="this plan is not complete"):
        first_plan(tmp_path / "planned.yaml", planned, tmp_path / "planned.plan.json")
    with pytest.raises(floorwright.Infeasible, match="too heavy"):
        client.plan(plant, **QUICK)


def test_a_saved_plan_is_read_back_whole_and_only_for_the_plant_that_it_fits(command, tmp_path, caplog):
    write_plant(slab_yard(), tmp_path / "plant.yaml")
    saved = json.loads(command("plan", "plant.yaml", *FLAGS, "--write-plant", "planned.yaml", "--json").stdout)
    path = tmp_path / "planned.yaml"
    plant = floorwright.load_plant(path)
    first = first_plan(path, plant, None)
    assert [s.start_h for s in first.schedule.steps] == [s["start_h"] for s in saved["schedule"]["schedule"]["steps"]]
    assert len(first.storage_plan.moves) == len(saved["storage"]["storage_plan"]["moves"]) > 0
    plant.products[0].route[0].duration_h = 2
    assert first_plan(path, plant, None) is None
    assert "does not fit the plant" in caplog.text
    with pytest.raises(floorwright.InvalidInput, match="does not fit the plant"):
        first_plan(path, plant, shutil.copy(tmp_path / "planned.plan.json", tmp_path / "copy.json"))


def test_a_plant_with_no_orders_says_so_and_is_written_with_its_fleet(command, tmp_path):
    plant = line()
    del plant.orders[:]
    plant.flows.add(origin="saw", destination="mill", loads_per_h=12)
    write_plant(plant, tmp_path / "plant.yaml")
    printed = command("plan", "plant.yaml", "--workers", 1, "--resize-fleet", "--write-plant", "planned.yaml").stdout
    assert "the plant has no orders" in printed
    assert f"Fleet     {floorwright.load_plant(tmp_path / 'planned.yaml').vehicles[0].count} vehicles" in printed
    assert "own fleet of 1" in command("plan", "plant.yaml", "--workers", 1, "--write-plant", "kept.yaml").stdout
    assert floorwright.load_plant(tmp_path / "kept.yaml").vehicles == plant.vehicles


def test_an_order_that_is_late_for_want_of_room_is_told_so(command, tmp_path):
    plant = field("stacks-full.yaml")
    plant.storage.stacks[0].max_elements = 2
    write_plant(plant, tmp_path / "plant.yaml")
    assert "for room in the stacks" in " ".join(command("plan", "plant.yaml", *FLAGS).stdout.split())


def test_a_plant_whose_loads_never_move_needs_no_vehicle(client):
    plant = line()
    del plant.products[0].route[1:]
    assert client.plan(plant, **QUICK).fleet.sizing.vehicles == 0


def test_a_front_is_planned_for_the_fleet_that_its_compromise_needs(client):
    plant = line()
    plant.objective.Clear()
    plant.objective.front[:] = ["makespan", "flow_time"]
    plan = client.plan(plant, **QUICK)
    assert plan.fleet.sizing.vehicles >= 3
    assert_kept(client, plan)


def test_a_plant_with_shifts_and_no_start_is_written_with_the_monday_that_its_plan_counts_from(command, tmp_path):
    command("example", "precast-line", ".")
    command("plan", "plant.yaml", *FLAGS, "--write-plant", "planned.yaml")
    planned = floorwright.load_plant(tmp_path / "planned.yaml")
    assert f"{planned.start_time.ToDatetime():%a %H:%M}" == "Mon 00:00"
    assert first_plan(tmp_path / "planned.yaml", planned, None)
    with pytest.raises(floorwright.InvalidInput, match="no start_time"):
        first_plan(tmp_path, floorwright.load_example("precast-line"), tmp_path / "planned.plan.json")
