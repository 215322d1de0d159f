import logging
import ssl
import threading
import urllib.error
import urllib.request
from contextlib import ExitStack

import grpc
import pytest

from floorwright import Credentials, OverLimit
from floorwright.runtime.grpc.dialling import is_serving, open_channel
from floorwright.runtime.grpc.errors import as_exception
from floorwright.runtime.grpc.server import Server
from floorwright.runtime.monitoring import monitoring
from floorwright.runtime.security.access import Access
from floorwright.runtime.security.visits import Caller, Visit, current_visit, visiting
from floorwright.runtime.settings import load_settings
from tests.pki import TOKENS, Pki


class Echo:
    """A server whose calls answer with who called."""

    def __init__(self, file):
        self.entered, self.release = threading.Event(), threading.Event()
        self.server = Server("127.0.0.1:0", [], Access(load_settings(file, {})))
        calls = {"GetName": self.name, "Change": self.name, "GetSlowly": self.slow, "GetFault": self.fail}
        handlers = {name: grpc.unary_unary_rpc_method_handler(call) for name, call in calls.items()}
        self.server.grpc.add_generic_rpc_handlers([grpc.method_handlers_generic_handler("test.Echo", handlers)])
        self.server.grpc.start()
        self.server.ready()

    def name(self, request, context):
        return current_visit().caller.name.encode()

    def slow(self, request, context):
        self.entered.set()
        self.release.wait(60)
        return b"late"

    def fail(self, request, context):
        raise KeyError("/a/path")

    def call(self, method="GetName", request=b"", **credentials):
        address = self.server.address
        with open_channel(address, Credentials(**credentials)) as channel, as_exception(address):
            return channel.unary_unary(f"/test.Echo/{method}")(request, timeout=60).decode()


@pytest.fixture
def pki(tmp_path):
    return Pki(tmp_path)


@pytest.fixture
def serve():
    with ExitStack() as closing:

        def start(file):
            closing.callback((echo := Echo(file)).server.stop, 0)
            return echo

        yield start


def test_a_token_decides_who_calls_and_what_they_may_do(pki, serve):
    echo = serve(pki.write())
    assert echo.call(ca_file=pki.ca, token=TOKENS["viewer"]) == "viewer"
    assert echo.call("Change", ca_file=pki.ca, token=TOKENS["operator"]) == "operator"
    with pytest.raises(PermissionError, match="Change needs the operator role"):
        echo.call("Change", ca_file=pki.ca, token=TOKENS["viewer"])
    for token in "", TOKENS["viewer"][:-1]:
        with pytest.raises(PermissionError, match="needs a token"):
            echo.call(ca_file=pki.ca, token=token)


def test_mutual_tls_lets_in_only_known_certificates(pki, serve, tmp_path):
    security = pki.sections(mutual=True)["security"]
    security["users"].append({"name": "the MES", "role": "operator", "certificate_name": "mes"})
    echo = serve(pki.write(security=security))

    def call(issuer, name, **more):
        certificate, key = issuer.issue(name)
        return echo.call("Change", ca_file=pki.ca, certificate_file=certificate, key_file=key, **more)

    assert call(pki, "mes") == "the MES"
    assert call(pki, "tablet", token=TOKENS["operator"]) == "operator"
    with pytest.raises(PermissionError):
        call(pki, "tablet")
    with pytest.raises(ConnectionError, match="hung up"):
        call(Pki(tmp_path / "other"), "mes")
    with pytest.raises(ConnectionError, match="hung up"):
        echo.call(ca_file=pki.ca, token=TOKENS["operator"])


def test_each_way_in_which_tls_can_fail_is_explained(pki, serve, tmp_path):
    secure, plain = serve(pki.write()), serve(None)
    with pytest.raises(ConnectionError, match="not trusted"):
        secure.call(ca_file=Pki(tmp_path / "other").ca)
    with pytest.raises(ConnectionError, match="bears another name"):
        secure.call(ca_file=pki.ca, server_name="other.example")
    with pytest.raises(ConnectionError, match=r"if it has TLS, set client.ca_file"):
        secure.call()
    with pytest.raises(ConnectionError, match="does not speak TLS"):
        plain.call(ca_file=pki.ca)


def test_a_gateway_passes_on_the_person_and_the_request_id_but_gains_no_right(pki, serve, caplog):
    echo = serve(pki.write(tls=False))
    with visiting(Visit(Caller("Schicht Süd", True), "r-7")):
        assert echo.call(token=TOKENS["operator"]) == "Schicht Süd via operator"
        with pytest.raises(PermissionError):
            echo.call("Change", token=TOKENS["viewer"])
        with caplog.at_level(logging.CRITICAL), pytest.raises(ConnectionError, match=r"request id r-7$") as failure:
            echo.call("GetFault", token=TOKENS["viewer"])
    assert "/a/path" not in str(failure.value)


def test_past_a_limit_calls_are_refused_and_health_is_still_answered(pki, serve):
    echo = serve(pki.write(security={}, limits={"calls": 1, "message_mib": 1}))
    slow = threading.Thread(target=echo.call, args=["GetSlowly"])
    slow.start()
    assert echo.entered.wait(60)
    with pytest.raises(OverLimit, match=r"limits.calls"):
        echo.call()
    with open_channel(echo.server.address, Credentials()) as channel:
        assert is_serving(channel, 60)
    echo.release.set()
    slow.join()
    assert echo.call(request=bytes(2**20)) == "anonymous"
    with pytest.raises(OverLimit, match="larger than max"):
        echo.call(request=bytes(2**20 + 1))


def test_probes_are_open_and_tell_the_reason_but_metrics_need_a_token(pki, serve):
    file = pki.write(monitoring={"listen": "127.0.0.1:0"})
    serve(file).call(ca_file=pki.ca, token=TOKENS["viewer"])
    reasons = ["", "the store is gone"]
    secure = urllib.request.HTTPSHandler(context=ssl.create_default_context(cafile=pki.ca))
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}), secure)

    def get(path, token=""):
        try:
            answer = opener.open(urllib.request.Request(url + path, headers={"authorization": f"Bearer {token}"}))
        except urllib.error.HTTPError as refusal:
            answer = refusal
        with answer:
            return answer.status, answer.read().decode()

    with monitoring(Access(load_settings(file, {})), "echo", reasons.pop) as url:
        assert [get("/readyz"), get("/readyz")] == [(503, "the store is gone\n"), (200, "ready\n")]
        assert (get("/livez")[0], get("/metrics")[0]) == (200, 401)
        assert (
            'floorwright_calls_total{code="OK",method="GetName",service="echo"}' in get("/metrics", TOKENS["viewer"])[1]
        )
