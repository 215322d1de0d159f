"""The order in which a plan has something serve its steps."""

from collections import deque
from collections.abc import Iterable

from floorwright.model.units import NEVER


class Turns:
    """Serves steps in the order of their planned times, and those planned for one instant in any order."""

    def __init__(self, planned_s: Iterable[tuple[int, int]] = ()) -> None:
        self._planned_s = dict(planned_s)
        self._pending = deque(sorted(self._planned_s, key=self._planned_s.__getitem__))

    def next_s(self) -> int:
        while self._pending and self._pending[0] not in self._planned_s:
            self._pending.popleft()
        return self._planned_s[self._pending[0]] if self._pending else NEVER

    def is_due(self, step: int) -> bool:
        return step not in self._planned_s or self._planned_s[step] <= self.next_s()

    def served(self, step: int) -> None:
        self._planned_s.pop(step, None)
