"""A twin in this process: many orders at once, a year of life, and plans that hold still."""

import gc
import json
import random
import subprocess
import sys
import time
from contextlib import closing

import numpy as np
import psutil

from floorwright.v1.plant_pb2 import Plant
from floorwright.v1.production_pb2 import Order, Step
from floorwright.v1.twin_pb2 import PutOrdersRequest, PutPlantRequest
from tests.benchmarks import twin_steady
from tests.benchmarks.twin_live import environment_of
from tests.mes.conftest import Site
from tests.outside import ROOT
from tests.twin.rig import Rig, hour, workshop

FALSE_ALERTS = "lost-loads", "conflict", "clock", "no-plan", "no-moves", "set-aside", "outdated-plan"
"""The emulated floor loses no load and no message, and its clocks are right."""


def bulk(folder, options):
    for count in (1000, 10_000):
        rows = "".join(f"M{number},door,1,{100 + 2 * number}\n" for number in range(count))
        (own := folder / str(count)).mkdir()
        with Site(own) as site:
            intake, rig, commits = site.connect().intake, site.rig, []
            write = rig.twin.journal._write
            rig.twin.journal._write = lambda unstored, w=write, c=commits: c.append(1) or w(unstored)
            began = time.perf_counter()
            receipt = intake.submit(f"order,product,quantity,due_h\n{rows}".encode(), "orders.csv")
            transactions = len(commits)
            rig.runner.react()
            took_s = time.perf_counter() - began
            assert receipt.accepted
            assert len(rig.plan["steps"]) == 2 * count + 4
            measured = (
                f"{took_s:.1f} s to the published plan; {transactions} transaction, {rig.plan['revision'] - 1} revision"
            )
        yield (
            f"one MES document of {count:,} orders",
            "one transaction, one revision, in proportion, under 30 s",
            measured,
        )


def year(folder, options):
    """Made up: each day brings 8 orders and a breakdown, each week an edit, and each month a restart."""
    draw, process, quarters = random.Random(0), psutil.Process(), []
    retention = {"events": 3000, "plans": 50, "audit": 1000, "orders_h": 14 * 24}
    with closing(Rig(workshop(), folder, replanning={"search_s": 0}, retention=retention)) as rig:
        repairs_s = []
        for day in range(options.days):
            rig.tick(24 * day)
            entries = [{"order": Order(id=f"D{day}-{n}", product="door", due_h=24 * day + 40)} for n in range(8)]
            rig.api.put_orders(PutOrdersRequest(orders=entries).orders)
            if day % 7 == 3:
                rig.api.put_plant(PutPlantRequest(plant=_edited(rig.twin.book.whole, day)))
            rig.runner.react()
            began, saw = time.process_time(), f"saw-{draw.randint(1, 2)}"
            rig.say(saw, "down", 24 * day)
            repairs_s.append(time.process_time() - began)
            rig.say(saw, "up", 24 * day + 0.5)
            _work(rig, 24 * day + 24)
            rig.sent.clear()
            if day % 30 == 29:
                rig.restart()
            if (day + 1) % (options.days // 4) == 0:
                gc.collect()
                size = sum(file.stat().st_size for file in folder.glob("store.sqlite"))
                quarters.append((process.memory_info().rss / 2**20, size / 2**20, 1000 * np.median(repairs_s)))
                repairs_s.clear()
                print("day", day + 1, quarters[-1], flush=True)
    memory, store, repair = (", ".join(f"{value:.1f}" for value in column) for column in zip(*quarters, strict=True))
    measured = f"by quarter: {memory} MB of memory; {store} MB of store; {repair} ms a repair"
    yield f"{options.days} days of orders, edits and restarts", "level memory, store and repair time", measured


def _edited(whole, day):
    (plant := Plant()).CopyFrom(whole)
    if len(route := plant.products[0].route) > 2:
        del route[1]
    else:
        route.insert(1, Step(id=f"check-{day}", capability="cut", duration_h=0.25))
    return plant


def _work(rig, until_h):
    """The floor keeps to the plan."""
    times = (
        (hour(step[key]), kind, step)
        for step in rig.plan["steps"]
        for key, kind in (("start", "started"), ("end", "finished"))
    )
    due = sorted((event for event in times if hour(event[2]["end"]) < until_h), key=lambda event: event[:2])
    rig.hear(*(rig.report(step["station"], kind, time_h, step["order"], step["step"]) for time_h, kind, step in due))


def steady(folder, options):
    """Each run is a process, so that the release can make the same."""
    for name in [options.plant] if options.plant else ("pods", "machining", "precast"):
        plant, seeds = ROOT.parent / "shared/field/plants" / name / "plant.yaml", range(1, options.seeds + 1)
        sides = {"": (sys.executable, ROOT)} | ({"the release: ": options.release} if options.release else {})
        words = [
            side + _summary([_steady_run(*where, plant, seed, options) for seed in seeds])
            for side, where in sides.items()
        ]
        target = "no false alert; a repair moves at most 5% of open steps; tardiness no worse"
        yield f"`{name}` with 15% noise and breakdowns, {len(seeds)} seeds", target, "; ".join(words)


def _steady_run(python, root, plant, seed, options):
    command = [python, twin_steady.__file__, plant, str(seed), *["--search"] * options.search]
    printed = subprocess.run(command, env=environment_of(root), cwd=root, stdout=subprocess.PIPE, check=True).stdout
    print(root, plant.parent.name, seed, printed.decode().strip(), flush=True)
    return json.loads(printed)


def _summary(runs):
    false = sum(run["alerts"].get(kind, 0) for run in runs for kind in FALSE_ALERTS)
    over, repairs = sum(len(run["over"]) for run in runs), sum(run["repairs"] for run in runs)
    unfinished = f", {count} runs unfinished" if (count := sum(not run["finished"] for run in runs)) else ""
    late_h = np.mean([run["tardiness_h"] for run in runs])
    return f"{false} false alerts, {over} of {repairs:,} repairs above 5%, mean tardiness {late_h:.1f} h{unfinished}"
