"""One place for each load and one load for each place, as the storage service needs them."""

from floorwright.model.plant import Plant
from floorwright.model.site import build_site
from floorwright.twin.facts import Facts
from floorwright.twin.places import DOCK, last_place, place_name
from floorwright.twin.situation import Situation
from floorwright.v1.moves_pb2 import LoadPosition, Place
from floorwright.v1.plan_pb2 import Plan


class Ground:
    """The places that can hold a load, by the names that readers give them."""

    def __init__(self, plant: Plant) -> None:
        assert plant.storage
        site, yards = build_site(plant.storage, plant.stations, plant.vehicles), plant.storage.yards
        slots = (
            Place(yard=yards[site.yard[slot]].id, row=site.row[slot] + 1, column=site.column[slot] + 1)
            for slot in site.stores.nonzero()[0]
        )
        self.slots = {place_name(slot): slot for slot in slots}
        self.places = {**self.slots, **{station.id: Place(station=station.id) for station in plant.stations}}
        self.stock = {
            item.id: f"{yards[item.spot[0]].id}:{item.spot[1] + 1}:{item.spot[2] + 1}" for item in plant.storage.stock
        }


def locate(situation: Situation, facts: Facts, ground: Ground, last: Plan) -> tuple[list[LoadPosition], list[str]]:
    """The positions, and the loads that are somewhere unknown, which are listed as at the dock.

    A load that readers follow is where it was last seen. Any other is taken to have made its planned moves.
    Where two claim one place, a running step wins, and then the later evidence.
    """
    reckoned = _reckon(ground, last, situation.now_s)
    claims = []
    for load in (*situation.plant.work.load_ids, *ground.stock):
        actuals, known = situation.actuals.get(load), last_place(situation, facts, load)
        running = bool(actuals and not actuals[-1].finished)
        followed = running or load in facts.sightings
        if not followed and load in reckoned and (known is None or reckoned[load][1] >= known[1]):
            known = reckoned[load]
        if known:
            claims.append((running, followed, known[1], load, known[0]))
    positions, lost, taken = [], [], set()
    for *_, load, name in sorted(claims, reverse=True):
        if name in ground.places and name not in taken:
            taken.add(name)
            positions.append(LoadPosition(load=load, place=ground.places[name]))
            continue
        positions.append(LoadPosition(load=load, place=Place()))
        if name != DOCK and 0 < len(situation.actuals.get(load, ())) < len(situation.book.route_of.get(load, ())):
            lost.append(load)
    return positions, lost


def _reckon(ground: Ground, last: Plan, now_s: int) -> dict[str, tuple[str, int]]:
    """Each load's place and the time of its coming there, if every move that was due has been made."""
    places = {load: (place, 0) for load, place in ground.stock.items()}
    places.update((known.load, (place_name(known.place), round(last.positions_h * 3600))) for known in last.positions)
    for move in last.storage_plan.moves:
        if move.start_s < now_s:
            places[move.load] = place_name(move.path[-1]), move.end_s
    return places
