"""Who may do what over HTTP, in the control room and the MES interface alike."""

import logging
import re
import ssl
from contextlib import ExitStack
from urllib.parse import quote

import pytest
from starlette.routing import Mount

from floorwright import InvalidInput, OverLimit
from floorwright.mes.gateway import Exchange
from floorwright.mes.http_api import open_server
from floorwright.mes.references import References
from floorwright.mes.settings import build_settings
from floorwright.runtime.security.access import Access
from floorwright.runtime.security.visits import current_visit
from floorwright.runtime.settings import load_settings
from floorwright.twin.edge.api import Api
from floorwright.web.room import Addresses, Room
from tests.mes.conftest import Site
from tests.pki import TOKENS, Pki
from tests.twin.outside import Command, free_port
from tests.web.calls import request

VIEWER, OPERATOR = TOKENS["viewer"], TOKENS["operator"]
PUBLIC = {("GET", "/"), ("GET", "/static/main.js"), ("GET", "/offline_worker.js")}


class Servers(ExitStack):
    """A twin, a room with the demo's buttons and an MES interface, all under one configuration."""

    def __init__(self, folder, file=None):
        super().__init__()
        access = Access(load_settings(file))
        self.site = self.enter_context(Site(folder, access))
        twin = self.site.server.address
        planners = dict.fromkeys(("layout", "scheduling", "storage", "fleet"), twin)  # which offers none of them
        self.opened = self.enter_context(Room(Addresses("127.0.0.1:0", twin, planners, twin), access))
        settings = build_settings(access.settings.message, folder / "floorwright.yaml")
        exchange = self.enter_context(Exchange(settings, twin, "", References(self.site.rig.store, "shop"), access))
        exchange.start()
        self.room, self.mes = self.opened.server, open_server(exchange, "127.0.0.1:0")


@pytest.fixture
def pki(tmp_path):
    return Pki(tmp_path / "pki")


@pytest.fixture
def serve(tmp_path, monkeypatch):
    def serve(file):
        monkeypatch.setenv("FLOORWRIGHT_CONFIG", str(file or ""))
        return closing.enter_context(Servers(tmp_path, file))

    with ExitStack() as closing:
        yield serve


def routes_of(server):
    """From the application itself, so that no new route can be forgotten."""
    for route in server.app.routes:
        if isinstance(route, Mount):
            yield "GET", f"{route.path}/main.js"
        else:
            yield from ((method, re.sub("{.*?}", "none", route.path)) for method in route.methods - {"HEAD"})


def trusting(pki, *own):
    context = ssl.create_default_context(cafile=pki.ca)
    if own:
        context.load_cert_chain(*own)
    return context


@pytest.mark.system
@pytest.mark.parametrize(("name", "fewest"), [("room", 30), ("mes", 8)])
def test_every_route_refuses_strangers_and_lets_viewers_only_read(serve, pki, name, fewest):
    servers = serve(pki.write(forecast={"runs": 2}))
    server, tls, before = getattr(servers, name), trusting(pki), servers.site.rig.api.state()
    routes = sorted(routes_of(server))
    assert len(routes) >= fewest
    for method, path in routes:
        body = None if method == "GET" else {}
        asked = f"{path}?id={quote(before.orders[0].order.id)}" if (method, path) == ("GET", "/api/order") else path
        found = [request(server.url, method, asked, body, token=t, tls=tls).status for t in ("", "x" * 20, VIEWER)]
        if (method, path) in PUBLIC:
            assert found == [200, 200, 200], path
        elif method == "GET":
            assert found[:2] == [401, 401], path
            assert found[2] in (200, 204, 404), path
        else:
            assert found == [401, 401, 403], path
            foreign = request(server.url, method, path, body, token=OPERATOR, tls=tls, origin="https://other.example")
            assert foreign.status == 403, path
    assert servers.site.rig.api.state() == before


def test_with_no_users_only_the_printed_address_acts_in_the_room(serve):
    servers = serve(None)
    url, key = servers.opened.url.split("#token=")
    for method, path in routes_of(servers.room):
        if method != "GET":
            assert [request(url, method, path, {}, token=token).status for token in ("", "x" * 24)] == [403, 403], path
    assert request(url, "GET", "/api/plant").status == 200
    assert request(url, "GET", "/api/plant", host="other.example").status == 403
    assert request(url, "POST", "/api/demo/rush?name=door", token=key).status == 200


def test_a_link_from_another_site_opens_the_page_but_reads_nothing(serve):
    url = serve(None).room.url
    assert [request(url, "GET", path, sec_fetch_site="cross-site").status for path in ("/", "/api/plant")] == [200, 403]


def test_the_twin_learns_who_acted_and_under_which_request_id(serve, pki, monkeypatch, caplog):
    seen, put_order, put_orders = [], Api.put_order, Api.put_orders
    monkeypatch.setattr(Api, "put_order", lambda *given: seen.append(current_visit()) or put_order(*given))
    monkeypatch.setattr(Api, "put_orders", lambda *given: seen.append(current_visit()) or put_orders(*given))
    sections = pki.sections(tls=False)
    (pki.folder / "anna.token").write_text(token := "made-up-token-of-anna")
    sections["security"]["users"].append({"name": "anna", "role": "operator", "token": {"file": "anna.token"}})
    servers = serve(pki.write(**sections))
    with caplog.at_level(logging.INFO, "floorwright"):
        rush = request(servers.room.url, "POST", "/api/demo/rush?name=door", token=token, x_request_id="r-1")
        put = request(servers.mes.url, "PUT", "/v1/orders/B", {"product": "door"}, token=token)
    assert (rush.status, put.status) == (200, 200)
    assert [visit.caller.name for visit in seen] == ["anna via operator"] * 2
    assert [visit.request_id for visit in seen] == ["r-1", put.headers["x-request-id"]]
    servers.site.rig.settle()
    newest = [request(servers.room.url, "GET", "/api/revisions", token=each).body[0] for each in (token, VIEWER)]
    assert [revision["by"] for revision in newest] == [["anna via operator"], []]
    assert "POST /api/demo/rush: 200" in caplog.text
    assert token not in caplog.text


def test_with_mutual_tls_a_certificate_is_needed_and_can_name_the_user(serve, pki):
    sections = pki.sections(mutual=True)
    sections["security"]["users"].append({"name": "hall", "role": "viewer", "certificate_name": "tablet-7"})
    servers = serve(pki.write(**sections))
    tablet, stranger = (trusting(pki, *pki.issue(name)) for name in ("tablet-7", "tablet-8"))
    assert request(servers.room.url, "GET", "/api/caller", tls=tablet).body["name"] == "hall"
    for url, path in ((servers.room.url, "/api/plant"), (servers.mes.url, "/v1/orders")):
        assert [request(url, "GET", path, tls=tls).status for tls in (tablet, stranger)] == [200, 401]
        assert request(url, "GET", path, tls=stranger, token=VIEWER).status == 200
        with pytest.raises(OSError):  # noqa: PT011  (an alert or a reset, whichever comes first)
            request(url, "GET", path, tls=trusting(pki), token=OPERATOR)


def test_a_service_that_is_past_its_limit_is_busy(serve, monkeypatch):
    def refuse(*_):
        raise OverLimit("the queue is full")

    servers = serve(None)
    monkeypatch.setattr(Api, "state", refuse)
    for url, path in ((servers.room.url, "/api/past?at_h=0"), (servers.mes.url, "/v1/orders")):
        status, body, headers = request(url, "GET", path)
        assert (status, headers["retry-after"]) == (429, "1")
        assert re.fullmatch("busy: .*the queue is full", body["error"])


def test_bodies_past_their_limit_are_refused_unread(serve, pki):
    servers = serve(pki.write(tls=False, limits={"message_mib": 2}))
    for url, path, size in (
        (servers.room.url, "/api/what-if", 1_000_001),
        (servers.room.url, "/api/plants?name=plant.yaml", 2**21 + 1),
        (servers.mes.url, "/v1/orders", 2**21 + 1),
    ):
        assert request(url, "POST", path, token=OPERATOR, content_type="text/csv", content_length=size).status == 413


def test_an_unforeseen_error_shows_only_its_request_id(serve, monkeypatch, caplog):
    monkeypatch.setattr("floorwright.web.views.plant", lambda _: {}["/private/path"])
    status, body, headers = request(serve(None).room.url, "GET", "/api/plant")
    assert (status, "private" in body["error"], "private" in caplog.text) == (500, False, True)
    assert headers["x-request-id"] in body["error"]


def test_neither_server_opens_a_port_beyond_loopback_without_credentials(serve, monkeypatch):
    servers = serve(None)
    monkeypatch.setattr("floorwright.runtime.http.server.open_port", lambda *_: pytest.fail("a port would be opened"))
    with pytest.raises(InvalidInput, match="not a loopback address"):
        Room(Addresses("plant.example:8050", servers.site.server.address), Access())
    with pytest.raises(InvalidInput, match=r"setting listen.*not a loopback address"):
        servers.site.connect(("http", {"listen": "plant.example:8055"}))


@pytest.mark.system
def test_the_room_runs_alone_against_a_twin_that_it_finds_by_the_configuration(serve, pki):
    twin, probes = serve(pki.write()).site.server, f"127.0.0.1:{free_port()}"
    file = pki.write(services={"twin": {"address": twin.address}}, monitoring={"listen": probes})
    with Command("serve", "room", "--config", file, "--listen", "127.0.0.1:0") as room:
        url, tls = room.address(), trusting(pki)
        assert re.fullmatch(r"https://127\.0\.0\.1:\d+/", url)
        assert request(url, "GET", "/api/plant", token=VIEWER, tls=tls).body["id"] == "shop"
        twin.ready()
        assert request(f"https://{probes}", "GET", "/readyz", tls=tls).status == 200
        twin.stop()
        assert request(f"https://{probes}", "GET", "/readyz", tls=tls).status == 503
        assert request(url, "GET", "/api/plant", token=VIEWER, tls=tls).status == 503
        assert request(url, "GET", "/api/caller", token=VIEWER, tls=tls).body["name"] == "viewer"
    assert room.process.returncode == 0
