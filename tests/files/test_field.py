"""Made-up tables and plants, after real exports, that an earlier release misread or refused."""

import csv
import json
import logging
from pathlib import Path

import pytest

from floorwright import load_plant
from floorwright.model.plant import build_plant
from floorwright.presentation.plant import totals

FIELD = Path(__file__).parent / "field"


@pytest.fixture
def plan(command):
    def plan(name, *flags):
        done = command("schedule", FIELD / name, "--json", "--max-evaluations", 300, "--workers", 1, *flags)
        result = json.loads(done.stdout)
        return result["summary"]["terms"], result["schedule"]["steps"], done.stderr

    return plan


@pytest.mark.parametrize(
    ("name", "makespan_h", "steps"),
    [
        ("time-per-lot.csv", 1, 1),
        ("time-per-100.csv", 3, 1),
        ("batch-size.csv", 40 / 60, 1),
        ("setup-column.csv", 220 / 60, 2),
        ("many-columns.csv", 110 / 60, 1),
        ("unit-column.csv", 6 + 5 / 60, 3),
        ("short-cycle.csv", 1.4, 2),
        ("parallel-steps.csv", 4, 3),
        ("order-line.csv", 6, 3),
        ("order-and-job.csv", 11, 4),
        ("work-order-is-the-step.csv", 2.5, 4),
        ("status.csv", 2, 1),
        ("available-hours.csv", 2, 1),
        ("two-tables", 5, 4),
        ("quantity-per-step.csv", 13.5, 2),
        ("order-named-once.csv", 2.5, 4),
        ("station-names.csv", 2, 2),
        ("zeros.csv", 3.5, 2),
        ("same-part.yaml", 5, 2),
    ],
)
def test_each_table_is_planned_in_its_right_time(plan, name, makespan_h, steps):
    terms, planned, _ = plan(name)
    assert (terms["makespan_h"], len(planned)) == (pytest.approx(makespan_h), steps)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("hours-and-quantity.csv", "comes to 1,200 h of work; if it is per lot, which comes to 10 h, set --time-basis"),
        ("many-columns.csv", '"Grade", "Remark", "Account"'),
        ("status.csv", 'finished orders are left out: "B"'),
        ("status.csv", 'cancelled orders are left out: "C"'),
        ("zeros.csv", 'orders with a quantity of 0 are left out: "B"'),
        ("zeros.csv", 'counts as the next whole number of pieces: "C: 2.5"'),
        ("priority.csv", "if 1 is the most urgent, set --priority low-first"),
        ("priority.csv", "set --objective tardiness"),
        ("date-only-due.csv", "set --due-time 24:00"),
        ("decimal-step-numbers.csv", 'in the order of their numbers, not of their rows: "A"'),
        ("available-hours.csv", 'not read: "Available Hours"'),
    ],
)
def test_each_choice_is_told(caplog, name, expected):
    with caplog.at_level(logging.WARNING):
        load_plant(FIELD / name)
    assert expected in caplog.text


def test_each_documented_reading_stands_and_one_setting_gives_the_other(plan):
    def read(name, **settings):
        return load_plant(FIELD / name, start_time="2027-03-01", **settings)

    hours = "hours-and-quantity.csv"
    assert [totals(build_plant(read(hours, time_basis=basis)))["work_h"] for basis in (None, "lot")] == [1200, 10]
    assert [read("date-only-due.csv", due_time=time).orders[0].due_h for time in (None, "17:00", "24:00")] == [
        0,
        17,
        24,
    ]
    for flags, first in (((), "STOCK"), (("--priority", "low-first"), "RUSH")):
        _, steps, _ = plan("priority.csv", "--objective", "tardiness", *flags)
        assert min(steps, key=lambda step: step["start_h"])["order"] == first


@pytest.mark.parametrize(
    ("name", "stations"),
    [
        ("decimal-step-numbers.csv", ["Saw", "Mill", "Mill check", "Booth"]),
        ("prefixed-step-numbers.csv", ["Saw", "Mill", "Booth"]),
    ],
)
def test_steps_run_in_the_order_of_their_numbers(plan, name, stations):
    assert [step["station"] for step in sorted(plan(name)[1], key=lambda step: step["start_h"])] == stations


def test_one_mould_is_in_one_bed_at_a_time(plan):
    assert sorted(step["start_h"] for step in plan("mould-column.csv")[1]) == [0, 14]


def test_the_pieces_of_two_orders_need_one_set_up_between_them(plan):
    terms, steps, _ = plan("lots-chopped.yaml")
    assert (terms["setup_time_h"], len(steps)) == (pytest.approx(1 / 6), 40)


@pytest.mark.parametrize(
    ("name", "period", "per_h"), [("flows-per-month.csv", "160h", 7.5), ("flows-per-shift.csv", "7:30", 1.6)]
)
def test_flows_for_a_period_of_unknown_length_are_refused_until_it_is_given(command, tmp_path, name, period, per_h):
    assert "set --flow-period" in command("convert", FIELD / name, "flows", status=2).stderr
    command("convert", FIELD / name, "flows", "--flow-period", period)
    with (tmp_path / "flows/flows.csv").open() as file:
        assert float(next(csv.DictReader(file))["loads_per_h"]) == pytest.approx(per_h)


def test_two_hundred_pins_can_be_one_pallet(save, plan):
    text = (FIELD / "lot.yaml").read_text().replace("duration: 2 min", "per_piece: 2 min")
    terms, steps, _ = plan(save(text.replace("quantity: 200", "quantity: 200, lot_size: 200"), "lot.yaml"))
    assert (terms["makespan_h"], len(steps)) == (pytest.approx(400 / 60 + 3), 2)


def test_a_set_up_is_a_key_and_a_deadline_is_a_due_time(save, refusal, plan):
    (fault,) = refusal(FIELD / "setup-key.yaml")
    assert fault.endswith('key "deadline_h" is unknown; did you mean "due_h"?')
    text = (FIELD / "setup-key.yaml").read_text().replace("deadline_h", "due_h")
    assert plan(save(text, "plant.yaml"))[0]["makespan_h"] == 3


def test_a_step_pauses_over_maintenance_when_nobody_works(plan):
    ((step,),) = plan("weekend-maintenance.yaml")[1:2]
    assert (step["start_h"], step["end_h"]) == (0, 7 * 24 + 4)


def test_a_load_that_cures_on_friday_is_in_time_and_holds_its_bed_until_monday(save, plan):
    assert plan("cured-on-friday.yaml")[0]["tardiness_cost"] == 0
    text = (FIELD / "cured-on-friday.yaml").read_text().replace("product: beam,", "product: beam, quantity: 2,")
    assert sorted(step["start_h"] for step in plan(save(text, "plant.yaml"))[1]) == [0, 72]
