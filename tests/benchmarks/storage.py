"""Storage benchmarks: `python -m tests.benchmarks.storage [PART...]`; see `main` for the parts."""

import csv
import gc
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import floorwright
from floorwright.examples import example_path
from floorwright.files.literature.relocation import read_relocation
from floorwright.sdk import Budget
from floorwright.storage.planner import PLANNER
from floorwright.v1 import search_pb2
from tests.outside import SHARED
from tests.storage.bays import caserta_like
from tests.storage.crowded import crowded_plant, crowded_yard, outcome, outcome_by_search
from tests.storage.yards import algorithm, gue_kim, plan, retrieval, slots

WORKSTATIONS = (4, 6, 13, 30)
BAYS = ((3, 8), (4, 7), (5, 5), (5, 7), (6, 6))
"""Height and width: the largest sizes among the published instances."""


def timed(call, *arguments, **options):
    began = time.perf_counter()
    return call(*arguments, **options), time.perf_counter() - began


def command_s(*arguments):
    command = [sys.executable, "-m", "floorwright", "storage", *map(str, arguments)]
    return timed(subprocess.run, command, check=True, capture_output=True)[1]


def pbu(client):
    print("| Workstations | Schedule | Reshuffles | Vehicle time, h | Late arrivals | Vehicles | Time, s |")
    print("| --- " * 7 + "|")
    plant, pairs, commands_s = floorwright.load_example("pbu-yard"), [], []
    for count in WORKSTATIONS:
        plant.stations[0].count = count
        for scheduler in ("blocks", "auto"):
            scheduled = client.scheduling.solve(plant, algorithm=scheduler, time_limit_s=1)
            problem = {"plant": plant, "schedule": scheduled.schedule}
            theirs = client.storage.solve(problem, algorithm="blocks").summary.terms
            result, elapsed_s = timed(client.storage.solve, problem)
            ours = result.summary.terms
            pairs.append((ours, theirs, elapsed_s))
            names = {"reshuffles": 0, "vehicle_time_h": 1, "late_loads": 0, "vehicles": 0}
            cells = " | ".join(f"{ours[name]:,.{n}f} ({theirs[name]:,.{n}f})" for name, n in names.items())
            print(f"| {count} | {scheduled.summary.algorithm} | {cells} | {elapsed_s:.1f} |", flush=True)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "plant.yaml"
            path.write_text(example_path("pbu-yard").read_text().replace("count: 13", f"count: {count}"))
            commands_s.append(command_s(path))
    yield (
        "`pbu-yard` at 4, 6, 13 and 30 workstations",
        "valid, no deadlock, no station kept waiting; under 5 s",
        f"{len(pairs)} plans pass the checker; {sum(ours['late_loads'] for ours, _, _ in pairs):.0f} late; "
        f"at most {max(elapsed_s for *_, elapsed_s in pairs):.1f} s a call, {max(commands_s):.1f} s as a whole command",
    )
    saved = [1 - ours["vehicle_time_h"] / theirs["vehicle_time_h"] for ours, theirs, _ in pairs]
    fewer = [1 - ours["reshuffles"] / theirs["reshuffles"] for ours, theirs, _ in pairs if theirs["reshuffles"]]
    yield (
        "the same, against the block heuristic",
        "never more vehicle time; at least 30% fewer reshuffles",
        f"{min(saved):.0%} to {max(saved):.0%} less vehicle time; "
        f"{min(fewer):.0%} to {max(fewer):.0%} fewer reshuffles",
    )


def puzzle(client):
    cases = [(12, 12, slot) for slot in slots(12, 12)[1:]] + [(60, 61, slot) for slot in ((60, 60), (60, 61), (3, 61))]
    met = sum(
        len(plan(retrieval(rows, columns, {(1, 1)}, slot, gates=[(1, 1)]))[1]) == gue_kim(*slot)
        for rows, columns, slot in cases
    )
    yield "a full grid with one free slot", "the optimum of Gue and Kim", f"met for {met} of {len(cases)} positions"


def solve_bay(client, problem):
    """The final summary, and when its objective was first reached."""
    began, first = time.perf_counter(), {}
    for result in client.storage.stream(problem, time_limit_s=5):
        first.setdefault(result.summary.objective, time.perf_counter() - began)
    return result.summary, first[result.summary.objective]


def proved(runs):
    return sum(summary.status == search_pb2.STATUS_OPTIMAL for summary, _ in runs)


def relocation(client):
    folder = SHARED / "benchmarks" / "relocation"
    solve_bay(client, caserta_like(3, 3, 0))
    if folder.is_dir():
        rows = list(csv.DictReader((folder / "best.csv").read_text().splitlines()))
        runs = [solve_bay(client, read_relocation(folder / row["instance"])) for row in rows]
        met = sum(summary.objective == int(row["best"]) for (summary, _), row in zip(runs, rows, strict=True))
        slowest = max(zip(runs, rows, strict=True), key=lambda pair: pair[0][0].elapsed_s)[1]["instance"]
        yield (
            "Caserta's relocation instances",
            "the optimum within 5 s",
            f"{met} of {len(rows)}, each reached within {max(found_s for _, found_s in runs):.2f} s; "
            f"{proved(runs)} proved; the slowest takes "
            f"{command_s(folder / slowest, '--format', 'relocation'):.1f} s as a whole command",
        )
    runs = [solve_bay(client, caserta_like(*size, seed)) for size in BAYS for seed in range(100, 120)]
    yield (
        "made-up bays like them, up to 6 by 6",
        "the optimum within 5 s",
        f"{proved(runs)} of {len(runs)} proved optimal; the final plan reached within {max(s for _, s in runs):.2f} s",
    )


def large(client):
    lookahead, times_s, calls_s, moves = algorithm("lookahead"), [], [], []
    lookahead.prepare()
    client.storage.solve(retrieval(2, 2, {(1, 1)}, (2, 2)))
    for seed in range(40):
        draw = random.Random(seed)
        wanted, *free = draw.sample(slots(60, 61), 184)
        message = retrieval(60, 61, set(free), wanted, gates=[(1, 1)] if seed % 2 else [])
        problem = PLANNER.read_problem(message)
        gc.collect()  # of this process's own garbage, which would otherwise be charged to some retrieval
        first, elapsed_s = timed(next, lookahead.solve(problem, Budget(), {"attempts": 1}))
        assert not PLANNER.check(problem, first).violations
        times_s.append(elapsed_s)
        moves.append(len(first))
        calls_s.append(timed(client.storage.solve, message, max_evaluations=1)[1])
    yield (
        "one retrieval, 3,660 slots, 95% full",
        "under 50 ms",
        f"median {statistics.median(times_s) * 1e3:.0f} ms, worst {max(times_s) * 1e3:.0f} ms, for up to {max(moves)} "
        f"moves; the whole call, with reading and checking, has a median of {statistics.median(calls_s) * 1e3:.0f} ms",
    )


def crowded(client):
    found = [outcome(crowded_yard(seed)) for seed in range(200)]
    same = sum(found[seed] == outcome_by_search(crowded_yard(seed).plant.storage) for seed in range(0, 200, 2))
    counts = Counter(found)
    yield (
        "200 made-up yards of stock, 80% to 92% full",
        "a plan wherever one exists, or a proof",
        f"{counts['on time']} on time, {counts['late']} late, {counts['no plan']} proved to have no plan; "
        f"{same} of the 100 small ones as exhaustive search says",
    )
    counts.clear()
    for seed in range(60):
        message = crowded_plant(seed)
        message.schedule.CopyFrom(client.scheduling.solve(message.plant, algorithm="dispatch").schedule)
        counts[outcome(message)] += 1
    yield (
        "60 made-up schedules that fill a yard as far",
        "a plan",
        f"{counts['on time']} on time, {counts['late']} late",
    )


def main(names):
    parts = {part.__name__: part for part in (pbu, puzzle, relocation, large, crowded)}
    with floorwright.Client() as client:
        rows = [row for name in names or parts for row in parts[name](client)]
    print("\n| Work | Target | Measured |\n| --- | --- | --- |")
    for row in rows:
        print("|", " | ".join(row), "|")


if __name__ == "__main__":
    main(sys.argv[1:])
