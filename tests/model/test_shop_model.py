import pytest

from floorwright import InvalidInput
from floorwright.model.plant import build_plant
from floorwright.model.units import HOUR
from floorwright.scheduling.planner import PLANNER
from tests.scheduling.judging import posed
from tests.scheduling.test_check import PLANT, TRAVELLING


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("calendar: day, capabilities: [cut]", "calendar: dya, capabilities: [cut]", r'stations\[0\].calendar.*"day"'),
        ("buffer: none", "buffer: nine", r"stations\[0\].buffer"),
        ("end_h: 97", "end_h: 95", "not after its start"),
        ("[{tool: mould}]\n", "[{tool: mould, first_step: cast, last_step: cut}]\n", "swap them"),
        ("[{tool: mould}]\n", "[{tool: mould}, {tool: mould, first_step: cast}]\n", "holds tool .mould. already"),
        ("mould, count: 2", "mould, count: 0", r"tools\[0\].count"),
        ("crew: hands}", "crew_size: 2}", "names no crew"),
        ("crew: hands}", "crew: hands, attendance: 3}", "an unattended step has no crew"),
        ("duration_h: 3", "duration_h: 0", 'takes no time on station "a"'),
        ("duration_h: 3", "duration_h: 0", "a step that takes no time has no crew"),
        ("{station: a, duration_h: 1}", "{to_family: r, duration_h: 1}", 'family "r" is unknown'),
        ("{station: a, duration_h: 1}", "{duration_h: 1}, {duration_h: 2}", "the same station and families"),
        ("due_from_h: 33", "due_from_h: 41", "is after due_h"),
        ("priority: 3", "priority: 0", r"orders\[0\].priority"),
        ("makespan: 1,", "front: [makespan, tardiness],", "has weights too"),
        ("buffers:", "travel: {scheduled: true}\nbuffers:", "there are no vehicles"),
        ("buffers:", "travel: {scheduled: true}\nvehicles: [{id: v}]\nbuffers:", 'no time from "a" to "b"'),
    ],
)
def test_a_fault_is_refused_with_its_path_and_cure(old, new, fault):
    assert old in PLANT
    with pytest.raises(InvalidInput, match=fault):
        build_plant(posed(PLANT.replace(old, new)).plant)


def test_the_most_specific_setup_applies_and_none_within_a_family():
    plant = build_plant(
        posed("""
stations: [{id: m, count: 2, capabilities: ["1"]}]
products: [{id: p, route: &r [{duration_h: 1}]}, {id: q, route: *r}, {id: r, route: *r}, {id: s, route: *r}]
setups:
  - {station: m-2, duration_h: 5}
  - {from_family: p, to_family: q, duration_h: 4}
  - {to_family: q, duration_h: 3}
  - {from_family: p, duration_h: 2}
  - {duration_h: 1}
  - {from_family: q, to_family: q, duration_h: 6}
""").plant
    )
    family = dict(zip("pqrs", (kind.family for kind in plant.work.route_steps), strict=True))
    times = {
        pair: plant.setups.time_s(0, *map(family.get, pair)) / HOUR
        for pair in ("pq", "rq", "pr", "rs", "qq", "pp", "rr")
    }
    assert times == {"pq": 4, "rq": 3, "pr": 2, "rs": 1, "qq": 6, "pp": 0, "rr": 0}
    assert plant.setups.time_s(1, family["p"], family["q"]) == 5 * HOUR


def test_trips_that_are_not_listed_are_driven_along_the_guide_path():
    message = posed(TRAVELLING)
    del message.plant.travel.times[:]
    message.plant.vehicles[0].handling_s = 5
    for name, x_m, y_m, stations in (("a", 0, 0, ["a"]), ("b", 30, 0, ["b"]), ("corner", 30, 40, [])):
        message.plant.guide_path.nodes.add(id=name, x_m=x_m, y_m=y_m, stations=stations)
    for origin, destination in (("a", "b"), ("b", "corner"), ("corner", "a")):
        message.plant.guide_path.edges.add(origin=origin, destination=destination)
    travel = PLANNER.read_problem(message).plant.travel
    assert (travel.empty_s[0, 1], travel.empty_s[1, 0], travel.loaded_s[0, 1]) == (30, 90, 40)


def test_vehicles_alone_do_not_make_transport_a_feature(pbu_yard):
    problem = PLANNER.read_problem(PLANNER.request_type("Solve")(problem={"plant": pbu_yard}).problem)
    assert problem.features == {"alternatives", "settling"}
