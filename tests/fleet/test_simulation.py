import heapq
from functools import partial

import numpy as np
import pytest

from floorwright.fleet import replay
from floorwright.fleet.study import Study, Trial
from floorwright.model.units import NEVER
from floorwright.plugin_api.dispatching import Task
from floorwright.simulation.fleet import Floor
from floorwright.traffic.dispatcher import Dispatcher
from floorwright.traffic.look_ahead import look_ahead
from floorwright.traffic.traffic import Traffic
from floorwright_plugins.fleet.policies import POLICIES, first_come, nearest
from tests.fleet import liveness, plants, theory


def one_trip(plant, origin="n0", destination="n6"):
    """The first load of a lone vehicle that starts at its origin."""
    plant.flows.add(origin=origin, destination=destination, loads_per_h=4)
    plant.guide_path.nodes[0].parking = True
    return Study(plants.problem_of(plants.shift(plant, 1, steady_flows=True))).trace((1,)).carries[0]


@pytest.mark.parametrize("case", [theory.m_g_1, theory.m_m_c, theory.steady_loop])
def test_the_interval_covers_the_theory(case):
    for expected, interval in case(seed=0, runs=12, shift_h=2 if case is theory.steady_loop else 12).values():
        assert theory.covers(expected, interval)
        assert interval.high - interval.low < 0.8 * expected


def test_waits_equal_those_of_the_queueing_recursion():
    problem = plants.problem_of(plants.shift(plants.queue(30, 120, variation=1.4), 8))
    free_s = [0.0] * 3
    for carry in sorted(Study(problem, 0, first_come).trace((3,)).carries):
        assert carry.pick_s == pytest.approx(max(carry.called_s, heapq.heappop(free_s)))
        heapq.heappush(free_s, carry.end_s)


@pytest.mark.parametrize(
    ("changes", "drive_s"),
    [
        ({}, 60),
        ({"speed_m_per_s": 2}, 30),
        ({"speed_m_per_s": 2, "loaded_speed_m_per_s": 0.5}, 120),
        ({"speed_m_per_s": 2, "acceleration_m_per_s2": 0.5}, 34),
        ({"speed_m_per_s": 20, "acceleration_m_per_s2": 0.6}, 20),  # too short for full speed: 2 sqrt(60 / 0.6)
    ],
)
def test_a_drive_takes_what_speed_and_acceleration_say(changes, drive_s):
    plant = plants.loop()
    for field, value in changes.items():
        setattr(plant.vehicles[0], field, value)
    carry = one_trip(plant)
    assert carry.end_s - carry.pick_s == pytest.approx(drive_s + 20, abs=0.01)


def test_a_speed_limit_slows_its_edge():
    plant = plants.loop()
    plant.guide_path.edges[2].speed_limit_m_per_s = 0.25
    carry = one_trip(plant)
    assert carry.end_s - carry.pick_s == pytest.approx(50 + 40 + 20)


@pytest.mark.parametrize("seed", range(20))
def test_random_delays_cause_no_collision_and_strand_no_load(seed):
    plant, mix = plants.random_map(seed)
    problem = plants.problem_of(plants.shift(plants.shaken(plants.add_flows(plant, 25, seed)), 1))
    trace = Study(problem, seed, POLICIES[seed % 3].choose).trace(mix)
    assert list(replay.violations(problem, trace)) == []
    assert not liveness.undelivered(problem, trace)


def test_a_load_that_the_policy_shuns_is_not_starved(monkeypatch):
    plant = plants.shift(plants.queue(60, 30), 3)
    plant.stations.add(id="far", x_m=100, y_m=0)
    plant.flows.add(origin="far", destination="a", loads_per_h=4)
    problem = plants.problem_of(plant)
    assert set(liveness.passed_over(problem, Study(problem, 0, nearest).trace((1,))).values()) == {0}
    monkeypatch.setattr(Dispatcher, "_patience_s", property(lambda _: 1e9, lambda *_: None), raising=False)
    assert max(liveness.passed_over(problem, Study(problem, 0, nearest).trace((1,))).values()) > 10


def test_the_compiled_driving_agrees_with_the_interface_for_real_vehicles():
    plant = plants.shift(plants.add_flows(plants.grid(4, 4, 5, spurs=1, parking=2), 150), 0.3, 0)
    problem = plants.problem_of(plant)
    trace = Study(problem).trace((4,))
    traffic = Traffic(problem.ways)
    dispatcher = Dispatcher(traffic, look_ahead, patience_s=1800)
    for node in trace.starts:
        dispatcher.add_vehicle(0, node, 0)
    tasks = trace.tasks
    calls = [
        Task(n, int(tasks.origin[n]), int(tasks.destination[n]), s, s) for n, s in enumerate(tasks.ready_s.tolist())
    ]
    busy, ends, now = {}, {}, 0
    while len(ends) < len(trace.carries):
        for vehicle in range(4):
            if vehicle not in busy and traffic.route(vehicle)[0].stops:
                busy[vehicle] = now + 10_000, None
            elif vehicle not in busy and (released := traffic.release(vehicle, now / 1000)):
                busy[vehicle] = now + round(released[0].edge.length_m * 1000), released[0].node
        vehicle = min(sorted(busy), key=lambda v: (busy[v][0], busy[v][1] is None), default=None)
        call = round(calls[0].called_s * 1000) if calls else NEVER
        if vehicle is None or call < busy[vehicle][0]:
            now, stirred = call, True
            dispatcher.submit(calls.pop(0))
        else:
            now, node = busy.pop(vehicle)
            if node is not None:
                traffic.reached(vehicle, node, now / 1000)
                stirred = len(traffic.route(vehicle)) == 1 and not traffic.stops[vehicle]
            elif stirred := dispatcher.finish(vehicle, now / 1000):
                ends[stirred.id] = now / 1000
        if stirred:
            dispatcher.dispatch(now / 1000)
    assert len(ends) > 30
    assert ends == pytest.approx({carry.task: carry.end_s for carry in trace.carries})


@pytest.mark.parametrize("stoppages", [False, True])
@pytest.mark.parametrize("seed", [0, 2, 3, 4, 5, 7, 8, 9, 10, 14])
def test_the_compiled_simulation_agrees_with_simpy_move_for_move(seed, stoppages, monkeypatch):
    plant, mix = plants.random_map(seed)
    plants.shaken(plants.add_flows(plant, (20 + 20 * (seed % 3)) * mix[0], seed), breakdowns=stoppages)
    if stoppages:
        plant.vehicles[0].battery.runtime_h, plant.vehicles[0].battery.charge_h = 0.8, 0.1
        for node in plant.guide_path.nodes:
            node.charger = bool(node.stations)
    if seed % 2:
        plant.vehicles.add(id="tug", speed_m_per_s=1.7, stations=[station.id for station in plant.stations[1:]])
        mix = (*mix, 1)
    problem = plants.problem_of(plants.shift(plant, 1, measure="SERVICE_MEASURE_THROUGHPUT"))
    in_simpy = Study(problem, seed, partial(look_ahead))  # any other policy runs there
    expected, outcome = in_simpy.trace(mix), in_simpy.run(Trial(mix, 0))
    monkeypatch.delattr(Floor, "run")
    trace, compiled = Study(problem, seed).trace(mix), Study(problem, seed).run(Trial(mix, 0))
    assert len(trace.carries) > 20
    assert sorted(trace.carries) == sorted(expected.carries)
    assert np.array_equal(trace.moves, expected.moves)
    assert trace.recalls == expected.recalls
    for name in ("served", "delivered", "trouble", "peak_chargers"):
        assert getattr(compiled, name) == getattr(outcome, name)
    assert compiled.peak_chargers if stoppages else not compiled.trouble
    assert (compiled.waited_s, *compiled.time) == pytest.approx((outcome.waited_s, *outcome.time))


def test_a_route_longer_than_the_table_was_made_for_is_driven():
    plant = plants.loop(nodes=200, edge_m=1)
    carry = one_trip(plant, destination="n150")
    assert carry.end_s - carry.pick_s == pytest.approx(150 + 20)


@pytest.mark.parametrize("choose", [look_ahead, first_come])
def test_a_run_whose_queue_runs_away_is_ended_early_and_still_tells_the_throughput(choose):
    plant = plants.loop(bypass=True)
    plant.flows.add(origin="n0", destination="n6", loads_per_h=200)
    size = Study(plants.problem_of(plants.shift(plant, 100)), choose=choose).assess((1,))
    assert size.overloaded
    assert max(size.loads) < 2000
    assert size.loads_per_h.mean == pytest.approx(3600 / 140, rel=0.1)


def test_every_fleet_sees_the_same_loads_and_handling_times():
    study = Study(plants.problem_of(plants.shift(plants.queue(20, 60, variation=1), 2)), seed=3)
    two, five = (
        {c.task: (c.called_s, round(c.end_s - c.pick_s, 2)) for c in study.trace((n,)).carries} for n in (2, 5)
    )
    assert len(two.keys() & five.keys()) > 30
    assert all(two[task] == five[task] for task in two.keys() & five.keys())


@pytest.mark.parametrize("ground", ["open floor", "guide path"])
def test_time_is_shared_out_as_batteries_and_breakdowns_imply(ground):
    plant = plants.queue(12, 30, apart_m=60) if ground == "open floor" else plants.loop(bypass=True)
    if ground == "guide path":
        plant.flows.add(origin="n0", destination="n6", loads_per_h=12)
        plant.guide_path.nodes[0].charger = plant.guide_path.nodes[9].charger = True
        plant.vehicles[0].handling_s = 30
    kind = plant.vehicles[0]
    kind.battery.runtime_h, kind.battery.charge_h = 1, 0.25
    kind.breakdowns.mean_up_h, kind.breakdowns.mean_repair_h = 0.95, 0.05
    time = Study(plants.problem_of(plants.shift(plant, 60))).run(Trial((2,), 0)).time
    assert time.loaded == pytest.approx(12 * 120 / 3600 / 2, rel=0.1)
    assert time.charging == pytest.approx((time.loaded + time.empty) / 4, rel=0.15)
    assert time.down == pytest.approx(0.05, rel=0.3)


def test_a_load_is_handed_from_segment_to_segment():
    plant = plants.shift(plants.line(3), 1)
    plant.flows.add(origin="n0", destination="n7", loads_per_h=10)
    problem = plants.problem_of(plant)
    trace = Study(problem).trace((1, 1, 1))
    legs = [(carry.vehicle, problem.ways.describe(carry.destination)) for carry in trace.carries if carry.task == 0]
    assert legs == [(0, 'transfer node "n2"'), (1, 'transfer node "n5"'), (2, 'station "n7"')]
