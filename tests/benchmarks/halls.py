"""Lays out generated halls, checks each guide path independently, and drives a fleet on it.

python -m tests.benchmarks.halls [--halls 100] [--first 0] [--evaluations 100000] [--svg DIR]
"""

import argparse
import statistics
import time
from pathlib import Path

from floorwright.layout.apply import apply_layout, choose
from floorwright.layout.arrangement import evaluate_arrangement
from floorwright.layout.flows import enough_vehicles
from floorwright.presentation.drawings import layout_svg
from floorwright.v1 import layout_pb2
from tests.layout.drivable import faults, traffic_faults
from tests.layout.halls import hall
from tests.layout.plants import best_result


def scoring_ms(plant):
    began = time.process_time()
    evaluate_arrangement(layout_pb2.EvaluateArrangementRequest(plant=plant))
    return 1000 * (time.process_time() - began)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--halls", type=int, default=100)
    parser.add_argument("--first", type=int, default=0, help="The seed of the first hall.")
    parser.add_argument("--evaluations", type=int, default=100_000)
    parser.add_argument("--svg", type=Path, help="A folder for a drawing of each hall.")
    options = parser.parse_args()
    paths = faulty = runs = stuck = 0
    savings, seeds = [], range(options.first, options.first + options.halls)
    for seed in seeds:
        result = best_result(plant := hall(seed), options.evaluations)
        for layout in (*result.front.layouts, result.today):
            found = list(faults(apply_layout(plant, layout)))
            paths, faulty = paths + 1, faulty + bool(found)
            print(*(f"hall {seed}: {fault}\n" for fault in found[:3]), sep="", end="", flush=True)
        best = choose(plant, result)
        savings.append(1 - best.terms["driven_m_per_h"] / result.today.terms["driven_m_per_h"])
        guess = enough_vehicles(best.terms["busy_vehicles"])
        for vehicles in (guess, guess + 2):
            found = list(traffic_faults(apply_layout(plant, best), vehicles, seed))
            runs, stuck = runs + 1, stuck + bool(found)
            print(*(f"hall {seed}: {fault}\n" for fault in found[:3]), sep="", end="", flush=True)
        if options.svg:
            (options.svg / f"hall-{seed}.svg").write_text(layout_svg(plant, best))
    print(f"{paths - faulty} of {paths} guide paths pass the independent check")
    print(f"{runs - stuck} of {runs} shifts of 8 h end with no deadlock or collision")
    print(f"driving saved against the random positions of today: median {statistics.median(savings):.0%}")
    for stations in (10, 30, 100):
        times = [scoring_ms(hall(seed, stations=stations)) for seed in seeds[:5]]
        print(f"scoring an arrangement of {stations} stations: median {statistics.median(times):.0f} ms of CPU")


if __name__ == "__main__":
    main()
