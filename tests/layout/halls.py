"""Made-up halls with columns, doors, orders and vehicles with batteries. The same seed gives the same plant."""

import math

import numpy as np

from floorwright.v1 import floor_pb2, plant_pb2

TRADES = ("saw", "turn", "mill", "drill", "grind", "weld", "wash", "paint", "check", "pack")


def hall(seed, arrangement=None, stations=None, scheduled=None):
    """Even seeds are to be laid out in rows, odd ones at any position. Every station has a place today, in no rows.

    The hall has four to five times the ground that its stations need. Trips are scheduled for two seeds in three.
    """
    rng = np.random.default_rng([17, seed])
    plant = plant_pb2.Plant(id=f"hall-{seed}", description="A made-up hall")
    count = stations or int(rng.integers(6, 15))
    trades = TRADES[: min(len(TRADES), max(3, count - int(rng.integers(0, 4))))]
    for number in range(count):
        trade = trades[number] if number < len(trades) else str(rng.choice(trades))
        size = {"length_m": rng.integers(5, 15) / 2, "width_m": rng.integers(4, 10) / 2}
        plant.stations.add(id=f"{trade}{number + 1}", capabilities=[trade], **size)
    vehicle = plant.vehicles.add(id="agv", width_m=rng.choice([0.8, 1, 1.2, 1.5, 1.8]))
    vehicle.speed_m_per_s, vehicle.handling_s = rng.choice([0.6, 1, 1.5]), rng.choice([15, 30, 45])
    vehicle.battery.runtime_h, vehicle.battery.charge_h = rng.choice([4, 6, 8]), rng.choice([0.5, 1, 2])
    _build(plant, rng, arrangement or ("free" if seed % 2 else "multi-row"))
    _place(plant, rng)
    _order(plant, rng, trades)
    if seed % 3 if scheduled is None else scheduled:
        plant.travel.scheduled, plant.travel.depot = True, plant.stations[0].id
    return plant


def _build(plant, rng, arrangement):
    floor, width_m = plant.floor, plant.vehicles[0].width_m
    floor.arrangement = floor_pb2.Arrangement.Value("ARRANGEMENT_" + arrangement.upper().replace("-", "_"))
    floor.clearance_m = rng.choice([0.8, 1, 1.5, 2])
    floor.aisle_m = max(floor.clearance_m, width_m + rng.choice([0.7, 1.2, 2]))
    ground_m2 = sum((each.length_m + 1) * (each.width_m + 1) for each in plant.stations) * rng.uniform(4, 5)
    floor.length_m = round(math.sqrt(ground_m2 * rng.uniform(1.1, 2)))
    floor.width_m = round(ground_m2 / floor.length_m)
    bays = [max(2, round(side / rng.choice([8, 10, 12]))) for side in (floor.length_m, floor.width_m)]
    side = rng.choice([0.4, 0.6, 0.8])
    for along, across in np.ndindex(bays[0] - 1, bays[1] - 1):
        at = {
            "x_m": round((along + 1) * floor.length_m / bays[0], 1),
            "y_m": round((across + 1) * floor.width_m / bays[1], 1),
        }
        floor.keep_clear.add(id=f"{'ABCDEFGHIJKLMNOPQRSTUVWXYZ'[across]}{along + 1}", length_m=side, width_m=side, **at)
    south = {"x_m": round(rng.uniform(3, floor.length_m - 3)), "y_m": 1.5, "length_m": 4, "width_m": 3}
    west = {"x_m": 1.5, "y_m": round(rng.uniform(6, floor.width_m - 3)), "length_m": 3, "width_m": 4}
    for number, door in enumerate([south, west][: rng.integers(1, 3)], 1):
        floor.keep_clear.add(id=f"door{number}", drivable=True, **door)
    floor.rotatable_stations.extend(each.id for each in plant.stations[1:] if rng.random() < 0.3)


def _place(plant, rng):
    """At random, with room for a vehicle between any two stations. The hall grows if that cannot be found."""
    floor = plant.floor
    gap_m = max(floor.clearance_m, plant.vehicles[0].width_m + 0.2)
    taken = [(area.x_m, area.y_m, area.length_m, area.width_m, 0) for area in floor.keep_clear]
    for station in plant.stations:
        size = np.array([station.length_m, station.width_m])
        while not station.HasField("x_m"):
            low, others = size / 2 + floor.clearance_m, np.array(taken)
            tries = np.round(rng.uniform(low + 0.05, [floor.length_m, floor.width_m] - low - 0.05, (300, 2)), 1)
            gaps = (np.abs(tries[:, None] - others[:, :2]) - (size + others[:, 2:4]) / 2).max(axis=2)
            if len(fitting := tries[(gaps >= others[:, 4]).all(axis=1)]):
                station.x_m, station.y_m = fitting[0]
            else:
                floor.length_m += 2
        taken.append((station.x_m, station.y_m, *size, gap_m))
    if rng.random() < 0.5:
        floor.fixed_stations.append(plant.stations[0].id)


def _order(plant, rng, trades):
    """Steps take 4 to 15 minutes, so that one to three vehicles are busy."""
    routes = [sorted(rng.permutation(len(trades))[: rng.integers(3, 6)].tolist()) for _ in range(3)]
    for trade in set(range(len(trades))).difference(*routes):
        routes[trade % 3] = sorted([*routes[trade % 3], trade])
    for number, route in enumerate(routes, 1):
        product = plant.products.add(id=f"part{number}")
        for trade in route:
            product.route.add(id=trades[trade], duration_h=rng.integers(4, 16) / 60)
    for number in range(6):
        due_h = round(2 + number * rng.uniform(0.6, 1.1), 1)
        plant.orders.add(
            id=f"order{number + 1}", product=f"part{number % 3 + 1}", quantity=rng.integers(3, 8), due_h=due_h
        )
    plant.objective.tardiness, plant.objective.makespan = 1, 0.1
