"""One disturbed run of a plant file, judged by what the twin publishes: `python FILE PLANT SEED [--search]`.

It uses nothing that the last release lacks, so that it can run on both.
"""

import json
import sys
import tempfile
from collections import Counter
from itertools import pairwise
from pathlib import Path
from types import SimpleNamespace

import numpy as np

import floorwright
from floorwright.emulator.noise import Noise
from tests.twin.rig import ClosedLoop, Rig

EVALUATIONS = 2000
TICK_H = 1


def run(plant, seed, planners, search=False, until_h=1000):
    with tempfile.TemporaryDirectory() as folder:
        rig = Rig(plant, Path(folder), planners, replanning={} if search else {"search_s": 0})
        floor = ClosedLoop(rig, Noise(seed, variation=0.15, failure_h=300, repair_h=4)).run(TICK_H, until_h)
        rig.close()
    plans, alerts = (
        [json.loads(m.payload) for m in rig.sent if m.topic == t] for t in (rig.topics.plan, rig.topics.alerts)
    )
    moved = [_moved(*pair) for pair in pairwise(plans) if not pair[1]["reason"].startswith("a search")]
    work, done_s = floor.plant.work, floor.completions_s() if floor.finished else {}
    late_s = np.maximum([done_s.get(load, 0) for load in work.load_ids] - work.due_s, 0)
    return {
        "finished": bool(floor.finished),
        "tardiness_h": float(late_s @ work.tardiness_per_h) / 3600,
        "alerts": Counter(alert["kind"] for alert in alerts if not alert["cleared"]),
        "repairs": len(moved),
        "searches": len(plans) - 1 - len(moved),
        "moved": sum(count for count, _ in moved),
        "most_moved": max((count / max(1, steps) for count, steps in moved), default=0),
        "over": [(count, steps) for count, steps in moved if count > 0.05 * steps],
    }


def _moved(before, after):
    """The open steps that get another station though theirs is not down, and all that are open."""
    down = {outage["station"] for outage in after["outages"]}
    was = {(step["order"], step["step"]): step["station"] for step in before["steps"] if step["station"] not in down}
    now = {(step["order"], step["step"]): step["station"] for step in after["steps"] if step["status"] == "planned"}
    return sum(was.get(names, station) != station for names, station in now.items()), len(now)


def counted(client):
    """Searches end by count, not by time, so that the runs repeat on any machine."""

    def solve(problem, **options):
        limits = {"time_limit_s": None, "max_evaluations": EVALUATIONS, "workers": 1}
        return client.scheduling.solve(problem, **options | limits)

    def move(problem, **options):
        return client.storage.solve(problem, **options | {"time_limit_s": None, "max_evaluations": 1})

    return SimpleNamespace(scheduling=SimpleNamespace(solve=solve), storage=SimpleNamespace(solve=move))


if __name__ == "__main__":
    given, first_seed = floorwright.load_plant(sys.argv[1]), int(sys.argv[2])
    with floorwright.Client() as planning:
        print(json.dumps(run(given, first_seed, counted(planning), "--search" in sys.argv)))
