"""The layout targets: `python -m tests.benchmarks.layout [PART ...]`. All parts take about eight minutes.

Every search goes through the client and the service's check, on all cores, with seed 0 unless `--seed` says otherwise.
"""

import argparse
import csv
import itertools
import json
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

import numpy as np

import floorwright
from floorwright.examples import example_path
from floorwright.files.literature.layouts import read_layout_file
from floorwright.layout.conveyor.loading import load_conveyor, queueing_wip, travelling_wip
from floorwright.layout.conveyor.trial import observe
from floorwright.sdk.layout import ConveyorLayout, LoopLayout
from tests.layout import plants
from tests.layout.enumeration import best_conveyor
from tests.layout.yard.table3 import TABLE_3
from tests.outside import SHARED

BENCHMARKS = SHARED / "benchmarks"


def yard(client, options):
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder) / "front.csv"
        command = [sys.executable, "-m", "floorwright", "layout", example_path("pbu-yard"), "--csv", table]
        began = time.monotonic()
        subprocess.run([*command, "--seed", str(options.seed)], check=True, capture_output=True)
        elapsed_s = time.monotonic() - began
        rows = {int(row["workstations"]): row for row in csv.DictReader(table.read_text().splitlines())}
    print("workstations  paper_h  ours_h  bound_h")
    for count, paper_h in TABLE_3.items():
        print(f"{count:12}  {paper_h:7}  {rows[count]['makespan_h']:>6}  {rows[count]['makespan_bound_h']:>7}")
    met = sum(float(rows[count]["makespan_h"]) <= paper_h for count, paper_h in TABLE_3.items())
    yield "`pbu-yard`, whole process", "all 35 rows of Table 3, in under 5 s", f"{met} rows in {elapsed_s:.1f} s"


def public_set(client, options, folder, format_name, limit_s, target):
    """A search is stopped once it reaches the best known value."""
    gaps, times = [], []
    for row in csv.DictReader((BENCHMARKS / folder / "best.csv").read_text().splitlines()):
        plant, best = read_layout_file(BENCHMARKS / folder / row["instance"], format_name), float(row["best"])
        with closing(client.layout.stream(plant, time_limit_s=limit_s, seed=options.seed)) as results:
            summary = next(r.summary for r in results if r.summary.final or r.summary.objective <= best * (1 + 1e-12))
        gaps.append(100 * (summary.objective / best - 1))
        times.append(summary.elapsed_s)
        print(f"{row['instance']:14} {best:14,.1f} {summary.objective:14,.1f} {gaps[-1]:7.3f}% {times[-1]:5.1f} s")
    reached = (
        f"{sum(gap < 1e-9 for gap in gaps)} of {len(gaps)} reach the best known, in a median {np.median(times):.2f} s"
    )
    return f"`{folder}`, {limit_s} s each", f"mean gap at most {target}%", f"{np.mean(gaps):.3f}%; {reached}"


def qap(client, options):
    yield public_set(client, options, "qap", "qaplib", 10, 0.05)


def rows(client, options):
    yield public_set(client, options, "srflp", "srflp", 5, 0.01)
    yield public_set(client, options, "srflp/double_row", "drflp", 5, 0.1)


def points(result):
    return [(layout.terms["handling_cost"], layout.terms["area_m2"]) for layout in result.front.layouts]


def machining(client, options):
    front = points(client.layout.solve(floorwright.load_example("machining-shop"), time_limit_s=10, seed=options.seed))
    for cost, area in ((282_790, 545), (271_391, 577)):
        found = min((point for point in front if point[1] <= area), default=(np.inf, np.inf))
        yield (
            "`machining-shop`, 10 s",
            f"at most {cost:,} kg m within {area} m2",
            "{:,.0f} kg m in {:.1f} m2".format(*found),
        )


def papers_large_front(client, options):
    if options.keep and options.keep.exists():
        return json.loads(options.keep.read_text())
    search = {"algorithm": "rows-nsga-ts", "parameters": {"generations": 10**6}, "seed": options.seed}
    front = points(client.layout.solve(plants.ten_machining_shops(), time_limit_s=300, **search))
    if options.keep:
        options.keep.write_text(json.dumps(front))
    return front


def large_paper(client, options):
    """Only the long run of the paper's method, to be kept with `--keep`."""
    print(papers_large_front(client, options))
    return ()


def large(client, options):
    """The reference point of the hypervolume is 1.1 times the worst cost and the worst area of both fronts."""
    ours = points(client.layout.solve(plants.ten_machining_shops(), time_limit_s=30, seed=options.seed))
    theirs = papers_large_front(client, options)
    reference = 1.1 * np.max([*ours, *theirs], axis=0)

    def hypervolume(front):
        cost, area = (np.array(sorted(map(tuple, front))) / reference).T
        return float((1 - cost) @ -np.diff(np.minimum.accumulate(area), prepend=1))

    for name, front in (("ours", ours), ("paper's method", theirs)):
        print(name, "from {:,.0f} in {:,.0f} m2".format(*min(front)), "to {:,.0f} in {:,.0f} m2".format(*max(front)))
    measured = f"{hypervolume(ours):.4f} against {hypervolume(theirs):.4f}"
    yield "220 machines, 30 s", "a larger hypervolume than the paper's method in 300 s", measured


def loop(client, options):
    """The enumeration runs every layout under every rule through the SimPy model."""
    plant = floorwright.load_example("agv-loop")
    problem, summary = plants.problem_of(plant), client.layout.solve(plant, seed=options.seed).summary
    layouts = itertools.product(itertools.permutations(range(1, problem.locations)), problem.rules)
    best = min(plants.objective(problem, [LoopLayout(np.array(location), rule)]) for location, rule in layouts)
    papers = client.layout.solve(plant, algorithm="loop-ga-tabu", seed=options.seed).summary.objective
    measured = f"{summary.objective:.4f} h in {summary.elapsed_s:.1f} s (the paper's method: {papers:.4f} h)"
    yield "`agv-loop`", f"the optimum by enumeration, {best:.4f} h", measured


def fab(cells, price, load=0.25):
    return plants.conveyor(plants.smt2020_flows(BENCHMARKS / "maps/smt2020_hvlm", cells), cells, price, load)


def conveyor(client, options):
    plant = fab(8, 0.3)
    found = client.layout.solve(plant, time_limit_s=1, seed=options.seed).summary.objective
    yield (
        "conveyor of 8 cells, 1 s",
        f"the optimum by enumeration, {best_conveyor(plants.problem_of(plant)):.4f}",
        f"{found:.4f}",
    )
    ours, papers, two_steps = (
        client.layout.solve(fab(24, 0.3), algorithm=name, time_limit_s=10, seed=options.seed).summary.objective
        for name in ("auto", "conveyor-ga", "conveyor-two-step")
    )
    target = f"no worse than the paper's method, {papers:.3f}, and layout first, {two_steps:.3f}"
    yield "conveyor of 24 cells, 10 s", target, f"{ours:.3f}"


def formula_errors(cells, peak, rng):
    """Of the two formulas' queues, then of their whole work in progress, for a random layout at this peak load."""
    problem = plants.problem_of(fab(cells, 0.3))
    layout = ConveyorLayout(rng.permutation(cells), problem.optional & (rng.random(cells) < 0.5))
    loading = load_conveyor(problem, layout)
    problem = plants.problem_of(fab(cells, 0.3, 0.25 * peak / max(*loading.leaving, *loading.arriving)))
    loading, observed = load_conveyor(problem, layout), observe(problem, layout, 40_000, rng)
    queues = np.array([queueing_wip(loading, formula) for formula in ("windows", "welch")])
    total = (travelling_wip(problem, loading) + queues) / (observed.travelling_wip + observed.queueing_wip)
    return [*(queues / observed.queueing_wip - 1), *(total - 1)]


def formulas(client, options):
    rng, errors = np.random.default_rng(options.seed), {}
    for peak in (0.3, 0.5, 0.7, 0.9):
        errors[f"{peak:.0%} of capacity"] = [formula_errors(cells, peak, rng) for cells in (8, 12, 24) * 2]
    errors["all four loads"] = np.concatenate(list(errors.values()))
    for name, found in errors.items():
        text = "queues {:.0%} and {:.0%}; all work in progress {:.1%} and {:.1%}".format(*np.abs(found).mean(axis=0))
        low = "; too low in {} and {} of {}".format(*np.less(found, 0).sum(axis=0)[:2], len(found))
        yield f"conveyor at {name}", "mean absolute error of the windows formula and of the paper's", text + low


PARTS = {part.__name__: part for part in (yard, qap, rows, machining, large, loop, conveyor, formulas)}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join([*PARTS, "large_paper"]))
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--keep", type=Path, help="A file that keeps the 300 s run of the paper's method for reuse.")
    options, parts = parser.parse_args(), PARTS | {"large_paper": large_paper}
    with floorwright.Client() as client:
        table = [row for name in options.parts or PARTS for row in parts[name](client, options)]
    print("\n| Work | Target | Measured |\n| --- | --- | --- |", *(f"| {' | '.join(row)} |" for row in table), sep="\n")


if __name__ == "__main__":
    main()
