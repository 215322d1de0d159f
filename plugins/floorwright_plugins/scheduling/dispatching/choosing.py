"""Which waiting step a free station takes."""

import math

from floorwright.sdk import NEVER, inner_kernel
from floorwright_plugins.scheduling.dispatching.changeovers import DeadEnds, is_dead_end
from floorwright_plugins.scheduling.dispatching.queues import LATEST, Queues, is_unwanted, set_event
from floorwright_plugins.scheduling.shop.arrays import NONE, Shop, State
from floorwright_plugins.scheduling.shop.batches import can_join
from floorwright_plugins.scheduling.shop.blocking import vacant_from
from floorwright_plugins.scheduling.shop.calendars import fit_step
from floorwright_plugins.scheduling.shop.crews import staffed_from
from floorwright_plugins.scheduling.shop.pools import equipped_from
from floorwright_plugins.scheduling.shop.precedence import allowed_from, ready_from
from floorwright_plugins.scheduling.shop.setups import is_forbidden, set_up, setup_time

BY_KEY, BY_ARRIVAL, CRITICAL_RATIO, APPARENT_COST = range(4)
LOOK_AT = 64
"""How many of the foremost steps of a queue are ranked afresh, by a rule that changes with time."""
FAR_FUTURE = float(LATEST)
URGENT = -1e18


@inner_kernel
def _rank(shop: Shop, queues: Queues, step: int, setup: int, now: int) -> float:
    """Lower goes first."""
    rule, own = queues.rule[0], shop.steps[step]
    if queues.deadlines[step] < NEVER:
        return float(URGENT + 1e3 * queues.deadlines[step])
    if rule.kind <= BY_ARRIVAL:
        return float(queues.keys[step] + rule.setup_weight * setup)
    load = shop.loads[own.load]
    if rule.kind == CRITICAL_RATIO:
        return float((min(load.needed, FAR_FUTURE) - now) / max(1, own.remaining))
    slack = max(0.0, min(load.needed, FAR_FUTURE) - now - own.remaining)
    worth = max(load.urgency, 1e-9) / max(1, own.shortest)
    return float(slack / rule.look_ahead + rule.setup_weight * setup - math.log(worth))


@inner_kernel
def _catches_the_batch(shop: Shop, state: State, queues: Queues, step: int, option: int) -> bool:
    station = shop.stations[shop.options[option].station]
    if station.batch == NONE or (queues.rule[0].wary and station.buffer != NONE):
        return False
    ready = max(ready_from(shop, state, step), allowed_from(shop, state, step))
    return bool(ready <= state.batches[station.batch].start and can_join(shop, state, step, option))


@inner_kernel
def _worth_starting_from(shop: Shop, state: State, step: int, option: int, now: int) -> int:
    """Later than now if the step would no longer fit into the shift after its set-up, or a busy station would end it
    sooner."""
    own, station = shop.steps[step], shop.options[option].station
    setup = setup_time(shop, state.stations[station].family, step, option)
    prepared = max(now, set_up(shop, state, station, vacant_from(shop, state, step, station), setup)[1])
    start, end = fit_step(shop, step, option, prepared)
    if start > prepared:
        return start
    for other in range(own.first_option, own.first_option if own.previous == NONE else own.end_option):
        there = state.stations[shop.options[other].station]
        if now < there.free < end:
            prepared = there.free + setup_time(shop, there.family, step, other)
            if fit_step(shop, step, other, prepared)[1] < end:
                return int(there.free + 1)
    return now


@inner_kernel
def possible_from(shop: Shop, state: State, queues: Queues, ends: DeadEnds, step: int, option: int, now: int) -> int:
    """When the station could take the step up, set-up and trip aside. NEVER if something else must happen first."""
    station, rule = shop.options[option].station, queues.rule[0]
    if queues.refused[step] == rule.placed * len(shop.stations) + station:
        return NEVER
    if is_unwanted(queues, step, station):
        return NEVER
    if _catches_the_batch(shop, state, queues, step, option):
        return now
    vacant = max(now, vacant_from(shop, state, step, station), staffed_from(shop, state, option))
    start = fit_step(shop, step, option, vacant)[0]
    if start > now or rule.desperate:
        return start
    if len(ends.table_of) and (is_forbidden(shop, state, step, station) or is_dead_end(shop, ends, step, station)):
        return NEVER
    return _worth_starting_from(shop, state, step, option, now) if rule.foresight else now


@inner_kernel
def choose(shop: Shop, state: State, queues: Queues, ends: DeadEnds, station: int, now: int) -> tuple[int, int]:
    """The best step that the station can take now, and its option. If there is none, NONE, and the station is told
    when to look again."""
    post, rule = queues.posts[station], queues.rule[0]
    best, best_option, best_rank, best_delay = NONE, NONE, math.inf, 0
    again, starved, kept = NEVER, False, 0
    for entry in range(post.offset, post.offset + post.size):
        link = queues.links[queues.lists[entry]]
        queue = queues.queue_table[link.queue]
        link.listed = queue.size > 0
        if not link.listed:
            continue
        queues.lists[post.offset + kept] = queues.lists[entry]
        kept += 1
        head = queues.heaps[queue.offset]
        equipped = equipped_from(shop, state, head, 1)
        if equipped > now:
            again, starved = min(again, equipped), True
            continue
        setup = setup_time(shop, state.stations[station].family, head, shop.steps[head].first_option + link.option)
        if rule.foresight:
            setup = max(0, setup - max(0, now - state.stations[station].free))
        for place in range(queue.size if rule.desperate else min(queue.size, LOOK_AT)):
            step = queues.heaps[queue.offset + place]
            delay = max(0, ready_from(shop, state, step) - now) if rule.foresight else 0
            rank = _rank(shop, queues, step, max(setup, delay), now)
            if rank < best_rank:
                option = shop.steps[step].first_option + link.option
                start = possible_from(shop, state, queues, ends, step, option, now)
                if start > now:
                    again, starved = min(again, start), starved or start == NEVER
                    continue
                best, best_option, best_rank, best_delay = step, option, rank, delay
            if place == 0 and rule.kind <= BY_ARRIVAL and not delay:
                break
    post.size = kept
    if best_delay:
        best, again = NONE, min(again, now + best_delay)
    if best == NONE:
        set_event(queues, len(shop.loads) + station, again)
        rule.starving += starved and not post.starved
        post.starved |= starved
    return best, best_option
