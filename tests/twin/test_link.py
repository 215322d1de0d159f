import random

from floorwright.connectors.mqtt.link import Link, Outgoing
from tests.twin.outside import PATIENCE_S, eventually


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
