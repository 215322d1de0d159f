"""What a schedule minimises."""

from dataclasses import dataclass

from floorwright.model.validation import Faults
from floorwright.v1 import production_pb2

TERMS = {
    "makespan": "makespan_h",
    "tardiness": "tardiness_cost",
    "earliness": "earliness_cost",
    "flow_time": "flow_time_h",
    "idle_time": "idle_time_h",
    "setup_time": "setup_time_h",
    "change": "change_h",
    "reassignment": "reassignments",
}
"""The name of each weight, and of the figure that it multiplies in a result."""
MAX_FRONT_TERMS = 4
STAYING_NEAR = {"change": 0.01, "reassignment": 0.1}
"""For a plant that brings an earlier plan, and does not say what departing from it costs."""
OVERWAIT_FACTOR = 1000


@dataclass(frozen=True)
class Objective:
    """Weights of the terms. For a Pareto front, each of its terms has the weight 1."""

    makespan: float = 0
    tardiness: float = 0
    earliness: float = 0
    flow_time: float = 0
    idle_time: float = 0
    setup_time: float = 0
    change: float = 0
    reassignment: float = 0
    front: tuple[str, ...] = ()

    @property
    def weights(self) -> dict[str, float]:
        """In the order of TERMS."""
        return {term: float(getattr(self, term)) for term in TERMS}

    @property
    def overwait(self) -> float:
        """The weight of an hour by which a longest wait is exceeded that had already begun. Such a wait cannot be a
        rule, as a breakdown would leave no plan at all. It outweighs the rest instead."""
        return OVERWAIT_FACTOR * sum(self.weights.values())


def build_objective(message: production_pb2.Objective, has_previous: bool, faults: Faults) -> Objective:
    weights = {term: faults.number(f"objective.{term}", getattr(message, term)) for term in TERMS}
    front = tuple(message.front)
    if front:
        for number, term in enumerate(front):
            faults.lookup(f"objective.front[{number}]", "term", term, TERMS)
        if not 2 <= len(set(front)) == len(front) <= MAX_FRONT_TERMS:
            faults.add("objective.front", f"a front is of 2 to {MAX_FRONT_TERMS} different terms; list that many")
        if any(weights.values()):
            faults.add("objective.front", "the objective has weights too; give one or the other")
        weights = {term: float(term in front) for term in TERMS}
    elif not any(weight for term, weight in weights.items() if term not in ("change", "reassignment")):
        weights["makespan"] = 1
    if has_previous and not (front or weights["change"] or weights["reassignment"]):
        weights |= STAYING_NEAR
    return Objective(**weights, front=front)
