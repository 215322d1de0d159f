import json
from contextlib import ExitStack, closing

import pytest

from floorwright.mes.gateway import Exchange
from floorwright.mes.references import References
from floorwright.mes.settings import build_settings
from floorwright.runtime.addresses import USUAL_PORTS
from floorwright.runtime.grpc.server import Server
from floorwright.twin.edge.servicer import SERVICE_NAME, add_twin
from floorwright.v1.config_pb2 import Configuration
from tests.mes.outside import SECRET, Receiver
from tests.twin.rig import Rig, workshop


class Site(ExitStack):
    """A twin of two doors, whose floor the test plays, behind its real gRPC service."""

    def __init__(self, folder, access=None):
        super().__init__()
        self.folder = folder
        self.rig = self.enter_context(closing(Rig(workshop(2), folder / "twin")))
        self.server = Server("127.0.0.1:0", [SERVICE_NAME], access)
        add_twin(self.server, self.rig.api)
        self.server.grpc.start()
        self.callback(lambda: self.server.grpc.stop(None).wait())

    def connect(self, *connectors, broker="", **mes):
        """Each connector is its name and its settings. Sets `places`."""
        listed = [
            {"connector": name, "settings": {key: json.dumps(value).strip('"') for key, value in settings.items()}}
            for name, settings in connectors
        ]
        settings = build_settings(Configuration(mes={"connectors": listed, **mes}), self.folder / "twin.yaml")
        exchange = self.enter_context(
            Exchange(settings, self.server.address, broker, References(self.rig.store, "shop"))
        )
        self.places = exchange.start()
        return exchange

    def order(self, name):
        return next((entry for entry in self.rig.api.state().orders if entry.order.id == name), None)

    def route(self, name):
        products = {product.id: product for product in self.rig.twin.book.whole.products}
        return products[self.order(name).order.product].route

    def make(self, load, start_h=0):
        for station, step, begin, end in (("saw-1", "cut", 0, 2), ("booth", "paint", 2, 3)):
            self.rig.say(station, "started", start_h + begin, load, step)
            self.rig.say(station, "finished", start_h + end, load, step)


@pytest.fixture
def any_ports(monkeypatch):
    """For `up`: tests that run at the same time would race for the usual ones."""
    for name in USUAL_PORTS:
        monkeypatch.setenv(f"FLOORWRIGHT_SERVICES__{name.upper()}__LISTEN", "127.0.0.1:0")


@pytest.fixture
def site(tmp_path):
    with Site(tmp_path) as site:
        yield site


@pytest.fixture
def submit(site):
    """Gives the first order's outcome, or the error for which the whole document was refused."""
    intake = site.connect().intake

    def submit(document):
        data = json.dumps(document) if isinstance(document, dict | list) else document
        receipt = intake.submit(data.encode() if isinstance(data, str) else data, "sent")
        return receipt.error or (receipt.orders[0] if len(receipt.orders) == 1 else receipt.orders)

    return submit


@pytest.fixture
def receiver(tmp_path):
    (tmp_path / "hook.secret").write_text(SECRET + "\n")
    with closing(Receiver()) as receiver:
        yield receiver
