import pytest

import floorwright
from floorwright.emulator.noise import Noise
from floorwright.model.plant import build_plant
from floorwright.model.progress import Outage
from floorwright.model.units import HOUR
from floorwright.simulation import ByPriority, simulate
from floorwright.twin.jobs import futures
from tests.twin.rig import ClosedLoop, workshop

NO_SEARCH = {"replanning": {"search_s": 0, "tolerance_h": 1}}


def test_orders_are_ranked_by_their_chance_of_being_on_time_each_with_its_reason(rig_of):
    plant = workshop(2, due_h=50)
    plant.orders.add(id="hopeless", product="door", due_h=2)
    hopeless, safe = rig_of(plant).api.forecast().orders
    assert (hopeless.order, hopeless.on_time, safe.on_time, safe.reason) == ("hopeless", 0, 1, "")
    assert hopeless.reason == "it is planned 2.0 h late"
    assert hopeless.finish.low_h < hopeless.finish.median_h < hopeless.finish.high_h


def test_durations_are_learned_shown_beside_the_nominal_ones_and_used(rig_of):
    rig = rig_of(workshop(60), **NO_SEARCH)
    loop = ClosedLoop(rig, Noise(1, variation=0.1, slowdown=1.3))
    loop.run(until_h=40)
    forecast = rig.api.forecast()
    cut = forecast.durations[0]
    assert (cut.step, cut.nominal_h, cut.learned_h) == ("cut", 2, pytest.approx(2.6, rel=0.06))
    assert cut.variation == pytest.approx(0.1, abs=0.04)
    last = rig.step("A-60", "cut")
    assert last["end"] - last["start"] == pytest.approx(2.6, rel=0.1)
    assert any("of its nominal time" in plan.reason for plan in rig.twin.journal.history.plan_headings(100))
    assert forecast.finish.median_h == pytest.approx(max(loop.run().completions_s().values()) / HOUR, rel=0.06)


def test_off_shift_hours_do_not_count_as_slowness(rig_of):
    rig = rig_of(floorwright.load_example("precast-line"), **NO_SEARCH)
    ClosedLoop(rig).run(4, until_h=80)
    timed = [duration for duration in rig.api.forecast().durations if duration.samples]
    assert len(timed) > 20
    assert all(duration.learned_h == pytest.approx(duration.nominal_h, rel=0.01) for duration in timed)


def test_failure_rates_are_learned_and_put_the_end_back(rig_of):
    rig = rig_of(workshop(100), **NO_SEARCH)
    for number in range(10):
        rig.hear(rig.report("booth", "down", 10 * number + 8), rig.report("booth", "up", 10 * number + 10))
    forecast = rig.api.forecast()
    saw, _, booth = forecast.failures
    assert (booth.failures, booth.repair_h, saw.failures) == (10, 2, 0)
    assert 8 <= booth.between_h < 15 < saw.between_h
    assert forecast.finish.median_h > rig.twin.in_force.plan.terms["makespan_h"] + 8


def test_the_spread_is_learned_even_where_no_two_steps_are_alike(rig_of):
    rig = rig_of(floorwright.load_example("precast-line"), **NO_SEARCH)
    ClosedLoop(rig, Noise(2, variation=0.4)).run(8, until_h=60)
    untimed = [duration for duration in rig.api.forecast().durations if not duration.samples]
    assert untimed
    assert all(0.25 < duration.variation < 0.5 for duration in untimed)


def test_a_station_that_gives_no_expected_end_is_forecast_to_return_as_others_have(rig_of):
    rig = rig_of(workshop(4), **NO_SEARCH)
    rig.hear(*(rig.report("booth", kind, 50 * n + at) for n in range(6) for kind, at in (("down", 0), ("up", 2))))
    rig.say("booth", "down", 300)
    forecast = rig.api.forecast()
    assert rig.plan["blocked"]
    assert 306 < forecast.finish.median_h < 311
    assert forecast.finish.high_h < 330


def test_a_failure_in_the_night_costs_a_paused_step_nothing():
    plant = workshop(1)
    plant.calendars.add(id="day").shifts.add(start="00:00", end="01:00")
    plant.stations[0].calendar = "day"
    plant = build_plant(plant)

    def end_h(down_h, up_h):
        failures = [Outage(station, round(down_h * HOUR), round(up_h * HOUR)) for station in (0, 1)]
        return simulate(plant, ByPriority(plant, [0, 0]), failures=failures).end_s[0] / HOUR

    assert (end_h(2, 20), end_h(2, 24.5), end_h(0.5, 0.75)) == (25, 48.5, 48.25)


def test_a_station_that_flaps_costs_the_forecast_its_lost_time_but_not_a_stop_for_each_flap(rig_of, monkeypatch):
    rig, stops = rig_of(workshop(100), **NO_SEARCH), []
    rig.hear(*(rig.report("booth", kind, (n + at) / 50) for n in range(30) for kind, at in (("down", 0.5), ("up", 1))))

    def counting(plant, policy, progress, pace, failures):
        stops.append(len(failures))
        return simulate(plant, policy, progress, pace, failures)

    monkeypatch.setattr(futures, "simulate", counting)
    forecast = rig.api.forecast()
    assert 0.5 * futures.MAX_FAILURES < max(stops) < 1.5 * futures.MAX_FAILURES
    booth, planned_h = forecast.failures[-1], rig.twin.in_force.plan.terms["makespan_h"]
    assert forecast.finish.median_h - planned_h == pytest.approx(planned_h * booth.repair_h / booth.between_h, rel=0.5)
