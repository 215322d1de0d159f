"""The yard problem: each slot is a workstation or storage, and every workstation can do every step."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from google.protobuf.message import Message

from floorwright.model.errors import InvalidInput
from floorwright.model.plant import Plant
from floorwright.model.units import HOUR, Ints
from floorwright.model.validation import Faults
from floorwright.v1 import layout_pb2, plant_pb2

MAX_STEPS = 200_000
MAX_TOTAL_H = 100_000_000
"""With MAX_STEPS, this lets a time and a step share one int64."""
FRONT_STEPS = 1_000_000
"""The default counts are thinned out until their schedules together hold about this many steps."""

STATION_FIELDS = {"id", "count", "capabilities", "x_m", "y_m", "length_m", "width_m"}
PRODUCT_FIELDS = {"id", "route"}
STEP_FIELDS = {"id", "capability", "duration_h", "alternatives", "settle_h"}


@dataclass(frozen=True)
class YardProblem:
    """Find the shortest makespan for each of `counts` workstations. Step `s` takes `plant.work.shortest_s[s]`."""

    message: plant_pb2.Plant
    plant: Plant
    slots: int
    counts: tuple[int, ...]
    features: frozenset[str]

    def cap(self, workstations: int) -> int:
        """Most loads in the yard at once: one for each storage slot, unless the plant sets a lower cap."""
        return min(self.slots - workstations, self.message.max_work_in_progress or self.slots)


@dataclass(frozen=True)
class YardLayout:
    """A number of workstations, and a schedule that proves what they can do. A solution is a list of these."""

    workstations: int
    start_s: Ints
    """When each step of the plant's `Work` starts."""


def read_problem(message: layout_pb2.LayoutProblem, plant: Plant) -> YardProblem:
    work = plant.work
    if plant.storage is None:
        raise InvalidInput.at("plant.storage", "there is no yard to size; add one under storage.yards")
    if not work.steps:
        raise InvalidInput.at("plant.orders", "a yard is sized for its orders; add one")
    faults = Faults()
    if step := unlike_stations(plant):
        faults.add("plant.stations", f'a yard\'s workstations must be alike, but they differ in step "{step}"')
    for path in _unmodelled(message.plant):
        faults.add(path, "yard sizing cannot honour this field; size the yard on a copy of the plant without it")
    if work.steps > MAX_STEPS or (work.shortest_s + work.settle_s).sum() > MAX_TOTAL_H * HOUR:
        faults.add("plant.orders", f"yard sizing takes up to {MAX_STEPS:,} steps and {MAX_TOTAL_H:,} h of work")
    slots = plant.storage.slots
    for number, count in enumerate(message.workstations):
        faults.number(f"workstations[{number}]", count, 1, slots - 1)
    faults.raise_any()
    # Beyond half the slots there would be more workstations than loads in the yard.
    useful = min(slots // 2, work.loads, message.plant.max_work_in_progress or slots)
    counts = sorted(set(message.workstations)) or _spread(useful, max(20, FRONT_STEPS // work.steps))
    features = {"yard", *(["counts"] if message.workstations else [])}
    return YardProblem(message.plant, plant, slots, tuple(counts), frozenset(features))


def unlike_stations(plant: Plant) -> str | None:
    """The id of an ordered step that not every station can do in the same time, if there is one."""
    for kind in np.unique(plant.work.step_kind):
        step = plant.work.route_steps[int(kind)]
        if len(step.durations_s) < len(plant.stations) or len(set(step.durations_s.values())) > 1:
            return step.id
    return None


def _unmodelled(plant: plant_pb2.Plant) -> Iterator[str]:
    """Goes by what is known, so that a field which the plant gains later is refused and not ignored."""

    def others(path: str, message: Message, known: set[str]) -> Iterator[str]:
        return (f"plant.{path}.{field.name}" for field, _ in message.ListFields() if field.name not in known)

    for number, station in enumerate(plant.stations):
        yield from others(f"stations[{number}]", station, STATION_FIELDS)
    for number, product in enumerate(plant.products):
        yield from others(f"products[{number}]", product, PRODUCT_FIELDS)
        for position, step in enumerate(product.route):
            yield from others(f"products[{number}].route[{position}]", step, STEP_FIELDS)


def _spread(highest: int, at_most: int) -> list[int]:
    if highest <= at_most:
        return list(range(1, highest + 1))
    return sorted({round(count) for count in np.geomspace(1, highest, at_most).tolist()})
