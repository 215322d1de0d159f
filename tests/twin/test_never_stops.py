"""One step that cannot be placed stops no other, and no trouble goes without an alert."""

import pytest

from floorwright.v1.plant_pb2 import Plant
from floorwright.v1.production_pb2 import Order, Product
from floorwright.v1.twin_pb2 import OrderEntry, PutPlantRequest
from tests.twin.rig import instant, workshop

QUIET = {"replanning": {"search_s": 0}, "forecast": {"runs": 2}}


def on_days(quantity=2, **shift):
    plant = workshop(quantity)
    plant.calendars.add(id="day").shifts.add(**{"start": "00:00", "end": "08:00"} | shift)
    for station in plant.stations:
        station.calendar = "day"
    return plant


def test_a_step_that_fits_no_shift_is_set_aside_until_the_shift_is_longer(rig_of):
    rig = rig_of(on_days(), **QUIET)
    route = [{"id": "cut", "duration_h": 1}, {"id": "paint", "duration_h": 9, "attendance": "ATTENDANCE_UNINTERRUPTED"}]
    rig.api.put_order(Order(id="N", product="big"), Product(id="big", route=route))
    rig.api.put_order(Order(id="M", product="door", after=["N"]))
    rig.say("saw-1", "down", 0.1)
    rig.restart()
    assert [(step["order"], step["step"]) for step in rig.plan["blocked"]] == [
        ("M", "cut"),
        ("M", "paint"),
        ("N", "paint"),
    ]
    assert (rig.step("N", "cut")["station"], len(rig.plan["steps"])) == ("saw-2", 5)
    assert 'step "paint" of load "N" is set aside' in rig.alerts["set-aside", "N"].message
    assert {order.order: order.HasField("finish") for order in rig.api.forecast().orders} == {
        "A": True,
        "M": False,
        "N": False,
    }
    rig.api.put_plant(PutPlantRequest(plant=on_days(end="10:00")))
    rig.runner.react()
    assert (rig.plan["blocked"], len(rig.plan["steps"]), rig.alerts) == ([], 8, {})


@pytest.mark.parametrize("order", [{"release_h": 300}, {"quantity": 30}])
def test_work_past_the_last_dated_shift_is_set_aside(rig_of, order):
    rig = rig_of(on_days(dates=["2027-03-01", "2027-03-02"]), **QUIET)
    rig.api.put_order(Order(id="N", product="door", **order))
    rig.say("saw-1", "down", 0.1)
    assert "saw-1 is down" in rig.plan["reason"]
    assert {step["parent_order"] for step in rig.plan["blocked"]} == {"N"}
    assert (rig.step("A-2", "paint")["status"], list(rig.alerts)) == ("planned", [("set-aside", "N")])


def test_a_learned_duration_that_outgrows_its_shift_is_named_and_not_used(rig_of):
    plant = on_days(14, end="02:06")
    plant.products[0].route[0].attendance = "ATTENDANCE_UNINTERRUPTED"
    rig = rig_of(plant, **QUIET)
    for day in range(13):
        load = f"A-{day + 1}"
        rig.hear(
            rig.report("saw-1", "started", 24 * day, load, "cut"),
            rig.report("saw-1", "finished", 24 * day + 2.6, load, "cut"),
        )
    rig.say("saw-2", "down", 13 * 24)
    assert (rig.step("A-14", "cut")["station"], list(rig.alerts)) == ("saw-1", [("duration", "cut")])


def test_an_order_that_is_planned_late_raises_an_alert(rig_of):
    """Made up: 24 h of turning in shifts of 8 h, due at the end of the second."""
    plant = Plant(
        objective={"tardiness": 1},
        calendars=[{"id": "day", "shifts": [{"days": ["mon-fri"], "start": "00:00", "end": "08:00"}]}],
        stations=[{"id": "lathe", "calendar": "day", "capabilities": ["turn"]}],
        products=[{"id": "pin", "route": [{"id": "turn", "duration_h": 4}]}],
        orders=[{"id": "A", "product": "pin", "quantity": 6, "due_h": 32}],
    )
    rig = rig_of(plant, **QUIET)
    assert rig.alerts["late", "A"].message == 'order "A" is planned 24 h late'
    rig.api.put_order(Order(id="A", product="pin", quantity=4, due_h=32))
    rig.runner.react()
    assert not rig.alerts


def test_a_rejected_proposal_leaves_an_alert_and_does_not_hide_what_happens_next(rig_of):
    rig = rig_of(workshop(1), replanning={"approve_first": True, "search_s": 0})
    saw = rig.step("A", "cut")["station"]
    rig.say(saw, "started", 0, "A", "cut")
    rig.say("booth", "down", 0.1, expected_end=instant(10))
    rig.api.approve(2, reject=True)
    rig.runner.react()
    assert ("booth is down" in rig.alerts["outdated-plan", "shop"].message, rig.api.state().proposed_revision) == (
        True,
        0,
    )
    rig.say(saw, "finished", 2, "A", "cut")
    rig.tick(5)
    rig.api.approve(rig.api.state().proposed_revision)
    rig.runner.react()
    assert (rig.step("A", "paint")["start"], rig.alerts) == (10, {})


def test_many_orders_are_one_transaction_and_one_revision_and_each_is_refused_by_itself(rig_of):
    rig = rig_of(**QUIET)
    orders = [{"id": f"M{number}", "product": "door", "due_h": 1000} for number in range(300)]
    orders += [
        {"id": "bad", "product": "door", "priority": -1},
        {"id": "next", "product": "door", "after": ["bad"]},
        {"id": "X", "product": "door", "after": ["Y"]},
        {"id": "Y", "product": "door", "after": ["X"]},
        {"id": "M0", "product": "door", "quantity": 2},
    ]
    commits, write = [], rig.twin.journal._write
    rig.twin.journal._write = lambda unstored: commits.append(len(unstored.events)) or write(unstored)
    outcomes = rig.api.put_orders(
        [*(OrderEntry(order=order) for order in orders), OrderEntry(order={"id": "A"}, cancel=True)]
    )
    refused = {
        order["id"]: outcome.faults[0] for order, outcome in zip(orders, outcomes, strict=False) if outcome.faults
    }
    assert (list(refused), commits) == (["bad", "next", "X", "Y"], [302])
    assert ("order.priority" in refused["bad"], "circle" in refused["Y"]) == (True, True)
    rig.runner.react()
    assert (rig.plan["revision"], len(rig.plan["steps"])) == (2, 602)


def paint_shop(booths):
    """Made up: white may never follow black on a booth. White is primed for 5 h first, so black is ready sooner."""
    prime, paint = {"id": "prime", "duration_h": 5}, {"id": "paint", "duration_h": 1}
    return Plant(
        id="shop",
        stations=[{"id": "bench", "capabilities": ["prime"]}, *({"id": b, "capabilities": ["paint"]} for b in booths)],
        products=[{"id": "black", "route": [paint]}, {"id": "white", "route": [prime, paint]}],
        orders=[{"id": "B", "product": "black", "quantity": 2}, {"id": "W", "product": "white"}],
        setups=[{"station": "strict", "from_family": "black", "to_family": "white", "forbidden": True}],
    )


def test_a_step_that_a_forbidden_changeover_bars_is_set_aside_until_another_station_is_back(rig_of):
    rig = rig_of(paint_shop(["strict", "free"]), replanning={"search_s": 0})
    rig.say("strict", "started", 0, "B-1", "paint")
    rig.say("free", "down", 0.1)
    assert "forbidden on strict" in rig.alerts["set-aside", "W"].message
    assert (rig.step("B-2", "paint")["station"], bool(rig.step("W", "prime"))) == ("strict", True)
    rig.say("free", "up", 0.2)
    assert (rig.step("W", "paint")["station"], rig.alerts) == ("free", {})


def test_work_waits_for_a_step_that_it_would_bar(rig_of):
    rig = rig_of(paint_shop(["strict", "free"]), replanning={"search_s": 0})
    rig.say("free", "down", 0)
    assert rig.step("W", "paint")["end"] <= min(rig.step(load, "paint")["start"] for load in ("B-1", "B-2"))
    assert not rig.alerts


def test_loads_in_a_deadlock_are_set_aside_and_the_rest_is_planned(rig_of):
    def product(name, first, second):
        tools = [{"tool": first, "last_step": "b"}, {"tool": second, "first_step": "b"}]
        return {"id": name, "route": [{"id": step, "duration_h": 1} for step in "ab"], "tools": tools}

    plant = workshop(1)
    plant.MergeFrom(Plant(products=[product("x", "jig", "clamp"), product("y", "clamp", "jig")]))
    plant.MergeFrom(Plant(tools=[{"id": "jig"}, {"id": "clamp"}], orders=[{"id": n, "product": n} for n in "xy"]))
    plant.stations.add(id="bench", count=2, capabilities=["a", "b"])
    rig = rig_of(plant, replanning={"search_s": 0})
    rig.hear(rig.report("bench-1", "started", 0, "x", "a"), rig.report("bench-2", "started", 0, "y", "a"))
    rig.say("saw-1", "down", 0.1)
    assert {kind for kind, _ in rig.alerts} == {"set-aside"}
    assert (rig.step("A", "cut")["station"], {step["step"] for step in rig.plan["blocked"]}) == ("saw-2", {"b"})


def test_the_alert_about_an_outdated_plan_gives_the_present_reasons_and_cure(rig_of):
    rig = rig_of(workshop(1), replanning={"approve_first": True, "search_s": 0})
    rig.say("saw-2", "down", 0.05, expected_end=instant(10))
    rig.say("booth", "down", 0.1, expected_end=instant(10))
    assert "booth is down until 10 h; approve" in rig.alerts["outdated-plan", "shop"].message
    rig.api.approve(rig.api.state().proposed_revision, reject=True)
    rig.runner.react()
    assert rig.alerts["outdated-plan", "shop"].message.endswith("was rejected, so replan")
