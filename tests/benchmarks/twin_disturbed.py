"""Seeded, disturbed runs of the emulated floor, with the twin in the same process."""

import json
import math
import random
from functools import partial
from types import SimpleNamespace

import numpy as np

import floorwright
from floorwright.emulator.noise import Noise
from floorwright.model.units import HOUR
from floorwright.simulation import ByPriority, FollowSchedule
from floorwright.v1.plan_pb2 import Plan
from floorwright.v1.plant_pb2 import Plant
from tests.benchmarks.generated_plants import generated
from tests.outside import ROOT
from tests.twin.rig import START_US, ClosedLoop, Rig

FIRST_EVALUATIONS = 200_000
EVALUATIONS = 5_000


def job_shop():
    """Made up: 30 orders of 3 to 5 steps on five pairs of stations, one of each pair slower."""
    draw, plant = random.Random(1), Plant(id="job-shop", objective={"tardiness": 1})
    plant.stations.add(id="old", count=5)
    plant.stations.add(id="new", count=5)
    for number in range(30):
        product, work_h = plant.products.add(id=f"p{number}"), 0
        for pair in draw.sample(range(1, 6), draw.randint(3, 5)):
            duration_h, step = draw.randint(2, 12) / 2, product.route.add()
            step.alternatives.add(station=f"new-{pair}", duration_h=duration_h)
            step.alternatives.add(station=f"old-{pair}", duration_h=duration_h * draw.choice([1, 1.25, 1.5]))
            work_h += duration_h
        due_h = round(work_h + draw.uniform(5, 45))
        plant.orders.add(id=f"o{number}", product=product.id, due_h=due_h, tardiness_per_h=draw.choice([1, 2, 4]))
    return plant, {"variation": 0.2, "failure_h": 60, "repair_h": 5}, 2


def precast_line():
    """The bundled line with half its moulds, and made-up due times."""
    plant = floorwright.load_example("precast-line")
    plant.objective.Clear()
    plant.objective.tardiness = 1
    for tool in plant.tools:
        tool.count = -(-tool.count // 2)
    for order, due_h in zip(plant.orders, [80, 104, 32, 56, 128, 128, 56, 152, 104, 104], strict=True):
        order.due_h = due_h
    return plant, {"variation": 0.2, "failure_h": 150, "repair_h": 10}, 1


def two_shifts():
    """Made up by the scheduling benchmark's generator: about 100 steps, with shifts, set-ups and moulds."""
    return generated(7, steps=100), {"variation": 0.2, "failure_h": 200, "repair_h": 6}, 2


def pods():
    """Made up: 72 bathroom pods that cure in two yards."""
    return floorwright.load_plant(ROOT / "tests/twin/pods.yaml"), {"variation": 0.2, "failure_h": 300, "repair_h": 6}, 8


def precast_works():
    return floorwright.load_example("precast-works"), {"variation": 0.2, "failure_h": 300, "repair_h": 6}, 4


PLANTS = {
    "job-shop": job_shop,
    "precast-line": precast_line,
    "two-shifts": two_shifts,
    "pods": pods,
    "precast-works": precast_works,
}


class ApparentTardinessCost(ByPriority):
    """Vepsalainen and Morton (1987). The work left counts `allowance` times, for its waiting."""

    clock = None

    def __init__(self, look_ahead, allowance, plant, plan, progress):
        due_s, left_s, own_s, rate = _figures(plant)
        self._latest_s = (due_s - own_s - allowance * (left_s - own_s)).tolist()
        self._worth, self._scale_s = np.log(rate / np.maximum(own_s, 1)).tolist(), look_ahead * own_s.mean()
        super().__init__(plant, [math.inf] * plant.work.steps)

    def candidates(self, waiting, free):
        for step in waiting:
            self._priority[step] = max(self._latest_s[step] - self.clock.now_s, 0) / self._scale_s - self._worth[step]
        return super().candidates(waiting, free)


def _figures(plant):
    """By step: when its load is needed, the time left in its route, its own time, and the cost of an hour late."""
    work = plant.work
    own_s = work.shortest_s + work.settle_s
    left_s = np.cumsum(own_s)[work.last_step][work.step_load] - np.cumsum(own_s) + own_s
    return work.needed_s[work.step_load], left_s, work.shortest_s, work.tardiness_per_h[work.step_load]


def eager(plant, plan, progress):
    """Each station keeps to its list, but does not wait for the planned time: being early costs nothing here."""
    return FollowSchedule(plan, progress, early=True)


def rules():
    """Each picks the next step whenever a station comes free, knowing which stations are down."""

    def by(key):
        return lambda plant, plan, progress: ByPriority(plant, key(*_figures(plant)).tolist())

    return {
        "earliest due": by(lambda due, left, own, rate: due),
        "least slack": by(lambda due, left, own, rate: due - left),
        "weighted due": by(lambda due, left, own, rate: due / rate),
        "weighted shortest": by(lambda due, left, own, rate: own / rate),
        "weighted least work left": by(lambda due, left, own, rate: left / rate),
        **{f"ATC k={k} b={b}": partial(ApparentTardinessCost, k, b) for k in (1, 3) for b in (1, 2)},
    }


def counted(client):
    """Searches end by count, not by time, so that the runs repeat on any machine."""

    def solve(problem, **options):
        return client.scheduling.solve(
            problem, **options | {"time_limit_s": None, "max_evaluations": EVALUATIONS, "workers": 1}
        )

    def move(problem, **options):
        raise ValueError("the emulated stations do not wait for vehicles, so the next hour's moves will do")

    return SimpleNamespace(scheduling=SimpleNamespace(solve=solve), storage=SimpleNamespace(solve=move))


def disturbed(folder, options):
    results = options.results or folder / "results.jsonl"
    results.touch()
    seeds = range(options.first_seed, options.first_seed + options.runs)
    with floorwright.Client() as client:
        for name in [options.plant] if options.plant else PLANTS:
            runs = {
                run["seed"]: run for run in map(json.loads, results.read_text().splitlines()) if run["plant"] == name
            }
            plant, noise, tick_h = PLANTS[name]()
            if name in ("job-shop", "precast-line", "two-shifts"):
                plant.start_time.FromMicroseconds(START_US)
            first = Plan(schedule=client.scheduling.solve(plant, max_evaluations=FIRST_EVALUATIONS, workers=1).schedule)
            for seed in sorted(set(seeds) - runs.keys()):
                rigs = [Rig(plant, folder / f"{name}-{seed}-{n}", counted(client), first) for n in range(2)]
                runs[seed] = {"plant": name, "seed": seed, **_run(*rigs, Noise(seed, **noise), tick_h)}
                with results.open("a") as file:
                    print(json.dumps(runs[seed]), file=file)
                print(name, seed, {label: round(cost) for label, cost in runs[seed]["costs"].items()}, flush=True)
            yield from _rows(name, [runs[seed] for seed in seeds], len(first.schedule.steps))


def _run(rig, deaf_rig, noise, tick_h):
    """Forecasts are taken after a quarter and after half of the planned time, while the twin goes on replanning."""
    baselines = {"shifted": eager, **rules()}
    costs = {name: _cost(ClosedLoop(deaf_rig, noise, rule=rule, deaf=True).run(24)) for name, rule in baselines.items()}
    live, forecasts = ClosedLoop(rig, noise, rule=eager), []
    makespan_h = rig.twin.in_force.plan.terms["makespan_h"]
    for share in (0.25, 0.5):
        live.run(tick_h, share * makespan_h)
        forecasts.append(rig.api.forecast(fresh=True))
    costs["twin"] = _cost(live.run(tick_h, 5000))
    done_h, work = {}, live.floor.plant.work
    for load, time_s in live.floor.completions_s().items():
        order = work.load_orders[work.load_index[load]]
        done_h[order] = max(time_s / HOUR, done_h.get(order, 0))
    changes = [plan.changes for plan in rig.twin.journal.history.plan_headings(10_000)[:-1]]
    rig.close()
    deaf_rig.close()
    return {
        "costs": costs,
        "moved": [len(changes), sum(c.reassigned for c in changes), sum(c.shifted for c in changes)],
        "orders": [_side(o.finish, done_h[o.order]) for f in forecasts for o in f.orders if o.HasField("finish")],
        "ends": [_side(f.finish, max(done_h.values())) for f in forecasts if f.HasField("finish")],
    }


def _cost(floor):
    assert floor.finished
    work, done_s = floor.plant.work, floor.completions_s()
    return float(np.maximum([done_s[load] for load in work.load_ids] - work.due_s, 0) @ work.tardiness_per_h) / HOUR


def _side(estimate, outcome_h):
    """0 below the interval, 1 inside it, 2 above it."""
    return (outcome_h >= estimate.low_h - 1e-6) + (outcome_h > estimate.high_h + 1e-6)


def _rows(name, runs, steps):
    means = {label: np.mean([run["costs"][label] for run in runs]) for label in runs[0]["costs"]}
    ours, shifted = means.pop("twin"), means.pop("shifted")
    best = min(means, key=means.get)
    revisions, reassigned, retimed = np.mean([run["moved"] for run in runs], axis=0)
    measured = (
        f"{ours:,.0f}: {1 - ours / max(shifted, 1e-9):.0%} below shifting ({shifted:,.0f}), "
        f"{1 - ours / max(means[best], 1e-9):.0%} below the best rule ({best}, {means[best]:,.0f}); "
        f"{revisions:.0f} revisions a run, each moving {reassigned / revisions:.1f} of {steps} steps "
        f"to another station and {retimed / revisions:.0f} in time"
    )
    yield f"tardiness, {len(runs)} runs of `{name}`", "25% below shifting the plan, and below the best rule", measured
    orders, ends = (np.bincount([side for run in runs for side in run[key]], minlength=3) for key in ("orders", "ends"))
    print(name, "below, inside and above the intervals:", orders, ends)
    measured = (
        f"{orders[1] / orders.sum():.0%} of {orders.sum():,} finishes of orders; "
        f"{ends[1] / ends.sum():.0%} of {ends.sum()} ends of all work"
    )
    yield "90% intervals in those runs", "cover 85% to 95%", measured
