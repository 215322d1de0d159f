"""Running plants with their control rooms, all on loopback."""

import json
from contextlib import contextmanager
from datetime import UTC, timedelta

from floorwright.files import write_plant
from floorwright.planners import PLANNERS
from floorwright.runtime.addresses import USUAL_PORTS
from floorwright.runtime.processes import Child
from tests.twin.outside import Command


@contextmanager
def running(plant, folder, config: str):
    """`floorwright up`, and the addresses that it prints."""
    write_plant(plant, folder / "plant.yaml")
    anywhere = {name: {"listen": "127.0.0.1:0"} for name in USUAL_PORTS}
    (folder / "twin.yaml").write_text(f"{config}services: {json.dumps(anywhere)}\n")
    with Command("up", "plant.yaml", "--config", "twin.yaml", "--data", "data", cwd=folder) as up:
        yield up.addresses()


def another_room(addresses, **settings) -> Child:
    planners = {name: addresses[name] for name in PLANNERS}
    settings = {"listen": "127.0.0.1:0", "twin": addresses["twin"], "planners": planners, **settings}
    return Child("the control room", [json.dumps(settings)], "floorwright.cli.room_process")


def report(peer, state, station: str, kind: str, time_h: float, **fields):
    """A station's own message, to the twin that gave the `state`."""
    time = (state.start_time.ToDatetime(UTC) + timedelta(hours=time_h)).isoformat()
    event = {"event_id": f"{station} {kind}@{time_h}", "time": time, "type": kind, **fields}
    return peer.publish(f"floorwright/v1/{state.plant}/stations/{station}/events", event)
