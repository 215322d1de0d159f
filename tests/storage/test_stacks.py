import csv

import pytest

from floorwright import InvalidInput
from floorwright.files.literature.relocation import read_relocation
from floorwright.sdk import Budget, Infeasible, LowerBound
from floorwright.sdk.storage import OUTSIDE, Lift
from floorwright.sdk.testing import check_algorithm
from floorwright.storage.planner import PLANNER
from floorwright.v1 import moves_pb2, search_pb2
from tests.storage.bays import bay, caserta_like, fewest_relocations_by_search, mixed_bay
from tests.storage.yards import algorithm, plan


def test_the_search_passes_the_test_kit():
    assert check_algorithm(algorithm("stack-search")) == 5


def test_plan_and_bound_equal_plain_search_on_tiny_bays():
    optima = []
    for message in [*map(mixed_bay, range(200)), *(caserta_like(3, 3, seed) for seed in range(30))]:
        problem = PLANNER.read_problem(message)
        optima.append(fewest_relocations_by_search(problem))
        offers = algorithm("stack-search").solve(problem, Budget(), {})
        if optima[-1] is None:
            with pytest.raises(Infeasible, match="no other stack has room"):
                list(offers)
            continue
        offers = list(offers)
        verdict = PLANNER.check(problem, [offer for offer in offers if isinstance(offer, list)][-1])
        assert (verdict.violations, verdict.objective) == ((), optima[-1])
        assert max(offer.value for offer in offers if isinstance(offer, LowerBound)) == optima[-1]
        assert PLANNER.lower_bound(problem) <= optima[-1]
    assert None in optima
    assert max(filter(None, optima)) >= 7


def test_every_published_instance_is_solved_to_its_optimum(shared):
    folder = shared / "benchmarks" / "relocation"
    for row in csv.DictReader((folder / "best.csv").read_text().splitlines()):
        message = PLANNER.request_type("Solve")(problem={"plant": read_relocation(folder / row["instance"])}).problem
        assert plan(message, "stack-search", 50_000)[2].objective == int(row["best"]), row["instance"]


def test_a_bay_too_large_to_prove_gets_better_with_more_work():
    message = caserta_like(10, 12, seed=1)
    assert plan(message, "stack-search", 20_000)[2].objective < plan(message, "stack-search", 1)[2].objective


def test_arrivals_are_placed_by_delivery_date(client):
    problem = bay([[], []])
    for arrival_h, delivery_h in enumerate([13, 15, 14, 12]):
        problem.plant.storage.elements.add(id=f"e{delivery_h}", arrival_h=arrival_h, delivery_h=delivery_h)
    result = client.storage.solve(problem)
    assert (result.summary.status, result.summary.objective) == (search_pb2.STATUS_OPTIMAL, 0)
    places = {stay.load: stay.place for stay in result.stays}
    assert (places["e14"].stack, places["e14"].tier) == (places["e15"].stack, 2)
    assert client.storage.evaluate(problem, result.storage_plan).summary.objective == 0


def test_finished_loads_arrive_by_the_schedule_and_leave_when_due(client):
    problem = bay([[]])
    plant = problem.plant
    plant.stations.add(id="bed", capabilities=["cast"])
    plant.products.add(id="wall").route.add(id="cast", duration_h=2, settle_h=1)
    plant.orders.add(id="wall", product="wall", quantity=2, due_h=30)
    plant.storage.stacked_products.add(product="wall", weight_kg=4000)
    problem.schedule.CopyFrom(client.scheduling.solve(plant, algorithm="dispatch").schedule)
    moves = client.storage.solve(problem).storage_plan.moves
    store, ship = moves_pb2.MOVE_KIND_STORE, moves_pb2.MOVE_KIND_SHIP
    assert [(move.kind, move.start_s / 3600) for move in moves] == [(store, 3), (store, 5), (ship, 30), (ship, 30)]

    plant.storage.stacks[0].max_weight_kg = 7000
    summary = client.storage.solve(problem).summary
    assert summary.status == search_pb2.STATUS_INFEASIBLE
    assert "at 5 h the stacks would hold 8,000 kg" in summary.reason


@pytest.mark.parametrize(
    ("lifts", "rule"),
    [
        ([Lift(0, 0, OUTSIDE)], "covered"),
        ([Lift(2, 0, OUTSIDE)], "order"),
        ([Lift(1, 1, 2)], "needless"),
        ([Lift(2, 0, 1)], "weight"),
        ([Lift(2, 0, 2)], "height"),
        ([Lift(2, 0, 3), Lift(0, 0, OUTSIDE)], "unserved"),
    ],
)
def test_the_checker_rejects(lifts, rule):
    message = bay([[1, 3], [2], [], []])
    storage = message.plant.storage
    storage.elements[2].weight_kg, storage.elements[2].height_m = 900, 0.4
    storage.stacks[1].max_weight_kg, storage.stacks[2].max_height_m = 800, 0.3
    assert [violation.rule for violation in PLANNER.check(PLANNER.read_problem(message), lifts).violations] == [rule]


def test_every_fault_of_the_stacks_is_named_with_its_place():
    message = bay([[1, 2], [3]], max_elements=1)
    message.plant.storage.stacks[1].elements.append("33")
    message.plant.storage.elements.add(id="late", arrival_h=5, delivery_h=4)
    with pytest.raises(InvalidInput) as error:
        PLANNER.read_problem(message)
    places = {fault.place.removeprefix("plant.storage.") for fault in error.value.faults}
    assert places == {"stacks[0]", "stacks[1].elements[1]", "elements[3].delivery_h"}


def test_the_command_writes_only_the_relocations(command, tmp_path):
    (tmp_path / "bay.dat").write_bytes("\ufeff2 4\r\n2 1 3\r\n2\t4 2\r\n\r\n".encode())
    done = command("storage", "bay.dat", "--format", "relocation", "--csv", "out.csv")
    assert "2 relocations" in done.stdout
    assert (tmp_path / "out.csv").read_text().split() == ["load,from,to", "3,1,2", "3,2,1"]


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("2 4\n2 1 3\n2 4 3\n", "line 3: block 3 is listed twice"),
        ("2 4\n2 1\n2 4 3\n", "line 2: stack 1 lists 1 of its 2 blocks"),
        ("2 5\n2 1 3\n2 4 2\n", "block 5 is in no stack"),
        ("1 2\n2 1 2\n0\n", "line 3: the file goes on after its last stack"),
        ("", "the file ends before the number of stacks"),
    ],
)
def test_a_broken_relocation_file_is_refused_at_its_line(tmp_path, text, fault):
    (tmp_path / "bay.dat").write_text(text)
    with pytest.raises(InvalidInput, match=fault):
        read_relocation(tmp_path / "bay.dat")
