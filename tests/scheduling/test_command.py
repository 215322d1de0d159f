import csv
import json
import os
import threading
from contextlib import redirect_stdout
from types import SimpleNamespace

import pytest

from floorwright import InvalidInput
from floorwright.cli import planning
from floorwright.files import write_plant
from floorwright.files.literature.shops import read_shop
from floorwright.presentation.results import report
from floorwright.presentation.schedule import table
from floorwright.v1.scheduling_pb2 import ScheduleResult
from tests.scheduling.judging import Solved
from tests.scheduling.plants import PARTS, mixed, precast

TRANSPORT = "2 2\n2 1 1 3 1 1 2\n2 2 1 9 2 4 1 1 1\n0 2 3\n2 0 1\n4 2 0\n"


def test_the_table_of_a_transport_file_has_each_trip(command, tmp_path):
    (tmp_path / "shop.dat").write_text(TRANSPORT)
    command("schedule", "shop.dat", "--format", "fjs-transport", "--max-evaluations", 2000, "--csv", "out.csv")
    rows = {(row["order"], row["step"]): row for row in csv.DictReader((tmp_path / "out.csv").read_text().splitlines())}
    assert max(float(row["end"]) for row in rows.values()) == 10
    assert (rows["1", "2"]["vehicle"], rows["1", "2"]["pickup"]) == ("", "")
    assert (rows["2", "2"]["pickup"], rows["2", "2"]["start"]) == ("7", "9")
    assert {rows["1", "1"]["vehicle"], rows["2", "1"]["vehicle"]} == {"1", "2"}


def test_an_exported_schedule_passes_the_check_when_read_back(command, tmp_path):
    write_plant(mixed(1, parts=[part for part in PARTS if part != "outages"]).plant, tmp_path / "plant.yaml")
    printed = command("schedule", "plant.yaml", "--max-evaluations", 500, "--csv", "out.csv").stdout
    assert "Bottleneck: " in printed
    assert "h late; it waited" in printed
    command("check", "plant.yaml", "out.csv")


@pytest.mark.parametrize("as_json", [False, True])
def test_the_file_is_written_though_nobody_reads_the_text(tmp_path, as_json):
    result, (reading, writing) = Solved("dispatch", precast("a")).result, os.pipe()
    os.close(reading)
    with os.fdopen(writing, "w", buffering=1) as pipe, redirect_stdout(pipe):
        report(result, "headline", table(result), tmp_path / "out.csv", as_json)
    assert len((tmp_path / "out.csv").read_text().splitlines()) == 1 + len(result.schedule.steps)


def test_progress_shows_a_gain_that_comes_just_after_another(monkeypatch):
    lines, seen = [], threading.Event()

    def progress(line):
        lines.append(line.split()[-1])
        if lines[-1] == "7":
            seen.set()

    def stream(problem, **options):
        yield from (ScheduleResult(summary={"objective": objective}) for objective in (9, 8, 7))
        seen.wait(10)
        yield ScheduleResult(summary={"objective": 7, "final": True})

    monkeypatch.setattr(planning, "progress", progress)
    planning.search(SimpleNamespace(stream=stream), None, planning.SearchFlags())
    assert (lines[0], lines[-1]) == ("9", "7")


def test_a_front_is_given_whole(command, tmp_path):
    write_plant(precast("a", front=["makespan", "earliness", "tardiness"]), tmp_path / "plant.yaml")
    result = json.loads(command("schedule", "plant.yaml", "--max-evaluations", 20_000, "--json").stdout)
    assert result["schedule"] in [point["schedule"] for point in result["front"]]
    assert len(result["front"]) > 2


def test_a_step_that_fits_no_shift_exits_with_the_reason(command, tmp_path):
    plant = precast("a")
    plant.products[1].route[2].duration_h = 13
    write_plant(plant, tmp_path / "plant.yaml")
    assert "takes 13 h and may not pause" in command("schedule", "plant.yaml", status=3).stderr


@pytest.mark.parametrize(
    ("text", "format_name", "stations"),
    [("1 2 1.5\r\n2 1 2 4\t1 1 3\r\n", "fjs", ["2", "1"]), ("# a comment\n1 2\n1 4 0 3", "jsp", ["1", "0"])],
)
def test_stations_keep_the_numbers_of_the_file(tmp_path, text, format_name, stations):
    (tmp_path / "shop").write_text(text)
    steps = Solved("dispatch", read_shop(tmp_path / "shop", format_name)).result.schedule.steps
    assert [(step.station, step.end_h) for step in steps] == list(zip(stations, (4, 7), strict=True))


@pytest.mark.parametrize(
    ("text", "format_name", "fault"),
    [
        (TRANSPORT, "fjs", "line 4: the file goes on after its last job"),
        (TRANSPORT[:-6], "fjs-transport", "ends before the travel time from 2 to 0"),
        ("1 2\n1 1 3 5", "fjs", "line 2: a machine of operation 1 of job 1 is 3"),
        ("1 2\n1 2 1 5 1 6", "fjs", "lists machine 1 twice"),
        ("1 2\n0 4 1 x", "jsp", 'the time of operation 2 of job 1 is "x"'),
    ],
)
def test_a_faulty_file_is_refused_with_line_and_cause(tmp_path, text, format_name, fault):
    (tmp_path / "shop").write_text(text)
    with pytest.raises(InvalidInput, match=fault):
        read_shop(tmp_path / "shop", format_name)
