"""One place for each load and one load for each place, as the planning of moves needs them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from floorwright.model.moves import Places
from floorwright.model.plant import Plant
from floorwright.model.units import HOUR, NEVER, seconds
from floorwright.storage.yard_problem import moving_site
from floorwright.twin.state.facts import Facts
from floorwright.twin.state.places import DOCK, last_place, place_name
from floorwright.twin.state.situation import Situation
from floorwright.v1.moves_pb2 import LoadPosition, Move
from floorwright.v1.plan_pb2 import Plan


class Ground:
    """The places that can hold a load, by the names that readers give them."""

    def __init__(self, plant: Plant) -> None:
        assert plant.storage
        self.site = site = moving_site(plant, plant.storage)
        self.places = Places(site)
        self.slots = {self.name(slot): slot for slot in site.stores.nonzero()[0].tolist()}
        stations = zip(site.station_ids, site.station_place.tolist(), strict=True)
        self.numbers = {**self.slots, **dict(stations), DOCK: site.dock}
        self.roomy = {site.dock, *site.station_place[plant.taking_in].tolist()}
        """The places at which there may be several loads: the dock, and stations that take loads in."""
        self.stock = {item.id: self.name(site.slot(item.spot)) for item in plant.storage.stock}

    def name(self, place: int) -> str:
        return place_name(self.places.write(place))

    def write(self, places: Mapping[str, int]) -> list[LoadPosition]:
        return [LoadPosition(load=load, place=self.places.write(place)) for load, place in places.items()]


@dataclass(frozen=True)
class Whereabouts:
    places: dict[str, int]
    """By load. One that is under way is where its move ends, and one that is left out has yet to come."""
    lost: list[str]
    """Loads between two steps that have no likely place. They are listed as at the dock."""
    still_s: int
    """When the moves that are under way have ended."""
    under_way: Sequence[Move] = ()
    waiting: Mapping[str, int] = field(default_factory=dict)
    """Loads beside a station that another is on, as when its step overruns. They are listed as at the dock too."""


class _Claim(NamedTuple):
    """Of two claims to one place, the greater wins."""

    worked_on: bool
    followed: bool
    time_s: int
    load: str
    places: tuple[str, ...]
    """The likeliest first."""


def locate(
    situation: Situation,
    facts: Facts,
    ground: Ground,
    last: Plan,
    earlier: Sequence[Move] = (),
    dispatched: Mapping[str, str] | None = None,
) -> Whereabouts:
    """A load that readers follow is where it was last seen. Any other is taken to have made its moves in `last`.

    One whose place another has a better claim to is where its moves have taken it, or were about to.
    `earlier` holds the moves that were under way when `last` was made. If the twin drives the vehicles itself, no move
    is taken on trust, and `dispatched` says where each that has been ordered will end.
    """
    reckoning = _Reckoning(ground, last if dispatched is None else Plan(), earlier, situation.now_s)
    known = situation.actuals.keys() | facts.sightings.keys() | reckoning.places.keys() | (dispatched or {}).keys()
    loads = (*(load for load in situation.plant.work.load_ids if load in known), *ground.stock)
    claims = [reckoning.claim(situation, facts, load) for load in loads]
    if dispatched:
        ordered = {load: _Claim(False, True, NEVER, load, (place,)) for load, place in dispatched.items()}
        claims = [ordered.get(claim.load, claim) for claim in claims]
    claims.sort(reverse=True)
    dock, places, taken = ground.site.dock, dict[str, int](), set[int]()
    for choice in range(3):
        for claim in claims:
            place = ground.numbers.get(claim.places[choice]) if choice < len(claim.places) else None
            if place is not None and place not in taken:
                places[claim.load] = place
                taken.update(() if place == dock or _is_inside(situation, ground, claim.load, place) else (place,))
        claims = [claim for claim in claims if claim.load not in places]
    routes, actuals = situation.book.route_of, situation.actuals
    beside = ((claim.load, ground.numbers.get(claim.places[0])) for claim in claims)
    waiting = {load: place for load, place in beside if place is not None and ground.site.station_at[place] >= 0}
    between = (c.load for c in claims if 0 < len(actuals.get(c.load, ())) < len(routes.get(c.load, ())))
    lost = [load for load in between if load not in waiting]
    under_way = list(reckoning.under_way.values())
    still_s = max([situation.now_s, *(move.end_s for move in under_way)])
    return Whereabouts({load: places.get(load, dock) for load in loads}, lost, still_s, under_way, waiting)


def _is_inside(situation: Situation, ground: Ground, load: str, place: int) -> bool:
    """In a batch, or handed in as a component that has been through its own steps."""
    work, station = situation.plant.work, ground.site.station_at.item(place)
    if station < 0 or load not in work.load_index:
        return False
    last, started = work.last_step[work.load_index[load]], situation.progress.started
    assembly = work.graph.joins[last]
    is_done = assembly >= 0 and started.placed[last]
    handed_in = is_done and (started.station[last] != station or started.station[assembly] == station)
    return bool(handed_in) or situation.plant.stations[station].batch_capacity > 1


class _Reckoning:
    """Where the loads are if every move that was due has been begun."""

    def __init__(self, ground: Ground, last: Plan, earlier: Sequence[Move], now_s: int) -> None:
        self._handover_s = ground.site.storage.handover_s
        self._served_s = seconds(last.moves_until_h) if last.HasField("moves_until_h") else NEVER
        """Steps that start from here on have been given no moves yet."""
        listed_s = seconds(last.positions_h)
        self.places = {load: (place, 0) for load, place in ground.stock.items()}
        """With the time of coming there."""
        self.places.update((known.load, (place_name(known.place), listed_s)) for known in last.positions)
        self.places.update((known.load, (place_name(known.place), listed_s)) for known in last.waiting)
        self.under_way = {move.load: move for move in earlier if move.end_s > now_s}
        self.next_stops: dict[str, list[str]] = {}
        for move in last.storage_plan.moves:
            if move.start_s > now_s + self._handover_s + HOUR:
                break
            if move.start_s >= now_s:
                self.next_stops.setdefault(move.load, []).append(place_name(move.path[-1]))
                continue
            self.places[move.load] = place_name(move.path[-1]), move.end_s
            if move.end_s > now_s:
                self.under_way[move.load] = move

    def claim(self, situation: Situation, facts: Facts, load: str) -> _Claim:
        actuals, stops = situation.actuals.get(load), self.next_stops.get(load, [])
        running = actuals[-1] if actuals and not actuals[-1].finished else None
        # A step begins with the exchange of loads, during which the last load is still on the station.
        arriving = (
            running is not None
            and situation.now_s <= running.start_s + self._handover_s
            and (situation.plant.stations[running.station].id in stops or running.start_s >= self._served_s)
        )
        known, reckoned = last_place(situation, facts, load, arriving), self.places.get(load, (DOCK, 0))
        if running and known and not arriving:
            return _Claim(True, True, known[1], load, (known[0],))
        followed = load in facts.sightings
        move = self.under_way.get(load)
        carried = move is not None and known is not None and known[0] == place_name(move.path[0])
        if known is None or carried or (not followed and reckoned[1] >= known[1]):
            known = reckoned
        fallbacks = (place for place in (reckoned[0], *stops[:1]) if place != DOCK)
        return _Claim(False, followed, known[1], load, (known[0], *fallbacks))
