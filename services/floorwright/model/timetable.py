"""Transports that are asked for at known times."""

from dataclasses import dataclass

from floorwright.model.units import Floats, Ints


@dataclass(frozen=True)
class Timetable:
    """One entry for each task: a load to be taken from one place to another. Times are in seconds."""

    origin: Ints
    destination: Ints
    ready_s: Floats
    """When the load may be picked up."""
    due_s: Floats
    """When it should have been put down; infinite if nothing waits for it."""
    planned_s: Floats
    """When the plan has it picked up."""
    after: tuple[tuple[int, ...], ...]
    """The earlier tasks that must have ended before it begins."""
    drive_s: Floats | None = None
    """By pool and task, the loaded drive along the task's own path. None where loads take the quickest way."""

    def __len__(self) -> int:
        return len(self.origin)
