import json
from contextlib import closing

import pytest

from floorwright import InvalidInput
from floorwright.mqtt.access import Broker
from floorwright.mqtt.link import Outgoing
from floorwright.mqtt.sparkplug_state import PrimaryHost
from floorwright.twin.config import build_config
from floorwright.twin.edge.live import LiveTwin
from floorwright.twin.edge.subscriptions import old_filters
from floorwright.v1.config_pb2 import Configuration
from tests.mqtt.brokers import HangsUp, websocket_broker
from tests.twin.outside import Mosquitto, Peer, connected, eventually, find_mosquitto
from tests.twin.rig import Rig, workshop

pytestmark = pytest.mark.skipif(not find_mosquitto(), reason="needs Mosquitto")
WILL = Outgoing("a/status", b"{}", retain=True)


def limited(folder, setting):
    return Mosquitto(folder / "limited", settings=f"listener 8883\nallow_anonymous true\n{setting}")


def test_a_filter_that_is_wanted_no_more_is_ended_by_the_next_run(mosquitto):
    heard, options = [], {"persistent": True}
    with connected(mosquitto.address, "twin", ["old/#", "plc/+/events"], **options):
        pass
    with (
        connected(
            mosquitto.address,
            "twin",
            ["plc/#"],
            heard.extend,
            resumes=True,
            old_topics=["old/#", "plc/+/events"],
            **options,
        ) as link,
        connected(mosquitto.address, "floor") as floor,
    ):
        floor.send(*(Outgoing(topic, b"1") for topic in ("old/x", "plc/booth/events", "plc/end")))
        eventually(lambda: heard and heard[-1].topic == "plc/end")
    assert ([message.topic for message in heard], link.notices) == (["plc/booth/events", "plc/end"], {})


def test_a_twin_knows_from_its_store_which_filters_an_earlier_run_had(tmp_path):
    rig = Rig(workshop(), tmp_path)
    assert old_filters(rig.twin, ["a/+", "b"]) == []
    rig.restart()
    assert (old_filters(rig.twin, ["a/#", "b"]), old_filters(rig.twin, ["a/+", "b"])) == (["a/+"], ["a/#"])
    rig.close()


def test_a_session_that_the_broker_has_lost_is_said(tmp_path):
    with Mosquitto(tmp_path / "stock", stock=True) as broker:
        with connected(broker.address, "twin", ["a"], persistent=True) as link:
            assert not link.notices
            broker.stop()
            broker.start()
            assert "has lost the session" in eventually(lambda: link.notices.get("session"))
        with connected(broker.address, "other", ["a"], persistent=True, resumes=True) as link:
            assert "session" in link.notices


@pytest.mark.parametrize(("setting", "cause"), [("retain_available false", "no retained"), ("max_qos 0", "only QoS 0")])
def test_a_broker_that_lacks_a_feature_works_and_is_named(tmp_path, setting, cause):
    heard = []
    with (
        limited(tmp_path, setting) as broker,
        connected(broker.address, "twin", ["a/plan"], heard.extend, will=WILL) as link,
    ):
        link.send(Outgoing("a/plan", b"1", retain=True))
        eventually(lambda: heard)
        assert (cause in link.notices["limits"], link.backlog) == (True, 0)


def send_large_then_small(address):
    heard, given_up = [], []
    with connected(address, "twin", ["a/#"], heard.extend) as link:
        large = Outgoing("a/plan", bytes(200_000), retain=True, on_refused=lambda: given_up.append(1))
        link.send(Outgoing("status", b"1", retain=True), large, Outgoing("a/actuals", b"1"))
        eventually(lambda: heard)
        link.send(large, Outgoing("a/actuals", b"2"))
        eventually(lambda: heard[-1].payload == b"2")
        assert ({message.topic for message in heard}, len(given_up)) == ({"a/actuals"}, 2)
        return link.refused["a/plan"]


def test_a_message_over_the_stated_limit_is_given_up_and_blocks_no_other(tmp_path):
    with limited(tmp_path, "max_packet_size 131072") as broker:
        assert "131,072" in send_large_then_small(broker.address)


def test_a_message_that_a_broker_hangs_up_on_is_found_and_given_up(mosquitto):
    with HangsUp(mosquitto.port, lambda flags, body: len(body) > 2**17) as broker:
        assert "hangs up on these 200,000 bytes" in send_large_then_small(broker.address)
        assert len(broker.connections) <= 5


def test_a_broker_that_hangs_up_on_retained_messages_and_on_many_filters_works(mosquitto):
    def refuses(flags, body):
        return flags & 0xF1 == 0x31 or (flags == 0x82 and body.count(b"a/") > 8)

    heard, topics = [], [f"a/{number}" for number in range(20)]
    with HangsUp(mosquitto.port, refuses) as broker, connected(broker.address, "twin", topics, heard.extend) as link:
        link.send(Outgoing("a/19", b"1", retain=True))
        eventually(lambda: heard)
        assert "no retained" in link.notices["limits"]


def test_the_client_id_can_be_set(mosquitto):
    with (
        HangsUp(mosquitto.port, lambda *_: False) as broker,
        connected(Broker(broker.address, client_id="line4"), "floorwright:v1:shop:twin"),
    ):
        assert broker.connections[0].endswith(b"\0\nline4-twin")


def test_messages_of_any_size_pass_over_websockets():
    heard, sent = [], [Outgoing("a", bytes([size % 251]) * size) for size in (1, 125, 126, 70_000, 300_000)]
    with (
        websocket_broker() as address,
        connected(Broker(address, websocket_path="/mqtt"), "twin", ["a"], heard.extend) as link,
    ):
        link.send(*sent)
        eventually(lambda: len(heard) == len(sent), 60)
    assert [message.payload for message in heard] == [message.payload for message in sent]


def test_a_primary_host_is_online_only_while_the_twin_listens(mosquitto):
    topic, listening = "spBv1.0/STATE/hall", [True]
    host = PrimaryHost(Broker(mosquitto.address), "host", "hall", lambda: bool(listening))
    with Peer(mosquitto.address, topic) as node:
        with closing(host):
            host.link.start()
            born = node.wait(topic)
            listening.clear()
            eventually(lambda: len(node.seen[topic]) == 2)
            listening.append(True)
            eventually(lambda: len(node.seen[topic]) == 3)
            node.publish(topic, json.dumps({"online": False, "timestamp": 1}).encode(), retain=True)
            eventually(lambda: len(node.seen[topic]) == 5)
        eventually(lambda: len(node.seen[topic]) == 6)
    assert [state["online"] for state in node.seen[topic]] == [True, False, True, False, True, False]
    assert node.seen[topic][1]["timestamp"] == born["timestamp"]


@pytest.mark.parametrize("has_run", [False, True])
def test_a_second_twin_with_another_store_stands_back(mosquitto, tmp_path, has_run):
    plant = workshop()
    plant.start_time.GetCurrentTime()

    def twin(folder):
        return closing(LiveTwin(plant, build_config(Configuration(forecast={"interval_s": 0})), tmp_path / folder))

    if has_run:  # on another broker, and with the same hour 0
        Rig(plant, tmp_path / "copy").close()
    with Peer(mosquitto.address, "floorwright/v1/shop/status") as peer, twin("plant") as first, twin("copy") as second:
        first.start(mosquitto.address, None)
        peer.wait("floorwright/v1/shop/status")
        with pytest.raises(InvalidInput, match="with another store is online"):
            second.start(mosquitto.address, None)
        assert [status["online"] for status in peer.seen["floorwright/v1/shop/status"] if not status["online"]] == []
        assert not first.active.link.notices
