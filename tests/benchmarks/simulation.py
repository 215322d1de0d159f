"""The speed of the simulated shop: `python -m tests.benchmarks.simulation`. It takes about twenty seconds."""

import time
from dataclasses import replace
from functools import partial

import floorwright
from floorwright.model.plant import build_plant
from floorwright.model.progress import Outage, Progress
from floorwright.model.schedule import Schedule
from floorwright.model.units import HOUR, NEVER
from floorwright.simulation import ByPriority, FollowSchedule, simulate
from floorwright.twin.decide.along_plan import AlongPlan, Freedom
from tests.benchmarks.generated_plants import generated
from tests.scheduling.plants import real


def pbu_yard(times):
    plant = floorwright.load_example("pbu-yard")
    plant.stations[0].count *= times
    for order in plant.orders:
        order.quantity *= times
    plant.max_work_in_progress = build_plant(plant).max_work_in_progress * times
    plant.ClearField("storage")
    return plant


def least_ms(run, repeats=15):
    times_s = []
    for _ in range(repeats):
        began = time.process_time()
        assert run().placed.all()
        times_s.append(time.process_time() - began)
    return f"{1000 * min(times_s):,.1f} ms"


def measure(name, message):
    plant = build_plant(message)
    plan = simulate(plant, ByPriority(plant, range(plant.work.steps)))
    late = replace(Progress.none(plant), now_s=HOUR // 10)
    broken = replace(late, outages=(Outage(0, late.now_s, NEVER),))
    following = least_ms(lambda: simulate(plant, FollowSchedule(plan, late), late))
    mending = least_ms(lambda: simulate(plant, AlongPlan(plant, broken, plan, Freedom.KEEP), broken))
    print(f"| {name} | {plant.work.steps:,} | {following} | {mending} |")


def long_queues():
    """750 loads are all there at once, for eight stations."""
    print("\n| Rules | Steps | By priority | Mending with any station |\n| --- | --- | --- | --- |")
    for parts in (["tools"], ["crews"], ["buffers"], ["components", "tools"], ["setups", "forbidden", "tools"]):
        plant = build_plant(real(1, loads=750, stations=8, parts=parts).plant)
        steps, progress = plant.work.steps, Progress.none(plant)
        rules = ByPriority(plant, range(steps)), AlongPlan(plant, progress, Schedule.empty(steps), Freedom.LOOSE)
        times = (least_ms(partial(simulate, plant, rule), 1) for rule in rules)
        print(f"| {', '.join(parts)} | {steps:,} | {' | '.join(times)} |")


if __name__ == "__main__":
    print("| Plant | Steps | Following a plan, late | Mending it after a breakdown |\n| --- | --- | --- | --- |")
    measure("`pbu-yard`", pbu_yard(1))
    measure("ten times its size", pbu_yard(10))
    measure("shifts, moulds and set-ups", generated(1))
    long_queues()
