import random
import time
from contextlib import ExitStack, closing

from floorwright.model.instants import write_time
from floorwright.mqtt.broker import start_broker
from floorwright.mqtt.link import Link, Outgoing
from floorwright.twin.config import build_config
from floorwright.twin.edge.live import LiveTwin
from floorwright.v1.config_pb2 import Configuration
from tests.twin.outside import PATIENCE_S, Peer, connected, eventually
from tests.twin.rig import workshop


def test_messages_of_any_size_and_qos_arrive_whole_and_are_sent_again_until_they_are_taken(mosquitto):
    taken, refusals = [], []

    def receive(messages):
        if not refusals:
            refusals.append(messages)
            raise RuntimeError("the store is full")
        taken.extend(messages)

    links = Link(mosquitto.address, "in", ["a/#"], receive, persistent=True), Link(mosquitto.address, "out")
    for link in links:
        link.start()
        link.wait_until_subscribed(PATIENCE_S)
    draw = random.Random(0)
    sent = [Outgoing(f"a/Säge-{size}", draw.randbytes(size)) for size in (0, 1, 110, 127, 128, 16_384, 3_000_000, 5)]
    links[1].send(*sent)
    eventually(lambda: len(taken) == len(sent))
    links[1].send(last := Outgoing("a/fleeting", b"x", qos=0))
    eventually(lambda: len(taken) > len(sent))
    for link in links:
        link.close()
    assert [message[:2] for message in taken] == [(message.topic, message.payload) for message in (*sent, last)]


def test_a_broker_without_mqtt_5_is_spoken_to_in_3_1_1():
    taken = []
    with start_broker() as broker, connected(broker.address(), "one", ["a"], taken.extend) as link:
        link.send(Outgoing("a", b"x"))
        eventually(lambda: taken and not link.backlog)
    assert [message[:2] for message in taken] == [("a", b"x")]


def test_the_embedded_broker_gives_a_new_client_only_the_retained_messages_that_it_asks_for():
    with start_broker() as broker, Peer(broker.address(), "theirs", "ours") as first:
        for topic in ("theirs", "ours"):
            first.publish(topic, 1, retain=True)
            first.wait(topic)
        with Peer(broker.address(), "ours", "last") as second:
            first.publish("last", 1)
            second.wait("last")
            second.wait("ours")
    assert second.seen == {"ours": [1], "last": [1]}


def test_a_link_that_is_no_longer_allowed_drops_what_it_has_and_leaves_its_session_to_another(mosquitto):
    lease, first, second, plans = [True], [], [], []

    def lose_lease(messages):
        first.extend(messages)
        old.send(Outgoing("plan", b"stale", retain=True))
        lease.clear()

    address = mosquitto.address
    with (
        connected(address, "twin", ["events"], lose_lease, persistent=True, allowed=lambda: bool(lease)) as old,
        connected(address, "floor", ["plan"], plans.extend) as floor,
    ):
        floor.send(Outgoing("events", b"1"))
        eventually(lambda: first and not old.subscribed.is_set())
        with connected(address, "twin", ["events"], second.extend, persistent=True):
            eventually(lambda: second)
        lease.append(True)
        old.wait_until_subscribed(PATIENCE_S)
        old.send(Outgoing("plan", b"fresh"))
        eventually(lambda: plans)
    assert ([m.payload for m in second], [m.payload for m in plans]) == ([b"1"], [b"fresh"])


def test_two_plants_on_one_broker_hear_only_their_own_devices(mosquitto, tmp_path):
    """The third has the first one's id, under another prefix."""
    sites = {"floorwright/v1/north": "saw-1", "floorwright/v1/south": "saw-2", "trial/north": "booth"}
    with ExitStack() as stack:
        twins, peer = {}, stack.enter_context(Peer(mosquitto.address))
        for root in sites:
            plant, (prefix, _, name) = workshop(), root.rpartition("/")
            plant.id = name
            config = build_config(Configuration(mqtt={"prefix": prefix}, forecast={"interval_s": 0}))
            twins[root] = stack.enter_context(closing(LiveTwin(plant, config, tmp_path / sites[root])))
            twins[root].start(mosquitto.address, None)
        peer.publish("uagv/v2/acme/of-nobody/state", {"driving": False})
        for root, station in sites.items():
            now = write_time(time.time_ns() // 1000)
            peer.publish(f"{root}/uagv/v2/acme/agv/state", {"lastNodeId": root, "timestamp": now})
            peer.publish(f"{root}/stations/{station}/events", {"event_id": 1, "time": now, "type": "down"})
        eventually(lambda: all(any(s.down for s in twin.api.state().stations) for twin in twins.values()))
        for root, twin in twins.items():
            state = twin.api.state()
            assert [station.station for station in state.stations if station.down] == [sites[root]]
            assert [(vehicle.vehicle, vehicle.last_node) for vehicle in state.vehicles] == [("agv", root)]
