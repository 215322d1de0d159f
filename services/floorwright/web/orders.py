"""The order table's routes: list, add, change and cancel orders, and promise a date."""

from starlette.routing import Route

from floorwright.model.errors import InvalidInput
from floorwright.presentation.score import describe_score
from floorwright.twin.client import TwinClient
from floorwright.v1.forecast_pb2 import Estimate
from floorwright.v1.production_pb2 import Order
from floorwright.v1.scenarios_pb2 import ORDER_STATUS_CANCELLED, OrderStatus
from floorwright.web import api, views
from floorwright.web.api import Ask
from floorwright.web.state_view import MAX_LISTED, View, optional

_STATUSES = {number: name.removeprefix("ORDER_STATUS_").lower() for name, number in OrderStatus.items()}


class Orders:
    def __init__(self, twin: TwinClient) -> None:
        self._twin = twin

    def routes(self) -> list[Route]:
        twin = self._twin
        return [
            api.view("orders", self._list),
            api.view("orders/reasons", self._reasons),
            api.view("orders/chances", self._chances),
            api.view("order", lambda ask: api.document(twin.orders([ask.text("id")])[0].order)),
            api.action("order", self._put),
            api.action("order/cancel", lambda ask: twin.cancel_order(ask.text("id")).changed),
            api.action("order/promise", self._promise),
        ]

    def _list(self, ask: Ask) -> list[tuple[object, ...]]:
        """Rows, not objects: there may be very many."""
        return [
            (
                (order := each.order).id,
                order.product,
                _STATUSES[each.status],
                each.pieces,
                each.pieces_finished,
                each.pieces_scrapped,
                round(each.done, 3),
                optional(order, "due_h"),
                optional(each, "finish_h"),
            )
            for each in self._twin.orders()
        ]

    def _reasons(self, ask: Ask) -> list[tuple[str, str]]:
        from floorwright.presentation.schedule import reason

        return [(each.order.id, reason(each.late)) for each in self._twin.orders(reasons=True) if each.HasField("late")]

    def _chances(self, ask: Ask) -> View:
        forecast = self._twin.forecast()
        rows = [
            (each.order, each.on_time, _range(each.finish) if each.HasField("finish") else None, each.reason)
            for each in forecast.orders
        ]
        score = describe_score(forecast.score)
        return {"now_h": forecast.now_h, "revision": forecast.revision, "score": score, "orders": rows}

    def _put(self, ask: Ask) -> bool:
        """A new order must not take the place of one that has its id."""
        order = ask.message(Order())
        if ask.text("new"):
            try:
                (known,) = self._twin.orders([order.id])
            except InvalidInput:
                pass
            else:
                if known.status != ORDER_STATUS_CANCELLED:
                    raise InvalidInput.at("id", f'there is an order "{order.id}" already; give this one another name')
        return self._twin.put_order(order).changed

    def _promise(self, ask: Ask) -> list[View]:
        return [
            {
                "id": way.what_if,
                "finish_h": way.finish_h,
                "range": _range(way.forecast) if way.HasField("forecast") else None,
                "due_h": way.due_h,
                "harmless": way.harmless,
                "delayed": [views.shift(each) for each in way.delayed[:MAX_LISTED]],
                "delayed_count": len(way.delayed),
            }
            for way in self._twin.promise(ask.message(Order()))
        ]


def _range(estimate: Estimate) -> tuple[float, float]:
    return estimate.low_h, estimate.high_h
