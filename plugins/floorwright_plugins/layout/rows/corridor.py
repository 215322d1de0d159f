"""What the engines for a plain single row and a plain double row share."""

import numpy as np

from floorwright.sdk import Budget, Floats, Ints
from floorwright.sdk.layout import RowLayout, RowsProblem, todays_rows


def known_layouts(problem: RowsProblem, budget: Budget) -> list[RowLayout]:
    """Today's layout and the warm start, to search on from."""
    return [layout for layout in (todays_rows(problem), *(budget.warm_start or ())) if layout is not None]


def known_orders(problem: RowsProblem, budget: Budget) -> list[Ints]:
    return [layout.order for layout in known_layouts(problem, budget)]


def corridor_layout(problem: RowsProblem, x_m: Floats, row: Ints) -> RowLayout:
    """Moves stations with these centres and rows into the north-west corner of the hall."""
    floor, (length, width) = problem.floor, problem.size_m.T
    row = row - row.min()
    upper, lower = (width[row == each].max(initial=0) / 2 for each in (0, 1))
    north = problem.hall_m[1] - floor.clearance_m - upper
    y_m = north - row * (upper + floor.aisle_m + lower)
    centre = np.column_stack([x_m - (x_m - length / 2).min() + floor.clearance_m, y_m])
    none = np.zeros(len(row), bool)
    return RowLayout(np.lexsort((np.where(row, -x_m, x_m), row)), centre, none, none)
