"""Small made-up fleet problems, for the plugin test kit."""

from collections.abc import Iterator

from floorwright.v1 import fleet_pb2


def samples() -> Iterator[fleet_pb2.FleetProblem]:
    yield _open_floor()
    for feature in (_loop, _segments, _two_types, _batteries, _breakdowns, _schedule):
        problem = _open_floor()
        feature(problem)
        yield problem
    yield _bare_yard()


def _open_floor() -> fleet_pb2.FleetProblem:
    problem = fleet_pb2.FleetProblem()
    plant = problem.plant
    for station, x_m, y_m in (("saw", 0, 0), ("mill", 30, 0), ("paint", 30, 20)):
        plant.stations.add(id=station, capabilities=[station], x_m=x_m, y_m=y_m)
    plant.flows.add(origin="saw", destination="mill", loads_per_h=12)
    plant.flows.add(origin="mill", destination="paint", loads_per_h=12)
    plant.vehicles.add(id="agv", handling_s=20)
    plant.service_level.share, plant.service_level.shift_h, plant.service_level.warm_up_h = 0.9, 1, 0.1
    return problem


def _loop(problem: fleet_pb2.FleetProblem) -> None:
    path = problem.plant.guide_path
    for station in problem.plant.stations:
        path.nodes.add(id=station.id, x_m=station.x_m, y_m=station.y_m, stations=[station.id], bypass=True)
    path.nodes.add(id="corner", x_m=0, y_m=20)
    for origin, destination in zip(path.nodes, [*path.nodes[1:], path.nodes[0]], strict=True):
        path.edges.add(origin=origin.id, destination=destination.id)


def _segments(problem: fleet_pb2.FleetProblem) -> None:
    _loop(problem)
    del problem.plant.guide_path.edges[2:]
    for edge, segment in zip(problem.plant.guide_path.edges, ("south", "east"), strict=True):
        edge.two_way, edge.segment = True, segment


def _two_types(problem: fleet_pb2.FleetProblem) -> None:
    problem.plant.vehicles[0].stations.extend(["saw", "mill"])
    problem.plant.vehicles.add(id="clean", handling_s=20, stations=["mill", "paint"])


def _batteries(problem: fleet_pb2.FleetProblem) -> None:
    battery = problem.plant.vehicles[0].battery
    battery.runtime_h, battery.charge_h = 1, 0.2


def _breakdowns(problem: fleet_pb2.FleetProblem) -> None:
    breakdowns = problem.plant.vehicles[0].breakdowns
    breakdowns.mean_up_h, breakdowns.mean_repair_h = 2, 0.1


def _schedule(problem: fleet_pb2.FleetProblem) -> None:
    route = problem.plant.products.add(id="beam").route
    problem.plant.orders.add(id="beam", product="beam", quantity=4)
    for number, step in enumerate(("saw", "mill", "paint")):
        route.add(id=step, duration_h=0.1)
        for unit in range(4):
            start_h = 0.1 * (unit + number)
            problem.schedule.steps.add(
                load=f"beam-{unit + 1}", step=step, station=step, start_h=start_h, end_h=start_h + 0.1
            )


def _bare_yard() -> fleet_pb2.FleetProblem:
    problem = fleet_pb2.FleetProblem()
    plant = problem.plant
    plant.stations.add(id="cell", count=2, capabilities=["fit"])
    plant.products.add(id="unit").route.add(id="fit", duration_h=1, settle_h=2)
    plant.orders.add(id="unit", product="unit", quantity=6)
    plant.storage.slot_length_m, plant.storage.slot_width_m = 4, 3
    plant.storage.yards.add(id="yard", rows=3, columns=5)
    return problem
