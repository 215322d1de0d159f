"""For each rule of an order book: a right plan, written out by hand, and each way of breaking it."""

import pytest

from floorwright.scheduling.planner import PLANNER
from tests.scheduling.judging import posed
from tests.scheduling.test_check import at, broken, entry, judge

ASSEMBLY = """
stations: [{id: a, capabilities: [weld]}, {id: b, capabilities: [cast, trowel]}, {id: c, capabilities: [pack]}]
products:
  - {id: cage, route: [{id: weld, duration_h: 2, settle_h: 1}]}
  - id: wall
    components: [{product: cage}]
    route: [{id: cast, duration_h: 1, max_wait_h: 2}, {id: trowel, duration_h: 1}]
  - {id: crate, route: [{id: pack, duration_h: 1}]}
orders:
  - {id: W, product: wall, materials: [{step: trowel, release_h: 5}]}
  - {id: C, product: crate, after: [W]}
"""
ASSEMBLED = {
    "W.cage weld": at(0, 2, station="a"),
    "W cast": at(3, 4, station="b"),
    "W trowel": at(5, 6, station="b"),
    "C pack": at(8, 9, station="c"),
}
CARRIED = """
vehicles: [{id: agv, count: 1}]
travel:
  scheduled: true
  times:
    - {origin: a, destination: b, duration_h: 1}
    - {origin: a, destination: c, duration_h: 1}
    - {origin: b, destination: c, duration_h: 1}
"""
DELIVERED = ASSEMBLED | {
    "W.cage weld": at(0, 2, station="a", delivery_vehicle=1, delivery_h=3),
    "W cast": at(4, 5, station="b"),
}

FURNACE = """
stations: [{id: f, capabilities: [heat], batch_capacity: 2, batch_size: 5}]
crews: [{id: hands}]
products:
  - {id: pin, route: [{id: heat, duration_h: 2, family: steel, setup_h: 1, crew: hands}]}
  - {id: shaft, size: 3, route: [{id: heat, duration_h: 3, family: steel, setup_h: 2, crew: hands}]}
  - {id: bush, route: [{id: heat, duration_h: 2, crew: hands}]}
orders: [{id: p, product: pin, quantity: 2}, {id: s, product: shaft, quantity: 2}, {id: b, product: bush}]
"""
HEATED = {
    "p-1 heat": at(2, 5, station="f"),
    "s-1 heat": at(2, 5, station="f"),
    "p-2 heat": at(5, 8, station="f"),
    "s-2 heat": at(5, 8, station="f"),
    "b heat": at(8, 10, station="f"),
}

PRESSES = """
calendars: [{id: morning, shifts: [{start: "00:00", end: "06:00"}]}]
stations: [{id: m, count: 2, capabilities: [press], setup_crew: setters}]
crews:
  - {id: setters, calendar: morning}
  - {id: early, calendar: morning, skills: [press]}
  - {id: any, skills: [press]}
setups: [{from_family: black, to_family: white, forbidden: true}]
products:
  - {id: white, route: [{id: press, duration_h: 2, setup_h: 1, crew: press}]}
  - {id: black, route: [{id: press, duration_h: 1, setup_h: 1, crew: press}]}
orders: [{id: w, product: white, quantity: 2, keep_together: true}, {id: b, product: black}]
"""
PRESSED = {
    "w-1 press": at(1, 3, station="m-1", setup_start_h=0, crews=["early"]),
    "w-2 press": at(5, 25, station="m-1", crews=["early"]),
    "b press": at(2, 3, station="m-2", setup_start_h=1, crews=["any"]),
}
PLANS = {ASSEMBLY: ASSEMBLED, ASSEMBLY + CARRIED: DELIVERED, FURNACE: HEATED, PRESSES: PRESSED}
AFTER_BLACK = {"station": "m-2", "crews": ["any"]}


@pytest.mark.parametrize("plant", PLANS, ids=["assembly", "delivery", "furnace", "presses"])
def test_accepts_a_right_plan(plant):
    assert not broken(posed(plant), PLANS[plant])


@pytest.mark.parametrize(
    ("rule", "plant", "changes"),
    [
        ("precedence", ASSEMBLY, {"W cast": at(2.5, 3.5)}),
        ("precedence", ASSEMBLY, {"C pack": at(5.5, 6.5)}),
        ("material", ASSEMBLY, {"W trowel": at(4, 5)}),
        ("max-wait", ASSEMBLY, {"W trowel": at(6.5, 7.5)}),
        ("trip", ASSEMBLY + CARRIED, {"W.cage weld": {"delivery_h": None}}),
        ("trip", ASSEMBLY + CARRIED, {"W.cage weld": {"delivery_vehicle": 2}}),
        ("trip", ASSEMBLY + CARRIED, {"C pack": {"delivery_vehicle": 1, "delivery_h": 9}}),
        ("pickup", ASSEMBLY + CARRIED, {"W.cage weld": {"delivery_h": 2.5}}),
        ("arrival", ASSEMBLY + CARRIED, {"W.cage weld": {"delivery_h": 3.5}}),
        ("batch", FURNACE, {"p-2 heat": at(2, 5)}),
        ("batch", FURNACE, {"p-1 heat": at(2, 4), "p-2 heat": at(2, 4), "s-1 heat": at(5, 8)}),
        ("batch", FURNACE, {"p-2 heat": at(8, 10)}),
        ("duration", FURNACE, {"p-2 heat": at(5, 7), "s-2 heat": at(5, 7)}),
        ("setup", FURNACE, {"p-1 heat": at(1, 4), "s-1 heat": at(1, 4)}),
        (
            "together",
            PRESSES,
            {"w-2 press": at(3, 5, station="m-2", setup_start_h=1), "b press": at(6, 7, setup_start_h=5)},
        ),
        (
            "changeover",
            PRESSES,
            {"w-1 press": at(4, 6, setup_start_h=3, **AFTER_BLACK), "w-2 press": at(6, 8, **AFTER_BLACK)},
        ),
        ("setup", PRESSES, {"b press": {"setup_start_h": None}}),
        ("setup", PRESSES, {"b press": at(8, 9, setup_start_h=5.5)}),
        ("crew", PRESSES, {"b press": {"setup_start_h": 0.5}}),
        ("crew", PRESSES, {"b press": {"crews": ["early"]}}),
        ("team", PRESSES, {"b press": {"crews": ["setters"]}}),
        ("calendar", PRESSES, {"b press": at(30, 49, crews=["early"])}),
        ("duration", PRESSES, {"w-2 press": at(5, 24.5)}),
    ],
    ids=lambda value: value if len(value) < 12 and isinstance(value, str) else "",
)
def test_rejects_a_plan_that_breaks_one_rule(rule, plant, changes):
    assert broken(posed(plant), PLANS[plant], changes) == {rule}


def test_the_loads_of_a_batch_end_together():
    assert "overlap" in broken(posed(FURNACE), HEATED, {"p-2 heat": at(5, 7)})


def test_a_run_may_not_be_interrupted_on_its_station():
    changes = {
        "b press": at(4, 5, station="m-1", setup_start_h=3),
        "w-2 press": at(6, 8, setup_start_h=5, crews=["any"]),
    }
    assert broken(posed(PRESSES.replace("forbidden: true", "duration_h: 1")), PRESSED, changes) == {"together"}


def test_a_set_up_in_the_past_cannot_have_had_a_setter_who_was_at_work_elsewhere():
    plant = """
stations: [{id: a, capabilities: [a]}, {id: b, capabilities: [b], setup_crew: hands}]
crews: [{id: hands}]
products: [{id: p, route: [{id: a, duration_h: 1, crew: hands}, {id: b, duration_h: 1, setup_h: 2}]}]
orders: [{id: x, product: p}]
"""
    plan = {"x a": at(3, 4, station="a"), "x b": at(4, 5, station="b", setup_start_h=1)}
    message = posed(plant, progress={"now_h": 4, "started": [entry("x a", **plan["x a"])]})
    assert not broken(message, plan)
    assert broken(message, plan, {"x b": {"setup_start_h": 2}}) == {"crew"}


def test_a_longest_wait_that_has_begun_is_priced_and_not_refused():
    started = [entry(name, **ASSEMBLED[name]) for name in ("W.cage weld", "W cast")]
    verdict = judge(posed(ASSEMBLY, progress={"now_h": 7, "started": started}), ASSEMBLED, {"W trowel": at(7, 8)})
    assert (verdict.terms["overwait_h"], verdict.objective) == (1, 9 + 1000)


def test_a_frozen_step_thaws_with_the_step_that_must_follow_it_soon():
    def frozen(**progress):
        previous = {"steps": [entry(name, **fields) for name, fields in ASSEMBLED.items()]}
        problem = PLANNER.read_problem(posed(ASSEMBLY, previous=previous, frozen_until_h=4, progress=progress))
        return int(problem.progress.pinned.placed.sum())

    assert frozen() == 2
    assert frozen(outages=[{"station": "b", "start_h": 4.5, "end_h": 20}]) == 1


@pytest.mark.parametrize(("plant", "names"), [(FURNACE, ("p-1 heat", "s-1 heat")), (PRESSES, ("w-2 press", "b press"))])
def test_pins_that_a_plan_keeps_are_not_called_infeasible(plant, names):
    plan = PLANS[plant] | ({"b press": at(5.5, 6.5, station="m-2")} if plant == PRESSES else {})
    pinned = [entry(name, station=plan[name]["station"], start_h=plan[name]["start_h"]) for name in names]
    assert PLANNER.lower_bound(PLANNER.read_problem(posed(plant, progress={"pinned": pinned}))) > 0
