"""The fleet targets: `python -m tests.benchmarks.fleet [PART ...]`. All parts take about six minutes.

Only `opentcs`, `stoppages` and `large` are timed. `--seeds FROM TO` runs a slice of `fresh` or `delays`.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from functools import partial
from pathlib import Path

import numpy as np

import floorwright
from floorwright.files import write_plant
from floorwright.fleet import replay
from floorwright.fleet.statistics import share_interval
from floorwright.fleet.study import Study, Trial, warm_up
from floorwright.traffic.look_ahead import look_ahead
from floorwright.traffic.traffic import Traffic
from floorwright_plugins.fleet.policies import POLICIES
from tests.fleet import liveness, plants, theory
from tests.fleet.yards import random_yard
from tests.outside import SHARED

MAPS = SHARED / "benchmarks" / "maps"
FRESH_RUNS = 64


def known(client, options):
    """An interval may miss by chance, so each case is repeated, and the estimates are averaged."""
    cases = (
        ("M/G/1", theory.m_g_1, 20, 24),
        ("M/M/3", theory.m_m_c, 20, 24),
        ("steady loop", theory.steady_loop, 3, 2),
    )
    for name, case, repeats, shift_h in cases:
        results, measured = [case(options.seed + repeat, 16, shift_h) for repeat in range(repeats)], []
        for what, (expected, _) in results[0].items():
            intervals = [result[what][1] for result in results]
            covering = sum(theory.covers(expected, interval) for interval in intervals)
            mean = np.mean([interval.mean for interval in intervals])
            measured.append(f"{what}: theory {expected:.4g}, simulated {mean:.4g}, covered by {covering} of {repeats}")
        yield name, "the interval covers the theory", "; ".join(measured)


def yard(client, options):
    problem = {"plant": floorwright.load_example("pbu-yard")}
    estimate = client.fleet.solve(problem, algorithm="worst-case").sizing
    print(estimate.explanation)
    problem["schedule"] = client.scheduling.solve(problem, max_evaluations=2000, workers=1, seed=options.seed).schedule
    problem["storage_plan"] = client.storage.solve(problem, max_evaluations=1, seed=options.seed).storage_plan
    result, rounds = client.fleet.solve(problem), client.fleet.solve(problem, algorithm="matching").sizing.vehicles
    curve = ", ".join(f"{size.service_level.mean:.1%} with {size.vehicles}" for size in result.sizing.curve)
    print(f"{len(problem['storage_plan'].moves)} moves, sized in {result.summary.elapsed_s:.1f} s")
    # The paper lets a round of moves take a whole shortest step, where the plant allows only its handover.
    level, window_s = problem["plant"].service_level, 3 * 3600 - problem["plant"].storage.handover_s
    level.share, level.within_s = 1, window_s
    lenient = client.fleet.solve(problem).sizing.vehicles
    measured = f"worst case {estimate.vehicles}; simulated {result.sizing.vehicles} (on time: {curve})"
    measured += f"; simulated with the paper's 3 h {lenient}; at the plan's exact times {rounds}"
    yield "`pbu-yard`, 13 workstations", "beside the paper's 2", measured


def generated(seed):
    """Grids, one-way grids and loops, some with random times and breakdowns, under each measure."""
    draw = np.random.default_rng(1000 + seed)
    if seed % 4 == 3:
        plant = plants.loop(int(draw.choice([16, 24])), 4, bypass=True, control=("GCT", "GCSD", "FTCT")[seed % 3])
    else:
        plant = plants.grid(6, int(draw.choice([4, 6])), 6, seed % 4 == 1, spurs=1, parking=4, seed=seed, edge_m=12)
    plants.add_flows(plant, draw.uniform(25, 70), seed)
    if seed % 2:
        plants.shaken(plant, breakdowns=seed % 3 == 0)
    measure, within_s = (("WAITING", draw.uniform(200, 400)), ("ON_TIME", 650), ("THROUGHPUT", 0))[seed % 5 % 3]
    share = float(draw.choice([0.85, 0.9, 0.95]))
    return plants.shift(plant, 4, 0.5, measure=f"SERVICE_MEASURE_{measure}", within_s=within_s, share=share)


def fresh(client, options):
    seeds, holds, one_fewer = range(*options.seeds or (0, 20)), 0, 0
    for seed in seeds:
        plant = generated(seed)
        result = client.fleet.solve(plant, seed=options.seed, workers=options.workers)
        assert result.sizing.curve, result.summary.reason
        vehicles, share = result.sizing.vehicles, plant.service_level.share
        study = Study(plants.problem_of(plant), seed=10_000 + options.seed)
        size, smaller = (study.measure((n,), FRESH_RUNS) for n in (vehicles, max(1, vehicles - 1)))
        # The study's own intervals allow for several looks; this is one look, at a plain two-sided 95%.
        level, fewer = size.level, share_interval(smaller.served, smaller.loads, 0.025, True)
        clearly = vehicles > 1 and fewer.low >= share
        holds, one_fewer = holds + (level.mean >= share), one_fewer + clearly
        print(f"plant {seed}: {vehicles} for {share:.0%}; afresh {level.mean:.1%}, with one fewer {fewer.mean:.1%}")
    measured = f"{holds} of {len(seeds)} meet it; one fewer clearly in {one_fewer}"
    yield "the recommended size on fresh seeds", "at least 19 of 20; one fewer in at most 1", measured


def delayed(seed):
    """A problem and a fleet. In three runs of ten the demand is doubled, so that a policy has loads to shun."""
    factor = 2 if seed % 10 < 3 else 1
    if seed % 20 == 19:
        yard = random_yard(seed // 20)
        plants.shaken(yard["plant"])
        return plants.problem_of(**yard), (2 + seed // 40 % 6,)
    if seed % 2:
        plant, mix = plants.random_map(seed // 2 + seed // 20)
        plants.add_flows(plant, 25 if len(mix) > 1 else factor * 15 * mix[0], seed)
    else:
        mix = (4 + seed // 2 % 12,)
        plant = plants.opentcs(MAPS, factor * min(12 * mix[0], 80))
    return plants.problem_of(plants.shift(plants.shaken(plant), 2, 0)), mix


def delays(client, options):
    seeds, total, most = range(*options.seeds or (0, 1000)), Counter(), 0
    for seed in seeds:
        problem, mix = delayed(seed)
        trace = Study(problem, seed, POLICIES[seed // 24 % 3].choose).trace(mix)
        faults, left = list(replay.violations(problem, trace)), liveness.undelivered(problem, trace)
        # Where loads wait for each other or change vehicles, all must arrive; elsewhere a backlog may be left.
        queues = problem.timetable is None and len(mix) == 1
        passed = liveness.passed_over(problem, trace).values() if queues else ()
        halted = liveness.halted(problem, trace) if queues else bool(left)
        starved, most = sum(times > sum(mix) for times in passed), max([most, *passed])
        if faults or halted or starved:
            print(f"seed {seed}: {len(left)} loads left, {starved} starved; {faults[:1]}")
        total.update(faults=len(faults), halted=halted, starved=starved, overdue=len(passed), backlogs=bool(left))
        total.update(loads=int(problem.counted(trace.tasks).sum()))
    print(f"{total['backlogs']} runs end with a backlog")
    measured = f"{total['faults']} collisions or other faults; {total['halted']} deadlocks; {total['starved']} of "
    measured += (
        f"{total['loads']:,} loads starved ({total['overdue']:,} were overdue, none passed over more than {most} times)"
    )
    yield f"{len(seeds):,} runs with random delays", "no collision, deadlock or starved task", measured


def opentcs(client, options):
    for loads_per_h in options.loads:
        with tempfile.TemporaryDirectory() as folder:
            table = Path(folder) / "flows.csv"
            rows = (f"{f.origin},{f.destination},{f.loads_per_h}" for f in plants.opentcs(MAPS, loads_per_h).flows)
            table.write_text("\n".join(["from,to,loads per h", *rows]))
            command = [sys.executable, "-m", "floorwright", "fleet", MAPS / "Demo-01.xml", "--flows", table]
            command += ["--handling", "20", "--seed", str(options.seed)]
            began = time.monotonic()
            done = subprocess.run(command, check=False, capture_output=True, text=True)
            elapsed_s = time.monotonic() - began
        print(done.stdout or done.stderr)
        assert done.returncode in (0, 3)
        answer = "no fleet suffices" if done.returncode else done.stdout.partition(".")[0]
        yield (
            f"openTCS map, 8 h at {loads_per_h} loads an hour, whole process",
            "under 10 s",
            f"{elapsed_s:.1f} s: {answer}",
        )


def stoppages(client, options):
    """By processor time with one worker, for the whole command and for its search alone."""
    for loads_per_h in options.stoppage_loads:
        plain, hindered = plants.opentcs(MAPS, loads_per_h), plants.opentcs(MAPS, loads_per_h)
        kind = hindered.vehicles[0]
        kind.battery.runtime_h, kind.battery.charge_h = 6, 0.5
        kind.breakdowns.mean_up_h, kind.breakdowns.mean_repair_h = 20, 0.1
        figures = []
        for plant in (plain, hindered):
            with tempfile.TemporaryDirectory() as folder:
                write_plant(plant, Path(folder) / "plant.json")
                command = [sys.executable, "-m", "floorwright", "fleet", "plant.json", "--workers", "1", "--json"]
                before, began = os.times(), time.monotonic()
                done = subprocess.run(command, check=False, capture_output=True, text=True, cwd=folder)
                used_s, elapsed_s = sum(os.times()[2:4]) - sum(before[2:4]), time.monotonic() - began
            assert done.returncode in (0, 3), done.stderr
            summary = {} if done.returncode else json.loads(done.stdout)["summary"]
            answer = "no fleet suffices"
            if summary:
                answer = f"{summary['objective']:.0f} vehicles, {summary['evaluations']} runs"
                answer += f", a search of {summary['elapsed_s']:.1f} s in {elapsed_s:.1f} s by the clock"
            figures.append((used_s, f"{used_s:.1f} s ({answer})"))
        yield (
            f"openTCS map at {loads_per_h} loads an hour, with batteries and breakdowns, whole process",
            "within 3 times the plain case",
            f"{figures[1][0] / figures[0][0]:.1f} times: {figures[1][1]} against {figures[0][1]}",
        )


def large(client, options):
    warm_up()
    send, times_ms = Traffic.send, []

    def timed(*arguments):
        began = time.perf_counter()
        sent = send(*arguments)
        times_ms.append(1000 * (time.perf_counter() - began))
        return sent

    Traffic.send = timed
    for one_way in (False, True):
        plant = plants.add_flows(plants.grid(48, 38, 76, one_way, spurs=1, parking=100, edge_m=2), 2400)
        problem = plants.problem_of(plants.shift(plant, 0.5, 0.05, within_s=120))
        times_ms.clear()
        began = time.monotonic()
        # In SimPy, as the compiled simulation asks for its routes where they cannot be timed.
        outcome = Study(problem, options.seed, partial(look_ahead)).run(Trial((100,), 0))
        speed = problem.period_s[1] / (time.monotonic() - began)
        print(outcome.time, f"{outcome.served} of {outcome.loads} loads served well")
        mean, p99 = np.mean(times_ms), np.percentile(times_ms, 99)
        measured = f"mean {mean:.1f} ms, 99% within {p99:.1f} ms, at most {max(times_ms):.0f} ms; {speed:.0f} times"
        work = f"100 vehicles, {len(plant.guide_path.nodes):,} nodes, {'one' if one_way else 'two'}-way grid"
        yield work, "a route in under 10 ms; 100 times real time", measured
    Traffic.send = send


PARTS = {part.__name__: part for part in (known, yard, fresh, delays, opentcs, stoppages, large)}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--seeds", type=int, nargs=2, metavar=("FROM", "TO"))
    parser.add_argument("--workers", type=int, help="For `fresh`. Default: all cores.")
    parser.add_argument("--loads", type=int, nargs="+", default=[60, 120, 130, 160, 400], help="For `opentcs`.")
    parser.add_argument("--stoppage-loads", type=int, nargs="+", default=[60, 80, 100], help="For `stoppages`.")
    options = parser.parse_args()
    with floorwright.Client() as client:
        table = [row for name in options.parts or PARTS for row in PARTS[name](client, options)]
    print("\n| Work | Target | Measured |\n| --- | --- | --- |", *(f"| {' | '.join(row)} |" for row in table), sep="\n")


if __name__ == "__main__":
    main()
