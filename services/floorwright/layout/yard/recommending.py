"""Which size of a yard to take."""

from collections.abc import Sequence

from floorwright.layout.yard.problem import YardProblem
from floorwright.model.units import NEVER
from floorwright.v1 import layout_pb2

NEAR = 1.05


def recommend(problem: YardProblem, layouts: Sequence[layout_pb2.Layout]) -> None:
    """Marks the fewest workstations that come within 5% of the least lateness, or of the shortest makespan where
    lateness is not measured. The layouts come from the fewest up."""
    dated = "late_h" in layouts[0].terms and (problem.plant.work.due_s < NEVER).any()
    values = [layout.terms["late_h" if dated else "makespan_h"] for layout in layouts]
    best = next(layout for layout, value in zip(layouts, values, strict=True) if value <= NEAR * min(values))
    why = "are within 5% of the shortest makespan"
    if dated:
        why = "are within 5% of the least lateness" if min(values) else "have no order late"
    best.recommended = True
    best.findings.add(rule="recommended", message=f"they are the fewest that {why}", note=True)
