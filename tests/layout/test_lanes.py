"""Guide paths that vehicles can drive, and the layouts that are chosen by them."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

import floorwright
from floorwright import InvalidInput
from floorwright.files import write_plant
from floorwright.layout.apply import apply_layout, choose
from floorwright.layout.arrangement import evaluate_arrangement
from floorwright.layout.flows import flow_matrices
from floorwright.layout.guide.check import path_findings
from floorwright.layout.planner import PLANNER
from floorwright.layout.standing import Standing, hall_of
from floorwright.maps import lif_text, read_map
from floorwright.model.plant import build_plant
from floorwright.presentation.layout import headline
from floorwright.traffic.travel_times import ways_of
from floorwright.v1 import floor_pb2, layout_pb2, plant_pb2, transport_pb2
from tests.layout.drivable import faults, traffic_faults
from tests.layout.halls import hall
from tests.layout.plants import best_result, problem_of, solved

FIELD = Path(__file__).parent / "field"


def scored(plant, *placements):
    return evaluate_arrangement(layout_pb2.EvaluateArrangementRequest(plant=plant, placements=placements)).layout


def written(plant, **fields):
    return apply_layout(plant, choose(plant, best_result(plant, **fields)))


def clashes(layout):
    return {(found.rule, *found.stations) for found in layout.findings if not found.note}


def shop(**floor):
    """A saw and a mill, 20 m apart, with 10 loads an hour between them."""
    return plant_pb2.Plant(
        stations=[
            {"id": name, "x_m": x_m, "y_m": 10, "length_m": 4, "width_m": 4} for name, x_m in (("saw", 5), ("mill", 25))
        ],
        flows=[{"origin": "saw", "destination": "mill", "loads_per_h": 10}],
        vehicles=[{"id": "agv", "width_m": 1, "battery": {"runtime_h": 6, "charge_h": 1}}],
        floor={"arrangement": "ARRANGEMENT_FREE", "length_m": 30, "width_m": 20, "clearance_m": 1, **floor},
    )


def wall(gap_m, **more):
    """Across the shop, but for a gap in its middle."""
    parts = (("south", 0, 10 - gap_m / 2), ("north", 10 + gap_m / 2, 20))
    return [
        {"id": name, "x_m": 15, "y_m": (a + b) / 2, "length_m": 1, "width_m": b - a, **more} for name, a, b in parts
    ]


def with_ring(plant):
    """A one-way ring of the user's own, south of both stations."""
    corners = {"a": (5, 7), "b": (25, 7), "c": (25, 3), "d": (5, 3)}
    for name, (x_m, y_m) in corners.items():
        plant.guide_path.nodes.add(id=name, x_m=x_m, y_m=y_m, stations={"a": ["saw"], "b": ["mill"]}.get(name))
    for origin, destination in ("ab", "bc", "cd", "da"):
        plant.guide_path.edges.add(
            id=origin + destination, origin=origin, destination=destination, speed_limit_m_per_s=0.8
        )
    return plant


@pytest.mark.parametrize("seed", [*range(8), 131])
def test_stations_at_any_position_get_lanes_that_pass_an_independent_check(seed):
    layout = scored(plant := hall(seed))
    assert not clashes(layout)
    assert not list(faults(apply_layout(plant, layout)))


@pytest.mark.parametrize(
    ("seed", "arrangement"), [(0, None), (1, None), (2, "double-row"), (3, "locations"), (4, "tandem")]
)
def test_a_new_layout_can_be_driven_by_a_fleet_with_no_deadlock(seed, arrangement):
    plant = hall(seed, arrangement, stations=6)
    plant.floor.length_m *= 1.5
    if arrangement == "locations":
        del plant.floor.fixed_stations[:], plant.floor.keep_clear[:]
    plant = written(plant)
    assert not list(faults(plant))
    if arrangement != "tandem":
        assert not list(traffic_faults(plant, 3, shift_h=2))


def test_the_driven_distance_is_what_the_fleets_own_network_gives():
    plant = hall(5, scheduled=False)
    layout = scored(plant)
    built = build_plant(apply_layout(plant, layout))
    loads, everyone = flow_matrices(built)[0], np.arange(len(plant.stations))
    metres = ways_of(built).drive_s(0, False, everyone[:, None], everyone) * plant.vehicles[0].speed_m_per_s
    empty = sum(loads[:, a].sum() * loads[b].sum() / loads.sum() * metres[a, b] for a in everyone for b in everyone)
    assert layout.terms["loaded_m_per_h"] == pytest.approx((loads * metres).sum(), rel=1e-3)
    assert layout.terms["driven_m_per_h"] == pytest.approx((loads * metres).sum() + empty, rel=1e-3)


def test_the_layout_with_least_driving_is_recommended_and_today_is_scored_though_not_in_rows():
    result = best_result(hall(0, stations=7), evaluations=60_000)
    driven = [layout.terms["driven_m_per_h"] for layout in result.front.layouts]
    assert result.front.layouts[0].recommended
    assert driven[0] == min(driven) < result.today.terms["driven_m_per_h"]


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("moves", [0, 2])
def test_a_hall_that_is_not_in_rows_is_improved_by_moving_at_most_so_many(seed, moves):
    plant = hall(seed, stations=7)
    result = best_result(plant, max_moves=moves)
    best, today = result.front.layouts[0], {each.id: (each.x_m, each.y_m, False) for each in plant.stations}
    assert sum((each.x_m, each.y_m, each.turned) != today[each.id] for each in best.placements) == moves
    saving = 1 - best.terms["driven_m_per_h"] / result.today.terms["driven_m_per_h"]
    assert saving > 0.05 if moves else saving == 0


@pytest.mark.parametrize(("gap_m", "drivable", "passes"), [(1, False, True), (0.99, False, False), (0.1, True, True)])
def test_a_lane_needs_the_whole_width_and_may_cross_a_doorway(gap_m, drivable, passes):
    layout = scored(plant := shop(keep_clear=wall(gap_m, drivable=drivable)))
    assert {rule for rule, *_ in clashes(layout)} == (set() if passes else {"unreachable"})
    assert ("driven_m_per_h" in layout.terms) == passes == (not list(faults(apply_layout(plant, layout))))


def test_a_hall_with_no_way_through_has_no_plan_and_says_why(client):
    plant = shop(keep_clear=wall(0.8), fixed_stations=["saw", "mill"])
    reason = client.layout.solve(plant, max_evaluations=1, workers=1).summary.reason
    assert "no lane for a vehicle that is 1 m wide leads to station" in reason


def test_each_clash_of_a_dragged_station_is_named_and_placed(client):
    plant = shop(keep_clear=[{"id": "column", "x_m": 15, "y_m": 15, "length_m": 1, "width_m": 1}])

    def dragged(**placement):
        return client.layout.evaluate_arrangement(plant, [{"id": "mill", **placement}])

    assert clashes(dragged(x_m=9.5, y_m=10)) == {("clearance", "saw", "mill")}
    assert clashes(dragged(x_m=27.5, y_m=10)) == {("wall", "mill")}
    assert clashes(dragged(x_m=20, y_m=10, turned=True)) == {("rotation", "mill")}
    (found,) = dragged(x_m=14, y_m=14).findings
    assert (found.message, found.x_m, found.y_m) == ('station "mill" reaches 1.5 m into "column"', 14, 14)
    assert dragged(x_m=13, y_m=10).terms["driven_m_per_h"] < dragged(x_m=25, y_m=10).terms["driven_m_per_h"]
    with pytest.raises(InvalidInput, match=r'placements\[0\].id: station "mil" is unknown; did you mean "mill"'):
        dragged(id="mil")


def test_a_station_can_be_dropped_anywhere():
    plant, rng = hall(7, stations=6), np.random.default_rng(0)
    first = plant.stations[1]
    for x_m, y_m in [*rng.uniform(-8, 40, (10, 2)), (first.x_m, first.y_m)]:
        layout = scored(plant, {"id": plant.stations[2].id, "x_m": x_m, "y_m": y_m})
        assert layout.terms["violations"] or not list(faults(apply_layout(plant, layout)))


@pytest.mark.parametrize(
    ("spoil", "rule"),
    [
        (lambda path: setattr(path.nodes[0], "y_m", 7.6), "lane"),
        (lambda path: setattr(path.nodes[2], "y_m", 0.4), "lane"),
        (lambda path: path.edges.add(origin="a", destination="far"), "lane"),
        (lambda path: path.nodes[2].stations.append("saw"), "pick-up"),
        (lambda path: path.nodes[1].ClearField("stations"), "unreachable"),
        (lambda path: path.nodes[3].ClearField("parking"), "parking"),
        (lambda path: path.nodes[3].ClearField("charger"), "charger"),
    ],
)
def test_the_check_finds_each_kind_of_broken_guide_path(spoil, rule):
    plant = with_ring(shop())
    path, problem = plant.guide_path, problem_of(plant)
    path.nodes.add(id="far", x_m=5, y_m=15)
    path.nodes[3].parking = path.nodes[3].charger = True
    site = hall_of(problem, Standing(problem.today_m, np.zeros(2, bool)))
    assert not list(path_findings(site, path))
    spoil(path)
    assert {found.rule for found in path_findings(site, path)} == {rule}


def test_a_sound_guide_path_of_ones_own_is_kept_as_it_is():
    plant = with_ring(shop())
    plant.guide_path.nodes[3].parking = plant.guide_path.nodes[3].charger = True
    layout = scored(plant)
    assert (layout.guide_path, list(layout.findings)) == (plant.guide_path, [])
    assert (layout.terms["loaded_m_per_h"], layout.terms["empty_m_per_h"]) == (10 * 20, 10 * 28)


def test_a_guide_path_of_ones_own_is_mended_round_a_column_and_gets_a_charger():
    plant = with_ring(shop(keep_clear=[{"id": "column", "x_m": 15, "y_m": 7, "length_m": 1, "width_m": 1}]))
    plant.guide_path.control = transport_pb2.TRAFFIC_CONTROL_GCSD
    layout = scored(plant)
    assert not list(faults(apply_layout(plant, layout)))
    assert '"ab" had no room' in layout.findings[0].message
    kept = {edge.id: edge for edge in layout.guide_path.edges if edge.id}
    assert {"bc", "cd", "da"} <= kept.keys()
    assert all(edge.speed_limit_m_per_s == 0.8 and not edge.two_way for edge in kept.values())
    assert layout.guide_path.control == plant.guide_path.control


@pytest.mark.parametrize("seed", range(6))
def test_an_edited_guide_path_is_mended_wherever_the_stations_go(seed):
    plant = hall(seed, stations=7)
    plant = apply_layout(plant, scored(plant))
    for number, edge in enumerate(plant.guide_path.edges):
        edge.id = f"own{number}"
    after = written(plant, max_moves=2)
    assert not list(faults(after, bays=False))
    assert len({edge.id for edge in after.guide_path.edges} & {edge.id for edge in plant.guide_path.edges}) > number / 2


def test_lanes_that_were_laid_before_are_laid_afresh_for_new_positions():
    plant = shop()
    move = {"id": "mill", "x_m": 12, "y_m": 15}
    assert scored(apply_layout(plant, scored(plant)), move).guide_path == scored(plant, move).guide_path


def two_far_cells(between_per_h):
    plant = shop()
    plant.floor.length_m = 300
    del plant.stations[:], plant.flows[:]
    for name, x_m in {"a": 5, "b": 20, "c": 280, "d": 295}.items():
        plant.stations.add(id=name, x_m=x_m, y_m=10, length_m=4, width_m=4)
    for origin, destination, loads_per_h in (("a", "b", 30), ("c", "d", 30), ("b", "c", between_per_h)):
        plant.flows.add(origin=origin, destination=destination, loads_per_h=loads_per_h)
    return plant


def test_lanes_are_cut_into_segments_only_where_that_saves_vehicles():
    assert not scored(shop()).segments
    plant = two_far_cells(1)
    cut = scored(plant)
    assert sorted(sorted(segment.stops) for segment in cut.segments) == [["a", "b"], ["c", "d"]]
    assert not list(faults(apply_layout(plant, cut)))
    plant.floor.max_segments = 1
    assert not scored(plant).segments
    assert cut.terms["busy_vehicles"] < scored(plant).terms["busy_vehicles"] / 2


def test_a_plant_with_batteries_gets_a_charger_and_one_vehicle(client):
    plant = written(floorwright.load_plant(FIELD / "layout-battery.yaml"))
    assert not list(faults(plant, 1.2))
    assert client.fleet.solve(plant, algorithm="egbelu", workers=1).summary.objective == 1


@pytest.mark.parametrize("cost_model", [floor_pb2.COST_MODEL_DRIVEN, floor_pb2.COST_MODEL_CENTRES])
def test_no_lane_crosses_a_column_or_a_gap_of_one_metre(cost_model):
    plant = floorwright.load_plant(FIELD / "lane-through-column.yaml")
    plant.floor.cost_model = cost_model
    for layout in best_result(plant).front.layouts:
        assert not list(faults(apply_layout(plant, layout), 1.2))


def test_the_machining_hall_needs_no_transfer_station(shared):
    plant = floorwright.load_plant(shared / "field/plants/machining/plant.yaml")
    plant.ClearField("travel")
    plant = written(plant, evaluations=150_000)
    assert not list(faults(plant, 1.2))
    assert len(build_plant(plant).guide_path.segments) == 1


@pytest.mark.parametrize("name", ["machining-shop", "agv-loop"])
def test_the_papers_examples_get_lanes_that_can_be_driven(name):
    plant = floorwright.load_example(name)
    result = best_result(plant, evaluations=1)
    assert "driven_m_per_h" not in result.summary.terms
    for layout in (result.front.layouts[0], result.today):
        assert not list(faults(apply_layout(plant, layout), 1.2, bays=False))
        assert len({edge.segment for edge in layout.guide_path.edges}) == max(1, len(layout.segments))


def test_the_papers_method_keeps_its_transfer_stations_in_a_plant_with_vehicles():
    plant = floorwright.load_example("machining-shop")
    plant.floor.cost_model = floor_pb2.COST_MODEL_DRIVEN
    problem = problem_of(plant)
    result = PLANNER.write_result(problem, solved("rows-nsga-ts", problem, 1, population=8)[:1])
    assert len(result.front.layouts[0].segments) > 1


def test_a_guide_path_comes_back_from_lif_with_the_same_drives(tmp_path):
    plant = with_ring(shop())
    plant.guide_path.edges[2].use = transport_pb2.EDGE_USE_EMPTY_ONLY
    plant = apply_layout(plant, scored(plant))
    (tmp_path / "hall.lif").write_text(lif_text(plant))
    back = read_map(tmp_path / "hall.lif").plant

    def essence(message):
        built = build_plant(message)
        nodes = [(n.id, n.x_m, n.y_m, n.stations, n.parking, n.charger) for n in built.guide_path.nodes]
        return nodes, [ways_of(built).drive_s(0, loaded, [0, 1], [1, 0]).tolist() for loaded in (False, True)]

    assert essence(back) == essence(plant)
    assert math.isinf(essence(back)[1][1][1])


@pytest.mark.parametrize("source", ["lif_example_07.json", "lif_example_17.json", "Demo-01.xml", None])
def test_written_lif_passes_the_official_schema(shared, source):
    import jsonschema

    maps = shared / "benchmarks/maps"
    plant = read_map(maps / source).plant if source else apply_layout(hall(1), scored(hall(1)))
    document = json.loads(lif_text(plant))
    jsonschema.validate(document, json.loads((maps / "LIF.schema.json").read_text()))
    names = [edge["edgeId"] for layout in document["layouts"] for edge in layout["edges"]]
    assert len(set(names)) == len(names) == len(build_plant(plant).guide_path.edges)


@pytest.mark.parametrize("by_flows", [False, True])
def test_trials_take_shifts_set_ups_and_batteries_and_end_in_a_recommendation(by_flows):
    plant = shop() if by_flows else hall(1, stations=5)
    plant.calendars.add(id="day").shifts.add(start="00:00", end="02:00")
    plant.stations[0].calendar = "day"
    plant.setups.add(station=plant.stations[1].id, duration_h=0.1)
    problem = problem_of(plant, trials={"replications": 2, "loads": 100})
    result = PLANNER.write_result(problem, solved("free-annealing", problem)[:1])
    best, today = result.front.layouts[0], result.today
    assert best.recommended
    assert {best.trial.rank, today.trial.rank} == {1, 2}
    assert "Recommended: " in headline(result)
    # A from-to table has no steps for shifts to hold up.
    assert best.trial.lead_time_h.mean < today.trial.lead_time_h.mean if by_flows else best.trial.lead_time_h.mean > 10


@pytest.mark.system
def test_lif_is_written_from_a_layout_and_from_a_plant(command, tmp_path):
    write_plant(shop(), tmp_path / "shop.yaml")
    command(
        "layout", "shop.yaml", "--max-moves", 0, "--max-evaluations", 1, "--lif", "a.lif", "--write-plant", "new.yaml"
    )
    command("convert", "new.yaml", "b.lif")
    first, second = (json.loads((tmp_path / name).read_text())["layouts"] for name in ("a.lif", "b.lif"))
    assert first == second
    assert [station["stationId"] for station in first[0]["stations"]] == ["saw", "mill"]


def test_a_single_tight_aisle_gets_a_lane_out_to_its_parking_places():
    plant = shop(aisle_m=1.4)
    del plant.stations[:], plant.flows[:]
    plant.vehicles[0].count, plant.floor.length_m, plant.floor.clearance_m = 4, 45, 0.2
    for number in range(8):
        x_m, y_m = 2.2 + 4.2 * (number // 2), 2.2 + 5.4 * (number % 2)
        plant.stations.add(id=f"m{number}", x_m=x_m, y_m=y_m, length_m=4, width_m=4)
        plant.flows.add(origin=f"m{number}", destination=f"m{(number + 3) % 8}", loads_per_h=8)
    plant = apply_layout(plant, scored(plant))
    assert sum(node.parking for node in plant.guide_path.nodes) == 4
    assert not [*faults(plant), *traffic_faults(plant, 4, shift_h=2)]


@pytest.mark.system
def test_fleet_sizing_agrees_that_the_segments_pay(client):
    def vehicles(plant):
        return client.fleet.solve(apply_layout(plant, scored(plant)), workers=1, time_limit_s=100).summary.objective

    plant = two_far_cells(1)
    plant.vehicles[0].ClearField("battery")
    cut = vehicles(plant)
    plant.floor.max_segments = 1
    assert cut <= vehicles(plant)
