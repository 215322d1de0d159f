"""What loads hold besides a station: tools, crew members, and a place under the cap on work in progress."""

from collections import defaultdict, deque
from collections.abc import Iterable, Sequence

from floorwright.model.plant import Plant


class Turns:
    """Serves steps in the order of their planned times, and those planned for one instant in any order."""

    def __init__(self, planned_s: Iterable[tuple[int, int]]) -> None:
        self._planned_s = dict(planned_s)
        self._pending = deque(sorted(self._planned_s, key=self._planned_s.__getitem__))

    def next_s(self) -> float:
        while self._pending and self._pending[0] not in self._planned_s:
            self._pending.popleft()
        return self._planned_s[self._pending[0]] if self._pending else float("inf")

    def is_due(self, step: int) -> bool:
        return self._planned_s.get(step, 0) <= self.next_s()

    def served(self, step: int) -> None:
        self._planned_s.pop(step, None)


class Stock:
    """Pools are the tools and then the cap. A running plant may have taken more than there is."""

    def __init__(self, plant: Plant) -> None:
        work, cap = plant.work, plant.max_work_in_progress or plant.work.loads
        self.free = [*(tool.count for tool in plant.tools), cap]
        self.takes: dict[int, list[int]] = defaultdict(list)
        self.gives: dict[int, list[int]] = defaultdict(list)
        holds = work.tool_holds.tolist()
        if cap < work.loads:
            holds += [
                (len(plant.tools), *ends)
                for ends in zip(work.first_step[:-1].tolist(), work.last_step.tolist(), strict=True)
            ]
        for pool, taking, giving in holds:
            self.takes[taking].append(pool)
            self.gives[giving].append(pool)
        self._idle = [crew.count for crew in plant.crews]
        self._crews = {
            step: (int(work.crew[step]), int(work.crew_size[step])) for step in work.crew_size.nonzero()[0].tolist()
        }
        self._turns = [Turns(()) for _ in self.free]

    def follow(self, start_s: Sequence[int], open_steps: Sequence[bool]) -> None:
        """A load that took a tool out of turn could hold up, for ever, the one that a station waits for."""
        planned: list[list[tuple[int, int]]] = [[] for _ in self.free]
        for step, pools in self.takes.items():
            for pool in pools if open_steps[step] else ():
                planned[pool].append((step, start_s[step]))
        self._turns = [Turns(own) for own in planned]

    def can_supply(self, step: int) -> bool:
        for pool in self.takes.get(step, ()):
            if self.free[pool] <= 0 or not self._turns[pool].is_due(step):
                return False
        return step not in self._crews or self._idle[self._crews[step][0]] >= self._crews[step][1]

    def supply(self, step: int) -> None:
        for pool in self.takes.get(step, ()):
            self.free[pool] -= 1
            self._turns[pool].served(step)
        if step in self._crews:
            self._idle[self._crews[step][0]] -= self._crews[step][1]

    def dismiss_crew(self, step: int) -> None:
        if step in self._crews:
            self._idle[self._crews[step][0]] += self._crews[step][1]

    def take_back(self, step: int) -> None:
        for pool in self.gives.get(step, ()):
            self.free[pool] += 1
