"""The yard problem: each slot is a workstation or storage, and every workstation can do every step."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from floorwright.layout.fields import other_fields, timing_fields
from floorwright.model.errors import Fault, InvalidInput
from floorwright.model.plant import Plant
from floorwright.model.site import NO_ROAD_S, build_site
from floorwright.model.units import HOUR, Floats, Ints
from floorwright.model.validation import Faults
from floorwright.model.yards import Storage
from floorwright.v1 import layout_pb2, plant_pb2

MAX_STEPS = 200_000
MAX_TOTAL_H = 100_000_000
"""With MAX_STEPS, this lets a time and a step share one int64."""
FRONT_STEPS = 1_000_000
"""The default counts are thinned out until their schedules together hold about this many steps."""

MAX_TRAVEL_SLOTS = 2000
STRAIGHT_ON = -1


@dataclass(frozen=True)
class Grounds:
    """The slots that are neither blocked nor stocked, numbered from 0. The dock comes after the last."""

    centre_m: Floats
    travel_s: Ints
    """Between any two, with nothing in the way, picking up and putting down included."""
    neighbours: Ints
    """Four for each slot; -1 where there is none."""
    gates: Ints
    """The slots that open onto the road."""


@dataclass(frozen=True)
class YardProblem:
    """Find the shortest makespan for each of `counts` workstations. Step `s` takes `plant.work.shortest_s[s]`."""

    message: plant_pb2.Plant
    plant: Plant
    slots: int
    counts: tuple[int, ...]
    grounds: Grounds | None
    """None if travel takes no time."""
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
    slots: Ints | None = None
    """The slots of the workstations, ascending. This and the next two are needed where travel counts."""
    step_slot: Ints | None = None
    """Where each step is done. The workstation is held from when the load sets off for it."""
    rest_slot: Ints | None = None
    """Where the load settles and waits after each step, or STRAIGHT_ON if it leaves for its next place at once."""


def read_problem(message: layout_pb2.LayoutProblem, plant: Plant) -> YardProblem:
    work, storage = plant.work, plant.storage
    assert storage is not None
    faults = Faults()
    for fault in obstacles(message.plant, plant):
        faults.add(fault.place, fault.message)
    for path in other_fields("", message, {"plant", "workstations", "travel"}):
        faults.add(path, "this is not for a yard; leave it out")
    slots = storage.slots - len(storage.stock)
    for number, count in enumerate(message.workstations):
        faults.number(f"workstations[{number}]", count, 1, slots - 1)
    if message.travel and slots > MAX_TRAVEL_SLOTS:
        faults.add("travel", f"the yards have {slots:,} slots, and travel is counted for up to {MAX_TRAVEL_SLOTS:,}")
    faults.raise_any()
    # Beyond half the slots there would be more workstations than loads in the yard.
    useful = min(slots // 2, work.loads, message.plant.max_work_in_progress or slots)
    counts = sorted(set(message.workstations)) or _spread(useful, max(20, FRONT_STEPS // work.steps))
    features = {"yard", *(["counts"] if message.workstations else []), *(["travel"] if message.travel else [])}
    grounds = _grounds(plant, storage) if message.travel else None
    return YardProblem(message.plant, plant, slots, tuple(counts), grounds, frozenset(features))


def obstacles(message: plant_pb2.Plant, plant: Plant) -> Iterator[Fault]:
    """What keeps a plant that has yards from being sized."""
    work = plant.work
    if not work.steps:
        yield Fault("plant.orders", "a yard is sized for its orders; add one")
    if work.steps > MAX_STEPS or (work.shortest_s + work.settle_s).sum() > MAX_TOTAL_H * HOUR:
        yield Fault("plant.orders", f"yard sizing takes up to {MAX_STEPS:,} steps and {MAX_TOTAL_H:,} h of work")
    for kind in np.unique(work.step_kind):
        step = work.route_steps[int(kind)]
        if len(step.durations_s) < len(plant.stations) or len(set(step.durations_s.values())) > 1:
            fault = f'a yard\'s workstations must be alike, but they differ in step "{step.id}"'
            yield Fault("plant.stations", f"{fault}; to lay them out on a floor, set floor.arrangement")
            break
    if message.travel.scheduled:
        yield Fault(
            "plant.travel.scheduled", "yard sizing takes a vehicle to be always at hand; size a copy without it"
        )
    if plant.storage and plant.storage.roadside:
        yield Fault("plant.stations", "a station stands outside the yards; remove its x_m and y_m to size them")
    for path in (*timing_fields(message), *other_fields("plant.floor.", message.floor, set())):
        yield Fault(path, "yard sizing cannot honour this field; size the yard on a copy of the plant without it")


def _grounds(plant: Plant, storage: Storage) -> Grounds:
    site = build_site(replace(storage, stated=()), (), plant.vehicles)
    usable = site.stores.copy()
    usable[[site.slot(load.spot) for load in storage.stock]] = False
    places = np.append(np.flatnonzero(usable), site.dock)
    number = np.full(site.places + 1, -1)  # the extra one is for a neighbour of -1
    number[places[:-1]] = np.arange(len(places) - 1)
    travel = site.travel_s(places[:, None], places) + 2 * site.handling_s
    if travel.max() >= NO_ROAD_S:
        raise InvalidInput.at("plant.storage.yards", "no road joins every yard to the dock; leave room for one")
    np.fill_diagonal(travel, 0)
    gates = number[site.gates]
    return Grounds(site.centre_m[places], travel, number[site.neighbours[places[:-1]]], gates[gates >= 0])


def _spread(highest: int, at_most: int) -> list[int]:
    if highest <= at_most:
        return list(range(1, highest + 1))
    return sorted({round(count) for count in np.geomspace(1, highest, at_most).tolist()})
