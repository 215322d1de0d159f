"""Lots, assemblies, batches, people, other routes and work in progress, as the twin follows them."""

import pytest

from floorwright import InvalidInput
from floorwright.emulator.noise import Breakdown, Noise
from floorwright.mes.reports import actuals
from floorwright.twin.edge.transports import wanted_transports
from floorwright.v1.events_pb2 import Event
from floorwright.v1.plant_pb2 import Plant
from floorwright.v1.production_pb2 import Order
from tests.scheduling.plants import real
from tests.twin.rig import ClosedLoop, workshop
from tests.twin.test_replanning import searching

QUIET = {"replanning": {"search_s": 0}}


def pins(quantity=100, **order):
    """Made up: a lot is turned for 0.1 h a piece, and then ground for 0.05 h a piece."""
    return Plant(
        id="shop",
        stations=[{"id": "lathe", "count": 2, "capabilities": ["turn"]}, {"id": "grinder", "capabilities": ["grind"]}],
        products=[{"id": "pin", "route": [{"id": "turn", "per_piece_h": 0.1}, {"id": "grind", "per_piece_h": 0.05}]}],
        orders=[{"id": "P", "product": "pin", "quantity": quantity, "lot_size": 100, **order}],
    )


def span(rig, load, step):
    entry = rig.step(load, step)
    return entry["station"], pytest.approx(entry["start"]), pytest.approx(entry["end"])


def test_a_count_moves_the_end_and_scrap_shortens_what_follows(rig_of):
    rig = rig_of(pins(), **QUIET)
    rig.say("lathe-1", "started", 0, "P", "turn")
    rig.say("lathe-1", "counted", 6, "P", "turn", pieces_done=30, pieces_scrapped=10)
    assert (span(rig, "P", "turn"), span(rig, "P", "grind")) == (("lathe-1", 0, 12), ("grinder", 12, 16.5))
    assert rig.step("P", "grind")["pieces"] == 90
    rig.say("lathe-1", "finished", 12, "P", "turn", pieces_done=90)
    rig.say("grinder", "finished", 16, "P", "grind", pieces_done=88, pieces_scrapped=2)
    (order,) = actuals(rig.api.state())
    assert [order[key] for key in ("status", "quantity", "finished", "scrapped")] == ["finished", 100, 88, 12]
    assert [(step["pieces_done"], step["pieces_scrapped"]) for step in order["steps"]] == [(90, 10), (88, 2)]


def test_only_the_rest_of_an_interrupted_lot_is_planned_again(rig_of):
    rig = rig_of(pins(), **QUIET)
    rig.say("lathe-1", "started", 0, "P", "turn")
    told = {"action": "STEP_ACTION_FINISHED", "station": "lathe-1", "pieces": 60}
    rig.tick(6)
    (stored,) = rig.api.report([Event(step=told)])
    assert (stored.event.step.load, rig.actuals("P")[0].pieces_done) == ("P", 60)
    rig.say("lathe-1", "down", 6.01)
    rig.restart()
    assert span(rig, "P", "turn") == ("lathe-2", 6.01, 10.01)
    rig.say("lathe-2", "started", 7, "P", "turn")
    assert span(rig, "P", "turn") == ("lathe-2", 7, 11)


def test_a_lot_that_loses_every_piece_is_over(rig_of):
    rig = rig_of(pins(), **QUIET)
    rig.say("lathe-1", "scrapped", 1, "P", "turn", pieces_scrapped=100)
    (order,) = rig.api.state().orders
    assert (rig.plan["steps"], order.finished, order.pieces_finished, order.pieces_scrapped) == ([], 1, 0, 100)


def test_a_station_may_name_the_order_and_a_begun_lot_keeps_its_pieces(rig_of):
    rig = rig_of(pins(250), **QUIET)
    first = next(step for step in rig.plan["steps"] if step["station"] == "lathe-2")
    rig.say("lathe-2", "started", 0, "P", "turn")
    rig.say("lathe-2", "finished", 10, "P", "turn")
    rig.say("grinder", "started", 10, "P", "grind")
    assert {load.load: len(load.steps) for load in rig.api.state().loads if load.steps} == {first["order"]: 2}
    rig.api.put_order(Order(id="P", product="pin", quantity=first["pieces"] + 30, lot_size=20))
    assert sorted(load.pieces for load in rig.api.state().loads) == [10, 20, first["pieces"]]


def test_a_call_with_one_bad_event_stores_none(rig_of):
    rig = rig_of(pins(), **QUIET)
    start = {"action": "STEP_ACTION_STARTED", "station": "lathe-1"}
    count = {"action": "STEP_ACTION_PIECES_DONE", "station": "lathe-1", "pieces": 101}
    with pytest.raises(InvalidInput, match=r'events\[1\]: 101 pieces are counted, but load "P" has 100'):
        rig.api.report([Event(step=start), Event(step=count)])
    assert rig.actuals("P") == []


def with_hinges():
    plant = workshop(1)
    plant.products.add(id="hinge", route=[{"id": "bend", "capability": "cut", "duration_h": 3}])
    plant.products[0].components.add(product="hinge", quantity=2, step="paint")
    return plant


def test_an_assembly_waits_for_its_components_has_used_them_and_loses_them_with_its_scrap(rig_of):
    rig = rig_of(with_hinges(), **QUIET)
    assert rig.step("A", "paint")["start"] == 5
    rig.say("booth", "started", 5, "A", "paint")
    assert [(step.inferred, step.end_h) for step in rig.actuals("A.hinge-2")] == [(True, 5)]
    assert [step["step"] for step in rig.plan["steps"]] == ["paint"]
    assert [step["completes"] for step in actuals(rig.api.state())[0]["steps"]] == [False] * 4
    rig.say("booth", "scrapped", 5.5, "A")
    assert sorted(step["step"] for step in rig.plan["steps"]) == ["bend", "bend", "cut", "paint"]


def test_a_step_on_a_branch_is_reported_under_the_name_of_its_load(rig_of):
    plant = workshop(1)
    plant.products[0].route.insert(1, type(plant.products[0].route[0])(id="trim", capability="cut", duration_h=1))
    plant.products[0].route[2].after.extend(["cut", "trim"])
    rig = rig_of(plant, **QUIET)
    rig.say("saw-2", "started", 0, "A", "trim")
    assert rig.api.state().stations[1].load == "A.trim"


def test_an_order_follows_another_until_that_is_cancelled(rig_of):
    rig = rig_of(workshop(1), **QUIET)
    rig.api.put_order(Order(id="B", product="door", after=["A"]))
    rig.runner.react()
    assert rig.step("B", "cut")["start"] == 4
    rig.api.cancel_order("A")
    rig.runner.react()
    assert rig.step("B", "cut")["start"] == 0


def test_the_loads_of_a_batch_run_together_however_they_are_reported(rig_of):
    plant = workshop(2)
    plant.stations[1].batch_capacity = 2
    rig = rig_of(plant, **QUIET)
    rig.say("booth", "started", 2, "A-1", "paint")
    rig.say("booth", "started", 2.01, "A-2", "paint")
    assert not any(load.finished for load in rig.api.state().loads)
    rig.say("booth", "finished", 3, "A", "paint")
    assert (all(load.finished for load in rig.api.state().loads), rig.alerts) == (True, {})


def test_loads_that_are_kept_together_leave_a_broken_station_together(rig_of):
    rig = rig_of(workshop(3, keep_together=True), **QUIET)
    (saw,) = {step["station"] for step in rig.plan["steps"] if step["step"] == "cut"}
    rig.say(saw, "down", 0, expected_end="2027-03-01T01:00:00Z")
    assert len({step["station"] for step in rig.plan["steps"] if step["step"] == "cut"}) == 1
    assert rig.plan["revision"] == 2


def test_a_running_step_keeps_its_people_and_work_lists_name_them(rig_of):
    plant = workshop(3)
    for name in ("ann", "bob"):
        plant.crews.add(id=name, skills=["sawing"])
    plant.products[0].route[0].crew = "sawing"
    rig = rig_of(plant, **QUIET)
    first = rig.document(rig.topics.work_list("saw-2"))["steps"][0]
    rig.say("saw-2", "started", 0, first["order"], "cut")
    rig.say("booth", "down", 0.1, expected_end="2027-03-01T01:00:00Z")
    rig.restart()
    now = [step["crews"] for step in rig.plan["steps"] if step["step"] == "cut"][:2]
    assert (now[0], sorted(now)) == (first["crews"], [["ann"], ["bob"]])


def test_the_twin_starts_from_the_files_progress_and_yesterdays_plan(rig_of):
    plant = pins(300)
    plant.orders[0].progress.add(step="turn", state="PROGRESS_STATE_RUNNING", station="lathe-2", pieces_done=140)
    plant.previous.steps.add(load="P-3", step="turn", station="lathe-2", start_h=20, end_h=30)
    rig = rig_of(plant, **QUIET)
    assert (rig.step("P-1", "turn"), rig.step("P-2", "turn")["status"]) == (None, "running")
    assert (span(rig, "P-2", "turn"), rig.step("P-3", "turn")["station"]) == (("lathe-2", 0, 6), "lathe-2")
    rig.say("lathe-2", "down", 0)
    assert span(rig, "P-2", "turn")[0] == "lathe-1"
    assert rig.step("P-2", "turn")["end"] - rig.step("P-2", "turn")["start"] == pytest.approx(6)


def test_progress_that_comes_with_an_order_later_counts_as_reports_and_hides_none(rig_of):
    rig = rig_of(pins(), **QUIET)
    rig.tick(50)
    running = {"step": "turn", "state": "PROGRESS_STATE_RUNNING", "station": "lathe-2", "start_h": 48}
    order = Order(id="Q", product="pin", quantity=50, lot_size=50, progress=[running])
    assert [rig.api.put_order(order)[1] for _ in range(2)] == [True, False]
    rig.runner.react()
    assert span(rig, "Q", "turn") == ("lathe-2", 48, 53)
    rig.say("lathe-2", "finished", 53, "Q", "turn")
    rig.api.put_order(
        Order(
            id="Q",
            product="pin",
            quantity=50,
            lot_size=50,
            progress=[{"step": "turn", "state": "PROGRESS_STATE_FINISHED"}],
        )
    )
    assert [(step.start_h, step.end_h) for step in rig.actuals("Q")] == [(48, 53)]


def test_a_search_takes_another_route_for_orders_that_have_not_begun(rig_of, client):
    plant = workshop(1)
    plant.stations.add(id="laser", capabilities=["burn"])
    plant.products[0].alternative_routes.add(id="by-laser", route=[{"id": "burn", "duration_h": 9}])
    plant.orders.add(id="B", product="door")
    rig = rig_of(plant, planners=searching(client))
    rig.say("saw-1", "started", 0, "A", "cut")
    rig.say("booth", "down", 0.1, expected_end="2027-03-01T20:00:00Z")
    plant.objective.flow_time = 1
    rig.restart()
    rig.settle()
    rig.restart()
    assert (rig.plan["routes"], rig.step("B", "burn")["station"], rig.step("A", "paint")["start"]) == (
        {"B": "by-laser"},
        "laser",
        20,
    )


def test_a_finished_component_is_wanted_at_its_assembly_until_that_starts(rig_of):
    rig = rig_of(with_hinges(), **QUIET)
    rig.say("saw-1", "finished", 3, "A.hinge-1", "bend")
    (wanted,) = wanted_transports(rig.twin.snapshot, ())
    assert (wanted.load, wanted.origin, wanted.destination) == ("A.hinge-1", "saw-1", "booth")
    rig.say("booth", "started", 5, "A", "paint")
    assert not list(wanted_transports(rig.twin.snapshot, ()))


@pytest.mark.parametrize("seed", range(4))
def test_a_plant_with_any_rules_has_a_forecast_after_a_breakdown(rig_of, seed):
    rig = rig_of(real(seed).plant, forecast={"runs": 6}, **QUIET)
    breakdown = Breakdown(1800, rig.plan["steps"][-1]["station"], 7200, announced=True)
    ClosedLoop(rig, Noise(seed, variation=0.1), [breakdown]).run(until_h=1)
    forecast = rig.api.forecast()
    assert forecast.finish.low_h > 1
    assert all(order.HasField("finish") for order in forecast.orders)


def test_a_step_that_a_longest_wait_ties_to_a_blocked_one_is_blocked_too(rig_of):
    plant = workshop(1)
    plant.products[0].route[0].max_wait_h = 1
    rig = rig_of(plant, **QUIET)
    rig.say("booth", "down", 0)
    assert (rig.plan["steps"], len(rig.plan["blocked"])) == ([], 2)
    rig.say("booth", "up", 1)
    assert rig.step("A", "cut")["start"] == 1
