"""The built-in dispatch policies."""

from collections.abc import Iterator

from floorwright.sdk.fleet import DispatchPolicy, Offer, Task, look_ahead


def nearest(offer: Offer) -> list[tuple[int, Task]]:
    return [(vehicle, task) for _, vehicle, task in sorted(_pairs(offer), key=lambda pair: pair[0])]


def first_come(offer: Offer) -> list[tuple[int, Task]]:
    return [(vehicle, task) for _, vehicle, task in sorted(_pairs(offer), key=lambda pair: (pair[2].called_s, pair[0]))]


def _pairs(offer: Offer) -> Iterator[tuple[float, int, Task]]:
    for vehicle in offer.free:
        for reach_s, task in zip(offer.reach_s(vehicle), offer.tasks, strict=True):
            yield reach_s, vehicle, task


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
