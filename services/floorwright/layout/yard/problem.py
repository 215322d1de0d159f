"""The yard problem: each slot is a workstation or storage, and every workstation can do every step."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from floorwright.layout.fields import other_fields, timing_fields
from floorwright.layout.yard.trades import Trade, trades_of
from floorwright.model.drive_times import laden_or_not
from floorwright.model.errors import Fault, InvalidInput
from floorwright.model.plant import Plant
from floorwright.model.site import NO_ROAD_S, build_site
from floorwright.model.units import HOUR, Floats, Ints
from floorwright.model.validation import Faults
from floorwright.model.yards import Storage
from floorwright.v1 import layout_pb2, plant_pb2

MAX_STEPS = 200_000
MAX_SIMULATED_STEPS = 20_000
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


@dataclass(frozen=True, eq=False)
class YardProblem:
    """Find the shortest makespan for each of `counts` workstations. Step `s` takes `plant.work.shortest_s[s]`."""

    message: plant_pb2.Plant
    plant: Plant
    slots: int
    counts: tuple[int, ...]
    grounds: Grounds | None
    """None if travel takes no time."""
    features: frozenset[str]
    trades: tuple[Trade, ...] = ()
    """With the feature "yard-mix": the kinds of workstation, among which a layout shares its number."""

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
    mix: tuple[int, ...] = ()
    """With "yard-mix": the workstations of each trade. The service then runs the yard itself, and `start_s` only
    says which waiting step goes first."""


def read_problem(message: layout_pb2.LayoutProblem, plant: Plant) -> YardProblem:
    work, storage = plant.work, plant.storage
    assert storage is not None
    faults = Faults()
    for fault in obstacles(message.plant, plant):
        faults.add(fault.place, fault.message)
    for path in other_fields("", message, {"plant", "workstations", "travel"}):
        faults.add(path, "this is not for a yard; leave it out")
    slots, rule = storage.slots - len(storage.stock), next(shop_rules(message.plant, plant), "")
    trades = trades_of(message.plant, plant) if rule else ()
    for number, count in enumerate(message.workstations):
        faults.number(f"workstations[{number}]", count, len(trades) or 1, slots - 1)
    if message.travel and rule:
        cure = "leave it out, or set travel.scheduled in the plant to count the trips"
        faults.add(
            "travel", f"slots are chosen only for alike workstations with no further rules, and here is {rule}; {cure}"
        )
    if message.travel and slots > MAX_TRAVEL_SLOTS:
        faults.add("travel", f"the yards have {slots:,} slots, and travel is counted for up to {MAX_TRAVEL_SLOTS:,}")
    faults.raise_any()
    # Beyond half the slots there would be more workstations than loads in the yard.
    useful = min(slots // 2, work.loads, message.plant.max_work_in_progress or slots)
    counts = sorted(set(message.workstations)) or _spread(useful, max(20, FRONT_STEPS // work.steps))
    if trades and not message.workstations:
        today = sum(len(trade.stations) for trade in trades)
        counts = sorted({today, *(count for count in _spread(max(useful, today), 60) if count >= len(trades))})
    present = {"yard": not trades, "counts": message.workstations, "travel": message.travel, "yard-mix": trades}
    features = frozenset(name for name, used in present.items() if used)
    grounds = _grounds(plant, storage) if message.travel else None
    return YardProblem(message.plant, plant, slots, tuple(counts), grounds, features, trades)


def obstacles(message: plant_pb2.Plant, plant: Plant) -> Iterator[Fault]:
    """What keeps a plant that has yards from being sized."""
    work, most = plant.work, MAX_SIMULATED_STEPS if any(shop_rules(message, plant)) else MAX_STEPS
    if not work.steps:
        yield Fault("plant.orders", "a yard is sized for its orders; add one")
    if work.steps > most or (work.shortest_s + work.settle_s).sum() > MAX_TOTAL_H * HOUR:
        yield Fault("plant.orders", f"this yard is sized for up to {most:,} steps and {MAX_TOTAL_H:,} h of work")
    if plant.storage and len(plant.storage.roadside) == len(plant.stations) > 0:
        yield Fault("plant.stations", "every station stands outside the yards; remove their x_m and y_m to size them")
    for path in other_fields("plant.floor.", message.floor, set()):
        yield Fault(path, "yard sizing cannot honour this field; remove it, or set floor.arrangement to lay out a hall")


def shop_rules(message: plant_pb2.Plant, plant: Plant) -> Iterator[str]:
    """What the paper's yard does not have, each in a few words."""
    for step in (plant.work.route_steps[int(kind)] for kind in np.unique(plant.work.step_kind)):
        if len(step.durations_s) < len(plant.stations) or len(set(step.durations_s.values())) > 1:
            yield f'a step that they differ in, "{step.id}"'
    if message.travel.scheduled:
        yield "travel.scheduled"
    if plant.storage and plant.storage.roadside:
        yield "a station outside the yards"
    yield from (path.removeprefix("plant.") for path in timing_fields(message))


def _grounds(plant: Plant, storage: Storage) -> Grounds:
    site = build_site(replace(storage, stated=()), (), laden_or_not(plant.vehicles))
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
