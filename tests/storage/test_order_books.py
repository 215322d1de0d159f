"""Lots, components, batches and work in progress in the yards and at the stacks."""

import random
from collections import Counter

import pytest

from floorwright.model.plant import build_plant
from floorwright.model.progress import read_progress
from floorwright.model.schedule import write_schedule
from floorwright.simulation import ByPriority, simulate
from floorwright.storage.planner import PLANNER
from floorwright.storage.replay import Replay
from floorwright.twin.decide.near_moves import plan_near_moves
from floorwright.twin.decide.yard_ways import YardWays
from floorwright.v1 import moves_pb2, storage_pb2
from tests.scheduling.judging import posed
from tests.storage.yards import plan, random_plant

WORKS = """
stations:
  - {id: bench, capabilities: [tie]}
  - {id: table, capabilities: [cast]}
  - {id: chamber, capabilities: [cure], batch_capacity: 3}
products:
  - {id: cage, route: [{id: tie, duration_h: 1}]}
  - id: wall
    components: [{product: cage, quantity: 2, lot_size: 1}]
    route: [{id: cast, duration_h: 2}, {id: cure, duration_h: 12}]
orders: [{id: W, product: wall, quantity: 3, due_h: 100}]
vehicles: [{id: agv}]
"""
YARD = "storage: {slot_length_m: 4, slot_width_m: 4, handover_s: 600, yards: [{id: yard, rows: 3, columns: 8}]}"
STACKS = """
storage:
  stacks: [{id: S, count: 2}]
  stacked_products: [{product: wall, weight_kg: 1000, height_m: 0.2}, {product: cage}]
"""


def scheduled(problem):
    plant = build_plant(problem.plant)
    progress = read_progress(plant, problem.progress)
    schedule = simulate(plant, ByPriority(plant, range(plant.work.steps)), progress)
    problem.schedule.CopyFrom(write_schedule(plant, schedule))
    return problem


def works(storage=YARD):
    return storage_pb2.StorageProblem(plant=posed(WORKS + storage).plant)


def order_book(seed):
    """`random_plant`, with a kiln for product A, and a component in B."""
    problem, draw = random_plant(seed), random.Random(seed)
    plant = problem.plant
    plant.stations.add(id="kiln", capabilities=["fire"], batch_capacity=draw.randint(2, 4), x_m=-30, y_m=-20)
    for _ in range(draw.randint(1, 2)):
        plant.products[0].route.add(capability="fire", duration_h=6, settle_h=draw.choice([0, 2]))
    plant.products.add(id="part").route.add(capability=draw.choice(["work", "fire"]), duration_h=1)
    step = str(draw.randint(1, len(plant.products[1].route)))
    plant.products[1].components.add(product="part", quantity=2, lot_size=draw.randint(1, 2), step=step)
    plant.max_work_in_progress = max(2, plant.max_work_in_progress)
    for order in plant.orders:
        order.quantity = min(order.quantity, 5)
    return scheduled(problem)


def test_a_component_ends_at_its_assembly_and_a_batch_shares_its_station():
    problem, moves, verdict = plan(scheduled(works()))
    result = PLANNER.write_result(problem, moves)
    last = {move.load: move for move in result.storage_plan.moves}
    assert Counter((move.kind, move.path[-1].station) for move in last.values()) == {
        (moves_pb2.MOVE_KIND_RETRIEVE, "table"): 6,
        (moves_pb2.MOVE_KIND_SHIP, ""): 3,
    }
    cured = [stay for stay in result.stays if stay.place.station == "chamber"]
    assert len(cured) == 3
    assert cured[0].start_s < cured[1].start_s < cured[0].end_s
    assert not verdict.terms["late_loads"]


def test_a_batch_may_not_begin_while_a_load_of_the_last_is_inside():
    message = works()
    message.plant.stations[2].batch_capacity = 2
    problem, moves, _ = plan(scheduled(message))
    chamber = problem.site.station_place[2]
    out = min((move for move in moves if move.path[0] == chamber), key=lambda move: move.start_s)
    verdict = PLANNER.check(problem, [move for move in moves if move.load != out.load or move.start_s < out.start_s])
    assert "begins a batch while" in " ".join(violation.message for violation in verdict.violations)


@pytest.mark.parametrize("seed", range(12))
def test_any_yard_serves_batches_and_components(seed):
    message = order_book(seed)
    for name in ("lookahead", "blocks"):
        problem, _, _ = plan(message, name, evaluations=2)
    moves, until_s = plan_near_moves(problem, YardWays(problem.site), 20 * 3600)
    assert until_s == 20 * 3600
    assert {violation.rule for violation in Replay(problem, moves).violations()} <= {"unserved"}


def test_work_in_progress_from_the_file_starts_where_it_is():
    message = works()
    progress = message.plant.orders[0].progress
    progress.add(load="W-1", step="cast", state="PROGRESS_STATE_FINISHED", start_h=-5, end_h=-3)
    progress.add(load="W-2", step="cast", state="PROGRESS_STATE_RUNNING", start_h=-1)
    problem, moves, _ = plan(scheduled(message))
    first = {problem.loads[move.load].id: move for move in sorted(moves, key=lambda move: -move.start_s)}
    assert first.keys() == {"W-1", "W-2", "W-3", "W-3.cage-1", "W-3.cage-2"}
    assert (first["W-1"].path[0], first["W-2"].path[0]) == (problem.site.dock, problem.site.station_place[1])
    assert first["W-2"].start_s >= 3600


def test_a_lot_is_stacked_as_one_element_and_a_component_not_at_all():
    message = works(STACKS)
    message.plant.orders[0].lot_size = 2
    elements = PLANNER.read_problem(scheduled(message)).elements
    assert [(each.id, *each.size) for each in elements] == [("W-1", 1, 400, 2_000_000), ("W-2", 1, 200, 1_000_000)]
