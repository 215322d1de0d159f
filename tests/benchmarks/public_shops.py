"""The public scheduling instances as plants, stated with the fields that a user would write."""

import csv
from collections.abc import Callable
from typing import NamedTuple

from floorwright.files.literature.shops import read_shop
from floorwright.v1 import plant_pb2
from tests.outside import SHARED

MINUTE_H = 1 / 60
SHIFT_H = 8


class Instance(NamedTuple):
    name: str
    plant: plant_pb2.Plant
    best: float | None
    score: Callable[[float], float]
    """From the plant's objective to the file's units."""


def _rows(path):
    lines = (line.partition("#")[0].split() for line in path.read_text().splitlines())
    return [[float(word) for word in words] for words in lines if words]


def _blank(jobs, stations):
    plant = plant_pb2.Plant()
    for station in range(stations):
        plant.stations.add(id=str(station))
    for job in range(1, jobs + 1):
        plant.products.add(id=str(job))
        plant.orders.add(id=str(job), product=str(job))
    return plant


def _job_shop(path, unit_h=1):
    (jobs, stations), *rows = _rows(path)
    plant = _blank(int(jobs), int(stations))
    for product, row in zip(plant.products, rows, strict=False):
        for station, time in zip(row[::2], row[1::2], strict=True):
            if station >= 0:
                product.route.add().alternatives.add(station=str(int(station)), duration_h=time * unit_h)
    return plant


def _tardiness(path):
    plant = _job_shop(path)
    for order, (due, weight) in zip(plant.orders, _rows(path)[1 + len(plant.orders) :], strict=True):
        order.due_h, order.tardiness_per_h = due, weight
    plant.objective.tardiness = 1
    return plant


def _one_shift(path):
    plant = read_shop(path, "fjs")
    plant.calendars.add(id="day").shifts.add(start="00:00", end=f"{SHIFT_H:02}:00")
    for station in plant.stations:
        station.calendar = "day"
    return plant


def _worked_h(clock_h):
    days, rest_h = divmod(round(clock_h, 6), 24)
    return SHIFT_H * days + min(rest_h, SHIFT_H)


def _hybrid_flow(path):
    (jobs,), _, counts, *rows = _rows(path)
    plant = _blank(int(jobs), 0)
    for stage, count in enumerate(counts):
        plant.stations.add(id=f"stage{stage}", count=int(count), capabilities=[str(stage)])
    for product, row in zip(plant.products, rows, strict=True):
        for stage, time in enumerate(row):
            product.route.add(id=str(stage), duration_h=time)
    return plant


def _blocking(path):
    plant = _job_shop(path)
    plant.buffers.add(id="none")
    for station in plant.stations:
        station.buffer = "none"
    return plant


def _no_wait(path):
    plant = _job_shop(path)
    for product in plant.products:
        for step in product.route[:-1]:
            step.max_wait_h = 0
    return plant


def _operators(path):
    plant = _job_shop(path)
    plant.crews.add(id="operators", count=int(path.stem.rpartition("_")[2]))
    for product in plant.products:
        for step in product.route:
            step.crew = "operators"
    return plant


def _setups(path):
    (jobs, stations, *_), *rows = _rows(path)
    jobs, plant = int(jobs), _blank(int(jobs), int(stations))
    for product, row in zip(plant.products, rows, strict=False):
        numbers = iter(row)
        for _ in range(int(next(numbers))):
            step = product.route.add()
            for _ in range(int(next(numbers))):
                step.alternatives.add(station=str(int(next(numbers)) - 1), duration_h=next(numbers))
    for number, row in enumerate(rows[jobs:]):
        station, before = divmod(number, jobs)
        for after, time in enumerate(row, 1):
            plant.setups.add(station=str(station), from_family=str(before + 1), to_family=str(after), duration_h=time)
    return plant


def _assembly(path):
    """Each connected part of the graph is one product."""
    (steps, arcs, stations), *rows = ([int(number) for number in row] for row in _rows(path))
    part = list(range(steps))
    for before, after in rows[:arcs]:
        part = [part[before] if own == part[after] else own for own in part]
    plant = _blank(len(set(part)), stations)
    products = dict(zip(dict.fromkeys(part), plant.products, strict=True))
    for number, row in enumerate(rows[arcs:]):
        earlier = [f"s{before}" for before, after in rows[:arcs] if after == number]
        step = products[part[number]].route.add(id=f"s{number}", after=earlier)
        for station, time in zip(row[1::2], row[2::2], strict=True):
            step.alternatives.add(station=str(station), duration_h=time)
    return plant


SETS = {
    "fjsp": ("fjsp", lambda path: read_shop(path, "fjs"), float),
    "jsp": ("jsp", lambda path: read_shop(path, "jsp"), float),
    "transport": ("transport", lambda path: read_shop(path, "fjs-transport"), float),
    "one-shift": ("fjsp", _one_shift, _worked_h),
    "tardiness": ("tardiness", _tardiness, float),
    "tardiness-large": ("tardiness-large", _tardiness, float),
    "hybrid-flow": ("hybrid-flow", _hybrid_flow, float),
    "blocking-flow": ("blocking-flow", _blocking, float),
    "operators": ("operators", _operators, float),
    "setups": ("setups", _setups, float),
    "no-wait": ("no-wait", _no_wait, float),
    "assembly": ("assembly", _assembly, float),
    "large": ("large", lambda path: _job_shop(path, MINUTE_H), lambda time_h: round(time_h / MINUTE_H)),
}
"""The folder, the reader and the score of each set."""


def names(set_name):
    """By instance, in the order of the set's table: its best known value, if there is one."""
    folder = SHARED / "benchmarks" / SETS[set_name][0]
    if not (folder / "best.csv").exists():
        return dict.fromkeys(path.stem for path in sorted(folder.glob("*.txt")))
    return {
        row["instance"]: float(row["best"]) for row in csv.DictReader((folder / "best.csv").read_text().splitlines())
    }


def instance(set_name, name):
    folder, read, score = SETS[set_name]
    files = (SHARED / "benchmarks" / folder).iterdir()
    return Instance(
        name, read(next(path for path in files if name in (path.name, path.stem))), names(set_name)[name], score
    )
