"""A real shop's orders, from one table to a plan and to the end of their work."""

import csv
import json

import pytest

from tests.files.order_book import write_order_book
from tests.mes.conftest import any_ports  # noqa: F401
from tests.twin.outside import Command


@pytest.fixture
def book(shared, tmp_path):
    return write_order_book(tmp_path, shared / "field/history/production.csv")


def open_rows(book):
    with book.open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert len({row["Order"] for row in rows}) == 225
    return {(row["Order"], row["Op No"]): row for row in rows if row["Status"] != "Completed"}


def test_the_totals_are_those_of_the_table(book, command):
    rows = open_rows(book).values()
    totals = json.loads(command("validate", book, "--json").stdout)["totals"]
    work_h = sum(float(r["Run Time (min/pc)"]) * (int(r["Order Qty"]) - int(r["Qty Completed"])) for r in rows) / 60
    all_setup = sum(int(row["Setup (min)"]) for row in rows if not float(row["Run Time (min/pc)"])) / 60
    assert (totals["orders"], totals["steps"]) == (len({row["Order"] for row in rows}), len(rows))
    assert work_h <= totals["work_h"] + 0.1 <= work_h + all_setup + 0.2
    assert totals["work_h"] + totals["setup_h"] <= work_h + sum(int(row["Setup (min)"]) for row in rows) / 60 + 0.1


def test_every_open_step_is_planned_and_the_exported_plan_passes_the_check(book, command, tmp_path):
    aim = ("--objective", "tardiness")
    command("schedule", book, *aim, "--max-evaluations", 50, "--workers", 1, "--csv", "plan.csv")
    with (tmp_path / "plan.csv").open(encoding="utf-8") as file:
        planned = {(row["order"], row["step"]): row["station"] for row in csv.DictReader(file)}
    assert planned == {key: row["Work Center"] for key, row in open_rows(book).items()}
    assert "is feasible" in command("check", book, "plan.csv", *aim).stdout


@pytest.mark.system
@pytest.mark.usefixtures("any_ports")
def test_the_twin_and_the_emulated_floor_run_it_to_the_end(book, cli, tmp_path):
    (tmp_path / "twin.json").write_text(json.dumps({"replanning": {"search_s": 0}, "forecast": {"interval_s": 0}}))
    with Command("up", book, "--config", "twin.json", "--listen", "127.0.0.1:0", cwd=tmp_path, quiet=True) as up:
        done = cli("emulate", book, "--broker", up.addresses()["broker"], "--tick-h", 24, "--json")
    summary = json.loads(done.stdout)
    assert summary["units_finished"] == summary["units"] == len({order for order, _ in open_rows(book)})
