"""What a storage algorithm is given, and what it yields: a list of `Move` for a `YardProblem`."""

from floorwright.model.moves import Move
from floorwright.model.site import NO_ROAD_S, NOWHERE, Site
from floorwright.storage.problem import read_problem
from floorwright.storage.samples import full_yard
from floorwright.storage.yard_problem import Load, Visit, YardProblem, moving_site

__all__ = ["NOWHERE", "NO_ROAD_S", "Load", "Move", "Site", "Visit", "YardProblem", "moving_site", "sample_yard"]


def sample_yard() -> YardProblem:
    """A tiny made-up problem, a full yard with one load to dig out, on which `prepare` can compile its kernels."""
    return read_problem(full_yard())
