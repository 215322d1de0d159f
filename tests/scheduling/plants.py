"""Seeded, made-up plants that mix the features of the shop model."""

import random
from datetime import UTC, datetime

import floorwright
from floorwright.model.plant import build_plant
from floorwright.model.schedule import read_schedule
from floorwright.v1 import production_pb2, scheduling_pb2

PARTS = (
    *("release", "settling", "calendars", "maintenance", "tools", "crews", "setups", "buffers", "wip-cap"),
    *("transport", "outages"),
)
ORDER_BOOK_PARTS = (
    *("lots", "step-setups", "forbidden", "teams", "setters", "batches", "max-waits", "materials"),
    *("components", "branches", "after", "together"),
)
"""They build on PARTS, and come in this order. Each leaves the plant feasible, but for rare draws of "max-waits"."""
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


def real(seed, loads=6, stations=4, longest_route=4, parts=None, terms=TERMS):
    """As `mixed`, with each of ORDER_BOOK_PARTS in about a third of them, unless `parts` says which are."""
    draw = random.Random(f"order book {seed}")
    old = None if parts is None else [part for part in parts if part in PARTS]
    problem = mixed(seed, loads, stations, longest_route, old, terms)
    for part in ORDER_BOOK_PARTS:
        if draw.random() < 0.35 if parts is None else part in parts:
            globals()["_" + part.replace("-", "_")](problem, draw)
    return problem


def _lots(problem, draw):
    for order in problem.plant.orders:
        order.lot_size = draw.randint(2, 4)
        order.quantity = draw.randint(1, order.lot_size + 1)
    for step in _steps(problem):
        step.per_piece_h = draw.choice([0, 0.25])


def _step_setups(problem, draw):
    for step in _steps(problem):
        step.setup_h = draw.choice([0, 0.5, 2])


def _forbidden(problem, draw):
    """Only on a station that nobody depends on."""
    spare = problem.plant.stations.add(id="spare")
    for step in _steps(problem):
        if draw.random() < 0.6:
            step.alternatives.add(station=spare.id, duration_h=0.5)
    places = [station.id for station in problem.plant.stations[:-1]] + ["dock"] * (problem.plant.travel.depot == "dock")
    for place in places if problem.plant.travel.scheduled else ():
        problem.plant.travel.times.add(origin=place, destination=spare.id, duration_h=0.5)
    problem.plant.setups.add(station=spare.id, from_family="p0", to_family="p1", forbidden=True)


def _teams(problem, draw):
    plant = problem.plant
    plant.calendars.add(id="long").shifts.add(start="05:00", end="23:00")
    plant.calendars.add(id="afternoon").shifts.add(start="10:00", end="22:00")
    plant.crews.add(id="early", count=draw.randint(1, 2), calendar="long", skills=["weld", "lift"])
    plant.crews.add(id="late", calendar=draw.choice(["afternoon", ""]), skills=["weld"])
    for step in _steps(problem):
        # Where the hours of a crew and a station overlap only a little, no step fits that may not pause.
        if step.attendance <= production_pb2.ATTENDANCE_PAUSABLE:
            for need in draw.choice([[], ["weld"], ["late"], ["weld", "lift"]]):
                step.crews.add(crew=need)


def _setters(problem, draw):
    plant = problem.plant
    plant.calendars.add(id="setters").shifts.add(start="07:00", end="20:00")
    plant.crews.add(id="setters", calendar=draw.choice(["setters", ""]))
    if not plant.setups:
        plant.setups.add(duration_h=1)
    for station in plant.stations:
        station.setup_crew = draw.choice(["", "setters", "setters", plant.crews[0].id])


def _batches(problem, draw):
    plant = problem.plant
    plant.stations[0].batch_capacity = draw.randint(2, 3)
    plant.stations[1].batch_size = 8
    for product in plant.products:
        product.size = draw.choice([1, 2])
    for step in _steps(problem):
        if draw.random() < 0.3:
            step.family = "any"
    plant.products[0].route[0].family, plant.products[1].route[0].family = "p0", "p1"


def _max_waits(problem, draw):
    is_open = not problem.plant.calendars and not problem.plant.travel.scheduled
    for step in _steps(problem):
        if draw.random() < 0.4:
            step.max_wait_h = draw.choice([0, 1, 4] if is_open else [2, 6, 12])


def _materials(problem, draw):
    products = {product.id: product for product in problem.plant.products}
    for order in draw.choices(problem.plant.orders, k=2):
        order.materials.add(step=str(len(products[order.product].route)), release_h=draw.randint(2, 20))


def _components(problem, draw):
    """The parent may hold a station, a tool and a place under the cap while it waits for them."""
    plant = problem.plant
    parent, part = plant.products[0], plant.products[1]
    parent.components.add(product=part.id, step=str(draw.randint(1, len(parent.route))), lot_size=4)
    part.route[-1].ClearField("max_wait_h")


def _branches(problem, draw):
    product = problem.plant.products[0]
    first, last = "1", str(len(product.route))
    for number, step in enumerate(product.route, 1):
        step.id = str(number)
        step.after.extend([str(number - 1)] if number > 1 else [])
    for use in product.tools:
        use.first_step, use.last_step = use.first_step or first, use.last_step or last
    forks = len(product.route) > 2 and draw.random() < 0.5
    if forks:
        product.route[0].ClearField("max_wait_h")
        product.route[-2].ClearField("max_wait_h")
    side = product.route.add(id="side", after=[first] if forks else [])
    side.alternatives.add(station=draw.choice(problem.plant.stations[:2]).id, duration_h=draw.randint(1, 4))
    product.route[-2].after.append("side")
    if forks:  # it has no trips from the main load, whose place it must not need
        problem.plant.max_work_in_progress = 0
        for station in problem.plant.stations:
            station.ClearField("buffer")


def _after(problem, draw):
    first, second = sorted(draw.sample(range(len(problem.plant.orders)), 2), reverse=draw.random() < 0.5)
    problem.plant.orders[second].after.append(problem.plant.orders[first].id)


def _together(problem, draw):
    """Loads that are kept together need room to be under way at once."""
    plant = problem.plant
    plant.products.add(id="bolt")
    for name in ("s0", "s1"):
        station = plant.stations.add(id=f"{name}-bolts")
        step = plant.products[-1].route.add(setup_h=draw.choice([0, 1]))
        for able in (station, *(other for other in plant.stations if other.id == name and not other.buffer)):
            step.alternatives.add(station=able.id, duration_h=draw.randint(1, 3) / 2)
        for other in plant.stations[:-1] if plant.travel.scheduled else ():
            plant.travel.times.add(origin=other.id, destination=station.id, duration_h=0.5)
        if plant.travel.depot == "dock":
            plant.travel.times.add(origin="dock", destination=station.id, duration_h=0.5)
    plant.orders.add(id="bolts", product="bolt", quantity=2, keep_together=True, due_h=draw.randint(2, 12))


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
    for step in progress.started:
        if step.HasField("delivery_h") and step.delivery_h < progress.now_h:
            _deliver(problem, schedule, step, progress)
    later.previous.CopyFrom(schedule)
    later.frozen_until_h = progress.now_h + draw.choice([0, 2, 6]) * pins
    later.plant.objective.change, later.plant.objective.reassignment = draw.choice([0, 0.5]), draw.choice([0, 1])
    return later


def _deliver(problem, schedule, step, progress):
    plant = build_plant(problem.plant)
    index = plant.work.steps_of(plant.work.load_index[step.load])[step.step]
    station = plant.stations[read_schedule(plant, schedule).station[plant.work.graph.joins[index]]]
    trip = {"vehicle": step.delivery_vehicle, "pickup_h": step.delivery_h}
    progress.delivered.add(load=step.load, step=step.step, station=station.id, **trip)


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
