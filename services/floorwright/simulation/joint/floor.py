"""Vehicles and a shop on one clock: the shop says when loads are ready, and the vehicles when they have arrived."""

import math
from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from floorwright.plugin_api.dispatching import Task
from floorwright.simulation.fleet import Floor
from floorwright.simulation.fleet_run import Run, Shift
from floorwright.simulation.following import PlannedShop
from floorwright.traffic.network import MS
from floorwright.traffic.ways import Ways


class ServedShop(PlannedShop):
    """A shop whose loads are carried by the vehicles of its `floor`."""

    floor: "SharedFloor"

    def open(self, floor: "SharedFloor") -> None:
        self.floor = floor
        self._resume()

    def advance(self, until_s: int | None) -> None:
        for now_s in self.clock.instants(until_s):
            self.dispatch(now_s)

    def collected(self, task: int) -> None:
        """A vehicle begins to pick the load up."""

    @abstractmethod
    def delivered(self, task: int) -> None: ...


class SharedFloor(Floor):
    """The shop's instants are events of the vehicles' SimPy environment. `held` tasks wait for the shop."""

    def __init__(
        self, ways: Ways, starts: Sequence[tuple[int, int]], shift: Shift, shop: ServedShop, held: Sequence[int]
    ) -> None:
        super().__init__(ways, starts, shift)
        self.shop = shop
        self.ready_s: dict[int, float] = {}
        """By task that has been announced, when its load may be picked up."""
        self.carrier: dict[int, int] = {}
        """By task, the vehicle that has put its load down."""
        self._early_s: dict[int, float] = {}
        """By task, for how long it has called before it was ready. That is no waiting."""
        self._collected: set[int] = set()
        self._alarms: set[tuple[int, Callable[[], None]]] = set()
        for task in held:
            self.loads.hold(task)

    def run(self) -> Run:
        self.shop.open(self)
        self._wake_shop()
        run = super().run()
        self.shop.advance(None)
        early_s = np.array([self._early_s.get(task, 0) for task in range(len(run.waited_s))])
        return replace(run, waited_s=np.maximum(0, run.waited_s - early_s))

    def announce(self, task: int, ready_s: float, lead_s: float = 0) -> None:
        """The load will be ready at this time, and calls for a vehicle so much sooner."""
        self.ready_s[task] = ready_s
        self._early_s[task] = min(lead_s, max(0, ready_s - self.env.now / MS))
        self.at(ready_s - lead_s, lambda: self.loads.free(task))

    def at(self, time_s: float, action: Callable[[], None]) -> None:
        def ring(_: object) -> None:
            self._alarms.discard(alarm)
            action()

        alarm = max(math.ceil(time_s * MS - 1e-3), int(self.env.now)), action
        if alarm not in self._alarms:
            self._alarms.add(alarm)
            self.env.timeout(alarm[0] - self.env.now).callbacks.append(ring)

    def stir(self) -> None:
        self.stirred = True

    def until_ready_s(self, task: Task) -> float:
        number = self.loads.index(task)
        wait_s = max(0, self.ready_s.get(number, 0) - self.now_s)
        if number not in self._collected:
            self._collected.add(number)
            self._tell(self.now_s + wait_s, self.shop.collected, number)
        return wait_s

    def put_down(self, task: Task, vehicle: int, times_s: tuple[float, float, float], arrived: bool) -> None:
        super().put_down(task, vehicle, times_s, arrived)
        if arrived:
            self.carrier[self.loads.index(task)] = vehicle
            self._tell(self.now_s, self.shop.delivered, self.loads.index(task))

    def _tell(self, time_s: float, action: Callable[[int], None], task: int) -> None:
        """The shop counts whole seconds. Rounding to milliseconds must not make a load a second late."""
        self.shop.clock.at(math.ceil(time_s - 0.01), action, task)
        self._wake_shop()

    def _wake_shop(self) -> None:
        if (next_s := self.shop.clock.next_s) < math.inf:
            self.at(next_s, self._run_shop)

    def _run_shop(self) -> None:
        self.shop.advance(self.now // MS)
        self._wake_shop()
