"""The problem of the yards: where each load is, and the visits that it must still make."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from floorwright.model.drive_times import laden_or_not
from floorwright.model.errors import InvalidInput
from floorwright.model.graph import NO_STEP
from floorwright.model.moves import Places
from floorwright.model.plant import Plant
from floorwright.model.progress import Progress
from floorwright.model.schedule import Schedule
from floorwright.model.site import NO_ROAD_S, Site, build_site
from floorwright.model.units import HOUR, NEVER
from floorwright.model.validation import Faults, within
from floorwright.model.yards import Storage
from floorwright.storage.served_schedule import free_to_leave_s, previous_on_station
from floorwright.v1 import storage_pb2

RESHUFFLE_COST_H = 1
"""Far above the drive itself: a reshuffle also takes an empty trip, and every needless lift risks damage."""
LATENESS_WEIGHT = 1000
MAX_HOP_S = 10 * HOUR


class Visit(NamedTuple):
    """A load's time on a station, or its leaving by the dock. Steps that it takes without moving are one visit."""

    place: int
    step: str
    start_s: int
    """At the dock: the load may not be picked up for it before this."""
    due_s: int
    """If it is put down later it is late, and `end_s` and `settled_s` slip by as much. NEVER if nothing waits."""
    end_s: int
    settled_s: int
    inside: bool = False
    """Whether the station takes the load in, so that its place is free for the next: into a batch, from which it comes
    out by the same place, or as a component, if this is its last visit."""


class Load(NamedTuple):
    id: str
    place: int
    """Where it is now; the dock if it has not come yet, or has gone."""
    end_s: int
    """It may not be picked up before this."""
    settled_s: int
    """It may not go to its next visit before this. If this is after `end_s`, it must wait in a slot."""
    visits: tuple[Visit, ...]
    inside: bool = False
    """As for a visit."""


@dataclass(frozen=True)
class YardProblem:
    site: Site
    loads: tuple[Load, ...]
    now_s: int
    vehicles: int | None
    """How many moves may be under way at once; None for any number."""

    @property
    def features(self) -> frozenset[str]:
        inside = (load for load in self.loads if load.place != self.site.dock)
        present = {
            "yards": True,
            "fleet-limit": self.vehicles is not None,
            "no-pass-under": not self.site.storage.pass_under_loads,
            "occupancy": self.now_s > 0 or any(True for _ in inside),
            "taking-in": any(load.inside or any(visit.inside for visit in load.visits) for load in self.loads),
        }
        return frozenset(name for name, used in present.items() if used)

    @staticmethod
    def objective(vehicle_s: int, reshuffles: int, lateness_s: int) -> float:
        """In hours: loaded vehicle time, with a charge for each reshuffle and a heavy one for lateness."""
        return (vehicle_s + LATENESS_WEIGHT * lateness_s) / HOUR + RESHUFFLE_COST_H * reshuffles


def read_yard_problem(
    plant: Plant, storage: Storage, schedule: Schedule, progress: Progress, message: storage_pb2.StorageProblem
) -> YardProblem:
    with within("plant"):
        site = moving_site(plant, storage)
        _check_site(plant, site, schedule)
    return pose_yard_problem(plant, site, schedule, progress, _read_positions(plant, site, message))


def pose_yard_problem(
    plant: Plant,
    site: Site,
    schedule: Schedule,
    progress: Progress,
    positions: Mapping[str, int],
    only: Sequence[int] | None = None,
) -> YardProblem:
    """With `only`, the other loads of the orders are left out."""
    faults, courses = Faults(), _Courses(plant, site, schedule, progress, positions)
    loads = [courses.load(load, faults) for load in (range(plant.work.loads) if only is None else only)]
    for stock in site.storage.stock:
        place = positions.get(stock.id, site.slot(stock.spot))
        leaves = stock.leave_s < NEVER and place != site.dock
        visits = (_leaving(site, stock.leave_s, stock.leave_s),) if leaves else ()
        loads.append(Load(stock.id, place, 0, 0, visits))
    holders: dict[int, str] = {}
    for load in loads:
        if load.place != site.dock and not load.inside and holders.setdefault(load.place, load.id) != load.id:
            both = f'loads "{holders[load.place]}" and "{load.id}" are both at {site.describe(load.place)}'
            faults.add("positions", f"{both}; list where each really is")
    faults.raise_any()
    counts = [vehicle.count for vehicle in plant.vehicles]
    limit = sum(filter(None, counts)) if counts and all(counts) else None
    return YardProblem(site, tuple(loads), progress.now_s, limit)


def moving_site(plant: Plant, storage: Storage) -> Site:
    """With times that every vehicle can keep, laden or not. Speeding up and braking count as handling."""
    return build_site(storage, plant.stations, laden_or_not(plant.vehicles))


def _check_site(plant: Plant, site: Site, schedule: Schedule) -> None:
    faults = Faults()
    if max(site.forward_s, site.sideways_s, site.handling_s, site.road_s[site.road_s < NO_ROAD_S].max()) > MAX_HOP_S:
        raise InvalidInput.at(
            "vehicles", "one trip would take over 10 hours; check the speeds and the yards' positions"
        )
    for number, stock in enumerate(site.storage.stock):
        if stock.id in plant.work.load_index:
            faults.add(f"storage.stock[{number}].id", f'"{stock.id}" is also a load of an order; rename one')
    reached = site.reachable
    for station in np.unique(schedule.station).tolist():
        if not reached[site.station_place[station]]:
            fault = f'no vehicle can reach station "{plant.stations[station].id}" from the dock'
            cure = "open more sides of the yards, use fewer stations, or keep it half a slot clear of the yards"
            faults.add(f"stations[{plant.stations[station].entry}]", f"{fault}; {cure}")
            break
    faults.raise_any()


def _read_positions(plant: Plant, site: Site, message: storage_pb2.StorageProblem) -> dict[str, int]:
    faults, places = Faults(), Places(site)
    known = dict.fromkeys([*plant.work.load_ids, *(stock.id for stock in site.storage.stock)], True)
    positions: dict[str, int] = {}
    for number, entry in enumerate(message.positions):
        path = f"positions[{number}]"
        faults.lookup(f"{path}.load", "load", entry.load, known)
        if entry.load in positions:
            faults.add(f"{path}.load", f'load "{entry.load}" is listed twice; remove one')
        place = positions[entry.load] = places.read(f"{path}.place", entry.place, faults)
        if place != site.dock and not site.stores[place] and site.station_at[place] < 0:
            faults.add(f"{path}.place", f"{site.describe(place)} is blocked; give the slot where the load stands")
    faults.raise_any()
    return positions


def _leaving(site: Site, ready_s: int, wanted_s: int) -> Visit:
    due_s = NEVER if wanted_s >= NEVER else max(ready_s, wanted_s) + site.storage.handover_s
    return Visit(site.dock, "", ready_s, due_s, ready_s, ready_s)


class _Courses:
    """Turns the steps of each load of an order into visits."""

    def __init__(
        self, plant: Plant, site: Site, schedule: Schedule, progress: Progress, positions: Mapping[str, int]
    ) -> None:
        self._work, self._site, self._now_s, self._positions = plant.work, site, progress.now_s, positions
        self._follows = previous_on_station(plant, schedule, progress)
        free_s = free_to_leave_s(plant, schedule)
        self._started: list[bool] = progress.started.placed.tolist()
        self._first_steps: list[int] = plant.work.first_step.tolist()
        self._places: list[int] = site.station_place[schedule.station].tolist()
        self._start_s: list[int] = schedule.start_s.tolist()
        self._free_s: list[int] = free_s.tolist()
        self._settled_s: list[int] = np.maximum(schedule.settled_s(plant), free_s).tolist()
        self._stated = {report.step for report in plant.work.reports}
        """Steps that the plant's orders report, which cannot say where their loads are."""
        self._batch_places = {
            site.station_place.item(n) for n in plant.taking_in if plant.stations[n].batch_capacity > 1
        }
        joins = plant.work.graph.joins
        self._assemblies = Counter(joins[joins != NO_STEP].tolist())
        self._handed_in: Counter[tuple[int, int]] = Counter()
        """By place and start, where there may be several: the loads for which a step needs time to begin."""
        for step in np.flatnonzero(np.isin(schedule.station, plant.taking_in)).tolist():
            self._handed_in[self._places[step], self._start_s[step]] += 1 + self._assemblies[step]

    def load(self, load: int, faults: Faults) -> Load:
        work, dock, name = self._work, self._site.dock, self._work.load_ids[load]
        steps, place = range(*self._first_steps[load : load + 2]), self._positions.get(name)
        assembly = work.graph.joins.item(steps[-1])
        if assembly != NO_STEP and self._is_used_up(place, assembly):
            return Load(name, dock, self._now_s, self._now_s, ())
        started = [step for step in steps if self._started[step]]
        done = [step for step in started if step < started[-1] or self._free_s[step] <= self._now_s]
        ahead, running = steps[len(done) :], len(started) > len(done)
        visits = self._visits(ahead)
        settled_s = int(self._settled_s[done[-1]] if done else work.release_s[load])
        if place is None:
            place = visits[0].place if running else dock
            if done and (ahead or assembly != NO_STEP) and not running and done[-1] not in self._stated:
                faults.add("positions", f'load "{name}" is between two steps; list where it is')
        if assembly != NO_STEP:
            start_s = self._start_s[assembly]
            visits.append(self._visit(assembly)._replace(end_s=start_s, settled_s=start_s, inside=True))
        elif ahead or place != dock:
            visits.append(_leaving(self._site, visits[-1].settled_s if visits else settled_s, int(work.due_s[load])))
        handed_in = assembly != NO_STEP and not ahead and self._site.station_at[place] >= 0
        inside = place in self._batch_places or bool(handed_in and place != self._places[steps[-1]])
        if inside and handed_in and place == visits[0].place != self._places[steps[-1]]:
            return Load(name, dock, self._now_s, self._now_s, ())
        next_there = bool(ahead) and ahead[0] not in self._follows and settled_s <= self._now_s
        if (running or (next_there and (inside or ahead[0] not in self._assemblies))) and place == visits[0].place:
            return Load(name, place, visits[0].end_s, visits[0].settled_s, tuple(visits[1:]), inside)
        return Load(name, place, settled_s if place == dock else self._now_s, settled_s, tuple(visits), inside)

    def _is_used_up(self, place: int | None, assembly: int) -> bool:
        """Components are handed in at the start of their assembly, before its own load is put down."""
        if not self._started[assembly]:
            return False
        station, owner = self._places[assembly], self._work.load_ids[self._work.step_load[assembly]]
        exchanging = self._now_s <= self._visit(assembly).due_s and self._positions.get(owner, station) != station
        return place in (None, station) or not exchanging

    def _visit(self, step: int) -> Visit:
        place, start_s = self._places[step], self._start_s[step]
        loads = self._handed_in.get((place, start_s), 1)
        times_s = start_s, start_s + loads * self._site.storage.handover_s, self._free_s[step], self._settled_s[step]
        return Visit(place, self._work.route_step(step).id, *times_s, place in self._batch_places)

    def _visits(self, steps: range) -> list[Visit]:
        """A load leaves its station for the components of its next step to be handed in."""
        visits = list[Visit]()
        for step in steps:
            stays = visits and self._follows.get(step) == step - 1 and visits[-1].settled_s == visits[-1].end_s
            if stays and (visits[-1].inside or step not in self._assemblies):
                visits[-1] = visits[-1]._replace(end_s=self._free_s[step], settled_s=self._settled_s[step])
            else:
                visits.append(self._visit(step))
        return visits
