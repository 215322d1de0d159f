"""The twin as a process on Mosquitto, measured from outside."""

import itertools
import json
import multiprocessing
import os
import random
import socket
import sqlite3
import struct
import threading
import time
from contextlib import closing

import numpy as np
import paho.mqtt.client as mqtt
import psutil

import floorwright
from floorwright.emulator.devices import Devices
from floorwright.emulator.noise import Noise
from floorwright.files import write_plant
from floorwright.model.plant import build_plant
from floorwright.mqtt.topics import Topics
from tests.twin.crashes import survive
from tests.twin.outside import Command, Mosquitto, Peer, eventually
from tests.twin.rig import START_US, instant

TOPICS = Topics.of("pbu-yard")
CHUNK = 50_000


def pbu_yard(folder, times=1):
    plant = floorwright.load_example("pbu-yard")
    plant.start_time.FromMicroseconds(START_US)
    plant.stations[0].count *= times
    for order in plant.orders:
        order.quantity *= times
    yards = list(plant.storage.yards)
    for copy, yard in itertools.product(range(1, times), yards):
        added = plant.storage.yards.add()
        added.CopyFrom(yard)
        added.id, added.y_m = f"{yard.id}-{copy}", yard.y_m + 100 * copy
    write_plant(plant, folder / "plant.yaml")
    return plant


def environment_of(root):
    """For a process that is to run the checkout in this folder."""
    return os.environ | {"PYTHONPATH": os.pathsep.join(map(str, (root / "services", root / "plugins", root)))}


def repair(folder, options):
    yield "breakdown to repaired plan, `pbu-yard`", *_beside_release(folder, 1, options)


def repair_large(folder, options):
    yield "the same at ten times its size", *_beside_release(folder, 10, options)


def _beside_release(folder, times, options):
    count, target = options.breakdowns or 100, "median and p99 at least 2.5 times as fast as the release"
    (median, p99), steps = _latency(folder / "ours", times, count)
    measured = f"median {median:,.0f} ms, p99 {p99:,.0f} ms; {count} breakdowns, {steps:,} steps"
    if options.release:
        python, root = options.release
        (old_median, old_p99), _ = _latency(folder / "release", times, count, python=python, env=environment_of(root))
        measured += f"; {old_median / median:.1f} and {old_p99 / p99:.1f} times as fast"
        measured += f" ({old_median:,.0f} and {old_p99:,.0f} ms)"
    return target, measured


def events_meanwhile(folder, options):
    """A start is reported just after a breakdown or a recovery, while its repair, search and forecast are running."""
    plant, stored_s, shown_s, repaired_s = build_plant(pbu_yard(folder, 10)), [], [], []
    with (
        Mosquitto(folder / "broker") as broker,
        Command("up", "plant.yaml", "--broker", broker.address, cwd=folder) as up,
        floorwright.TwinClient(up.addresses()["twin"]) as twin,
        Peer(broker.address, TOPICS.plan) as peer,
    ):
        firsts = {step["station"]: step for step in reversed(peer.wait(TOPICS.plan)["steps"])}
        changes = twin.watch(kinds=["step"])
        next(changes)
        for number in range(min(options.breakdowns or 20, 60)):
            broken, step = plant.stations[-1 - number].id, firsts[plant.stations[number].id]
            broke = time.perf_counter()
            _report(peer, broken, "down", 0.01)
            time.sleep(0.03)
            sent, event = time.perf_counter(), {"event_id": number, "time": instant(0.01), "type": "started"}
            peer.publish(TOPICS.station_events(step["station"]), event | {"order": step["order"], "step": step["step"]})
            next(changes)
            stored_s.append(time.perf_counter() - sent)
            assert twin.state().stations[number].load == step["order"]
            shown_s.append(time.perf_counter() - sent)
            plan = peer.wait(
                TOPICS.plan, lambda plan, name=broken: name in {each["station"] for each in plan["outages"]}
            )
            repaired_s.append(peer.times[TOPICS.plan][peer.seen[TOPICS.plan].index(plan)] - broke)
            del peer.seen[TOPICS.plan][:], peer.times[TOPICS.plan][:]
        changes.close()
    stored, shown, repaired = (1000 * np.median(times_s) for times_s in (stored_s, shown_s, repaired_s))
    measured = (
        f"stored and streamed to the control room in {stored:.0f} ms (most {1000 * max(stored_s):.0f}), and in "
        f"the whole state in {shown:.0f} ms; the repair beside it took {repaired:.0f} ms"
    )
    yield "an event during a repair, search or forecast at 12,130 steps", "it does not wait for them", measured


def _latency(folder, times, breakdowns, **checkout):
    """With the default configuration, so that searches, storage plans and forecasts compete for the cores."""
    folder.mkdir()
    stations, draw, latencies_s = list(build_plant(pbu_yard(folder, times)).station_index), random.Random(0), []
    with (
        Mosquitto(folder / "broker") as broker,
        Command("up", "plant.yaml", "--broker", broker.address, cwd=folder, **checkout) as up,
    ):
        up.addresses()
        with Peer(broker.address, TOPICS.plan) as peer:
            steps = len(peer.wait(TOPICS.plan)["steps"])
            hours = (0.1 + number / 1000 for number in itertools.count())
            while len(latencies_s) < breakdowns:
                # A recovery costs more than a breakdown, so the large plant gets ten of them at once.
                broken = draw.sample(stations, min(times, breakdowns - len(latencies_s)))
                for station in broken:
                    time.sleep(draw.uniform(0.05, 0.15) * times**0.5)
                    latencies_s.append(_time_breakdown(peer, station, next(hours)))
                del peer.seen[TOPICS.plan][:], peer.times[TOPICS.plan][:]
                for station in broken:
                    _report(peer, station, "up", next(hours))
                peer.wait(TOPICS.plan, lambda plan: not plan["outages"] and "up again" in plan["reason"])
    return np.quantile(latencies_s, [0.5, 0.99]) * 1000, steps


def _report(peer, station, kind, time_h):
    peer.publish(TOPICS.station_events(station), {"event_id": str(time_h), "time": instant(time_h), "type": kind})


def _time_breakdown(peer, station, time_h):
    del peer.seen[TOPICS.plan][:], peer.times[TOPICS.plan][:]
    sent = time.perf_counter()
    _report(peer, station, "down", time_h)
    plan = peer.wait(TOPICS.plan, lambda plan: plan["reason"].startswith(f"station {station} is down"))
    assert all(step["station"] != station for step in plan["steps"])
    return peer.times[TOPICS.plan][peer.seen[TOPICS.plan].index(plan)] - sent


def intake_and_restart(folder, options):
    ours = _intake(folder / "ours", options.events)
    rate = f"{ours['per_s']:,.0f} events/s against {ours['bare_per_s']:,.0f}: {ours['per_s'] / ours['bare_per_s']:.0%}"
    cpu, ready = f"{ours['cpu_us']:.0f} µs", f"{ours['ready_s']:.1f} s"
    if options.release:
        python, root = options.release
        old = _intake(folder / "release", options.events, python=python, env=environment_of(root))
        rate += f"; the release: {old['per_s']:,.0f} events/s"
        cpu += f"; the release: {old['cpu_us']:.0f} µs"
        ready += f"; the release: {old['ready_s']:.1f} s"
    yield "durable intake", "at least 60% of a bare paho subscriber, and no worse than the release", rate
    yield "the twin's CPU time for an event", "no worse than the release", cpu
    memory = f"{ours['early_mb']:.0f} MB after a fifth, {ours['last_mb']:.0f} MB at the end"
    yield f"memory over {options.events:,} events", "level", memory
    yield f"restart with {ours['stored']:,} events in the journal", "ready within 5 s, and no worse", ready


def _intake(folder, events, **checkout):
    folder.mkdir()
    chunks = _traffic(build_plant(pbu_yard(folder)))
    with Mosquitto(folder / "broker") as broker:
        bare_per_s = _bare_rate(broker, chunks)
        arguments = ("serve", "twin", "--plant", "plant.yaml", "--broker", broker.address, "--listen", "127.0.0.1:0")
        with Command(*arguments, "--data", "data", cwd=folder, **checkout) as twin:
            twin.address()
            with Peer(broker.address, TOPICS.status) as peer:
                peer.wait(TOPICS.status, lambda status: status.get("replanning") is False)
            process, memory_mb, busy_s = psutil.Process(twin.process.pid), [], 0
            idle_s = sum(process.cpu_times()[:2])
            with closing(sqlite3.connect(folder / "data" / "store.sqlite")) as store:
                for _ in range(events // CHUNK):
                    before = _stored(store)
                    busy_s += _blast(broker, next(chunks), lambda before=before: _stored(store) >= before + CHUNK)
                    memory_mb.append(process.memory_info().rss / 2**20)
                stored, cpu_s = _stored(store), sum(process.cpu_times()[:2]) - idle_s
            twin.kill()
        began = time.monotonic()
        with Command(*arguments, "--data", "data", cwd=folder, **checkout) as twin:
            assert twin.address()
            ready_s = time.monotonic() - began
        bare_per_s = (bare_per_s + _bare_rate(broker, chunks)) / 2
    rates = {"per_s": events / busy_s, "bare_per_s": bare_per_s, "cpu_us": 1e6 * cpu_s / events}
    memory = {"early_mb": memory_mb[max(0, len(memory_mb) // 5 - 1)], "last_mb": memory_mb[-1]}
    return {**rates, **memory, "stored": stored, "ready_s": ready_s}


def _stored(store):
    return store.execute("SELECT max(sequence) FROM events").fetchone()[0]


def _traffic(plant):
    """Chunks of PUBLISH packets at QoS 1: a third each of station events, RFID reads and vehicle states."""
    messages, work = [], plant.work
    devices = Devices(TOPICS, messages.append, Noise(), "bench")
    devices.start_us = START_US
    for number in range(CHUNK // 3 + 1):
        load, station, time_s = number % work.loads, plant.stations[number % len(plant.stations)].id, number / CHUNK
        devices.step(time_s, "finished", station, work.load_ids[load], work.route_step(work.first_step[load]).id)
        devices.read(time_s, f"{station}-reader", work.load_ids[load], station)
        devices.vehicle(time_s, f"agv-{number % 5}", (number % 100, 3.5), work.load_ids[load])
    packets = b"".join(_packet(position + 1, message) for position, message in enumerate(messages[:CHUNK]))
    for chunk in itertools.count():  # each with new ids, and a second later
        yield packets.replace(b"bench", b"%05d" % chunk).replace(b"T00:00:00", b"T00:%02d:%02d" % divmod(chunk, 60))


def _packet(number, message):
    body = struct.pack("!H", len(message.topic)) + message.topic.encode() + struct.pack("!H", number) + message.payload
    return bytes([0x32, len(body) % 128 + 128, len(body) // 128] if len(body) > 127 else [0x32, len(body)]) + body


def _blast(broker, packets, arrived):
    """Seconds until all have arrived. A paho publisher would be slower than either subscriber, and hide both."""
    with socket.create_connection(("127.0.0.1", broker.port)) as connection:
        connection.sendall(b"\x10\x0c\x00\x04MQTT\x04\x02\x00\x00\x00\x00")
        connection.recv(4)
        reader = threading.Thread(target=connection.makefile("rb").read, args=[4 * CHUNK])
        began = time.monotonic()
        reader.start()
        connection.sendall(packets)
        reader.join()
        eventually(arrived)
        return time.monotonic() - began


def _bare_rate(broker, chunks):
    context = multiprocessing.get_context("spawn")
    ready, done = context.Event(), context.Event()
    subscriber = context.Process(target=_subscribe, args=(broker.port, ready, done))
    subscriber.start()
    ready.wait()
    # Not the twin's topics, or its session would queue these too.
    packets = next(chunks).replace(b"floorwright/v1/", b"floorwright/v0/")
    elapsed_s = _blast(broker, packets, done.is_set)
    subscriber.join()
    return CHUNK / elapsed_s


def _subscribe(port, ready, done):
    """It only counts."""
    client, counter = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2), itertools.count(1)

    def count(*_):
        if next(counter) == CHUNK:
            done.set()
            client.disconnect()

    client.on_message, client.on_subscribe = count, lambda *_: ready.set()
    client.connect("127.0.0.1", port)
    client.subscribe("+/v0/#", 1)
    client.loop_forever()


def kills(folder, options):
    plant = pbu_yard(folder)
    plant.ClearField("storage")
    outcome = survive(plant, folder, Noise(1, variation=0.1, failure_h=1500), options.kills, tick_h=24)
    print(json.dumps(outcome))
    measured = (
        f"of {outcome['events']:,} events {outcome['lost']} lost and {outcome['twice']} stored twice; "
        f"{outcome['revisions']} revisions, {outcome['went_back']} went back; end state "
        + ("equal" if outcome["equal"] else "DIFFERENT")
    )
    work = f"{options.kills} SIGKILLs under load, {outcome['broker_restarts']} broker restarts, planners down"
    yield work, "none lost or applied twice, no revision goes back, same end state", measured
