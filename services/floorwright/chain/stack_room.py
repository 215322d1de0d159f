"""States the room in the stacks to the scheduler, as times before which loads may not be complete.

A load lies in the stacks from its completion until its order is due. So the loads that are due first get the room, and
each of the others waits until a delivery has made room for it.
"""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from floorwright.model.chosen_routes import with_routes
from floorwright.model.plant import Plant, build_plant
from floorwright.model.schedule import Schedule, read_schedule
from floorwright.model.stacks import Bay, Element
from floorwright.model.units import NEVER, hours
from floorwright.storage.stack_problem import read_stack_problem
from floorwright.v1 import plant_pb2, schedule_pb2

ONE_DELIVERY = 0


class _Room:
    """What is left of the stacks' three limits, between any two arrivals or deliveries."""

    def __init__(self, bay: Bay, elements: Sequence[Element], share: float) -> None:
        self._times_s = np.unique([0, *(time_s for own in elements for time_s in (own.arrival_s, own.delivery_s))])
        whole = np.array([stack.limit for stack in bay.stacks], float).sum(axis=0)
        self.left = np.tile((share or 1) * whole, (len(self._times_s), 1))
        self._deliveries_s = np.unique([0, *(own.delivery_s for own in elements if share == ONE_DELIVERY)])

    def take(self, element: Element, since_s: int) -> None:
        self.left[slice(*self._times_s.searchsorted([since_s, element.delivery_s]))] -= element.size

    def earliest_s(self, element: Element) -> int:
        """From when there is room for it until its delivery."""
        before = self.left[: self._times_s.searchsorted(element.delivery_s)]
        full = np.flatnonzero((before < element.size).any(axis=1))
        cleared_s = self._deliveries_s.item(self._deliveries_s.searchsorted(element.delivery_s) - 1)
        return int(max(cleared_s, self._times_s.item(full[-1] + 1) if len(full) else 0))


def without_holds(message: plant_pb2.Plant) -> plant_pb2.Plant:
    free = plant_pb2.Plant.FromString(message.SerializeToString())
    for order in free.orders:
        for number in reversed([n for n, entry in enumerate(order.materials) if entry.stack_room]):
            del order.materials[number]
    return free


def held_orders(message: plant_pb2.Plant) -> list[str]:
    return [order.id for order in message.orders if any(entry.stack_room for entry in order.materials)]


def with_holds(message: plant_pb2.Plant, planned: schedule_pb2.Schedule, share: float = 1) -> plant_pb2.Plant | None:
    """A copy in which no schedule fills more than this share of the stacks. None if the given one does not either, or
    if holding loads back cannot help. With the share ONE_DELIVERY, no load is ever laid on one that leaves sooner."""
    if not (message.storage.stacks and message.storage.stacked_products):
        return None
    held = without_holds(message)
    plant = build_plant(with_routes(held, planned.routes))
    assert plant.bay
    bay, schedule = plant.bay, read_schedule(plant, planned)
    stacked = read_stack_problem(plant, bay, schedule).elements
    room = _Room(bay, stacked, share)
    for element in stacked:
        room.take(element, element.arrival_s)
    fits = all(any(np.less_equal(own.size, stack.limit).all() for stack in bay.stacks) for own in stacked)
    if not fits or (share != ONE_DELIVERY and (room.left >= 0).all()):
        return None
    orders, work = {order.id: order for order in held.orders}, plant.work
    for load, ahead, complete_s in _holds(plant, bay, stacked[len(bay.elements) :], share):
        order, last = orders[work.load_orders[load]], work.last_step[load]
        start_s = complete_s - work.shortest_s[last] - work.settle_s[last]
        step = work.route_step(last).id
        order.materials.add(step=step, release_h=hours(start_s), loads_ahead=ahead, stack_room=True)
        order.route = planned.routes.get(order.id, order.route)
    return held if held != message and held_orders(held) else None


def _holds(plant: Plant, bay: Bay, in_time: Sequence[Element], share: float) -> Iterator[tuple[int, int, int]]:
    """A load, how many of its order come before it, and the time from which it and the rest may be complete.

    Loads that the schedule has late anyway are never stacked, so they get only the room that is left over.
    """
    work = plant.work
    at_once = Schedule.empty(work.steps)
    at_once.end_s[:] = -work.settle_s
    elements = read_stack_problem(plant, bay, at_once).elements
    room = _Room(bay, elements, share)
    for element in bay.elements:
        room.take(element, element.arrival_s)
    wanted = Counter(work.load_orders[work.load_index[element.id]] for element in in_time)
    begun = {report.step for report in work.reports}
    queue, counted = [], Counter[str]()
    for element in elements[len(bay.elements) :]:
        order = work.load_orders[load := work.load_index[element.id]]
        can_wait = work.last_step[load] not in begun
        queue.append((can_wait, counted[order] >= wanted[order], element.delivery_s, load, counted[order], element))
        counted[order] += 1
    latest_s: dict[str, int] = {}
    for can_wait, _, _, load, ahead, element in sorted(queue):
        before_s = latest_s.get(work.load_orders[load], 0)
        since_s = max(before_s, room.earliest_s(element)) if can_wait else 0
        room.take(element, since_s)
        if before_s < since_s < NEVER:
            latest_s[work.load_orders[load]] = since_s
            yield load, ahead, since_s
