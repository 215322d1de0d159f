"""Small made-up storage problems, for the plugin test kit."""

from collections.abc import Iterator

from floorwright.v1 import storage_pb2


def samples() -> Iterator[storage_pb2.StorageProblem]:
    """For the yards, then for the stacks: the plain problem, then each feature alone, then all together."""
    kinds = {
        _yard: (_fleet_limit, _no_pass_under, _occupancy),
        small_bay: (_arrivals, _joint_deliveries, _size_limits),
    }
    for plain, features in kinds.items():
        for chosen in ((), *((feature,) for feature in features), features):
            problem = plain()
            for feature in chosen:
                feature(problem)
            yield problem


def _yard() -> storage_pb2.StorageProblem:
    """One station casts five slabs, then trims them in the same order."""
    problem = storage_pb2.StorageProblem()
    plant = problem.plant
    plant.stations.add(id="bench", capabilities=["cast", "trim"])
    route = plant.products.add(id="slab").route
    route.add(id="cast", duration_h=2, settle_h=1)
    route.add(id="trim", duration_h=1)
    plant.orders.add(id="slab", product="slab", quantity=5)
    storage = plant.storage
    storage.slot_length_m, storage.slot_width_m, storage.handover_s, storage.pass_under_loads = 4, 3, 600, True
    storage.yards.add(id="yard", rows=3, columns=4)
    for unit in range(5):
        load = f"slab-{unit + 1}"
        problem.schedule.steps.add(load=load, step="cast", station="bench", start_h=2 * unit, end_h=2 * unit + 2)
        problem.schedule.steps.add(load=load, step="trim", station="bench", start_h=10 + unit, end_h=11 + unit)
    return problem


def _fleet_limit(problem: storage_pb2.StorageProblem) -> None:
    problem.plant.vehicles.add(id="agv", count=1, handling_s=10)


def _no_pass_under(problem: storage_pb2.StorageProblem) -> None:
    problem.plant.storage.pass_under_loads = False


def _occupancy(problem: storage_pb2.StorageProblem) -> None:
    problem.plant.storage.stock.add(id="called", row=3, column=4, leave_h=4)
    problem.plant.storage.stock.add(id="spare", row=2, column=4)


def full_yard() -> storage_pb2.StorageProblem:
    """Three by three slots with one gate and one free slot. The load in the far corner is called."""
    problem = storage_pb2.StorageProblem()
    storage = problem.plant.storage
    storage.slot_length_m, storage.slot_width_m, storage.handover_s, storage.pass_under_loads = 4, 3, 600, True
    storage.yards.add(id="yard", rows=3, columns=3).gates.add(row=1, column=1)
    for slot in range(1, 9):
        storage.stock.add(id=f"unit-{slot}", row=slot // 3 + 1, column=slot % 3 + 1, leave_h=0 if slot == 8 else None)
    return problem


def small_bay() -> storage_pb2.StorageProblem:
    """Nine panels in three stacks, delivered one an hour."""
    problem = storage_pb2.StorageProblem()
    for name, pile in {"A": (2, 8, 9), "B": (1, 6, 7), "C": (4, 3, 5)}.items():
        problem.plant.storage.stacks.add(id=name, max_elements=5, elements=[f"panel-{hour}" for hour in pile])
    for hour in range(1, 10):
        problem.plant.storage.elements.add(id=f"panel-{hour}", weight_kg=1000 + 100 * hour, delivery_h=hour)
    return problem


def _arrivals(problem: storage_pb2.StorageProblem) -> None:
    problem.plant.storage.elements.add(id="stair", weight_kg=2000, arrival_h=2.5, delivery_h=7.5)


def _joint_deliveries(problem: storage_pb2.StorageProblem) -> None:
    problem.plant.storage.elements[1].delivery_h = 1


def _size_limits(problem: storage_pb2.StorageProblem) -> None:
    problem.plant.storage.stacks[2].max_weight_kg = 7600
