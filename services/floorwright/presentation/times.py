"""Hours of a plan as dates and times of day, in the plant's zone."""

from dataclasses import dataclass

from floorwright.files.exports import Dating
from floorwright.model.units import HOUR, show_duration
from floorwright.presentation.wording import number
from floorwright.v1.plant_pb2 import Plant


@dataclass(frozen=True)
class PlantTimes:
    """A plant with no start time has only hours."""

    dating: Dating | None

    @classmethod
    def of(cls, plant: Plant) -> "PlantTimes":
        return cls(Dating.of(plant))

    def at(self, time_h: float) -> str:
        """`Mon 4 Jan 14:30`, with the year if it is not that of the start."""
        moment = self.dating.at(round(time_h * 60) * 60) if self.dating else None
        first = self.dating.at(0) if self.dating else None
        if moment is None or first is None:
            return f"hour {number(time_h)}"
        return f"{moment:%a} {moment.day} {moment:%b}{f' {moment.year}' * (moment.year != first.year)} {moment:%H:%M}"


def elapsed(time_h: float) -> str:
    """Time on the clock, such as lateness: `3 d 4 h` from two days on."""
    days, hours = divmod(round(time_h), 24)
    return show_duration(time_h * HOUR) if days < 2 else f"{days:,} d" + f" {hours} h" * bool(hours)
