import csv
import json

import numpy as np
import pytest

from floorwright import InvalidInput, load_plant
from floorwright.files.literature.layouts import read_layout_file
from floorwright.model.plant import build_plant
from tests.layout.plants import objective, problem_of, solved

ROW_FILE = "3\n2,4,6\n0,5,1\n5,0,2\n1,2,0\n"


def table(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_a_qaplib_file_is_scored_over_all_ordered_pairs_diagonals_included(command, tmp_path):
    first, second = np.random.default_rng(0).integers(0, 9, (2, 5, 5))
    (tmp_path / "q.dat").write_text("5\n\n" + " ".join(map(str, [*first.ravel(), *second.ravel()])))
    done = command("layout", "q.dat", "--format", "qaplib", "--max-evaluations", 500, "--csv", "q.csv", "--json")
    rows = table(tmp_path / "q.csv")
    location = [int(row["location"]) - 1 for row in rows]
    assert [row["facility"] for row in rows] == list("12345")
    assert json.loads(done.stdout)["summary"]["objective"] == (first * second[np.ix_(location, location)]).sum()


@pytest.mark.parametrize(("format_name", "cost"), [("srflp", 33), ("drflp", 12)])
def test_a_row_file_gives_rows_and_centres(command, tmp_path, format_name, cost):
    (tmp_path / "r.txt").write_text(ROW_FILE)
    command("layout", "r.txt", "--format", format_name, "--max-evaluations", 1, "--csv", "r.csv")
    rows = table(tmp_path / "r.csv")
    a, b, c = (float(row["x"]) for row in rows)
    assert 5 * abs(a - b) + abs(a - c) + 2 * abs(b - c) == pytest.approx(cost)
    assert {row["row"] for row in rows} == ({"1"} if format_name == "srflp" else {"1", "2"})


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (ROW_FILE[:-6], "line 4: the file ends before row 3, column 1 of the weights"),
        (ROW_FILE + "7", "line 6: the file goes on after its last matrix"),
        (ROW_FILE.replace("5,0,2", "4,0,2"), "facilities 1 and 2 differs above and below the diagonal"),
        (ROW_FILE.replace("2,4,6", "2,x,6"), 'line 2: the length of facility 2 is "x"'),
    ],
)
def test_a_broken_row_file_is_told_with_its_line(tmp_path, text, fault):
    (tmp_path / "r.txt").write_text(text)
    with pytest.raises(InvalidInput, match=fault):
        read_layout_file(tmp_path / "r.txt", "srflp")


@pytest.mark.parametrize(
    ("file", "format_name", "algorithm", "evaluations", "best"),
    [
        ("qap/nug20.dat", "qaplib", "locations-tabu", 10_000, 2570),
        ("srflp/P18.txt", "srflp", "single-row-insertion", 1000, 10650.5),
        ("srflp/double_row/S11.txt", "drflp", "double-row-annealing", 500_000, 3424.5),
    ],
)
def test_public_instances_reach_their_best_known_values(shared, file, format_name, algorithm, evaluations, best):
    problem = problem_of(read_layout_file(shared / "benchmarks" / file, format_name))
    assert objective(problem, solved(algorithm, problem, evaluations)) == pytest.approx(best)


def test_a_multi_row_layout_is_tabled_drawn_and_written_back_with_its_guide_path(command, tmp_path):
    command("example", "machining-shop", ".")
    files = ("--csv", "front.csv", "--svg", "a.svg", "--dxf", "a.dxf", "--write-plant", "new.yaml")
    done = command("layout", "plant.yaml", "--max-evaluations", 1, "--workers", 1, "--choose", 1, *files)
    rows = [row for row in table(tmp_path / "front.csv") if row["layout"] == "1"]
    assert sorted(int(row["id"]) for row in rows if row["kind"] == "station") == list(range(1, 23))
    assert any(row["kind"] == "transfer" for row in rows)
    assert "Today: " in done.stdout
    assert (tmp_path / "a.svg").read_text().startswith("<svg")
    assert "LWPOLYLINE" in (tmp_path / "a.dxf").read_text()
    assert len(build_plant(load_plant(tmp_path / "new.yaml")).guide_path.segments) > 1


def test_one_command_compares_all_24_ways_to_run_a_loop(command):
    command("example", "agv-loop", ".")
    done = command("layout", "plant.yaml", "--compare", "--algorithm", "loop-ga-tabu", "--json")
    ways = json.loads(done.stdout)["combinations"]
    assert len({(way["control"], way["direction"], way["rule"]) for way in ways}) == 24
    assert (ways[0]["direction"], ways[-1]["control"]) == ("two-way", "GCT")


def test_a_flag_that_does_not_suit_the_plant_is_named(command):
    command("example", "conveyor-fab", ".")
    assert "--travel: this is for a yard" in command("layout", "plant.yaml", "--travel", status=2).stderr
    refusal = command("layout", "plant.yaml", "--max-moves", 2, "--algorithm", "conveyor-ga", status=2).stderr
    assert "does not support max-moves" in refusal
