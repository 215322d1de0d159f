"""Orders that are still to come, and will take stations from those that are known."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from floorwright.model.plant import Plant, build_plant
from floorwright.model.progress import Progress
from floorwright.model.routes import MAIN
from floorwright.model.schedule import BLANKS, UNPLACED, Schedule, all_columns
from floorwright.model.units import HOUR, NEVER
from floorwright.traffic.travel_times import with_travel_times
from floorwright.twin.state.products import StepTiming
from floorwright.twin.state.situation import Situation
from floorwright.v1 import plant_pb2

SPARE = 1.2
"""So many times as many orders are laid out as are expected, and each run lets some of them come."""
MIN_ORDERS = 200
"""No more are laid out than this, or than there are loads."""


class Arrivals:
    """`plant` has the known loads first, with the same indices as ever.

    Known orders that have not begun are taken to be the next to come, so the unknown ones follow after those.
    """

    def __init__(self, situation: Situation, until_s: int) -> None:
        book, work = situation.book, situation.plant.work
        kinds = book.message.uncertainty.arrivals
        rates = np.array([1 / (kind.every_h * HOUR) for kind in kinds])
        begun = {book.order_of[load].id for load in situation.actuals if load in book.order_of}
        waiting = sum(
            not (change.order.progress or change.cancelled or name in begun) for name, change in book.orders.items()
        )
        self._every_s = 1 / rates.sum()
        self._first_s = situation.now_s + waiting * self._every_s
        self._count = min(int(SPARE * max(until_s - self._first_s, 0) / self._every_s) + 1, max(MIN_ORDERS, work.loads))

        (message := plant_pb2.Plant()).CopyFrom(book.message)
        evenly = np.searchsorted(np.cumsum(rates) * self._every_s, (np.arange(self._count) + 0.5) / self._count)
        for number, kind in enumerate(kinds[at] for at in evenly.tolist()):
            pieces = kind.quantity or 1
            message.orders.add(
                id=f"«to come {number}»", product=kind.product, quantity=pieces, lot_size=pieces, route=MAIN
            )
        self.plant = with_travel_times(build_plant(message))
        grown, self._known = self.plant.work, work.loads
        self._order = np.unique(grown.load_orders[work.loads :], return_inverse=True)[1]
        self.timings: list[StepTiming] = [
            book.record.timings[grown.load_products[grown.step_load[step]], MAIN, grown.route_step(step).id]
            for step in range(work.steps, grown.steps)
        ]

    def draw(self, random: Generator) -> Plant:
        times_s = np.minimum(self._first_s + np.cumsum(random.exponential(self._every_s, self._count)), NEVER / 4)
        release_s = self.plant.work.release_s.copy()
        release_s[self._known :] = random.permutation(times_s)[self._order]
        return replace(self.plant, work=replace(self.plant.work, release_s=release_s))

    def padded(self, schedule: Schedule) -> Schedule:
        blanks, more = (UNPLACED, 0, 0, *BLANKS.values()), len(self.timings)
        return Schedule(
            *(
                np.pad(own, (0, more), constant_values=blank)
                for own, blank in zip(all_columns(schedule), blanks, strict=True)
            )
        )

    def progress(self, known: Progress) -> Progress:
        started, *others = map(self.padded, (known.started, known.pinned, known.carried, known.delivered))
        return Progress(known.now_s, started, known.outages, *others)
