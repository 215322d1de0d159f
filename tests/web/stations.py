"""A twin that has no threads and no broker, behind its real gRPC service and control room."""

from contextlib import ExitStack, closing

from floorwright.runtime.grpc.server import Server
from floorwright.runtime.security.access import Access
from floorwright.runtime.settings import load_settings
from floorwright.twin.edge.servicer import SERVICE_NAME, add_twin
from floorwright.web.room import Addresses, Room
from tests.pki import TOKENS, Pki
from tests.twin.rig import Rig

REPORTER = "made-up-token-of-a-tablet"


class Shop(ExitStack):
    """Its users are "viewer", "operator", and "tablet", a reporter for `stations`."""

    def __init__(self, plant, folder, monkeypatch, stations=("saw",)):
        super().__init__()
        pki = Pki(folder / "pki")
        sections = pki.sections(tls=False)
        (pki.folder / "tablet.token").write_text(REPORTER)
        tablet = {"name": "tablet", "role": "reporter", "stations": [*stations], "token": {"file": "tablet.token"}}
        sections["security"]["users"].append(tablet)
        monkeypatch.setenv("FLOORWRIGHT_CONFIG", str(file := pki.write(**sections)))
        access = Access(load_settings(file))
        self.rig = self.enter_context(closing(Rig(plant, folder / "twin", forecast={"runs": 2})))
        self.server = Server("127.0.0.1:0", [SERVICE_NAME], access)
        add_twin(self.server, lambda: self.rig.api)
        self.server.grpc.start()
        self.callback(lambda: self.server.grpc.stop(None).wait())
        self.room = self.enter_context(Room(Addresses("127.0.0.1:0", self.server.address), access))

    def link(self, view, token=TOKENS["operator"]):
        return f"{self.room.url}#{view}{'&' if '?' in view else '?'}token={token}"

    def stored(self):
        """The floor's reports in the journal, the oldest first."""
        return [event for _, event in self.rig.twin.journal.history.newest(["step", "station", "sighting"])][::-1]
