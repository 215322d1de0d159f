"""A step starts within the longest wait after the one before, which is held back for as long as that takes.

Whether a wait can be kept shows only later, so the plant is run again with what the last run has taught.
"""

from bisect import bisect_left
from collections import Counter

import numpy as np

from floorwright.model.schedule import UNSET, Schedule
from floorwright.model.units import NEVER
from floorwright.simulation.shop import Shop

MAX_TRIES = 40
"""A step that has been held back so often is part of a circle that no holding back can untie."""


class HoldBacks:
    def __init__(self) -> None:
        self.starts_s: dict[int, int] = {}
        """By step: it does not start before this."""
        self.pickups_s: dict[int, int] = {}
        """The same for its trip. A load from limited room may not wait at all once it has arrived."""
        self._tries: Counter[int] = Counter()

    def learn(self, shop: Shop, done: Schedule) -> tuple[int, bool]:
        """How many waits were too long in this run, and whether another run would go differently."""
        before = dict(self.starts_s), dict(self.pickups_s)
        missed = self._hold_sources(shop, done) + self._hold_trips(shop, done)
        return missed, before != (self.starts_s, self.pickups_s)

    def _hold_sources(self, shop: Shop, done: Schedule) -> int:
        graph, missed = shop.work.graph, 0
        open_steps = done.placed & ~shop.progress.started.placed
        arcs = np.flatnonzero((graph.longest_s < NEVER) & open_steps[graph.source] & open_steps[graph.target])
        # The latest first, so that a step that is held back takes those before it along.
        for arc in arcs[np.argsort(-done.start_s[graph.target[arcs]], kind="stable")].tolist():
            source, target = graph.source.item(arc), graph.target.item(arc)
            latest_s = shop.settled_s[source] + graph.longest_s.item(arc)
            missed += shop.start_s[target] > latest_s
            excess_s = max(shop.start_s[target], self.starts_s.get(target, 0)) - latest_s
            if excess_s > 0 and source not in shop.pins:
                self._hold(self.starts_s, source, source, _start_to_settle_later(shop, source, excess_s))
        return missed

    def _hold_trips(self, shop: Shop, done: Schedule) -> int:
        if not (shop.transport and shop.blocking):
            return 0
        missed = 0
        for step in np.flatnonzero(done.placed & (done.pickup_s != UNSET)).tolist():
            trip_s = shop.transport.time_s(step, shop.station[step])
            if trip_s and shop.blocking.holds_load_of(step) and done.pickup_s[step] + trip_s < shop.start_s[step]:
                missed += 1
                self._hold(self.pickups_s, step, ~step, shop.start_s[step] - trip_s)
        return missed

    def _hold(self, times_s: dict[int, int], step: int, job: int, time_s: int) -> None:
        self._tries[job] += 1
        if self._tries[job] > MAX_TRIES:
            times_s.pop(step, None)
        else:
            times_s[step] = max(time_s, times_s.get(step, 0))


def _start_to_settle_later(shop: Shop, step: int, by_s: int) -> int:
    """The earliest start with which the step has settled so much later. A pause may make that a small shift."""
    kind, station, start_s = shop.kinds[step], shop.station[step], shop.start_s[step]
    hours = shop.calendars.of(station, kind.team(shop.done.team.item(step)))
    wanted_s, work_s = shop.settled_s[step] + by_s, shop.work_s[step]

    def settled_s(earliest_s: int) -> int:
        return shop.calendars.settled_s(kind, station, hours.fit(kind, work_s, earliest_s)[1])

    if settled_s(start_s + by_s - 1) < wanted_s <= settled_s(start_s + by_s):
        return start_s + by_s
    return start_s + 1 + bisect_left(range(start_s + 1, wanted_s), wanted_s, key=settled_s)
