"""Replays a plan for the stacks lift by lift, and writes it out. No algorithm uses this."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from floorwright.model.stacks import Size
from floorwright.model.units import show_hours
from floorwright.model.validation import Faults
from floorwright.runtime.planner import Verdict, Violation
from floorwright.storage.stack_problem import OUTSIDE, Lift, StackProblem
from floorwright.v1 import moves_pb2, storage_pb2


class _Lifted(NamedTuple):
    time_s: int
    from_tier: int
    to_tier: int


class _Replay:
    def __init__(self, problem: StackProblem) -> None:
        self._problem = problem
        self._piles = [list(stack.elements) for stack in problem.stacks]
        self._turn = 0
        self._done: set[int] = set()
        self.lifted: list[_Lifted] = []
        self.held = self.most_held = sum(map(len, self._piles))
        self.used = {number for number, pile in enumerate(self._piles) if pile}

    def violations(self, lifts: Sequence[Lift]) -> Iterator[Violation]:
        """At most one, as what follows a broken rule cannot be judged."""
        turns, elements = self._problem.turns, self._problem.elements
        for number, lift in enumerate(lifts):
            if min(lift.element, lift.origin + 1, lift.end + 1) < 0:
                raise IndexError("an element or a stack has a negative number")
            if broken := self._refusal(lift):
                yield Violation(broken[0], f'move {number + 1}, of "{elements[lift.element].id}": {broken[1]}')
                return
            self._apply(lift)
        if self._turn < len(turns):
            turn = turns[self._turn]
            name = elements[min(set(turn.elements) - self._done)].id
            verb = "stacked" if turn.arrives else "delivered"
            yield Violation("unserved", f'"{name}" is not {verb} at {show_hours(turn.time_s)}')

    def _refusal(self, lift: Lift) -> tuple[str, str] | None:
        element, origin, end = lift
        if origin == end:
            return "path", "it ends where it begins"
        if origin != OUTSIDE and self._piles[origin][-1:] != [element]:
            return "covered", f'it is not on top of stack "{self._problem.stacks[origin].id}"'
        if self._turn == len(self._problem.turns):
            return "order", "every arrival and delivery is over"
        turn = self._problem.turns[self._turn]
        if OUTSIDE in (origin, end):
            if element not in turn.elements or turn.arrives != (origin == OUTSIDE):
                waiting = self._problem.elements[min(set(turn.elements) - self._done)].id
                return "order", f'"{waiting}" must {"arrive" if turn.arrives else "be delivered"} first'
        elif turn.arrives or set(turn.elements).isdisjoint(self._piles[origin][:-1]):
            return "needless", "it does not lie above an element that is to be delivered now"
        return None if end == OUTSIDE else self._overload(element, end)

    def _overload(self, element: int, end: int) -> tuple[str, str] | None:
        stack = self._problem.stacks[end]
        sizes = [self._problem.elements[other].size for other in (*self._piles[end], element)]
        total = Size(*map(sum, zip(*sizes, strict=True)))
        for measure, rule in enumerate(("height", "height", "weight")):
            if total[measure] > stack.limit[measure]:
                return rule, f'stack "{stack.id}" would hold {total.show(measure)}, over {stack.limit.show(measure)}'
        return None

    def _apply(self, lift: Lift) -> None:
        element, origin, end = lift
        turn, from_tier, to_tier = self._problem.turns[self._turn], 0, 0
        if origin != OUTSIDE:
            from_tier = len(self._piles[origin])
            self._piles[origin].pop()
        if end != OUTSIDE:
            self._piles[end].append(element)
            self.used.add(end)
            to_tier = len(self._piles[end])
        self.lifted.append(_Lifted(turn.time_s, from_tier, to_tier))
        if OUTSIDE in (origin, end):
            self.held += 1 if turn.arrives else -1
            self.most_held = max(self.most_held, self.held)
            self._done.add(element)
            if len(self._done) == len(turn.elements):
                self._turn, self._done = self._turn + 1, set()


def check_lifts(problem: StackProblem, lifts: Sequence[Lift]) -> Verdict:
    replay = _Replay(problem)
    if violations := tuple(replay.violations(lifts)):
        return Verdict(violations=violations)
    relocations = sum(OUTSIDE not in (lift.origin, lift.end) for lift in lifts)
    deliveries = sum(lift.end == OUTSIDE for lift in lifts)
    terms = {
        "moves": len(lifts),
        "reshuffles": relocations,
        "retrievals": deliveries,
        "moves_per_retrieval": 1 + relocations / deliveries if deliveries else 0,
        "peak_occupancy": replay.most_held,
        "stacks_used": len(replay.used),
    }
    return Verdict(relocations, terms)


def read_lifts(problem: StackProblem, plan: moves_pb2.StoragePlan) -> list[Lift]:
    faults, lifts = Faults(), []
    elements = {element.id: number for number, element in enumerate(problem.elements)}
    stacks = {stack.id: number for number, stack in enumerate(problem.stacks)} | {"": OUTSIDE}
    for number, move in enumerate(plan.moves):
        path = f"moves[{number}]"
        element = faults.lookup(f"{path}.load", "element", move.load, elements)
        ends = [faults.lookup(f"{path}.path[{n}].stack", "stack", at.stack, stacks) for n, at in enumerate(move.path)]
        if len(ends) == 2:
            lifts.append(Lift(element or 0, ends[0] or 0, ends[1] or 0))
        else:
            faults.add(f"{path}.path", "a move at the stacks has two places; give where it begins and where it ends")
    faults.raise_any()
    return lifts


def write_lifts(problem: StackProblem, lifts: Sequence[Lift]) -> storage_pb2.StorageResult:
    replay, result = _Replay(problem), storage_pb2.StorageResult(storage_plan={})
    for _ in replay.violations(lifts):
        pass

    def place(stack: int, tier: int) -> moves_pb2.Place:
        return moves_pb2.Place() if stack == OUTSIDE else moves_pb2.Place(stack=problem.stacks[stack].id, tier=tier)

    stays: list[list[moves_pb2.Stay]] = [[] for _ in problem.elements]
    for number, stack in enumerate(problem.stacks):
        for tier, element in enumerate(stack.elements, 1):
            stays[element].append(moves_pb2.Stay(load=problem.elements[element].id, place=place(number, tier)))
    for (element, origin, end), (time_s, from_tier, to_tier) in zip(lifts, replay.lifted, strict=True):
        name, path = problem.elements[element].id, (place(origin, from_tier), place(end, to_tier))
        kind = moves_pb2.MOVE_KIND_SHIP if end == OUTSIDE else moves_pb2.MOVE_KIND_RESHUFFLE
        if origin == OUTSIDE:
            kind = moves_pb2.MOVE_KIND_STORE
        else:
            stays[element][-1].end_s = time_s
        if end != OUTSIDE:
            stays[element].append(moves_pb2.Stay(load=name, place=path[1], start_s=time_s))
        result.storage_plan.moves.add(load=name, kind=kind, path=path, start_s=time_s, end_s=time_s, ready_s=time_s)
    result.stays.extend(stay for course in stays for stay in course)
    return result
