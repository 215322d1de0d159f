import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import floorwright
from floorwright.layout import samples
from floorwright.layout.planner import PLANNER, QUESTIONS
from floorwright.layout.rows.paths import find_paths, gap_centres_m
from floorwright.model.errors import Infeasible
from floorwright.sdk.layout import todays_rows
from floorwright_plugins.layout.chance import dice_from
from floorwright_plugins.layout.rows import plan as lines
from floorwright_plugins.layout.rows import single
from floorwright_plugins.layout.rows.corridor import corridor_layout
from floorwright_plugins.layout.rows.costs import evaluate
from floorwright_plugins.layout.rows.moves import Heat, anneal, new_harvest
from tests.layout.plants import objective, problem_of, random_shop, solved

ROWS = QUESTIONS["multi-row"]
seeds = st.integers(0, 10_000)


def rules(problem, layout):
    return {violation.rule for violation in PLANNER.check(problem, [layout]).violations}


def walked(problem, seed, moves=300):
    """A plan after many moves that were all accepted, and the cost that the moves kept up."""
    rng, hall = np.random.default_rng(seed), lines.hall_of(problem)
    plan = lines.new_plan(hall, rng.permutation(problem.stations))
    plan.whole[[lines.BREAK, lines.TRANSFER]] = rng.random((2, problem.stations)) < 0.3
    plan.whole[lines.TRANSFER] *= hall.transfers
    return hall, plan, anneal(hall, plan, new_harvest(plan, 1.0), Heat(1e300, 0.0, 0.0), moves, dice_from(rng))


@given(st.sampled_from(samples.ROW_ARRANGEMENTS), st.integers(2, 14), seeds)
def test_incremental_cost_equals_a_full_recomputation_and_the_services_own(arrangement, count, seed):
    plant = random_shop(arrangement, count, seed, hall=(400, 400))
    plant.floor.rotatable_stations.append("m0")
    problem = problem_of(plant)
    hall, plan, cost = walked(problem, seed)
    terms = ROWS.terms(problem, lines.layout_of(plan))
    assert cost == pytest.approx(evaluate(hall, lines.copy_of(plan))) == pytest.approx(terms["handling_cost"])
    assert plan.real[lines.FIGURES, lines.AREA] == pytest.approx(terms["area_m2"])


@given(st.sampled_from(samples.ROW_ARRANGEMENTS), seeds, st.integers(1, 30))
def test_the_engine_and_the_check_agree_on_which_layouts_keep_the_rules(arrangement, seed, moves):
    message = samples.with_rules(samples.shop(arrangement))
    message.ClearField("max_moves")
    message.plant.floor.length_m = 60
    del message.plant.floor.pairs[seed % 3 :]
    problem = PLANNER.read_problem(message)
    _, plan, _ = walked(problem, seed, moves)
    if not plan.real[lines.FIGURES, lines.BREACH]:
        assert rules(problem, lines.layout_of(plan)) == set()


@given(st.integers(2, 9), seeds)
def test_distances_follow_the_papers_equations_pair_by_pair(count, seed):
    problem = problem_of(random_shop("multi-row", count, seed, hall=(400, 400)))
    layout = lines.layout_of(walked(problem, seed)[1])
    path, gaps, paths = layout.path_m, gap_centres_m(problem, layout), find_paths(problem, layout)
    for first, last in itertools.combinations(range(count), 2):
        transfers = [gaps[gap] for gap in range(first, last) if layout.transfer[gap]]
        stops = [path[first], *transfers, path[last]] if transfers else path[first : last + 1]
        length = np.abs(np.diff(stops, axis=0)).sum()
        assert paths.distance_m()[first, last] == pytest.approx(length)


@given(st.integers(2, 8), seeds)
def test_todays_layout_is_given_its_best_transfer_stations(count, seed):
    plant = random_shop("multi-row", count, seed, hall=(400, 400))
    centres = lines.layout_of(walked(problem_of(plant), seed)[1]).centre_m
    for station, (x_m, y_m) in zip(plant.stations, centres, strict=True):
        station.x_m, station.y_m = x_m, y_m
    problem = problem_of(plant)
    today = todays_rows(problem)
    others = (replace(today, transfer=np.array(bits)) for bits in itertools.product((False, True), repeat=count))
    best = min(ROWS.terms(problem, other)["handling_cost"] for other in others if not rules(problem, other))
    assert ROWS.terms(problem, today)["handling_cost"] == pytest.approx(best)


@given(st.integers(2, 9), seeds)
def test_a_single_rows_incremental_cost_equals_a_full_recomputation(count, seed):
    problem, rng = problem_of(random_shop("single-row", count, seed, hall=(99, 9))), np.random.default_rng(seed)
    pitch = problem.size_m[:, 0] + 1
    line = single.Line(problem.cost_per_m + problem.cost_per_m.T, pitch, rng.permutation(count), np.zeros(count))
    cost = single.iterate(line, 3, dice_from(rng))
    x_m = (np.cumsum(pitch[line.order]) - pitch[line.order] / 2)[np.argsort(line.order)]
    assert cost == pytest.approx(objective(problem, [corridor_layout(problem, x_m, 0 * line.order)]))


@pytest.mark.parametrize("algorithm", ["single-row-insertion", "rows-annealing"])
def test_a_short_single_row_is_solved_to_the_optimum(algorithm):
    problem = problem_of(random_shop("single-row", 7, 1))
    pitch, orders = problem.size_m[:, 0] + 1, np.array(list(itertools.permutations(range(7))))
    x_m = np.take_along_axis(np.cumsum(pitch[orders], axis=1) - pitch[orders] / 2, np.argsort(orders), axis=1)
    best = (np.abs(x_m[:, :, None] - x_m[:, None]) * problem.cost_per_m).sum(axis=(1, 2)).min()
    assert objective(problem, solved(algorithm, problem)) == pytest.approx(best)


def test_a_double_row_leaves_a_gap_where_that_pays():
    plant = random_shop("double-row", 4, 0)
    del plant.flows[:]
    for station, length_m in zip(plant.stations, (9, 9, 1, 1), strict=True):
        station.length_m = length_m
    for origin, destination, loads in (("m0", "m2", 50), ("m1", "m3", 50), ("m0", "m1", 1), ("m2", "m3", 1)):
        plant.flows.add(origin=origin, destination=destination, loads_per_h=loads)
    problem = problem_of(plant)
    assert objective(problem, solved("double-row-annealing", problem, 50_000)) == pytest.approx(12)


def test_machining_shop_has_the_papers_figures_and_the_engine_beats_its_method():
    problem = problem_of(floorwright.load_example("machining-shop"))
    assert (problem.cost_per_m.sum(), problem.size_m[:, 0].sum()) == pytest.approx((19_356, 58.5))
    assert ROWS.terms(problem, todays_rows(problem))["area_m2"] == pytest.approx(592.8, abs=0.05)
    ours, papers = solved("rows-annealing", problem, 300_000), solved("rows-nsga-ts", problem, 10_000)
    assert objective(problem, ours) < objective(problem, papers) < objective(problem, [todays_rows(problem)])


@pytest.mark.parametrize("moves", [0, 1, 3])
def test_no_more_machines_move_than_are_allowed_to(moves):
    problem = problem_of(floorwright.load_example("machining-shop"), max_moves=moves)
    result = PLANNER.write_result(problem, solution := solved("rows-annealing", problem, 100_000))
    assert objective(problem, solution) < 0
    assert max(layout.terms["moves"] for layout in result.front.layouts) <= moves
    saving = result.today.terms["handling_cost"] - result.front.layouts[0].terms["handling_cost"]
    assert saving > 1000 if moves else saving == pytest.approx(0, abs=1e-3)


def test_check_rejects_each_kind_of_broken_layout():
    message = samples.with_rules(samples.shop("multi-row"))
    del message.plant.floor.pairs[0]
    problem = PLANNER.read_problem(message)
    today = replace(todays_rows(problem), transfer=np.zeros(5, bool))

    def shifted(station, x_m=0.0, y_m=0.0):
        centre = today.centre_m.copy()
        centre[station] += x_m, y_m
        return rules(problem, replace(today, centre_m=centre))

    def flagged(field, *positions):
        return rules(problem, replace(today, **{field: np.isin(range(5), positions)}))

    assert shifted(0) == set()
    assert shifted(4, x_m=2.1) == {"wall"}
    assert shifted(4, x_m=-2.6) == {"clearance"}
    assert shifted(0, x_m=1.4) == {"keep-clear"}
    assert shifted(1, x_m=0.1) == {"fixed"}
    assert shifted(0, x_m=-3.1) == {"near", "wall"}
    assert shifted(4, y_m=-3) == {"aisle"}
    assert shifted([3, 4], y_m=-5) == {"direction"}
    assert shifted([0, 2, 3, 4], x_m=0.1) == {"max-moves"}
    assert flagged("transfer", 0) == {"keep-clear"}
    assert flagged("turned", 4) == {"rotation"}
    assert flagged("transfer", 1, 2) == flagged("transfer", 4) == {"transfer"}
    assert rules(problem, replace(today, order=np.array([0, 0, 2, 3, 4]))) == {"malformed"}


@pytest.mark.parametrize(
    ("arrangement", "hall", "message"),
    [
        ("single-row", (17, 16), "the hall is at least 3 m too short"),
        ("multi-row", (5.5, 40), 'station "mill" is 0.5 m too large for the hall'),
        ("multi-row", (9, 9), "at least 3 rows, for which the hall is at least 2 m too narrow"),
    ],
)
def test_stations_that_cannot_fit_are_told_by_how_much(arrangement, hall, message):
    plant = samples.shop(arrangement).plant
    plant.floor.length_m, plant.floor.width_m = hall
    with pytest.raises(Infeasible, match=message):
        PLANNER.lower_bound(problem_of(plant))


def test_a_near_miss_is_told_by_how_much(client):
    plant = random_shop("multi-row", 3, 0, hall=(8.5, 7))
    for station in plant.stations:
        station.length_m, station.width_m = 3, 2
    summary = client.layout.solve(plant, max_evaluations=1).summary
    assert not summary.HasField("objective")
    assert "0.5 m too close to a wall" in summary.reason


def test_a_station_that_fits_only_when_turned_is_turned():
    plant = random_shop("single-row", 3, 0, hall=(30, 5))
    plant.stations[1].length_m, plant.stations[1].width_m = 2, 8
    plant.floor.rotatable_stations.append("m1")
    problem = problem_of(plant)
    solution = solved("rows-annealing", problem)
    assert objective(problem, solution) > 0
    assert solution[0].turned.tolist() == [False, True, False]
