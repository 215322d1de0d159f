"""The storage moves that may be driven now, by the plan in force and by where the loads really are.

A move that has a vehicle is committed: it is seen through under any later plan, which counts on its being made.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from itertools import islice

from floorwright.fleet_control.transport import Stage, Transport
from floorwright.model.units import HOUR
from floorwright.traffic.lanes import leaders
from floorwright.twin.decide.yard_ways import YardWays
from floorwright.twin.edge.move_queue import MoveQueue, QueuedMove
from floorwright.twin.edge.yard_loads import YardLoads
from floorwright.twin.moves import MovePlanner
from floorwright.twin.state.places import DOCK
from floorwright.twin.state.positions import Ground
from floorwright.twin.twin import Twin
from floorwright.v1.plan_pb2 import Plan

CALL_AHEAD_S = 120
"""A load that is ready calls for a vehicle this long before its move is to start."""


class YardTransports:
    """It shares state with the planning of moves, so `commit` and `wanted` are for the twin's decider."""

    def __init__(self, twin: Twin, planner: MovePlanner, vehicles: Collection[str]) -> None:
        self.standing: dict[str, str] = {}
        """By load, its place, unless it is on a vehicle."""
        self.problems: dict[str, str] = {}
        """By load, why its move cannot be made."""
        self._twin, self._planner, self._vehicles = twin, planner, vehicles
        self.ground = Ground(twin.book.plant)
        self._ways = YardWays(self.ground.site)
        self._committed: dict[str, Transport] = {}
        self._disputed: dict[str, str] = {}
        self._queue: tuple[Plan, MoveQueue] | None = None
        self._is_stale = True
        """Whether the plan's moves count on something that is not so. Of an earlier run's, any may have been made."""
        self._misfits: set[tuple[str, str]] = set()
        """Those for which moves have been planned afresh already."""

    def commit(self, under_way: Mapping[str, tuple[Transport, Stage]]) -> None:
        """Tells the planning of moves where the loads that have a vehicle will be."""
        for load, (transport, _) in under_way.items():
            self._committed.setdefault(load, transport)
        ends = {load: transport.destination for load, transport in self._committed.items()}
        self._planner.dispatched = self._disputed | ends

    def wanted(self, under_way: Mapping[str, tuple[Transport, Stage]], now_s: int, has_begun: bool) -> list[Transport]:
        """Until the master control `has_begun`, it is told only what the vehicles carry."""
        loads = YardLoads(self._twin.snapshot, self.ground, self._vehicles, self._committed)
        aboard = {load for load, (_, stage) in under_way.items() if stage is Stage.ABOARD}
        self.standing = {k: v for k, v in loads.places.items() if v in self.ground.numbers and k not in aboard}
        taken = self._taken(self.standing)
        self._review(loads, under_way, taken, now_s)
        self._disputed = {load: place for load, place in self.standing.items() if loads.is_disputed(load)}
        self.commit({})
        if not has_begun:
            return list(self._committed.values())
        if self._is_stale:
            self._planner.renew()
        moves = list(self._callable(loads, taken, now_s))
        misfits = set(self.problems.items())
        self._is_stale, self._misfits = not misfits <= self._misfits, misfits
        return [*self._committed.values(), *moves, *self._strays(loads)]

    def observed(self, now_s: int) -> list[Transport]:
        """The moves that are under way or may begin, for a twin that only looks on. It commits and replans nothing."""
        loads = YardLoads(self._twin.snapshot, self.ground, self._vehicles, ())
        self.standing = {load: place for load, place in loads.places.items() if place in self.ground.numbers}
        aboard = [
            move for load in loads.places if load not in self.standing for move in islice(self.queue().of(load), 1)
        ]
        begun = [
            Transport(move.load, "", move.origin, move.destination, move.end_s - now_s, move.lane) for move in aboard
        ]
        return [*begun, *self._callable(loads, self._taken(self.standing), now_s)]

    def last_rest(self, load: str) -> str:
        """Where it stood last, even if a vehicle has it now."""
        return YardLoads(self._twin.snapshot, self.ground, self._vehicles, ()).last_rest(load)

    @property
    def is_settled(self) -> bool:
        """False if `wanted` has more to say although nothing has happened."""
        return not self._is_stale

    def _taken(self, places: Mapping[str, str]) -> dict[int, str]:
        """By place, the load that stands in the way there."""
        numbers, roomy = self.ground.numbers, self.ground.roomy
        return {numbers[at]: load for load, at in places.items() if at in numbers and numbers[at] not in roomy}

    def _review(
        self, loads: YardLoads, under_way: Mapping[str, tuple[Transport, Stage]], taken: dict[int, str], now_s: int
    ) -> None:
        for load, transport in list(self._committed.items()):
            place, stage = loads.places.get(load), under_way[load][1] if load in under_way else Stage.CALLED
            if stage is Stage.ABOARD or place in self._vehicles:
                continue
            if place == transport.destination:
                del self._committed[load]
            elif place != transport.origin or not self._is_still_right(loads, transport, stage, taken):
                del self._committed[load]
                self._is_stale = True
        for load, place in loads.places.items():
            if load not in self.standing:
                self._find_room(loads, load, place, taken, now_s)

    def _is_still_right(self, loads: YardLoads, transport: Transport, stage: Stage, taken: dict[int, str]) -> bool:
        if loads.is_worked_on(transport.load) or not taken.keys().isdisjoint(transport.lane[1:]):
            return False
        is_roomy = self.ground.numbers[transport.destination] in self.ground.roomy
        to_station = not is_roomy and transport.destination not in self.ground.slots
        return stage is Stage.FETCHING or not to_station or loads.next_step(transport.load)[1] == transport.destination

    def _find_room(self, loads: YardLoads, load: str, vehicle: str, taken: dict[int, str], now_s: int) -> None:
        """For a load that is aboard: the place that it was bound for if that is still free, or else a slot."""
        numbers, known = self.ground.numbers, self._committed.get(load)
        promised = {numbers[other.destination] for other in self._committed.values() if other is not known}
        place = known.destination if known else self._planned_end(load, loads.last_rest(load), now_s)
        shut = taken.keys() | promised - {self.ground.site.dock}
        way = self._ways.to_road(numbers[place], dict.fromkeys(shut, len(numbers))) if place else None
        if known and numbers[place] not in taken and (known.lane and shut.isdisjoint(known.lane[1:])):
            return
        if not way or not shut.isdisjoint(way):
            lanes = {slot for other in self._committed.values() if other is not known for slot in other.lane}
            way = self._ways.to_free_slot(self.ground.site.dock, shut, lanes)
            place = self.ground.name(way[-1]) if way else place or DOCK
        if known is None:
            self._committed[load] = Transport(load, loads.product(load), vehicle, place, 0)
        elif place != known.destination:
            self._committed[load], self._is_stale = replace(known, origin=vehicle, destination=place, lane=()), True

    def _planned_end(self, load: str, origin: str, now_s: int) -> str:
        moves = [m for m in self.queue().of(load) if m.origin == origin and m.start_s <= now_s + CALL_AHEAD_S]
        return moves[-1].destination if moves else ""

    def queue(self) -> MoveQueue:
        """That of the plan in force. Reading thousands of moves takes a while, so first call it off the decider."""
        assert self._twin.in_force
        plan = self._twin.in_force.plan
        if self._queue is None or self._queue[0] is not plan:
            self._queue = plan, MoveQueue(self.ground, plan.storage_plan)
        return self._queue[1]

    def _callable(self, loads: YardLoads, taken: dict[int, str], now_s: int) -> Iterator[Transport]:
        """A move calls once its load is ready, and those before it on any of its slots have been picked up."""
        numbers, queue = self.ground.numbers, self.queue()
        ends = loads.places | {load: transport.destination for load, transport in self._committed.items()}
        queue.strike_off(ends, now_s + HOUR)
        due = queue.due(now_s + CALL_AHEAD_S)
        self.problems = dict(self._misfitting(due, {load: ends[load] for load in ends if load in loads.planned}))
        fetched = [transport for load, transport in self._committed.items() if load in self.standing]
        lanes = [transport.lane or (numbers[transport.origin], numbers[transport.destination]) for transport in fetched]
        coming = (numbers[each.destination] for load, each in self._committed.items() if load not in self.standing)
        ahead = list(leaders(self.ground.site, [*lanes, *(move.lane for move in due)], [*taken, *coming]))
        for move, before in zip(due, ahead[len(lanes) :], strict=True):
            is_next = move.load not in self._committed and queue.of(move.load)[0] is move
            is_clear = (
                not before and self.standing.get(move.load) == move.origin and taken.keys().isdisjoint(move.lane[1:])
            )
            if is_next and is_clear and move.load in loads.planned and self._is_ready(loads, move, now_s):
                product = loads.product(move.load)
                yield Transport(move.load, product, move.origin, move.destination, move.end_s - now_s, move.lane)

    def _is_ready(self, loads: YardLoads, move: QueuedMove, now_s: int) -> bool:
        """A load on a station also waits for a step that has yet to begin there, if the move is meant to follow it."""
        if loads.is_worked_on(move.load) or now_s < max(move.ready_s, loads.settled_s(move.load, move.destination)):
            return False
        step, station, start_s = loads.next_step(move.load)
        comes_back = any(later.step == step for later in self.queue().of(move.load))
        return station != move.origin or comes_back or move.start_s <= start_s

    def _misfitting(self, due: list[QueuedMove], places: dict[str, str]) -> Iterator[tuple[str, str]]:
        """Plays the moves through as far as they can be made."""
        taken = self._taken(places)
        for move in (move for move in due if move.load in places):
            if places[move.load] != move.origin:
                yield move.load, f'its move is from "{move.origin}", but it is at "{places[move.load]}"'
                return
            if shut := [slot for slot in move.lane[1:] if slot in taken]:
                yield move.load, f'load "{taken[shut[0]]}" stands in its way, at "{self.ground.name(shut[0])}"'
                return
            taken.pop(move.lane[0], None)
            places[move.load] = move.destination
            if move.lane[-1] not in self.ground.roomy:
                taken[move.lane[-1]] = move.load

    def _strays(self, loads: YardLoads) -> Iterator[Transport]:
        """The load of a cancelled order goes to the dock as soon as it can, since the plan counts on its place."""
        for load, place in self.standing.items():
            if not (load in loads.planned or place == DOCK or load in self._committed or loads.is_worked_on(load)):
                yield Transport(load, loads.product(load), place, DOCK, 0)
