"""Our packet code against Aedes, which shares no code with Mosquitto or amqtt and speaks only MQTT 3.1.1."""

import random
import shutil
import subprocess
from pathlib import Path
from types import SimpleNamespace

import pytest

from floorwright.mqtt.link import Outgoing, read_retained
from tests.devices.test_opcua import live_twin, steps
from tests.twin.outside import Peer, connected, eventually, free_port
from tests.twin.rig import workshop

pytestmark = pytest.mark.system
NODE = Path(__file__).parents[1] / "devices/agvs"
WAIT_S = 60


@pytest.fixture(scope="module")
def aedes():
    if not (shutil.which("node") and (NODE / "node_modules/aedes").is_dir()):
        pytest.skip("needs Node.js, and `npm install --no-package-lock` in tests/devices/agvs")
    port = free_port()
    with subprocess.Popen(["node", NODE / "broker.js", str(port)], stdout=subprocess.PIPE) as process:
        try:
            assert process.stdout.readline()
            yield f"127.0.0.1:{port}"
        finally:
            process.kill()


def test_messages_of_every_length_pass_unchanged_to_and_from_another_client(aedes):
    luck, heard, others = random.Random(1), [], []
    sizes = [*range(112, 130), *range(16_368, 16_386), 2**21 - 8, 2**21, *(luck.randrange(999) for _ in range(400))]
    sent = [Outgoing(f"säge/{number % 20}", luck.randbytes(size)) for number, size in enumerate(sizes)]
    with (
        connected(aedes, "link", [f"säge/{n}" for n in range(20)], heard.extend) as link,
        Peer(aedes, "säge/#") as peer,
    ):
        peer.client.on_message = lambda client, _, message: others.append((message.topic, message.payload))
        link.send(*sent)
        eventually(lambda: len(heard) == len(others) == len(sent) and not link.backlog, WAIT_S)
        expected = sorted((message.topic, message.payload) for message in sent)
        assert sorted(message[:2] for message in heard) == sorted(others) == expected
        for qos in (0, 1, 2):
            peer.client.publish("säge/0", bytes([qos]), qos).wait_for_publish()
        eventually(lambda: sorted(message.payload for message in heard[len(sent) :]) == [b"\0", b"\1", b"\2"], WAIT_S)
        assert (link.notices, link.refused) == ({}, {})


def test_a_retained_message_has_come_once_the_link_is_subscribed(aedes):
    with connected(aedes, "writer") as link:
        link.send(Outgoing("kept", b"1", retain=True), Outgoing("kept", b"2", retain=True))
        eventually(lambda: not link.backlog, WAIT_S)
    assert [read_retained(aedes, "reader", topic, WAIT_S) for topic in ("kept", "other")] == [b"2", None]


def test_a_session_keeps_what_is_not_acknowledged_and_loses_an_old_filter(aedes):
    heard, failures = [], [OSError("the store is full")]

    def receive(messages):
        if failures:
            raise failures.pop()
        heard.extend(message.topic for message in messages)

    with connected(aedes, "session", ["new/#", "old/#"], persistent=True):
        pass
    with Peer(aedes) as floor:
        floor.publish("new/queued", 1).wait_for_publish()
        with connected(aedes, "session", ["new/#"], receive, persistent=True, old_topics=["old/#"]):
            for topic in ("old/x", "new/end"):
                floor.publish(topic, 1).wait_for_publish()
            eventually(lambda: "new/end" in heard, WAIT_S)
    assert (heard, failures) == (["new/queued", "new/end"], [])


def test_a_will_is_sent_only_for_a_link_that_does_not_sign_off(aedes):
    allowed = [True]
    with Peer(aedes, "will") as peer:
        with connected(aedes, "polite", will=Outgoing("will", b'"polite"')):
            pass
        with connected(aedes, "cut-off", will=Outgoing("will", b'"cut off"'), allowed=lambda: bool(allowed)):
            allowed.clear()
            assert eventually(lambda: peer.seen["will"], WAIT_S) == ["cut off"]


def test_a_twin_gets_the_events_that_came_while_it_was_down(aedes, tmp_path):
    broker, root = SimpleNamespace(address=aedes), "floorwright/v1/shop"
    sources = [{"decoder": "packml", "topics": ["plc/+"], "fields": {"load": "Job"}}]
    with Peer(aedes, f"{root}/plan") as floor:
        with live_twin(broker, tmp_path, workshop(), sources=sources) as twin:
            floor.wait(f"{root}/plan")
            floor.publish("plc/saw-1", {"StateCurrent": 6, "Job": "A-2"})
            eventually(lambda: steps(twin) == {("A-2", "saw-1"): False}, WAIT_S)
        floor.publish("plc/saw-1", {"StateCurrent": 17, "Job": "A-2"}).wait_for_publish()
        with live_twin(broker, tmp_path, workshop(), sources=sources) as twin:
            eventually(lambda: steps(twin) == {("A-2", "saw-1"): True}, WAIT_S)
            assert (twin.active.link.notices, twin.twin.journal.unreadable) == ({}, 0)
