"""Made-up guide paths and flows, for tests and benchmarks."""

import math

import numpy as np

from floorwright.fleet.problem import read_problem
from floorwright.maps import read_map
from floorwright.v1 import fleet_pb2, plant_pb2, schedule_pb2, transport_pb2


def problem_of(plant, **demand):
    return read_problem(fleet_pb2.FleetProblem(plant=plant, **demand))


def serve(plant, nodes):
    """A station at each of the nodes, named after it."""
    for node in nodes:
        plant.stations.add(id=node.id)
        node.stations.append(node.id)


def add_flows(plant, loads_per_h, seed=0, pairs=None):
    draw = np.random.default_rng(seed)
    names = [station.id for station in plant.stations]
    weights = draw.uniform(0.3, 1, pairs or 2 * len(names))
    for weight in weights / weights.sum():
        origin, destination = draw.choice(names, 2, replace=False)
        plant.flows.add(origin=origin, destination=destination, loads_per_h=loads_per_h * weight)
    return plant


def loop(nodes=12, stations=4, two_way=False, bypass=False, edge_m=10, control=None):
    plant = plant_pb2.Plant()
    path = plant.guide_path
    for n in range(nodes):
        angle = 2 * math.pi * n / nodes
        path.nodes.add(id=f"n{n}", x_m=20 * math.cos(angle), y_m=20 * math.sin(angle))
        path.edges.add(origin=f"n{n}", destination=f"n{(n + 1) % nodes}", two_way=two_way, length_m=edge_m)
    served = [path.nodes[n * nodes // stations] for n in range(stations)]
    serve(plant, served)
    for node in served:
        node.bypass = bypass
    if control:
        path.control = transport_pb2.TrafficControl.Value(f"TRAFFIC_CONTROL_{control}")
        path.depot = "n0" if control == "GCT" else ""
    plant.vehicles.add(id="agv", handling_s=10)
    return plant


def grid(columns, rows, stations, one_way=False, spurs=0, parking=0, seed=0, edge_m=5):
    """One-way streets alternate, and need an even number each way. Stations lie in dead ends `spurs` deep."""
    plant, draw = plant_pb2.Plant(), np.random.default_rng(seed)
    path = plant.guide_path
    for y in range(rows):
        for x in range(columns):
            path.nodes.add(id=f"{x}.{y}", x_m=edge_m * x, y_m=edge_m * y)
            for before, backwards in ((f"{x - 1}.{y}" if x else "", y % 2), (f"{x}.{y - 1}" if y else "", x % 2 == 0)):
                if before:
                    origin, destination = (f"{x}.{y}", before) if backwards else (before, f"{x}.{y}")
                    path.edges.add(origin=origin, destination=destination, two_way=not one_way)
    chosen = [path.nodes[int(n)] for n in draw.choice(columns * rows, stations + parking, replace=False)]
    for number, node in enumerate(chosen):
        for _ in range(spurs if number < stations else 1):
            end = path.nodes.add(id=f"{node.id}s", x_m=node.x_m + 1, y_m=node.y_m + 1)
            path.edges.add(origin=node.id, destination=end.id, two_way=True, length_m=2)
            node = end
        if number < stations:
            serve(plant, [node])
        else:
            node.parking = True
    plant.vehicles.add(id="agv", handling_s=10)
    return plant


def line(segments=2, stations_each=2):
    """A two-way line of segments, with a transfer node between each two."""
    plant = plant_pb2.Plant()
    path = plant.guide_path
    for n in range(segments * (stations_each + 1) - 1):
        node = path.nodes.add(id=f"n{n}", x_m=8 * n)
        if (n + 1) % (stations_each + 1):
            serve(plant, [node])
        if n:
            path.edges.add(
                origin=f"n{n - 1}", destination=node.id, two_way=True, segment=str(1 + n // (stations_each + 1))
            )
    plant.vehicles.add(id="agv", handling_s=10)
    return plant


def shaken(plant, breakdowns=True):
    """With random delays of every kind."""
    for kind in plant.vehicles:
        kind.travel_variation, kind.handling_variation, kind.acceleration_m_per_s2 = 0.5, 1, 0.5
        if breakdowns:
            kind.breakdowns.mean_up_h, kind.breakdowns.mean_repair_h = 1, 0.03
    return plant


def random_map(seed):
    """A plant of one of several shapes, and a mix of vehicles that can work on it."""
    draw = np.random.default_rng(seed)

    def pick(*options):
        return options[draw.integers(len(options))]

    shape = seed % 5
    if shape == 0:
        plant = loop(pick(10, 16, 24), pick(3, 5), pick(False, True), pick(False, True), 5, pick("GCT", "GCSD", "FTCT"))
    elif shape == 1:
        plant = line(pick(2, 3, 4), pick(2, 3))
        return plant, (1,) * len({edge.segment for edge in plant.guide_path.edges})
    else:
        plant = grid(pick(4, 6), pick(4, 6), pick(4, 7), shape == 2, pick(0, 1, 2, 3), pick(0, 2, 5), seed)
    if shape == 4:
        for name in "ab":
            for edge in draw.choice(len(plant.guide_path.edges), 3):
                plant.guide_path.edges[edge].blocks.append(name)
            plant.guide_path.nodes[draw.integers(16)].blocks.append(name)
    return plant, (int(draw.integers(2, 7)),)


def queue(loads_per_h, handling_s, variation=0.0, apart_m=0.0):
    """Two stations on an open floor. Vehicles are then the servers of a queue."""
    plant = plant_pb2.Plant()
    plant.stations.add(id="a", x_m=0, y_m=0)
    plant.stations.add(id="b", x_m=apart_m, y_m=0)
    plant.flows.add(origin="a", destination="b", loads_per_h=loads_per_h)
    plant.vehicles.add(id="agv", handling_s=handling_s, handling_variation=variation)
    return plant


def scheduled(loads, seed=0):
    """The fields of a problem in which each load goes once from one station to another, within ten minutes."""
    plant, schedule, draw = plant_pb2.Plant(), schedule_pb2.Schedule(), np.random.default_rng(seed)
    for name in "abcd":
        plant.stations.add(id=name, capabilities=["cut", "weld"], x_m=draw.integers(60), y_m=draw.integers(60))
    plant.products.add(id="part", route=[{"id": step, "duration_h": 0.01} for step in ("cut", "weld")])
    plant.orders.add(id="part", product="part", quantity=loads)
    plant.vehicles.add(id="agv", handling_s=10)
    for load in range(loads):
        end_h = (36 + draw.integers(600)) / 3600
        for step, station, start_h in zip(
            ("cut", "weld"), draw.permutation(list("abcd")), (end_h - 0.01, end_h), strict=False
        ):
            schedule.steps.add(
                load=f"part-{load + 1}", step=step, station=station, start_h=start_h, end_h=start_h + 0.01
            )
    return {"plant": plant, "schedule": schedule}


def shift(plant, shift_h, warm_up_h=0.25, **level):
    plant.service_level.MergeFrom(transport_pb2.ServiceLevel(shift_h=shift_h, warm_up_h=warm_up_h, **level))
    return plant


def opentcs(folder, loads_per_h=60):
    """The openTCS demonstration plant, with made-up flows and 20 s of handling."""
    plant = read_map(folder / "Demo-01.xml").plant
    plant.vehicles[0].handling_s = 20
    for origin, destination, share in (
        ("Goods in north 01", "Storage 01", 8),
        ("Goods in north 02", "Storage 02", 8),
        ("Goods in south 01", "Working station 01", 6),
        ("Goods in south 02", "Storage 01", 4),
        ("Storage 01", "Working station 02", 7),
        ("Storage 02", "Working station 03", 7),
        ("Working station 01", "Goods out 01", 6),
        ("Working station 02", "Goods out 02", 7),
        ("Working station 03", "Goods out 01", 7),
    ):
        plant.flows.add(origin=origin, destination=destination, loads_per_h=loads_per_h * share / 60)
    return plant


def small_yard():
    plant = plant_pb2.Plant()
    plant.stations.add(id="cell", count=4, capabilities=["cast", "fit"])
    plant.products.add(id="unit", route=[{"id": step, "duration_h": 1, "settle_h": 2} for step in ("cast", "fit")])
    plant.orders.add(id="unit", product="unit", quantity=24)
    plant.storage.slot_length_m, plant.storage.slot_width_m = 4, 3
    plant.storage.handover_s, plant.storage.pass_under_loads = 900, True
    plant.storage.yards.add(id="yard", rows=3, columns=10)
    plant.vehicles.add(id="agv", handling_s=10)
    return plant
