"""Gives stations at any positions their guide path, and says what vehicles drive on it and what is wrong with it."""

from collections.abc import Iterator, Mapping, Set
from dataclasses import dataclass, field
from functools import cached_property

from floorwright.layout.findings import Finding
from floorwright.layout.flows import empty_trips
from floorwright.layout.guide.bays import Bays, bays_for, with_bays
from floorwright.layout.guide.check import path_findings
from floorwright.layout.guide.draft import Draft
from floorwright.layout.guide.driving import Driving, driving_on, lengths_m
from floorwright.layout.guide.finishing import add_blocks, add_spurs, add_stopping_points, share_nodes
from floorwright.layout.guide.hall import Hall, digest_of
from floorwright.layout.guide.laying import lay_lanes
from floorwright.layout.guide.mending import main_part, mend
from floorwright.layout.guide.segments import cut_where_it_pays
from floorwright.layout.guide.straightening import straightened
from floorwright.model.units import Floats
from floorwright.v1.transport_pb2 import GuidePath

MAX_BAYS = 40


@dataclass(frozen=True)
class Start:
    """A guide path to keep or mend."""

    path: GuidePath
    own: bool
    """Whether it is the user's. If not, it is a paper's pattern, and is finished like new lanes."""
    settled: Set[str] = frozenset()
    """The ids of the stations that stand where they stood when it was drawn."""


@dataclass(frozen=True, eq=False)
class Survey:
    hall: Hall
    path: GuidePath
    driving: Driving | None
    """None unless the lanes carry every flow."""
    lane_m: float
    notes: list[Finding] = field(default_factory=list)
    settled: Set[str] = frozenset()

    @cached_property
    def clashes(self) -> list[Finding]:
        found = list(path_findings(self.hall, self.path, self.settled))
        if not found and self.driving is None:
            found.append(Finding("unreachable", "the directions, uses or segments of the lanes leave some load no way"))
        return found

    @property
    def terms(self) -> dict[str, float]:
        terms = {"vehicle_width_m": self.hall.width_m}
        if driving := self.driving:
            terms |= {name: getattr(driving, name) for name in ("driven_m_per_h", "loaded_m_per_h", "empty_m_per_h")}
            terms |= {"lane_m": self.lane_m, "busy_vehicles": sum(driving.busy.values())}
        return {name: round(value, 6) for name, value in terms.items()}


def survey(hall: Hall, loads_per_h: Floats, start: Start | None = None) -> Survey:
    """The same arguments always give the same guide path."""
    plant, notes = hall.plant, []
    own, settled = bool(start and start.own), start.settled if start else frozenset[str]()
    if start:
        draft = Draft(start.path, own)
        if not own:
            add_spurs(hall, draft)
        was = [(name, node.id) for node in draft.nodes.values() for name in node.stations]
        if (done := mend(hall, draft, settled)) and own:
            notes.append(Finding("mended", f"your guide path is mended: {'; '.join(done)}", note=True))
        settled = {name for name, node in was if name in settled and node in draft.nodes}
    else:
        draft = straightened(hall, lay_lanes(hall, loads_per_h + empty_trips(loads_per_h)))
        share_nodes(hall, draft)
    add_spurs(hall, draft, settled)
    add_stopping_points(hall, draft)
    driving = driving_on(plant, draft, loads_per_h)
    if driving and not start:
        whole, driving = driving, cut_where_it_pays(plant, draft, loads_per_h, driving)
        if driving is not whole:
            fleets = " in place of ".join(f"about {sum(each.vehicles.values())}" for each in (driving, whole))
            notes.append(Finding("segments", f"with {len(driving.busy)} segments the fleet is {fleets}", note=True))
    wanted = _wanted_bays(hall, draft, driving, own)
    draft, missing = with_bays(hall, draft, wanted, loads_per_h.sum(axis=1))
    notes += _shortfalls(wanted, missing)
    if draft.head.depot and draft.head.depot not in draft.nodes:
        draft.head.depot = next((node.id for node in draft.nodes.values() if node.parking), "")
    add_blocks(hall, draft)
    path = draft.message()
    if start and own and len(path.nodes) > len(draft.given) and not notes:
        notes.append(
            Finding("mended", "your guide path is kept, with the parking or charging that it lacked", note=True)
        )
    if not start or not own or start.path.digest == digest_of(start.path):
        path.digest = digest_of(path)
    return Survey(hall, path, driving, float(lengths_m(draft).sum()), notes, settled)


def _wanted_bays(hall: Hall, draft: Draft, driving: Driving | None, own: bool) -> dict[str, Bays]:
    """One vehicle more than the first guess has a place. A user's path gets only the kinds that it has none of."""
    guess = driving.vehicles if driving else dict.fromkeys([edge.segment for edge in draft.edges] or [""], 1)
    stated = sum(kind.count or 0 for kind in hall.plant.vehicles)
    wanted, main = {}, set(main_part(draft))
    for segment, vehicles in guess.items():
        bays = bays_for(hall, min(max(vehicles + 1, stated) if len(guess) == 1 else vehicles, MAX_BAYS))
        names = {name for edge in draft.edges if edge.segment == segment for name in (edge.origin, edge.destination)}
        nodes = [draft.nodes[name] for name in names & main]
        parked = any(node.parking or node.id == draft.head.depot for node in nodes) or (own and not hall.plant.vehicles)
        wanted[segment] = Bays(0 if parked else bays.parking, 0 if any(n.charger for n in nodes) else bays.chargers)
    return wanted


def _shortfalls(wanted: Mapping[str, Bays], missing: Mapping[str, Bays]) -> Iterator[Finding]:
    for kind, words in (("parking", "parking places"), ("chargers", "chargers")):
        asked, lacking = (sum(getattr(bays, kind) for bays in each.values()) for each in (wanted, missing))
        if 0 < lacking < asked:
            yield Finding("few-places", f"there is room for only {asked - lacking} of {asked} {words}", note=True)
