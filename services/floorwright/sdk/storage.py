"""What a storage algorithm is given, and what it yields.

With the feature "yards" it gets a `YardProblem` and yields lists of `Move`.
With the feature "stacks" it gets a `StackProblem` and yields lists of `Lift`.
"""

from typing import cast

from floorwright.model.moves import Move
from floorwright.model.site import NO_ROAD_S, NOWHERE, Site
from floorwright.storage.problem import read_problem
from floorwright.storage.samples import full_yard, small_bay
from floorwright.storage.stack_problem import OUTSIDE, Lift, StackProblem
from floorwright.storage.yard_problem import Load, Visit, YardProblem, moving_site

__all__ = [
    "NOWHERE",
    "NO_ROAD_S",
    "OUTSIDE",
    "Lift",
    "Load",
    "Move",
    "Site",
    "StackProblem",
    "Visit",
    "YardProblem",
    "moving_site",
    "sample_stacks",
    "sample_yard",
]


def sample_yard() -> YardProblem:
    """A tiny made-up problem, a full yard with one load to dig out, on which `prepare` can compile its kernels."""
    return cast(YardProblem, read_problem(full_yard()))


def sample_stacks() -> StackProblem:
    """The same for the stacks."""
    return cast(StackProblem, read_problem(small_bay()))
