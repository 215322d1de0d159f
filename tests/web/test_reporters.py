"""A reporter may report for its stations, and do nothing else."""

import grpc
import pytest

from floorwright import Credentials, InvalidInput, TwinClient
from floorwright.runtime.security.access import Access
from floorwright.runtime.settings import load_settings
from floorwright.v1 import twin_pb2
from floorwright.v1.work_pb2 import Tap
from floorwright.web.work import FOR_REPORTERS
from tests.pki import TOKENS, Pki
from tests.twin.rig import workshop
from tests.web.calls import request
from tests.web.stations import REPORTER, Shop
from tests.web.test_access import routes_of


@pytest.fixture
def shop(tmp_path, monkeypatch):
    with Shop(workshop(), tmp_path, monkeypatch) as shop:
        yield shop


def test_the_room_gives_a_reporter_its_own_work_lists_and_no_other_route(shop):
    def ask(method, path, body=None, token=REPORTER):
        return request(shop.room.server.url, method, path, body, token=token)

    for method, path in routes_of(shop.room.server):
        if path.startswith("/api/") and path not in FOR_REPORTERS:
            assert ask(method, path, None if method == "GET" else {}).status == 403, path
    assert ask("GET", "/api/work").body["stations"] == ["saw-1", "saw-2"]
    assert len(ask("GET", "/api/work/sheets").body["lists"]) == 2
    assert [ask("GET", f"/api/{path}?station=booth").status for path in ("work", "work/sheets")] == [403, 403]
    refused = ask("POST", "/api/work/tap", {"id": "1", "station": "booth", "down": {}})
    assert (refused.status, "only for saw-1, saw-2" in refused.body["error"]) == (403, True)
    down = {"id": "2", "station": "saw-2", "down": {}}
    assert [ask("POST", "/api/work/tap", down, token).status for token in (TOKENS["viewer"], REPORTER)] == [403, 200]
    assert [event.station.station for event in shop.stored()] == ["saw-2"]
    ask("POST", "/api/work/tap", {"id": "3", "station": "saw-2", "undo": "2"})
    assert shop.rig.twin.journal.history.audit(1)[0].caller == "tablet via operator"


def test_the_twin_gives_a_reporter_two_calls_for_its_own_stations(shop):
    with TwinClient(shop.server.address, credentials=Credentials(token=REPORTER)) as twin:
        assert twin.report_work(Tap(id="1", station="saw-1", down={}))
        assert twin.work_list().station.down
        with pytest.raises(PermissionError, match="only for saw-1, saw-2"):
            twin.report_work(Tap(id="2", station="booth", down={}))
    service = twin_pb2.DESCRIPTOR.services_by_name["TwinService"]
    with grpc.insecure_channel(shop.server.address) as channel:
        for name in {method.name for method in service.methods} - {"GetWorkList", "ReportWork"}:
            call = channel.unary_stream(f"/{service.full_name}/{name}")
            with pytest.raises(grpc.RpcError) as refusal:
                next(call(b"", metadata=[("authorization", f"Bearer {REPORTER}")]))
            assert refusal.value.code() == grpc.StatusCode.PERMISSION_DENIED, name


@pytest.mark.parametrize(
    ("user", "words"),
    [({"role": "reporter"}, "needs the stations"), ({"role": "operator", "stations": ["saw"]}, "only a reporter")],
)
def test_stations_go_with_the_reporter_role_alone(tmp_path, user, words):
    pki = Pki(tmp_path)
    sections = pki.sections(tls=False)
    sections["security"]["users"][0] |= user
    with pytest.raises(InvalidInput, match=words):
        Access(load_settings(pki.write(**sections)))
