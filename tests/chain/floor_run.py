"""From `plan` to `up` to the end of `emulate`, with no edit by hand."""

import json
import os
import subprocess
import sys

import pytest

import floorwright
from floorwright.runtime.addresses import USUAL_PORTS
from tests.twin.outside import Command

ANY_PORTS = {f"FLOORWRIGHT_SERVICES__{name.upper()}__LISTEN": "127.0.0.1:0" for name in USUAL_PORTS}


def run_on_the_floor(plant, folder):
    """Asserts that the twin starts on the approved plan and that the floor keeps it. Returns the floor's summary."""

    def printed(*arguments):
        command = [sys.executable, "-m", "floorwright", *map(str, arguments), "--json"]
        done = subprocess.run(command, capture_output=True, text=True, cwd=folder, check=False)
        assert not done.returncode, done.stderr
        return json.loads(done.stdout)

    plan = printed("plan", plant, "--time-limit", 0.5, "--workers", 1, "--runs", 0, "--write-plant", "planned.yaml")
    assert plan["check"]["agrees"]
    (folder / "twin.yaml").write_text("forecast: {interval_s: 0}\n")
    with Command("up", "planned.yaml", "--config", "twin.yaml", cwd=folder, env=os.environ | ANY_PORTS) as up:
        addresses = up.addresses()
        with floorwright.TwinClient(addresses["twin"]) as twin:
            first = twin.plan()
        summary = printed("emulate", "planned.yaml", "--broker", addresses["broker"], "--tick-h", 48)
    approved = {(s["load"], s["step"]): (s["station"], s["start_h"]) for s in plan["schedule"]["schedule"]["steps"]}
    assert {(s.load, s.step): (s.station, s.start_h) for s in first.schedule.steps} == approved
    moves = plan["storage"]["storage_plan"]["moves"] if "storage" in plan else []
    assert [move.start_s for move in first.storage_plan.moves] == [int(move["start_s"]) for move in moves]
    assert summary["units_finished"] == summary["units"] > 0
    assert summary["makespan_h"] == pytest.approx(plan["schedule"]["summary"]["terms"]["makespan_h"], rel=0.02)
    return summary
