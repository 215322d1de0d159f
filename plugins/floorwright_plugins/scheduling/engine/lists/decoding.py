"""Turns a neighbour's list into times, starting from the last mark before the first change.

A step that cannot be placed in its turn, for want of a tool or a place, is passed over with the rest of its load.
Each such step is placed once it can be and the list has come to the time at which it is ready. The list is
rewritten in the order in which the steps were placed, so a kept list never needs this.

A step that is pulled later is placed again, with all after it. Pulls are found afresh by each evaluation that comes by.
"""

import math

from floorwright.sdk import NEVER, Floats, inner_kernel
from floorwright_plugins.scheduling.engine.lists.chain import MAX_BLOCKED, Chain
from floorwright_plugins.scheduling.shop.arrays import MAKESPAN, NONE, SLACKNESS, SLIP, TOTALS, Shop, State
from floorwright_plugins.scheduling.shop.batches import IF_READY, WAITED_FOR
from floorwright_plugins.scheduling.shop.blocking import leaves_a_buffer
from floorwright_plugins.scheduling.shop.placing import commit, probe, turn_to_repeat
from floorwright_plugins.scheduling.shop.pools import equipped_from
from floorwright_plugins.scheduling.shop.precedence import allowed_from, has_started, ready_from
from floorwright_plugins.scheduling.shop.setups import FORBIDDEN_SLIP, is_forbidden
from floorwright_plugins.scheduling.shop.transport import deliver, plan_trip, send

KEPT, TRIED = 0, 1
BLOCKED, PLACED = NONE, NEVER
"""What placing an item comes to, unless it is a turn from which to begin again."""
REPEATS, FIRST_REPEATS = 4, 400
"""For longest waits and batches, how often a neighbour's items are placed again on average, and those of a new list."""
LENIENCE = 96
"""A neighbour that is still behind this many items after its last change is taken not to catch up."""


@inner_kernel
def objective_of(chain: Chain, totals: Floats) -> float:
    cost = 0.0
    for term in range(SLIP):
        cost += chain.weights[term] * totals[term]
    return cost


@inner_kernel
def energy_of(chain: Chain, totals: Floats) -> float:
    run = chain.run[0]
    return float(
        objective_of(chain, totals) + run.slip_weight * totals[SLIP] + run.slackness_weight * totals[SLACKNESS]
    )


@inner_kernel
def _sources_are_placed(shop: Shop, state: State, chain: Chain, step: int, turn: int) -> bool:
    transport = shop.plant[0].transport
    for arc in range(shop.steps[step].first_arc, shop.steps[step].end_arc):
        source = shop.arcs[arc].source
        at = state.times[source].turn
        if not (has_started(shop, source) or (0 <= at < turn and chain.trial[at] == (source << transport) + transport)):
            return False
    return True


@inner_kernel
def _options_of(shop: Shop, chain: Chain, step: int) -> tuple[int, int]:
    own, gene = shop.steps[step], chain.genes[step]
    if gene.option == NONE or own.run_before != NONE:
        return own.first_option, own.end_option
    first, end = gene.option, gene.option + 1
    while gene.any_team and first > own.first_option and shop.options[first - 1].station == shop.options[first].station:
        first -= 1
    while gene.any_team and end < own.end_option and shop.options[end].station == shop.options[first].station:
        end += 1
    return first, end


@inner_kernel
def _place(shop: Shop, state: State, chain: Chain, item: int, turn: int, pulls: bool) -> int:
    transport, epoch = shop.plant[0].transport, chain.run[0].epoch
    step = item >> transport
    gene, times, is_trip = chain.genes[step], state.times[step], transport and not item & 1
    if not _sources_are_placed(shop, state, chain, step, turn) and not (is_trip and not _has_deliveries(shop, step)):
        return BLOCKED
    arrival = ready_from(shop, state, step)
    first, end = _options_of(shop, chain, step)
    if transport:
        station = shop.options[gene.option].station
        if is_trip:
            deliver(shop, state, step, station)
        if is_trip != leaves_a_buffer(shop, state, step):
            vehicle, pickup, arrival = plan_trip(shop, state, step, station, gene.vehicle)
            # A load from a buffer takes its vehicle only once its step is placed.
            send(state, step, station, vehicle if is_trip else NONE, pickup, arrival)
            times.vehicle = vehicle
        if is_trip:
            return PLACED
        arrival = max(times.arrival, times.supplied)
    if times.epoch != epoch:
        times.pull, times.epoch = 0, epoch
    earliest = max(arrival, gene.hold, times.pull, allowed_from(shop, state, step), equipped_from(shop, state, step, 1))
    if earliest >= NEVER:
        return BLOCKED
    joining = IF_READY if gene.joining == WAITED_FOR and not pulls else gene.joining
    best, best_start, best_end, best_setup, best_cost = NONE, NEVER, NEVER, 0, NEVER
    for option in range(first, end):
        station = shop.options[option].station
        if transport and station != shop.options[gene.option].station:
            continue
        start, until, setup = probe(shop, state, step, option, earliest, joining)
        cost = (
            until
            + setup
            + (1000 * FORBIDDEN_SLIP if end > first + 1 and is_forbidden(shop, state, step, station) else 0)
        )
        if cost < best_cost and until < NEVER:
            best, best_start, best_end, best_setup, best_cost = option, start, until, setup, cost
    if best == NONE:
        return BLOCKED
    gene.option, gene.any_team = best, False
    again = turn_to_repeat(
        shop, state, step, shop.options[best].station, best_start, earliest, 0 if pulls else NEVER, epoch
    )
    if again == PLACED:
        commit(shop, state, step, best, best_start, best_end, best_setup)
        times.turn = turn
    return again


@inner_kernel
def _has_deliveries(shop: Shop, step: int) -> bool:
    found = False
    for arc in range(shop.steps[step].first_arc, shop.steps[step].end_arc):
        found |= shop.arcs[arc].delivers != 0
    return found


@inner_kernel
def _pass_over(chain: Chain, load: int, item: int, most: int) -> bool:
    run = chain.run[0]
    if not chain.backlog[load, 1]:
        if run.blocked == most:
            return False
        chain.blocked[run.blocked], chain.backlog[load, 0] = load, item
        run.blocked += 1
    chain.backlog[load, 1] += 1
    return True


@inner_kernel
def _catch_up(chain: Chain, slot: int) -> None:
    run, load = chain.run[0], chain.blocked[slot]
    chain.backlog[load, 0] += 1
    chain.backlog[load, 1] -= 1
    if not chain.backlog[load, 1]:
        run.blocked -= 1
        for later in range(slot, run.blocked):
            chain.blocked[later] = chain.blocked[later + 1]


@inner_kernel
def _felt_until(shop: Shop, state: State, chain: Chain, item: int) -> int:
    """The place in the list up to which a change in the item's times can be felt, other than through the state."""
    transport = shop.plant[0].transport
    step = item >> transport
    new, old, felt = state.times[step], chain.kept_times[step], 0
    if transport and not item & 1:
        return int(chain.position[item + 1])
    own = shop.steps[step]
    if new.settled != old.settled or new.station != old.station or new.lead != old.lead or new.turn != old.turn:
        if own.next != NONE and (new.settled != old.settled or new.station != old.station or new.lead != old.lead):
            felt = chain.position[(own.next << transport) + transport]
        for out in range(own.first_out, own.end_out):
            felt = max(felt, chain.position[(shop.outs[out] << transport) + transport])
    if new.evicts != NONE and (shop.stations[new.station].batch != NONE or shop.steps[new.evicts].next == NONE):
        felt = len(chain.order)
    elif new.evicts != NONE:
        felt = max(felt, chain.position[(shop.steps[new.evicts].next << transport) + transport])
    return felt


@inner_kernel
def _go_back(state: State, chain: Chain, mark: int, placed: int, first_mark: int) -> None:
    """Returns what was passed over to the list, and restores the state at a mark."""
    run, side = chain.run[0], KEPT if mark <= first_mark else TRIED
    for slot in range(run.blocked):
        backlog = chain.backlog[chain.blocked[slot]]
        for item in range(backlog[0], backlog[0] + backlog[1]):
            chain.trial[placed], placed = item, placed + 1
        backlog[1] = 0
    run.blocked = 0
    for word in range(len(state.words)):
        state.words[word] = chain.marks[side, mark, word]
    for term in range(TOTALS):
        state.totals[term] = chain.mark_totals[side, mark, term]


@inner_kernel
def _mark(state: State, chain: Chain, mark: int) -> bool:
    """Saves the state, and says whether it is the one that the kept solution had here."""
    differences = 0
    for word in range(len(state.words)):
        chain.marks[TRIED, mark, word] = state.words[word]
        differences |= state.words[word] ^ chain.marks[KEPT, mark, word]
    for term in range(TOTALS):
        chain.mark_totals[TRIED, mark, term] = state.totals[term]
    return bool(not differences and state.totals[MAKESPAN] == chain.mark_totals[KEPT, mark, MAKESPAN])


@inner_kernel
def _finish_like_the_kept(state: State, chain: Chain, mark: int) -> None:
    for term in range(TOTALS):
        state.totals[term] += chain.mark_totals[KEPT, -1, term] - chain.mark_totals[KEPT, mark, term]


@inner_kernel
def evaluate(shop: Shop, state: State, chain: Chain, allowance: float) -> float:
    """The neighbour's energy. Infinite if it deadlocks, or is plainly worse than the kept by more than `allowance`."""
    run, transport, items = chain.run[0], shop.plant[0].transport, len(chain.order)
    first_mark = run.low // run.stride
    _go_back(state, chain, first_mark, 0, first_mark)
    read = placed = furthest = first_mark * run.stride
    spare = (REPEATS if allowance < math.inf else FIRST_REPEATS) * (items + 16 * run.stride)
    run.epoch += 1
    felt, slot, due = run.high, 0, NEVER
    while placed < items:
        if slot < run.blocked:
            item = chain.backlog[chain.blocked[slot], 0]
            if read < items and ready_from(shop, state, item >> transport) > due:
                slot += 1
                continue
        elif read == items:
            break
        else:
            item = chain.trial[read]
            read += 1
        load, fresh = shop.steps[item >> transport].load, slot >= run.blocked
        floats = fresh and (chain.backlog[load, 1] or _floats(shop, chain, item))
        outcome = BLOCKED if floats else _place(shop, state, chain, item, placed, spare >= 0)
        if BLOCKED < outcome < PLACED:
            mark, furthest, felt = outcome // run.stride, max(furthest, read), max(felt, read)
            spare -= placed - mark * run.stride
            run.low = min(run.low, mark * run.stride)
            # Where the waits cannot be kept, they slip: a search that has no valid plan yet needs one to go on from.
            if spare < 0 and allowance < math.inf and not chain.mark_totals[KEPT, -1, SLIP]:
                break
            _go_back(state, chain, mark, placed, first_mark)
            first_mark, run.floating, slot = min(first_mark, mark), False, 0
            read = placed = mark * run.stride
            continue
        if outcome == BLOCKED:
            if fresh and not _pass_over(chain, load, item, MAX_BLOCKED if allowance < math.inf else len(shop.loads)):
                break
            slot = 0 if fresh else slot + 1
            due = _due(shop, chain, read)
            continue
        if not fresh:
            _catch_up(chain, slot)
        if run.blocked:
            slot, due = 0, _due(shop, chain, read)
        if run.blocked or not fresh:
            felt = max(felt, read)
        felt = max(felt, _felt_until(shop, state, chain, item))
        chain.trial[placed] = item
        placed += 1
        if not placed & (run.stride - 1):
            mark = placed // run.stride
            same = _mark(state, chain, mark)
            energy = energy_of(chain, state.totals)
            if energy > run.energy + allowance:
                break
            if placed > max(run.high, furthest) and not run.blocked:
                if same and placed > felt:
                    _finish_like_the_kept(state, chain, mark)
                    run.reached = max(furthest, read)
                    return energy_of(chain, state.totals)
                if (
                    placed > run.high + LENIENCE
                    and energy - energy_of(chain, chain.mark_totals[KEPT, mark]) > allowance
                ):
                    break
    run.reached = max(furthest, read)
    for slot in range(run.blocked):
        chain.backlog[chain.blocked[slot], 1] = 0
    run.blocked = 0
    return energy_of(chain, state.totals) if placed == items else math.inf


@inner_kernel
def _floats(shop: Shop, chain: Chain, item: int) -> bool:
    """A floating load is placed by time, whatever the list says."""
    own = shop.steps[item >> shop.plant[0].transport]
    return bool(chain.run[0].floating and chain.backlog[own.load, 0] == -item - 1)


@inner_kernel
def _due(shop: Shop, chain: Chain, read: int) -> int:
    """The time that the list has come to."""
    if read == len(chain.order):
        return NEVER
    return int(chain.kept_times[chain.order[read] >> shop.plant[0].transport].start)


@inner_kernel
def settle(shop: Shop, state: State, chain: Chain, keep: bool) -> None:
    """Makes the neighbour the solution, or forgets it."""
    run, transport = chain.run[0], shop.plant[0].transport
    first_mark, end = run.low // run.stride, max(run.reached, run.high + 1)
    source, target = (state.times, chain.kept_times) if keep else (chain.kept_times, state.times)
    genes, other_genes = (chain.genes, chain.kept_genes) if keep else (chain.kept_genes, chain.genes)
    for place in range(first_mark * run.stride, end):
        item = chain.trial[place] if keep else chain.order[place]
        chain.order[place] = chain.trial[place] = item
        chain.position[item] = place
        step = item >> transport
        if state.times[step].evicts != NONE:
            target[state.times[step].evicts].evicted = source[state.times[step].evicts].evicted
        target[step], other_genes[step] = source[step], genes[step]
    if not keep:
        return
    last_mark = run.reached // run.stride
    for term in range(TOTALS):
        gain = state.totals[term] - chain.mark_totals[KEPT, -1, term]
        for mark in range(first_mark + 1, chain.mark_totals.shape[1] - 1):
            later = chain.mark_totals[KEPT, mark, term] + gain
            chain.mark_totals[KEPT, mark, term] = later if mark > last_mark else chain.mark_totals[TRIED, mark, term]
        chain.mark_totals[KEPT, -1, term] = state.totals[term]
    for mark in range(first_mark + 1, last_mark + 1):
        for word in range(len(state.words)):
            chain.marks[KEPT, mark, word] = chain.marks[TRIED, mark, word]
