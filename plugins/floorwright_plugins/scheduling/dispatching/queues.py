"""Which steps wait for which stations, and what happens next.

Waiting steps that need the same stations, tools, crew and set-up share a queue, which is a heap. A station looks
only at the heads of its queues that are not empty, so a decision costs much the same in a plant of any size.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from floorwright.sdk import NEVER, Floats, Ints, inner_kernel
from floorwright_plugins.scheduling.dispatching.groups import Groups
from floorwright_plugins.scheduling.shop.arrays import NONE, Shop, State
from floorwright_plugins.scheduling.shop.records import Table, joined, record, table

SOURCE_BITS = 21
LATEST = 1 << 41
"""An event is its time and its source in one word. One at LATEST never happens."""

QUEUE = record("offset size first_link")
LINK = record("queue option listed")
"""Joins a queue to one of its stations. `option` counts from the first option of any step in the queue."""
POST = record("offset size starved first_pin pin end_pin")
"""A station's list of links, whether it waits for a pool, and its pinned steps."""
RULE = record("kind now placed starving desperate wary repeats foresight", "setup_weight look_ahead")
"""`now` is NONE before a run has begun. With `foresight`, a station may stand idle though a step waits: it leaves it to
a station that will end it sooner, or waits for a better one that comes within so many seconds."""


class Queues(NamedTuple):
    """The tables from `rule` to `refused` are views of `words`. They hold how far a run has come."""

    words: Ints
    rule: Table
    queue_table: Table
    heaps: Ints
    links: Table
    posts: Table
    lists: Ints
    events: Ints
    """A tournament tree, with a leaf for each load and then each station."""
    upcoming: Ints
    gates_left: Ints
    refused: Ints
    """By step: how many steps had been placed when it last proved impossible, and on which station, in one number."""
    keys: Floats
    """By step: the order within a queue, lowest first."""
    wanted: Ints
    """By step: the station that it waits for even if another is free, or NONE."""
    queue_of: Ints
    pins: Ints
    deadlines: Ints
    """By step: the latest start that lets a pinned step be on time, or ends a longest wait that has begun; or NEVER."""
    order: Ints
    """The steps, as they were placed."""
    saved: Ints
    saved_totals: Floats
    """The state before the steps that are being placed together."""


def build_queues(shop: Shop, state: State, groups: Groups) -> Queues:
    steps, stations = shop.steps, len(shop.stations)
    deadlines = _deadlines(shop, state, groups)
    queue_of, samples = _queues(shop, deadlines < NEVER)
    sizes, widths = np.bincount(queue_of), (steps["end_option"] - steps["first_option"])[samples]
    first_link = np.cumsum(widths) - widths
    queue = np.repeat(np.arange(len(samples)), widths)
    links = table(LINK, len(queue), queue=queue, option=np.arange(len(queue)) - first_link[queue])
    linked = np.bincount(
        shop.options["station"][steps["first_option"][samples][queue] + links["option"]], None, stations
    )
    pins = np.flatnonzero(steps["pin"] != NONE)
    pinned_to = shop.options["station"][steps["first_option"][pins]]
    pin_counts = np.bincount(pinned_to, None, stations)
    end_pin = np.cumsum(pin_counts)
    progress = joined(
        table(RULE, 1),
        table(QUEUE, len(samples), offset=np.cumsum(sizes) - sizes, first_link=first_link),
        np.zeros(len(steps), np.int64),
        links,
        table(POST, stations, offset=np.cumsum(linked) - linked, first_pin=end_pin - pin_counts, end_pin=end_pin),
        np.zeros(len(links), np.int64),
        np.zeros(2 * (len(shop.loads) + stations), np.int64),
        np.zeros(len(shop.loads), np.int64),
        *np.zeros((2, len(steps)), np.int64),
    )
    pins = pins[np.lexsort((-shop.options["duration"][steps["first_option"][pins]], steps["pin"][pins], pinned_to))]
    keys, wanted, order = np.zeros(len(steps)), np.full(len(steps), NONE), np.zeros(len(steps), np.int64)
    return Queues._make(
        (*progress, keys, wanted, queue_of, pins, deadlines, order, state.words.copy(), state.totals.copy())
    )


def _queues(shop: Shop, urgent: NDArray[np.bool_]) -> tuple[Ints, Ints]:
    """The queue of each step, and one step of each queue."""
    steps, options = shop.steps, shop.options
    bound = steps["end_option"] - steps["first_option"] + len(options) * steps["first_option"]
    likeness = np.where(urgent | (steps["carried"] != NONE), -1 - np.arange(len(steps)), bound)
    _, samples, kind_of = np.unique(likeness, return_index=True, return_inverse=True)
    ways, uses = options[["station", "first_need", "end_need"]].tolist(), shop.uses.tolist()
    numbers: dict[tuple[object, ...], int] = {}
    columns, queues = ["first_option", "end_option", "first_take", "first_give", "family", "recipe"], []
    has_setups = shop.plant["has_setups"].item()
    for step, (first, end, take, give, family, recipe) in zip(
        samples.tolist(), steps[samples][columns].tolist(), strict=True
    ):
        needs = tuple(ways[first:end]), tuple(uses[take:give]), family * has_setups, recipe
        queues.append(numbers.setdefault((*needs, step if urgent[step] else NONE), len(numbers)))
    queue_of = np.array(queues, np.int64)[kind_of]
    return queue_of, np.unique(queue_of, return_index=True)[1]


def _deadlines(shop: Shop, state: State, groups: Groups) -> Ints:
    steps, arcs = shop.steps, shop.arcs
    deadlines = np.where(steps["pin"] == NONE, NEVER, steps["pin"])
    is_open = np.arange(len(steps)) >= shop.loads["open_step"][steps["load"]]
    begun = arcs[~is_open[arcs["source"]] & (arcs["longest"] < NEVER)]
    np.minimum.at(deadlines, begun["target"], state.times["settled"][begun["source"]] + begun["longest"])
    pending = np.flatnonzero(deadlines < NEVER).tolist()
    while pending:
        own = steps[step := pending.pop()]
        for source in (own["previous"], own["run_before"], *arcs["source"][own["first_arc"] : own["end_arc"]]):
            latest = deadlines[step] - steps["shortest"][source] - steps["settle"][source]
            if source != NONE and is_open[source] and latest < deadlines[source]:
                deadlines[source] = latest
                pending.append(source)
    np.minimum.at(deadlines, groups.ties["leader"], deadlines.copy())
    return deadlines


@inner_kernel
def event_time(queues: Queues, source: int) -> int:
    return int(queues.events[len(queues.events) // 2 + source] >> SOURCE_BITS)


@inner_kernel
def set_event(queues: Queues, source: int, time: int) -> None:
    node = len(queues.events) // 2 + source
    earliest = min(time, LATEST) << SOURCE_BITS | source
    while node > 1:
        queues.events[node] = earliest
        earliest = min(earliest, queues.events[node ^ 1])
        node >>= 1
    queues.events[1] = earliest


@inner_kernel
def wake(queues: Queues, station: int, time: int) -> None:
    if time < event_time(queues, len(queues.upcoming) + station):
        set_event(queues, len(queues.upcoming) + station, time)


@inner_kernel
def is_unwanted(queues: Queues, step: int, station: int) -> bool:
    return bool(queues.wanted[step] != NONE and queues.wanted[step] != station and not queues.rule[0].desperate)


@inner_kernel
def _goes_before(queues: Queues, step: int, other: int) -> bool:
    return bool(queues.keys[step] < queues.keys[other] or (queues.keys[step] == queues.keys[other] and step < other))


@inner_kernel
def _rise(queues: Queues, offset: int, place: int, step: int) -> None:
    while place and _goes_before(queues, step, queues.heaps[offset + (place - 1 >> 1)]):
        queues.heaps[offset + place] = queues.heaps[offset + (place - 1 >> 1)]
        place = place - 1 >> 1
    queues.heaps[offset + place] = step


@inner_kernel
def push(queues: Queues, step: int) -> None:
    queue = queues.queue_table[queues.queue_of[step]]
    _rise(queues, queue.offset, queue.size, step)
    queue.size += 1


@inner_kernel
def reorder(queues: Queues) -> None:
    """After keys have been changed."""
    for queue in queues.queue_table:
        for place in range(1, queue.size):
            _rise(queues, queue.offset, place, queues.heaps[queue.offset + place])


@inner_kernel
def remove(queues: Queues, step: int) -> None:
    """If it is in its queue."""
    queue, place = queues.queue_table[queues.queue_of[step]], 0
    while place < queue.size and queues.heaps[queue.offset + place] != step:
        place += 1
    if place == queue.size:
        return
    queue.size -= 1
    while 2 * place + 1 < queue.size:
        child = queue.offset + 2 * place + 1
        if 2 * place + 2 < queue.size and _goes_before(queues, queues.heaps[child + 1], queues.heaps[child]):
            child += 1
        queues.heaps[queue.offset + place] = queues.heaps[child]
        place = child - queue.offset
    if place < queue.size:
        _rise(queues, queue.offset, place, queues.heaps[queue.offset + queue.size])
