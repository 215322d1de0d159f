import json

import pytest

import floorwright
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


def test_plans_that_no_cap_can_reconcile_are_refused_with_the_cure(client):
    with pytest.raises(floorwright.Infeasible, match=r"raise storage\.handover_s"):
        client.plan(slab_yard(handover_s=0), max_evaluations=100)


def test_a_plant_with_no_question_is_bad_input(cli, tmp_path):
    (tmp_path / "plant.yaml").write_text("stations: [{id: saw}]\n")
    assert "nothing to plan" in cli("plan", "plant.yaml", status=2).stderr
