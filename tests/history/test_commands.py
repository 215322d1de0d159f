import csv
import json
import re
from datetime import UTC, datetime

import numpy as np
import pytest

from floorwright.files import write_plant
from floorwright.files.log import read_log
from floorwright.history.describing import describe
from floorwright.history.knowledge import learn
from tests.history.logs import at, report, steady, write
from tests.outside import ROOT
from tests.twin.rig import workshop


def table(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_a_log_becomes_a_plant_whose_forecast_has_dates(command, tmp_path):
    rows = [
        row
        for n in range(12)
        for row in (
            report(f"o{n}", "saw", 7 * n, 7 * n + 2),
            report(f"o{n}", "polish", 7 * n + 2 + n % 4, 7 * n + 3 + n % 4),
        )
    ]
    write(tmp_path / "log.csv", [*rows, report("A", "saw", 84, 86), report("A", "polish")])
    said = command("learn", "log.csv", "--write-plant", "plant.yaml").stdout
    assert "25 reports of 13 orders" in said
    assert "Set-ups: no report is marked as one" in said
    command("forecast", "plant.yaml", "--csv", "finish.csv", "--runs", 20)
    (row,) = table(tmp_path / "finish.csv")
    low, median, high = (
        datetime.fromisoformat(row[key]).astimezone(UTC).isoformat()[:19] for key in ("low", "median", "high")
    )
    assert row["order"] == "A"
    assert at(86.5) < low < median < high < at(100)
    assert "replace a file" in command("learn", "log.csv", "--write-plant", "log.csv", status=2).stderr


def test_a_plant_with_no_history_is_forecast_along_a_plan(command, tmp_path):
    write_plant(workshop(due_h=3), tmp_path / "plant.yaml")
    said = json.loads(command("forecast", "plant.yaml", "--json", "--runs", 20, "--time-limit", 0.2).stdout)
    assert said["orders"][0]["on_time"] == 0
    assert said["forecast"]["finish"]["median_h"] == pytest.approx(7, rel=0.1)


def test_a_backtest_scores_the_orders_that_were_open_at_the_cut(command, tmp_path):
    write(tmp_path / "log.csv", steady())
    said = json.loads(command("backtest", "log.csv", "--cut", at(51), "--runs", 20, "--json").stdout)
    assert [(own["order"], own["steps_left"], own["actual"]) for own in said["orders"]] == [("o10", 2, at(53))]
    assert said["cuts"][0]["error_h"] < 0.3 < said["cuts"][0]["plain_error_h"]
    assert "inside the log" in command("backtest", "log.csv", "--cut", at(200), status=2).stderr


def test_nothing_after_a_cut_shows_in_the_plant_but_the_steps_to_do(tmp_path):
    past = [*steady(), report("A", "saw", 60, 62)]
    futures = (
        [report("A", "polish", 62, 64, pieces=4)],
        [report("A", "polish", 62, 90, pieces=9), report("B", "mill", 70, 75), report("", "saw", 66, 99, kind="down")],
    )
    logs = [read_log(write(tmp_path / "log.csv", past + future)) for future in futures]
    first, second = (describe(learn(log, np.nanmin(log.start_s) + 63 * 3600)) for log in logs)
    assert first == second
    assert [order.id for order in first.orders] == ["A"]


@pytest.mark.system
def test_the_real_log_is_learned_scheduled_and_forecast(command, tmp_path, shared):
    command(
        "learn", shared / "field/history/production.csv", "--start-time", "2012-02-22", "--write-plant", "shop.xlsx"
    )
    command("schedule", "shop.xlsx", "--max-evaluations", 1, "--workers", 1)
    command("forecast", "shop.xlsx", "--csv", "finish.csv", "--runs", 20)
    rows = table(tmp_path / "finish.csv")
    assert len(rows) == 60
    assert all("2012-02-22" < row["low"] <= row["median"] <= row["high"] for row in rows)


def test_the_guides_log_and_plant_work(command, tmp_path):
    guide = (ROOT / "docs/reference/forecasts.md").read_text(encoding="utf-8")
    for name, form in (("reports.csv", "csv"), ("stated.yaml", "yaml")):
        (tmp_path / name).write_text(re.search(f"```{form}\n(.*?)```", guide, re.DOTALL)[1], encoding="utf-8")
    said = json.loads(command("learn", "reports.csv", "--plant", "stated.yaml", "--json").stdout)
    assert next((own["step"], own["setup_h"], own["per_piece_h"]) for own in said["steps"]) == ("turn", 1, 0.2)
    assert said["differences"] == []
    assert "A-19" in command("forecast", "stated.yaml", "--runs", 20).stdout


def test_a_log_with_its_own_headers_is_compared_in_the_time_zone_of_the_plant(command, tmp_path):
    rows = [("A", "saw", "2027-03-01T05:00Z", "2027-03-01T06:00Z", "work")]
    write(tmp_path / "log.csv", rows, ("order", "station", "start", "end", "Art"))
    day = {"id": "day", "shifts": [{"start": "06:00", "end": "14:00"}]}
    plant = {"time_zone": "Europe/Berlin", "calendars": [day], "stations": [{"id": "saw", "calendar": "day"}]}
    (tmp_path / "plant.json").write_text(json.dumps(plant))
    said = json.loads(command("learn", "log.csv", "--plant", "plant.json", "--column", "Art=kind", "--json").stdout)
    assert "from 2027-03-01 06:00" in said["learned"][0]
    assert [own for own in said["differences"] if own["what"] == "hours"] == []


def test_a_cut_may_be_written_as_the_plant_writes_dates(command, tmp_path):
    write(tmp_path / "log.csv", steady())
    said = json.loads(command("backtest", "log.csv", "--cut", "03.03.2027 03:00", "--runs", 20, "--json").stdout)
    assert said["orders"][0]["cut"] == at(51)
    assert "--date-order" in command("backtest", "log.csv", "--cut", "03/02/2027", status=2).stderr


def test_a_log_that_is_given_to_forecast_is_sent_to_learn(command, tmp_path):
    write(tmp_path / "log.csv", steady())
    assert "floorwright learn log.csv" in command("forecast", "log.csv", status=2).stderr
