"""Storage moves are revised with the schedule."""

import json
from types import SimpleNamespace

import pytest

from floorwright.emulator.noise import Breakdown, Noise
from floorwright.model.units import HOUR
from floorwright.v1.storage_pb2 import StorageProblem
from tests.twin.rig import ClosedLoop, hour, workshop


def with_a_yard(loads=8, rows=3, columns=10):
    plant = workshop(loads)
    plant.products[0].route[0].settle_h = 3
    plant.storage.slot_length_m = plant.storage.slot_width_m = 3
    plant.storage.handover_s = 900
    plant.storage.yards.add(id="yard", rows=rows, columns=columns)
    return plant


@pytest.fixture
def yard(rig_of, client):
    plant = with_a_yard()

    def solve(problem, **options):
        return client.storage.solve(problem, max_evaluations=1, workers=1)

    rig = rig_of(plant, planners=SimpleNamespace(storage=SimpleNamespace(solve=solve)), replanning={"search_s": 0})
    rig.settle()
    return rig


def places(rig):
    return {load.load: load.place for load in rig.api.state().loads}


def test_after_a_breakdown_the_moves_start_from_where_the_loads_were_seen(yard):
    loop = ClosedLoop(yard, None, [Breakdown(round(4.5 * HOUR), "saw-1")])
    loop.run(until_h=4.5)
    moves, seen = yard.document(yard.topics.moves), places(yard)
    assert moves["revision"] == yard.plan["revision"] == 2
    first = {move["order"]: move["from"] for move in reversed(moves["moves"])}
    assert first == {load: place or "dock" for load, place in seen.items()}
    assert sum(place.startswith("yard:") for place in first.values()) >= 3
    assert all(move["to"] != "saw-1" and hour(move["start"]) >= 4.5 for move in moves["moves"])
    assert loop.run().finished
    assert (yard.plan["revision"], set(places(yard).values()), yard.alerts) == (2, {"dock"}, {})


def test_a_misplaced_load_gives_a_revision_whose_moves_fetch_it_from_there(yard):
    ClosedLoop(yard).run(until_h=3)
    planned = {move["to"] for move in yard.document(yard.topics.moves)["moves"]}
    wrong = next(slot for slot in yard.runner.moves._ground.slots if slot not in planned)
    yard.hear(yard.read("A-1", wrong, 3))
    yard.settle()
    assert (yard.plan["revision"], yard.plan["reason"]) == (2, f"load A-1 is misplaced, at {wrong}")
    assert next(move["from"] for move in yard.document(yard.topics.moves)["moves"] if move["order"] == "A-1") == wrong


def test_with_no_readers_loads_are_taken_to_have_made_their_planned_moves(yard):
    stored = next(
        m["to"] for m in yard.document(yard.topics.moves)["moves"] if m["order"] == "A-1" and m["kind"] == "store"
    )
    yard.restart()
    yard.hear(yard.report("saw-1", "finished", 2, "A-1", "cut"), yard.report("saw-2", "down", 3))
    yard.settle()
    assert next(move["from"] for move in yard.document(yard.topics.moves)["moves"] if move["order"] == "A-1") == stored


def broken_rules(client, rig):
    """What the storage service says of the moves in force."""
    plan, situation = rig.twin.in_force.plan, rig.twin.snapshot.situation
    problem = StorageProblem(
        plant=situation.book.message,
        schedule=plan.schedule,
        progress=situation.progress_message(),
        positions=plan.positions,
    )
    problem.progress.now_h = plan.positions_h
    return {violation.rule for violation in client.storage.evaluate(problem, plan.storage_plan).summary.violations}


def test_a_repair_goes_out_with_its_next_moves_and_the_rest_follow(yard, client):
    ClosedLoop(yard).run(until_h=3.5)
    yard.say("saw-1", "down", 3.5)
    near = yard.document(yard.topics.moves)
    assert (near["revision"], yard.plan["revision"], hour(near["until"])) == (2, 2, 4.5)
    soon = {(s["order"], s["station"]) for s in yard.plan["steps"] if 3.5 <= hour(s["start"]) < 4.5}
    assert soon
    assert {(move["order"], move["to"]) for move in near["moves"] if move["kind"] == "retrieve"} == soon
    assert broken_rules(client, yard) == {"unserved"}
    yard.settle()
    whole = yard.document(yard.topics.moves)
    assert (whole["revision"], whole["until"], whole["moves"][0]) == (2, None, near["moves"][0])
    assert not broken_rules(client, yard)


@pytest.mark.parametrize("pass_under_loads", [True, False])
@pytest.mark.parametrize("seed", range(2))
def test_with_no_planner_the_next_moves_alone_carry_a_crowded_yard_through(rig_of, seed, pass_under_loads):
    plant = with_a_yard(20, rows=4, columns=6)
    plant.storage.pass_under_loads = pass_under_loads
    plant.vehicles.add(id="agv", count=2, speed_m_per_s=1)
    rig = rig_of(plant, replanning={"search_s": 0})
    loop = ClosedLoop(rig, Noise(seed, failure_h=25, repair_h=2))
    assert loop.run(0.5, 200).finished
    documents = [json.loads(message.payload) for message in rig.sent if message.topic == rig.topics.moves]
    assert {document["revision"] for document in documents} == set(range(1, rig.plan["revision"] + 1))
    assert "reshuffle" in {move["kind"] for document in documents for move in document["moves"]}
    alerts = [json.loads(message.payload) for message in rig.sent if message.topic == rig.topics.alerts]
    assert not [alert["message"] for alert in alerts if alert["kind"] in ("no-moves", "lost-loads")]


@pytest.mark.parametrize("into_handover_s", [0, 5, 20, 60])
def test_no_load_is_lost_to_a_revision_in_the_middle_of_an_exchange(yard, client, into_handover_s):
    loop = ClosedLoop(yard, None, [Breakdown(4 * HOUR + into_handover_s, "booth", 5 * HOUR, True)])
    loop.run(until_h=4 + (into_handover_s + 1) / HOUR)
    assert yard.plan["revision"] == 2
    assert not broken_rules(client, yard)
    assert loop.run().finished
    assert not [message for message in yard.sent if b"lost-loads" in message.payload]
    assert set(places(yard).values()) == {"dock"}


def test_a_load_is_not_lost_in_an_exchange_that_begins_just_where_the_next_moves_end(rig_of):
    rig = rig_of(with_a_yard(), replanning={"search_s": 0})
    saw = rig.step("A-1", "cut")["station"]
    following = next(f"A-{n}" for n in (3, 4) if rig.step(f"A-{n}", "cut")["station"] == saw)
    rig.say(saw, "started", 0, "A-1", "cut")
    rig.tick(1)
    assert rig.twin.in_force.plan.moves_until_h == 2
    rig.hear(rig.report(saw, "finished", 2, "A-1", "cut"), rig.report(saw, "started", 2, following, "cut"))
    assert not [kind for kind, _ in rig.alerts if kind == "lost-loads"]
    assert next(move["from"] for move in rig.document(rig.topics.moves)["moves"] if move["order"] == "A-1") == saw
