"""The methods of the search, each on its own, and together on plain shops."""

import itertools
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import floorwright
from floorwright.files.literature.shops import read_shop
from floorwright.model.schedule import Schedule
from floorwright.scheduling.planner import PLANNER
from floorwright.sdk import NEVER, Budget
from floorwright.sdk.testing import check_algorithm
from floorwright.v1 import scheduling_pb2
from floorwright_plugins.scheduling.dispatching.rules import Rule, run_rules
from floorwright_plugins.scheduling.engine.graph import tabu_search
from floorwright_plugins.scheduling.engine.method import Task
from floorwright_plugins.scheduling.engine.methods import entries_for
from floorwright_plugins.scheduling.engine.outline import Outline
from floorwright_plugins.scheduling.engine.plans import dispatched
from floorwright_plugins.scheduling.engine.rollouts import trials
from floorwright_plugins.scheduling.engine.sweeps import annealing
from floorwright_plugins.scheduling.engine.turns import Turn
from floorwright_plugins.scheduling.shop.standing import objective_weights
from floorwright_plugins.scheduling.tabu import floorwright_algorithms
from tests.benchmarks.generated_plants import generated, with_every_feature
from tests.scheduling.judging import Solved, posed
from tests.scheduling.plants import real

(TABU,) = floorwright_algorithms()


@st.composite
def shops(draw, loads, steps, stations, shortest=0):
    """Routes may return to a station, and steps may take no time."""
    message = scheduling_pb2.ScheduleProblem()
    names = [message.plant.stations.add(id=str(number)).id for number in range(draw(st.integers(1, stations)))]
    for number in range(draw(st.integers(1, loads))):
        product = message.plant.products.add(id=str(number))
        for _ in range(draw(st.integers(1, steps))):
            step = product.route.add(settle_h=draw(st.sampled_from([0, 0, 3])))
            for name in sorted(draw(st.sets(st.sampled_from(names), min_size=1))):
                step.alternatives.add(station=name, duration_h=draw(st.integers(shortest, 9)))
        message.plant.orders.add(id=product.id, product=product.id, release_h=draw(st.sampled_from([0, 0, 4])))
    return PLANNER.read_problem(message)


def left_shifted(plant, order, stations):
    """The plain reference: each step in turn, as early as its route and its station allow."""
    work, schedule = plant.work, Schedule.empty(plant.work.steps)
    ready, free = work.release_s.tolist(), [0] * len(plant.stations)
    for step in order:
        owner, station = work.step_load[step], stations[step]
        start = max(ready[owner], free[station])
        free[station] = end = start + work.route_step(step).durations_s[station]
        ready[owner] = end + work.settle_s[step]
        schedule.station[step], schedule.start_s[step], schedule.end_s[step] = station, start, end
    return schedule


def optimum_s(plant):
    work = plant.work
    orders = []
    for turns in set(itertools.permutations(work.step_load.tolist())):
        upcoming = [itertools.count(first) for first in work.first_step]
        orders.append([next(upcoming[owner]) for owner in turns])
    choices = itertools.product(*(work.route_step(step).durations_s for step in range(work.steps)))
    return min(left_shifted(plant, order, stations).makespan_s(plant) for stations in choices for order in orders)


def best_of(problem, **budget):
    *_, schedule = TABU.solve(problem, Budget(**budget), {})
    assert not PLANNER.check(problem, schedule).violations
    return schedule


def test_it_passes_the_test_kit():
    assert check_algorithm(TABU, max_evaluations=700) >= 4


def alone(name, message, evaluations=400):
    """One method's best cost, after every plan that it yields has been checked; the rule's; and the last drafts."""
    problem = PLANNER.read_problem(message)
    weights, dispatcher = objective_weights(problem), next(run_rules(problem, ["fcfs"], Budget()))
    task, start = Task(problem, dispatcher, np.random.default_rng(0), 1), dispatched(dispatcher)
    outline, drafts, costs = Outline(task), [], []
    place = outline.place
    outline.place = lambda draft: drafts.append(draft) or place(draft)
    (entry,) = (entry for entry in entries_for(task, outline, weights) if entry.name == name)
    with ThreadPoolExecutor(1) as pool:
        for _ in range(3):
            turn = Turn(Budget(max_evaluations=evaluations), pool, 1, outline.size, evaluations)
            for plan in filter(None, entry.search(turn, start, weights)):
                verdict = PLANNER.check(problem, task.decoder.write(plan))
                assert not verdict.violations
                costs.append((verdict.objective, drafts[-1].cost if drafts else None))
    return costs, start.totals @ weights


def on_one_shift(message):
    message.plant.calendars.add(id="day").shifts.add(start="06:00", end="14:00")
    for station in message.plant.stations:
        station.calendar = "day"
    return message


GRAPH_PARTS = ["release", "setups", "step-setups", "materials", "components", "branches", "after"]


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("window", [500, 8])
def test_tabu_search_times_its_graph_as_the_full_model_does(seed, window, monkeypatch):
    monkeypatch.setattr(tabu_search, "WINDOW", window)
    monkeypatch.setattr(tabu_search, "WINDOW_STEPS_PER_STATION", 1)
    monkeypatch.setattr(tabu_search, "WINDOW_ITERATIONS", 30)
    message = real(seed, loads=16, parts=[*GRAPH_PARTS, "settling"], terms=["makespan"])
    (costs, by_rule), weight = alone("tabu", message), message.plant.objective.makespan
    assert [cost for cost, _ in costs] == pytest.approx([weight * believed / 3600 for _, believed in costs])
    assert costs[-1][0] <= by_rule


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("name", ["sums", "lateness"])
def test_a_search_in_working_time_costs_lateness_as_the_clock_does(name, seed):
    message = on_one_shift(real(seed, loads=12, parts=GRAPH_PARTS, terms=["tardiness"]))
    message.plant.objective.setup_time = 1
    costs, by_rule = alone(name, message, 2000)
    assert [cost for cost, _ in costs] == pytest.approx([believed for _, believed in costs])
    assert costs[-1][0] < by_rule


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("term", ["makespan", "tardiness"])
def test_sweeps_cost_a_plan_as_the_full_model_does(term, seed, monkeypatch):
    nets, build = [], annealing.build_network
    monkeypatch.setattr(annealing, "build_network", lambda *given: nets.append(build(*given)) or nets[-1])
    costs, by_rule = alone("sweeps", on_one_shift(real(seed, loads=16, parts=GRAPH_PARTS, terms=[term])))
    assert costs[-1][0] == pytest.approx(nets[-1].run[0]["cost"])
    assert costs[-1][0] <= by_rule


def test_sweeps_keep_the_handovers_of_moulds_and_exchange_the_queues_of_like_stations(monkeypatch):
    nets, build = [], annealing.build_network
    monkeypatch.setattr(annealing, "build_network", lambda *given: nets.append(build(*given)) or nets[-1])
    costs, by_rule = alone("sweeps", line(2, 20, ["moulds", "setups"], stations=2))
    assert nets[-1].stations["likeness"].tolist() == [0, 0, 2, 2, 4, 4]
    assert costs[-1][0] <= nets[-1].run[0]["cost"] + 1e-6 < by_rule


@pytest.mark.parametrize("seed", range(12))
def test_a_dispatcher_that_is_halted_and_set_back_comes_to_the_same_plan(seed):
    problem = PLANNER.read_problem(real(seed, loads=12))
    dispatcher = next(run_rules(problem, ["edd"], Budget()))
    rule = Rule(dispatcher.queues.keys.copy(), dispatcher.lead_ins[0], 5, 1800)
    assert dispatcher.run(rule)
    whole, saved = dispatcher.schedule(), trials.new_trials(dispatcher, np.random.default_rng(0))
    dispatcher.begin(rule)
    dispatcher.go_on(int(np.median(whole.start_s)))
    trials.save(dispatcher, saved)
    for keys in (-rule.keys, rule.keys):
        dispatcher.queues.keys[:] = keys
        trials.restore(dispatcher.state, dispatcher.queues, dispatcher.dead_ends, dispatcher.ledger, saved)
        dispatcher.go_on(NEVER)
    again = dispatcher.schedule()
    assert not PLANNER.check(problem, again).violations
    assert (again.start_s.tolist(), again.leave_s.tolist()) == (whole.start_s.tolist(), whole.leave_s.tolist())


@pytest.mark.parametrize("make", [generated, with_every_feature])
def test_rollouts_gain_on_the_priorities_that_they_begin_from(make):
    message = scheduling_pb2.ScheduleProblem(plant=make(7, steps=400))
    by_priorities, by_rollouts = (
        min(alone(*own)[0])[0] for own in (("priorities", message, 150), ("rollouts", message, 600))
    )
    assert by_rollouts < by_priorities


def test_with_foresight_a_station_waits_for_a_step_that_needs_no_set_up():
    plant = """
    stations: [{id: mill, capabilities: [mill], initial_family: a}]
    setups: [{duration_h: 2}]
    products: [{id: a, route: [{id: mill, duration_h: 1}]}, {id: b, route: [{id: mill, duration_h: 1}]}]
    orders: [{id: A, product: a, release_h: 0.5}, {id: B, product: b}]
    """
    dispatcher = next(run_rules(PLANNER.read_problem(posed(plant)), ["edd"], Budget()))
    starts_h = []
    for foresight_s in (0, 3600):
        assert dispatcher.run(Rule(np.zeros(2), dispatcher.lead_ins[0], 1, foresight_s))
        starts_h.append((dispatcher.schedule().start_s / 3600).tolist())
    assert starts_h == [[5, 2], [0.5, 3.5]]


@pytest.mark.parametrize("seed", range(6))
def test_packing_counts_crews_as_the_full_model_does(seed):
    costs, by_rule = alone("justifying", real(seed, loads=12, parts=["crews", "release", "after"], terms=["tardiness"]))
    assert all(cost <= believed + 1e-6 for cost, believed in costs)
    assert costs[-1][0] <= by_rule


def line(seed, loads, parts=(), stations=1):
    draw, message = np.random.default_rng(seed), scheduling_pb2.ScheduleProblem()
    plant = message.plant
    plant.buffers.add(id="none")
    for stage in "abc":
        buffer = "none" if "blocking" in parts and stage != "b" else ""
        plant.stations.add(id=stage, count=stations, capabilities=[stage], buffer=buffer)
    for number in range(loads):
        product = plant.products.add(id=str(number))
        plant.orders.add(id=product.id, product=product.id)
        for stage in "abc":
            step = product.route.add(
                id=stage, duration_h=draw.integers(1, 9), setup_h=draw.integers(3) * ("setups" in parts)
            )
            if "waits" in parts:
                step.max_wait_h = draw.integers(2)
        if "moulds" in parts:
            product.tools.add(tool="mould")
    plant.tools.add(id="mould", count=3)
    return on_one_shift(message) if "shift" in parts else message


@pytest.mark.parametrize(
    "parts", [[], ["blocking"], ["waits"], ["blocking", "waits", "setups"], ["blocking", "shift", "moulds"]]
)
def test_insertion_finds_the_best_sequence_of_a_line(parts):
    problem = PLANNER.read_problem(line(1, 6, parts))
    task = Task(problem, next(run_rules(problem, ["fcfs"], Budget())), np.random.default_rng(0), 1)
    outline, steps = Outline(task), np.arange(18).reshape(6, 3)
    plans = (
        outline.place_in(steps[list(own)].ravel(), outline.first_choice) for own in itertools.permutations(range(6))
    )
    best = min(plan.totals @ objective_weights(problem) for plan in plans)
    assert alone("insertion", line(1, 6, parts))[0][-1][0] == pytest.approx(best)


@pytest.mark.parametrize("parts", [[], ["setups"], ["shift"]])
def test_sequencing_beats_a_rule_on_a_line_with_parallel_stations(parts):
    costs, by_rule = alone("stages", line(2, 20, parts, stations=2))
    assert min(cost for cost, _ in costs) < by_rule


TIES = """
stations: [{id: saw, capabilities: [saw]}, {id: lathe, capabilities: [turn]}, {id: mill, capabilities: [mill]}]
setups: [{station: mill, duration_h: 0.1}]
products:
  - {id: a, route: [{id: saw, duration_h: 1}, {id: mill, duration_h: 0.1}]}
  - {id: b, route: [{id: turn, duration_h: 1}, {id: mill, duration_h: 0.1}]}
"""


def test_among_plans_that_are_all_on_time_it_takes_one_with_the_fewest_set_ups():
    orders = "orders: [{id: A, product: a, quantity: 10, due_h: 99}, {id: B, product: b, quantity: 10, due_h: 99}]"
    solved = Solved("search", posed(f"{TIES}{orders}\nobjective: {{tardiness: 1}}"), 20_000)
    assert (solved.objective, solved.terms["setup_time_h"]) == (0, pytest.approx(0.1))


def test_among_plans_of_one_makespan_it_takes_one_that_is_on_time():
    orders = "orders: [{id: A, product: a, quantity: 3}, {id: B, product: a, due_h: 1.1}]"
    solved = Solved("search", posed(TIES + orders), 20_000)
    assert (solved.objective, solved.terms["tardiness_cost"]) == (pytest.approx(4.1), 0)


@given(shops(loads=3, steps=2, stations=2, shortest=1))
def test_on_tiny_shops_it_finds_the_optimum_of_enumeration(problem):
    assert best_of(problem, max_evaluations=3000).makespan_s(problem.plant) == optimum_s(problem.plant)


@given(shops(loads=5, steps=4, stations=3))
def test_a_warm_start_that_is_incomplete_and_breaks_rules_is_repaired(problem):
    wrong = Schedule.empty(problem.plant.work.steps)
    wrong.station[::2], wrong.start_s[:] = 0, -np.arange(problem.plant.work.steps)
    assert best_of(problem, max_evaluations=300, warm_start=wrong).placed.all()


@pytest.mark.system
@pytest.mark.parametrize(("file", "form", "optimum"), [("jsp/la16.txt", "jsp", 945), ("fjsp/mk04.fjs", "fjs", 60)])
def test_two_threads_reach_a_published_optimum_by_the_same_schedule_each_time(shared, file, form, optimum):
    problem = PLANNER.read_problem(scheduling_pb2.ScheduleProblem(plant=read_shop(shared / "benchmarks" / file, form)))
    one, other = (best_of(problem, max_evaluations=400_000, workers=2, seed=1) for _ in range(2))
    assert PLANNER.check(problem, one).objective == optimum
    assert np.array_equal(one.start_s, other.start_s)


def test_a_small_weight_on_earliness_makes_no_order_late(shared):
    plant = floorwright.load_plant(shared / "field/plants/precast/plant.yaml")
    assert not Solved("search", plant, 30_000).result.late_orders


def test_the_yard_finishes_units_all_along(pbu_yard):
    solved = Solved("search", pbu_yard, 1500)
    assert solved.objective == 1004
    assert np.percentile(solved.solution.completion_s(solved.problem.plant), 10) < 500 * 3600
