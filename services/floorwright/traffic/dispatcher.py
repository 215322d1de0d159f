"""Gives tasks to vehicles, hands loads on at transfer stations, and sends vehicles to charge."""

import math
from bisect import insort
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from operator import attrgetter

from floorwright.plugin_api.dispatching import Choose, Offer, Task
from floorwright.traffic.movement import ANYWHERE, Action, Movement, Stop

OFFERED_TASKS = 48


@dataclass
class Vehicle:
    pool: int
    charge: float = 1
    """The share of a full battery. Whoever hears from the vehicle keeps it up to date."""
    task: Task | None = None
    """The leg that it is working on."""
    loaded: bool = False
    suspended: bool = False


class Dispatcher:
    """Tell it what happens, then call `dispatch`. It reads no clock and draws no random numbers, so the same
    events always give the same routes.

    No task starves, whatever the policy prefers: one that is `patience_s` past its time to be picked up goes to the
    nearest free vehicle. At most `chargers` vehicles charge at once.
    """

    def __init__(self, movement: Movement, choose: Choose, patience_s: float = 900, chargers: float = math.inf) -> None:
        self.movement = movement
        self.vehicles: list[Vehicle] = []
        self.waiting: list[Task] = []
        """The next leg of each load that has no vehicle, the most urgent first."""
        self._ways = movement.ways
        self._choose, self._patience_s, self._chargers = choose, patience_s, chargers
        self._onward: dict[Hashable, tuple[int, ...]] = {}
        self._capable: dict[tuple[int, int], frozenset[int]] = {}
        self._refused: set[tuple[int, int, int]] = set()
        self._refused_at = 0

    def add_vehicle(self, pool: int, position: int, now_s: float) -> int:
        vehicle = self.movement.add(pool, position, now_s)
        self.vehicles.append(Vehicle(pool))
        return vehicle

    def submit(self, task: Task) -> None:
        """Raises ValueError if the id is in use, or if no vehicles could take the load there."""
        if task.id in self._onward:
            raise ValueError(f"task {task.id!r} is already under way")
        places = self._ways.relay(task.origin, task.destination)
        if not places:
            origin, destination = self._ways.describe(task.origin), self._ways.describe(task.destination)
            raise ValueError(f"no vehicle can take a load from {origin} to {destination}")
        self._onward[task.id] = places[2:]
        self._queue(task if len(places) == 2 else replace(task, destination=places[1]))

    def board(self, vehicle: int, task: Task, now_s: float) -> None:
        """The vehicle has no task, yet carries this one's load, and is to take it to the task's destination."""
        self._onward[task.id] = ()
        self.vehicles[vehicle].task, self.vehicles[vehicle].loaded = task, True
        self.movement.laden.add(vehicle)
        self.movement.recall(vehicle, now_s)

    def dispatch(self, now_s: float) -> list[int]:
        """Returns the vehicles that were given something to do. The routes of others may have changed too."""
        idle = [v for v, stops in enumerate(self.movement.stops) if not stops and not self.vehicles[v].suspended]
        sent = [vehicle for vehicle in idle if self.vehicles[vehicle].loaded and self._deliver(vehicle, now_s)]
        free = []
        for vehicle in idle:
            if not self.vehicles[vehicle].loaded and self.movement.may_be_called(vehicle):
                if not self.needs_charge(vehicle):
                    free.append(vehicle)
                elif self.send_to_charge(vehicle, now_s):
                    sent.append(vehicle)
        while free and self.waiting and self._offer(free, sent, now_s):
            pass
        return sent

    def finish(self, vehicle: int, now_s: float) -> Task | None:
        """The vehicle has picked up, put down or charged. Returns the last leg of a load that has arrived."""
        state = self.vehicles[vehicle]
        action = self.movement.finish(vehicle, now_s).action
        state.loaded = action is Action.PICK
        if action is Action.CHARGE and (battery := self._ways.pools[state.pool].kind.battery):
            state.charge = max(state.charge, battery.high)
        if action is not Action.DROP or state.task is None:
            return None
        task, state.task = state.task, None
        if not (onward := self._onward.pop(task.id)):
            return task
        self._onward[task.id] = onward[1:]
        self._queue(replace(task, origin=task.destination, destination=onward[0]))
        return None

    def cancel(self, task_id: Hashable, now_s: float) -> int | None:
        """Forgets the task, and returns the vehicle that was working on it, which from now on counts as empty.
        Raises KeyError for an id that is not under way."""
        del self._onward[task_id]
        self.waiting = [task for task in self.waiting if task.id != task_id]
        for vehicle, state in enumerate(self.vehicles):
            if state.task is not None and state.task.id == task_id:
                state.task, state.loaded = None, False
                self.movement.laden.discard(vehicle)
                self.movement.recall(vehicle, now_s)
                return vehicle
        return None

    def suspend(self, vehicle: int, now_s: float, until_s: float | None = None) -> None:
        """The vehicle is broken down or lost, perhaps until a known time. It keeps a load that it carries; a task
        that it has not picked up goes to another."""
        state = self.vehicles[vehicle]
        state.suspended = True
        self.movement.hold(vehicle, now_s, until_s)
        if not state.loaded and self.movement.withdraw(vehicle, now_s):
            self._hand_back(state)

    def resume(self, vehicle: int, now_s: float, position: int | None = None) -> None:
        """It works again. Give `position` if it was removed, or is no longer on the nodes released to it."""
        state = self.vehicles[vehicle]
        self.movement.resume(vehicle, now_s, position)
        state.suspended = False
        if not state.loaded and not self.movement.stops[vehicle]:
            self._hand_back(state)

    def remove(self, vehicle: int, now_s: float) -> Task | None:
        """It has been taken off the floor. Returns the task of a load that it carried, which is then forgotten."""
        state = self.vehicles[vehicle]
        self.movement.remove(vehicle, now_s)
        self.movement.laden.discard(vehicle)
        carried = state.task if state.loaded else None
        if carried is not None:
            del self._onward[carried.id]
            state.task = None
        self._hand_back(state)
        state.loaded, state.suspended = False, True
        return carried

    def needs_charge(self, vehicle: int) -> bool:
        battery = self._ways.pools[self.vehicles[vehicle].pool].kind.battery
        return battery is not None and self.vehicles[vehicle].charge <= battery.low

    def _queue(self, task: Task) -> None:
        leg = task.origin, task.destination
        if leg not in self._capable:
            pools = range(len(self._ways.pools))
            only = len(pools) == 1
            self._capable[leg] = frozenset(p for p in pools if only or math.isfinite(self._ways.carry_s(p, *leg)))
        insort(self.waiting, task, key=attrgetter("pick_up_by_s"))

    def _hand_back(self, state: Vehicle) -> None:
        if state.task is not None:
            self._queue(state.task)
            state.task = None

    def _able(self, vehicle: int, task: Task) -> bool:
        if len(self._ways.pools) == 1 and not self._refused:
            return True
        if self.vehicles[vehicle].pool not in self._capable[task.origin, task.destination]:
            return False
        return (
            self._refused_at != self.movement.revision or (vehicle, task.origin, task.destination) not in self._refused
        )

    def _offer(self, free: list[int], sent: list[int], now_s: float) -> bool:
        """Moves vehicles from `free` to `sent`. Returns whether the policy might have more to say: because a pair
        has no route and is struck off, or because there are tasks on which it has not yet decided."""
        undecided, assigned, refused = len(self.waiting), False, False
        for vehicle, task in self._pairs(free, now_s):
            undecided -= 1
            if vehicle in free and task in self.waiting:
                if self._assign(vehicle, task, now_s):
                    free.remove(vehicle)
                    sent.append(vehicle)
                    assigned = True
                else:
                    refused = True
        return refused or (assigned and undecided > 0)

    def _pairs(self, free: list[int], now_s: float) -> Iterator[tuple[int, Task]]:
        possible = (task for task in self.waiting if any(self._able(vehicle, task) for vehicle in free))
        tasks = list(islice(possible, OFFERED_TASKS))
        if not tasks:
            return
        busy = [
            v for v, state in enumerate(self.vehicles) if state.task and not (state.suspended or self.needs_charge(v))
        ]
        offer = Offer(now_s, tuple(free), busy, tasks, self.movement, self._able)
        if tasks[0].pick_up_by_s + self._patience_s < now_s:
            yield min(free, key=lambda vehicle: offer.reach_s(vehicle)[0]), tasks[0]
            return
        promised: set[int | Task] = set()
        for vehicle, task in list(self._choose(offer)):
            if task not in promised and vehicle not in promised and self._able(vehicle, task):
                promised.update((vehicle, task))
                yield vehicle, task

    def _assign(self, vehicle: int, task: Task, now_s: float) -> bool:
        state = self.vehicles[vehicle]
        handling_s = self._ways.pools[state.pool].kind.handling_s
        stops = (
            Stop(Action.PICK, task.origin, handling_s, task.lane),
            Stop(Action.DROP, task.destination, handling_s, task.lane),
        )
        if self.movement.send(vehicle, stops, now_s):
            state.task = task
            self._refused.clear()
            self.waiting.remove(task)
            return True
        if self._refused_at != self.movement.revision:
            self._refused, self._refused_at = set(), self.movement.revision
        self._refused.add((vehicle, task.origin, task.destination))
        return False

    def _deliver(self, vehicle: int, now_s: float) -> bool:
        """For a vehicle that came back somewhere else with its load still on."""
        state = self.vehicles[vehicle]
        assert state.task
        stop = Stop(Action.DROP, state.task.destination, self._ways.pools[state.pool].kind.handling_s, state.task.lane)
        return self.movement.send(vehicle, [stop], now_s)

    def send_to_charge(self, vehicle: int, now_s: float) -> bool:
        state = self.vehicles[vehicle]
        battery = self._ways.pools[state.pool].kind.battery
        assert battery
        taken = [stops[0].place for stops in self.movement.stops if stops and stops[0].action is Action.CHARGE]
        dwell_s = round((battery.high - state.charge) * battery.charge_s)
        return len(taken) < self._chargers and any(
            self.movement.send(vehicle, [Stop(Action.CHARGE, charger, dwell_s)], now_s)
            for charger in self.movement.chargers(vehicle)
            if charger == ANYWHERE or charger not in taken
        )
