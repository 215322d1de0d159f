"""`cp-sat` states the checker's rules, and the default engine reaches what it proves."""

import pytest

from floorwright.scheduling.planner import PLANNER
from floorwright.sdk import Budget, Infeasible, LowerBound
from floorwright_plugins.scheduling.cpsat.solving import Search
from tests.scheduling.judging import Solved, posed
from tests.scheduling.plants import ORDER_BOOK_PARTS, real, running
from tests.scheduling.test_check import entry
from tests.scheduling.test_order_book_rules import ASSEMBLED, ASSEMBLY, CARRIED, FURNACE, PRESSES

FRIDAY = """
calendars: [{id: day, shifts: [{days: [mon-fri], start: "00:00", end: "08:00"}]}]
stations: [{id: bed, calendar: day, capabilities: [cast], maintenance: [{start_h: 12, end_h: 14}]}]
products: [{id: p, route: [{id: cast, duration_h: 36, settle_h: 10, settle_on_station: true}]}]
orders: [{id: x, product: p}]
"""


def proved(message):
    """With no plan to start from. Each plan must cost what the checker says."""
    problem = PLANNER.read_problem(message)
    search, bound = Search(problem, Budget(max_evaluations=20_000, seed=1)), None
    for offer in search.run("whole"):
        if isinstance(offer, LowerBound):
            bound = offer.value
        else:
            verdict = PLANNER.check(problem, offer)
            assert (verdict.violations, verdict.objective) == ((), pytest.approx(search.cost))
    assert bound == search.cost >= PLANNER.lower_bound(problem) - 1e-9
    return bound


def tiny(seed, **options):
    message = real(seed, loads=3, stations=3, longest_route=2, **options)
    # CP-SAT is slow to prove a plan's idle time, since it can be shifted at no cost. The makespan prevents that.
    message.plant.objective.makespan += message.plant.objective.idle_time
    return message


@pytest.mark.parametrize(
    ("plant", "makespan_h"),
    [(ASSEMBLY, 7), (ASSEMBLY + CARRIED, 7), (FURNACE, 10), (PRESSES, 5), (FRIDAY, 110)],
    ids=["assembly", "delivery", "furnace", "presses", "cured-and-paused"],
)
def test_proves_the_optimum_of_each_plant_that_was_planned_by_hand(plant, makespan_h):
    assert proved(posed(plant)) == makespan_h


def test_prices_a_longest_wait_that_has_begun():
    started = [entry(name, **ASSEMBLED[name]) for name in ("W.cage weld", "W cast")]
    assert proved(posed(ASSEMBLY, progress={"now_h": 7, "started": started})) == 9 + 1000


def test_names_the_rules_that_leave_no_plan():
    with pytest.raises(Infeasible, match="forbidden changeovers"):
        proved(posed(PRESSES.replace("count: 2", "initial_family: black")))


@pytest.mark.parametrize("part", ORDER_BOOK_PARTS)
def test_agrees_with_the_checker_on_each_rule_and_the_engine_reaches_the_optimum(part):
    seed = ORDER_BOOK_PARTS.index(part)
    message = tiny(seed, parts=[["settling", "tools"], ["buffers"], ["transport"]][seed % 3] + [part])
    optimum = proved(message)
    assert Solved("search", message, 100_000, goal=optimum).objective == pytest.approx(optimum)


@pytest.mark.parametrize("seed", [1, 2, 4, 7])
def test_the_engine_reaches_the_optimum_of_tiny_plants_that_mix_all_rules(seed):
    message = tiny(seed)
    for _ in ("not started", "running"):
        optimum = proved(message)
        found = Solved("search", message, 100_000, goal=optimum)
        assert found.objective == pytest.approx(optimum)
        message = running(message, found.result.schedule, seed)


@pytest.mark.parametrize("seed", range(2))
def test_stretches_of_time_keep_every_rule(seed):
    message = real(seed, loads=7, parts=["transport", *ORDER_BOOK_PARTS[seed::2]], terms=["flow_time"])
    assert Solved("cp-sat", message, 80, method="lns").objective <= Solved("dispatch", message).objective
