"""The public scheduling sets: Floorwright, then PyJobShop on CP-SAT, on each instance in turn.

python -m tests.benchmarks.shop_sets [--sets tardiness setups] [--seeds 1 2 3] [--only la ta] [--every N]
    [--no-peer] [--loose]

Instances on which the engine's constants were chosen are left out, unless --only names them.
"""

import argparse
import math
import sys
from contextlib import closing
from statistics import mean

import floorwright
from floorwright.model.units import HOUR
from tests.benchmarks.peer import solve_by_peer
from tests.benchmarks.public_shops import instance, names

WORKERS = 2
RUNS = {
    "one-shift": (10, "0.5%"),
    "tardiness": (10, "2%"),
    "tardiness-large": (30, "10%"),
    "hybrid-flow": (10, "1%"),
    "blocking-flow": (10, "1.5%"),
    "operators": (10, "1%"),
    "setups": (10, "0.3%"),
    "no-wait": (10, "2%"),
    "assembly": (10, "1% below PyJobShop in 30 s"),
    "large": (30, "0.7%"),
    "fjsp": (10, "0.13%"),
    "jsp": (10, "0.12%"),
    "transport": (5, "0.07%"),
}
"""Seconds, and the target for the mean gap."""
TUNED_ON = {
    "one-shift": ("mk06", "mk07", "mk10", "dpp07a", "behnke11"),
    "fjsp": ("mk06", "mk07", "mk10", "dpp07a", "behnke11"),
    "jsp": ("ta01", "ta11", "ta21", "ta41", "la21"),
    "tardiness": ("la21_1.3", "la26_1.5", "la31_1.6", "la38_1.3", "la38_1.5"),
    "tardiness-large": ("sjs_200_20_1_dd70",),
    "hybrid-flow": ("hfs0241", "hfs0601", "hfs0961", "hfs1321"),
    "blocking-flow": ("ta051", "ta081"),
    "operators": ("ft10_7", "la21_6", "la36_8"),
    "setups": ("hu-la11",),
    "no-wait": ("ta041",),
    "large": ("tai_100_100_1",),
    "transport": ("EX71", "EX101", "FJSPT1.", "FJSPT7"),
}


def loosened(plant):
    """With moulds, a crew, buffers and longest waits that cannot bind."""
    many = len(plant.orders)
    plant.tools.add(id="spare", count=many)
    plant.crews.add(id="many", count=sum(station.count or 1 for station in plant.stations))
    plant.buffers.add(id="roomy", capacity=many)
    steps = [step for product in plant.products for step in product.route]
    work_h = sum(step.duration_h + max((own.duration_h for own in step.alternatives), default=0) for step in steps)
    for station in plant.stations:
        station.buffer = station.buffer or "roomy"
    for product in plant.products:
        product.tools.add(tool="spare")
    for step in steps:
        step.crew, step.max_wait_h = step.crew or "many", step.max_wait_h if step.HasField("max_wait_h") else work_h
    return plant


def ours(client, case, seconds, seed):
    """Stops at the best known value, which can only understate the result."""
    options = {"time_limit_s": seconds, "seed": seed, "workers": WORKERS}
    with closing(client.scheduling.stream(case.plant, **options)) as results:
        for result in results:
            if case.best and result.summary.HasField("objective") and case.score(result.summary.objective) <= case.best:
                break
    return case.score(result.summary.objective)


def row(client, name, given):
    seconds, target = RUNS[name]
    chosen = [own for own in names(name) if not own.startswith(TUNED_ON.get(name, ()))]
    if given.only:
        chosen = [own for own in names(name) if own.startswith(tuple(given.only))]
    gaps, peer_gaps = [], []
    for case in (instance(name, own) for own in chosen[:: given.every]):
        for seed in given.seeds:
            peer = None
            if given.peer or case.best is None:
                limit = 30 if case.best is None else seconds
                peer = solve_by_peer(case.plant, limit, seed, WORKERS, 60 if name == "large" else HOUR)
            own = case._replace(plant=loosened(instance(name, case.name).plant)) if given.loose else case
            found, best = ours(client, own, seconds, seed), case.best or peer
            print(name, case.name, f"seed {seed}: best {best:g}, ours {found:g}, PyJobShop {peer}", file=sys.stderr)
            gaps.append(100 * (found / best - 1))
            peer_gaps += [] if peer is None else [100 * (peer / best - 1)]
    solved = [gap for gap in peer_gaps if gap < math.inf]
    versus = f"{mean(solved):.2f}%" if solved else ""
    versus += f" (no schedule in {len(peer_gaps) - len(solved)} runs)" if len(solved) < len(peer_gaps) else ""
    figures = (f"{mean(gaps):.2f}%", f"{max(gaps):.2f}%") if gaps else ("", "")
    return f"`{name}`", f"{seconds} s", str(len(gaps)), target, *figures, versus


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", nargs="+", default=list(RUNS), choices=RUNS)
    parser.add_argument("--seeds", nargs="+", type=int, default=[1, 2, 3])
    parser.add_argument("--only", nargs="+", help="instances whose names begin so")
    parser.add_argument("--every", type=int, default=1, help="take only every so-manyth instance")
    parser.add_argument("--no-peer", dest="peer", action="store_false")
    parser.add_argument("--loose", action="store_true", help="add rules that cannot bind")
    given = parser.parse_args()
    print("| Set | Limit | Runs | Target | Floorwright | Its worst run | PyJobShop |\n" + "| --- " * 7 + "|")
    with floorwright.Client() as client:
        for name in given.sets:
            print("|", " | ".join(row(client, name, given)), "|", flush=True)
