"""Keeps the dispatcher's tasks in step with the transports that are wanted."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from floorwright.fleet_control.state import FAILED, FINISHED, State, signature
from floorwright.fleet_control.transport import Stage, Transport
from floorwright.plugin_api.dispatching import Task
from floorwright.traffic.dispatcher import Dispatcher
from floorwright.traffic.movement import Action, Stop
from floorwright.traffic.network import Network

Moved = Callable[[str, str, str], None]
"""Is told the vehicle, the load, and where the load now is: a place, or that vehicle."""
MAX_PICKS = 3


class Haulage:
    """`names` are those of the network's places."""

    def __init__(self, names: Sequence[str], network: Network, dispatcher: Dispatcher, moved: Moved) -> None:
        self.problems: dict[str, str] = {}
        """By load, why it is not being moved."""
        self.locate: Callable[[str], str] = lambda load: ""
        """Says where a load is for which no transport is wanted; empty if that is not known."""
        self.last_picks: dict[str, str] = {}
        """By vehicle, the signature of the last pick that an earlier run released to it."""
        self.note_pick: Callable[[str, str], None] = lambda vehicle, signed: None
        """Is told such a signature before the pick is sent, to keep it for a later run."""
        self._network, self._dispatcher, self._moved = network, dispatcher, moved
        self._names = names
        self.places = {name: place for place, name in reversed(list(enumerate(self._names)))}
        self._wanted: dict[str, Transport] = {}
        self._active: dict[str, Transport] = {}
        self._fetched: set[str] = set()
        self._picked: set[str] = set()
        self._put_off: dict[str, tuple[Transport, float]] = {}
        self._failed_picks: Counter[Transport] = Counter()
        self._set_aside: set[str] = set()

    @property
    def under_way(self) -> dict[str, tuple[Transport, Stage]]:
        """By load, each transport that has a vehicle."""
        loads = (str(vehicle.task.id) for vehicle in self._dispatcher.vehicles if vehicle.task)
        stages = dict.fromkeys(self._fetched, Stage.FETCHING) | dict.fromkeys(self._picked, Stage.ABOARD)
        return {load: (self._active[load], stages.get(load, Stage.CALLED)) for load in loads}

    def place_of(self, load: str) -> str:
        return self._wanted[load].origin if load in self._wanted else self.locate(load)

    def obstacle(self, vehicle: int) -> int | None:
        """Where on its route the vehicle would run into a load."""
        return None

    def want(self, transports: Iterable[Transport]) -> None:
        self._wanted = {transport.load: transport for transport in transports}

    def update(self, now_s: float) -> None:
        """A void task that has a vehicle is left to its driver, who must first hear that the vehicle has stopped."""
        for load in [str(task.id) for task in self._dispatcher.waiting if self.is_void(task)]:
            self.drop(load, now_s)
        for load, (transport, until_s) in list(self._put_off.items()):
            if now_s >= until_s or self._wanted.get(load) != transport:
                del self._put_off[load], self.problems[load]
        for transport in [each for each in self._failed_picks if self._wanted.get(each.load) != each]:
            del self._failed_picks[transport]
        for load, transport in self._wanted.items():
            if not (load in self._active or load in self._put_off or load in self._set_aside):
                self._submit(transport, now_s)

    def is_void(self, task: Task) -> bool:
        """A load that has been picked up is delivered whatever happens: it cannot be left in the aisle."""
        load = str(task.id)
        return load not in self._picked and self._wanted.get(load) != self._active[load]

    def drop(self, load: str, now_s: float) -> None:
        self._dispatcher.cancel(load, now_s)
        self.forget(load)

    def forget(self, load: str) -> None:
        del self._active[load]
        self._fetched.discard(load)
        self._picked.discard(load)

    def put_off(self, load: str, why: str, first_s: float, now_s: float) -> None:
        """After a pick that failed: for `first_s`, then for twice as long, and in the end until a person has looked."""
        transport = self._active[load]
        self._failed_picks[transport] += 1
        until_s = now_s + first_s * self._failed_picks[transport]
        if self._failed_picks[transport] >= MAX_PICKS:
            until_s, why = math.inf, f"{why}, at try {MAX_PICKS}; report where it stands, or resume a vehicle"
        self._put_off[load], self.problems[load] = (transport, until_s), why
        self.drop(load, now_s)

    def try_again(self) -> None:
        for transport in self._failed_picks:
            if self._put_off.pop(transport.load, None):
                del self.problems[transport.load]
        self._failed_picks.clear()

    def set_aside(self, name: str, load: str, now_s: float) -> Transport:
        """No vehicle is sent for a load that may be aboard this one. Returns its transport from where it was last."""
        transport = self._active[load]
        origin = name if load in self._picked and load not in self._wanted else self.place_of(load) or transport.origin
        self.drop(load, now_s)
        self._set_aside.add(load)
        return replace(transport, origin=origin)

    def take_back(self, load: str) -> None:
        self._set_aside.discard(load)

    def reclaim(self, name: str, vehicle: int, now_s: float, known: Transport | None = None) -> None:
        """For a vehicle with no task that turns out to carry the load which was last seen on it."""
        aboard = (transport for transport in self._wanted.values() if transport.origin == name)
        if transport := next(aboard, known and replace(known, origin=name, lane=())):
            self._board(name, vehicle, transport, now_s)

    def begin(self, task: Task, stop: Stop) -> dict[str, str]:
        """A pick or a drop is released. Returns its parameters."""
        transport = self._active[str(task.id)]
        self._fetched.add(transport.load)
        return {"stationName": self._names[stop.place], "loadId": transport.load, "loadType": transport.product}

    def finish(self, name: str, vehicle: int, stop: Stop, now_s: float) -> None:
        task = self._dispatcher.vehicles[vehicle].task
        arrived = self._dispatcher.finish(vehicle, now_s)
        if task and stop.action is not Action.CHARGE:
            load = str(task.id)
            self._picked.add(load)
            self._record(name, load, name if stop.action is Action.PICK else self._names[stop.place])
            if arrived:
                self.forget(load)

    def redirect(self, name: str, vehicle: int, is_blocked: bool, now_s: float) -> None:
        """Follows a plan that now wants the vehicle's load at another place."""
        task = self._dispatcher.vehicles[vehicle].task
        wanted = self._wanted.get(str(task.id)) if task else None
        if wanted and wanted.destination != self._active[wanted.load].destination:
            self._board(name, vehicle, wanted, now_s)

    def take_over(
        self, name: str, vehicle: int, node: int, state: State, senses: bool | None, now_s: float
    ) -> Transport | None:
        """For a vehicle of an earlier run. It cannot have left the node of a pick or drop that was never recorded.

        `senses` is whether its `loads` tell the truth, where that is known. Returns the transport of a load that may
        or may not be aboard, which is then set aside.
        """
        here = {self._names[place] for place, nodes in enumerate(self._network.place_nodes) if node in nodes}
        last, status = state.last_handling
        if aboard := next((each for each in self._wanted.values() if each.origin == name), None):
            dropped_at = next((place for place in self._names if last == signature("drop", aboard.load, place)), None)
            could_drop = aboard.destination in here or any(self._names[p] in here for p in self._network.transfers)
            not_dropped = state.loaded or not could_drop or status == FAILED or (last and not dropped_at)
            if dropped_at and status == FINISHED and not state.loaded:
                self._record(name, aboard.load, dropped_at)
            elif not_dropped and (state.loaded is not False or senses is False):
                self._board(name, vehicle, aboard, now_s)
            else:
                self._set_aside.add(aboard.load)
                return aboard
            return None
        waiting = [each for each in self._wanted.values() if each.origin in here and each.load not in self._picked]
        picked = [each for each in waiting if (last, status) == (signature("pick", each.load, each.origin), FINISHED)]
        named = [each for each in waiting if each.load in state.report.loads]
        found = picked or named or (waiting if state.loaded and not last else [])
        if len(found) == 1:
            self._board(name, vehicle, found[0], now_s)
        elif not (last or senses):  # it lists no action and may sense no load, so a pick would have left no trace
            sent = (each for each in waiting if self.last_picks.get(name) == signature("pick", each.load, each.origin))
            if unsure := next(sent, None):
                if unsure.load in self._active:
                    self.drop(unsure.load, now_s)
                self._set_aside.add(unsure.load)
                return unsure
        return None

    def _board(self, name: str, vehicle: int, transport: Transport, now_s: float) -> None:
        network, load, goal = self._network, transport.load, self.places[transport.destination]
        served = network.serves[self._dispatcher.vehicles[vehicle].pool]
        if not served[goal]:  # then another vehicle takes it on from a transfer node
            relays = [relay for place in network.transfers if served[place] and (relay := network.relay(place, goal))]
            if not relays:
                return
            goal = min(relays, key=len)[0]
        if load in self._active:
            self.drop(load, now_s)
        if self._put_off.pop(load, None):
            del self.problems[load]
        self._dispatcher.board(vehicle, Task(load, goal, goal, now_s, now_s, self._lane(transport, goal, goal)), now_s)
        self._active[load] = transport
        self._picked.add(load)
        if transport.origin != name:
            self._record(name, load, name)

    def _lane(self, transport: Transport, origin: int, goal: int) -> tuple[int, ...]:
        return ()

    def _record(self, name: str, load: str, place: str) -> None:
        self._wanted.pop(load, None)  # it is out of date until the next `want`
        self._moved(name, load, place)

    def _submit(self, transport: Transport, now_s: float) -> None:
        load, origin, destination = transport.load, self.places.get(transport.origin), transport.destination
        try:
            if origin is None:
                raise ValueError(f'it is at "{transport.origin}", where no vehicle picks up; report where it stands')
            goal = self.places[destination]
            carry_s = min(float(self._network.carry_s(pool, origin, goal)) for pool in range(len(self._network.pools)))
            # No one vehicle may be able to take it all the way, and then that time is infinite.
            by_s = now_s + max(0, transport.due_in_s - carry_s)
            self._dispatcher.submit(Task(load, origin, goal, now_s, by_s, self._lane(transport, origin, goal)))
        except ValueError as error:
            self._put_off[load], self.problems[load] = (transport, math.inf), str(error)
        else:
            self._active[load] = transport
