"""Rectangles that are parallel to the walls. Each is a centre and a size, with x and y in the last axis."""

import numpy as np

from floorwright.model.units import Floats

TOLERANCE_M = 1e-6
"""What rounding may cost a gap."""
SAME_PLACE_M = 1e-3
"""Points that are closer than this are one."""


def gap_m(centre: Floats, size: Floats, other_centre: Floats, other_size: Floats) -> Floats:
    """The space between two rectangles along x or along y, whichever is larger; negative if they overlap."""
    return np.asarray((np.abs(centre - other_centre) - (size + other_size) / 2).max(axis=-1))


def wall_gap_m(centre: Floats, size: Floats, hall: tuple[float, float]) -> Floats:
    """The space to the nearest wall; negative if the rectangle reaches through it."""
    return np.asarray((np.minimum(centre, np.array(hall) - centre) - size / 2).min(axis=-1))


def rectilinear_m(points: Floats, others: Floats) -> Floats:
    return np.asarray(np.abs(points - others).sum(axis=-1))


def show_metres(length_m: float | np.floating) -> str:
    return f"{length_m:,.6g} m"
