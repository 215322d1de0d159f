"""The targets of a whole plan: `python -m tests.benchmarks.plan [times] [halls] [examples] [--seeds FROM TO]`.

Only `times` is timed; it takes about three minutes. `halls` takes a few seconds a hall, and `examples` two minutes.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import floorwright
from floorwright.examples import example_paths
from floorwright.model.plant import build_plant
from floorwright.model.schedule import read_schedule
from floorwright.model.units import HOUR
from floorwright.simulation.joint import run_plan
from tests.chain.floor_run import run_on_the_floor
from tests.layout.halls import hall
from tests.outside import SHARED

FIELD = SHARED / "field" / "plants"


def times(options):
    for path in sorted([*FIELD.glob("*.yaml"), *FIELD.glob("*/plant.yaml")]):
        name = path.parent.name if path.stem == "plant" else path.stem
        if options.plants and name not in options.plants:
            continue
        began = time.monotonic()
        done = subprocess.run([sys.executable, "-m", "floorwright", "plan", path], check=False, capture_output=True)
        yield f"`{name}`", "under 60 s", f"{time.monotonic() - began:.1f} s, exit status {done.returncode}"


def examples(options):
    for name, path in example_paths().items():
        if floorwright.load_plant(path).orders and name in (options.plants or [name]):
            with tempfile.TemporaryDirectory() as folder:
                summary = run_on_the_floor(path, Path(folder))
            measured = f"{summary['units_finished']} of {summary['units']} loads, at revision {summary['revision']}"
            print(f"{name}: {measured}", flush=True)
            yield f"`{name}`", "from `plan` to the end of `emulate`", measured


def gaps(plan):
    """Of the makespan and of the lateness, from the plan's messages alone."""
    plant, orders = build_plant(plan.plant), plan.schedule.orders
    finish_s = run_plan(plant, read_schedule(plant, plan.schedule.schedule)).finish_s
    runs_h = [finish_s[own.order] / HOUR for own in orders], [own.finish_h for own in orders]
    makespans_h = [max(run_h) for run_h in runs_h]
    late_h = [sum(max(0, h - own.due_h) for h, own in zip(run_h, orders, strict=True)) for run_h in runs_h]
    return [abs(run - own) / own if own > 1e-9 else float(run > 1e-9) for run, own in (makespans_h, late_h)]


def halls(options):
    seeds, limits = range(*options.seeds), {"max_evaluations": options.evaluations, "workers": 1, "runs": 0}
    agreeing = binding = worse = 0
    with floorwright.Client() as client:
        for seed in seeds:
            plan = client.plan(hall(seed), partial=True, resize_fleet=True, **limits)
            if plan.failure:
                print(f"hall {seed}: {plan.failure}")
                continue
            found, vehicles, fewer = gaps(plan), plan.fleet.sizing.vehicles, ""
            agreeing += max(found) <= 0.02
            if vehicles > 1:
                # A plan of its own, and not the point on the curve that decided the size.
                smaller = type(plan.plant).FromString(plan.plant.SerializeToString())
                smaller.ClearField("floor")
                smaller.vehicles[0].count -= 1
                costs = [own.schedule.summary.objective for own in (client.plan(smaller, **limits), plan)]
                binding, worse = binding + 1, worse + (costs[0] > costs[1])
                fewer = f"; objective {costs[1]:.4g}, with one fewer {costs[0]:.4g}"
            print(f"hall {seed}: {vehicles} vehicles; gaps {found[0]:.2%} and {found[1]:.2%}{fewer}", flush=True)
    yield f"{len(seeds)} generated halls", "the joint run is within 2%", f"{agreeing} of {len(seeds)}"
    yield "those that need more than one vehicle", "one fewer is worse", f"{worse} of {binding}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help="times, halls, examples")
    parser.add_argument("--seeds", type=int, nargs=2, default=(0, 100), metavar=("FROM", "TO"))
    parser.add_argument("--evaluations", type=int, default=3000, help="For each search of `halls`.")
    parser.add_argument("--plants", nargs="+", help="For `times` and `examples`. Default: all.")
    options = parser.parse_args()
    table = [row for name in options.parts or ("times", "halls", "examples") for row in globals()[name](options)]
    print("\n| Work | Target | Measured |\n| --- | --- | --- |", *(f"| {' | '.join(row)} |" for row in table), sep="\n")


if __name__ == "__main__":
    main()
