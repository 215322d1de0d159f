"""Logs of made-up plants, as the emulated floor reports them."""

import csv
import json
import random
import tempfile
from datetime import UTC, datetime, timedelta
from pathlib import Path

from floorwright.emulator.noise import Noise
from floorwright.files.log import read_log
from floorwright.history.describing import describe
from floorwright.history.knowledge import learn
from floorwright.simulation import ByPriority
from floorwright.v1.plant_pb2 import Plant
from tests.twin.rig import ClosedLoop, Rig

HEADER = ("order", "part", "quantity", "step", "station", "start", "end", "kind", "qty_completed")
MONDAY = datetime(2027, 3, 1)


def gear_shop(orders=120, seed=0):
    """Made up: three products in lots of 5 to 40, two lathes on two shifts with a break, and the rest on one shift."""
    draw = random.Random(seed)
    two = {"id": "two", "shifts": [{"days": ["mon-fri"], "start": "06:00", "end": "22:00"}]}
    one = {"id": "one", "shifts": [{"days": ["mon-sat"], "start": "07:30", "end": "16:00"}]}
    plant = Plant(id="gears", calendars=[two, one])
    plant.start_time.FromDatetime(MONDAY.replace(tzinfo=UTC))
    for name, calendar in {"lathe-a": "two", "lathe-b": "two", "mill": "two", "grinder": "one", "bench": "one"}.items():
        plant.stations.add(id=name, calendar=calendar)
    able = {"turn": ["lathe-a", "lathe-b"], "mill": ["mill"], "grind": ["grinder"], "check": ["bench"]}
    routes = {
        "gear": {"turn": (1, 0.15), "mill": (0.5, 0.08), "grind": (0.4, 0.05), "check": (1, 0)},
        "shaft": {"turn": (0.5, 0.2), "grind": (1.5, 0), "check": (0.2, 0.04)},
        "plate": {"mill": (2, 0.05), "turn": (2.5, 0), "check": (1.4, 0)},
    }
    for name, route in routes.items():
        product = plant.products.add(id=name)
        for step, (load_h, piece_h) in route.items():
            stations = [{"station": station} for station in able[step]]
            product.route.add(id=step, duration_h=load_h, per_piece_h=piece_h, alternatives=stations)
    for number in range(orders):
        pieces = draw.randint(5, 40)
        release_h = max(0, number * 4.6 - 10)
        plant.orders.add(
            id=f"o{number}", product=draw.choice([*routes]), quantity=pieces, lot_size=pieces, release_h=release_h
        )
    return plant


def emulated_events(plant, noise: Noise):
    """What the stations publish while they work through the orders in turn."""
    with tempfile.TemporaryDirectory() as folder:
        rig = Rig(plant, Path(folder))
        loop = ClosedLoop(rig, noise, rule=lambda own, *_: ByPriority(own, range(own.work.steps)), deaf=True)
        loop.run(24)
        rig.close()
    messages = ((each.topic.split("/"), each.payload) for each in loop.heard)
    return [{"station": topic[-2], **json.loads(payload)} for topic, payload in messages if topic[-3] == "stations"]


def write_events(path, plant, events):
    orders = {order.id: (order.product, order.quantity) for order in plant.orders}
    columns = ("time", "type", "station", "order", "step")
    rows = ([*(event.get(key, "") for key in columns), *orders.get(event.get("order"), ())] for event in events)
    return write(path, rows, (*columns, "product", "quantity"))


def write(path, rows, header=HEADER):
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([header, *rows])
    return path


def at(time_h):
    return "" if time_h is None else (MONDAY + timedelta(hours=time_h)).isoformat(timespec="seconds")


def report(order, step, start_h=None, end_h=None, *, station=None, part="pin", quantity=10, kind="", pieces=""):
    return (
        order,
        part,
        quantity,
        step,
        f"{step}er" if station is None else station,
        at(start_h),
        at(end_h),
        kind,
        pieces,
    )


def steady(orders=12, wait_h=0):
    """Made up: every 5 h an order is cut for 2 h and then, after `wait_h`, polished for 1 h."""
    times_h = ((f"o{number}", 5 * number) for number in range(orders))
    return [
        row
        for order, start_h in times_h
        for row in (
            report(order, "saw", start_h, start_h + 2),
            report(order, "polish", start_h + 2 + wait_h, start_h + 3 + wait_h),
        )
    ]


def learned(path):
    known = learn(read_log(path))
    return known, describe(known)


def recovered(plant, found):
    """Whether routes and shifts are the same, and by what share the mean time of each step of each product is off."""

    def routes(own):
        ways = ((product.id, product.route) for product in own.products if product.id in names)
        return {name: [(s.id, {a.station for a in s.alternatives}) for s in route] for name, route in ways}

    def hours(own):
        shifts = {each.id: [(list(s.days), s.start, s.end) for s in each.shifts] for each in own.calendars}
        return {station.id: shifts.get(station.calendar) for station in own.stations}

    def mean_h(step, pieces):
        times = (
            [getattr(a if a.HasField(key) else step, key) for key in ("duration_h", "per_piece_h")]
            for a in step.alternatives
        )
        return sum(load_h + piece_h * pieces for load_h, piece_h in times) / len(step.alternatives)

    names, errors = {product.id for product in plant.products}, []
    for product in plant.products:
        lots = [order.quantity for order in plant.orders if order.product == product.id]
        steps = {step.id: step for own in found.products if own.id == product.id for step in own.route}
        errors += (
            mean_h(steps[s.id], sum(lots) / len(lots)) / mean_h(s, sum(lots) / len(lots)) - 1 for s in product.route
        )
    return routes(plant) == routes(found), hours(plant) == hours(found), errors
