"""The independent check of a layout in rows."""

from collections.abc import Iterator

import numpy as np

from floorwright.layout.check import geometry_violations
from floorwright.layout.rows.paths import find_paths, in_clear_area
from floorwright.layout.rows.problem import RowLayout, RowsProblem
from floorwright.model.geometry import TOLERANCE_M, show_metres
from floorwright.runtime.planner import Violation


def violations(problem: RowsProblem, layout: RowLayout) -> Iterator[Violation]:
    if not _well_formed(problem, layout):
        yield Violation("malformed", f"the arrays must place each of the {problem.stations} stations once")
        return
    yield from geometry_violations(problem, layout.centre_m, layout.turned)
    yield from _rows(problem, layout)
    misplaced = list(_transfers(problem, layout))
    yield from misplaced
    if problem.floor.keep_clear and not misplaced:
        transfers = find_paths(problem, layout).point_m[problem.stations :]
        for x_m, y_m in transfers[in_clear_area(problem, transfers)]:
            yield Violation("keep-clear", f"the transfer station at ({x_m:g}, {y_m:g}) stands in a clear area")


def _well_formed(problem: RowsProblem, layout: RowLayout) -> bool:
    count = problem.stations
    return (
        layout.order.dtype == np.int64
        and np.array_equal(np.sort(layout.order), np.arange(count))
        and layout.centre_m.shape == (count, 2)
        and bool(np.isfinite(layout.centre_m).all())
        and all(flags.shape == (count,) and flags.dtype == bool for flags in (layout.turned, layout.transfer))
    )


def _rows(problem: RowsProblem, layout: RowLayout) -> Iterator[Violation]:
    row, (x_m, y_m) = layout.row, layout.path_m.T
    if row[-1] >= problem.max_rows:
        yield Violation("rows", f"the stations stand on {row[-1] + 1} centre lines, and {problem.max_rows} is the most")
    heading = np.where(row[1:] % 2, -1, 1)
    for position in np.flatnonzero((np.diff(row) == 0) & (np.diff(x_m) * heading < 0)):
        station, direction = problem.name(layout.order[position + 1]), "west" if row[position] % 2 else "east"
        yield Violation("direction", f"{station} is out of order in row {row[position] + 1}, which runs {direction}")
    first = np.flatnonzero(np.diff(row, prepend=-1))
    half = np.maximum.reduceat(problem.sizes_m(layout.turned)[layout.order, 1], first) / 2
    lacking = problem.floor.aisle_m - ((y_m[first] - half)[:-1] - (y_m[first] + half)[1:])
    for upper in np.flatnonzero(lacking > TOLERANCE_M):
        yield Violation("aisle", f"the aisle south of row {upper + 1} is {show_metres(lacking[upper])} too narrow")


def _transfers(problem: RowsProblem, layout: RowLayout) -> Iterator[Violation]:
    within_row = np.append(np.diff(layout.row) == 0, False)
    for position in np.flatnonzero(layout.transfer):
        where = f"the transfer station after {problem.name(layout.order[position])}"
        if problem.arrangement != "multi-row":
            yield Violation("transfer", f"{where} has no place in the {problem.arrangement} arrangement")
        elif problem.floor.max_segments == 1:
            yield Violation("transfer", f"{where} is against floor.max_segments, which is 1")
        elif not within_row[position]:
            yield Violation("transfer", f"{where} is not between two stations of one row")
        elif position and layout.transfer[position - 1]:
            yield Violation("transfer", f"{where} follows another in the gap before")
