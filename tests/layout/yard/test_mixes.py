"""Yards with unlike workstations, shifts, tools or set-ups."""

import pytest

import floorwright
from floorwright import InvalidInput
from floorwright.layout import samples
from floorwright.layout.apply import apply_layout
from floorwright.layout.planner import PLANNER
from floorwright.model.plant import build_plant
from floorwright.presentation.layout import headline
from floorwright.v1 import layout_pb2, plant_pb2
from tests.layout.plants import best_result, problem_of


def yard(due_h=None):
    """Six pods take 1 h of framing and then 3 h of tiling."""
    return plant_pb2.Plant(
        stations=[
            {"id": "frame", "capabilities": ["frame"]},
            *({"id": f"tile{n}", "capabilities": ["tile"]} for n in "AB"),
        ],
        products=[{"id": "pod", "route": [{"id": "frame", "duration_h": 1}, {"id": "tile", "duration_h": 3}]}],
        orders=[{"id": "A", "product": "pod", "quantity": 6, "due_h": due_h}],
        storage={"slot_length_m": 4, "slot_width_m": 3, "yards": [{"id": "yard", "rows": 4, "columns": 5}]},
    )


def makespan_h(plant, **counts):
    problem = problem_of(plant)
    solution = PLANNER.read_solution(problem, layout_pb2.LayoutFront(layouts=[{"station_counts": counts}]))
    assert not PLANNER.check(problem, solution).violations
    return PLANNER.write_result(problem, solution).front.layouts[0].terms["makespan_h"]


def test_the_fewest_workstations_with_no_order_late_are_recommended():
    result = best_result(plant := yard(due_h=9), evaluations=40)
    (best,) = (layout for layout in result.front.layouts if layout.recommended)
    assert (dict(best.station_counts), best.terms["makespan_h"]) == ({"frame": 1, "tileA": 3}, 9)
    assert "Recommended: 4 workstations (1 frame, 3 tileA); they are the fewest that have no order late" in headline(
        result
    )
    for layout in result.front.layouts:
        assert len(build_plant(apply_layout(plant, layout)).stations) == layout.workstations


def test_shifts_tools_and_set_ups_each_count():
    assert (makespan_h(yard(), tileA=1), makespan_h(yard(), tileA=3)) == (19, 9)
    by_day = yard()
    by_day.calendars.add(id="day").shifts.add(start="00:00", end="05:00")
    by_day.stations[0].calendar = "day"
    assert makespan_h(by_day, tileA=3) == 24 + 1 + 3
    moulds = yard()
    moulds.tools.add(id="mould", count=1)
    moulds.products[0].tools.add(tool="mould")
    assert makespan_h(moulds, tileA=3) == 6 * 4
    set_up = yard()
    set_up.products[0].route[0].setup_h = 2
    assert makespan_h(set_up, tileA=3) == 2 + 9


def test_a_plain_yard_ends_in_a_recommendation_too():
    layouts = best_result(samples.yard().plant, evaluations=100).front.layouts
    enough = 1.05 * min(layout.terms["makespan_h"] for layout in layouts)
    (best,) = (layout for layout in layouts if layout.recommended)
    assert best.workstations == min(each.workstations for each in layouts if each.terms["makespan_h"] <= enough)


def test_fewer_workstations_than_trades_are_refused():
    with pytest.raises(InvalidInput, match=r"workstations\[0\]: 1 is out of range; give a number from 2"):
        problem_of(yard(), workstations=[1])


def test_the_pods_yard_is_sized(shared):
    plant = floorwright.load_plant(shared / "field/plants/pods/plant.yaml")
    layouts = best_result(plant, evaluations=1, workstations=[5, 8, 12]).front.layouts
    assert dict(layouts[1].station_counts) == {"Wet": 2, "Tile": 4, "Fit": 2}
    assert layouts[0].terms["late_h"] > layouts[1].terms["late_h"] >= layouts[2].terms["late_h"]
