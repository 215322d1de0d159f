"""The master control against vehicles that others wrote, over a real broker."""

import shutil
import subprocess
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path

import pytest

from floorwright.model.instants import write_time
from floorwright.twin.config import build_config
from floorwright.twin.edge.live import LiveTwin
from floorwright.twin.state.places import last_place
from floorwright.v1.config_pb2 import Configuration
from tests.devices.plants import ROUTES, crossing
from tests.devices.schemas import assert_valid
from tests.devices.yard_floor import dispatch, small_yard
from tests.twin.outside import Peer, eventually

AGVS = Path(__file__).with_name("agvs")
STARTS = {"agv1": "wp", "agv2": "sp", "agv3": "ep"}
PICKED = "pick", "FINISHED"
LIBRARY = {
    "quirks": ["bare-stitch", "instant-actions-key", "deviation-xy-key"],
    "parameters": {"loadType": "EPAL", "duration": "1"},
}


class Hall:
    """A live twin and its vehicles. `peer.seen` has all that passes between them."""

    def __init__(self, stack, broker, folder, plant, starts, **settings):
        """`starts` gives each vehicle's node and position."""
        self.plant, self.agvs, self.names = plant, {}, list(starts)
        self.peer = stack.enter_context(
            Peer(broker, *(f"uagv/v2/+/+/{name}" for name in ("state", "order", "instantActions")))
        )
        for name, start in starts.items():
            command = ["node", AGVS / "agv.js", broker, name, *map(str, start)]
            self.agvs[name] = stack.enter_context(
                subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
            )
        eventually(lambda: all(self.messages(name, "state") for name in starts))
        # On a loaded machine nothing may time out.
        vehicles = [{"id": name, **LIBRARY} for name in starts]
        settings = {"enabled": True, "vehicles": vehicles, "timeout_s": 600, "silent_s": 600, **settings}
        config = build_config(Configuration(dispatch=settings, forecast={"interval_s": 0}))
        self.live = stack.enter_context(closing(LiveTwin(self.plant, config, folder)))
        self.live.start(broker, None)

    def messages(self, vehicle, name):
        return self.peer.seen[f"uagv/v2/acme/{vehicle}/{name}"]

    def make(self, *loads):
        for load in loads:
            step, now_us = self.live.twin.book.route_of[load][0].id, self.live.twin.clock.now_us()
            event = {"event_id": load, "time": write_time(now_us), "type": "finished", "order": load, "step": step}
            self.peer.publish(f"floorwright/v1/cross/stations/{step}/events", event)

    def place(self, load):
        snapshot = self.live.twin.snapshot
        known = last_place(snapshot.situation, snapshot.facts, load)
        return known and known[0]

    def alerts(self):
        return {(alert.kind, alert.subject) for alert in self.live.api.state().alerts}

    def at_rest(self):
        last = [self.messages(name, "state")[-1] for name in self.agvs]
        return all(state["lastNodeId"].endswith("p") and not state["nodeStates"] for state in last)

    def brake(self, on):
        """Keeps every vehicle from getting on, unknown to the twin, so that a test need not race them."""
        for agv in self.agvs.values():
            agv.stdin.write(b"brake\n" if on else b"go\n")
            agv.stdin.flush()
        for agv in self.agvs.values():
            agv.stdout.readline()

    def send_off(self, load):
        """Returns the vehicle that takes an order for the load, and is held by its brake."""
        eventually(self.at_rest)
        self.brake(True)
        self.make(load)
        return eventually(lambda: next((n for n in self.agvs if self.messages(n, "state")[-1]["nodeStates"]), None))

    def check_orders(self, shared):
        for vehicle in self.names:
            for name in ("order", "instantActions"):
                for body in self.messages(vehicle, name):
                    assert_valid(shared, name, body)

    def history(self):
        """Every state, in the order in which the broker passed them on."""
        topics = [f"uagv/v2/acme/{name}/state" for name in self.names]
        timed = [pair for topic in topics for pair in zip(self.peer.times[topic], self.peer.seen[topic], strict=False)]
        return [state for _, state in sorted(timed, key=lambda pair: pair[0])]


@pytest.fixture
def hall_of(mosquitto, tmp_path):
    if not (shutil.which("node") and (AGVS / "node_modules/vda-5050-lib").is_dir()):
        pytest.skip("needs Node.js, and `npm install --no-package-lock` in tests/devices/agvs")
    with ExitStack() as stack:
        yield partial(Hall, stack, mosquitto.address, tmp_path / "twin")


@pytest.mark.system
def test_three_third_party_vehicles_cross_with_one_transport_cancelled_and_one_vehicle_killed(hall_of, shared):
    plant = crossing()
    plant.orders.add(id="E", product="PA")
    nodes = {node.id: (node.id, node.x_m, node.y_m) for node in plant.guide_path.nodes}
    hall = hall_of(plant, {name: nodes[start] for name, start in STARTS.items()})
    hall.make("A", "B", "C")
    eventually(lambda: all(hall.place(load) == f"pack-{ROUTES[load][1]}" for load in "ABC"))
    eventually(lambda: all(any(state.get("loads") for state in hall.messages(name, "state")) for name in STARTS))

    called = hall.send_off("D")
    hall.live.api.cancel_order("D")
    cancelled = {"actionType": "cancelOrder", "actionStatus": "FINISHED"}.items()
    eventually(lambda: any(cancelled <= a.items() for s in hall.messages(called, "state") for a in s["actionStates"]))
    hall.brake(False)

    killed = hall.send_off("E")
    hall.agvs.pop(killed).kill()
    eventually(lambda: {("offline", killed), ("vehicle-held", killed)} <= hall.alerts())
    hall.brake(False)
    removed_at = len(hall.history())
    hall.live.api.remove_vehicle(killed)
    eventually(lambda: hall.place("E") == "pack-e")
    eventually(hall.at_rest)

    held, picks = {}, set()
    for number, state in enumerate(hall.history()):
        assert {error["errorType"] for error in state["errors"]} <= {"noOrderToCancel"}  # a cancel may be sent twice
        picks |= {a["actionId"] for a in state["actionStates"] if (a["actionType"], a["actionStatus"]) == PICKED}
        held[state["serialNumber"]] = {
            state["lastNodeId"],
            *(n["nodeId"] for n in state["nodeStates"] if n["released"]),
        }
        if number >= removed_at:
            held.pop(killed, None)
        assert sum(map(len, held.values())) == len(set().union(*held.values())), held
    assert (len(picks), hall.place("D")) == (4, "make-n")
    hall.check_orders(shared)


@pytest.mark.system
def test_third_party_vehicles_dig_a_load_out_of_a_yard_and_supply_its_stations(hall_of, shared):
    plant, berths = small_yard(2), dispatch(2)["berths"]
    plant.storage.stock[0].leave_h = 0
    starts = {f"agv{n}": (f"park:{n}", berth["x_m"], berth["y_m"]) for n, berth in enumerate(berths, 1)}
    hall = hall_of(plant, starts, berths=berths)
    eventually(lambda: hall.place("wanted") == "dock" and {hall.place("A-1"), hall.place("A-2")} == {"saw-1", "saw-2"})

    standing, held, laden = {"hall:1:2", "hall:2:2", "hall:3:2"}, {}, {}
    for state in hall.history():
        name, node, is_laden = state["serialNumber"], state["lastNodeId"], bool(state.get("loads"))
        assert state["errors"] == []
        if is_laden != laden.get(name, False) and node != "dock":
            assert (node in standing) == is_laden
            standing ^= {node}
        laden[name], held[name] = is_laden, {node, *(n["nodeId"] for n in state["nodeStates"] if n["released"])}
        assert not (is_laden and held[name] & standing)
        assert sum(map(len, held.values())) == len(set().union(*held.values())), held
    assert standing.isdisjoint({"hall:1:2", "hall:3:2"})
    hall.check_orders(shared)
