"""A live twin against a real OPC UA server."""

import re
import shlex
import subprocess
from contextlib import closing, contextmanager
from pathlib import Path

import pytest
from asyncua import ua

from floorwright import InvalidInput
from floorwright.opcua.settings import read_servers
from floorwright.runtime.settings import Settings
from floorwright.twin.config import build_config
from floorwright.twin.edge.live import LiveTwin
from floorwright.v1.config_pb2 import Configuration
from floorwright.v1.plan_pb2 import STEP_STATUS_FINISHED
from tests.devices.plc import Plc
from tests.twin.outside import eventually
from tests.twin.rig import workshop

IDLE, EXECUTE, ABORTED, COMPLETE = 4, 6, 9, 17
BOOTH = {"id": "booth", "state": "ns=2;i=7"}


@contextmanager
def live_twin(broker, folder, plant, **sections):
    settings = {"clock": {"wall": True}, "replanning": {"search_s": 0}, "forecast": {"interval_s": 0}} | sections
    with closing(LiveTwin(plant, build_config(Configuration(**settings)), folder / "store")) as twin:
        twin.start(broker.address, None)
        yield twin


def alerts(twin):
    return {(alert.kind, alert.subject): alert.message for alert in twin.api.state().alerts}


def steps(twin):
    return {
        (load.load, s.station): s.status == STEP_STATUS_FINISHED for load in twin.api.state().loads for s in load.steps
    }


@pytest.mark.system
def test_a_station_works_through_bad_values_a_breakdown_and_a_lost_connection(mosquitto, tmp_path):
    with Plc(["saw-1"]) as plc:
        stations = [plc.settings("saw-1"), {"id": "booth", "state": "ns=2;s=Missing"}]
        with live_twin(mosquitto, tmp_path, workshop(), opcua=[{"url": plc.url, "stations": stations}]) as twin:
            first = eventually(lambda: plc.get("saw-1.Next"))
            assert "BadNodeIdUnknown" in eventually(lambda: alerts(twin).get(("opcua", "ns=2;s=Missing")))
            plc.set("saw-1.State", EXECUTE)
            plc.set("saw-1.Job", first)
            eventually(lambda: steps(twin) == {(first, "saw-1"): False} and plc.get("saw-1.Next") != first)
            plc.set("saw-1.State", IDLE, ua.StatusCodes.BadSensorFailure)
            eventually(lambda: ("offline", "saw-1") in alerts(twin))
            assert steps(twin) == {(first, "saw-1"): False}
            plc.stop()
            eventually(lambda: ("opcua", plc.url) in alerts(twin))
            plc.set("saw-1.State", COMPLETE)
            plc.start()
            eventually(lambda: steps(twin) == {(first, "saw-1"): True})
            eventually(lambda: not {("opcua", plc.url), ("offline", "saw-1")} & alerts(twin).keys())
            plc.set("saw-1.State", ABORTED)
            eventually(lambda: twin.api.state().stations[0].down and not plc.get("saw-1.Next"))
            assert not twin.twin.journal.unreadable


def certify(folder, name):
    """With the manual's own command."""
    page = (Path(__file__).parents[2] / "docs/reference/devices.md").read_text(encoding="utf-8")
    command = re.search(r"openssl req[^`]*", page)[0].replace("\\\n", "").replace("twin", name)
    subprocess.run(shlex.split(command), cwd=folder, check=True, capture_output=True)


@pytest.mark.system
def test_a_secure_server_is_read_only_if_it_is_the_one_that_is_trusted(mosquitto, tmp_path):
    for name in ("twin", "plc"):
        certify(tmp_path, name)
    (tmp_path / "password").write_text("made-up")
    with Plc(["saw-1"], secured=tmp_path) as plc:
        server = {"url": plc.url, "stations": [plc.settings("saw-1")], "username": "twin"}
        server |= {"certificate_file": str(tmp_path / "twin.crt"), "key_file": str(tmp_path / "twin.key")}
        server |= {"password": {"file": str(tmp_path / "password")}}
        for trusted, works in (("twin.crt", False), ("plc.crt", True)):
            opcua = [server | {"server_certificate_file": str(tmp_path / trusted)}]
            with live_twin(mosquitto, tmp_path, workshop(), opcua=opcua) as twin:
                eventually(lambda works=works: plc.get("saw-1.Next") if works else ("opcua", plc.url) in alerts(twin))
                assert bool(plc.get("saw-1.Next")) == works


@pytest.mark.parametrize(
    ("server", "complaint"),
    [
        ({"url": "127.0.0.1:4840"}, r"opcua\[0\].url: this is no address"),
        ({"stations": []}, "there are none"),
        ({"stations": [BOOTH | {"id": "boot"}]}, 'did you mean "booth"'),
        ({"stations": [BOOTH | {"load": "Line.Job"}]}, '"Line.Job" is no node id'),
        ({"stations": [BOOTH, BOOTH]}, "defined twice"),
        ({"certificate_file": "a", "key_file": "b"}, "server_certificate_file: a secure connection needs"),
        ({"url": "opc.tcp://plc.invalid:4840", "username": "a", "password": {"env": "A"}}, "read on its way"),
    ],
)
def test_settings_that_cannot_work_are_refused(server, complaint):
    message = Configuration(opcua=[{"url": "opc.tcp://127.0.0.1:4840", "stations": [BOOTH]} | server])
    with pytest.raises(InvalidInput, match=complaint):
        read_servers(Settings(message), ["booth"])
