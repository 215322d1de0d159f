"""What can be bought."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from floorwright.advice.hours import SHIFT_H, check_shift, spare_h
from floorwright.model.validation import Faults, suggest
from floorwright.v1 import advice_pb2 as pb
from floorwright.v1 import plant_pb2, production_pb2

Basket = tuple[int, ...]
"""How many are bought of each offer."""

MAX_OFFERS, MAX_COUNT, USUAL_MOST, USUAL_OVERTIME_H = 100, 100, 3, 4
TOOL, STATION, CREW, VEHICLE = pb.OFFER_KIND_TOOL, pb.OFFER_KIND_STATION, pb.OFFER_KIND_CREW, pb.OFFER_KIND_VEHICLE
SHIFT, OVERTIME = pb.OFFER_KIND_SHIFT, pb.OFFER_KIND_OVERTIME
THINGS = {TOOL: "tool", STATION: "station", CREW: "crew", VEHICLE: "vehicle"}
"""The plant's list of each is named by the plural."""


@dataclass(frozen=True)
class Offer:
    kind: pb.OfferKind
    id: str
    price: float = 0
    most: int = 1
    shift: production_pb2.Shift | None = None
    is_open: bool = False
    """Whether `most` is only where the search begins, as the caller has set no limit."""

    @property
    def is_time(self) -> bool:
        return self.kind in (SHIFT, OVERTIME)

    def describe(self, count: int) -> str:
        several, where = count != 1, f" on calendar {self.id}" * bool(self.id)
        if self.shift is not None:
            days = ", ".join(self.shift.days or self.shift.dates) or "every day"
            return f"a shift from {self.shift.start} to {self.shift.end} ({days}){where}"
        words = {
            TOOL: f"more {self.id}",
            STATION: f"more {self.id} station{'s' * several}",
            CREW: f"more {'people' if several else 'person'} in crew {self.id}",
            VEHICLE: f"more {self.id} vehicle{'s' * several}",
            SHIFT: f"more shift{'s' * several} a day{where}",
            OVERTIME: f"hour{'s' * several} of overtime a day{where}",
        }
        return f"{count} {words[self.kind]}"


def one_of_each(plant: plant_pb2.Plant) -> Iterator[Offer]:
    for kind in THINGS:
        yield from (Offer(kind, name) for name in _ids(plant, kind))
    used = _used_calendars(plant)
    for name in ["", *used] if len(used) > 1 else [""] * len(used):
        yield from (Offer(kind, name) for kind in (SHIFT, OVERTIME) if _fitting(plant, kind, name))


def read_offers(plant: plant_pb2.Plant, entries: Sequence[pb.Offer], faults: Faults) -> list[Offer]:
    if len(entries) > MAX_OFFERS:
        faults.add("offers", f"there are {len(entries):,} offers, and the limit is {MAX_OFFERS}; leave some out")
        return []
    is_priced, offers, seen = any(entry.HasField("price") for entry in entries), [], set()
    for number, entry in enumerate(entries):
        path = f"offers[{number}]"
        if is_priced and not entry.HasField("price"):
            faults.add(path, "it has no price, though others have; give it one, or leave it out")
        price = faults.number(f"{path}.price", entry.price)
        most = USUAL_OVERTIME_H if entry.kind == OVERTIME else USUAL_MOST
        if entry.HasField("most"):
            most = int(faults.number(f"{path}.most", entry.most, 1, MAX_COUNT))
        if not (kind := _kind(plant, path, entry, faults)):
            continue
        if entry.HasField("shift"):
            if kind != SHIFT:
                faults.add(f"{path}.shift", "only a shift has hours; write kind: shift, or leave them out")
            check_shift(plant, f"{path}.shift", entry.shift, faults)
            most = 1
        elif kind in (SHIFT, OVERTIME) and not (most := min(most, _fitting(plant, kind, entry.id))):
            faults.add(path, "the working day has no room for more; give a shift with its days, start and end")
        if (key := (kind, entry.id, entry.shift.SerializeToString())) in seen:
            faults.add(path, "the same thing is offered twice; remove one")
        seen.add(key)
        shift = entry.shift if entry.HasField("shift") else None
        is_open = kind in THINGS and not entry.HasField("most")
        offers.append(Offer(kind, entry.id, price, most if is_priced else 1, shift, is_open))
    return offers


def _kind(plant: plant_pb2.Plant, path: str, entry: pb.Offer, faults: Faults) -> pb.OfferKind | None:
    """None after a fault."""
    if entry.kind in (SHIFT, OVERTIME):
        if not (used := _used_calendars(plant)):
            faults.add(path, "the plant works around the clock, as no station or crew has a calendar; leave it out")
        elif not entry.id or faults.lookup(f"{path}.id", "calendar in use", entry.id, dict.fromkeys(used, True)):
            return entry.kind
        return None
    if entry.kind and entry.kind not in THINGS:
        faults.add(f"{path}.kind", f"{entry.kind} is no kind of offer; choose one that the contract lists")
        return None
    kinds = [entry.kind] if entry.kind else list(THINGS)
    found = [kind for kind in kinds if entry.id in _ids(plant, kind)]
    if len(found) == 1:
        return found[0]
    if found:
        faults.add(path, f'"{entry.id}" is a {" and a ".join(THINGS[kind] for kind in found)}; say which kind it is')
    else:
        what = THINGS[entry.kind] if entry.kind else "tool, station, crew or vehicle"
        cure = suggest(entry.id, [name for kind in kinds for name in _ids(plant, kind)])
        faults.add(f"{path}.id", f'the plant has no {what} "{entry.id}"; {cure}')
    return None


def _ids(plant: plant_pb2.Plant, kind: pb.OfferKind) -> list[str]:
    return [entry.id for entry in getattr(plant, f"{THINGS[kind]}s")]


def _used_calendars(plant: plant_pb2.Plant) -> list[str]:
    used = {station.calendar for station in plant.stations} | {crew.calendar for crew in plant.crews}
    return [calendar.id for calendar in plant.calendars if calendar.id in used]


def _fitting(plant: plant_pb2.Plant, kind: pb.OfferKind, name: str) -> int:
    """How many the day has room for. The last may be cut short."""
    room_h = max(spare_h(plant, each) for each in ([name] if name else _used_calendars(plant)))
    return int(-(-room_h // (SHIFT_H if kind == SHIFT else 1)))
