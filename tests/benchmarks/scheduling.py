"""The scheduling targets that `shop_sets` does not hold, beside what this code achieves on two workers.

python -m tests.benchmarks.scheduling [--parts precast no-wait nested-ga generated large]
    [--seeds 1 2 3] [--release PYTHON]

With the interpreter of an installed release, the generated plants are given to that too.
"""

import argparse
import itertools
import json
import random
import subprocess
import sys
import tempfile
import time
from contextlib import closing, suppress
from pathlib import Path
from statistics import mean

import psutil

import floorwright
from floorwright.files import write_plant
from tests.benchmarks.generated_plants import generated, with_every_feature
from tests.scheduling.plants import PRECAST_OPTIMA, precast

WORKERS = 2


def reach(client, plant, goal, seconds, seed, **options):
    """The objective and the seconds that it took. Stops at `goal`, which can only understate the result."""
    with closing(
        client.scheduling.stream(plant, time_limit_s=seconds, seed=seed, workers=WORKERS, **options)
    ) as results:
        for result in results:
            if result.summary.HasField("objective") and result.summary.objective <= goal + 1e-6:
                break
    return result.summary.objective, result.summary.elapsed_s


def note(*words):
    print(*words, file=sys.stderr, flush=True)


def worst(runs):
    return f"{max(found for found, _ in runs):.6g} within {max(seconds for _, seconds in runs):.2f} s"


def precast_cases(client, seeds):
    for case, optimum in PRECAST_OPTIMA.items():
        runs = [reach(client, precast(case), optimum, 2, seed) for seed in seeds]
        yield f"precast ({case}), makespan", f"{optimum} h within 2 s", worst(runs)
    runs = [reach(client, precast("a", earliness=1, tardiness=1), 71, 5, seed) for seed in seeds]
    yield "precast (a), earliness and tardiness, with waiting", "71.0", worst(runs)


def no_waiting(client, seeds):
    plant = precast("a", earliness=1, tardiness=1)
    runs = [reach(client, plant, 397.5, 20, seed, algorithm="no-wait") for seed in seeds]
    yield "precast (a), earliness and tardiness, no waiting", "at most 397.5", worst(runs)


def genetic(client, seeds):
    cases = [(f"({case}), makespan", precast(case), optimum) for case, optimum in PRECAST_OPTIMA.items()]
    for work, plant, goal in [*cases, ("(a), earliness and tardiness", precast("a", earliness=1, tardiness=1), 397.5)]:
        runs = [reach(client, plant, goal, 15, seed, algorithm="nested-ga") for seed in seeds]
        found = ", ".join(f"{objective:.6g} in {seconds:.1f} s" for objective, seconds in runs)
        yield f"`nested-ga`, precast {work}, up to 15 s", f"the paper: {goal}", found


def generated_plants(client, seeds):
    gains, leads = [], []
    for seed in seeds:
        for number in (100 * seed, 100 * seed + 1):
            rule, ours, exact = (
                reach(client, generated(number), 0, 10, seed, algorithm=name)[0]
                for name in ("dispatch", "auto", "cp-sat")
            )
            note(f"generated plant {number}: best rule {rule:,.0f}, default {ours:,.0f}, cp-sat {exact:,.0f}")
            gains.append(100 * (1 - ours / rule))
            leads.append(100 * (1 - ours / exact))
    work = "generated plants, 1,000 steps, 10 s"
    yield work, "tardiness 25% below the best rule", f"{mean(gains):.0f}% below; at least {min(gains):.0f}%"
    yield work, "below `cp-sat`", f"{mean(leads):.0f}% below; at least {min(leads):.0f}%"


def against_release(client, seeds, python):
    for kind, make in (("shifts, moulds and set-ups", generated), ("every feature", with_every_feature)):
        ratios = []
        for seed, plant in ((seed, make(1000 * seed + odd)) for seed in seeds for odd in (0, 1)):
            with tempfile.TemporaryDirectory() as name:
                write_plant(plant, path := Path(name) / "plant.yaml")
                flags = f"--time-limit 10 --workers {WORKERS} --seed {seed} --json".split()
                printed = subprocess.check_output([python, "-I", "-m", "floorwright", "schedule", path, *flags])
            theirs = json.loads(printed)["summary"]["objective"]
            ours = [reach(client, plant, 0, seconds, seed)[0] for seconds in (1, 10)]
            note(f"{kind}, seed {seed}: the release {theirs:,.0f}; after 1 s {ours[0]:,.0f}, after 10 s {ours[1]:,.0f}")
            ratios.append([100 * (own / theirs - 1) for own in ours])
        for seconds, own in zip((1, 10), zip(*ratios, strict=True), strict=True):
            figures = f"{mean(own):+.1f}%; from {min(own):+.1f}% to {max(own):+.1f}%"
            yield f"generated plants with {kind}, {seconds} s", "the release's tardiness after 10 s", figures


def flexible_shop(seed, jobs=5000, steps=20, machines=200):
    draw = random.Random(seed)

    def operation():
        able = draw.sample(range(1, machines + 1), draw.randint(1, 3))
        return " ".join([str(len(able)), *(f"{machine} {draw.randint(1, 99)}" for machine in able)])

    return "\n".join(
        [f"{jobs} {machines}", *(" ".join([str(steps), *(operation() for _ in range(steps))]) for _ in range(jobs))]
    )


def whole_command(*arguments):
    """Seconds from start to exit, and the most memory that the command and its workers held together."""
    began, peak = time.monotonic(), 0
    command = [sys.executable, "-m", "floorwright", "schedule", "--workers", str(WORKERS), *map(str, arguments)]
    with psutil.Popen(command, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children())))
            time.sleep(0.1)
    assert process.returncode == 0
    return time.monotonic() - began, peak / 1e9


def large(client, seeds):
    runs = {"with shifts, moulds and set-ups": [], "as an `fjs` file": []}
    with tempfile.TemporaryDirectory() as name:
        plant, shop, table = (Path(name) / file for file in ("plant.yaml", "shop.fjs", "schedule.csv"))
        for seed in seeds:
            write_plant(generated(seed, steps=100_000, centres=80), plant)
            shop.write_text(flexible_shop(seed))
            for own, source in zip(runs.values(), ([plant], [shop, "--format", "fjs"]), strict=True):
                own.append(whole_command(*source, "--time-limit", 1, "--seed", seed, "--csv", table))
    for kind, own in runs.items():
        seconds, gigabytes = map(max, zip(*own, strict=True))
        yield f"100,000 steps {kind}", "a checked plan within 10 s and 2 GB", f"{seconds:.1f} s, {gigabytes:.2f} GB"


PARTS = {
    "precast": precast_cases,
    "no-wait": no_waiting,
    "nested-ga": genetic,
    "generated": generated_plants,
    "large": large,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="*", default=list(PARTS), choices=PARTS)
    parser.add_argument("--seeds", nargs="+", type=int, default=[1, 2, 3])
    parser.add_argument("--release", metavar="PYTHON")
    given = parser.parse_args()
    print("| Work | Target | Measured |\n| --- | --- | --- |")
    with floorwright.Client() as client:
        parts = [PARTS[part](client, given.seeds) for part in given.parts]
        parts += [against_release(client, given.seeds, given.release)] if given.release else []
        for line in itertools.chain(*parts):
            print("|", " | ".join(line), "|", flush=True)
