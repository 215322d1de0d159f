"""The routes by which a planner finds a wrong report of the floor, and corrects it."""

from starlette.routing import Route

from floorwright.twin.client import TwinClient
from floorwright.v1.twin_pb2 import RetractEventRequest
from floorwright.web import api
from floorwright.web.api import Ask
from floorwright.web.state_view import MAX_LISTED, View

KINDS = ("step", "station", "sighting", "retraction")


class Corrections:
    def __init__(self, twin: TwinClient) -> None:
        self._twin = twin

    def routes(self) -> list[Route]:
        return [api.view("reports", self._reports), api.action("reports/correct", self._correct)]

    def _reports(self, ask: Ask) -> list[View]:
        """Readers see loads all the time, so their reports are listed only about something that was asked for."""
        subject = ask.text("subject")
        kinds = [kind for kind in KINDS if subject or kind != "sighting"]
        changes = self._twin.events(subject, kinds=kinds, limit=MAX_LISTED)
        retractions = [change.event.retraction for change in changes if change.event.HasField("retraction")]
        reasons = {retraction.sequence: retraction.reason for retraction in retractions}
        return [
            {
                "sequence": change.sequence,
                "event": api.document(change.event),
                "retracted": reasons.get(change.sequence),
            }
            for change in changes
            if not change.event.HasField("retraction")
        ]

    def _correct(self, ask: Ask) -> bool:
        request = ask.message(RetractEventRequest())
        correction = request.correction if request.HasField("correction") else None
        return self._twin.retract(request.sequence, request.reason, correction)
