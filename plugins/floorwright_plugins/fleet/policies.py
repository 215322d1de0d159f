"""The built-in dispatch policies."""

from collections.abc import Iterator

from floorwright.sdk.fleet import DispatchPolicy, Offer, Task, look_ahead


def nearest(offer: Offer) -> list[tuple[int, Task]]:
    pairs = [(vehicle, task) for task in offer.tasks for vehicle in offer.free]
    return sorted(pairs, key=lambda pair: offer.free_in_s(pair[0]) + offer.travel_s(*pair))


def first_come(offer: Offer) -> Iterator[tuple[int, Task]]:
    for task in sorted(offer.tasks, key=lambda task: task.called_s):
        for _, vehicle in sorted((offer.free_in_s(v) + offer.travel_s(v, task), v) for v in offer.free):
            yield vehicle, task


POLICIES = [
    DispatchPolicy(
        name="nearest", description="The free vehicle and the load that are closest go first.", choose=nearest
    ),
    DispatchPolicy(
        name="first-come", description="The load that called first gets the nearest free vehicle.", choose=first_come
    ),
    DispatchPolicy(
        name="look-ahead",
        description="An assignment over all vehicles, busy ones too, that weighs empty travel against urgency.",
        choose=look_ahead,
    ),
]
