"""The lower bound is never above a plan, and close to the optimum where one resource decides it."""

import itertools
import random

import pytest

from floorwright.scheduling.planner import PLANNER
from tests.scheduling.judging import Solved, posed
from tests.scheduling.plants import real, running

ONE_STATION = """
calendars: [{id: day, shifts: [{start: "00:00", end: "08:00"}]}]
stations: [{id: m, capabilities: [a]}, {id: free, count: 40, capabilities: [b]}]
products:
  - {id: p, route: [{id: a, duration_h: 2}]}
  - {id: q, components: [{product: p}], route: [{id: b, duration_h: 5}]}
orders: [{id: o, product: p, quantity: 12, due_h: 0}]
objective: {tardiness: 1}
"""


def bound(message):
    return PLANNER.lower_bound(PLANNER.read_problem(message))


def crowded(seed):
    """Few stations and early due times, so that queues matter."""
    message = real(seed, loads=7, stations=2 + seed % 2, longest_route=2, terms=("makespan", "tardiness", "flow_time"))
    for order in message.plant.orders:
        order.due_h = order.due_from_h = order.due_h // 6
    return message


@pytest.mark.parametrize("seed", range(12))
def test_no_plan_is_below_the_bound(seed):
    message = crowded(seed)
    first = Solved("search", message, 3000)
    for solved in (first, Solved("search", running(message, first.result.schedule, seed), 1000)):
        assert solved.solution is None or solved.bounds[0] <= solved.objective + 1e-9


@pytest.mark.parametrize(
    ("edit", "optimum", "share"),
    [
        (("", ""), sum(range(2, 25, 2)), 1),
        (("product: p, quantity", "product: q, quantity"), sum(range(7, 30, 2)), 1),
        (("capabilities: [a]", "capabilities: [a], calendar: day"), 3 * 20 + 4 * (24 + 48), 1),
        (("capabilities: [a]", "capabilities: [a], batch_capacity: 3"), 3 * (2 + 4 + 6 + 8), 1),
        (("capabilities: [a]", "capabilities: [a], batch_size: 3"), 3 * (2 + 4 + 6 + 8), 1),
        (("duration_h: 2", "duration_h: 2, setup_h: 6"), sum(range(8, 31, 2)), 0.8),
    ],
    ids=["plain", "tails", "shifts", "batches", "sizes", "set-ups"],
)
def test_the_queue_at_one_station_is_counted(edit, optimum, share):
    assert share * optimum - 1e-3 <= bound(posed(ONE_STATION.replace(*edit))) <= optimum


@pytest.mark.parametrize("seed", range(5))
def test_weighted_tardiness_on_one_station_is_within_a_fifth(seed):
    draw, message = random.Random(seed), posed("{stations: [{id: m, capabilities: [a]}], objective: {tardiness: 1}}")
    jobs = [(draw.randint(1, 9), draw.randint(0, 12), draw.randint(1, 5)) for _ in range(7)]
    for number, (duration_h, due_h, rate) in enumerate(jobs):
        message.plant.products.add(id=f"p{number}").route.add(id="a", duration_h=duration_h)
        message.plant.orders.add(id=f"o{number}", product=f"p{number}", due_h=due_h, tardiness_per_h=rate)

    def cost(order):
        ends = itertools.accumulate(duration_h for duration_h, _, _ in order)
        return sum(rate * max(0, end - due_h) for end, (_, due_h, rate) in zip(ends, order, strict=True))

    optimum = min(map(cost, itertools.permutations(jobs)))
    assert 0.8 * optimum <= bound(message) <= optimum


def test_the_makespan_counts_one_set_up_for_each_family():
    message = posed(ONE_STATION.replace("tardiness", "makespan").replace("duration_h: 2", "duration_h: 2, setup_h: 6"))
    assert bound(message) == 30


MOULDS = """
calendars: [{id: day, shifts: [{start: "00:00", end: "08:00"}]}]
stations: [{id: table, count: 9, calendar: day, capabilities: [cast, strip]}]
tools: [{id: mould, count: 2}]
products:
  - {id: wall, tools: [{tool: mould}], route: [{id: cast, duration_h: 2, settle_h: 10}, {id: strip, duration_h: 1}]}
  - {id: sill, tools: [{tool: mould}], route: [{id: cast, duration_h: 1}]}
orders: [{id: w, product: wall, quantity: 5}, {id: s, product: sill}]
"""


@pytest.mark.parametrize("edit", [("", ""), ("tools: [{id: mould, count: 2}]", "tools: [{id: mould, count: 9}]")])
def test_a_mould_that_cures_over_night_carries_one_load_a_day(edit):
    message = posed(MOULDS.replace(*edit))
    message.plant.max_work_in_progress = 2 if edit[0] else 0
    assert bound(message) == Solved("search", message, 2000).objective == 3 * 24 + 1
