"""The yards as numbered places: where each lies, what it adjoins, and how long a vehicle takes between them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from floorwright.model.drive_times import across_floor_s, slowest, whole_s
from floorwright.model.errors import InvalidInput
from floorwright.model.roads import road_times_s
from floorwright.model.stations import Station
from floorwright.model.units import Floats, Ints
from floorwright.model.vehicles import VehicleType
from floorwright.model.workstations import place_workstations
from floorwright.model.yards import OUTWARD, Spot, Storage

NOWHERE = -1
NO_ROAD_S = 10**12
MAX_SLOTS = 100_000
MAX_GATES = 4000


@dataclass(frozen=True)
class Site:
    """Places are the slots, yard by yard and row by row, then the dock, then the stations by the roadside.

    A load goes from a slot to a neighbour, or by road from one gate to another. The gates are the slots that open
    onto the road, and every place outside the yards. Times are whole seconds, each hop rounded up.
    """

    storage: Storage
    station_ids: tuple[str, ...]
    first_slot: Ints
    """The slots of yard `y` are `first_slot[y]` to `first_slot[y + 1] - 1`."""
    yard: Ints
    """NOWHERE outside the yards. Rows and columns count from 0."""
    row: Ints
    column: Ints
    centre_m: Floats
    neighbours: Ints
    """South, north, west and east of each place; NOWHERE at an edge or a blocked slot."""
    stores: NDArray[np.bool_]
    """Whether a place is a storage slot. Only those can be parked in or crossed."""
    station_place: Ints
    gates: Ints
    road_m: Floats
    """The point of the road in front of each gate."""
    road_s: Ints
    """From the centre of one gate to that of another, by their positions in `gates`; NO_ROAD_S if there is no way."""
    forward_s: int
    """To the next column."""
    sideways_s: int
    """To the next row."""
    handling_s: int

    @property
    def places(self) -> int:
        return len(self.yard)

    @property
    def dock(self) -> int:
        return int(self.first_slot[-1])

    @cached_property
    def gate_of(self) -> Ints:
        """Each place's position in `gates`, or NOWHERE."""
        return _positions(self.gates, self.places)

    @cached_property
    def station_at(self) -> Ints:
        """The station in each place, or NOWHERE."""
        return _positions(self.station_place, self.places)

    @cached_property
    def reachable(self) -> NDArray[np.bool_]:
        """Whether a load from the dock could get to each place if the yards were empty."""
        frontier = self.gates[self.road_s[self.gate_of[self.dock]] < NO_ROAD_S]
        reached = np.zeros(self.places, bool)
        while len(frontier):
            reached[frontier] = True
            beside = np.unique(self.neighbours[frontier[self.stores[frontier]]])
            frontier = beside[(beside >= 0) & ~reached[beside]]
        return reached

    @property
    def clearing_s(self) -> int:
        """A load that passes a slot holds it for at most this long before and after it is at the centre."""
        return max(self.forward_s, self.sideways_s)

    def slot(self, spot: Spot) -> int:
        return _slot(self.storage, self.first_slot, spot)

    def hop_s(self, origins: Ints, ends: Ints) -> Ints:
        """For each pair of places that follow one another in a path; NO_ROAD_S where they cannot."""
        a, b = self.gate_of[origins], self.gate_of[ends]
        by_road = np.where((a >= 0) & (b >= 0) & (a != b), self.road_s[a, b], NO_ROAD_S)
        beside = (self.neighbours[origins] == ends[..., None]).any(axis=-1)
        return np.where(beside, self._across_s(origins, ends), by_road)

    def travel_s(self, origins: Ints, ends: Ints) -> Ints:
        """Between any places with nothing in the way, handling left out. The arguments broadcast.

        It is straight within a yard, and otherwise by road between the gates nearest to the two.
        """
        gate, to_gate = self.nearest_gate
        by_road = to_gate[origins] + self.road_s[gate[origins], gate[ends]] + to_gate[ends]
        together = (self.yard[origins] == self.yard[ends]) & (self.yard[ends] >= 0)
        return np.where(together, np.minimum(self._across_s(origins, ends), by_road), by_road)

    @cached_property
    def nearest_gate(self) -> tuple[Ints, Ints]:
        """For each place, a position in `gates` and the time to that gate. A station is a gate for itself alone."""
        gate, time = np.maximum(self.gate_of, 0), np.where(self.gate_of >= 0, 0, NO_ROAD_S)
        for number, place in enumerate(self.gates.tolist()):
            if self.stores[place]:
                slots = np.arange(*self.first_slot[self.yard[place] : self.yard[place] + 2])
                across = self._across_s(slots, np.array(place))
                nearer = across < time[slots]
                gate[slots[nearer]], time[slots[nearer]] = number, across[nearer]
        return gate, time

    def describe(self, place: int | np.integer) -> str:
        if self.station_at[place] >= 0:
            return f'station "{self.station_ids[self.station_at[place]]}"'
        if place == self.dock:
            return "the dock"
        return (
            f'row {self.row[place] + 1}, column {self.column[place] + 1} of "{self.storage.yards[self.yard[place]].id}"'
        )

    def _across_s(self, origins: Ints, ends: Ints) -> Ints:
        rows, columns = np.abs(self.row[origins] - self.row[ends]), np.abs(self.column[origins] - self.column[ends])
        return np.asarray(rows * self.sideways_s + columns * self.forward_s, np.int64)


def build_site(storage: Storage, stations: Sequence[Station], vehicles: Sequence[VehicleType]) -> Site:
    """Times are those of the slowest vehicle type, so that any can keep them; 1 m/s if there is none."""
    yards = storage.yards
    first = np.cumsum([0, *(yard.rows * yard.columns for yard in yards)])
    if first[-1] > MAX_SLOTS or sum(len(yard.gates) for yard in yards) + len(storage.roadside) > MAX_GATES:
        limit = f"moves are planned for at most {MAX_SLOTS:,} slots and {MAX_GATES:,} gates"
        raise InvalidInput.at("storage.yards", f"{limit}; plan the yards one at a time")
    outside = np.array([storage.dock_m, *(stations[station].position_m for station in storage.roadside)], float)
    yard, row, column, centre = _lay_out(storage, outside)
    usable = yard >= 0
    usable[[_slot(storage, first, (y, *cell)) for y, each in enumerate(yards) for cell in each.blocked]] = False

    station_place = np.zeros(len(stations), np.int64)
    station_place[list(storage.roadside)] = first[-1] + 1 + np.arange(len(storage.roadside))
    for station, spot in place_workstations(storage, len(stations)).items():
        station_place[station] = _slot(storage, first, spot)
    stores = usable.copy()
    stores[station_place] = False

    inside = [_slot(storage, first, (y, *cell)) for y, each in enumerate(yards) for cell in each.gates]
    gates = np.concatenate([inside, np.arange(first[-1], len(yard))]).astype(np.int64)
    steps = [step for each in yards for step in each.gates.values()] + [(0, 0)] * len(outside)
    size = np.array([storage.slot_length_m, storage.slot_width_m])
    outwards = np.array(steps)[:, ::-1] * size
    kind = slowest(vehicles)
    speeds = kind.speed_m_per_s, kind.sideways_speed_m_per_s
    road_m, turn_out = centre[gates] + outwards, across_floor_s(kind, outwards)
    boxes = np.array([storage.box_m(each, 0.5) for each in yards])
    road_s = _whole(road_times_s(road_m, boxes, speeds) + turn_out + turn_out[:, None])
    np.fill_diagonal(road_s, 0)
    forward_s, sideways_s = _whole(across_floor_s(kind, np.diag(size))).tolist()
    return Site(
        storage=storage,
        station_ids=tuple(station.id for station in stations),
        first_slot=first,
        yard=yard,
        row=row,
        column=column,
        centre_m=centre,
        neighbours=_neighbours(storage, first, usable),
        stores=stores,
        station_place=station_place,
        gates=gates,
        road_m=road_m,
        road_s=road_s,
        forward_s=forward_s,
        sideways_s=sideways_s,
        handling_s=int(np.ceil(kind.handling_s)),
    )


def _slot(storage: Storage, first: Ints, spot: Spot) -> int:
    yard, row, column = spot
    return int(first[yard]) + row * storage.yards[yard].columns + column


def _lay_out(storage: Storage, outside_m: Floats) -> tuple[Ints, Ints, Ints, Floats]:
    """Yard, row, column and centre of every place."""
    spots, centres = [], []
    for number, yard in enumerate(storage.yards):
        row, column = np.divmod(np.arange(yard.rows * yard.columns), yard.columns)
        spots.append(np.stack([np.full_like(row, number), row, column]))
        offsets = np.stack([column * storage.slot_length_m, row * storage.slot_width_m], axis=1)
        centres.append(offsets + storage.centre_m(yard, 0, 0))
    yards, rows, columns = np.concatenate([*spots, np.full((3, len(outside_m)), NOWHERE)], axis=1)
    return yards, rows, columns, np.concatenate([*centres, outside_m])


def _neighbours(storage: Storage, first: Ints, usable: NDArray[np.bool_]) -> Ints:
    neighbours = np.full((len(usable), 4), NOWHERE, np.int64)
    for number, yard in enumerate(storage.yards):
        slots = np.arange(first[number], first[number + 1])
        grid = np.where(usable[slots], slots, NOWHERE).reshape(yard.rows, yard.columns)
        grid = np.pad(grid, 1, constant_values=NOWHERE)
        for side, (up, right) in enumerate(OUTWARD.values()):
            neighbours[slots, side] = grid[1 + up : 1 + up + yard.rows, 1 + right : 1 + right + yard.columns].ravel()
    neighbours[~usable] = NOWHERE
    return neighbours


def _whole(times_s: Floats) -> Ints:
    return np.asarray(np.clip(whole_s(times_s), 1, NO_ROAD_S), np.int64)


def _positions(places: Ints, size: int) -> Ints:
    positions = np.full(size, NOWHERE, np.int64)
    positions[places] = np.arange(len(places))
    return positions
