"""Search, pins, the frozen horizon, approval and what-ifs."""

from types import SimpleNamespace

import pytest

from floorwright import InvalidInput
from floorwright.sdk.decoding import Message
from floorwright.v1.events_pb2 import Pin
from floorwright.v1.forecast_pb2 import Scenario
from floorwright.v1.plan_pb2 import Plan
from floorwright.v1.plant_pb2 import Plant
from tests.twin.rig import workshop

QUICK = {"forecast": {"runs": 5}}


def one_press():
    """Made up. The plan does the long order first, which is due first but costs nothing when late."""
    plant = Plant(id="shop", stations=[{"id": "press", "capabilities": ["1"]}], objective={"tardiness": 1})
    steps = []
    for name, start_h, duration_h, due_h in (("first", 0, 1, 100), ("long", 1, 9, 2), ("short", 10, 1, 3)):
        plant.products.add(id=name, route=[{"duration_h": duration_h}])
        plant.orders.add(id=name, product=name, due_h=due_h, tardiness_per_h=int(name != "long"))
        steps.append({"load": name, "step": "1", "station": "press", "start_h": start_h, "end_h": start_h + duration_h})
    return plant, Plan(schedule={"steps": steps})


def searching(client, meanwhile=lambda: None):
    def solve(problem, **options):
        result = client.scheduling.solve(problem, **options | {"max_evaluations": 200, "time_limit_s": None})
        meanwhile()
        return result

    return SimpleNamespace(scheduling=SimpleNamespace(solve=solve))


def test_the_repair_goes_out_first_and_a_better_plan_follows(rig_of, client):
    plant, first = one_press()
    rig = rig_of(plant, first=first, planners=searching(client))
    rig.say("press", "started", 0.5, "first", 1)
    assert (rig.plan["revision"], rig.step("short", "1")["start"]) == (2, 10.5)
    assert rig.document(rig.topics.status)["replanning"]
    rig.settle()
    assert (rig.plan["revision"], rig.step("short", "1")["start"]) == (3, 1.5)
    assert rig.plan["reason"] == "a search found a better plan: short is now on time, after: step 1 of first overruns"
    assert not rig.document(rig.topics.status)["replanning"]


def test_a_gain_that_is_not_worth_the_change_is_not_published(rig_of, client):
    plant, first = one_press()
    plant.objective.makespan = 1000
    rig = rig_of(plant, first=first, planners=searching(client))
    rig.say("press", "started", 0.5, "first", 1)
    rig.settle()
    assert rig.plan["revision"] == 2
    assert rig.api.replan()


def test_a_plan_found_on_a_state_that_has_changed_since_is_checked_again(rig_of, client):
    plant, first = one_press()
    late_news = lambda: rig.runner.intake.take([rig.report("press", "started", 1, "long", 1)])  # noqa: E731
    rig = rig_of(plant, first=first, planners=searching(client, late_news))
    rig.say("press", "started", 0, "first", 1)
    assert not rig.api.replan()
    rig.runner.react()
    assert (rig.step("long", "1")["start"], rig.step("short", "1")["start"]) == (1, 10)


def test_frozen_steps_stay_through_a_repair_and_a_search(rig_of, client):
    rig = rig_of(workshop(6), planners=searching(client), replanning={"frozen_h": 4.5})
    frozen = [step for step in rig.plan["steps"] if step["station"] == "saw-2"]
    rig.say("saw-1", "down", 0)
    rig.settle()
    assert len(frozen) == 3
    assert all(step in rig.plan["steps"] for step in frozen)


def test_a_pin_holds_through_a_breakdown_until_it_is_set_free(rig):
    for _ in range(2):
        rig.api.pin(Pin(load="A-1", step="cut", station="saw-2", start_h=7))
    rig.say("saw-1", "down", 0)
    assert [rig.step("A-1", "cut")[key] for key in ("station", "start")] == ["saw-2", 7]
    assert rig.plan["revision"] == 3
    rig.api.pin(Pin(load="A-1", step="cut"))
    rig.runner.react()
    assert (rig.step("A-1", "cut")["start"], rig.plan["reason"]) == (6, "step cut of A-1 was set free")


def test_a_pin_that_a_breakdown_makes_impossible_is_an_alert(rig):
    rig.api.pin(Pin(load="A-1", step="cut", station="saw-2", start_h=7))
    rig.say("saw-2", "down", 0)
    assert rig.step("A-1", "cut")["station"] == "saw-1"
    assert ("pin", "A-1/cut") in rig.alerts


@pytest.mark.parametrize(
    ("pin", "fault"),
    [
        ({"step": "cut", "station": "booth", "start_h": 5}, "pin.station: .*cannot do"),
        ({"step": "cutt", "station": "saw-1"}, 'pin.step: .*did you mean "cut"'),
        ({"step": "paint", "station": "booth", "start_h": 1}, "pin: no plan allows this"),
    ],
)
def test_a_pin_that_cannot_be_kept_is_refused(rig, pin, fault):
    with pytest.raises(InvalidInput, match=fault):
        rig.api.pin(Pin(load="A-1", **pin))
    assert not rig.api.state().pins


def test_approve_first_holds_a_revision_until_it_is_approved_even_over_a_restart(rig_of):
    rig = rig_of(replanning={"approve_first": True})
    rig.say("saw-1", "down", 0)
    rig.restart()
    assert (rig.plan["revision"], rig.api.state().proposed_revision) == (1, 2)
    rig.tick(0.2)
    for _ in range(2):
        rig.api.approve(2)
    rig.runner.react()
    assert (rig.plan["revision"], rig.plan["reason"]) == (3, "revision 2 was approved: station saw-1 is down")
    assert min(rig.step(f"A-{n}", "cut")["start"] for n in range(1, 5)) == 0.2


def test_a_rejected_or_overtaken_proposal_cannot_be_approved(rig_of):
    rig = rig_of(replanning={"approve_first": True})
    rig.say("saw-1", "down", 0)
    rig.say("booth", "down", 0)
    with pytest.raises(InvalidInput, match="revision 3 has taken its place"):
        rig.api.approve(2)
    rig.api.approve(3, reject=True)
    rig.restart()
    assert (rig.plan["revision"], rig.api.state().proposed_revision) == (1, 0)
    with pytest.raises(InvalidInput, match="not waiting"):
        rig.api.approve(3)


def test_a_what_if_changes_nothing_until_it_is_adopted(rig_of):
    rig = rig_of(**QUICK)
    before = rig.twin.facts.snapshot()
    scenario = Scenario(
        outages=[{"station": "saw-1", "end_h": 20}], orders=[{"id": "rush", "product": "door", "due_h": 4}]
    )
    result = rig.api.what_if(scenario, 0)
    assert rig.twin.facts.snapshot() == before
    assert result.forecast.finish.low_h > result.baseline.finish.high_h
    assert (result.difference.added, result.difference.reassigned) == (2, 2)
    assert [rig.api.adopt(result.id).plan.revision for _ in range(2)] == [2, 2]
    rig.restart()
    assert rig.plan["reason"] == "a what-if was adopted: station saw-1 stops; order rush was added"
    assert rig.step("rush", "cut")["start"] == 0
    assert rig.api.state().stations[0].down


def test_overtime_brings_the_end_forward(rig_of):
    plant = workshop(10)
    plant.calendars.add(id="day", shifts=[{"start": "00:00", "end": "08:00"}])
    plant.stations[1].calendar = "day"
    rig = rig_of(plant, **QUICK)
    result = rig.api.what_if(Scenario(capacity={"extra_shifts": [{"shift": {"start": "08:00", "end": "14:00"}}]}), 0)
    assert (rig.twin.in_force.plan.objective, result.plan.objective) == (29, 13)


def carried():
    plant = workshop(6)
    plant.vehicles.add(id="agv", count=1)
    plant.travel.scheduled = True
    for saw in ("saw-1", "saw-2"):
        plant.travel.times.add(origin=saw, destination="booth", duration_h=2)
    plant.travel.times.add(origin="saw-1", destination="saw-2", duration_h=1)
    return plant


def test_one_more_vehicle_helps_where_trips_hold_the_work_up_and_losing_it_is_a_trigger(rig_of):
    rig = rig_of(carried(), **QUICK)
    result = rig.api.what_if(Scenario(capacity={"extra_vehicles": 1}), 0)
    assert result.plan.objective < rig.twin.in_force.plan.objective
    rig.api.adopt(result.id)
    rig.runner.react()
    assert {step.get("vehicle") for step in rig.plan["steps"]} == {None, 1, 2}
    rig.devices.vehicle(0, "agv-2", None, None)
    rig.hear(
        Message(rig.topics.vehicle("floorwright", "agv-2", "connection"), b'{"connectionState": "CONNECTIONBROKEN"}')
    )
    assert rig.plan["reason"] == "vehicle agv-2 is lost"
    assert {step.get("vehicle") for step in rig.plan["steps"]} == {None, 1}


@pytest.mark.parametrize(
    ("scenario", "fault"),
    [
        ({"outages": [{"station": "sow-1"}]}, r'scenario.outages\[0\].station: .*did you mean "saw-1"'),
        ({"orders": [{"id": "B", "product": "?"}]}, r"scenario.orders\[0\].product"),
        ({"capacity": {"extra_vehicles": 1}}, "as many vehicles as it needs"),
        ({"capacity": {"extra_shifts": [{}]}}, "around the clock"),
    ],
)
def test_a_faulty_scenario_is_refused_with_its_path(rig, scenario, fault):
    with pytest.raises(InvalidInput, match=fault):
        rig.api.what_if(Scenario(**scenario))
