"""Sequence-dependent set-ups."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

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

    def time_s(self, station: Ints | int, before: Ints | int, after: Ints | int) -> Ints:
        others = self.tables_s.shape[1] - 1
        time_s = self.tables_s[self.table[station], np.minimum(before, others), np.minimum(after, others)]
        return np.where((before == NO_FAMILY) | ((before == after) & (before >= others)), 0, time_s)

    def needed_on(self, station: int) -> bool:
        return bool(self.tables_s[self.table[station]].any())


def number_families(plant: plant_pb2.Plant) -> dict[str, int]:
    used = dict.fromkeys(step.family or product.id for product in plant.products for step in product.route)
    used |= dict.fromkeys(station.initial_family for station in plant.stations if station.initial_family)
    named = _named(plant)
    return {family: number for number, family in enumerate(sorted(used, key=lambda family: family not in named))}


def build_setups(
    plant: plant_pb2.Plant, stations: Sequence[Station], families: Mapping[str, int], faults: Faults
) -> Setups | None:
    """None if no set-up takes any time."""
    if not plant.setups:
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
    general = [number for number, entry in enumerate(plant.setups) if not entry.station]
    for entries, table in tables.items():
        for number in sorted([*general, *entries], key=precedence):
            entry = plant.setups[number]
            _fill(tables_s[table], families.get(entry.from_family), families.get(entry.to_family), times_s[number])
    initial = [families.get(plant.stations[station.entry].initial_family, NO_FAMILY) for station in stations]
    setups = Setups(
        tables_s, np.array([tables[tuple(entries)] for entries in own], np.int64), np.array(initial, np.int64)
    )
    return setups if tables_s.any() else None


def _named(plant: plant_pb2.Plant) -> set[str]:
    return {family for entry in plant.setups for family in (entry.from_family, entry.to_family) if family}


def _fill(table_s: Ints, before: int | None, after: int | None, time_s: int) -> None:
    if before is not None and after is not None:
        table_s[before, after] = time_s
        return
    named = np.arange(len(table_s) - 1)
    within_family = table_s[named, named]
    table_s[slice(None) if before is None else before, slice(None) if after is None else after] = time_s
    table_s[named, named] = within_family
