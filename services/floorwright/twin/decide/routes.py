"""Alternative routes: a search may choose one for an order until that has begun."""

from floorwright.model.routes import MAIN
from floorwright.twin.decide.orders import begun_loads
from floorwright.twin.state.order_parts import route_taken
from floorwright.twin.state.snapshot import Snapshot
from floorwright.v1 import schedule_pb2
from floorwright.v1.events_pb2 import Event


def free_to_route(snapshot: Snapshot) -> set[str]:
    """The orders whose route is open. With `approve_first` only the first plan chooses: a proposal changes nothing."""
    book, situation = snapshot.book, snapshot.situation
    if snapshot.config.message.replanning.approve_first and snapshot.in_force:
        return set()
    held = {
        book.order_of[load].id
        for load, _ in (*situation.book.remains.left_out, *((p.load, "") for p in situation.pins))
    }
    choosing = {name for name, product in book.products.items() if product.alternative_routes}
    return {
        name
        for name, change in (book.orders.items() if choosing else ())
        if change.order.product in choosing
        and not (change.order.route or change.order.progress or change.kept or change.cancelled or name in held)
        and not begun_loads(snapshot, change)
    }


def route_choices(snapshot: Snapshot, schedule: schedule_pb2.Schedule) -> list[Event]:
    """The events that put the orders on the routes of this schedule."""
    book, wanted = snapshot.book, {name: schedule.routes.get(name, MAIN) for name in sorted(free_to_route(snapshot))}
    return [
        Event(route={"order": name, "route": route})
        for name, route in wanted.items()
        if route != (route_taken(book.orders[name], snapshot.facts, book.products) or MAIN)
    ]
