"""Crews, and the teams that can do a step."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from floorwright.model.calendars import Calendar
from floorwright.model.pools import MAX_COUNT, Pool, build_pools
from floorwright.model.validation import Faults
from floorwright.v1 import production_pb2

MAX_TEAMS = 5000

Team = tuple[tuple[int, int], ...]
"""How many people of which crews, by index in `Plant.crews` and in that order."""


def build_crews(
    entries: Sequence[production_pb2.Crew], calendars: Sequence[Calendar], faults: Faults
) -> tuple[Pool, ...]:
    by_id, crews = {calendar.id: calendar for calendar in calendars}, list(build_pools("crew", entries, faults))
    for number, entry in enumerate(entries):
        if entry.calendar:
            calendar = faults.lookup(f"crews[{number}].calendar", "calendar", entry.calendar, by_id)
            crews[number] = replace(crews[number], calendar=calendar and calendar.kept_by([entry.id]))
    return tuple(crews)


class Staffing:
    """Finds every way to meet a step's needs."""

    def __init__(self, entries: Sequence[production_pb2.Crew], crews: Sequence[Pool], faults: Faults) -> None:
        self._counts, self._faults = [crew.count for crew in crews], faults
        able: dict[str, list[int]] = defaultdict(list)
        for number, entry in enumerate(entries):
            for name in dict.fromkeys((entry.id, *entry.skills)):
                able[name].append(number)
        self._able = dict(able)
        self._known: dict[tuple[tuple[str, int], ...], tuple[Team, ...]] = {}

    def teams(self, path: str, step: production_pb2.Step) -> tuple[Team, ...]:
        """Empty for a step that needs nobody. A crew that is named but too small is for the scheduler to report."""
        if not step.crew and step.HasField("crew_size"):
            self._faults.add(f"{path}.crew_size", "the step names no crew; name one, or leave the size out")
        if not step.crew and not step.crews:
            return ()
        listed = [(path, step.crew, "crew_size", step.crew_size if step.HasField("crew_size") else 1)]
        listed = listed if step.crew else []
        for number, need in enumerate(step.crews):
            listed.append((f"{path}.crews[{number}]", need.crew, "size", need.size if need.HasField("size") else 1))
        needs = tuple(
            (name, int(self._faults.number(f"{place}.{key}", size, 1, MAX_COUNT)))
            for place, name, key, size in listed
            if self._faults.lookup(f"{place}.crew", "crew", name, self._able)
        )
        if needs not in self._known:
            self._known[needs] = self._all_teams(f"{path}.crew", needs) if needs else ()
        return self._known[needs]

    def _all_teams(self, path: str, needs: Sequence[tuple[str, int]]) -> tuple[Team, ...]:
        if all(len(self._able[name]) == 1 for name, _ in needs):
            return (_added(tuple((self._able[name][0], size) for name, size in needs)),)
        teams: list[Team] = [()]
        for name, size in needs:
            ways = (_added(team + more) for team in teams for more in self._ways(self._able[name], size, dict(team)))
            teams = list(dict.fromkeys(itertools.islice(ways, 20 * MAX_TEAMS)))
            if len(teams) > MAX_TEAMS:
                cure = "put people with the same skills and hours into one crew"
                self._faults.add(path, f"there are more than {MAX_TEAMS:,} ways to staff the step; {cure}")
                return ()
        if not teams:
            wanted = " and ".join(f'{size} of "{name}"' for name, size in needs)
            self._faults.add(path, f"the crews have too few people for {wanted} at once; add some, or need fewer")
        return tuple(teams)

    def _ways(self, crews: Sequence[int], size: int, taken: dict[int, int]) -> Iterator[Team]:
        free = [self._counts[crew] - taken.get(crew, 0) for crew in crews]
        for place, crew in enumerate(crews):
            for own in range(min(size, free[place]), max(0, size - sum(free[place + 1 :]) - 1), -1):
                rests = self._ways(crews[place + 1 :], size - own, taken) if own < size else [()]
                yield from (((crew, own), *rest) for rest in rests)


def _added(members: Team) -> Team:
    total: Counter[int] = Counter()
    for crew, size in members:
        total[crew] += size
    return tuple(sorted(total.items()))
