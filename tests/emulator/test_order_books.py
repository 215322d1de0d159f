"""The emulated floor and the twin together, on plants with lots, assemblies, batches, people and waits."""

import json

import pytest

import floorwright
from floorwright.emulator.noise import Breakdown, Noise
from floorwright.model.errors import InvalidInput
from floorwright.model.units import HOUR
from tests.scheduling.judging import posed
from tests.scheduling.plants import real
from tests.storage.test_order_books import works
from tests.twin.outside import Command
from tests.twin.rig import ClosedLoop, Rig
from tests.twin.test_closed_loop import ROUGH, assert_twin_knows_what_the_floor_did

LOT = """
stations: [{id: lathe, capabilities: [turn]}, {id: furnace, capabilities: [harden]}]
products: [{id: pin, route: [{id: turn, per_piece_h: 0.1}, {id: harden, duration_h: 3}]}]
orders: [{id: A, product: pin, quantity: 100, lot_size: 100}]
"""


@pytest.fixture
def loop_of(tmp_path):
    rigs = []

    def build(plant, *arguments):
        rigs.append(Rig(plant, tmp_path / str(len(rigs)), replanning={"search_s": 0}))
        return ClosedLoop(rigs[-1], *arguments)

    yield build
    for rig in rigs:
        rig.close()


@pytest.mark.parametrize("seed", [*range(5), 27])  # the last has a batch whose steps differ in length
def test_an_undisturbed_floor_needs_no_revision(loop_of, seed):
    loop = loop_of(real(seed).plant)
    assert loop.run(4, until_h=2000).finished
    assert loop.rig.plan["revision"] == 1
    assert_twin_knows_what_the_floor_did(loop)


@pytest.mark.parametrize("seed", range(4))
def test_all_work_gets_done_under_failures(loop_of, seed):
    loop = loop_of(real(seed).plant, Noise(seed, **ROUGH))
    assert loop.run(4, until_h=3000).finished
    assert_twin_knows_what_the_floor_did(loop)


@pytest.mark.parametrize("breakdowns", [(), [Breakdown(3 * HOUR + 60, "table", 5 * HOUR)]])
def test_a_yard_with_components_and_a_chamber_runs_to_its_end(loop_of, breakdowns):
    loop = loop_of(works().plant, None, breakdowns)
    assert loop.run(0.5, until_h=200).finished
    assert not [sent for sent in loop.rig.sent if b'"no-moves"' in sent.payload or b'"lost-loads"' in sent.payload]


def test_pieces_that_were_counted_are_not_made_again_after_a_breakdown(loop_of):
    loop = loop_of(posed(LOT).plant, None, [Breakdown(6 * HOUR, "lathe", 8 * HOUR)])
    turned = loop.run().runs["A", "turn"]
    assert (turned.start_s / HOUR, turned.end_s / HOUR) == (8, 13)
    counts = [event for message in loop.heard if "pieces_done" in (event := json.loads(message.payload))]
    assert [(event["step"], event["pieces_done"]) for event in counts] == [("turn", 50)]


def test_the_floor_goes_on_from_the_work_in_progress_of_its_file(loop_of):
    plant = posed(LOT).plant
    plant.orders[0].lot_size = 25
    plant.orders[0].progress.add(step="turn", state="PROGRESS_STATE_RUNNING", pieces_done=60)
    plant.orders[0].progress.add(step="harden", pieces_done=25)
    loop = loop_of(plant)
    assert loop.run().completions_s() == {"A-2": 3 * HOUR, "A-3": 6 * HOUR, "A-4": 9 * HOUR}
    assert (loop.floor.runs["A-3", "turn"].end_s, loop.rig.plan["revision"]) == (1.5 * HOUR, 1)


def test_the_floor_takes_the_route_that_the_plan_has_chosen(loop_of):
    plant = posed(LOT).plant
    plant.products[0].alternative_routes.add(id="soft").route.add(id="turn", duration_h=1)
    loop = loop_of(plant)
    steps = [{**step, "end": step["start"]} for step in loop.rig.plan["steps"] if step["step"] == "turn"]
    loop.floor.follow({**loop.rig.plan, "revision": 2, "routes": {"A": "soft"}, "steps": steps})
    loop.floor.advance(2 * HOUR)
    assert loop.floor.completions_s() == {"A": HOUR}


def test_a_plan_for_another_plant_file_is_named(loop_of):
    loop = loop_of(posed(LOT).plant)
    with pytest.raises(InvalidInput, match='on station "laser", but the plant file has not'):
        loop.floor.follow({**loop.rig.plan, "steps": [{**loop.rig.plan["steps"][0], "station": "laser"}]})


@pytest.mark.system
def test_the_precast_works_runs_to_its_end_through_a_breakdown(cli, tmp_path):
    cli("example", "precast-works", tmp_path)
    (tmp_path / "twin.yaml").write_text("replanning: {search_s: 0.5}\nforecast: {interval_s: 0}\n")
    with Command("up", "plant.yaml", "--config", "twin.yaml", cwd=tmp_path) as up:
        addresses = up.addresses()
        floor = ("--broker", addresses["broker"], "--breakdown", "chamber@30+5", "--tick-h", 12, "--json")
        summary = json.loads(cli("emulate", "plant.yaml", *floor).stdout)
        with floorwright.TwinClient(addresses["twin"]) as twin:
            state = twin.state()
    assert summary["units_finished"] == summary["units"] == 80
    assert summary["revision"] > 1
    assert [load.finished for load in state.loads] == [True] * 80
    assert not state.unreadable
