"""Places a chosen step, with its group and with the others of its batch: all of them, or none."""

from floorwright.sdk import NEVER, Floats, Ints, inner_kernel
from floorwright_plugins.scheduling.dispatching.groups import Groups
from floorwright_plugins.scheduling.dispatching.queues import Queues
from floorwright_plugins.scheduling.dispatching.safety import Ledger, is_safe, keep_moves, move, undo
from floorwright_plugins.scheduling.shop.arrays import NONE, TOTALS, Shop, State
from floorwright_plugins.scheduling.shop.batches import ALONE, IF_READY, JOINS, WAITED_FOR
from floorwright_plugins.scheduling.shop.calendars import settled
from floorwright_plugins.scheduling.shop.placing import commit, probe, turn_to_repeat
from floorwright_plugins.scheduling.shop.pools import equipped_from
from floorwright_plugins.scheduling.shop.precedence import allowed_from
from floorwright_plugins.scheduling.shop.setups import FORBIDDEN_SLIP, is_forbidden, setup_time
from floorwright_plugins.scheduling.shop.transport import deliver, plan_trip, send

REPEATS = 40
"""How often a group is placed again to keep its longest waits, beside once for each of its steps."""


@inner_kernel
def gather(
    shop: Shop, state: State, queues: Queues, groups: Groups, step: int, option: int, most: int, now: int
) -> int:
    """Lists the steps to place in `queues.order`, after those that are placed, and returns where the list ends. The
    longest step of a batch comes first, as it sets the batch's time."""
    order, first, station = queues.order, queues.rule[0].placed, shop.stations[shop.options[option].station]
    order[first], end = step, first + 1
    if most > 1:
        queue, size = queues.queue_table[queues.queue_of[step]], shop.loads[shop.steps[step].load].size
        choice = option - shop.steps[step].first_option
        for place in range(queue.offset, queue.offset + queue.size):
            mate = queues.heaps[place]
            own = shop.steps[mate]
            if end - first == most or equipped_from(shop, state, mate, end - first + 1) > now:
                break
            if mate != step and size + shop.loads[own.load].size <= station.room:
                size += shop.loads[own.load].size
                order[end], end = mate, end + 1
                longest = shop.options[shop.steps[order[first]].first_option + choice].duration
                if shop.options[own.first_option + choice].duration > longest:
                    order[first], order[end - 1] = mate, order[first]
    for seed in range(first, end):
        follower = groups.ties[order[seed]].follower
        while follower != NONE:
            order[end], end, follower = follower, end + 1, groups.ties[follower].follower
    return int(end)


@inner_kernel
def _upsets_a_pin(shop: Shop, queues: Queues, step: int, station: int, end: int) -> bool:
    post = queues.posts[station]
    if post.pin == post.end_pin or shop.steps[step].pin != NONE or queues.rule[0].desperate:
        return False
    pinned = queues.pins[post.pin]
    done = settled(shop, step, station, end) if shop.steps[step].on_station else end
    setup = setup_time(shop, shop.steps[step].family, pinned, shop.steps[pinned].first_option)
    return bool(done + setup > shop.steps[pinned].pin)


@inner_kernel
def _place(
    shop: Shop, state: State, queues: Queues, ledger: Ledger, turn: int, chosen: int, fixed: bool, now: int
) -> int:
    """Places one step where it ends first. One that was `chosen` for an option goes there, or unless that is `fixed`
    to another station that is free. Returns the turn to place next; NONE if the step cannot be placed."""
    step, first = queues.order[turn], queues.rule[0].placed
    own, times = shop.steps[step], state.times[step]
    earliest = max(allowed_from(shop, state, step), equipped_from(shop, state, step, 1), times.pull)
    best, best_start, best_end, best_setup, best_cost, best_earliest = NONE, NEVER, NEVER, 0, NEVER, earliest
    fetched = not (shop.plant[0].transport and own.end_arc > own.first_arc)
    option, end_option = (chosen, chosen + 1) if fixed else (own.first_option, own.end_option)
    while option < end_option:
        station = shop.options[option].station
        if chosen == NONE or option == chosen or (state.stations[station].free <= now and queues.wanted[step] == NONE):
            joining = WAITED_FOR if fixed and turn > first else IF_READY
            if queues.rule[0].wary and shop.stations[station].buffer != NONE:
                joining = ALONE
            ready = max(earliest, plan_trip(shop, state, step, station, NONE)[2])
            start, end, setup = probe(shop, state, step, option, ready, joining)
            cost = end + (FORBIDDEN_SLIP * 1000 if is_forbidden(shop, state, step, station) else 0)
            better = (cost, setup, option != chosen) < (best_cost, best_setup, best != chosen)
            if better and end < NEVER and not _upsets_a_pin(shop, queues, step, station, end):
                best, best_start, best_end, best_setup, best_cost, best_earliest = (
                    option,
                    start,
                    end,
                    setup,
                    cost,
                    ready,
                )
        option += 1
        if option == end_option and best != NONE and not fetched:
            # Its components take vehicles too, so with the station settled it is tried once more.
            deliver(shop, state, step, shop.options[best].station)
            earliest, chosen, fetched = max(earliest, times.supplied), best, True
            option, end_option, best, best_cost = best, best + 1, NONE, NEVER
    if best == NONE:
        return NONE
    station = shop.options[best].station
    if best_start < best_earliest and state.times[state.batches[shop.stations[station].batch].lead].turn < first:
        return NONE
    since = first if queues.rule[0].repeats else NEVER
    if turn_to_repeat(shop, state, step, station, best_start, best_earliest, since, 0) < NEVER:
        return int(first)
    vehicle, pickup, arrival = plan_trip(shop, state, step, station, NONE)
    send(state, step, station, vehicle, pickup, arrival)
    commit(shop, state, step, best, best_start, best_end, best_setup)
    times.turn = turn
    if len(ledger.log):
        move(shop, ledger, step, station, best_setup == JOINS, True)
    return turn + 1


@inner_kernel
def _copy(words: Ints, totals: Floats, to_words: Ints, to_totals: Floats) -> None:
    for word in range(len(words)):
        to_words[word] = words[word]
    for term in range(TOTALS):
        to_totals[term] = totals[term]


@inner_kernel
def start(
    shop: Shop,
    state: State,
    queues: Queues,
    groups: Groups,
    ledger: Ledger,
    end: int,
    choice: int,
    fixed: bool,
    now: int,
) -> bool:
    """Places what `gather` has listed, or changes nothing. `choice` counts from a step's first option."""
    rule, order = queues.rule[0], queues.order
    first, head = rule.placed, shop.steps[order[rule.placed]]
    checked = len(ledger.log) and not rule.desperate and head.pin == NONE
    revocable = end > first + 1 or checked or (shop.plant[0].transport and head.end_arc > head.first_arc)
    if revocable:
        _copy(state.words, state.totals, queues.saved, queues.saved_totals)
    alone, any_done = True, False
    for turn in range(first, end):
        state.times[order[turn]].pull = 0
        alone &= shop.steps[order[turn]].load == head.load
        any_done |= shop.steps[order[turn]].next == NONE
    rule.repeats, turn = REPEATS + end - first, first
    while True:
        step = order[turn]
        chosen = shop.steps[step].first_option + choice if groups.ties[step].leader == step else NONE
        after = _place(shop, state, queues, ledger, turn, chosen, fixed and chosen != NONE, now)
        if after == end and (not checked or is_safe(shop, ledger, head.load, alone)):
            keep_moves(shop, ledger, any_done)
            return True
        if turn < after < end:
            turn = after
            continue
        if revocable:
            _copy(queues.saved, queues.saved_totals, state.words, state.totals)
            undo(ledger, 0)
            for back in range(first, turn + (after == end)):
                if state.times[order[back]].evicts != NONE:
                    state.times[state.times[order[back]].evicts].evicted = NEVER
        rule.repeats, turn = rule.repeats - 1, first
        if after != first or rule.repeats < fixed:
            return False
