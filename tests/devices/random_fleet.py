"""One seeded fleet with random habits, through a run of random mishaps, with a person who heeds only alerts."""

import math
import random
from collections import Counter

from tests.devices import habits
from tests.devices.bare_floor import BareFloor
from tests.devices.plants import ARMS, ROUTES, crossing

SETTINGS = {"resend_s": 1, "timeout_s": 4, "silent_s": 8, "stall_s": 10}
"""The usual times, shortened so that a fleet's whole story takes minutes."""
QUIET_S = 25
"""With loads to move, nothing may stand still for longer than this unless there is an alert."""
MAX_MESSAGES = 80
"""To one vehicle, between two things that it does or that are done to it."""
MISHAPS = (
    *("mute", "offline", "boot", "reject", "fail", "blocked", "unreachable"),
    *("lift", "carry off", "push", "pause", "restart", "drain", "call off", "more work"),
)


class RandomFleet(BareFloor):
    def __init__(self, seed):
        self.luck = luck = random.Random(seed)
        plant = crossing(**luck.choice([{}, {"battery": {"runtime_h": 8, "charge_h": 0.01}}]))
        for a, b in zip(ARMS, "eswn", strict=True) if luck.random() < 0.5 else ():
            plant.guide_path.edges.add(origin=f"{a}1", destination=f"{b}1", two_way=True)
        arms = luck.sample(list(ARMS), luck.choice([1, 2, 3, 3]))
        starts = {f"agv{n}": arm + luck.choice("ppp3") for n, arm in enumerate(arms, 1)}
        kinds = {name: self._kind() for name in starts}
        version, loss = luck.choice(["2.0.0", "2.1.0", "3.0.0"]), luck.choice([0, 0, 0.1])
        settings = SETTINGS | {"horizon_nodes": luck.choice([0, 10])}
        super().__init__(starts, plant, settings, version=version, loss=loss, seed=seed, kinds=kinds)
        self.story = [f"{name} is {kind.__name__}" for name, kind in kinds.items()]
        self._doings, self._messages, self._stirred_s, self._seen = {}, Counter(), 0, 0
        if luck.random() < 0.15:  # it is switched on between two nodes
            self.vehicles[0].position, self.vehicles[0].last_node = (0, 1), ""

    def _kind(self):
        chosen = set(self.luck.sample(habits.HABITS, self.luck.randint(0, 3)))
        return habits.with_habits(*(habit for habit in habits.HABITS if habit in chosen))

    def play(self):
        luck = self.luck
        self.make(*luck.sample(list(ROUTES), luck.randint(2, 3)))
        for _ in range(4):
            self.run(luck.uniform(1, 12))
            self.befall(luck.choice(self.vehicles), luck.choice(MISHAPS))
            self.run(luck.choice([2, 6, 30]))
            self.mend()
        for _ in range(120):
            if self.is_done:
                return
            self.run(10)
            self.attend()
        raise AssertionError(f"loads are still at {self.recorded}; alerts: {self.alerts}")

    @property
    def is_done(self):
        return all(self.recorded[load] == self.really(load) == goal for load, goal in self.goals.items())

    def befall(self, vehicle, mishap):
        self._tell(f"{mishap}: {vehicle.name} at {vehicle.position}")
        match mishap:
            case "mute":
                vehicle.mute = True
            case "offline":
                self.connection(vehicle, "CONNECTIONBROKEN")
            case "boot":
                vehicle.boot()
            case "reject":
                vehicle.rejects = True
            case "fail":
                vehicle.fails += [self.luck.choice(["pick", "drop"])] * self.luck.choice([1, 1, 6])
            case "blocked":
                vehicle.stuck, vehicle.driving, vehicle.errors = True, False, [habits.BLOCKED]
            case "unreachable" if isinstance(vehicle, habits.Critical):
                vehicle.errors = [habits.error("NODE_UNREACHABLE")]
            case "lift" if vehicle.loads and not vehicle.due:
                self.put(vehicle.loads.pop(), f"make-{self.luck.choice(list(ARMS))}")
                vehicle.mode = "MANUAL"
                vehicle.clear_order()
                self.report(vehicle)
            case "carry off" | "push" if not vehicle.due:
                self._move_by_hand(vehicle, keeps_order=mishap == "push", on_node=self.luck.random() < 0.6)
            case "pause":
                self.control.pause(vehicle.name)
            case "restart":
                self.restart()
            case "drain":
                vehicle.charge = 3
            case "call off":
                self._call_off(self.luck.choice(list(self.goals)))
            case "more work":
                self.make(*[load for load in ROUTES if load not in self.goals][:1])

    def _call_off(self, load):
        """For a few seconds it is wanted nowhere. A vehicle that has it by then delivers it all the same."""
        self.unwanted.add(load)
        self.run(self.luck.choice([1, 4]))
        self.unwanted.clear()

    def _move_by_hand(self, vehicle, keeps_order, on_node):
        """Never onto ground that another has been given: no master control could stop that one in time."""
        others = [each for each in self.vehicles if each is not vehicle]
        taken = [each.position for each in others]
        for each in others:
            taken += ((self.node(name).x_m, self.node(name).y_m) for name in each.base)
        spots = [(node.x_m, node.y_m) for node in self.path.nodes]
        if not on_node:
            spots = [
                tuple(0.75 * a + 0.25 * b for a, b in zip(spots[e.origin], spots[e.destination], strict=True))
                for e in self.path.edges
            ]
        if free := [spot for spot in spots if all(math.dist(spot, other) > 3.5 for other in taken)]:
            mode = "INTERVENED" if keeps_order and vehicle.is_3 else "MANUAL"
            vehicle.mode, vehicle.driving, vehicle.position = mode, False, self.luck.choice(free)
            if not keeps_order:
                vehicle.clear_order()
                vehicle.last_node = ""
            vehicle.stuck = keeps_order  # it waits to be told what to do
            self._tell(f"{vehicle.name} is moved to {vehicle.position}")
            self.report(vehicle)

    def mend(self):
        for vehicle in self.vehicles:
            vehicle.mute = vehicle.rejects = False
            vehicle.stuck &= vehicle.mode != "AUTOMATIC" and bool(vehicle.nodes)
            vehicle.mode, vehicle.errors = "AUTOMATIC", [each for each in vehicle.errors if each is not habits.BLOCKED]
            if not vehicle.alive:
                self.connection(vehicle, "ONLINE")
        self.run(3)
        for vehicle in self.vehicles:
            vehicle.stuck &= bool(vehicle.nodes) and self.now_s - self._stirred_s < 5
        self.attend()

    def attend(self):
        """Does what each alert asks for."""
        for (kind, subject), text in self.alerts.items():
            vehicle = next((each for each in self.vehicles if each.name == subject), None)
            if (
                kind == "transport"
                and "report where it stands" in text
                and self.really(subject) in self.plant.station_index
            ):
                self._tell(f"{subject} is reported")
                self.recorded[subject] = self.really(subject)
                self.control.haulage.try_again()
            elif kind == "vehicle-held":
                self._attend_to(vehicle, text)
            elif kind == "stalled":
                vehicle.stuck = False

    def _attend_to(self, vehicle, text):
        vehicle.stuck &= bool(vehicle.nodes)
        if "drive it to" in text or "stop charging" in text:
            vehicle.contacts, vehicle.charging = None, vehicle.charging and "drive it to" in text
            if "drive it to" in text:
                self._move_by_hand(vehicle, keeps_order=False, on_node=True)
                vehicle.mode = "AUTOMATIC"
        elif any(cue in text for cue in ("resume it", "paused", "drop failed")):
            self._tell(f"{vehicle.name} is resumed")
            load = self.control._drivers[vehicle.name].cargo.load
            self.resume(vehicle.name, load and self.really(load))

    def _tell(self, what):
        self.story.append(f"{self.now_s:g} s: {what}")
        self._messages.clear()

    def check(self):
        super().check()
        for vehicle in self.vehicles:
            doing = vehicle.position, len(vehicle.handled)
            if self._doings.get(vehicle.name) != doing:
                self._doings[vehicle.name], self._messages[vehicle.name], self._stirred_s = doing, 0, self.now_s
        self._messages.update(topic.split("/")[-2] for topic, _ in self.sent[self._seen :])
        self._seen = len(self.sent)
        assert max(self._messages.values(), default=0) <= MAX_MESSAGES, f"a flood: {self.sent[-3:]}"
        if any(kind not in ("battery", "vehicle-warning") for kind, _ in self.alerts) or self.is_done:
            self._stirred_s = self.now_s
        assert self.now_s - self._stirred_s <= QUIET_S, "nothing moves, and there is no alert"


def play(seed):
    fleet = RandomFleet(seed)
    try:
        fleet.play()
    except Exception as error:
        error.add_note("\n".join([f"seed {seed}, at {fleet.now_s:g} s", *fleet.story[:30]]))
        raise
    return fleet
