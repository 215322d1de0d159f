"""Who holds tools, crew members and places, and when."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from floorwright.model.schedule import UNSET
from floorwright.model.units import Ints
from floorwright.scheduling.timeline.queues import Queues
from floorwright.scheduling.timeline.trips import Trips


@dataclass(frozen=True)
class Holds:
    """The stretches for which units of one pool are taken, each by a step."""

    kind: str
    id: str
    count: int
    step: Ints
    taken_s: Ints
    given_s: Ints
    units: Ints

    def in_use(self, times_s: Ints) -> Ints:
        return self._by(self.taken_s, times_s) - self._by(self.given_s, times_s)

    def _by(self, events_s: Ints, times_s: Ints) -> Ints:
        order = np.argsort(events_s)
        total: Ints = np.append(0, np.cumsum(self.units[order]))[np.searchsorted(events_s[order], times_s, "right")]
        return total


class Timeline(Queues, Trips):
    """Arrays are by step unless they say otherwise."""

    @cached_property
    def pools(self) -> list[Holds]:
        """Of the cap on work in progress, each tool and each crew."""
        plant, work, pools = self.plant, self.work, []
        if plant.max_work_in_progress:
            ends = self.settled_s[work.last_step]
            pools.append(self._holds("wip-cap", "", plant.max_work_in_progress, work.first_step[:-1], ends))
        for number, tool in enumerate(plant.tools):
            _, taking, giving = work.tool_holds[work.tool_holds[:, 0] == number].T
            pools.append(self._holds("tool", tool.id, tool.count, taking, self.settled_s[giving]))
        return pools + [self._crew_holds(number) for number in range(len(plant.crews))]

    @cached_property
    def buffers(self) -> list[Holds]:
        pools = []
        for number, buffer in enumerate(self.plant.buffers):
            steps = np.flatnonzero((self.buffer == number) & (self.leave_s < self.goes_on_s))
            stays = self.leave_s[steps], self.goes_on_s[steps]
            pools.append(Holds("buffer", buffer.id, buffer.count, steps, *stays, np.ones(len(steps), np.int64)))
        return pools

    def _holds(self, kind: str, name: str, count: int, steps: Ints, given_s: Ints) -> Holds:
        real = self.placed[steps] & (self.start_s[steps] < given_s)
        steps = steps[real]
        return Holds(kind, name, count, steps, self.start_s[steps], given_s[real], np.ones(len(steps), np.int64))

    def _crew_holds(self, number: int) -> Holds:
        (teams, team), crew = self.teams, self.plant.crews[number]
        size = np.array([dict(own).get(number, 0) for own in teams], np.int64)[team]
        working = np.flatnonzero((size > 0) & self.placed & self.leads & (self.start_s < self.end_s))
        setting = np.flatnonzero((self.setter == number) & (self.setup_end_s != UNSET))
        return Holds(
            "crew",
            crew.id,
            crew.count,
            np.append(working, setting),
            np.append(self.start_s[working], self.schedule.setup_start_s[setting]),
            np.append(self.end_s[working], self.setup_end_s[setting]),
            np.append(size[working], np.ones(len(setting), np.int64)),
        )
