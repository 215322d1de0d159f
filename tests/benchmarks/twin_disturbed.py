"""Seeded, disturbed runs of the emulated floor, with the twin in the same process."""

import random
from types import SimpleNamespace

import numpy as np

import floorwright
from floorwright.emulator.noise import Noise
from floorwright.model.units import HOUR
from floorwright.simulation import ByPriority, FollowSchedule
from floorwright.v1.plan_pb2 import Plan
from floorwright.v1.plant_pb2 import Plant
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
    return plant, {"variation": 0.2, "failure_h": 60, "repair_h": 5}, 1


def precast_line():
    """The bundled line with half its moulds, and made-up due times."""
    plant = floorwright.load_example("precast-line")
    plant.objective.Clear()
    plant.objective.tardiness = 1
    for tool in plant.tools:
        tool.count = -(-tool.count // 2)
    for order, due_h in zip(plant.orders, [80, 104, 32, 56, 128, 128, 56, 152, 104, 104], strict=True):
        order.due_h = due_h
    return plant, {"variation": 0.2, "failure_h": 150, "repair_h": 10}, 2


PLANTS = {"job-shop": job_shop, "precast-line": precast_line}


class Eager(FollowSchedule):
    """Each station keeps to its list, but does not wait for the planned time: being early costs nothing here."""

    def __init__(self, plant, plan, progress):
        super().__init__(plan, progress)

    def earliest_s(self, step):
        return 0


def rules():
    """Each picks the next step whenever a station comes free, knowing which stations are down."""

    def by(key):
        def rule(plant, plan, progress):
            work = plant.work
            own_s = work.shortest_s + work.settle_s
            left_s = np.cumsum(own_s)[work.last_step][work.step_load] - np.cumsum(own_s) + own_s
            due_s, rate = work.due_s[work.step_load], work.tardiness_per_h[work.step_load]
            return ByPriority(plant, key(due_s, left_s, work.shortest_s, rate).tolist())

        return rule

    return {
        "earliest due": by(lambda due, left, own, rate: due),
        "least slack": by(lambda due, left, own, rate: due - left),
        "weighted due": by(lambda due, left, own, rate: due / rate),
        "weighted shortest": by(lambda due, left, own, rate: own / rate),
        "weighted least work left": by(lambda due, left, own, rate: left / rate),
    }


def counted(client):
    """Searches end by count, not by time, so that the runs repeat on any machine."""

    def solve(problem, **options):
        return client.scheduling.solve(
            problem, **options | {"time_limit_s": None, "max_evaluations": EVALUATIONS, "workers": 1}
        )

    return SimpleNamespace(scheduling=SimpleNamespace(solve=solve))


def trials(options):
    """For each plant: its name, a maker of closed loops, the noise and the tick."""
    with floorwright.Client() as client:
        for name in [options.plant] if options.plant else PLANTS:
            plant, noise, tick_h = PLANTS[name]()
            plant.start_time.FromMicroseconds(START_US)
            first = client.scheduling.solve(plant, max_evaluations=FIRST_EVALUATIONS, workers=1)
            print(f"{name}: planned tardiness {first.summary.objective:,.1f} by {first.summary.algorithm}")

            def loop(folder, seed, plant=plant, first=first, noise=noise, **floor):
                rig = Rig(
                    plant, folder, counted(client), Plan(schedule=first.schedule), replanning={"tolerance_h": 0.5}
                )
                return ClosedLoop(rig, Noise(seed, **noise), **floor)

            yield name, loop, tick_h


def cost(loop, tick_h):
    floor = loop.run(tick_h, until_h=5000)
    assert floor.finished
    loop.rig.close()
    work, done_s = floor.plant.work, floor.completions_s()
    return float(np.maximum([done_s[load] for load in work.load_ids] - work.due_s, 0) @ work.tardiness_per_h) / HOUR


def tardiness(folder, options):
    for name, loop, tick_h in trials(options):
        costs, moved = {}, []
        for seed in range(options.first_seed, options.first_seed + options.runs):
            for label, rule in {"shifted": Eager, **rules()}.items():
                deaf = loop(folder / f"{name}-deaf", seed, rule=rule, deaf=True)
                costs.setdefault(label, []).append(cost(deaf, 24))
            live = loop(folder / f"{name}-{seed}", seed, rule=Eager)
            costs.setdefault("twin", []).append(cost(live, tick_h))
            changes = [plan.changes for plan in live.rig.twin.journal.history.plan_headings(10_000)[:-1]]
            moved.append((len(changes), sum(c.reassigned for c in changes), sum(c.shifted for c in changes)))
            print(name, seed, {label: round(values[-1]) for label, values in costs.items()}, moved[-1], flush=True)
        means = {label: np.mean(values) for label, values in costs.items()}
        ours, shifted, (revisions, reassigned, retimed) = (
            means.pop("twin"),
            means.pop("shifted"),
            np.mean(moved, axis=0),
        )
        best = min(means, key=means.get)
        measured = (
            f"{ours:,.0f}: {1 - ours / shifted:.0%} below shifting ({shifted:,.0f}), "
            f"{1 - ours / means[best]:.0%} below "
            f"the best rule ({best}, {means[best]:,.0f}); "
            f"{revisions:.0f} revisions a run, each moving "
            f"{reassigned / revisions:.1f} of {live.floor.plant.work.steps} steps to another station and "
            f"{retimed / revisions:.0f} in time"
        )
        yield (
            f"tardiness, {options.runs} runs of `{name}`",
            "25% below shifting the plan, and below dispatch rules",
            measured,
        )


def coverage(folder, options):
    """Forecasts are taken after a quarter and after half of the planned time, while the twin goes on replanning."""
    for name, loop, tick_h in trials(options):
        orders, ends = [], []
        for seed in range(options.first_seed, options.first_seed + options.runs):
            live, forecasts = loop(folder / f"{name}-{seed}", seed, rule=Eager), []
            makespan_h = live.rig.twin.in_force.plan.terms["makespan_h"]
            for share in (0.25, 0.5):
                live.run(tick_h, share * makespan_h)
                forecasts.append(live.rig.desk.forecast(fresh=True))
            cost(live, tick_h)
            done_h = {load: time_s / HOUR for load, time_s in live.floor.completions_s().items()}
            for forecast in forecasts:
                orders += [
                    _side(order.finish, done_h[order.order]) for order in forecast.orders if order.HasField("finish")
                ]
                ends += [_side(forecast.finish, max(done_h.values()))] if forecast.HasField("finish") else []
        print(name, "below, inside, above:", np.bincount(orders, minlength=3), np.bincount(ends, minlength=3))
        measured = (
            f"{orders.count(1) / len(orders):.0%} of {len(orders)} finishes of orders; "
            f"{ends.count(1) / len(ends):.0%} of {len(ends)} ends of all work"
        )
        yield f"90% intervals, {options.runs} runs of `{name}`", "cover 85% to 95%", measured


def _side(estimate, outcome_h):
    return (outcome_h >= estimate.low_h - 1e-6) + (outcome_h > estimate.high_h + 1e-6)
