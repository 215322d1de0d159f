"""Sequence-dependent set-ups."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from floorwright.model.stations import Station, stations_by_name
from floorwright.model.units import Ints
from floorwright.model.validation import Faults
from floorwright.v1 import plant_pb2

NO_FAMILY = -1
MAX_CELLS = 20_000_000


@dataclass(frozen=True)
class Setups:
    """Set-up times by station and pair of families.

    Families that an entry names are numbered first. All the others share the last row and column of a table,
    which keeps the tables small in a plant where every order is a family of its own.
    """

    tables_s: Ints
    """By table, family before and family after."""
    table: Ints
    """The table of each station."""
    initial: Ints
    """The family of each station at hour 0, or NO_FAMILY."""
    forbidden: NDArray[np.bool_] = field(default_factory=lambda: np.zeros((0, 0, 0), np.bool_))
    """As `tables_s`: whether the one family may not follow the other."""
    by_steps: frozenset[int] = frozenset()
    """The stations on which some step has a set-up of its own, in `RouteStep.setups_s`."""

    def __post_init__(self) -> None:
        if not self.forbidden.size:
            object.__setattr__(self, "forbidden", np.zeros(self.tables_s.shape, np.bool_))

    def time_s(self, station: Ints | int, before: Ints | int, after: Ints | int, own_s: Ints | int = 0) -> Ints:
        """`own_s` is the step's own set-up on that station."""
        return np.maximum(self._look_up(self.tables_s, station, before, after), np.where(before == after, 0, own_s))

    def forbids(self, station: Ints | int, before: Ints | int, after: Ints | int) -> NDArray[np.bool_]:
        """Whether the station may not go straight from the one family to the other."""
        return self._look_up(self.forbidden, station, before, after) > 0

    def needed_on(self, station: int) -> bool:
        """Whether it matters on this station which family came before."""
        table = self.table[station]
        return station in self.by_steps or bool(self.tables_s[table].any() or self.forbidden[table].any())

    def _look_up(self, tables: NDArray[Any], station: Ints | int, before: Ints | int, after: Ints | int) -> Ints:
        others = tables.shape[1] - 1
        found = tables[self.table[station], np.minimum(before, others), np.minimum(after, others)]
        return np.where((before == NO_FAMILY) | ((before == after) & (before >= others)), 0, found)


def number_families(plant: plant_pb2.Plant) -> dict[str, int]:
    used: dict[str, None] = {}
    for product in plant.products:
        for steps in (product.route, *(other.route for other in product.alternative_routes)):
            used |= dict.fromkeys(step.family or product.id for step in steps)
    used |= dict.fromkeys(station.initial_family for station in plant.stations if station.initial_family)
    named = _named(plant)
    return {family: number for number, family in enumerate(sorted(used, key=lambda family: family not in named))}


def build_setups(
    plant: plant_pb2.Plant,
    stations: Sequence[Station],
    families: Mapping[str, int],
    by_steps: frozenset[int],
    faults: Faults,
) -> Setups | None:
    """None if no set-up takes any time, and no changeover is forbidden."""
    if not plant.setups and not by_steps:
        return None
    by_name = stations_by_name(plant, stations)
    own: list[list[int]] = [[] for _ in stations]
    seen: set[tuple[str, str, str]] = set()
    times_s = []
    for number, entry in enumerate(plant.setups):
        path = f"setups[{number}]"
        if (key := (entry.station, entry.from_family, entry.to_family)) in seen:
            faults.add(path, "an earlier entry has the same station and families; remove one")
        seen.add(key)
        for name in ("from_family", "to_family"):
            if family := getattr(entry, name):
                faults.lookup(f"{path}.{name}", "family", family, families)
        named = faults.lookup(f"{path}.station", "station", entry.station, by_name) if entry.station else None
        for station in named or ():
            own[station].append(number)
        times_s.append(faults.time(f"{path}.duration_h", entry.duration_h))

    tables = {entries: number for number, entries in enumerate(dict.fromkeys(map(tuple, own)))}
    size = len(_named(plant) & families.keys()) + 1
    if len(tables) * size * size > MAX_CELLS:
        faults.add("setups", f"they name {size - 1:,} families, which is too many; group products into fewer")
        return None

    def precedence(number: int) -> tuple[bool, ...]:
        entry = plant.setups[number]
        return (
            bool(entry.station),
            len(by_name.get(entry.station, ())) == 1,
            bool(entry.to_family),
            bool(entry.from_family),
        )

    tables_s = np.zeros((len(tables), size, size), np.int64)
    forbidden = np.zeros(tables_s.shape, np.bool_)
    general = [number for number, entry in enumerate(plant.setups) if not entry.station]
    for entries, table in tables.items():
        for number in sorted([*general, *entries], key=precedence):
            entry = plant.setups[number]
            pair = families.get(entry.from_family), families.get(entry.to_family)
            _fill(tables_s[table], *pair, times_s[number])
            _fill(forbidden[table], *pair, entry.forbidden)
    initial = [families.get(plant.stations[station.entry].initial_family, NO_FAMILY) for station in stations]
    table_of = np.array([tables[tuple(entries)] for entries in own], np.int64)
    setups = Setups(tables_s, table_of, np.array(initial, np.int64), forbidden, by_steps)
    return setups if by_steps or tables_s.any() or forbidden.any() else None


def _named(plant: plant_pb2.Plant) -> set[str]:
    return {family for entry in plant.setups for family in (entry.from_family, entry.to_family) if family}


def _fill(table_s: NDArray[Any], before: int | None, after: int | None, time_s: int) -> None:
    if before is not None and after is not None:
        table_s[before, after] = time_s
        return
    named = np.arange(len(table_s) - 1)
    within_family = table_s[named, named]
    table_s[slice(None) if before is None else before, slice(None) if after is None else after] = time_s
    table_s[named, named] = within_family
