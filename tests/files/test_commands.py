"""`example`, `validate`, `convert`, `schema`, exports and `check`, through the command line."""

import csv
import json
import os
from datetime import datetime

import jsonschema
import openpyxl
import pytest
import yaml

import floorwright
from floorwright import InvalidInput
from floorwright.examples import example_paths
from floorwright.files import write_plant, write_whole
from floorwright.files.schedule_file import read_schedule_file
from floorwright.files.schema import plant_schema
from floorwright.presentation.results import Table, report

JOBS = "order,step,station,duration\n=1+1,cut,saw,90\n=1+1,weld,bay,31.5\n007,cut,saw,60\n"
SETTINGS = {"duration_unit": "min", "start_time": "2027-03-28T01:00", "time_zone": "Europe/Berlin"}
FLAGS = [f"--{name.replace('_', '-')}={value}" for name, value in SETTINGS.items()]


def test_an_example_in_one_form_converts_to_another_with_nothing_lost(command, tmp_path, pbu_yard):
    command("example", "pbu-yard", "here", "--form", "csv")
    command("convert", "here/plant", "plant.xlsx")
    assert floorwright.load_plant(tmp_path / "plant.xlsx") == pbu_yard
    assert "--force" in command("convert", "here/plant", "plant.xlsx", status=2).stderr


def test_an_example_never_replaces_a_plant_that_was_edited(command, save):
    edited = save("id: mine\n", "plant.yaml")
    assert "another plant is there already" in command("example", "pbu-yard", ".", status=2).stderr
    assert edited.read_text() == "id: mine\n"


def test_validate_lists_every_problem_with_its_row(command, save):
    save(JOBS.replace("31.5", "long").replace("007", ""))
    errors = command("validate", "jobs.csv", "--duration-unit", "min", status=2).stderr.splitlines()
    assert [error[:21] for error in errors] == ["error: jobs.csv row 3", "error: jobs.csv row 4"]
    assert "error: --date-order:" in command("validate", "jobs.csv", "--date-order", "x", status=2).stderr


def test_the_schema_passes_every_example_and_catches_a_misspelt_key(command):
    schema = json.loads(command("schema").stdout)
    jsonschema.Draft7Validator.check_schema(schema)
    validator = jsonschema.Draft7Validator(schema)
    for path in example_paths().values():
        validator.validate(json.loads(json.dumps(yaml.safe_load(path.read_bytes()), default=str)))
    assert validator.is_valid({"products": [{"route": [{"duration": "90 min"}]}], "orders": "orders.csv"})
    assert not validator.is_valid({"products": [{"route": [{"duraton_h": 1}]}]})


def test_the_schema_describes_every_field():
    schema = plant_schema()
    for definition in (schema, *schema["definitions"].values()):
        assert all(entry.get("description") for name, entry in definition["properties"].items() if name != "$schema")


@pytest.fixture
def solved(save, client):
    plant = floorwright.load_plant(save(JOBS), **SETTINGS)
    return plant, client.scheduling.solve(plant, algorithm="dispatch")


def test_exports_have_real_dates_and_no_formulas(command, save, tmp_path):
    save(JOBS)
    done = command("schedule", "jobs.csv", *FLAGS, "--algorithm=dispatch", "--csv=a.csv", "--output=a.xlsx", "--json")

    with (tmp_path / "a.csv").open(encoding="utf-8", newline="") as file:
        first = next(csv.DictReader(file))
    assert list(first.items())[:5] == [
        ("order", "'=1+1"),
        ("step", "cut"),
        ("station", "saw"),
        ("start", "0"),
        ("end", "1.5"),
    ]
    assert first["end_time"] == "2027-03-28 03:30:00"  # the clocks went forward at 02:00

    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx")["result"]
    cells = {title.value: cell for title, cell in zip(sheet[1], sheet[2], strict=True)}
    assert (cells["order"].value, cells["order"].data_type) == ("=1+1", "s")
    assert (cells["end"].value, cells["end_time"].value) == (1.5, datetime(2027, 3, 28, 3, 30))
    assert sheet["A4"].value == "007"

    assert json.loads(done.stdout)["schedule"]["steps"][0]["end_time"] == "2027-03-28T03:30:00+02:00"


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx", "plan.json"])
def test_an_exported_schedule_is_read_back_as_it_was(solved, tmp_path, name):
    from floorwright.presentation.schedule import table

    plant, result = solved
    report(result, "", table(result), None, False, tmp_path / name, plant)
    assert read_schedule_file(tmp_path / name, plant)[0] == result.schedule


def test_an_edited_schedule_may_give_dates_or_hours_but_not_both_at_odds(solved, save):
    header = "order;step;station;start;end;start_time;end_time\n"
    schedule, _ = read_schedule_file(save(header + "007;cut;saw;2,5;;;28.03.2027 05:30\n", "plan.csv"), solved[0])
    assert (schedule.steps[0].start_h, schedule.steps[0].end_h) == (2.5, 3.5)
    with pytest.raises(InvalidInput, match='row 2, column "end_time": the hours in this row come to 2027-03-28 06:00'):
        read_schedule_file(save(header + "007;cut;saw;3;4;;28.03.2027 05:30\n", "plan.csv"), solved[0])


def test_check_scores_a_sound_schedule_and_names_what_an_edit_broke(command, save):
    save(JOBS)
    plan = "order,step,station,start,end\n'=1+1,cut,saw,0,1.5\n'=1+1,weld,bay,1.5,2.025\n007,cut,saw,2,3\n"
    arguments = ("check", "jobs.csv", save(plan, "plan.csv").name, "--duration-unit", "min")
    assert "plan.csv is feasible: 3 steps in 3 h" in command(*arguments).stdout
    save(plan.replace("2,3", "1,2"), "plan.csv")
    assert '"saw"' in command(*arguments, status=3).stderr
    save(plan.replace("bay", "bai"), "plan.csv")
    assert 'plan.csv row 3: station: station "bai" is unknown' in command(*arguments, status=2).stderr


def test_a_result_is_printed_even_if_its_file_cannot_be_written(solved, tmp_path, capsys):
    with pytest.raises(InvalidInput, match="cannot be written"):
        report(solved[1], "the headline", Table(["a"], [[1]]), tmp_path / "no" / "a.csv", False)
    assert "the headline" in capsys.readouterr().out


def test_a_write_that_fails_leaves_the_old_file_and_nothing_else(save, tmp_path, monkeypatch, pbu_yard):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    old = save("old", "plan.csv")
    monkeypatch.setattr(os, "fsync", full_disk)
    for write in (lambda: write_whole(old, "new"), lambda: write_plant(pbu_yard, tmp_path / "tables")):
        with pytest.raises(InvalidInput, match="No space left"):
            write()
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("plan.csv", "old")]


def test_a_name_that_the_terminal_cannot_show_does_not_end_the_command(cli, save):
    save("stations: [{id: a}]\n", "цех.yaml")
    assert "is valid" in cli("validate", "цех.yaml", env={"PYTHONIOENCODING": "ascii"}).stdout
