"""The cost of a call, and operations through crashes: python -m tests.benchmarks.operations [PART ...]"""

import argparse
import random
import statistics
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import psutil

import floorwright
from floorwright.files.literature.shops import read_shop
from tests.postgres import Postgres, find_postgres
from tests.runtime.rig import small_plant, start_planner, wait_for

CALLS = 300
OPERATIONS = 6
SEARCH_S = 3
NONE_LOST = "no accepted operation lost"


def overhead(folder):
    """The same solve in this process and through a server, in turns."""
    with (
        start_planner("", folder) as child,
        floorwright.Client(child.address()) as remote,
        floorwright.Client() as local,
    ):
        plant, times_ms = small_plant(), {local: [], remote: []}
        for _ in range(CALLS + 20):
            for client, taken in times_ms.items():
                began = time.perf_counter()
                client.scheduling.solve(plant, algorithm="dispatch")
                taken.append(1000 * (time.perf_counter() - began))
    here, there = (statistics.median(taken[20:]) for taken in times_ms.values())
    p99 = statistics.quantiles(times_ms[remote][20:], n=100)[-1]
    measured = f"{there - here:.1f} ms; the whole call {there:.1f} ms, p99 {p99:.1f} ms"
    return "gRPC overhead on a small solve, warm", "under 20 ms", measured


def job_shop(folder):
    """Made up: 15 jobs on 15 stations, whose bound no search meets, so that each runs to its time limit."""
    draw = random.Random(1)
    jobs = (" ".join(f"{station} {draw.randint(1, 99)}" for station in draw.sample(range(15), 15)) for _ in range(15))
    (folder / "shop.txt").write_text("\n".join(["15 15", *jobs]) + "\n")
    return read_shop(folder / "shop.txt", "jsp")


def survive(client, folder, kill):
    """Starts operations, of which some run and the rest wait, and calls `kill` once the first has a stored plan."""
    plant = job_shop(folder)
    options = {"time_limit_s": SEARCH_S, "workers": 1}
    names = [client.scheduling.start(plant, seed=seed, **options).name for seed in range(OPERATIONS)]
    wait_for(lambda: client.operations.get(names[0]).result, 300)
    before = [client.operations.get(name) for name in names]
    kill()
    ended = [client.operations.wait(name, 300) for name in names]
    good = sum(
        bool(after.done and not after.error and after.result.summary.HasField("objective"))
        and (not early.result or after.result.summary.objective <= early.result.summary.objective)
        for early, after in zip(before, ended, strict=True)
    )
    under_way = sum(not early.done for early in before)
    return f"{OPERATIONS - good} of {OPERATIONS} lost or set back ({under_way} were under way)"


def worker(folder):
    with start_planner("", folder) as child, floorwright.Client(child.address()) as client:

        def kill():
            for process in psutil.Process(child.process.pid).children():
                process.kill()

        return "every worker killed mid-run", NONE_LOST, survive(client, folder, kill)


def planner(folder):
    """Two replicas share one SQLite store, and each runs half of the operations."""
    with (
        start_planner("", folder) as doomed,
        start_planner("", folder) as other,
        floorwright.Client(f"{doomed.address()},{other.address()}") as client,
    ):
        return "one of two planners killed mid-run", NONE_LOST, survive(client, folder, doomed.process.kill)


def database(folder):
    work = "PostgreSQL killed mid-run, for 5 s"
    if not find_postgres():
        return work, NONE_LOST, "not measured: PostgreSQL is not installed"
    with ExitStack() as closing:
        postgres = closing.enter_context(Postgres(durable=True))
        child = closing.enter_context(start_planner("", folder, store={"url": postgres.new_database()}))

        def kill():
            postgres.kill()
            time.sleep(5)
            postgres.start()

        return work, NONE_LOST, survive(closing.enter_context(floorwright.Client(child.address())), folder, kill)


PARTS = {part.__name__: part for part in (overhead, worker, planner, database)}


def rows(parts=tuple(PARTS)):
    for part in parts:
        with tempfile.TemporaryDirectory(prefix="floorwright-") as folder:
            yield PARTS[part](Path(folder))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"Of {', '.join(PARTS)}. Default: all.")
    for row in rows(parser.parse_args().parts or PARTS):
        print(*row, sep=" | ", flush=True)
