"""What the twin needs of the planners."""

from typing import Protocol

from floorwright.client import PlannerClient


class Planners(Protocol):
    """A `Client`, or anything like it. Getting a planner may wait until it has started."""

    @property
    def scheduling(self) -> PlannerClient: ...

    @property
    def storage(self) -> PlannerClient: ...
