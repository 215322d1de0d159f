"""The routes of the import view. The readers are imported at the first upload, so that the room is up at once."""

from starlette.routing import Route

from floorwright.twin.client import TwinClient
from floorwright.v1.scenarios_pb2 import ImportMapping
from floorwright.web import api
from floorwright.web.api import Ask
from floorwright.web.planning import MAX_UPLOAD_BYTES
from floorwright.web.state_view import View


class Imports:
    def __init__(self, twin: TwinClient) -> None:
        self._twin = twin

    def routes(self) -> list[Route]:
        twin = self._twin
        return [
            api.action("import", self._preview, MAX_UPLOAD_BYTES),
            api.action("import/plan", self._plan, MAX_UPLOAD_BYTES),
            api.view("mappings", lambda _: [api.document(mapping) for mapping in twin.mappings()]),
            api.action("mappings", lambda ask: twin.put_mapping(ask.message(ImportMapping()))),
            api.action("mappings/delete", lambda ask: twin.delete_mapping(ask.text("name"))),
        ]

    def _preview(self, ask: Ask) -> View:
        from floorwright.web.imports import preview

        return preview(self._twin, ask)

    def _plan(self, ask: Ask) -> None:
        from floorwright.web.imports import make_scenario

        make_scenario(self._twin, ask)
