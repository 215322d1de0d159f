"""Promised dates, edits of the plant in a what-if, and scenarios and mappings that are kept."""

import pytest

from floorwright import InvalidInput
from floorwright.twin.decide.plant_edits import with_edits
from floorwright.v1.forecast_pb2 import PlantEdit, Scenario
from floorwright.v1.production_pb2 import Order
from floorwright.v1.scenarios_pb2 import ImportMapping, SavedScenario
from floorwright.v1.twin_pb2 import OrderEntry
from tests.twin.rig import workshop

DAY = {"start": "00:00", "end": "03:00"}


@pytest.fixture
def rig(rig_of):
    """Its four doors are complete at hour 7, just in time."""
    return rig_of(workshop(4, due_h=7), forecast={"runs": 2})


def finishes(rig):
    return {each.order.id: each.finish_h for each in rig.api.outlooks.orders().orders}


def with_shifts():
    plant = workshop(2, due_h=7)
    plant.calendars.add(id="day", shifts=[DAY])
    plant.stations[1].calendar = "day"
    return plant


def edit(kind, before, after):
    return PlantEdit(before={kind: before}, after={kind: after})


def overtime(start="03:00", end="05:00"):
    shift = {"dates": ["2027-03-01"], "start": start, "end": end, "only": ["booth"]}
    return edit("calendars", [{"id": "day"}], [{"id": "day", "shifts": [shift]}])


def test_a_promise_gives_the_earliest_date_with_its_victims_and_one_that_harms_nobody(rig):
    first, *_, last = rig.api.promise(Order(id="N", product="door"))
    assert (first.finish_h, first.harmless) == (4, False)
    assert [(each.order, each.before_h, each.after_h) for each in first.delayed] == [("A", 7, 8)]
    assert (last.harmless, list(last.delayed)) == (True, [])
    assert last.finish_h <= last.due_h == round(last.due_h)
    assert finishes(rig) == {"A": 7}
    rig.api.adopt(last.what_if)
    assert finishes(rig) == {"A": 7, "N": last.finish_h}
    assert rig.twin.book.orders["N"].order.due_h == last.due_h


def test_a_promise_keeps_the_date_that_was_asked_for_only_where_the_plan_does(rig):
    first, *_, last = rig.api.promise(Order(id="N", product="door", due_h=5))
    assert first.due_h == 5 < last.finish_h <= last.due_h


def test_no_date_is_promised_for_an_order_that_exists_or_cannot_be_made(rig):
    with pytest.raises(InvalidInput, match='there is an order "A" already'):
        rig.api.promise(Order(id="A", product="door"))
    with pytest.raises(InvalidInput, match=r'order\.product: product "dor" is unknown'):
        rig.api.promise(Order(id="N", product="dor"))
    rig.say("booth", "down", 0.1)
    with pytest.raises(InvalidInput, match="no date can be promised"):
        rig.api.promise(Order(id="N", product="door"))


def test_a_scenario_outlasts_a_restart_and_is_released_once_with_the_plan_that_was_compared(rig_of):
    rig = rig_of(with_shifts(), forecast={"runs": 2})
    saved = rig.api.scenarios.put(SavedScenario(name="Monday", scenario={"edits": [overtime()]}))
    rig.restart()
    assert rig.api.scenarios.all() == [saved]
    result = rig.api.what_if(saved.scenario, 0)
    assert [(each.order, each.before_h, each.after_h) for each in result.orders] == [("A", 26, 5)]
    assert (finishes(rig), rig.twin.book.version) == ({"A": 26}, 1)
    with pytest.raises(InvalidInput, match="the scenario has changed since"):
        rig.api.scenarios.release("Monday", rig.api.what_if(Scenario(), 0).id)
    revision = rig.api.scenarios.release("Monday", result.id)
    rig.restart()
    assert rig.api.scenarios.release("Monday") == revision == rig.plan["revision"]
    assert rig.plan["reason"] == 'scenario "Monday" was released: calendar day was changed'
    assert (finishes(rig), rig.twin.book.version) == ({"A": 5}, 2)


def test_a_save_does_not_overwrite_what_somebody_else_has_saved(rig):
    scenarios = rig.api.scenarios
    first = scenarios.put(SavedScenario(name="S", scenario={"cancelled_orders": ["A"]}))
    assert scenarios.put(SavedScenario(name="S", scenario={"cancelled_orders": ["A"]})) == first
    with pytest.raises(InvalidInput, match="is there already"):
        scenarios.put(SavedScenario(name="S"))
    scenarios.put(SavedScenario(name="S", version=1))
    with pytest.raises(InvalidInput, match="changed or deleted meanwhile"):
        scenarios.put(first)
    scenarios.delete("S")
    assert scenarios.all() == []


def test_edits_of_different_things_add_up_and_two_of_the_same_thing_clash():
    plant = with_edits(with_shifts(), [overtime(), overtime("20:00", "21:00"), overtime()])
    assert [shift.start for shift in plant.calendars[0].shifts] == ["00:00", "03:00", "20:00"]

    def until(end):
        return edit("calendars", [{"id": "day", "shifts": [DAY]}], [{"id": "day", "shifts": [{**DAY, "end": end}]}])

    def saws(count):
        return edit("stations", [{"id": "saw", "count": 2}], [{"id": "saw", "count": count}])

    changed = with_edits(plant, [until("02:00"), saws(3)])
    assert sorted(shift.end for shift in changed.calendars[0].shifts) == ["02:00", "05:00", "21:00"]
    assert (changed.stations[0].count, changed.stations[0].capabilities) == (3, ["cut"])
    for other in (until("01:00"), saws(4)):
        with pytest.raises(InvalidInput, match="somebody has changed"):
            with_edits(changed, [other])
    with pytest.raises(InvalidInput, match='there is a station "saw" already'):
        with_edits(plant, [edit("stations", [], [{"id": "saw"}])])


def test_an_edit_that_leaves_no_shift_long_enough_says_which_steps_it_blocks(rig_of):
    plant = with_shifts()
    plant.products[0].route[1].attendance = "ATTENDANCE_UNINTERRUPTED"
    shorter = edit("calendars", [{"id": "day", "shifts": [DAY]}], [{"id": "day", "shifts": [{**DAY, "end": "00:30"}]}])
    result = rig_of(plant, forecast={"runs": 2}).api.what_if(Scenario(edits=[shorter]), 0)
    assert "step paint of A-1 cannot be planned" in result.effects[0]
    assert [each.HasField("after_h") for each in result.orders] == [False]


def test_an_order_of_a_scenario_brings_its_product_and_its_progress(rig):
    product = {"id": "lid", "route": [{"id": "cut", "duration_h": 1}, {"id": "paint", "duration_h": 1}]}
    rig.tick(0.5)
    running = {"step": "cut", "state": "PROGRESS_STATE_RUNNING", "station": "saw-2", "start_h": 0.25}
    order = Order(id="L", product="lid", progress=[running])
    outcomes = rig.api.preview_orders([OrderEntry(order=order, product=product), OrderEntry(order={"id": "M"})])
    assert [(each.changed, bool(each.faults)) for each in outcomes] == [(True, False), (False, True)]
    assert "L" not in finishes(rig)
    rig.api.adopt(rig.api.what_if(Scenario(orders=[order], products=[product]), 0).id)
    assert [(step.station, step.start_h) for step in rig.actuals("L")] == [("saw-2", 0.25)]


def test_a_mapping_is_checked_and_outlasts_a_restart(rig):
    mapping = ImportMapping(name="ERP", settings={"columns.Termin": "due", "date_order": "dmy"}, headers=["Termin"])
    rig.api.mappings.put(mapping)
    with pytest.raises(InvalidInput, match='"dym" is unknown'):
        rig.api.mappings.put(ImportMapping(name="ERP", settings={"date_order": "dym"}))
    rig.restart()
    assert rig.api.mappings.all() == [mapping]
