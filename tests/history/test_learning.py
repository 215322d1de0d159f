import random

import numpy as np
import pytest

from floorwright.emulator.noise import Noise
from floorwright.files.log import read_log
from floorwright.history.describing import describe
from floorwright.history.knowledge import learn
from floorwright.history.master_data import Comparison, with_master_data
from floorwright.model.plant import build_plant
from floorwright.twin.offline import forecast_plant
from floorwright.v1.production_pb2 import PROGRESS_STATE_FINISHED, PROGRESS_STATE_RUNNING
from tests.history.logs import emulated_events, gear_shop, learned, recovered, report, steady, write, write_events


@pytest.fixture
def learn_from(tmp_path):
    def run(rows):
        known, plant = learned(write(tmp_path / "log.csv", rows))
        build_plant(plant)
        return known, plant

    return run


@pytest.fixture(scope="module")
def gear_log(tmp_path_factory):
    plant = gear_shop(150)
    events = emulated_events(plant, Noise(1, variation=0.1))
    return plant, write_events(tmp_path_factory.mktemp("gears") / "log.csv", plant, events)


def test_routes_shifts_and_times_are_recovered_from_the_emulator(gear_log):
    plant, path = gear_log
    _, found = learned(path)
    routes, shifts, errors = recovered(plant, found)
    assert (routes, shifts) == (True, True)
    assert np.abs(errors).max() < 0.05
    turn = next(product for product in found.products if product.id == "gear").route[0]
    assert (turn.per_piece_h, turn.uncertainty.variation) == (
        pytest.approx(0.15, rel=0.2),
        pytest.approx(0.1, abs=0.03),
    )
    assert not found.orders
    assert not found.uncertainty.delay_shape  # queues explain all waiting
    assert 1 / sum(1 / own.every_h for own in found.uncertainty.arrivals) == pytest.approx(4.6, rel=0.2)


def test_master_data_is_shown_wrong_only_where_it_is_and_is_corrected(gear_log):
    plant, path = gear_log
    log = read_log(path)
    assert Comparison(learn(log), plant).differences == []
    stale = gear_shop(150)
    stale.products[1].route[1].duration_h = 1
    del stale.products[2].route[1].alternatives[1]
    stale.stations[2].calendar = "one"
    stale.stations.add(id="press")
    comparison = Comparison(learn(with_master_data(log, stale)), stale)
    assert {(own.place, own.what) for own in comparison.differences} == {
        ("shaft, step grind", "time"),
        ("plate, step turn", "station"),
        ("mill", "hours"),
        ("press", "station"),
    }
    assert comparison.corrected.products[1].route[1].duration_h == pytest.approx(1.5, rel=0.05)
    build_plant(comparison.corrected)


def test_set_ups_breakdowns_and_rework_are_told_from_the_work(learn_from):
    rows = []
    for number in range(10):
        order, start_h = f"o{number}", 10.3 * number
        rows += [report(order, "saw", start_h, start_h + 1, kind="setup")]
        rows += [report(order, "saw", start_h + 1, start_h + 3 + 2 * (number == 4))]
        rows += [report(order, "saw", start_h + 3, start_h + 4, kind="rework")] * (number < 2)
    _, plant = learn_from([*rows, report("", "saw", 43, 45, kind="breakdown")])
    step, saw = plant.products[0].route[0], plant.stations[0]
    assert (step.setup_h, step.per_piece_h, step.uncertainty.rework, step.uncertainty.rework_h) == (1, 0.2, 0.2, 1)
    assert (saw.failure_h, saw.repair_h) == (pytest.approx(93.7), 2)


def test_jobs_at_once_are_told_from_batches(learn_from):
    rows = []
    for number in range(30):
        rows += [report(f"o{number}", "check", number * 1.1, number * 1.1 + 3)]
        rows += [report(f"o{number}", "bak", 40 + number // 3 * 5.2, 44 + number // 3 * 5.2)]
    baker, checker = learn_from(rows)[1].stations
    assert (checker.count, checker.batch_capacity, baker.count, baker.batch_capacity) == (3, 0, 0, 3)


def test_a_fixed_rest_is_settling_and_other_waiting_at_a_free_station_is_a_delay(learn_from):
    saw, polish = learn_from(steady(wait_h=1.5))[1].products[0].route
    assert (saw.settle_h, polish.uncertainty.delay_h) == (1.5, 0)
    draw, rows, waits_h = random.Random(1), [], []
    for number in range(300):
        waits_h.append(draw.expovariate(1 / 20))
        start_h = number * 50.3
        rows += [report(f"o{number}", "saw", start_h, start_h + 2)]
        rows += [report(f"o{number}", "polish", start_h + 2 + waits_h[-1], start_h + 3 + waits_h[-1])]
    saw, polish = learn_from(rows)[1].products[0].route
    assert saw.uncertainty.delay_h < 1
    assert polish.uncertainty.delay_h == pytest.approx(np.mean(waits_h), rel=0.15)


def test_a_route_may_come_back_to_a_step_and_a_product_may_have_two_routes(learn_from):
    ways = [("check", "saw", "check")] * 6 + [("check", "cast", "check")] * 4
    rows = [
        report(f"o{n}", step, 9.1 * n + at, 9.1 * n + at + 1)
        for n, way in enumerate(ways)
        for at, step in enumerate(way)
    ]
    (product,) = learn_from(rows)[1].products[:1]
    assert [[step.id for step in way.route] for way in (product, *product.alternative_routes)] == [
        ["check", "saw", "check (2)"],
        ["check", "cast", "check (2)"],
    ]


def test_steps_that_are_named_after_their_station_are_alternatives_until_an_order_names_one(learn_from):
    def turning(order, lathe, *times_h):
        return report(order, f"Turning - Lathe {lathe}", *times_h, station=f"Lathe {lathe} (old)")

    rows = [turning(f"o{n}", n % 2, 3.1 * n, 3.1 * n + 1 + n % 2) for n in range(8)]
    usual, own, *_ = learn_from([*rows, turning("A", 1)])[1].products
    assert [(step.id, len(step.alternatives)) for step in usual.route] == [("Turning", 2)]
    assert (own.route[0].alternatives[0].station, own.route[0].per_piece_h) == (
        "Lathe 1 (old)",
        pytest.approx(0.2, 0.01),
    )


def test_open_orders_keep_their_progress_and_are_forecast_from_it(learn_from):
    rows = [report("half", "saw", 57, 58, pieces=5), report("half", "saw"), report("half", "polish")]
    rows += [report("late", "saw", 52, 54), report("late", "polish", 58, None), report("new", "saw")]
    _, plant = learn_from([*steady(), *rows])
    half, late, new = plant.orders
    assert (half.progress[0].pieces_done, half.progress[0].remaining_h, list(new.progress)) == (5, 1, [])
    assert [own.state for own in late.progress] == [PROGRESS_STATE_FINISHED, PROGRESS_STATE_RUNNING]
    del plant.uncertainty.arrivals[:]
    for step in (step for product in plant.products for step in product.route):
        step.uncertainty.delay_h = 0
    medians_h = {order.order: order.finish.median_h for order in forecast_plant(plant, 20).orders}
    assert medians_h == pytest.approx({"late": 1, "half": 2, "new": 3}, abs=0.3)


def test_an_order_that_stopped_half_way_lately_is_open(learn_from):
    known, plant = learn_from([report("old", "saw", -30, -28), *steady(), report("A", "saw", 60, 62)])
    assert [(order.id, order.product, len(order.progress)) for order in plant.orders] == [("A", "pin", 1)]
    assert "taken to be open" in known.notes[-1]


def test_missing_ends_overlaps_and_unknown_stations_each_get_a_note(learn_from):
    rows = [report("A", "saw", 2, None), report("B", "saw", 5.5, 6), report("C", "polish", 20, 21, station="")]
    known, plant = learn_from([*steady(), *steady(1), *rows, report("D", "paint")])
    for words in ("end is missing", "overlaps", "no station is named", '"painter" is unknown', "same as an earlier"):
        assert any(words in note for note in known.notes), words
    assert plant.products[0].route[1].per_piece_h == 0.1


@pytest.mark.parametrize("seed", range(25))
def test_any_mess_gives_a_valid_plant_and_a_finish_for_every_open_order(tmp_path, seed):
    draw, rows = random.Random(seed), [report("o0", "a", 0, seed % 2)]
    for _ in range(draw.choice([0, 3, 40])):
        start_h = draw.choice([draw.randrange(9), draw.uniform(0, 400)])
        times_h = draw.choice([start_h] * 3 + [None]), draw.choice([start_h, start_h + 1, start_h + 30, None])
        details = {
            "station": draw.choice(["", "m", "m-1", "n"]),
            "part": draw.choice(["", "p", "p (2)"]),
            "quantity": draw.choice(["", 0, 1, 50]),
            "kind": draw.choice(["", "", "", "setup", "rework", "down"]),
            "pieces": draw.choice(["", -1, 3, 99]),
        }
        rows.append(report(f"o{draw.randrange(8)}", draw.choice(["a", "b", "c", ""]), *times_h, **details))
    log = read_log(write(tmp_path / "log.csv", rows))
    plant = describe(learn(log, draw.choice([None, log.latest_s + 1, log.start_s[0] + 7200])))
    orders = forecast_plant(plant, 2).orders
    assert {order.order for order in orders if order.HasField("finish")} >= {order.id for order in plant.orders}


@pytest.mark.parametrize("mean_h", [4.4, 9])
def test_a_fixed_time_that_really_goes_by_the_piece_is_corrected_even_if_its_mean_is_right(gear_log, mean_h):
    stale = gear_shop(150)
    turn = stale.products[0].route[0]
    turn.duration_h, turn.per_piece_h = mean_h, 0
    known = learn(read_log(gear_log[1]))
    comparison = Comparison(known, stale)
    assert [(own.place, own.what[:8]) for own in comparison.differences] == [("gear, step turn", "time for")] * 2
    turn = comparison.corrected.products[0].route[0]
    for own in (turn, *turn.alternatives):
        assert [own.duration_h + lot * own.per_piece_h for lot in (10, 40)] == pytest.approx([2.5, 7], rel=0.1)
    assert Comparison(known, comparison.corrected).differences == []


def test_capacity_that_is_stated_but_never_used_is_shown(gear_log):
    stale = gear_shop(150)
    stale.stations[2].count, stale.stations[3].calendar, stale.stations[4].calendar = 2, "two", ""
    differences = Comparison(learn(read_log(gear_log[1])), stale).differences
    assert {own[:3] for own in differences if "outside" not in own.seen} == {
        ("mill", "jobs at once", "2"),
        ("grinder", "hours", "two"),
        ("bench", "hours", "always"),
    }
