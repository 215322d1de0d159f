"""Seeded, made-up plants that mix the features of the shop model."""

import random
from datetime import UTC, datetime

import floorwright
from floorwright.v1 import production_pb2, scheduling_pb2

PARTS = (
    *("release", "settling", "calendars", "maintenance", "tools", "crews", "setups", "buffers", "wip-cap"),
    *("transport", "outages"),
)
TERMS = ("makespan", "tardiness", "earliness", "flow_time", "idle_time", "setup_time")


def mixed(seed, loads=6, stations=4, longest_route=4, parts=None, terms=TERMS):
    """Each of PARTS is in about half of them, unless `parts` says which are."""
    draw = random.Random(seed)
    parts = [part for part in PARTS if draw.random() < 0.5] if parts is None else parts
    problem = scheduling_pb2.ScheduleProblem()
    plant = problem.plant
    for number in range(stations):
        plant.stations.add(id=f"s{number}")
    for number in range(max(2, loads // 2)):
        product = plant.products.add(id=f"p{number}")
        for _ in range(draw.randint(1 + (number == 0), longest_route)):
            step = product.route.add()
            for station in draw.sample(list(plant.stations), draw.randint(1, min(3, stations))):
                step.alternatives.add(station=station.id, duration_h=draw.randint(1, 8) / 2)
    for number in range(loads):
        due_h = draw.randint(4, 10 + 4 * loads)
        plant.orders.add(
            id=f"o{number}",
            product=plant.products[number % len(plant.products)].id,
            due_h=due_h,
            due_from_h=due_h - draw.randint(0, 3),
            tardiness_per_h=draw.randint(1, 5),
            earliness_per_h=draw.randint(0, 2),
            priority=draw.choice([1, 1, 2]),
        )
    for term in draw.sample(terms, min(len(terms), draw.randint(1, 3))):
        setattr(plant.objective, term, draw.choice([0.5, 1, 2]))
    for part in parts:
        globals()["_" + part.replace("-", "_")](problem, draw)
    return problem


def _steps(problem):
    return [step for product in problem.plant.products for step in product.route]


def _release(problem, draw):
    for order in problem.plant.orders:
        order.release_h = draw.randint(0, 8)


def _settling(problem, draw):
    for step in _steps(problem):
        step.settle_h, step.settle_on_station = draw.choice([0, 0, 1, 5]), draw.random() < 0.4


def _calendars(problem, draw):
    plant = problem.plant
    # The clocks go forward on the second night.
    plant.start_time.FromDatetime(datetime(2027, 3, 26, 5, tzinfo=UTC))
    plant.time_zone = "Europe/Berlin"
    day = plant.calendars.add(id="day", holidays=["2027-03-29"])
    day.shifts.add(start="06:00", end="16:00")
    day.breaks.add(start="11:00", end="11:30", days=["fri", "sat", "mon"])
    day.overtime.add(start="16:00", end="19:00")
    plant.calendars.add(id="late").shifts.add(start="12:00", end="04:00", days=["mon", "tue", "thu", "fri", "sat"])
    for station in plant.stations:
        station.calendar = draw.choice(["day", "day", "late", ""])
    for step in _steps(problem):
        step.attendance, step.overtime = draw.choice([0, 1, 2, 3]), draw.random() < 0.3


def _maintenance(problem, draw):
    for station in draw.choices(problem.plant.stations, k=3):
        start_h = draw.randint(0, 20)
        station.maintenance.add(start_h=start_h, end_h=start_h + draw.randint(1, 5))


def _tools(problem, draw):
    for name in ("mould", "jig"):
        problem.plant.tools.add(id=name, count=draw.randint(1, 2))
        for product in problem.plant.products:
            if draw.random() < 0.6:
                first, last = sorted(draw.randint(1, len(product.route)) for _ in range(2))
                product.tools.add(tool=name, first_step=str(first), last_step=str(last))


def _crews(problem, draw):
    count = problem.plant.crews.add(id="fitters", count=draw.randint(1, 3)).count
    for step in _steps(problem):
        if draw.random() < 0.6 and step.attendance != production_pb2.ATTENDANCE_UNATTENDED:
            step.crew, step.crew_size = "fitters", draw.randint(1, count)


def _setups(problem, draw):
    plant = problem.plant
    plant.setups.add(duration_h=draw.choice([0, 0.5, 1]))
    plant.setups.add(from_family="p0", to_family="p1", duration_h=3)
    plant.setups.add(station="s0", to_family="p0", duration_h=1.5)
    plant.stations[1].initial_family = "p1"


def _buffers(problem, draw):
    for name, capacity in (("none", 0), ("small", draw.randint(1, 2)), ("single", 1)):
        problem.plant.buffers.add(id=name, capacity=capacity)
    for station in problem.plant.stations:
        station.buffer = draw.choice(["none", "none", "small", "single", ""])


def _wip_cap(problem, draw):
    problem.plant.max_work_in_progress = draw.randint(2, max(2, len(problem.plant.orders) - 1))


def _transport(problem, draw):
    plant = problem.plant
    plant.vehicles.add(id="agv", count=draw.choice([1, 2, 2, None]), handling_s=draw.choice([0, 900]))
    plant.travel.scheduled, plant.travel.depot = True, draw.choice(["dock", "s0", ""])
    places = [station.id for station in plant.stations] + ["dock"] * (plant.travel.depot == "dock")
    for origin in places:
        for destination in places:
            if origin != destination:
                plant.travel.times.add(origin=origin, destination=destination, duration_h=draw.randint(1, 3) / 2)


def _outages(problem, draw):
    start_h = draw.randint(0, 12)
    station = draw.choice(problem.plant.stations).id
    problem.progress.outages.add(station=station, start_h=start_h, end_h=start_h + draw.randint(1, 9))


def running(problem, schedule, seed, pins=True):
    """The same plant part of the way through `schedule`, which remains a feasible plan for it."""
    draw = random.Random(seed)
    later = scheduling_pb2.ScheduleProblem()
    later.CopyFrom(problem)
    progress = later.progress
    progress.now_h = draw.choice(schedule.steps).start_h + draw.choice([0, 0.5])
    for step in schedule.steps:
        if step.start_h < progress.now_h:
            progress.started.append(step)
        elif step.HasField("pickup_h") and step.pickup_h < progress.now_h:
            progress.carried.append(step)
        elif pins and draw.random() < 0.1:
            progress.pinned.append(step)
    later.previous.CopyFrom(schedule)
    later.frozen_until_h = progress.now_h + draw.choice([0, 2, 6]) * pins
    later.plant.objective.change, later.plant.objective.reassignment = draw.choice([0, 0.5]), draw.choice([0, 1])
    return later


PRECAST_OPTIMA = {"a": 121.6, "b": 121.6, "c": 96.8}


def precast(case, **objective):
    """The bundled line, edited as its own comments say."""
    plant = floorwright.load_example("precast-line")
    for mould in plant.tools if case == "b" else ():
        mould.count = 1
    for station in plant.stations if case == "c" else ():
        station.count = 3
    if objective:
        plant.objective.CopyFrom(production_pb2.Objective(**objective))
    return plant
