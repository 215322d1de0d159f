import random

import pytest

from floorwright import Infeasible
from tests.storage.yards import fewest_moves_by_search, gue_kim, plan, retrieval, slots


@pytest.mark.parametrize(
    ("rows", "columns", "wanted"), [(7, 9, slots(7, 9)[1:]), (22, 22, [(22, 22), (1, 22), (20, 7)])]
)
def test_one_free_slot_takes_the_optimum_of_gue_and_kim(rows, columns, wanted):
    for slot in wanted:
        _, moves, _ = plan(retrieval(rows, columns, {(1, 1)}, slot, gates=[(1, 1)]))
        assert len(moves) == gue_kim(*slot), slot


def test_a_retrieval_from_a_tiny_yard_equals_breadth_first_search():
    optima = set()
    for seed in range(250):
        draw = random.Random(seed)
        rows, columns, pass_under = draw.randint(1, 4), draw.randint(2, 4), draw.random() < 0.6
        wanted, *free = draw.sample(slots(rows, columns), draw.randint(2, min(5, rows * columns)))
        gates = draw.sample(slots(1, columns), draw.randint(1, 2))
        try:
            found = len(plan(retrieval(rows, columns, free, wanted, gates=gates, pass_under=pass_under))[1])
        except Infeasible:
            found = None
        assert found == fewest_moves_by_search(rows, columns, free, wanted, gates, pass_under), seed
        optima.add(found)
    assert {None, 1, 2, 3, 5, 9} <= optima


def test_a_load_deep_in_a_large_full_yard_comes_out_in_a_few_moves_a_slot():
    free = set(random.Random(0).sample(slots(59, 61), 183))
    _, moves, _ = plan(retrieval(60, 61, free, (60, 30)), evaluations=1)
    assert len(moves) < 4.5 * 60


def test_a_vehicle_that_cannot_pass_under_loads_cannot_use_a_sealed_slot(client):
    def solve(pass_under):
        return client.storage.solve(retrieval(2, 2, {(2, 2)}, (2, 1), gates=[(1, 1)], pass_under=pass_under)).summary

    assert solve(True).terms["moves"] == 3
    assert "no free slot can be used: the nearest lies behind 2 slots" in solve(False).reason
