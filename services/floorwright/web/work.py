"""The routes of the work list and of what is printed for the floor."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from google.protobuf.json_format import MessageToDict
from google.protobuf.message import Message
from starlette.exceptions import HTTPException
from starlette.routing import Route

from floorwright.runtime.security.visits import current_caller
from floorwright.twin.client import TwinClient
from floorwright.v1.work_pb2 import Tap, WorkItem, WorkList
from floorwright.web import api
from floorwright.web.api import Ask
from floorwright.web.drawings.bar_codes import bar_widths
from floorwright.web.state_view import View

FOR_REPORTERS = ("/api/caller", "/api/work", "/api/work/tap", "/api/work/sheets")
ON_SCREEN = 60
"""Steps. The page holds more than it shows, so that work goes on while the network is away."""
ON_PAPER = 1000


class Work:
    def __init__(self, twin: TwinClient) -> None:
        self._twin = twin

    def routes(self) -> list[Route]:
        return [
            api.view("work", self._list),
            api.action("work/tap", self._tap),
            api.view("work/sheets", self._sheets),
            api.view("work/cards", self._cards),
        ]

    def _list(self, ask: Ask) -> View:
        with _own_stations_only():
            return _shown(self._twin.work_list(ask.text("station"), limit=ON_SCREEN, find=ask.text("find")))

    def _tap(self, ask: Ask) -> bool:
        with _own_stations_only():
            return self._twin.report_work(ask.message(Tap()))

    def _sheets(self, ask: Ask) -> View:
        def of(station: str) -> WorkList:
            since_h, until_h = ask.number("since_h"), ask.number("until_h")
            return self._twin.work_list(station, limit=ON_PAPER, since_h=since_h, until_h=until_h)

        with _own_stations_only():
            first = of(ask.text("station"))
            lists = [first, *map(of, () if ask.text("station") else first.stations[1:])]
        items = [item for each in lists for item in (*each.running, *each.next)]
        for each in lists:
            each.ClearField("stations")
        return {"lists": list(map(_shown, lists)), "bars": _bars(items)}

    def _cards(self, ask: Ask) -> View:
        since_h, until_h = ask.number("since_h"), ask.number("until_h")
        found = self._twin.route_cards(ask.text("subject"), since_h=since_h, until_h=until_h, limit=ON_PAPER)
        return {**_plain(found), "bars": _bars(card.steps[0] for card in found.cards)}


def _plain(message: Message) -> View:
    return MessageToDict(message, always_print_fields_with_no_presence=True, preserving_proto_field_name=True)


def _shown(listed: WorkList) -> View:
    return {**_plain(listed), "start_ms": listed.start_time.ToMilliseconds(), "time_zone": listed.time_zone or "UTC"}


def _bars(items: Iterable[WorkItem]) -> dict[str, str]:
    return {code: bar_widths(code) for code in {item.code for item in items}}


@contextmanager
def _own_stations_only() -> Iterator[None]:
    """The twin is told a reporter's stations with each call, and refuses the others."""
    try:
        yield
    except PermissionError as error:
        caller, (_, is_denied, why) = current_caller(), str(error).partition(" refused: ")
        if caller and caller.stations and is_denied:
            raise HTTPException(403, why) from None
        raise
