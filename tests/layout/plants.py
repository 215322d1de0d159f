"""Made-up plants for the layout tests and benchmarks."""

import csv

import numpy as np

import floorwright
from floorwright.layout.planner import PLANNER
from floorwright.sdk import Budget, LowerBound
from floorwright.v1 import floor_pb2, layout_pb2, plant_pb2
from floorwright_plugins.layout import floorwright_algorithms

ALGORITHMS = {algorithm.name: algorithm for algorithm in floorwright_algorithms()}


def problem_of(plant, **fields):
    return PLANNER.read_problem(layout_pb2.LayoutProblem(plant=plant, **fields))


def solved(name, problem, evaluations=1, seed=0, **parameters):
    """The last solution of an algorithm, run in this process."""
    algorithm = ALGORITHMS[name]
    values = {parameter.name: parameter.default for parameter in algorithm.parameters} | parameters
    offers = algorithm.solve(problem, Budget(max_evaluations=evaluations, seed=seed), values)
    return [offer for offer in offers if not isinstance(offer, LowerBound)][-1]


def best_result(plant, evaluations=1000, **fields):
    """The checked result of the algorithm that `auto` picks."""
    problem = problem_of(plant, **fields)
    able = (each for each in ALGORITHMS.values() if problem.features <= each.features)
    solution = solved(max(able, key=lambda each: each.rank).name, problem, evaluations)
    verdict = PLANNER.check(problem, solution)
    assert not verdict.violations
    result = PLANNER.write_result(problem, solution)
    result.summary.terms.update(verdict.terms)
    return result


def objective(problem, solution):
    verdict = PLANNER.check(problem, solution)
    assert not verdict.violations
    return verdict.objective


def with_flows(plant, table):
    for origin, destination in np.argwhere(table).tolist():
        if origin != destination:
            ends = {"origin": plant.stations[origin].id, "destination": plant.stations[destination].id}
            plant.flows.add(**ends, loads_per_h=table[origin, destination])
    return plant


def random_shop(arrangement, count, seed, hall=(40, 40)):
    rng, plant = np.random.default_rng(seed), plant_pb2.Plant()
    plant.floor.arrangement = floor_pb2.Arrangement.Value("ARRANGEMENT_" + arrangement.upper().replace("-", "_"))
    plant.floor.length_m, plant.floor.width_m = hall
    plant.floor.clearance_m = 1
    for number in range(count):
        plant.stations.add(id=f"m{number}", length_m=rng.integers(2, 9) / 2, width_m=rng.integers(2, 6) / 2)
    table = rng.integers(1, 10, (count, count)) * (rng.random((count, count)) < 0.6)
    table[0, -1] += 1
    return with_flows(plant, table)


def ten_machining_shops():
    """Built as the P2 of Li and Li. They give no recipe for its flows, so these are drawn from those of their P1."""
    shop, plant = floorwright.load_example("machining-shop"), plant_pb2.Plant()
    plant.floor.CopyFrom(shop.floor)
    plant.floor.length_m, plant.floor.width_m = 150, 90
    for number, station in enumerate(list(shop.stations) * 10, 1):
        plant.stations.add(id=str(number), length_m=station.length_m, width_m=station.width_m)
    amounts = [flow.cost_per_m for flow in shop.flows]
    rng = np.random.default_rng(0)
    return with_flows(plant, rng.choice(amounts, (220, 220)) * (rng.random((220, 220)) < len(amounts) / (22 * 21)))


def conveyor(table, locations, price, load=0.25):
    """Cells 12 m apart on sides 6 m apart. Loads take up `load` of the windows if they go half way round on average."""
    plant = plant_pb2.Plant(stations=[{"id": f"c{number}"} for number in range(len(table))])
    plant.floor.arrangement = floor_pb2.ARRANGEMENT_CONVEYOR_LOOP
    plant.floor.conveyor.CopyFrom(floor_pb2.Conveyor(speed_m_per_s=0.3, window_m=1.5, shortcut_price=price))
    side = [12 * number for number in range(locations // 2)]
    for x_m, y_m in [*((x_m, 0) for x_m in side), *((x_m, 6) for x_m in side[::-1])]:
        plant.floor.locations.add(x_m=x_m, y_m=y_m)
    table = table * (1 - np.eye(len(table)))
    return with_flows(plant, table / table.sum() * 2 * load * 720)


def random_conveyor(cells, locations, seed, price=0.3, load=0.25):
    rng = np.random.default_rng(seed)
    return conveyor(rng.random((cells, cells)) ** 4, locations, price, load)


def smt2020_flows(folder, cells):
    """Lots an hour between the most visited station families of the SMT2020 high-volume fab; others are passed over."""

    def rows(name):
        return list(csv.DictReader((folder / name).read_text().splitlines(), delimiter="\t"))

    waits = {row["STNFAM"] for row in rows("stations.txt") if row["STNFAMLOC"] == "Delay"}
    routes = []
    for part in rows("part.txt"):
        orders = [order for order in rows("order.txt") if order["PART"] == part["PART"]]
        rate = sum(60 * float(order["LOTSPERRPT"]) / float(order["REPEAT"]) for order in orders)
        steps = [(step["STNFAM"], float(step["StepPercent"] or 100) / 100) for step in rows(part["ROUTEFILE"])]
        routes.append((rate, [step for step in steps if step[0] not in waits]))
    visits = {}
    for rate, steps in routes:
        for family, share in steps:
            visits[family] = visits.get(family, 0) + rate * share
    index = {family: number for number, family in enumerate(sorted(visits, key=visits.get, reverse=True)[:cells])}
    table = np.zeros((cells, cells))
    for rate, steps in routes:
        kept = [(index[family], share) for family, share in steps if family in index]
        for position, (origin, share) in enumerate(kept):
            flow = rate * share
            for destination, taken in kept[position + 1 :]:
                table[origin, destination] += flow * taken
                flow *= 1 - taken
    return table
