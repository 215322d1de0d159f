"""Serves a schedule that jams the yards, by letting loads wait. They are then late, and the result says so."""

from contextlib import suppress

from floorwright.sdk.storage import YardProblem
from floorwright_plugins.storage.grid import Grid
from floorwright_plugins.storage.occupancy import Jammed
from floorwright_plugins.storage.serving import Serving


class Waiting(Serving):
    """A visit that cannot be served is tried again later. At most `cap` loads that came from the dock are in the plant
    at once. With a `cap` of 0 they come one by one, after all else is over."""

    def __init__(self, problem: YardProblem, grid: Grid, cap: int) -> None:
        super().__init__(problem, grid)
        self._cap = cap
        self._admitted: set[int] = set()
        self._queue: list[tuple[int, int]] = []
        self._jams: list[Jammed] = []

    def _serve(self, calls: list[tuple[int, int]], one_by_one: bool) -> None:
        self._queue += calls
        while self._serve_queue():
            pass

    def _finish(self) -> None:
        self._cap = max(1, self._cap)
        while self._queue and (self._serve_queue() or self._digger.ship_one()):
            pass
        if self._queue:
            raise self._jams[0] if self._jams else self._jam(self._queue[0][0], "waits for loads that cannot leave")
        self._clear_stations([])
        super()._finish()

    def _serve_queue(self) -> bool:
        """Returns whether any load has moved on."""
        yard, left, before = self.yard, list[tuple[int, int]](), self._progress()
        held: set[int] = set()
        taking_in: set[int] = set()
        """Nobody overtakes a component or a load of a batch."""
        self._jams = []
        for load, place in self._queue:
            if load in held or place in taking_in or not self._try(load):
                if load not in held and self.problem.loads[load].visits[self._visited[load]].inside:
                    taking_in.add(place)
                held.add(load)
                left.append((load, place))
        self._queue = left
        self._fetch_overdue()
        with suppress(Jammed):
            self._clear_stations([])
        self._digger.ship_exposed()
        self._admitted = {load for load in self._admitted if yard.place[load] != yard.dock and not self._is_used(load)}
        return self._progress() != before

    def _try(self, load: int) -> bool:
        is_new = self.yard.place[load] == self.yard.dock
        if is_new and len(self._admitted) >= self._cap:
            return False
        try:
            self._exchange([load], one_by_one=True)
        except Jammed as jam:
            self._jams.append(jam)
            return False
        if is_new:
            self._admitted.add(load)
        return True

    def _is_used(self, load: int) -> bool:
        return self._visited[load] == len(self.problem.loads[load].visits)

    def _progress(self) -> tuple[int, int, int]:
        return sum(self._visited), self.yard.place.count(self.yard.dock), len(self._admitted)
