"""Answers that describe a plan: its chart, its daily load and its orders. All who ask about one state share them."""

from collections.abc import Callable, Sequence

from floorwright.model.collector import collector_paused
from floorwright.model.validation import Faults
from floorwright.twin.jobs.limit import OneAtATime
from floorwright.twin.state.chart import write_chart
from floorwright.twin.state.daily_load import MOST_DAYS, daily_loads
from floorwright.twin.state.order_outlook import outlooks
from floorwright.twin.state.plans import Revision
from floorwright.twin.twin import Twin
from floorwright.v1.chart_pb2 import PlanChart
from floorwright.v1.twin_pb2 import ListDailyLoadsResponse, ListOrdersResponse


class Outlooks:
    def __init__(self, twin: Twin, revision: Callable[[int], Revision]) -> None:
        self._twin, self._revision = twin, revision
        self._drawing, self._listing = OneAtATime(), (OneAtATime(), OneAtATime())
        self._chart: tuple[object, PlanChart] | None = None
        self._orders: dict[bool, tuple[object, ListOrdersResponse]] = {}

    def chart(self, number: int = 0) -> PlanChart:
        with self._drawing:
            revision, situation = self._revision(number), self._twin.snapshot.situation
            if self._chart is None or self._chart[0] != (revision, situation.book):
                self._chart = (revision, situation.book), write_chart(situation, revision)
            return self._chart[1]

    def daily_loads(self, days: int = 0) -> ListDailyLoadsResponse:
        faults = Faults()
        faults.number("days", days, 0, MOST_DAYS)
        faults.raise_any()
        with self._drawing:
            return daily_loads(self._twin.snapshot.situation, self._revision(0), days)

    def orders(self, names: Sequence[str] = (), reasons: bool = False) -> ListOrdersResponse:
        if names:
            snapshot, faults = self._twin.snapshot, Faults()
            for number, name in enumerate(names):
                faults.lookup(f"ids[{number}]", "order", name, snapshot.book.orders)
            faults.raise_any()
            return ListOrdersResponse(orders=outlooks(snapshot.situation, snapshot.in_force, names, reasons))
        with self._listing[reasons], collector_paused():
            snapshot = self._twin.snapshot
            key = snapshot.in_force, snapshot.book, snapshot.facts.version
            if reasons not in self._orders or self._orders[reasons][0] != key:
                found = outlooks(snapshot.situation, snapshot.in_force, snapshot.book.orders, reasons)
                self._orders[reasons] = key, ListOrdersResponse(orders=found)
            return self._orders[reasons][1]
