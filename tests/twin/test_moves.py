"""Storage moves are revised with the schedule."""

from types import SimpleNamespace

import pytest

from floorwright.emulator.noise import Breakdown
from floorwright.model.units import HOUR
from tests.twin.rig import ClosedLoop, hour, workshop


@pytest.fixture
def yard(rig_of, client):
    plant = workshop(8)
    plant.products[0].route[0].settle_h = 3
    plant.storage.slot_length_m = plant.storage.slot_width_m = 3
    plant.storage.handover_s = 900
    plant.storage.yards.add(id="yard", rows=3, columns=10)

    def solve(problem, **options):
        return client.storage.solve(problem, max_evaluations=1, workers=1)

    rig = rig_of(plant, planners=SimpleNamespace(storage=SimpleNamespace(solve=solve)), replanning={"search_s": 0})
    rig.settle()
    return rig


def places(rig):
    return {load.load: load.place for load in rig.desk.state().loads}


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
    wrong = next(slot for slot in yard.conductor.moves._ground.slots if slot not in planned)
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
