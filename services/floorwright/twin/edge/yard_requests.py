"""The transport requests of a plant with yards: its storage moves, each ready once nothing else must go first."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from floorwright.fleet_control.transport import Stage, Transport
from floorwright.model.instants import SECOND_US, write_time, write_times
from floorwright.twin.edge.move_queue import MoveQueue
from floorwright.twin.edge.payloads import Document
from floorwright.twin.edge.yard_transports import YardTransports
from floorwright.twin.moves import MovePlanner
from floorwright.twin.twin import Twin


class YardRequests:
    """While a fleet manager is attached, the moves are kept as for the twin's own vehicles: none is taken on trust,
    and one that has been answered is seen through under any later plan.

    `answered` are the requests that an earlier run had an answer to, each with its `lane`. It is for the twin's
    decider, except `prepare` and `lane_of`.
    """

    def __init__(self, twin: Twin, planner: MovePlanner, answered: Iterable[Document]) -> None:
        self._twin, self._vehicles = twin, set[str]()
        self._yards = YardTransports(twin, planner, self._vehicles)
        self.places = self._yards.ground.numbers
        known = (each for each in answered if each.get("from") in self.places and each.get("to") in self.places)
        self._called = {each["order"]: self._restore(each) for each in known}
        """By load, the move that is ready or under way, and its request."""
        self._planned: tuple[object, list[Document]] = None, []

    @property
    def problems(self) -> Mapping[str, str]:
        """By load, why its move cannot be made."""
        return self._yards.problems if self._yards.is_settled else {}

    def prepare(self) -> None:
        """Reads the moves of the plan in force, which takes a while if they are thousands."""
        self._yards.queue()

    def commit(self, answered: Iterable[Document]) -> None:
        trips = {(each["id"], each.get("to", "")) for each in answered}
        taken = (move for move, own in self._called.values() if {(own["id"], own["to"]), (own["id"], "")} & trips)
        self._yards.commit({move.load: (move, Stage.CALLED) for move in taken})

    def listed(self, now_s: int, is_attached: bool) -> list[Document]:
        yards = self._yards
        self._vehicles.update(self._twin.snapshot.facts.vehicles)
        moves = yards.wanted({}, now_s, True) if is_attached else yards.observed(now_s)
        if is_attached and not yards.is_settled:
            moves = yards.wanted({}, now_s, True)
        self._called = {move.load: (move, self._request(move, now_s)) for move in self._unhindered(moves)}
        called, queue = [request for _, request in self._called.values()], yards.queue()
        if self._planned[0] != (key := (queue, len(queue), [request["id"] for request in called])):
            self._planned = key, list(self._later(queue))
        return [*called, *self._planned[1]]

    def lane_of(self, load: str) -> list[str]:
        """The places by which its move is planned to go."""
        called = self._called.get(load)
        return [self._yards.ground.name(place) for place in called[0].lane] if called else []

    def _restore(self, answer: Document) -> tuple[Transport, Document]:
        names = answer["lane"] if all(name in self.places for name in answer["lane"]) else []
        move = Transport(
            answer["order"], "", answer["from"], answer["to"], 0, tuple(map(self.places.__getitem__, names))
        )
        return move, _entry(*(answer[key] for key in ("id", "order", "from", "to", "ready", "due")))

    def _unhindered(self, moves: list[Transport]) -> Iterator[Transport]:
        """A fleet manager does not know which load is to pass a slot first, so none is put down in another's way."""
        yards = self._yards
        ahead = {
            slot for move in moves if move.load not in yards.standing for slot in move.lane[1:]
        } - yards.ground.roomy
        for move in moves:
            before = self._called[move.load][1] if move.load in self._called else {}
            is_listed = (before.get("from"), before.get("to")) == (move.origin, move.destination)
            is_new = move.load in yards.standing and not is_listed
            if not (is_new and self.places[move.destination] in ahead):
                yield move

    def _request(self, move: Transport, now_s: int) -> Document:
        """Its times stay as they were first listed, so that a fleet manager sees no change where there is none."""
        status = "ready" if move.load in self._yards.standing else "picked"
        origin = move.origin if move.origin in self.places else self._yards.last_rest(move.load)
        before = self._called[move.load][1] if move.load in self._called else None
        if before and (before["from"], before["to"]) == (origin, move.destination):
            return before | {"status": status}
        start_us = self._twin.snapshot.facts.start_us
        ready, due = (write_time(start_us + at_s * SECOND_US) for at_s in (now_s, now_s + max(0, round(move.due_in_s))))
        return _entry(f"{move.load}@{origin}", move.load, origin, move.destination, ready, due) | {"status": status}

    def _later(self, queue: MoveQueue) -> Iterator[Document]:
        firsts = ((queue.of(load)[0], own) for load, (_, own) in self._called.items() if queue.of(load))
        called = {move for move, own in firsts if move.origin == own["from"]}
        moves, start_us = [move for move in queue if move not in called], self._twin.snapshot.facts.start_us
        starts = write_times(start_us, np.array([move.start_s for move in moves], np.int64))
        ends = write_times(start_us, np.array([move.end_s for move in moves], np.int64))
        counts = Counter(own["id"] for _, own in self._called.values())
        for move, start, end in zip(moves, starts, ends, strict=True):
            counts[name := f"{move.load}@{move.origin}"] += 1
            numbered = name if counts[name] == 1 else f"{name}#{counts[name]}"
            yield _entry(numbered, move.load, move.origin, move.destination, start, end)


def _entry(name: str, load: str, origin: str, destination: str, ready: str, due: str) -> Document:
    times = {"ready": ready, "due": due, "pickup": ready}
    return {"id": name, "order": load, "from": origin, "to": destination, **times, "status": "planned"}
