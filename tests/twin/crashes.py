"""Feeds a recorded run to a twin that is killed again and again, and compares it with one that was left in peace."""

import json
import random
import socket
import time
from collections import Counter
from itertools import pairwise

import floorwright
from floorwright.files import write_plant
from floorwright.runtime.store import open_store
from floorwright.twin.state.history import History
from tests.twin.outside import Command, Mosquitto, Peer, eventually
from tests.twin.rig import START_US, ClosedLoop, Rig

BROKER_RESTART_EVERY = 10


def floor_state(state):
    """What the floor's events alone decide."""
    return [state.now_h, *map(list, (state.stations, state.orders, state.loads, state.vehicles))]


def survive(plant, folder, noise, kills, tick_h=1):
    plant.start_time.FromMicroseconds(START_US)
    write_plant(plant, folder / "plant.yaml")
    rig = Rig(plant, folder / "in-peace", replanning={"search_s": 0})
    loop = ClosedLoop(rig, noise)
    loop.run(tick_h)
    expected, topics, draw = floor_state(rig.api.state()), rig.topics, random.Random(0)
    rig.close()

    restarts, share = 0, -(-len(loop.heard) // kills)
    # A port that is bound but does not listen stands for planners that are down.
    with socket.socket() as closed, Mosquitto(folder / "broker") as broker:
        closed.bind(("127.0.0.1", 0))
        planners = [f"--planner={name}=127.0.0.1:{closed.getsockname()[1]}" for name in ("scheduling", "storage")]
        arguments = ["serve", "twin", "--plant", "plant.yaml", "--data", "data", "--listen", "127.0.0.1:0"]
        arguments += ["--broker", broker.address, *planners]
        with Peer(broker.address, topics.plan, topics.status, client_id="outside") as peer:
            for kill in range(kills):
                with Command(*arguments, cwd=folder, quiet=True) as twin:
                    assert twin.address()
                    if kill % BROKER_RESTART_EVERY == 1:
                        broker.stop()
                        broker.start()
                        restarts += 1
                        eventually(lambda restarts=restarts: peer.connections > restarts)
                    batch, sent = loop.heard[kill * share : (kill + 1) * share], []
                    fatal = draw.randrange(max(1, len(batch)))
                    for number, message in enumerate(batch):
                        sent.append(peer.publish(message.topic, message.payload))
                        time.sleep(0.002)
                        if number == fatal:
                            twin.process.kill()
                    eventually(lambda sent=sent: all(info.is_published() for info in sent))
                    twin.kill()
            with Command(*arguments, cwd=folder, quiet=True) as twin, floorwright.TwinClient(twin.address()) as client:
                last_tick = json.loads(loop.heard[-1].payload)["event_id"]
                peer.wait(topics.status, lambda status: status.get("tick") == last_tick)
                state = client.state()
    with open_store(folder / "data", read_only=True) as store:
        stored = Counter(event.id for _, event in History(store, plant.id).events(0, state.sequence) if event.id)
    sent_ids = {json.loads(message.payload).get("event_id") for message in loop.heard} - {None}
    revisions = [plan["revision"] for plan in peer.seen[topics.plan]]
    return {
        "events": len(sent_ids),
        "lost": len(sent_ids - stored.keys()),
        "twice": sum(stored[name] > 1 for name in sent_ids),
        "revisions": len(set(revisions)),
        "went_back": sum(later < earlier for earlier, later in pairwise(revisions)),
        "broker_restarts": restarts,
        "equal": floor_state(state) == expected,
    }
