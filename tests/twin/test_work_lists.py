"""What people at the stations see and report."""

import itertools
from contextlib import ExitStack, closing

import pytest

from floorwright import InvalidInput, load_plant
from floorwright.twin.state.load_reports import FINISHED, PIECES_DONE, PIECES_SCRAPPED, SCRAPPED, STARTED
from floorwright.twin.state.work_lists import load_code
from floorwright.v1.plant_pb2 import Plant
from floorwright.v1.twin_pb2 import GetWorkListRequest, ListRouteCardsRequest
from floorwright.v1.work_pb2 import Tap
from tests.twin.rig import Rig, workshop

HOUR_US = 3_600_000_000


class Tablet:
    def __init__(self, rig):
        self.rig, self._ids = rig, itertools.count(1)

    def list(self, station, **asked):
        return self.rig.api.station_work.work_list(GetWorkListRequest(station=station, **asked))

    def tap(self, station, **told):
        return self.rig.api.station_work.report(Tap(station=station, **{"id": f"t{next(self._ids)}", **told}))

    def step(self, station, action, load, step, pieces=0, **told):
        return self.tap(station, steps=[{"action": action, "load": load, "step": step, "pieces": pieces}], **told)

    def wait(self, hours):
        self.rig.wall_us += round(hours * HOUR_US)


@pytest.fixture
def tablet(tmp_path):
    with ExitStack() as stack:
        yield lambda plant: Tablet(stack.enter_context(closing(Rig(plant, tmp_path))))


def lots() -> Plant:
    """Made up: pins and bolts are turned after a set-up, and then hardened together."""
    turn = {"id": "turn", "per_piece_h": 0.01, "setup_h": 0.5}
    route = [turn, {"id": "harden", "duration_h": 2, "family": "hot"}]
    return Plant(
        id="lots",
        stations=[
            {"id": "lathe", "capabilities": ["turn"]},
            {"id": "oven", "capabilities": ["harden"], "batch_capacity": 3},
        ],
        products=[{"id": name, "route": route} for name in ("pin", "bolt")],
        orders=[
            {"id": "P", "product": "pin", "quantity": 200, "lot_size": 100, "due_h": 10},
            {"id": "Größe 8", "product": "bolt", "quantity": 50, "lot_size": 50, "release_h": 5},
        ],
    )


def test_the_list_has_product_quantity_due_time_set_up_and_what_a_load_waits_for(tablet):
    own = tablet(lots())
    rows = [(i.product, i.pieces, i.due_h, i.setup_h, i.work_h) for i in own.list("lathe").next]
    assert rows == [("pin", 100, 10, 0.5, 1), ("pin", 100, 10, 0, 1), ("bolt", 50, 0, 0.5, 0.5)]
    assert [item.released_h for item in own.list("lathe").next] == [0, 0, 5]
    first = own.list("oven").next[0]
    assert [(each.step, each.station) for each in first.waits_for] == [("turn", "lathe")]
    own.step("lathe", STARTED, first.load, "turn")
    own.wait(1)
    own.step("lathe", FINISHED, first.load, "turn")
    assert (own.list("oven").next[0].place, len(own.list("oven").next[0].waits_for)) == ("lathe", 0)
    window = own.list("lathe", since_h=4, until_h=24, limit=1)
    assert ([item.product for item in window.next], window.more) == (["bolt"], 0)


def test_the_set_up_follows_what_the_station_really_did_last(tablet):
    own = tablet(lots())
    own.step("lathe", STARTED, "Größe 8", "turn")
    own.wait(1)
    own.step("lathe", FINISHED, "Größe 8", "turn")
    own.step("lathe", STARTED, "P-1", "turn")
    assert [(item.load, item.setup_h) for item in own.list("lathe").next] == [("P-2", 0)]
    own.tap("lathe", undo="t3")
    assert [item.setup_h for item in own.list("lathe").next] == [0.5, 0]


def test_a_tap_is_stored_once_even_across_a_restart_and_after_its_undo(tablet):
    own = tablet(workshop())
    assert [own.step("saw-1", STARTED, "A-1", "cut", id="x") for _ in range(2)] == [True, False]
    own.rig.restart()
    assert not own.step("saw-1", STARTED, "A-1", "cut", id="x")
    assert [own.tap("saw-1", undo=name) for name in ("x", "x", "never sent")] == [True, False, False]
    own.rig.restart()
    assert not own.step("saw-1", STARTED, "A-1", "cut", id="x")
    assert own.rig.actuals("A-1") == []
    assert [(tap.id, tap.undone) for tap in own.list("saw-1").taps] == [("x", True)]
    assert own.step("saw-1", STARTED, "A-1", "cut")


def test_late_taps_count_from_when_they_were_made_and_keep_their_order(tablet):
    own = tablet(workshop())
    own.wait(5)
    own.step("booth", STARTED, "A-1", "paint")
    own.step("saw-1", STARTED, "A-1", "cut", age_s=4 * 3600)
    own.step("saw-1", FINISHED, "A-1", "cut", age_s=1.5 * 3600)
    own.step("saw-1", STARTED, "A-2", "cut", age_s=1.5 * 3600 + 2)
    cut = own.rig.actuals("A-1")[0]
    assert (cut.start_h, cut.end_h, cut.inferred) == (1, 3.5, False)
    assert own.rig.actuals("A-2")[0].start_h == 3.5


def test_counts_and_scrap_carry_to_the_next_step_and_undo_restores_the_count_before(tablet):
    own = tablet(lots())
    own.step("lathe", STARTED, "P-1", "turn")
    own.step("lathe", PIECES_DONE, "P-1", "turn", 40)
    own.step("lathe", PIECES_SCRAPPED, "P-1", "turn", 3)
    own.step("lathe", PIECES_DONE, "P-1", "turn", 90)
    with pytest.raises(InvalidInput, match=r"90 pieces .* are counted as good"):
        own.step("lathe", PIECES_SCRAPPED, "P-1", "turn", 11)
    own.tap("lathe", undo="t4")
    (item,) = own.list("lathe").running
    assert (item.pieces, item.pieces_done, item.pieces_scrapped) == (97, 40, 3)
    own.step("lathe", FINISHED, "P-1", "turn")
    assert own.list("oven", find="P-1").found[0].pieces == 97


def test_a_scrapped_load_is_made_again(tablet):
    own = tablet(workshop(1))
    own.step("booth", STARTED, "A", "paint")
    own.step("booth", SCRAPPED, "A", "paint")
    assert own.rig.actuals("A") == []
    own.tap("booth", undo="t2")
    assert [item.load for item in own.list("booth").running] == ["A"]


def test_down_has_its_reason_and_end_and_a_lot_that_is_taken_off_keeps_its_count(tablet):
    own = tablet(lots())
    own.step("lathe", STARTED, "P-1", "turn")
    own.step("lathe", PIECES_DONE, "P-1", "turn", 40)
    own.tap("lathe", down={"reason": "Tool", "duration_h": 2})
    listed = own.list("lathe")
    assert (listed.station.down_reason, listed.station.expected_end_h, len(listed.running)) == ("Tool", 2, 1)
    own.tap("lathe", down={})
    own.rig.settle()
    listed = own.list("lathe")
    assert (listed.station.down_reason, len(listed.running), len(listed.next)) == ("Tool", 0, 3)
    assert not any(item.HasField("start_h") for item in listed.next)
    own.wait(1)
    own.tap("lathe", up=True)
    own.rig.settle()
    listed = own.list("lathe")
    assert (listed.station.down, [i.pieces_done for i in listed.next if i.load == "P-1"]) == (False, [40])


def test_a_device_gives_the_reason_for_a_stop_too(tablet):
    own = tablet(workshop())
    own.rig.say("booth", "down", 1, reason="filter\nblocked")
    assert own.list("booth").station.down_reason == "filter blocked"


def test_a_batch_is_one_tap_and_is_stored_whole_or_not_at_all(tablet):
    own = tablet(lots())
    steps = [{"action": STARTED, "load": load, "step": "harden"} for load in ("P-1", "P-2", "P-3")]
    with pytest.raises(InvalidInput, match=r'steps\[2\].*"P-3" is unknown'):
        own.tap("oven", steps=steps)
    assert not own.list("oven").running
    own.tap("oven", steps=steps[:2], id="batch")
    assert len(own.list("oven").running) == 2
    own.tap("oven", undo="batch")
    assert not own.list("oven").running


@pytest.mark.parametrize(
    ("station", "told", "words"),
    [
        ("saw-2", {"steps": [{"action": STARTED, "load": "A-1", "step": "cut"}]}, 'running on station "saw-1"'),
        ("saw-2", {"steps": [{"action": FINISHED, "load": "A-1", "step": "cut"}]}, 'running on station "saw-1"'),
        ("saw-2", {"steps": [{"action": STARTED, "load": "A-1", "step": "paint"}]}, "cannot do"),
        ("saw-2", {"sightings": [{"load": "A-1", "place": "dock"}]}, "did not work on"),
        ("saw-9", {"up": True}, "is unknown"),
        ("saw-1", {"up": True, "down": {}}, "give one of"),
        ("saw-1", {"up": True, "age_s": -1}, "age_s"),
        ("saw-1", {"up": True, "id": ""}, "an id"),
        ("saw-1", {"down": {"duration_h": float("nan")}}, "duration_h"),
    ],
)
def test_a_tap_that_is_at_odds_with_the_state_is_refused_with_the_reason(tablet, station, told, words):
    own = tablet(workshop())
    own.step("saw-1", STARTED, "A-1", "cut")
    with pytest.raises(InvalidInput, match=words):
        own.tap(station, **told)


def test_a_scan_finds_a_load_by_name_code_or_order_or_says_where_it_belongs(tablet):
    own = tablet(lots())
    assert load_code("Größe 8").isdigit()
    found = [own.list("lathe", find=text).found[0].load for text in ("p-2", load_code("Größe 8"), "P")]
    assert found == ["P-2", "Größe 8", own.list("lathe").next[0].load]
    own.step("lathe", FINISHED, "P-1", "turn")
    own.rig.api.cancel_order("Größe 8")
    for text, words in (
        ("P-1", 'next step is "harden", on station "oven"'),
        ("Größe 8", "cancelled"),
        ("Q", "no load"),
    ):
        with pytest.raises(InvalidInput, match=words):
            own.list("lathe", find=text)


def test_route_cards_are_of_an_order_or_of_the_loads_that_begin_at_some_time(tablet):
    work = tablet(lots()).rig.api.station_work
    by_order = work.route_cards(ListRouteCardsRequest(subject="P", limit=1))
    assert ([(s.step, s.station) for s in by_order.cards[0].steps], by_order.more) == (
        [("turn", "lathe"), ("harden", "oven")],
        1,
    )
    assert [card.steps[0].load for card in work.route_cards(ListRouteCardsRequest(since_h=4)).cards] == ["Größe 8"]


def test_a_load_waits_in_its_stations_buffer_while_there_is_room(tablet):
    plant = workshop()
    plant.buffers.add(id="rack", capacity=1)
    plant.stations[0].buffer = "rack"
    own = tablet(plant)
    for station, load in (("saw-1", "A-1"), ("saw-2", "A-2")):
        own.wait(2)
        own.step(station, FINISHED, load, "cut")
    assert [own.list("booth", find=load).found[0].place for load in ("A-1", "A-2")] == ["rack", "saw-2"]
    own.step("booth", STARTED, "A-1", "paint")
    assert {load.load: load.buffer for load in own.rig.api.state().loads if load.buffer} == {"A-2": "rack"}


@pytest.mark.system
@pytest.mark.parametrize("name", ["machining", "precast", "pods"])
def test_a_real_plant_is_run_from_its_work_lists_alone(tablet, shared, name):
    own = tablet(load_plant(shared / "field/plants" / name / "plant.yaml"))
    steps = own.rig.twin.in_force.plan.schedule.steps
    moments = [(step.end_h, 0, step) for step in steps] + [(step.start_h, 1, step) for step in steps]
    now_h = 0
    for time_h, is_start, step in sorted(moments, key=lambda moment: moment[:2])[:80]:
        own.wait(time_h - now_h)
        now_h, listed = time_h, own.list(step.station)
        item = (listed.next if is_start else listed.running)[0]
        assert (item.load, item.step, len(item.waits_for)) == (step.load, step.step, 0)
        own.step(step.station, STARTED if is_start else FINISHED, item.load, item.step)
    assert not [alert for alert in own.rig.api.state().alerts if alert.kind == "conflict"]
