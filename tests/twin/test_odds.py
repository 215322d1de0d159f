"""What a plant states of its uncertainty, what is assumed if it states nothing, and the twin's score of itself."""

import pytest

from floorwright.emulator.noise import Noise
from floorwright.model.errors import InvalidInput
from floorwright.model.plant import build_plant
from floorwright.presentation.score import describe_score
from floorwright.twin.jobs.score import score
from floorwright.twin.offline import forecast_plant
from floorwright.v1.forecast_pb2 import PastForecasts, Scenario
from tests.twin.rig import ClosedLoop, workshop

QUICK = {"replanning": {"search_s": 0, "tolerance_h": 1}, "forecast": {"runs": 20}}


def test_one_early_breakdown_does_not_put_the_end_far_off(rig_of):
    rig = rig_of(workshop(100), replanning={"search_s": 0})
    rig.hear(rig.report("saw-1", "down", 1), rig.report("saw-1", "up", 9))
    assert rig.api.forecast().finish.high_h < 1.5 * rig.twin.in_force.plan.terms["makespan_h"]


def test_stated_failures_count_before_any_is_seen():
    plant = workshop(40)
    plant.uncertainty.variation, plant.stations[1].failure_h, plant.stations[1].repair_h = 0, 4, 2
    forecast = forecast_plant(plant, 40)
    assert forecast.finish.median_h == pytest.approx(3 + 40 * 1.5, rel=0.12)
    assert [own.between_h for own in forecast.failures] == pytest.approx([0, 0, 4], rel=1e-3)


def test_a_stated_delay_passes_in_working_time_and_one_that_has_lasted_goes_on():
    plant = workshop(1)
    plant.uncertainty.variation, plant.products[0].route[0].uncertainty.delay_h = 0, 10
    plant.uncertainty.delay_shape[:] = [1, 1, 1, 5]
    assert forecast_plant(plant, 20).finish.median_h == pytest.approx(5 + 4, abs=0.01)
    plant.orders[0].progress.add(step="cut", delayed_h=6)
    assert forecast_plant(plant, 20).finish.median_h == pytest.approx(19 + 4, abs=0.01)
    plant.calendars.add(id="half").shifts.add(start="00:00", end="12:00")
    plant.stations[0].calendar = "half"
    plant.start_time.FromJsonString("2027-03-01T06:00:00Z")
    assert forecast_plant(plant, 20).finish.median_h == pytest.approx(9.5 + 12 + 4, abs=0.01)


def test_orders_still_to_come_take_stations_from_those_that_are_known():
    plant = workshop(1)
    plant.uncertainty.variation, plant.products[0].route[0].settle_h = 0, 50
    plant.products.add(id="frame").route.add(id="paint", duration_h=2)
    assert forecast_plant(plant, 20).finish.high_h == pytest.approx(54, abs=0.01)
    plant.uncertainty.arrivals.add(product="frame", every_h=2)
    forecast = forecast_plant(plant, 20)
    assert [order.order for order in forecast.orders] == ["A"]
    assert forecast.finish.median_h > 56


def test_one_more_vehicle_brings_the_finish_forward(rig_of):
    plant = workshop(12)
    del plant.stations[0]
    plant.stations[0].x_m = plant.stations[0].y_m = 0
    for name in ("saw-1", "saw-2"):
        plant.stations.add(id=name, capabilities=["cut"], x_m=900, y_m=0)
    plant.vehicles.add(id="agv", count=1, speed_m_per_s=0.3)
    result = rig_of(plant, **QUICK).api.what_if(Scenario(capacity={"extra_vehicles": 1}), 0)
    assert result.forecast.finish.median_h < result.baseline.finish.median_h - 4


def test_what_is_stated_is_checked():
    plant = workshop()
    plant.stations[0].repair_h, plant.products[0].route[0].uncertainty.rework = 0, 2
    plant.uncertainty.arrivals.add(product="dor", every_h=1)
    with pytest.raises(InvalidInput) as raised:
        build_plant(plant)
    assert [fault.place for fault in raised.value.faults] == [
        "products[0].route[0].uncertainty.rework",
        "stations[0].repair_h",
        "uncertainty.arrivals[0].product",
    ]


def past(error_h, made=40):
    estimates = ({"low_h": n + 8, "median_h": n + 10, "high_h": n + 12} for n in range(made))
    return PastForecasts(
        forecasts=[
            {"order": f"o{n}", "made_h": n, "finish": own, "widening": 1, "actual_h": n + 10 + error_h}
            for n, own in enumerate(estimates)
        ]
    )


def test_intervals_widen_after_misses_and_narrow_after_easy_hits_as_far_as_the_evidence_goes():
    missed, easy, once = score(past(6), 100), score(past(1), 100), score(past(6, made=1), 100)
    assert (missed.coverage, missed.bias_h, easy.coverage) == (0, 6, 1)
    assert 0.5 < easy.widening < 0.6 < 1 < once.widening < 1.2 < 2 < missed.widening < 3
    assert score(past(-9), 11) is None  # early finishes alone would say nothing of the late ones


def test_the_twin_scores_its_forecasts_and_keeps_the_score_over_a_restart(rig_of):
    plant = workshop(1)
    plant.uncertainty.variation = 0.01
    for number in range(12):
        plant.orders.add(id=f"o{number}", product="door")
    rig = rig_of(plant, **QUICK)
    loop = ClosedLoop(rig, Noise(1, slowdown=1.5))
    for until_h in (0, 4, 8, 12):
        loop.run(2, until_h)
        before = rig.api.forecast(fresh=True).score
    assert before.forecasts > 5
    assert before.coverage < 0.7
    assert before.bias_h > 0
    assert before.widening > 1
    assert describe_score(before).endswith("wider.")
    rig.restart()
    assert rig.api.forecast(fresh=True).score == before
