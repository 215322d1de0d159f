"""The targets for learning and forecasts: `python -m tests.benchmarks.forecasts [PART ...]`. It takes about an hour."""

import argparse
import csv
import itertools
import os
import random
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from datetime import datetime
from pathlib import Path

import numpy as np

import floorwright
from floorwright.emulator.noise import Noise
from floorwright.files.log import read_log
from floorwright.files.log.reports import clock_s, moment_of
from floorwright.history.backtest import backtest, score
from tests.benchmarks import twin_disturbed
from tests.history import logs
from tests.outside import SHARED
from tests.twin.rig import ClosedLoop, Rig

REAL_LOG = SHARED / "field/history/production.csv"
CUTS = ("2012-02-01", "2012-02-15", "2012-03-01")


def real(folder, options):
    """The log does not say which orders it holds to their end. Those whose last report is of packing surely are."""
    with REAL_LOG.open(encoding="utf-8", newline="") as file:
        reports = defaultdict(list)
        for row in sorted(csv.DictReader(file), key=lambda row: row["start"]):
            reports[row["order"]].append(row)
    packed = {name for name, own in reports.items() if max(own, key=lambda row: row["end"])["activity"] == "Packing"}
    log = read_log(REAL_LOG)
    cuts = [list(backtest(log, clock_s(datetime.fromisoformat(cut)), options.forecast_runs)) for cut in options.cuts]
    for label, orders in (("all open orders", reports), ("those that end with packing", packed)):
        own = [[outcome for outcome in cut if outcome.order in orders] for cut in cuts]
        together, by_visits = score([*itertools.chain(*own)]), [_by_visits(reports, cut) for cut in own]
        visits = score([*itertools.chain(*by_visits)])
        each = "; ".join(
            f"{s.error_h / 24:.1f} against {s.plain_error_h / 24:.1f}, {s.coverage:.0%}" for s in map(score, own)
        )
        measured = (
            f"{together.error_h / 24:.1f} days: {together.gain:.0%} below {together.plain_error_h / 24:.1f}, and "
            f"{visits.gain:.0%} below {visits.plain_error_h / 24:.1f} if each visit is a step; they cover "
            f"{together.coverage:.0%} of {together.orders}. By cut: {each}"
        )
        yield f"the real log, {label}", "error 15% below the plain estimate; intervals cover 80% to 97%", measured


def _by_visits(reports, outcomes):
    """With another plain estimate, for which an order's return to a step is a further step."""

    def visits(rows):
        return len(list(itertools.groupby(row["activity"] for row in rows)))

    cut = moment_of(outcomes[0].cut_s).isoformat()
    past = [rows for own in reports.values() if (rows := [row for row in own if row["end"] <= cut])]
    spans = (
        datetime.fromisoformat(max(r["end"] for r in own)) - datetime.fromisoformat(own[0]["start"]) for own in past
    )
    step_h = sum(span.total_seconds() for span in spans) / 3600 / sum(map(visits, past))
    return [o._replace(plain_h=step_h * visits(r for r in reports[o.order] if r["end"] > cut)) for o in outcomes]


def emulated(folder, options):
    plant = logs.gear_shop(600, options.first_seed)
    events = logs.emulated_events(plant, Noise(options.first_seed, variation=0.2, failure_h=400, repair_h=4))
    _, found = logs.learned(logs.write_events(folder / "log.csv", plant, events))
    routes, shifts, errors = logs.recovered(plant, found)
    measured = (
        f"routes {'right' if routes else 'WRONG'}, shifts {'right' if shifts else 'WRONG'}; the worst of "
        f"{len(errors)} mean times is off by {np.abs(errors).max():.1%}"
    )
    yield "a log of 600 orders from the emulator", "routes, shifts, and mean times within 5%", measured


def first_breakdown(folder, options):
    """The demo's story: one station of `pbu-yard` is down for two days, early on."""
    plant, ratios = floorwright.load_example("pbu-yard"), []
    for start_h in (2, 100):
        rig = Rig(plant, folder / str(start_h), replanning={"search_s": 0})
        planned_h = rig.twin.in_force.plan.terms["makespan_h"]
        ClosedLoop(rig).run(50, start_h)
        rig.hear(rig.report("W-3", "down", start_h), rig.report("W-3", "up", start_h + 48))
        ratios.append(rig.api.forecast().finish.high_h / planned_h)
        rig.close()
    measured = "{:.2f} times if it comes at hour 2, and {:.2f} at hour 100".format(*ratios)
    yield "`pbu-yard` after a first breakdown, of 48 h", "the upper end is under 1.5 times the plan", measured


def million(folder, options):
    path = logs.write(folder / "log.csv", itertools.islice(_made_up_reports(), options.rows))
    began_s, words = time.monotonic(), ["learn", path, "--write-plant", folder / "plant.yaml"]
    process = subprocess.Popen([sys.executable, "-m", "floorwright", *words], stdout=subprocess.DEVNULL)
    _, status, used = os.wait4(process.pid, 0)
    assert status == 0
    cpu_s = used.ru_utime + used.ru_stime
    measured = f"{time.monotonic() - began_s:.0f} s, {cpu_s:.0f} s of CPU, {used.ru_maxrss / 1e6:.2f} GB"
    yield f"a log of {options.rows:,} rows", "learned in 60 s and 2 GB", measured


def _made_up_reports():
    """500 products of 4 to 10 steps on 200 stations, with a set-up and up to three reports of work for each step."""
    draw, free_h = random.Random(1), [0.0] * 200
    routes = [
        [(kind, draw.uniform(0.01, 0.05)) for kind in draw.sample(range(100), draw.randint(4, 10))] for _ in range(500)
    ]
    for number in itertools.count():
        product, pieces, time_h = draw.randrange(len(routes)), draw.randint(5, 100), number * 0.2
        for kind, piece_h in routes[product]:
            station, parts = min((2 * kind, 2 * kind + 1), key=free_h.__getitem__), draw.randint(1, 3)
            time_h = max(time_h, free_h[station] if free_h[station] < time_h + 8 else 0) + draw.expovariate(1)
            names = {"station": f"work centre {station}", "part": f"part {product}", "quantity": pieces}
            for what, length_h in [("setup", 0.5), *[("work", piece_h * pieces / parts)] * parts]:
                start_h, time_h = time_h, time_h + length_h * draw.lognormvariate(0, 0.2)
                yield logs.report(f"order {number}", f"operation {kind}", start_h, time_h, kind=what, **names)
            free_h[station] = time_h


PARTS = {
    "real": real,
    "emulated": emulated,
    "disturbed": twin_disturbed.disturbed,
    "first-breakdown": first_breakdown,
    "million": million,
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--cuts", nargs="+", default=CUTS, metavar="DATE", help="of the real log")
    parser.add_argument("--forecast-runs", type=int, default=100, help="for each cut")
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--runs", type=int, default=30, help="disturbed runs on each plant")
    parser.add_argument("--first-seed", type=int, default=1000, help="those below 1000 were used in design")
    parser.add_argument("--plant", choices=twin_disturbed.PLANTS, help="only this one, of the disturbed runs")
    parser.add_argument("--results", type=Path, help="keeps the disturbed runs, so that a later call can go on")
    options, rows = parser.parse_args(), []
    for part in options.parts or PARTS:
        with tempfile.TemporaryDirectory() as folder:
            rows += PARTS[part](Path(folder), options)
    print("\n| Work | Target | Measured |\n| --- | --- | --- |")
    for row in rows:
        print("| " + " | ".join(row) + " |")


if __name__ == "__main__":
    main()
