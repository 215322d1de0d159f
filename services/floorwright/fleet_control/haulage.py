"""Keeps the dispatcher's tasks in step with the transports that are wanted."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto

from floorwright.fleet_control.state import State
from floorwright.plugin_api.dispatching import Task
from floorwright.traffic.dispatcher import Dispatcher
from floorwright.traffic.movement import Action, Stop
from floorwright.traffic.network import Network

Moved = Callable[[str, str, str], None]
"""Is told the vehicle, the load, and where the load now is: a place, or that vehicle."""


@dataclass(frozen=True)
class Transport:
    load: str
    product: str
    origin: str
    """Where the load is: a place of the network, a vehicle, or somewhere that no vehicle can get to."""
    destination: str
    due_in_s: float = field(compare=False)
    """How long from now until it is needed there."""
    lane: tuple[int, ...] = ()
    """In a yard, the places by which it is to go. Empty for any free way."""


class Stage(Enum):
    CALLED = auto()
    FETCHING = auto()
    """Its pick has been released."""
    ABOARD = auto()


class Haulage:
    """`names` are those of the network's places."""

    def __init__(self, names: Sequence[str], network: Network, dispatcher: Dispatcher, moved: Moved) -> None:
        self.problems: dict[str, str] = {}
        """By load, why it is not being moved."""
        self._network, self._dispatcher, self._moved = network, dispatcher, moved
        self._names = names
        self.places = {name: place for place, name in reversed(list(enumerate(self._names)))}
        self._wanted: dict[str, Transport] = {}
        self._active: dict[str, Transport] = {}
        self._fetched: set[str] = set()
        self._picked: set[str] = set()
        self._put_off: dict[str, tuple[Transport, float]] = {}

    @property
    def under_way(self) -> dict[str, tuple[Transport, Stage]]:
        """By load, each transport that has a vehicle."""
        loads = (str(vehicle.task.id) for vehicle in self._dispatcher.vehicles if vehicle.task)
        stages = dict.fromkeys(self._fetched, Stage.FETCHING) | dict.fromkeys(self._picked, Stage.ABOARD)
        return {load: (self._active[load], stages.get(load, Stage.CALLED)) for load in loads}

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
        for load, transport in self._wanted.items():
            if load not in self._active and load not in self._put_off:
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

    def put_off(self, load: str, why: str, until_s: float, now_s: float) -> None:
        self._put_off[load], self.problems[load] = (self._active[load], until_s), why
        self.drop(load, now_s)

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

    def take_over(self, name: str, vehicle: int, node: int, state: State, now_s: float) -> None:
        """For a vehicle of an earlier run. It cannot have left the node of a pick or drop that was never recorded."""
        here = {self._names[place] for place, nodes in enumerate(self._network.place_nodes) if node in nodes}
        aboard = [transport for transport in self._wanted.values() if transport.origin == name]
        fetched = [transport for transport in self._wanted.values() if transport.origin in here]
        if aboard and state.loaded is False:
            if aboard[0].destination in here or len(here) == 1:
                self._record(name, aboard[0].load, aboard[0].destination if len(here) > 1 else here.pop())
        elif aboard or (state.loaded and len(fetched) == 1 and fetched[0].load not in self._picked):
            self._board(name, vehicle, (aboard or fetched)[0], now_s)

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
            self._put_off[load], self.problems[load] = (transport, float("inf")), str(error)
        else:
            self._active[load] = transport
