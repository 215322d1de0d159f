"""A step has one of the teams that can do it, and a set-up may need a setter. Their hours are in `calendars`."""

from collections.abc import Iterable

from floorwright.model.crews import Team
from floorwright.model.plant import Plant
from floorwright.simulation.clock import Clock
from floorwright.simulation.turns import Turns


class Crews:
    """A job is a step, or `~step` for its set-up."""

    def __init__(self, plant: Plant, clock: Clock) -> None:
        self._clock = clock
        self._idle = [crew.count for crew in plant.crews]
        self.spare_since_s = [clock.now_s] * len(plant.crews)
        """Of a crew that has somebody idle: since when it has had, without a break."""
        self._turns: list[Turns] = []

    def follow(self, jobs: Iterable[tuple[int, Team, int]]) -> None:
        """Each crew then begins its jobs in the order of these times."""
        planned: list[list[tuple[int, int]]] = [[] for _ in self._idle]
        for job, team, time_s in jobs:
            for crew, _ in team:
                planned[crew].append((job, time_s))
        self._turns = [Turns(own) for own in planned]

    def can_staff(self, job: int, team: Team) -> bool:
        for crew, size in team:
            if self._idle[crew] < size or (self._turns and not self._turns[crew].is_due(job)):
                return False
        return True

    def take(self, job: int, team: Team) -> None:
        for crew, size in team:
            self._idle[crew] -= size
        self.strike_off(job, team)

    def strike_off(self, job: int, team: Team) -> None:
        """No other job waits for this one any more."""
        for crew, _ in team if self._turns else ():
            self._turns[crew].served(job)

    def dismiss(self, team: Team) -> None:
        for crew, size in team:
            if self._idle[crew] <= 0:
                self.spare_since_s[crew] = self._clock.now_s
            self._idle[crew] += size
