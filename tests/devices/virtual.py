"""Vehicles that keep strictly to VDA 5050, and a floor on which a twin drives them. No threads, no broker."""

import json
import math
import random

from floorwright.sdk.decoding import Message
from floorwright.twin.edge.dispatch import Dispatch
from tests.twin.rig import instant

STEP_S = 0.5


class Vehicle:
    """It drives 1 m a step, takes 3 steps for an action, and fails the test on an order that breaks the rules."""

    stride_m = 1

    def __init__(self, name, node, version="2.0.0"):
        self.name, self.version, self.is_3 = name, version, version.startswith("3")
        self.topic = f"{'vda5050/v3' if self.is_3 else 'uagv/v2'}/acme/{name}"
        self.position, self.last_node = (node.x_m, node.y_m), node.id
        self.loads, self.charge, self.charging, self.mode = [], 100, False, "AUTOMATIC"
        self.alive, self.mute, self.stuck, self.rejects, self.fails, self.handled = True, False, False, False, [], []
        self._orders_before = set()
        self.boot()

    def boot(self):
        self._orders_before.add(getattr(self, "order_id", ""))
        self.order_id, self.update_id, self.sequence, self.header = "", 0, 0, 0
        self.nodes, self.actions, self.instant, self.errors, self.due, self.base_end = [], {}, {}, [], [], None
        self.driving, self.busy_steps = False, 0

    @property
    def base(self):
        return [node["nodeId"] for node in self.nodes if node["released"]]

    def take(self, name, body):
        if name == "order":
            self._take_order(body)
        for action in body.get("actions", ()):
            self.instant[action["actionId"]] = "FINISHED"
            if action["actionType"] == "stopCharging":
                self.charging = False
            elif action["actionType"] == "cancelOrder":
                self.actions.update((due["actionId"], "FAILED") for due in self._listed_actions())
                self.nodes, self.due, self.driving, self.base_end = [], [], False, None

    def _listed_actions(self):
        return [*self.due, *(action for node in self.nodes for action in node["actions"])]

    def _take_order(self, order):
        first, *rest = nodes = order["nodes"]
        if (order["orderId"], order["orderUpdateId"]) == (self.order_id, self.update_id):
            return
        if self.rejects:
            references = [{"referenceKey": "orderId", "referenceValue": order["orderId"]}]
            self.errors = [{"errorType": "noRouteError", "errorLevel": "WARNING", "errorReferences": references}]
            return
        if order["orderId"] == self.order_id:
            assert (order["orderUpdateId"], first) == (self.update_id + 1, self.base_end)
            self.nodes = [node for node in self.nodes if node["released"]] + rest
        elif order["orderUpdateId"]:  # of an order that it lost in a restart
            return
        else:
            spot = first["nodePosition"]
            deviation_m = spot["allowedDeviationXY"]["a"] if self.is_3 else spot["allowedDeviationXY"]
            is_near = math.dist(self.position, (spot["x"], spot["y"])) <= deviation_m
            if not is_near and order["orderId"] in self._orders_before:  # sent again, across a restart not yet heard of
                return
            assert is_near
            assert (self.nodes, self.due, self.charging) == ([], [], False)
            self.nodes, self.due, self.actions = rest, list(first["actions"]), {}
            self.last_node, self.sequence = first["nodeId"], first["sequenceId"]
        released = [node["released"] for node in nodes]
        assert (released[0], released[1:]) == (True, [edge["released"] for edge in order["edges"]])
        assert released == sorted(released, reverse=True)
        numbers = sorted(part["sequenceId"] for part in (*nodes, *order["edges"]))
        assert numbers == list(range(first["sequenceId"], first["sequenceId"] + 2 * len(nodes) - 1))
        self.order_id, self.update_id, self.errors = order["orderId"], order["orderUpdateId"], []
        self.base_end = nodes[sum(released) - 1]
        for action in self._listed_actions():
            self.actions.setdefault(action["actionId"], "WAITING")

    def step(self):
        self.charge = min(100, self.charge + 5 * self.charging)
        if self.stuck:
            return
        if self.due:
            self._act(self.due[0])
        elif self.base:
            goal = self.nodes[0]["nodePosition"]["x"], self.nodes[0]["nodePosition"]["y"]
            share = self.stride_m / max(self.stride_m, math.dist(self.position, goal))
            self.position = tuple(
                here + share * (there - here) for here, there in zip(self.position, goal, strict=True)
            )
            if share == 1:
                node = self.nodes.pop(0)
                self.last_node, self.sequence, self.due = node["nodeId"], node["sequenceId"], list(node["actions"])
        self.driving = bool(self.base and not self.due)

    def _act(self, action):
        kind, self.busy_steps = action["actionType"], (self.busy_steps + 1) % 3
        self.actions[action["actionId"]] = "RUNNING" if self.busy_steps else "FINISHED"
        if self.busy_steps:
            return
        self.due.pop(0)
        load = next((each["value"] for each in action.get("actionParameters", ()) if each["key"] == "loadId"), None)
        if kind in self.fails:
            self.fails.remove(kind)
            self.actions[action["actionId"]] = "FAILED"
            return
        assert self.loads == ([load] if kind == "drop" else [])
        self.loads, self.charging = [load] if kind == "pick" else [], kind == "startCharging"
        self.handled.append((kind, load, self.last_node))

    def state(self, now_s):
        def listed(actions):
            return [{"actionId": name, "actionStatus": status} for name, status in actions.items()]

        self.header += 1
        position = {"x": self.position[0], "y": self.position[1], "theta": 0, "mapId": "hall"}
        if self.is_3:
            own = {"mobileRobotPosition": position, "actionStates": listed(self.actions)}
            own |= {"instantActionStates": listed(self.instant)}
        else:
            own = {"agvPosition": position, "actionStates": listed(self.actions | self.instant)}
        power, charge = ("powerSupply", "stateOfCharge") if self.is_3 else ("batteryState", "batteryCharge")
        return own | {
            "headerId": self.header,
            "timestamp": instant(now_s / 3600),
            "version": self.version,
            "orderId": self.order_id,
            "orderUpdateId": self.update_id,
            "lastNodeId": self.last_node,
            "lastNodeSequenceId": self.sequence,
            "nodeStates": [{key: node[key] for key in ("nodeId", "sequenceId", "released")} for node in self.nodes],
            "driving": self.driving,
            "loads": [{"loadId": load} for load in self.loads],
            "operatingMode": self.mode,
            "errors": self.errors,
            power: {charge: self.charge, "charging": self.charging},
        }


class Floor:
    """`loss` is the chance that a message is lost, in either direction. `sent` has all that the twin published.

    `kinds` gives the class of a vehicle that is not a plain one.
    """

    def __init__(self, rig, starts, version="2.0.0", loss=0.0, seed=0, kinds=None):
        self.rig, self.now_s, self.sent, self._inbox = rig, 0.0, [], []
        self._loss, self._luck = loss, random.Random(seed)
        self._connections = {}
        self._open()
        self.path = self.dispatch.control.path
        self.vehicles = [
            (kinds or {}).get(name, Vehicle)(name, self.node(node), version) for name, node in starts.items()
        ]
        for vehicle in self.vehicles:
            self.connection(vehicle, "ONLINE")

    def node(self, name):
        return self.path.nodes[self.path.node_index[name]]

    def _open(self):
        self.dispatch = Dispatch(
            self.rig.runner, lambda topic, data: self._inbox.append((topic, json.loads(data))), lambda: self.now_s
        )

    def restart(self):
        self.rig.restart()
        self._open()
        for topic, payload in self._connections.items():
            self.publish(topic, payload, retained=True)

    def publish(self, topic, payload, retained=False):
        message = Message(topic, json.dumps(payload).encode(), retained)
        self.rig.runner.intake.take([message])
        self.dispatch.hear(message)

    def connection(self, vehicle, state):
        vehicle.alive, topic = state == "ONLINE", f"{vehicle.topic}/connection"
        self._connections[topic] = {"connectionState": state, "version": vehicle.version}
        self.publish(topic, self._connections[topic])

    def make(self, *loads):
        for load in loads:
            step = self.rig.twin.book.route_of[load][0].id
            self.rig.say(step, "finished", 1, load, step)

    def step(self):
        self.now_s += STEP_S
        for vehicle in self.vehicles:
            if vehicle.alive:
                vehicle.step()
                if not vehicle.mute and self.has_news(vehicle) and self._luck.random() >= self._loss:
                    self.publish(f"{vehicle.topic}/state", vehicle.state(self.now_s))
        self.dispatch.turn()
        for topic, body in self._inbox:
            (vehicle,) = (each for each in self.vehicles if topic.startswith(f"{each.topic}/"))
            if vehicle.alive and not vehicle.mute and self._luck.random() >= self._loss:
                vehicle.take(topic.rpartition("/")[2], body)
        self.sent += self._inbox
        self._inbox.clear()
        self.check()

    def has_news(self, vehicle):
        return True

    def check(self):
        held = [node for vehicle in self.vehicles for node in {vehicle.last_node, *vehicle.base} if node]
        assert len(held) == len(set(held)), f"two vehicles hold one node: {held}"

    def until(self, condition, limit_s=900):
        for _ in range(round(limit_s / STEP_S)):
            if found := condition():
                return found
            self.step()
        raise AssertionError(f"it never happened; alerts: {self.alerts}")

    def run(self, duration_s):
        end_s = self.now_s + duration_s
        self.until(lambda: self.now_s >= end_s)

    @property
    def alerts(self):
        return {(alert.kind, alert.subject): alert.message for alert in self.dispatch.control.alerts}

    @property
    def drops(self):
        return sorted(entry[1:] for vehicle in self.vehicles for entry in vehicle.handled if entry[0] == "drop")

    @property
    def places(self):
        return {state.load: state.place for state in self.rig.api.state().loads}

    def bound_for(self, action):
        """A vehicle that is on its way to a released action of this kind."""
        due = (v for v in self.vehicles if any(a["actionType"] == action for n in v.nodes for a in n["actions"]))
        return next(due, None)
