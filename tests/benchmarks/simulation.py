"""The speed of the simulated shop: `python -m tests.benchmarks.simulation`. It takes about twenty seconds."""

import time
from dataclasses import replace

import floorwright
from floorwright.model.plant import build_plant
from floorwright.model.progress import Outage, Progress
from floorwright.model.units import HOUR, NEVER
from floorwright.simulation import ByPriority, FollowSchedule, simulate
from floorwright.twin.decide.along_plan import AlongPlan, Freedom
from tests.benchmarks.generated_plants import generated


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


if __name__ == "__main__":
    print("| Plant | Steps | Following a plan, late | Mending it after a breakdown |\n| --- | --- | --- | --- |")
    measure("`pbu-yard`", pbu_yard(1))
    measure("ten times its size", pbu_yard(10))
    measure("shifts, moulds and set-ups", generated(1))
