"""What each arrangement supplies to the planner."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Generic, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from floorwright.layout.arrangement import describe_standing
from floorwright.layout.findings import LANE_RULES, write_finding
from floorwright.layout.flows import enough_vehicles
from floorwright.layout.guide.hall import vehicle_width_m
from floorwright.layout.problem import MAX_DRIVEN_STATIONS, FloorProblem
from floorwright.layout.standing import Standing, survey_of, write_survey
from floorwright.layout.trials import Run, Trials, rank_by_trials
from floorwright.model.errors import InvalidInput
from floorwright.model.floor import enum_value
from floorwright.model.plant import Plant
from floorwright.model.validation import within
from floorwright.runtime.planner import MAX_VIOLATIONS, Verdict, Violation
from floorwright.v1 import floor_pb2, layout_pb2

if TYPE_CHECKING:
    from floorwright.layout.guide.survey import Survey

P = TypeVar("P")
F = TypeVar("F", bound=FloorProblem)
L = TypeVar("L")

MAX_LAYOUTS = 100
FEW = 60
"""With more stations than this, a plant that has no vehicles is not kept waiting for a check of its lanes."""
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
    def standing(self, problem: F, layout: L) -> Standing: ...

    @abstractmethod
    def violations(self, problem: F, layout: L) -> Iterator[Violation]: ...

    @abstractmethod
    def terms(self, problem: F, layout: L) -> Terms: ...

    @abstractmethod
    def write_layout(self, problem: F, layout: L) -> layout_pb2.Layout:
        """All but its terms."""

    @abstractmethod
    def today(self, problem: F) -> L | None: ...

    def trial(self, problem: F, layout: L) -> Run | None:
        """Its own model of a trial, in place of the plant with its vehicles."""
        return None

    def survey(self, problem: F, layout: L) -> "Survey | None":
        """Its lanes; None where it gets none, or only those that `write_layout` draws."""
        return survey_of(problem, self.standing(problem, layout)) if has_lanes(problem) else None

    def score(self, problem: F, terms: Sequence[Terms]) -> float:
        return min(each[self.objectives(problem)[0]] for each in terms)

    def check(self, problem: F, solution: Sequence[L]) -> Verdict:
        if not 0 < len(solution) <= MAX_LAYOUTS:
            return Verdict(violations=[Violation("malformed", f"there must be from 1 to {MAX_LAYOUTS} layouts")])
        verdict = Verdict.rejecting(found for layout in solution for found in self.violations(problem, layout))
        if verdict.violations:
            return verdict
        if not (drivable := self._drivable(problem, solution)):
            return Verdict.rejecting(self._clashes(problem, solution[0]))
        terms = [self._judged(problem, layout) for layout in drivable]
        return Verdict(self.score(problem, terms), min(terms, key=lambda each: self._point(problem, each)))

    def write_result(self, problem: F, solution: Sequence[L]) -> layout_pb2.LayoutResult:
        result = layout_pb2.LayoutResult(arrangement=enum_value(floor_pb2.Arrangement, problem.arrangement))
        described = [(self._describe(problem, layout), layout) for layout in self._drivable(problem, solution)]
        described.sort(key=lambda pair: self._point(problem, pair[0].terms))
        points = [self._point(problem, message.terms) for message, _ in described]
        for (message, _), point in zip(described, points, strict=True):
            message.dominated = any(other != point and all(map(float.__le__, other, point)) for other in points)
        front = [message for message, _ in described]
        as_it_stands = result.today
        if problem not in self._todays:
            self._todays[problem] = self.today(problem)
        if (today := self._todays[problem]) is not None:
            result.today.CopyFrom(self._describe(problem, today))
            broken = list(self.violations(problem, today))
            result.today.findings.extend(map(write_finding, broken[:MAX_VIOLATIONS]))
            result.today.terms["violations"] = len(broken) + len(self._clashes(problem, today))
            described.append((as_it_stands, today))
        elif problem.driven and not np.isnan(problem.today_m).any():
            result.today.CopyFrom(
                describe_standing(problem, Standing(problem.today_m, np.zeros(problem.stations, bool)))
            )
        if problem.trials:
            own = {id(message): self.trial(problem, layout) for message, layout in described}
            entrants = [*front, *([as_it_stands] if as_it_stands.placements else [])]
            _try_out(problem, problem.trials, [(each, own.get(id(each))) for each in entrants])
        best = min(
            front, key=lambda each: (any(not found.note for found in each.findings), each.trial.rank or math.inf)
        )
        best.recommended = True
        result.summary.warnings.extend(_warnings(problem, best, len(solution) - len(front)))
        result.front.layouts.extend(front)
        return result

    def _clashes(self, problem: F, layout: L) -> Sequence[Violation]:
        return found.clashes if problem.driven and (found := self.survey(problem, layout)) else ()

    def _drivable(self, problem: F, solution: Sequence[L]) -> list[L]:
        """An algorithm need not know of lanes, so a layout with no room for them does not spoil the others."""
        return [layout for layout in solution if not self._clashes(problem, layout)]

    def _judged(self, problem: F, layout: L) -> Terms:
        found = self.survey(problem, layout) if problem.driven else None
        return {**self.terms(problem, layout), **(found.terms if found else {})}

    def _describe(self, problem: F, layout: L) -> layout_pb2.Layout:
        message = self.write_layout(problem, layout)
        message.terms.update(self.terms(problem, layout))
        if found := self.survey(problem, layout):
            write_survey(found, message)
        return message

    def _point(self, problem: F, terms: Terms) -> tuple[float, ...]:
        return tuple(float(terms.get(name, "inf")) for name in self.objectives(problem))


def has_lanes(problem: FloorProblem) -> bool:
    """Whether there are vehicles with a width, and a real floor for them to drive on."""
    plant = problem.plant
    wanted = plant.vehicles or plant.guide_path or (problem.arrangement != "locations" and problem.stations <= FEW)
    possible = vehicle_width_m(plant) and not plant.floor.distances_m and problem.stations <= MAX_DRIVEN_STATIONS
    return problem.driven or bool(wanted and possible)


def _try_out(problem: FloorProblem, trials: Trials, entrants: Sequence[tuple[layout_pb2.Layout, Run | None]]) -> None:
    """All get the same fleet. A layout whose lanes cannot be driven has no trial."""
    from floorwright.layout.traffic import layout_trial  # Numba is slow to import

    vehicles = enough_vehicles(entrants[0][0].terms["busy_vehicles"]) if problem.driven else 1
    drivable = [(each, own) for each, own in entrants if own or not LANE_RULES & {f.rule for f in each.findings}]
    rank_by_trials(trials, [(each, own or layout_trial(problem, each, vehicles)) for each, own in drivable])


def _warnings(problem: FloorProblem, best: layout_pb2.Layout, left_out: int) -> Iterator[str]:
    if clash := next((found.message for found in best.findings if not found.note), ""):
        yield f"the layout has no guide path, as {clash}; widen floor.aisle_m or floor.clearance_m"
    yield from (found.message for found in best.findings if found.note and found.rule != "segments")
    if left_out:
        yield f"{left_out} of the layouts are left out, as they have no room for lanes"
    if problem.driven and not np.array_equal(problem.loads_per_h, problem.handling_per_m):
        yield "the driven distance counts each flow's loads_per_h, and not its cost_per_m"
    if problem.driven and not all(kind.width_m for kind in problem.plant.vehicles):
        yield f"lanes are laid for vehicles that are {vehicle_width_m(problem.plant):g} m wide; give the real width_m"
