"""What each arrangement supplies to the planner."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from typing import Generic, TypeVar
from weakref import WeakKeyDictionary

from floorwright.layout.problem import FloorProblem
from floorwright.layout.trials import Run, rank_by_trials
from floorwright.model.errors import InvalidInput
from floorwright.model.floor import enum_value
from floorwright.model.plant import Plant
from floorwright.model.validation import within
from floorwright.runtime.planner import Verdict, Violation
from floorwright.v1 import floor_pb2, layout_pb2

P = TypeVar("P")
F = TypeVar("F", bound=FloorProblem)
L = TypeVar("L")

MAX_LAYOUTS = 100
Terms = Mapping[str, float]


class Question(ABC, Generic[P, L]):
    """One kind of layout problem `P`, whose solution is a list of `L`. Paths of faults start in the message passed."""

    @abstractmethod
    def read_problem(self, message: layout_pb2.LayoutProblem, plant: Plant) -> P: ...

    @abstractmethod
    def read_layout(self, problem: P, message: layout_pb2.Layout) -> L: ...

    @abstractmethod
    def check(self, problem: P, solution: Sequence[L]) -> Verdict: ...

    @abstractmethod
    def write_result(self, problem: P, solution: Sequence[L]) -> layout_pb2.LayoutResult: ...

    def lower_bound(self, problem: P) -> float | None:
        return None

    def read_solution(self, problem: P, front: layout_pb2.LayoutFront) -> list[L]:
        if not front.layouts:
            raise InvalidInput.at("layouts", "there is no layout; add one")
        layouts = []
        for number, message in enumerate(front.layouts):
            with within(f"layouts[{number}]"):
                layouts.append(self.read_layout(problem, message))
        return layouts


class FloorQuestion(Question[F, L]):
    """A question whose layouts are judged one by one, and can be compared with today's."""

    def __init__(self) -> None:
        self._todays: WeakKeyDictionary[F, L | None] = WeakKeyDictionary()  # a stream writes many results

    @abstractmethod
    def objectives(self, problem: F) -> tuple[str, ...]:
        """The terms that are minimised, the main one first."""

    @abstractmethod
    def violations(self, problem: F, layout: L) -> Iterator[Violation]: ...

    @abstractmethod
    def terms(self, problem: F, layout: L) -> Terms: ...

    @abstractmethod
    def write_layout(self, problem: F, layout: L) -> layout_pb2.Layout:
        """All but its terms."""

    @abstractmethod
    def today(self, problem: F) -> L | None: ...

    @abstractmethod
    def trial(self, problem: F, layout: L) -> Run: ...

    def score(self, problem: F, terms: Sequence[Terms]) -> float:
        return min(each[self.objectives(problem)[0]] for each in terms)

    def check(self, problem: F, solution: Sequence[L]) -> Verdict:
        if not 0 < len(solution) <= MAX_LAYOUTS:
            return Verdict(violations=[Violation("malformed", f"there must be from 1 to {MAX_LAYOUTS} layouts")])
        verdict = Verdict.rejecting(found for layout in solution for found in self.violations(problem, layout))
        if verdict.violations:
            return verdict
        terms = [self.terms(problem, layout) for layout in solution]
        return Verdict(self.score(problem, terms), min(terms, key=lambda each: self._point(problem, each)))

    def write_result(self, problem: F, solution: Sequence[L]) -> layout_pb2.LayoutResult:
        result = layout_pb2.LayoutResult(arrangement=enum_value(floor_pb2.Arrangement, problem.arrangement))
        described = [(self._describe(problem, layout), layout) for layout in solution]
        described.sort(key=lambda pair: self._point(problem, pair[0].terms))
        points = [self._point(problem, message.terms) for message, _ in described]
        for (message, _), point in zip(described, points, strict=True):
            message.dominated = any(other != point and all(map(float.__le__, other, point)) for other in points)
        front = [message for message, _ in described]
        if problem not in self._todays:
            self._todays[problem] = self.today(problem)
        if (today := self._todays[problem]) is not None:
            result.today.CopyFrom(self._describe(problem, today))
            result.today.terms["violations"] = sum(1 for _ in self.violations(problem, today))
            described.append((result.today, today))
        if problem.trials:
            rank_by_trials(problem.trials, [(message, self.trial(problem, layout)) for message, layout in described])
        result.front.layouts.extend(front)
        return result

    def _describe(self, problem: F, layout: L) -> layout_pb2.Layout:
        message = self.write_layout(problem, layout)
        message.terms.update(self.terms(problem, layout))
        return message

    def _point(self, problem: F, terms: Terms) -> tuple[float, ...]:
        return tuple(float(terms.get(name, "inf")) for name in self.objectives(problem))
