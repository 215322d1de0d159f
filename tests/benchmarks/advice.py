"""Advice benchmarks: `python -m tests.benchmarks.advice [PART...]`, with the parts precast, enumeration, noise."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import floorwright
from floorwright.files import write_plant
from tests.advice.shops import (
    enumerated_front,
    front_of,
    precast_with_one_mould,
    shop_with_useless_offers,
    small_question,
)

PLANTS, SHOPS = 24, 20
PRICES = "mould-A=9000 mould-B=12000 mould-C=10000 casting=40000 flexible=20000 shift=2000 overtime=300"
"""Made up."""


def precast(client):
    prices = [f"--price={price}" for price in PRICES.split()]
    questions = {"no prices": [], "seven prices": prices, "seven prices and a throughput": [*prices, "--throughput=3"]}
    with tempfile.TemporaryDirectory() as folder:
        write_plant(precast_with_one_mould(), plant := Path(folder, "plant.yaml"))
        for name, flags in questions.items():
            began = time.perf_counter()
            subprocess.run(
                [sys.executable, "-m", "floorwright", "advise", plant, *flags], check=True, stdout=sys.stderr
            )
            yield f"`precast-line` with one mould of each kind, {name}", "30 s", f"{time.perf_counter() - began:.1f} s"


def enumeration(client):
    same = 0
    for seed in range(PLANTS):
        ours, wanted = front_of(client.advise(problem := small_question(seed))), enumerated_front(client, problem)
        same += ours == wanted
        if ours != wanted:
            print(f"plant {seed}: {ours}, and by enumeration {wanted}", file=sys.stderr)
    yield "made-up small plants", "the front equals enumeration with CP-SAT", f"{same} of {PLANTS}"


def noise(client):
    """Beside it, how often one search with the purchase would have beaten one without."""
    sold = lucky = offers = 0
    for seed in range(SHOPS):
        problem = shop_with_useless_offers(seed)
        sold += sum(bool(option.gain) for option in client.advise(problem, max_evaluations=500, seed=seed).ranking)
        problem.plant.objective.tardiness, count = 1, len(problem.offers)
        results = (
            client.scheduling.solve(problem.plant, max_evaluations=500, seed=n, workers=1) for n in range(count + 1)
        )
        first, *others = (result.summary.objective for result in results)
        lucky, offers = lucky + sum(value < first for value in others), offers + count
    yield "purchases that cannot help", "no gain is reported", f"{sold} of {offers} are; single searches show {lucky}"


def main(names):
    parts = {part.__name__: part for part in (precast, enumeration, noise)}
    with floorwright.Client() as client:
        rows = [row for name in names or parts for row in parts[name](client)]
    print("\n| Work | Target | Measured |\n| --- | --- | --- |")
    for row in rows:
        print("|", " | ".join(row), "|")


if __name__ == "__main__":
    main(sys.argv[1:])
