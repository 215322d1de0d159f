"""What becomes of a layout: evaluated again, simulated, written back and drawn."""

import io
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pytest

from floorwright import InvalidInput
from floorwright.layout import samples
from floorwright.layout.apply import apply_layout, choose
from floorwright.layout.planner import PLANNER, QUESTIONS
from floorwright.layout.trials import student_t
from floorwright.model.geometry import gap_m
from floorwright.model.plant import build_plant
from floorwright.presentation.drawings import layout_dxf, layout_svg
from floorwright.v1 import layout_pb2
from tests.layout.plants import ALGORITHMS, objective, problem_of, random_shop, solved

ARRANGEMENTS = (*samples.ROW_ARRANGEMENTS, *samples.LOCATION_ARRANGEMENTS)


def result_of(message):
    problem = PLANNER.read_problem(message)
    name = max(
        (each for each in ALGORITHMS.values() if problem.features <= each.features), key=lambda each: each.rank
    ).name
    solution = solved(name, problem, 1000)
    return problem, solution, PLANNER.write_result(problem, solution)


@pytest.mark.parametrize("arrangement", ARRANGEMENTS)
def test_a_result_scores_the_same_when_brought_back_and_as_todays_layout_of_the_written_plant(arrangement):
    message = samples.with_rules(samples.shop(arrangement))
    problem, solution, result = result_of(message)
    assert objective(problem, PLANNER.read_solution(problem, result.front)) == pytest.approx(
        objective(problem, solution)
    )
    best = choose(message.plant, result)
    written = problem_of(apply_layout(message.plant, best))
    today = PLANNER.write_result(written, [QUESTIONS[arrangement].today(written)]).today.terms
    name = next(name for name in ("flow_time_h", "cost", "handling_cost") if name in best.terms)
    assert (today["violations"], today["moves"]) == (0, 0)
    assert today[name] <= best.terms[name] + 1e-6


@pytest.mark.parametrize("arrangement", samples.ROW_ARRANGEMENTS)
@pytest.mark.parametrize("seed", range(3))
def test_the_guide_path_reaches_every_station_and_runs_through_none(arrangement, seed):
    plant = random_shop(arrangement, 14, seed, hall=(70, 40))
    for layout in result_of(layout_pb2.LayoutProblem(plant=plant))[2].front.layouts:
        written = build_plant(apply_layout(plant, layout))
        path = written.guide_path
        reached = {0}
        for _ in path.nodes:
            reached |= {edge.destination for edge in path.edges if edge.origin in reached}
        assert sorted(station for node in reached for station in path.nodes[node].stations) == list(range(14))
        assert len(path.segments) == max(1, len(layout.segments))
        assert len(path.transfers) == len(path.segments) - 1
        points = np.array([(node.x_m, node.y_m) for node in path.nodes])
        ends = points[[(edge.origin, edge.destination) for edge in path.edges]]
        centres = np.array([station.position_m for station in written.stations])
        sizes = np.array([(station.length_m, station.width_m) for station in written.stations])
        assert gap_m(ends.mean(axis=1)[:, None], np.ptp(ends, axis=1)[:, None], centres, sizes).min() > 0.2


def test_stations_that_share_an_entry_are_written_back_one_by_one():
    message = samples.shop("single-row")
    saw = message.plant.stations[0]
    saw.count = 2
    saw.ClearField("x_m"), saw.ClearField("y_m")
    message.plant.products[0].route[0].alternatives.add(station="saw")
    written = apply_layout(message.plant, result_of(message)[2].front.layouts[0])
    plant = build_plant(written)
    assert len({station.position_m for station in plant.stations}) == 6
    assert [each.station for each in written.products[0].route[0].alternatives] == ["saw-1", "saw-2"]


@pytest.mark.parametrize("arrangement", ARRANGEMENTS)
def test_trials_rank_the_best_few_and_today_with_intervals(arrangement):
    message = samples.shop(arrangement)
    message.trials.replications, message.trials.loads = 3, 100
    result = result_of(message)[2]
    outcomes = [layout.trial for layout in (*result.front.layouts, result.today)]
    assert sorted(outcome.rank for outcome in outcomes) == list(range(1, len(outcomes) + 1))
    for estimate in (each for outcome in outcomes for each in (outcome.throughput_per_h, outcome.lead_time_h)):
        assert estimate.low < estimate.mean < estimate.high


def test_a_layout_with_shorter_ways_wins_its_trial():
    plant = random_shop("single-row", 8, 0)
    plant.vehicles.add(id="agv", count=2)
    for number, station in enumerate(plant.stations):
        station.x_m, station.y_m = 3 + 4.9 * number, 5
    result = result_of(layout_pb2.LayoutProblem(plant=plant, trials={"replications": 4, "loads": 300}))[2]
    assert result.today.trial.rank == len(result.front.layouts) + 1
    assert result.front.layouts[0].trial.lead_time_h.mean < result.today.trial.lead_time_h.mean


def test_intervals_use_students_t():
    assert [student_t(freedom) for freedom in (1, 4, 9, 999)] == pytest.approx([12.706, 2.776, 2.262, 1.962], abs=2e-3)


@pytest.mark.parametrize("message", [samples.yard(), *map(samples.shop, ARRANGEMENTS)])
def test_both_drawings_are_well_formed_and_name_every_station(message):
    message.plant.id = "a <b> & c"
    layout = choose(message.plant, result_of(message)[2])
    names = {station.id for station in build_plant(apply_layout(message.plant, layout)).stations}
    svg = ElementTree.fromstring(layout_svg(message.plant, layout))
    assert names <= {text.text for text in svg.iter("{http://www.w3.org/2000/svg}text")}
    document = ezdxf.read(io.StringIO(layout_dxf(message.plant, layout)))
    assert not document.audit().has_errors
    assert names <= {text.dxf.text for text in document.modelspace().query("TEXT")}
    assert len(document.modelspace().query('LWPOLYLINE[layer=="STATION"]')) == len(names)


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (lambda floor: floor.locations.add(), "floor.locations: the multi-row arrangement cannot honour this"),
        (lambda floor: floor.fixed_stations.append("mil"), 'station "mil" is unknown; did you mean "mill"'),
        (lambda floor: floor.pairs.add(first="saw", second="mill"), r"pairs\[0\]: the pair has no limit"),
        (lambda floor: floor.keep_clear.add(id="door", length_m=1), r"keep_clear\[0\].width_m: 0 is out of range"),
        (lambda floor: floor.ClearField("width_m"), "floor.width_m: 0 is out of range"),
        (lambda floor: setattr(floor, "aisle_m", 0.5), "floor.aisle_m: 0.5 is out of range"),
        (lambda floor: setattr(floor, "arrangement", 99), "floor.arrangement: 99 is unknown"),
    ],
)
def test_a_faulty_floor_is_told_with_its_place(change, fault):
    plant = samples.shop("multi-row").plant
    change(plant.floor)
    with pytest.raises(InvalidInput, match=fault):
        problem_of(plant)
