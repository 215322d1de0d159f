"""The twin and the emulated floor together, on plants that mix every feature of the shop model."""

import random

import pytest

import floorwright
from floorwright.emulator.noise import Breakdown, Noise
from floorwright.model.units import HOUR
from floorwright.v1.plant_pb2 import Plant
from tests.scheduling.plants import mixed
from tests.twin.rig import ClosedLoop, workshop

ROUGH = {"variation": 0.3, "failure_h": 30, "repair_h": 3}


def assert_twin_knows_what_the_floor_did(loop):
    state = loop.rig.api.state()
    known = {(load.load, s.step): (s.station, s.start_h, s.end_h) for load in state.loads for s in load.steps}
    assert known == {
        names: (run.station, run.start_s / HOUR, run.end_s / HOUR) for names, run in loop.floor.runs.items()
    }
    assert all(load.finished for load in state.loads)
    assert not state.unreadable


@pytest.mark.parametrize("seed", range(12))
def test_all_work_gets_done_under_failures_with_no_planner(rig_of, seed):
    loop = ClosedLoop(rig_of(mixed(seed).plant, replanning={"search_s": 0}), Noise(seed, **ROUGH))
    assert loop.run(until_h=2000).finished
    assert_twin_knows_what_the_floor_did(loop)


@pytest.mark.parametrize("seed", range(12))
def test_an_undisturbed_floor_needs_no_revision(rig_of, seed):
    loop = ClosedLoop(rig_of(mixed(seed).plant, replanning={"search_s": 0}))
    assert loop.run(until_h=2000).finished
    assert (loop.rig.plan["revision"], loop.rig.plan["reason"]) == (1, "the first plan")


@pytest.mark.parametrize("seed", range(5))
def test_lost_repeated_and_delayed_messages_do_not_stop_the_work(rig_of, seed):
    noise = Noise(seed, lost=0.1, repeated=0.1, delayed=0.1, **ROUGH)
    loop = ClosedLoop(rig_of(workshop(20), replanning={"search_s": 0}), noise)
    assert loop.run(until_h=500).finished
    assert_twin_knows_what_the_floor_did(loop)


def test_moulds_and_shifts_hold_while_both_casting_stations_are_down(rig_of):
    downs = [Breakdown(3 * HOUR, "casting-1", 60 * HOUR), Breakdown(26 * HOUR, "casting-2", 80 * HOUR)]
    loop = ClosedLoop(rig_of(floorwright.load_example("precast-line"), replanning={"search_s": 0}), None, downs)
    loop.run(until_h=30)
    assert "cast" in {step["step"] for step in loop.rig.plan["blocked"]}
    assert loop.run(until_h=1000).finished
    assert_twin_knows_what_the_floor_did(loop)


def with_no_buffers(seed):
    """Made up: three pairs of stations with nowhere to wait, and routes that cross."""
    draw, plant = random.Random(seed), Plant(buffers=[{"id": "none"}])
    for work in "abc":
        plant.stations.add(id=work, count=2, capabilities=[work], buffer="none")
    for number in range(10):
        route = [{"id": work, "duration_h": draw.randint(1, 4)} for work in draw.sample("abc", 3)]
        plant.products.add(id=f"p{number}", route=route)
        plant.orders.add(id=f"o{number}", product=f"p{number}")
    return plant


@pytest.mark.parametrize("seed", range(6))
def test_with_no_buffers_every_breakdown_has_a_repair(rig_of, seed):
    rig = rig_of(with_no_buffers(seed), replanning={"search_s": 0, "tolerance_h": 1})
    assert ClosedLoop(rig, Noise(seed, variation=0.1, failure_h=15, repair_h=3)).run(2, until_h=150).finished
    assert not [message.payload for message in rig.sent if b'"no-plan"' in message.payload]
