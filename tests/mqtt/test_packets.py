"""Seeded properties of the packet code. paho is the independent writer and reader."""

import random
import socket
import threading

import paho.mqtt.client as mqtt
import pytest
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties

from floorwright.mqtt import packets
from floorwright.mqtt.access import Broker
from floorwright.mqtt.connection import Connection, Session
from floorwright.mqtt.limits import Limits
from floorwright.sdk.decoding import Message

SIZES = (0, 1, 100, 120, 127, 128, 16_370, 16_383, 16_384)


def random_messages(luck, count):
    def topic():
        return "/".join("".join(luck.choices("aä€😀 $-", k=luck.randint(1, 5))) for _ in range(luck.randint(1, 4)))

    return [Message(topic(), luck.randbytes(luck.choice(SIZES)), luck.random() < 0.5) for _ in range(count)]


def paho_on(sock, is_5):
    client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2, protocol=mqtt.MQTTv5 if is_5 else mqtt.MQTTv311)
    client._sock = sock
    return client


def written_by_paho(messages, is_5, luck):
    """The bytes, and the receipts that they call for."""
    ours, theirs = socket.socketpair()
    client, data, receipts = paho_on(theirs, is_5), b"", b""
    with ours, theirs:
        for topic, payload, retain in messages:
            extra, qos = Properties(PacketTypes.PUBLISH), luck.randrange(3)
            extra.UserProperty = [("k", "v" * luck.choice([1, 200]))] * luck.randrange(3)
            sent = client.publish(topic, payload, qos, retain, extra if is_5 else None)
            data += ours.recv(2**16)
            receipts += bytes([0x30 + 0x10 * qos, 2]) + sent.mid.to_bytes(2) if qos else b""
    return data, receipts


@pytest.mark.parametrize("seed", range(20))
def test_what_paho_writes_is_read_whole_however_it_is_cut(seed):
    luck, is_5 = random.Random(seed), bool(seed % 2)
    messages = random_messages(luck, 12)
    data, receipts = written_by_paho(messages, is_5, luck)
    heard, answered, rest = [], [], b""
    while data:
        cut = luck.choice([1, 2, 3, 130, 20_000])
        arrived, rest = packets.read(rest + data[:cut], is_5)
        heard, answered, data = heard + arrived.messages, answered + arrived.receipts, data[cut:]
    assert (heard, b"".join(answered), rest) == (messages, receipts, b"")


@pytest.mark.parametrize("seed", range(20))
def test_paho_reads_what_we_write(seed):
    luck, is_5, heard = random.Random(seed), bool(seed % 2), []
    ours, theirs = socket.socketpair()
    client, messages = paho_on(theirs, is_5), random_messages(luck, 12)
    client.on_message = lambda _, __, got: heard.append(Message(got.topic, got.payload, bool(got.retain)))
    with ours, theirs:
        for topic, payload, retain in messages:
            ours.sendall(packets.publish(topic, payload, luck.choice([0, 1, 300, 32_767]), retain, is_5))
            client._packet_read()
    assert heard == messages


def damaged(luck, data):
    data = bytearray(data)
    for _ in range(luck.randint(1, 4)):
        place = luck.randrange(len(data))
        data[place : place + luck.randrange(3)] = luck.choice([b"", b"\xff" * 4, b"\0", luck.randbytes(1)])
    return bytes(data)


def test_damaged_bytes_give_packets_or_a_connection_error_and_nothing_else():
    luck, outcomes = random.Random(0), set()
    for _ in range(20_000):
        is_5 = luck.random() < 0.5
        whole = b"".join(packets.publish("a/b", b"xy" * n, n, False, is_5) for n in range(3))
        data = damaged(luck, whole) if luck.random() < 0.8 else luck.randbytes(luck.randrange(12))
        try:
            arrived, rest = packets.read(data, is_5)
        except ConnectionError:
            outcomes.add("refused")
        else:
            outcomes.add("read")
            assert data.endswith(rest)
            assert len(b"".join(arrived.receipts)) % 4 == 0
            assert sum(len(message.payload) for message in arrived.messages) <= len(data) - len(rest)
    assert outcomes == {"read", "refused"}


def test_a_damaged_conversation_only_ever_ends_the_connection():
    """CONNACK with properties, SUBACK, UNSUBACK, PUBACK and DISCONNECT."""
    whole = bytes.fromhex("200b0000 08 21000a 2700020000  9004ffff0001 b004ffff0000 4003000187 e0018e")
    luck, (bell, push), ends = random.Random(1), socket.socketpair(), set()
    with socket.create_server(("127.0.0.1", 0)) as server, bell, push:
        session = Session(Broker(f"127.0.0.1:{server.getsockname()[1]}"), "x", ["a"], False, None)
        for data in [whole, *(damaged(luck, whole) for _ in range(300))]:
            accepted = []
            (accepting := threading.Thread(target=lambda found=accepted: found.extend(server.accept()))).start()
            connection = Connection(session, True, bell, Limits())
            accepting.join()
            with accepted[0] as peer:
                peer.sendall(data)
                connection.wait(5)
                try:
                    connection.receive()
                except ConnectionError as error:
                    ends.add(str(error))
            connection.close()
    assert {"it ended the session (session taken over)", "it does not speak MQTT"} <= ends
