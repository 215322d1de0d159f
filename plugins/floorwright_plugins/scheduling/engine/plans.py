"""Solutions as the engine passes them around, and the best that it has found."""

from dataclasses import dataclass

import numpy as np

from floorwright.sdk import NEVER, Floats, Ints
from floorwright.sdk.scheduling import MAX_FRONT, TERMS, Schedule, SchedulingProblem
from floorwright_plugins.scheduling.dispatching.rules import Dispatcher
from floorwright_plugins.scheduling.engine.lists.chain import GENE
from floorwright_plugins.scheduling.shop import arrays
from floorwright_plugins.scheduling.shop.arrays import NONE, SLIP, Shop
from floorwright_plugins.scheduling.shop.batches import ALONE, IF_READY, WAITED_FOR
from floorwright_plugins.scheduling.shop.records import Table, table
from floorwright_plugins.scheduling.shop.standing import down_times

TIE = 1e-9


@dataclass(frozen=True, eq=False)
class Plan:
    order: Ints
    genes: Table
    totals: Floats


def dispatched(dispatcher: Dispatcher) -> Plan:
    order, times = dispatcher.order.copy(), dispatcher.state.times
    if dispatcher.shop.plant["transport"].item():
        order = np.column_stack([2 * order, 2 * order + 1]).ravel()
    joins = np.where(times["lead"] == np.arange(len(times)), ALONE, WAITED_FOR)
    joins[dispatcher.shop.stations["batch"][times["station"]] == NONE] = IF_READY
    genes = table(GENE, len(times), option=times["option"], vehicle=NONE, joining=joins, pull=times["pull"])
    return Plan(order, genes, dispatcher.state.totals.copy())


def listed(shop: Shop, steps: Ints, options: Ints) -> tuple[Ints, Table]:
    """A list and genes from open steps in order, with an option for each that gives its station."""
    genes = table(GENE, len(shop.steps), option=NONE, vehicle=NONE, any_team=True)
    genes["option"][steps] = options
    return np.column_stack([2 * steps, 2 * steps + 1]).ravel() if shop.plant["transport"].item() else steps, genes


def imitations(problem: SchedulingProblem, shop: Shop, model: Schedule, rest: Schedule) -> list[tuple[Ints, Table]]:
    """Lists and genes that follow a schedule which may be incomplete or break rules; `rest` fills its gaps.

    There is one that never starts a step early, one that waits for nothing, and where stations have gone down
    one that takes their steps elsewhere.
    """
    steps, transport = shop.steps, bool(shop.plant["transport"].item())
    whole = rest.overlaid(model)
    start_s = np.where(steps["pin"] == NONE, whole.start_s, steps["pin"])
    times_s = np.column_stack([np.where(whole.pickup_s >= 0, whole.pickup_s, start_s), start_s]).ravel()
    open_items = np.flatnonzero(np.repeat(~problem.progress.started.placed, 1 + transport))
    # Of the steps of a batch, the longest must come first.
    shorter = (
        -steps["shortest"][open_items >> transport]
        * (shop.stations["batch"][whole.station] != NONE)[open_items >> transport]
    )
    rank = np.lexsort((shorter, (times_s if transport else start_s)[open_items])).argsort()
    # A running maximum within each load keeps its route in order.
    floor = steps["load"][open_items >> transport] * len(rank)
    order = open_items[np.argsort(np.maximum.accumulate(rank + floor) - floor, kind="stable")]

    downs = down_times(problem)
    hit = np.zeros(len(steps), np.bool_)
    for station, periods in enumerate(downs):
        for down_s, up_s in periods:
            hit |= (
                (whole.station == station)
                & (start_s < up_s)
                & (np.maximum(whole.end_s, problem.progress.now_s) >= down_s)
            )
    option = _options(shop, whole)
    spare = _options(shop, rest) if transport else np.full(len(steps), NONE)
    spare = np.where(transport & (spare == NONE), steps["first_option"], spare)
    lost = np.array([any(up_s == NEVER for _, up_s in periods) for periods in downs])[whole.station]
    choices = [np.where((option == NONE) | (hit & lost), spare, option)]
    if (hit & ~lost).any():
        choices.append(np.where((option == NONE) | hit, spare, option))
    holds = (np.where(model.placed, np.maximum(model.start_s, 0), 0), 0)
    return [
        (order, table(GENE, len(steps), option=o, vehicle=whole.vehicle, hold=hold)) for o in choices for hold in holds
    ]


def _options(shop: Shop, schedule: Schedule) -> Ints:
    """The option of each step that is on its station in the schedule, with its team if there is one; or NONE."""
    first, end = shop.steps["first_option"], shop.steps["end_option"]
    found = np.full(len(first), NONE, np.int64)
    for offset in range(int((end - first).max())):
        option = np.minimum(first + offset, end - 1)
        fits = (found == NONE) | (shop.options["team"][option] == schedule.team)
        found = np.where((shop.options["station"][option] == schedule.station) & fits, option, found)
    return found


def preference(plan: Plan) -> tuple[float, float, float]:
    """Among plans of equal cost: less lateness, then less set-up, then less work in progress."""
    totals = plan.totals
    return (
        round(totals[arrays.TARDINESS], 3),
        totals[arrays.SETUP_TIME],
        totals[arrays.WAITING] + totals[arrays.FLOW_TIME],
    )


class Archive:
    """The best plan; or for a front, those of which none is as good as another in every term."""

    def __init__(self, problem: SchedulingProblem, weights: Floats) -> None:
        self.terms = [list(TERMS).index(term) for term in problem.plant.objective.front]
        self._measure = np.diag(weights)[self.terms] if self.terms else weights[None]
        self.plans: list[Plan] = []
        self.news = False
        self._slipping: Plan | None = None

    def offer(self, plan: Plan) -> None:
        if plan.totals[SLIP]:
            if self._slipping is None or plan.totals[SLIP] < self._slipping.totals[SLIP]:
                self._slipping = plan
            return
        point, points = self._measure @ plan.totals, self._points()
        if self.plans and not self.terms and abs(point[0] - points[0, 0]) <= TIE:
            if preference(plan) < preference(self.plans[0]):
                self.plans, self.news = [plan], True
            return
        if np.all(points <= point + 1e-9, axis=1).any():
            return
        beaten = np.all(point <= points + 1e-9, axis=1)
        self.plans = [old for old, out in zip(self.plans, beaten, strict=True) if not out] + [plan]
        self.news = True
        if len(self.plans) > MAX_FRONT:
            del self.plans[self._most_crowded()]

    def best(self, weights: Floats) -> Plan | None:
        """Failing any other, the plan that comes closest to keeping its pins."""
        return min(self.plans, key=lambda plan: float(plan.totals @ weights), default=self._slipping)

    @property
    def perfect(self) -> bool:
        return len(self.plans) == 1 and not self._points().any()

    def spread(self) -> Floats:
        """How much each term of the front varies, in its own units; at least a little."""
        totals = np.array([plan.totals[self.terms] for plan in self.plans] or [np.zeros(len(self.terms))])
        least = np.maximum(0.05 * totals.max(axis=0), 1 / self._measure.sum(axis=1))
        spread: Floats = np.maximum(np.ptp(totals, axis=0), least)
        return spread

    def _points(self) -> Floats:
        return np.array([self._measure @ plan.totals for plan in self.plans]).reshape(-1, len(self._measure))

    def _most_crowded(self) -> int:
        points = np.array([plan.totals[self.terms] for plan in self.plans]) / self.spread()
        distances = np.sort(np.linalg.norm(points[:, None] - points, axis=2), axis=1)
        room = distances[:, 1] + distances[:, 2]
        room[points.argmin(axis=0)] = np.inf
        return int(room.argmin())
