"""The calls of people at the stations, each held to the stations that its caller may have."""

from collections.abc import Callable
from itertools import islice

from floorwright.model.errors import InvalidInput
from floorwright.model.units import MAX_HOURS, NEVER
from floorwright.model.validation import Faults
from floorwright.runtime.security.visits import current_caller
from floorwright.twin.decide.step_reports import unknown
from floorwright.twin.edge.taps import Taps
from floorwright.twin.state.audit import answering
from floorwright.twin.state.book import Book
from floorwright.twin.state.work_lists import WorkLists
from floorwright.twin.twin import Twin
from floorwright.v1.twin_pb2 import GetWorkListRequest, ListRouteCardsRequest, ListRouteCardsResponse
from floorwright.v1.work_pb2 import Tap, WorkList

TAPS_SHOWN = 10


class NotYours(PermissionError):
    """The station is not one of the reporter's."""


class StationWork:
    def __init__(self, twin: Twin, changed: Callable[[], object]) -> None:
        self._twin, self._changed, self._taps = twin, changed, Taps(twin)
        self._lists: WorkLists | None = None

    def work_list(self, request: GetWorkListRequest) -> WorkList:
        since_s, until_s, limit = _window(request)
        allowed = _allowed(self._twin.book)
        name = _station(self._twin.book, "station", request.station or next(iter(allowed), ""), allowed)
        lists = self._present()
        station = lists.snapshot.book.plant.station_index[name]
        listed = lists.of_station(station, limit, since_s, until_s)
        listed.stations.extend(allowed)
        listed.taps.extend(islice(self._taps.newest(name, lists.snapshot), TAPS_SHOWN))
        listed.found.extend(lists.find(station, request.find) if request.find else ())
        return listed

    @answering("ReportWork")
    def report(self, given: Tap) -> bool:
        (tap := Tap()).CopyFrom(given)
        tap.station = _station(self._twin.book, "tap.station", given.station, _allowed(self._twin.book))
        self._taps.recall(tap.station)
        changed = self._twin.write(lambda: self._taps.report(tap))
        self._changed()
        return changed

    def route_cards(self, request: ListRouteCardsRequest) -> ListRouteCardsResponse:
        cards, more = self._present().route_cards(request.subject, *_window(request))
        return ListRouteCardsResponse(cards=cards, more=more)

    def _present(self) -> WorkLists:
        snapshot, lists = self._twin.snapshot, self._lists
        if lists is None or lists.snapshot is not snapshot:
            lists = self._lists = WorkLists(snapshot)
        return lists


def _allowed(book: Book) -> list[str]:
    caller, stations = current_caller(), book.plant.stations
    if caller is None or caller.stations is None:
        return [station.id for station in stations]
    own = set(map(book.station_name, caller.stations))
    allowed = [each.id for each in stations if {each.id, book.description.stations[each.entry].id} & own]
    if not allowed:
        cure = "correct `stations` of that user in security.users"
        raise NotYours(f"the plant has none of the stations of {caller.name} ({', '.join(caller.stations)}); {cure}")
    return allowed


def _station(book: Book, place: str, given: str, allowed: list[str]) -> str:
    name, caller = book.station_name(given), current_caller()
    if name in allowed:
        return name
    if caller and caller.stations is not None:
        raise NotYours(f'{caller.name} may report only for {", ".join(allowed)}, not for "{given[:100]}"')
    raise InvalidInput.at(place, unknown("station", given, allowed))


def _window(request: GetWorkListRequest | ListRouteCardsRequest) -> tuple[int, int, int]:
    faults = Faults()
    since_s = faults.time("since_h", request.since_h, -MAX_HOURS) if request.HasField("since_h") else -NEVER
    until_s = faults.time("until_h", request.until_h, -MAX_HOURS) if request.HasField("until_h") else NEVER
    faults.number("limit", request.limit, 0, 1000)
    faults.raise_any()
    return since_s, until_s, request.limit or 100
