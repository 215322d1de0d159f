"""Many clients on the deployed services, while a station keeps breaking down."""

import multiprocessing
import os
import random
import threading
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing, suppress
from datetime import UTC, datetime

import numpy as np
import psutil

import floorwright
from floorwright.mqtt.topics import Topics
from floorwright.planners import PLANNERS, find_planner
from floorwright.v1.forecast_pb2 import Scenario
from tests.benchmarks.generated_plants import generated
from tests.deploy.installation import Installation

TOPICS = Topics.of("pbu-yard")
THINK_S = 0.5
TENTH_SHARE = 10
"""The niceness that stands for the deployment's CPU shares, under which the twin has ten times the others'."""


def rows(folder, clients=50, seconds=300):
    with Installation(folder) as plant:
        plant.start(niceness=dict.fromkeys((*PLANNERS, "room"), TENTH_SHARE))
        floor = Floor(plant)
        with closing(floor), ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            quiet = floor.repairs_s(0.4 * seconds)
            crowd = pool.submit(call, plant.addresses, plant.credentials("operator"), clients, seconds)
            memory_mb = []
            loaded = floor.repairs_s(seconds, lambda: memory_mb.append(_memory_mb(plant)))
            outcomes = crowd.result()
    work, (answered, refused) = f"{clients} clients for {seconds} s", (outcomes.pop(key, 0) for key in ("ok", "over"))
    others = f"{outcomes.total()} anything else" + (f": {dict(outcomes)}" if outcomes else "")
    yield work, "each request answered or cleanly refused", f"{answered:,} answered, {refused:,} refused, {others}"
    fifths = [part.mean(axis=0) for part in np.array_split(np.array(memory_mb), 5)]
    services, workers = (", ".join(f"{fifth[kind]:,.0f}" for fifth in fifths) for kind in (0, 1))
    yield "Memory meanwhile, by fifths", "level", f"services {services} MB; their workers {workers} MB"
    p99, median = ([1000 * np.quantile(times, share) for times in (loaded, quiet)] for share in (0.99, 0.5))
    yield (
        "Repair meanwhile",
        "p99 within twice its quiet value",
        f"{p99[0]:.0f} ms against {p99[1]:.0f}: {p99[0] / p99[1]:.2f} times. Medians {median[0]:.0f} and "
        f"{median[1]:.0f} ms, of {len(loaded)} and {len(quiet)} breakdowns",
    )


class Floor:
    def __init__(self, plant):
        self._display, self._station = plant.peer("viewer", TOPICS.plan), plant.peer("station")
        self._draw = random.Random(0)

    def repairs_s(self, seconds, between=lambda: None):
        end, times_s = time.monotonic() + seconds, []
        while time.monotonic() < end:
            station = f"W-{self._draw.randint(1, 13)}"
            times_s.append(self._report(station, "down"))
            self._report(station, "up")
            between()
            time.sleep(self._draw.uniform(0.1, 0.9))
        return times_s

    def close(self):
        self._display.__exit__()
        self._station.__exit__()

    def _report(self, station, kind):
        plans, times = self._display.seen[TOPICS.plan], self._display.times[TOPICS.plan]
        del plans[:], times[:]
        now, sent = datetime.now(UTC).isoformat(), time.perf_counter()
        self._station.publish(TOPICS.station_events(station), {"event_id": now, "time": now, "type": kind})
        plan = self._display.wait(TOPICS.plan, lambda plan: plan["reason"].startswith(f"station {station} is {kind}"))
        return times[plans.index(plan)] - sent


def _memory_mb(plant):
    services = [psutil.Process(process.pid) for process in plant.processes.values()]
    sums = [0, 0]
    for kind, processes in enumerate([services, [child for one in services for child in one.children(True)]]):
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                sums[kind] += process.memory_info().rss / 2**20
    return sums


def call(addresses, credentials, clients, seconds):
    """Counts how the requests ended. It runs at the lowest priority, as its clients stand for other machines."""
    os.nice(19)
    problems = {name: next(iter(find_planner(name).samples())) for name in PLANNERS}
    shop, end, outcomes = generated(0, steps=200), time.monotonic() + seconds, []

    def client(seed):
        draw = random.Random(seed)
        with (
            floorwright.Client({name: addresses[name] for name in PLANNERS}, credentials=credentials) as planners,
            floorwright.TwinClient(addresses["twin"], credentials=credentials) as twin,
        ):

            def solve():
                name = draw.choice(list(PLANNERS))
                return getattr(planners, name).solve(problems[name], time_limit_s=1)

            mix = {
                solve: 20,
                lambda: list(planners.scheduling.stream(shop, time_limit_s=2)): 15,
                lambda: planners.scheduling.start(shop, time_limit_s=2): 5,
                twin.state: 20,
                twin.plan: 20,
                twin.plans: 9,
                twin.forecast: 10,
                lambda: twin.what_if(Scenario(outages=[{"station": "W-1", "end_h": 24}]), search_s=0): 1,
            }
            while time.sleep(draw.expovariate(1 / THINK_S)) or time.monotonic() < end:
                try:
                    draw.choices(list(mix), list(mix.values()))[0]()
                    outcomes.append("ok")
                except floorwright.OverLimit:
                    outcomes.append("over")
                except Exception as error:
                    outcomes.append(repr(error)[:200])

    threads = [threading.Thread(target=client, args=[seed]) for seed in range(clients)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    return Counter(outcomes)
