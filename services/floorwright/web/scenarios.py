"""The routes that try changes, keep them as named scenarios, and release one to the floor."""

from collections.abc import Iterator

from starlette.routing import Route

from floorwright.model.errors import InvalidInput
from floorwright.presentation.wording import count
from floorwright.twin.client import TwinClient
from floorwright.v1.forecast_pb2 import Scenario
from floorwright.v1.scenarios_pb2 import SavedScenario
from floorwright.web import api, views
from floorwright.web.api import Ask
from floorwright.web.state_view import View

ORDERS_LISTED = 5
"""More than this are one change of their scenario."""


class Scenarios:
    def __init__(self, twin: TwinClient) -> None:
        self._twin = twin

    def routes(self) -> list[Route]:
        twin = self._twin
        return [
            api.action("what-if", lambda ask: self._try(ask.message(Scenario()), ask)),
            api.action("adopt", lambda ask: twin.adopt(ask.text("id")).revision),
            api.view("scenarios", lambda _: [_listed(saved) for saved in twin.scenarios()]),
            api.action("scenarios/add", lambda ask: add_changes(twin, ask.text("name"), ask.message(Scenario()))),
            api.action("scenarios/remove", self._remove),
            api.action("scenarios/try", lambda ask: self._try(self._find(ask).scenario, ask)),
            api.action("scenarios/release", lambda ask: twin.release_scenario(ask.text("name"), ask.text("id"))),
            api.action("scenarios/delete", lambda ask: twin.delete_scenario(ask.text("name"))),
        ]

    def _try(self, scenario: Scenario, ask: Ask) -> View:
        twin, waiting = self._twin, ask.count("proposed")
        result = twin.what_if(scenario, ask.number("search_s"))
        return views.what_if(result, twin.chart(result.baseline.revision), waiting)

    def _find(self, ask: Ask) -> SavedScenario:
        for saved in self._twin.scenarios():
            if saved.name == ask.text("name"):
                return saved
        raise LookupError(f'there is no scenario "{ask.text("name")}" any more')

    def _remove(self, ask: Ask) -> None:
        """One change, by its place in the list that the page was given."""
        saved = self._find(ask)
        changes = list(_changes(saved.scenario))
        if saved.version != ask.count("version") or ask.count("index") >= len(changes):
            raise InvalidInput.at("version", "somebody has changed this scenario meanwhile; look at it again")
        part, place, _ = changes[ask.count("index")]
        if place is None:
            saved.scenario.ClearField(part)
        else:
            del getattr(saved.scenario, part)[place]
        self._twin.put_scenario(saved)


def add_changes(twin: TwinClient, name: str, changes: Scenario) -> None:
    """Begins the scenario if there is none. A later word on an order or a pin takes the place of the earlier."""
    name = name.strip()
    saved = next((each for each in twin.scenarios() if each.name == name), SavedScenario(name=name))
    if saved.released_revision:
        raise InvalidInput.at("name", f'scenario "{name}" has been released; give these changes a new name')
    old = saved.scenario
    orders = {*changes.cancelled_orders, *(order.id for order in changes.orders)}
    products, pins = {product.id for product in changes.products}, {(pin.load, pin.step) for pin in changes.pins}
    merged = Scenario(
        edits=old.edits,
        outages=old.outages,
        orders=[order for order in old.orders if order.id not in orders],
        cancelled_orders=[order for order in old.cancelled_orders if order not in orders],
        products=[product for product in old.products if product.id not in products],
        pins=[pin for pin in old.pins if (pin.load, pin.step) not in pins],
        capacity=old.capacity,
    )
    merged.MergeFrom(changes)
    merged.capacity.extra_vehicles = old.capacity.extra_vehicles + changes.capacity.extra_vehicles
    saved.scenario.CopyFrom(merged)
    twin.put_scenario(saved)


def _listed(saved: SavedScenario) -> View:
    return {
        "name": saved.name,
        "version": saved.version,
        "author": saved.author,
        "saved_ms": saved.saved.ToMilliseconds(),
        "released": saved.released_revision,
        "changes": [words for _, _, words in _changes(saved.scenario)],
    }


def _changes(scenario: Scenario) -> Iterator[tuple[str, int | None, str]]:
    """The field, the place in it or None for all, and the change in words. The page writes the hours as dates."""
    for place, edit in enumerate(scenario.edits):
        yield "edits", place, edit.what or "an edit of the plant"
    for place, outage in enumerate(scenario.outages):
        since = f" at {outage.start_h:.4f} h" * (outage.start_h > 0)
        until = f" until {outage.end_h:.4f} h" if outage.HasField("end_h") else ", with no end"
        yield "outages", place, f"station {outage.station} stops{since}{until}"
    if len(scenario.orders) > ORDERS_LISTED:
        yield "orders", None, f"{count(len(scenario.orders), 'order')} are added or changed"
    for place, order in enumerate(scenario.orders if len(scenario.orders) <= ORDERS_LISTED else ()):
        due = f", due at {order.due_h:.4f} h" * order.HasField("due_h")
        pieces = sum(load.pieces or 1 for load in order.loads) or order.quantity or 1
        yield "orders", place, f"order {order.id}: {pieces:,} of {order.product}{due}"
    if len(scenario.cancelled_orders) > ORDERS_LISTED:
        yield "cancelled_orders", None, f"{count(len(scenario.cancelled_orders), 'order')} are cancelled"
    for place, name in enumerate(scenario.cancelled_orders if len(scenario.cancelled_orders) <= ORDERS_LISTED else ()):
        yield "cancelled_orders", place, f"order {name} is cancelled"
    for place, pin in enumerate(scenario.pins):
        fate = f"pinned to {pin.station} at {pin.start_h:.4f} h" if pin.station else "set free"
        yield "pins", place, f"step {pin.step} of {pin.load} is {fate}"
    capacity = [f"the fleet changes by {scenario.capacity.extra_vehicles:+d}"] * bool(scenario.capacity.extra_vehicles)
    capacity += (f"overtime from {each.shift.start} to {each.shift.end}" for each in scenario.capacity.extra_shifts)
    if capacity:
        yield "capacity", None, "; ".join(capacity)
