"""The plant changes while it runs, and no fact changes with it."""

from datetime import UTC, datetime, timedelta

import pytest

from floorwright import InvalidInput
from floorwright.cli.twin_flags import load_running_plant
from floorwright.files import load_plant
from floorwright.runtime.settings import Settings
from floorwright.v1.config_pb2 import Configuration
from floorwright.v1.plant_pb2 import Plant
from floorwright.v1.production_pb2 import Order, Product, Step
from floorwright.v1.twin_pb2 import PutPlantRequest
from tests.twin.rig import Rig, instant, workshop


def done(rig):
    loads = rig.api.state().loads
    return {load.load: [(s.step, s.station, s.start_h, s.status) for s in load.steps] for load in loads if load.steps}


def to_do(rig, load):
    return [step["step"] for step in rig.plan["steps"] if step["order"] == load]


@pytest.fixture
def morning(rig_of):
    """A-1 is finished, A-2 waits for the booth, A-3 is on saw-2, and A-4 has not begun."""
    rig = rig_of(replanning={"search_s": 0})
    for station, load, step, start_h, end_h in (
        ("saw-1", "A-1", "cut", 0, 2),
        ("saw-2", "A-2", "cut", 0, 2),
        ("booth", "A-1", "paint", 2, 3),
    ):
        rig.hear(
            rig.report(station, "started", start_h, load, step), rig.report(station, "finished", end_h, load, step)
        )
    rig.say("saw-2", "started", 3, "A-3", "cut")
    return rig


def by_call(rig, edit, **options):
    (plant := Plant()).CopyFrom(rig.twin.book.whole)
    edit(plant)
    answer = rig.api.put_plant(PutPlantRequest(plant=plant, **options))
    rig.runner.react()
    return answer


def by_restart(rig, edit):
    (plant := Plant()).CopyFrom(rig.plant)
    edit(plant)
    rig.plant = plant
    rig.restart()


either_way = pytest.mark.parametrize("change", [by_call, by_restart])


def inspect_at(position):
    return lambda plant: plant.products[0].route.insert(position, Step(id="inspect", capability="paint", duration_h=1))


@either_way
@pytest.mark.parametrize("position", [0, 1, 2])
def test_a_new_step_is_for_loads_that_have_not_begun(morning, change, position):
    before = done(morning)
    change(morning, inspect_at(position))
    morning.restart()
    assert done(morning) == before
    assert (to_do(morning, "A-1"), to_do(morning, "A-2"), to_do(morning, "A-4").index("inspect")) == (
        [],
        ["paint"],
        position,
    )
    assert {step["parent_order"] for step in morning.plan["steps"]} == {"A"}
    assert (morning.api.state().orders[0].finished, morning.api.state().plant_version) == (1, 2)
    assert any(
        entry.what.startswith("plant version 2: product door") for entry in morning.twin.journal.history.audit(9)
    )


def test_a_begun_load_takes_the_new_route_on_purpose_unless_that_invents_work(morning):
    assert by_call(morning, inspect_at(1)).effects == ["A-2, A-3 will keep the old route"]
    with pytest.raises(InvalidInput, match='"A-1" has gone past the place of step "inspect"'):
        by_call(morning, lambda plant: None, move_loads=["A"])
    by_call(morning, lambda plant: None, move_loads=["A-2"])
    assert (to_do(morning, "A-2"), to_do(morning, "A-3")) == (["inspect", "paint"], ["cut", "paint"])


@either_way
def test_a_begun_load_takes_new_durations_and_stations(morning, change):
    def edit(plant):
        plant.products[0].route[1].duration_h = 3
        plant.stations.add(id="hall", capabilities=["paint"])

    change(morning, edit)
    step = morning.step("A-2", "paint")
    assert step["end"] - step["start"] == 3
    assert morning.document(morning.topics.work_list("hall"))["steps"]


@either_way
def test_a_count_renames_a_station_and_it_keeps_its_work_and_its_breakdown(morning, change):
    morning.say("booth", "down", 3, expected_end=instant(9))
    change(morning, lambda plant: setattr(plant.stations[1], "count", 2))
    assert [(each.station, each.down) for each in morning.api.state().stations[2:]] == [
        ("booth-1", True),
        ("booth-2", False),
    ]
    assert done(morning)["A-1"][1][1] == "booth-1"
    morning.say("booth", "up", 3.1)
    assert not morning.api.state().stations[2].down


@either_way
@pytest.mark.parametrize(("quantity", "loads"), [(1, ["A"]), (3, ["A", "A-2", "A-3"])])
def test_a_new_quantity_renames_no_load(rig_of, change, quantity, loads):
    rig = rig_of(workshop(1))
    rig.say("saw-1", "started", 0, "A", "cut")
    for each in (2, quantity):
        change(rig, lambda plant, each=each: setattr(plant.orders[0], "quantity", each))
    assert (list(rig.api.state().orders[0].loads), rig.step("A", "cut")["status"]) == (loads, "running")


def without_saw(number):
    def edit(plant):
        plant.stations[0].ClearField("count")
        plant.stations[0].id = f"saw-{3 - number}"

    return edit


@either_way
def test_a_retired_station_stays_on_record_and_gets_no_work(morning, change):
    morning.api.put_order(
        Order(id="N", product="odd"),
        Product(id="odd", route=[{"duration_h": 1, "alternatives": [{"station": "saw-1"}]}]),
    )
    before = done(morning)
    change(morning, without_saw(1))
    morning.restart()
    assert done(morning) == before
    assert morning.twin.in_force.entry("A-1", "cut").station == "saw-1"
    assert {step["station"] for step in morning.plan["steps"]} == {"saw-2", "booth"}
    assert 'needs station "saw-1"' in morning.alerts["set-aside", "N"].message


def test_what_would_lose_a_fact_is_refused_and_a_start_goes_on_without_it(morning):
    before = done(morning)
    with pytest.raises(InvalidInput, match='step "cut" of load "A-3" is running on it'):
        by_call(morning, without_saw(2))
    by_restart(morning, lambda plant: plant.ClearField("orders"))
    assert 'order "A" was removed, but A-1, A-2, A-3 of it has begun' in morning.alerts["plant-file", "shop"].message
    assert (done(morning), morning.api.state().plant_version) == (before, 1)


def test_a_retired_product_and_a_finished_order_stay_on_record(rig_of):
    rig = rig_of(workshop(1))
    rig.say("booth", "finished", 3, "A", "paint")
    rig.api.put_order(Order(id="B", product="door"))

    def retire(plant):
        plant.products[0].id = "gate"
        del plant.orders[:]

    by_restart(rig, retire)
    assert [(each.order.id, each.finished, each.cancelled) for each in rig.api.state().orders] == [
        ("A", 1, False),
        ("B", 0, False),
    ]
    assert (to_do(rig, "B"), rig.alerts) == (["cut", "paint"], {})
    assert rig.api.put_order(Order(id="B", product="door", due_h=50))[1]
    with pytest.raises(InvalidInput, match='product "door" is unknown'):
        rig.api.put_order(Order(id="C", product="door"))


def test_a_file_is_merged_with_what_calls_have_changed_and_says_where_it_is_overruled(morning):
    by_call(morning, lambda plant: plant.stations.add(id="hall", capabilities=["paint"]))
    morning.api.put_order(Order(id="A", product="door", quantity=4, due_h=99))
    morning.restart()
    assert (morning.api.state().plant_version, morning.alerts) == (2, {})

    def edit(plant):
        plant.orders[0].due_h = 50
        plant.orders.add(id="B", product="door")

    by_restart(morning, edit)
    book = morning.twin.book
    assert (list(book.plant.station_index)[-1], book.orders["A"].order.due_h, list(book.orders)) == (
        "hall",
        99,
        ["A", "B"],
    )
    assert "edit of order A has no effect" in morning.alerts["plant-file", "shop"].message


def test_a_preview_changes_nothing_and_an_edit_of_an_old_version_is_refused(morning):
    stored = morning.twin.snapshot.sequence
    answer = by_call(morning, inspect_at(2), preview=True)
    assert (answer.version, answer.changes, answer.difference.added) == (1, ["product door was changed"], 1)
    assert morning.twin.snapshot.sequence == stored
    assert not by_call(morning, lambda plant: None).changes
    by_call(morning, inspect_at(2), version=1)
    with pytest.raises(InvalidInput, match="at version 2, not 1"):
        by_call(morning, without_saw(1), version=1)


def test_a_slot_in_which_a_load_stands_cannot_be_given_up(rig_of):
    plant = workshop(1)
    plant.storage.MergeFrom(
        type(plant.storage)(slot_length_m=4, slot_width_m=3, yards=[{"id": "y", "rows": 2, "columns": 4}])
    )
    rig = rig_of(plant)
    rig.hear(rig.report("saw-1", "finished", 2, "A", "cut"), rig.read("A", "y:2:4", 2.01))
    with pytest.raises(InvalidInput, match='slot "y:2:4" was removed, but load "A" stands in it'):
        by_call(rig, lambda plant: setattr(plant.storage.yards[0], "columns", 3))
    by_call(rig, lambda plant: setattr(plant.storage.yards[0], "columns", 6))
    assert rig.document(rig.topics.moves)["moves"][0]["from"] == "y:2:4"


def test_a_begun_assembly_keeps_its_components_when_the_bill_changes(rig_of):
    plant = workshop(2)
    plant.products.add(id="hinge", route=[{"id": "cut", "duration_h": 1}])
    plant.products[0].components.add(product="hinge", step="paint")
    rig = rig_of(plant, replanning={"search_s": 0})
    rig.say("saw-1", "finished", 1, "A-1.hinge", "cut")
    by_call(rig, lambda plant: setattr(plant.products[0].components[0], "quantity", 2))
    assert {load.load for load in rig.api.state().loads} == {"A-1", "A-1.hinge", "A-2", "A-2.hinge-1", "A-2.hinge-2"}
    assert (list(done(rig)), to_do(rig, "A-1.hinge")) == (["A-1.hinge"], [])


def test_a_plant_with_dates_and_no_start_time_restarts_on_another_day(tmp_path):
    began = datetime.now(UTC).replace(hour=0, minute=0, second=0, microsecond=0) - timedelta(3)
    (file := tmp_path / "plant.yaml").write_text(
        "stations: [{id: saw, capabilities: [cut]}]\nproducts: [{id: p, route: [{id: cut, duration_h: 1}]}]\n"
        f"orders: [{{id: A, product: p, release: {began + timedelta(1):%F}, due: {began + timedelta(9):%F}}}]"
    )
    rig = Rig(load_plant(file, start_time=began.isoformat()), tmp_path / "data")
    rig.plant = load_running_plant(file, Settings(Configuration()), tmp_path / "data")
    rig.restart()
    assert (rig.twin.book.orders["A"].order.due_h, rig.api.state().plant_version, rig.alerts) == (216, 1, {})
    rig.close()


def test_edits_do_not_keep_a_finished_order_from_being_archived(rig_of):
    rig = rig_of(workshop(1), retention={"orders_h": 24})
    rig.say("booth", "finished", 3, "A", "paint")
    rig.tick(20)
    by_call(rig, inspect_at(1))
    rig.tick(30)
    assert list(rig.twin.book.archived) == ["A"]


def test_a_station_that_is_renamed_while_it_is_down_is_not_said_to_be_back(morning):
    morning.say("booth", "down", 3, expected_end=instant(9))
    by_call(morning, lambda plant: setattr(plant.stations[1], "count", 2))
    assert morning.plan["reason"] == "station booth was changed"


def test_a_load_is_not_moved_to_a_route_that_swaps_the_steps_it_has_begun(rig):
    """Its running step would come before its finished one, and so count as finished."""
    rig.say("saw-1", "finished", 2, "A-1", "cut")
    rig.say("booth", "started", 2, "A-1", "paint")
    plant = workshop()
    plant.products[0].route.reverse()
    with pytest.raises(InvalidInput, match='load "A-1" has done step "cut" before "paint"'):
        rig.api.put_plant(PutPlantRequest(plant=plant, move_loads=["A"]))
    assert [step.step for step in rig.actuals("A-1")] == ["cut", "paint"]
