import csv
import json

import pytest

import floorwright
from floorwright.files import write_plant
from tests.advice.test_answers import one_bed

QUICK = "--max-evaluations", 500, "--workers", 1


@pytest.fixture
def plant(tmp_path):
    write_plant(one_bed().plant, tmp_path / "plant.yaml")
    return "plant.yaml"


def test_the_answer_is_given_in_words_as_a_table_as_a_page_and_as_a_plant(command, plant, tmp_path):
    files = "--csv", "options.csv", "--report", "advice.html", "--write-plant", "new.yaml", "--output", "advice.xlsx"
    said = command("advise", plant, "--price", "station:bed=5000", "--price", "mould=700", *QUICK, *files).stdout
    sentence = "Add 1 more bed station and 1 more mould, for 5,700. Then every order is on time."
    assert "In the best schedule found, 1 order is late, by 6 h." in said
    assert sentence in " ".join(said.split())
    assert sentence in (tmp_path / "advice.html").read_text()
    with (tmp_path / "options.csv").open() as file:
        assert [(row["cost"], row["recommended"]) for row in csv.DictReader(file)] == [("0", "0"), ("5700", "1")]
    assert len(floorwright.load_plant(tmp_path / "new.yaml").stations) == 2


def test_a_price_list_is_read_and_its_faults_are_placed(command, plant, tmp_path):
    prices = tmp_path / "prices.yaml"
    prices.write_text("runs: 0\noffers:\n  - {kind: station, id: bed, price: 5000}\n  - {id: mould, price: 700}\n")
    assert (
        json.loads(command("advise", plant, "--prices", prices, "--json", *QUICK).stdout)["recommended"]["cost"] == 5700
    )
    prices.write_text("offers:\n  - {id: bed, price: 5000}\n  - {id: muold, price: 700}\n")
    assert "prices.yaml line 3" in command("advise", plant, "--prices", prices, status=2).stderr


@pytest.mark.parametrize(
    ("flags", "fault"),
    [
        (["--price", "bed=5,000"], "--price bed=5,000: write NAME=PRICE with a plain number"),
        (["--price", "bad=5"], '--price bad=5: the plant has no tool, station, crew or vehicle "bad"'),
        (["--price", "shift=5"], "--price shift=5: the plant works around the clock"),
        (["--throughput", "-2"], "--throughput: -2 is out of range"),
        (["--time-limit", "0"], "--time-limit: 0 is out of range"),
    ],
)
def test_a_bad_flag_is_named(command, plant, flags, fault):
    assert fault in command("advise", plant, *flags, status=2).stderr
