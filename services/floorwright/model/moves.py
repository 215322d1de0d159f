"""Moves in the yards, and their protobuf form."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from floorwright.model.site import Site
from floorwright.model.units import HOUR, MAX_HOURS
from floorwright.model.validation import Faults
from floorwright.model.yards import read_cell
from floorwright.v1 import moves_pb2


class Move(NamedTuple):
    load: int
    path: tuple[int, ...]
    """Every place of the `Site` that the load passes, both ends included."""
    start_s: int
    end_s: int
    vehicle: int = 0
    """From 1; 0 leaves it open."""


@dataclass(frozen=True)
class Places:
    """Turns the places of a site into messages and back."""

    site: Site

    @cached_property
    def _yards(self) -> dict[str, int]:
        return {yard.id: number for number, yard in enumerate(self.site.storage.yards)}

    @cached_property
    def _stations(self) -> dict[str, int]:
        return dict(zip(self.site.station_ids, self.site.station_place.tolist(), strict=True))

    @cached_property
    def _written(self) -> dict[int, moves_pb2.Place]:
        return {}

    def read(self, path: str, message: moves_pb2.Place, faults: Faults) -> int:
        """The dock stands in for a place with a fault."""
        site = self.site
        if message.yard:
            yard = faults.lookup(f"{path}.yard", "yard", message.yard, self._yards)
            cell = None if yard is None else read_cell(path, site.storage.yards[yard], message, faults)
            return site.dock if yard is None or cell is None else site.slot((yard, *cell))
        if message.station:
            place = faults.lookup(f"{path}.station", "station", message.station, self._stations)
            return site.dock if place is None else place
        if message.row or message.column:
            faults.add(f"{path}.yard", "the slot names no yard; give the yard's id")
        return site.dock

    def write(self, place: int) -> moves_pb2.Place:
        if place not in self._written:
            site = self.site
            (x_m, y_m), yard, station = (
                site.centre_m[place].tolist(),
                site.yard.item(place),
                site.station_at.item(place),
            )
            self._written[place] = moves_pb2.Place(
                yard=site.storage.yards[yard].id if yard >= 0 else "",
                row=site.row.item(place) + 1,
                column=site.column.item(place) + 1,
                station=site.station_ids[station] if station >= 0 else "",
                x_m=round(x_m, 6),
                y_m=round(y_m, 6),
            )
        return self._written[place]


def read_moves(site: Site, load_ids: Sequence[str], plan: moves_pb2.StoragePlan) -> list[Move]:
    """Resolves names only; whether the moves can be driven is for the checker to say."""
    faults, places = Faults(), Places(site)
    loads = {name: number for number, name in enumerate(load_ids)}
    moves = []
    for number, move in enumerate(plan.moves):
        path = f"moves[{number}]"
        load = faults.lookup(f"{path}.load", "load", move.load, loads)
        route = tuple(places.read(f"{path}.path[{hop}]", place, faults) for hop, place in enumerate(move.path))
        start_s = int(faults.number(f"{path}.start_s", move.start_s, 0, 10 * MAX_HOURS * HOUR))
        end_s = int(faults.number(f"{path}.end_s", move.end_s, 0, 10 * MAX_HOURS * HOUR))
        moves.append(Move(load or 0, route, start_s, end_s, move.vehicle))
    faults.raise_any()
    return moves
