"""Reads the job-shop formats of the literature as plants. One time unit of the file is one hour."""

import math
from collections.abc import Callable
from pathlib import Path

from floorwright.files.literature.numbers import Numbers
from floorwright.model.stations import MAX_STATIONS
from floorwright.model.work import MAX_STEPS
from floorwright.v1 import plant_pb2, production_pb2


def read_shop(path: Path, format_name: str) -> plant_pb2.Plant:
    """Jobs become the orders "1", "2" and so on. Stations keep the numbers that the file gives its machines."""
    numbers = Numbers(path, format_name)
    plant = FORMATS[format_name](numbers)
    numbers.end("its last job", "jobs")
    return plant


def _flexible(numbers: Numbers) -> plant_pb2.Plant:
    plant = _header(numbers, first_machine=1)
    if numbers.more_on_line():
        numbers.number("the mean number of machines per operation", 0, math.inf)
    numbers.end_line("the numbers of jobs and machines")
    machines = range(1, len(plant.stations) + 1)
    for product in plant.products:
        for position in range(1, numbers.whole(f"the number of operations of job {product.id}", 1, MAX_STEPS) + 1):
            operation, step = f"operation {position} of job {product.id}", product.route.add()
            count = numbers.whole(f"the number of machines for {operation}", 1, len(machines))
            _alternatives(numbers, step, operation, machines, count)
        numbers.end_line(f"the last operation of job {product.id}")
    return plant


def _with_transport(numbers: Numbers) -> plant_pb2.Plant:
    """The flexible format, then a table of travel times whose first row and column are the load/unload station.

    The literature's instances all have two vehicles, which the files do not say.
    """
    plant = _flexible(numbers)
    plant.vehicles.add(id="agv", count=2)
    plant.travel.scheduled, plant.travel.depot = True, "0"
    places = [str(place) for place in range(len(plant.stations) + 1)]
    for origin in places:
        for destination in places:
            time_h = numbers.number(f"the travel time from {origin} to {destination}")
            if origin != destination:
                plant.travel.times.add(origin=origin, destination=destination, duration_h=time_h)
            elif time_h:
                raise numbers.fault(f"the travel time from {origin} to itself is {time_h:g}; give 0")
        numbers.end_line(f"the {len(places)} travel times from {origin}")
    return plant


def _classic(numbers: Numbers) -> plant_pb2.Plant:
    plant = _header(numbers, first_machine=0)
    numbers.end_line("the numbers of jobs and machines")
    machines = range(len(plant.stations))
    for product in plant.products:
        for position in machines:
            _alternatives(numbers, product.route.add(), f"operation {position + 1} of job {product.id}", machines, 1)
        numbers.end_line(f"the {len(machines)} operations of job {product.id}")
    return plant


def _header(numbers: Numbers, first_machine: int) -> plant_pb2.Plant:
    plant = plant_pb2.Plant()
    for job in range(1, numbers.whole("the number of jobs", 1, MAX_STEPS) + 1):
        plant.products.add(id=str(job))
        plant.orders.add(id=str(job), product=str(job))
    for machine in range(numbers.whole("the number of machines", 1, MAX_STATIONS)):
        plant.stations.add(id=str(first_machine + machine))
    return plant


def _alternatives(numbers: Numbers, step: production_pb2.Step, operation: str, machines: range, count: int) -> None:
    listed = set()
    for _ in range(count):
        machine = numbers.whole(f"a machine of {operation}", machines.start, machines.stop - 1)
        if machine in listed:
            raise numbers.fault(f"{operation} lists machine {machine} twice; remove one")
        listed.add(machine)
        step.alternatives.add(station=str(machine), duration_h=numbers.number(f"the time of {operation}"))


FORMATS: dict[str, Callable[[Numbers], plant_pb2.Plant]] = {
    "fjs": _flexible,
    "jsp": _classic,
    "fjs-transport": _with_transport,
}
