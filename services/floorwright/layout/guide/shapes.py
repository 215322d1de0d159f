"""Edges and boxes as Shapely's geometries."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from floorwright.model.geometry import TOLERANCE_M
from floorwright.model.units import Floats
from floorwright.v1.transport_pb2 import Driving, Edge

Shapes = Any
"""An array of geometries."""

CURVE_POINTS = 40


def edge_lines(edges: Sequence[Edge], ends: Floats) -> Shapes:
    """An edge with curves is all of them together."""
    lines = shapely.linestrings(ends) if len(ends) else np.empty(0, object)
    for number, edge in enumerate(edges):
        if curves := [_curve(entry) for entry in edge.driving if entry.control_points]:
            lines[number] = shapely.MultiLineString(curves)
    return lines


def box_shapes(boxes: Floats) -> Shapes:
    return shapely.box(*boxes.reshape(-1, 4).T)


def touching(shapes: Shapes, others: Shapes) -> np.ndarray:
    """Whether each of the shapes meets any of the others."""
    return np.isin(np.arange(len(shapes)), shapely.STRtree(others).query(shapes, "intersects")[0])


def too_near(shapes: Shapes, obstacles: Floats, inside: Floats, margin_m: float) -> np.ndarray:
    """Whether each shape comes within the margin of an obstacle, or leaves the box that it is to stay `inside`."""
    slack_m = 2 * TOLERANCE_M
    cores = box_shapes(obstacles + slack_m * np.array([1, 1, -1, -1]))
    near = shapely.STRtree(cores).query(shapes, "dwithin", distance=max(margin_m, 1e-9))[0]
    bounds = shapely.bounds(shapes).reshape(-1, 4)
    outside = ((bounds[:, :2] < inside[:2] - slack_m) | (bounds[:, 2:] > inside[2:] + slack_m)).any(axis=1)
    return np.asarray(outside | np.isin(np.arange(len(shapes)), near))


def _curve(entry: Driving) -> Floats:
    from scipy.interpolate import BSpline  # slow to import

    rows = np.array([(p.x_m, p.y_m, p.weight if p.HasField("weight") else 1) for p in entry.control_points])
    degree = len(entry.knots) - len(rows) - 1
    if entry.knots[degree] >= entry.knots[-degree - 1] or rows[:, 2].min() <= 0:
        return rows[:, :2]
    spline = BSpline(entry.knots, np.hstack([rows[:, :2] * rows[:, 2:], rows[:, 2:]]), degree)
    along = spline(np.linspace(entry.knots[degree], entry.knots[-degree - 1], CURVE_POINTS))
    return np.asarray(along[:, :2] / along[:, 2:])
