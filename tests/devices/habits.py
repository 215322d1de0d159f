"""Made-up vehicles with habits that the standard allows, or that bug reports of other master controls describe."""

from tests.devices.virtual import Vehicle

BLOCKED = {"errorType": "pathBlocked", "errorLevel": "WARNING"}


def error(kind, level="CRITICAL"):
    return {"errorType": kind, "errorLevel": level}


class Plain(Vehicle):
    """It can also pause, clear its instant actions, and find that it has nothing to put down."""

    paused = False

    def take(self, name, body):
        edges = [edge["edgeId"] for edge in body.get("edges", ())]
        assert len(set(edges)) == len(edges), f"one edge twice in an order: {edges}"
        kinds = {action["actionType"] for action in body.get("actions", ())}
        if "clearInstantActions" in kinds:
            self.instant = {}
        self.paused = "startPause" in kinds or (self.paused and "stopPause" not in kinds)
        super().take(name, body)

    def clear_order(self):
        """As when its key is turned to manual."""
        Vehicle.take(self, "instantActions", {"actions": [{"actionId": "key", "actionType": "cancelOrder"}]})
        self.busy_steps = 0

    def step(self):
        if self.paused or self.mode != "AUTOMATIC":
            self.driving = False
        else:
            super().step()

    def _act(self, action):
        if action["actionType"] == "drop" and not self.loads and "drop" not in self.fails:
            self.fails.append("drop")
        super()._act(action)

    def state(self, now_s):
        return super().state(now_s) | {"paused": self.paused}


class AlwaysEmpty(Plain):
    """It has no load sensor, and sends an empty list all the same."""

    def state(self, now_s):
        return super().state(now_s) | {"loads": []}


class NoLoads(Plain):
    def state(self, now_s):
        return {key: value for key, value in super().state(now_s).items() if key != "loads"}


class ChargesByItself(Plain):
    """On the contacts of the place where it began, and it cannot be told to stop."""

    def __init__(self, name, node, version):
        super().__init__(name, node, version)
        self.contacts = self.position

    def state(self, now_s):
        state = super().state(now_s)
        state["powerSupply" if self.is_3 else "batteryState"]["charging"] |= self.position == self.contacts
        return state

    def take(self, name, body):
        super().take(name, body)
        self.instant |= {a["actionId"]: "FAILED" for a in body.get("actions", ()) if a["actionType"] == "stopCharging"}


class Critical(Plain):
    """A failed action is a critical error. With one it stands still, until it accepts a new order."""

    def _act(self, action):
        super()._act(action)
        if self.actions[action["actionId"]] == "FAILED":
            self.errors = [error("NO_PALLET")]

    def step(self):
        if any(each["errorLevel"] == "CRITICAL" for each in self.errors):
            self.driving = False
        else:
            super().step()

    def _take_order(self, order):
        errors = self.errors
        super()._take_order(order)
        self.errors = errors if order["orderUpdateId"] else self.errors


class Retriable(Plain):
    """An action that fails waits to be told what to do."""

    def _act(self, action):
        if self.actions.get(action["actionId"]) != "RETRIABLE":
            super()._act(action)
            if self.actions[action["actionId"]] == "FAILED":
                self.actions[action["actionId"]], self.due = "RETRIABLE", [action]


class Picky(Plain):
    """It refuses its first order, with an error that stays until it accepts one."""

    refused = None

    def _take_order(self, order):
        self.refused = self.refused or order["orderId"]
        if order["orderId"] == self.refused:
            self.errors = [error("UNSUPPORTED_PARAMETER")]
        else:
            super()._take_order(order)


class DeafToCancel(Plain):
    """With no order, it does not answer instant actions."""

    def take(self, name, body):
        if name == "order" or self.order_id or self.paused:
            super().take(name, body)


class ResetsOrder(Plain):
    """It empties orderId when the order is done."""

    echoed = ""

    def step(self):
        if self.echoed != self.order_id:
            self.echoed = self.order_id
            return
        super().step()
        if self.order_id and not self.nodes and not self.due:
            self.end()

    def end(self):
        self.order_id, self.update_id, self.echoed = "", 0, ""


class ClearsActions(ResetsOrder):
    """And with it the states of its actions, before it has reported the last."""

    def end(self):
        super().end()
        self.actions = {}


class KeepsFailures(Plain):
    def _take_order(self, order):
        failed = {name: status for name, status in self.actions.items() if status == "FAILED"}
        super()._take_order(order)
        self.actions |= failed


class SlowToCancel(Plain):
    cancel, left = None, 0

    def take(self, name, body):
        if any(action["actionType"] == "cancelOrder" for action in body.get("actions", ())):
            self.cancel, self.left = body, self.left or 5
            self.instant[body["actions"][0]["actionId"]] = "RUNNING"
        else:
            assert not (name == "order" and self.left), "an order came during the cancel"
            super().take(name, body)

    def boot(self):
        super().boot()
        self.left = 0

    def step(self):
        if not self.left:
            return super().step()
        self.left -= 1
        if not self.left:
            self.instant = dict.fromkeys(self.instant, "FINISHED")
            super().take("instantActions", self.cancel)
        return None


class ListsPassedNodes(Plain):
    def state(self, now_s):
        state = super().state(now_s)
        if self.order_id and self.last_node:
            state["nodeStates"].insert(0, {"nodeId": self.last_node, "sequenceId": self.sequence, "released": True})
        return state


class StitchesOnHorizon(Plain):
    """It refuses an update that does not begin on the last node that it was told of, released or not."""

    listed_last = None

    def _take_order(self, order):
        first, last = ((node["nodeId"], node["sequenceId"]) for node in (order["nodes"][0], order["nodes"][-1]))
        if order["orderId"] == self.order_id and order["orderUpdateId"] > self.update_id and first != self.listed_last:
            references = [{"referenceKey": "order_id", "referenceValue": order["orderId"]}]
            self.errors = [error("orderUpdateError", "WARNING") | {"errorReferences": references}]
            return
        super()._take_order(order)
        if (order["orderId"], order["orderUpdateId"]) == (self.order_id, self.update_id):
            self.listed_last = last


class Taciturn(Plain):
    """It reports only every few seconds, whatever happens in between."""


HABITS = (
    *(AlwaysEmpty, NoLoads, SlowToCancel, ChargesByItself, Critical, Retriable, Picky, DeafToCancel),
    *(ClearsActions, ResetsOrder, KeepsFailures, ListsPassedNodes, StitchesOnHorizon, Taciturn),
)


def with_habits(*habits):
    return type("+".join(habit.__name__ for habit in habits) or "Plain", habits or (Plain,), {})
