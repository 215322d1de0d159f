"""Makespan on the public job-shop sets: Floorwright, then PyJobShop on CP-SAT, on each instance in turn.

python -m tests.benchmarks.shop_sets [--sets fjsp jsp] [--seeds 1 2 3] [--only mk ta] [--no-peer]
"""

import argparse
import csv
import sys
from collections import defaultdict
from contextlib import closing
from statistics import mean

import floorwright
from floorwright.files.literature.shops import read_shop
from tests.outside import SHARED

FORMATS = {"fjsp": "fjs", "jsp": "jsp"}
RUNS = {"fjsp": {10: "at most 0.6%", 1: "at most 2%"}, "jsp": {10: "at most 0.8%"}}
PEER_S = 10
WORKERS = 2


def ours(client, plant, best, seconds, seed):
    """Stops at the best known value, which can only understate the result."""
    with closing(client.scheduling.stream(plant, time_limit_s=seconds, seed=seed, workers=WORKERS)) as results:
        for result in results:
            if result.summary.objective <= best:
                break
    return result.summary.objective


def peer(plant, seed):
    from pyjobshop import Model

    model = Model()
    machines = {station.id: model.add_machine() for station in plant.stations}
    for product in plant.products:
        job, before = model.add_job(), None
        for step in product.route:
            task = model.add_task(job)
            for option in step.alternatives:
                model.add_mode(task, machines[option.station], round(option.duration_h))
            if before:
                model.add_end_before_start(before, task)
            before = task
    return model.solve("ortools", time_limit=PEER_S, display=False, num_workers=WORKERS, random_seed=seed).objective


def rows(seeds, sets=tuple(RUNS), only=("",), with_peer=True):
    """Work, target and measured value of each row; each instance's figures go to standard error."""
    gaps = defaultdict(list)
    with floorwright.Client() as client:
        for name in sets:
            folder = SHARED / "benchmarks" / name
            for row in csv.DictReader((folder / "best.csv").read_text().splitlines()):
                if not row["instance"].startswith(tuple(only)):
                    continue
                plant, best = read_shop(folder / row["instance"], FORMATS[name]), float(row["best"])
                for seed in seeds:
                    found = {seconds: ours(client, plant, best, seconds, seed) for seconds in RUNS[name]}
                    if with_peer:
                        found["peer"] = peer(plant, seed)
                    print(name, row["instance"], f"seed {seed}, best known {best:g}:", found, file=sys.stderr)
                    for run, makespan in found.items():
                        gaps[name, run].append(100 * (makespan / best - 1))
    for name in sets:
        versus = f" (PyJobShop, {PEER_S} s: {mean(gaps[name, 'peer']):.2f}%)" if with_peer else ""
        for seconds, target in RUNS[name].items():
            yield f"`{name}`, {seconds} s each", target, f"{mean(gaps[name, seconds]):.2f}%{versus}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", nargs="+", default=list(RUNS), choices=RUNS)
    parser.add_argument("--seeds", nargs="+", type=int, default=[1, 2, 3])
    parser.add_argument("--only", nargs="+", default=[""], help="instances whose names begin so")
    parser.add_argument("--no-peer", action="store_true")
    given = parser.parse_args()
    for line in rows(given.seeds, given.sets, given.only, not given.no_peer):
        print("|", " | ".join(line), "|")
