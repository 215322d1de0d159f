"""Crowded yards get a plan wherever one exists, and otherwise a proof."""

import re
from collections import Counter
from pathlib import Path

import pytest

import floorwright
from floorwright.v1 import search_pb2
from tests.storage.crowded import crowded_plant, crowded_yard, outcome, outcome_by_search, slots_of
from tests.storage.yards import empty_yard, plan, retrieval, slots

FIELD = Path(__file__).parent / "field"


@pytest.mark.parametrize("seeds", [range(40), pytest.param(range(40, 200), marks=pytest.mark.system)])
def test_a_crowded_yard_is_on_time_or_late_or_jammed_just_as_exhaustive_search_says(seeds):
    seen = Counter()
    for seed in seeds:
        message = crowded_yard(seed)
        seen[found := outcome(message)] += 1
        assert seed % 2 or found == outcome_by_search(message.plant.storage), seed
    assert seen.keys() == {"on time", "late", "no plan"}


@pytest.mark.system
def test_lanes_and_side_rooms_are_solved_just_as_exhaustive_search_says():
    """Pillars on a third of the slots make loads back up to let others pass."""
    seen = Counter()
    for seed in range(0, 120, 2):
        message = crowded_yard(seed, pillars=5)
        message.plant.storage.pass_under_loads = True
        seen[found := outcome(message)] += 1
        assert found == outcome_by_search(message.plant.storage), seed
    assert min(seen["on time"], seen["no plan"]) > 5


def test_the_figures_of_a_proof_can_be_counted_on_a_drawing_of_the_yard():
    for seed in (10, 30, 38, 59, 67, 68, 86, 98):
        storage = (message := crowded_yard(seed)).plant.storage
        with pytest.raises(floorwright.Infeasible) as raised:
            plan(message, evaluations=1)
        found = re.search(r"at row (\d+), column (\d+).* crosses at least (\d+)", proof := str(raised.value))
        row, column, crossed = map(int, found.groups())
        reached = {(gate.row, gate.column) for gate in storage.yards[0].gates} or set(
            slots(1, storage.yards[0].columns)
        )
        for _ in range(crossed):
            assert (row, column) not in reached
            reached |= {(r + a, c + b) for r, c in reached for a, b in ((0, 1), (1, 0), (0, -1), (-1, 0))}
            reached &= slots_of(storage)
        assert (row, column) in reached
        gone = re.search(r"once the (\d+)", proof)
        free = len(slots_of(storage)) - len(storage.stock) + int(gone[1] if gone else 0)
        assert re.search(rf"only {free} slots? \w+ free|of the {free} free|no free slot can", proof)


def reason(client, message):
    summary = client.storage.solve(message).summary
    assert summary.status == search_pb2.STATUS_INFEASIBLE
    return summary.reason


def test_a_load_behind_more_slots_than_are_free_is_proved_stuck(client):
    assert reason(client, retrieval(4, 2, {(1, 1), (1, 2)}, (4, 1), pass_under=False)).startswith(
        'load "4-1" at row 4, column 1 of "yard" can never get out: every way between it and the road crosses at least '
        "3 slots, and a vehicle needs the whole way free at once; but only 2 slots are free."
    )


def test_a_load_at_the_end_of_a_lane_is_proved_stuck(client):
    assert (
        'it gets no further than row 3, column 1 of "yard". It then has the only 1 free slot behind it, and the 2 '
        "slots ahead of it are all taken"
    ) in reason(client, retrieval(4, 1, {(1, 1)}, (4, 1)))


def full_of_stock(client, free):
    """One load that settles between two steps on a station at the back, in a yard of stock that stays."""
    message = empty_yard(3, 2, pass_under=False)
    plant = message.plant
    plant.stations.add(id="W", capabilities=["work"])
    plant.storage.yards[0].workstations.add(row=3, column=1)
    for row, column in set(slots(3, 2)) - {(3, 1), *free}:
        plant.storage.stock.add(id=f"{row}-{column}", row=row, column=column)
    plant.products.add(id="P", route=[{"capability": "work", "duration_h": 1, "settle_h": 2}] * 2)
    plant.orders.add(id="O", product="P")
    message.schedule.CopyFrom(client.scheduling.solve(plant, algorithm="dispatch").schedule)
    return message


def test_a_station_behind_stock_is_reached_if_there_is_room_and_else_proved_out_of_reach(client):
    assert not plan(full_of_stock(client, {(1, 2), (3, 2)}))[2].terms["late_loads"]
    assert 'no load can ever reach station "W"' in reason(client, full_of_stock(client, {(1, 2)}))


def test_the_yard_that_jammed_takes_no_more_reshuffles_than_the_plan_known_for_it(client):
    terms = client.storage.solve(floorwright.load_plant(FIELD / "yard-jam-4x6.json"), max_evaluations=20).summary.terms
    assert terms["reshuffles"] <= 7
    assert not terms["late_loads"]


@pytest.mark.parametrize("seeds", [(3, 6, 8), pytest.param(range(20, 44), marks=pytest.mark.system)])
def test_a_schedule_that_crowds_the_yard_is_served_even_if_late(client, seeds):
    for seed in seeds:
        message = crowded_plant(seed)
        message.schedule.CopyFrom(client.scheduling.solve(message.plant, algorithm="dispatch").schedule)
        assert plan(message, evaluations=1)[2].terms["retrievals"], seed


def test_lateness_from_settling_loads_is_explained_and_each_cure_works(client):
    def served(plant):
        schedule = client.scheduling.solve(plant, algorithm="dispatch").schedule
        return client.storage.solve({"plant": plant, "schedule": schedule}, max_evaluations=7)

    plant = floorwright.load_plant(FIELD / "yard-late.json")
    (warning,) = served(plant).summary.warnings
    assert re.search(r"is due at .* stands in its way at row .* settles until .* lower max_work_in_progress", warning)
    plant.storage.reshuffle_while_settling = True
    assert not served(plant).late_loads
    plant.storage.reshuffle_while_settling, plant.max_work_in_progress = False, 9
    assert not served(plant).late_loads
