"""From `plan` to `up` to the end of `emulate`, with no edit by hand."""

import json
from pathlib import Path

import pytest

import floorwright
from floorwright.examples import example_paths
from tests.mes.conftest import any_ports  # noqa: F401
from tests.twin.outside import Command

FIELD = Path(__file__).parent / "field"
PLANTS = {
    "machining": FIELD / "machining/plant.yaml",
    "precast": FIELD / "precast/plant.yaml",
    "pods": FIELD.parent.parent / "twin/pods.yaml",
    **{name: path for name, path in example_paths().items() if name != "machining-shop"},  # that has no orders
}


@pytest.mark.system
@pytest.mark.usefixtures("any_ports")
@pytest.mark.parametrize("name", PLANTS)
def test_the_floor_runs_the_plan_that_was_approved(name, command, cli, tmp_path):
    limits = ("--time-limit", 0.5, "--workers", 1, "--runs", 0)
    plan = json.loads(command("plan", PLANTS[name], *limits, "--write-plant", "planned.yaml", "--json").stdout)
    assert plan["check"]["agrees"]
    (tmp_path / "twin.yaml").write_text("forecast: {interval_s: 0}\n")
    with Command("up", "planned.yaml", "--config", "twin.yaml", cwd=tmp_path) as up:
        addresses = up.addresses()
        with floorwright.TwinClient(addresses["twin"]) as twin:
            first = twin.plan()
        floor = ("--broker", addresses["broker"], "--tick-h", 48, "--json")
        summary = json.loads(cli("emulate", "planned.yaml", *floor).stdout)
    approved = {(s["load"], s["step"]): (s["station"], s["start_h"]) for s in plan["schedule"]["schedule"]["steps"]}
    assert {(s.load, s.step): (s.station, s.start_h) for s in first.schedule.steps} == approved
    moves = plan["storage"]["storage_plan"]["moves"] if "storage" in plan else []
    assert [move.start_s for move in first.storage_plan.moves] == [int(move["start_s"]) for move in moves]
    assert summary["units_finished"] == summary["units"] > 0
    assert summary["makespan_h"] == pytest.approx(plan["schedule"]["summary"]["terms"]["makespan_h"], rel=0.02)
