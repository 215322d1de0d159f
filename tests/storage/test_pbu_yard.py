import csv

import pytest

from floorwright.v1 import moves_pb2


@pytest.mark.parametrize("workstations", [4, 6, 13, 30])
def test_no_station_of_the_yard_is_kept_waiting(client, pbu_yard, workstations):
    pbu_yard.stations[0].count = workstations
    problem = {"plant": pbu_yard, "schedule": client.scheduling.solve(pbu_yard, algorithm="dispatch").schedule}
    result = client.storage.solve(problem, max_evaluations=1)
    assert result.summary.terms["late_loads"] == 0
    assert sum(move.kind == moves_pb2.MOVE_KIND_SHIP for move in result.storage_plan.moves) == 335


def test_the_command_plans_the_blocks_on_their_own_schedule(cli, tmp_path):
    cli("example", "pbu-yard", ".")
    done = cli("storage", "plant.yaml", "--algorithm", "blocks", "--max-evaluations", 1, "--csv", "moves.csv")
    assert "scheduled by blocks" in done.stderr
    assert "No load is late" in done.stdout
    with (tmp_path / "moves.csv").open() as file:
        assert sum(row["to"] == "dock" for row in csv.DictReader(file)) == 335
