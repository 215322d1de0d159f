"""Runs the shop from event to event under one rule."""

from floorwright.sdk import NEVER, Ints, inner_kernel, kernel
from floorwright_plugins.scheduling.dispatching.changeovers import DeadEnds, count_off
from floorwright_plugins.scheduling.dispatching.choosing import BY_ARRIVAL, choose
from floorwright_plugins.scheduling.dispatching.groups import Groups
from floorwright_plugins.scheduling.dispatching.queues import LATEST, SOURCE_BITS, Queues, push, remove, set_event, wake
from floorwright_plugins.scheduling.dispatching.safety import Ledger
from floorwright_plugins.scheduling.dispatching.starting import gather, start
from floorwright_plugins.scheduling.shop.arrays import NONE, Shop, State
from floorwright_plugins.scheduling.shop.blocking import leaves_a_buffer
from floorwright_plugins.scheduling.shop.precedence import allowed_from, ready_from


@inner_kernel
def _expect(shop: Shop, state: State, queues: Queues, groups: Groups, load: int) -> None:
    """Notes when the load's next step begins to wait, if all that it needs has been placed."""
    step, time = queues.upcoming[load], NEVER
    if step != NONE and not queues.gates_left[step] and groups.ties[step].leader == step:
        time = max(0, ready_from(shop, state, step) - queues.rule[0].foresight, allowed_from(shop, state, step))
    set_event(queues, load, time)


@inner_kernel
def _follow_up(shop: Shop, state: State, queues: Queues, groups: Groups, ends: DeadEnds, end: int, now: int) -> None:
    rule, frees = queues.rule[0], False
    for turn in range(rule.placed, end):
        queues.upcoming[shop.steps[queues.order[turn]].load] = shop.steps[queues.order[turn]].next
    for turn in range(rule.placed, end):
        step = queues.order[turn]
        own, ties, station = shop.steps[step], groups.ties[step], state.times[step].station
        if ties.leader == step:
            remove(queues, step)
        count_off(shop, ends, step)
        queues.posts[station].pin += own.pin != NONE
        is_open = shop.stations[station].batch != NONE
        set_event(queues, len(shop.loads) + station, now if is_open else max(now, state.stations[station].free))
        _expect(shop, state, queues, groups, own.load)
        for gate in range(ties.first_gate, ties.end_gate):
            other = groups.gates[gate]
            queues.gates_left[other] -= 1
            if queues.upcoming[shop.steps[other].load] == other:
                _expect(shop, state, queues, groups, shop.steps[other].load)
        frees |= own.end_give > own.first_give or own.next == NONE or own.pin != NONE
        frees |= len(ends.table_of) > 0 or leaves_a_buffer(shop, state, step)
    rule.placed, rule.desperate = end, False
    if rule.starving and frees:
        for other in range(len(queues.posts)):
            if queues.posts[other].starved:
                queues.posts[other].starved = False
                wake(queues, other, max(now, state.stations[other].free))
        rule.starving = 0


@inner_kernel
def _offer(shop: Shop, state: State, queues: Queues, load: int, now: int) -> None:
    """The load's next step begins to wait."""
    step = queues.upcoming[load]
    own = shop.steps[step]
    set_event(queues, load, NEVER)
    if queues.rule[0].kind == BY_ARRIVAL:
        queues.keys[step] = now
    push(queues, step)
    now = max(now, ready_from(shop, state, step))
    link = queues.queue_table[queues.queue_of[step]].first_link
    for option in range(own.first_option, own.end_option):
        station = shop.options[option].station
        post = queues.posts[station]
        if not queues.links[link].listed:
            queues.links[link].listed = True
            queues.lists[post.offset + post.size] = link
            post.size += 1
        wake(queues, station, now if shop.stations[station].batch != NONE else max(now, state.stations[station].free))
        link += 1


@inner_kernel
def _clear(shop: Shop, state: State, queues: Queues, groups: Groups) -> None:
    rule = queues.rule[0]
    rule.placed = rule.starving = rule.desperate = 0
    for number in range(len(queues.events)):
        queues.events[number] = LATEST << SOURCE_BITS
    for number in range(len(queues.queue_table)):
        queues.queue_table[number].size = 0
    for number in range(len(queues.links)):
        queues.links[number].listed = False
    for station in range(len(queues.posts)):
        post = queues.posts[station]
        post.size, post.starved, post.pin = 0, False, post.first_pin
    for step in range(len(shop.steps)):
        queues.gates_left[step], queues.refused[step] = groups.ties[step].gates, NONE
    for load in range(len(shop.loads)):
        own = shop.loads[load]
        queues.upcoming[load] = own.open_step if own.open_step < own.end_step else NONE
        _expect(shop, state, queues, groups, load)


@kernel
def dispatch(
    shop: Shop, state: State, queues: Queues, groups: Groups, ends: DeadEnds, ledger: Ledger, lead_in: Ints, until: int
) -> int:
    """Places the pinned steps of `lead_in` in turn, then all others that it can. Returns how many it placed.

    It halts before the first event at or after `until`, and goes on from there when it is called again.

    When nothing moves any more it tries once without regard to safety, pins or changeovers, as the plant may have been
    handed over in a state that the banker's test cannot vouch for.
    """
    rule, loads = queues.rule[0], len(shop.loads)
    if rule.now == NONE:
        _clear(shop, state, queues, groups)
    now = max(rule.now, shop.plant[0].now)
    while True:
        leads_in = rule.placed < len(lead_in)
        if leads_in:
            step = lead_in[rule.placed]
            option = shop.steps[step].first_option
        elif queues.events[1] >> SOURCE_BITS == LATEST:
            if rule.desperate:
                break
            rule.desperate = True
            for number in range(len(queues.refused)):
                queues.refused[number] = NONE
            for station in range(len(shop.stations)):
                wake(queues, station, now)
            continue
        elif queues.events[1] >> SOURCE_BITS >= until:
            break
        else:
            now, source = max(now, queues.events[1] >> SOURCE_BITS), queues.events[1] & (1 << SOURCE_BITS) - 1
            if source < loads:
                _offer(shop, state, queues, source, now)
                continue
            step, option = choose(shop, state, queues, ends, source - loads, now)
            if step == NONE:
                continue
        station = shop.stations[shop.options[option].station]
        mates = station.batch != NONE and not leads_in and not (rule.wary and station.buffer != NONE)
        # With ever fewer others in its batch, then alone on the best free station, and last on the one that chose it.
        choice, end = option - shop.steps[step].first_option, NONE
        most = min(station.capacity, queues.queue_table[queues.queue_of[step]].size) if mates else 1
        while most >= (0 if len(ledger.log) and not leads_in else 1):
            listed = gather(shop, state, queues, groups, step, option, most, now)
            if start(shop, state, queues, groups, ledger, listed, choice, most != 1, NEVER if leads_in else now):
                end = listed
                break
            most = most * 2 // 3 if most > 1 else most - 1
        if end != NONE:
            _follow_up(shop, state, queues, groups, ends, end, now)
        elif leads_in:
            break
        else:
            queues.refused[step] = rule.placed * len(shop.stations) + shop.options[option].station
    rule.now = now
    return int(rule.placed)
