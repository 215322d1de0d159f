"""Small made-up fleet problems, for the plugin test kit."""

from collections.abc import Iterator

from floorwright.v1 import fleet_pb2


def samples() -> Iterator[fleet_pb2.FleetProblem]:
    yield _bare_yard()


def _bare_yard() -> fleet_pb2.FleetProblem:
    problem = fleet_pb2.FleetProblem()
    plant = problem.plant
    plant.stations.add(id="cell", count=2, capabilities=["fit"])
    plant.products.add(id="unit").route.add(id="fit", duration_h=1, settle_h=2)
    plant.orders.add(id="unit", product="unit", quantity=6)
    plant.storage.slot_length_m, plant.storage.slot_width_m = 4, 3
    plant.storage.yards.add(id="yard", rows=3, columns=5)
    return problem
