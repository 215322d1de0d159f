"""The constraints by which loads share stations, pools, buffers and vehicles."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from floorwright.sdk import NEVER, Ints
from floorwright.sdk.scheduling import NO_BUFFER
from floorwright_plugins.scheduling.cpsat.variables import Term, Variables
from floorwright_plugins.scheduling.shop.arrays import NONE


class Link(NamedTuple):
    """If `literal` holds, step `after` directly follows `before`. The first on resource `k` follows `-1 - k`."""

    before: int
    after: int
    literal: Term


def share_stations(shop: Variables) -> None:
    users: dict[int, dict[int, Term]] = defaultdict(dict)
    for step in shop.open:
        for station, literal in shop.steps[step].on.items():
            users[station][step] = literal
    for station, steps in users.items():
        state, intervals = shop.standing.stations[station], []
        for step, there in steps.items():
            own, work = shop.steps[step], shop.ticks(shop.work.route_step(step).durations_s[station])
            intervals.append(shop.interval(own.start, own.leave, there, work))
            shop.require(own.start >= shop.ticks(state["free"]), there)
            if state["occupant"] != NONE:
                shop.require(own.start >= shop.steps[state["occupant"]].leave, there)
        shop.model.add_no_overlap(intervals)
        order = None
        if around := shop.neighbourhood:
            plan = around.around
            order = [
                sorted((s for s in steps if plan.station[s] == station), key=lambda s: (plan.start_s[s], plan.end_s[s]))
            ]
        if shop.plant.setups and shop.plant.setups.needed_on(station):
            _set_up(shop, station, list(_sequence(shop, steps, 1, order, around.free if around else None)))
        elif order and around:
            for before, after in pairwise(step for step in order[0] if not around.free[step]):
                shop.model.add(shop.steps[after].start >= shop.steps[before].leave)


def _set_up(shop: Variables, station: int, links: Sequence[Link]) -> None:
    state, into = shop.standing.stations[station], defaultdict(list)
    for link in links:
        family = int(state["family"]) if link.before < 0 else shop.work.family.item(link.before)
        into[link.after].append((link, shop.setup_ticks(station, family, link.after)))
    for step, options in into.items():
        (link, setup), around = options[0], shop.neighbourhood
        if (
            link.literal is True
            and around
            and not shop.plant.buffers
            and around.fixed[step]
            and (link.before < 0 or around.fixed[link.before])
        ):
            shop.steps[step].setup = setup
            continue
        begin, literals = shop.set_up(step, station, sorted({setup for _, setup in options}))
        for setup, literal in literals.items():
            shop.model.add(literal == sum(link.literal for link, own in options if own == setup))
        for link, setup in options:
            before = int(state["occupant"]) if link.before < 0 else link.before
            since = shop.ticks(state["free"])
            if before != NONE:
                stays = before == step - 1 and step not in shop.firsts
                since = shop.steps[before].done if stays else shop.steps[before].leave
            shop.require(shop.steps[step].start >= since + setup, link.literal)
            shop.require(begin >= since, link.literal, setup > 0)


def _sequence(
    shop: Variables, users: Mapping[int, Term], resources: int, orders: Sequence[Sequence[int]] | None, free: Term
) -> Iterator[Link]:
    """Puts the users that are present in a row on each of some resources that are alike.

    In a neighbourhood, each of `orders` keeps what comes before its first free user and after its last.
    """
    heads, tails, loose = [-1 - number for number in range(resources)], [NONE] * resources, dict(users)
    for number, order in enumerate(orders or ()):
        assert shop.neighbourhood
        places = [place for place, step in enumerate(order) if free[step]]
        passed = sum(shop.neighbourhood.around.start_s[step] < shop.neighbourhood.since_s for step in order)
        first, end = (places[0], places[-1] + 1) if places else (passed, passed)
        for chain in ([heads[number], *order[:first]], order[end:]):
            yield from (Link(before, after, True) for before, after in pairwise(chain))
        heads[number], tails[number] = [heads[number], *order[:first]][-1], [*order[end:], NONE][0]
        for step in (*order[:first], *order[end:]):
            del loose[step]
    # One circuit runs through all resources. Node k is the tail of resource k - 1 and the head of resource k.
    sources, targets = [*heads, *loose], [tails[-1], *tails[:-1], *loose]
    arcs: list[tuple[int, int, Term]] = []
    for origin, before in enumerate(sources):
        for target, after in enumerate(targets):
            if origin == target >= resources:
                arcs.append((origin, origin, False if loose[before] is True else ~loose[before]))
            elif (origin != target or resources == 1) and not _is_earlier(shop, after, before):
                arcs.append((origin, target, shop.model.new_bool_var("")))
                if after != NONE:
                    yield Link(before, after, arcs[-1][2])
    if resources == 1:
        # CP-SAT reads a node's arc to itself as leaving the node out, which this one may be only if all are.
        for literal in loose.values():
            shop.model.add_bool_or([~arcs[0][2], False if literal is True else ~literal])
    shop.model.add_circuit(arcs)


def _is_earlier(shop: Variables, step: int, other: int) -> bool:
    return bool(0 <= step < other and shop.work.step_load[step] == shop.work.step_load[other])


def share_vehicles(shop: Variables) -> list[Link]:
    travel, fleet, around = shop.plant.travel, shop.standing.fleet, shop.neighbourhood
    if not travel or not len(fleet):
        return []
    trips = {step: shop.steps[step].driven for step in shop.open if shop.steps[step].pickup is not None}
    orders, free = None, None
    if around:
        plan, free = around.around, around.free | np.roll(around.free, 1)
        trips = {step: driven for step, driven in trips.items() if free[step] or plan.vehicle[step] >= 0}
        orders = [sorted((s for s in trips if plan.vehicle[s] == v), key=plan.pickup_s.item) for v in range(len(fleet))]
    links = list(_sequence(shop, trips, len(fleet), orders, free))
    for before, after, literal in links:
        if before < 0:
            places, free_from = {int(fleet["place"][-1 - before]): True}, shop.ticks(fleet["free"][-1 - before])
        else:
            places, free_from = shop.steps[before].on, shop.steps[before].pickup + shop.steps[before].trip
        for place, stands in places.items():
            for origin, waits in shop.origins(after).items():
                there = free_from + shop.ticks(travel.empty_s[place, origin])
                shop.require(shop.steps[after].pickup >= there, literal, stands, waits)
    return links


def share_pools(shop: Variables) -> None:
    standing, pools, placed = shop.standing, shop.standing.pools, shop.progress.started.placed
    holds: dict[int, list[tuple[Term, Term, int]]] = defaultdict(list)
    for pool, taking, giving in pools.holds[~placed[pools.holds[:, 2]]].tolist():
        holds[pool].append((None if placed[taking] else shop.steps[taking].start, shop.steps[giving].settled, 1))
    crews: Ints = np.append(pools.crews, NONE)[shop.work.crew]
    for step in shop.open:
        holds[crews.item(step)].append((shop.steps[step].start, shop.steps[step].end, shop.work.crew_size.item(step)))
    holds.pop(NONE, None)
    for pool, own in holds.items():
        own += [
            (None, shop.ticks(time_s), 1) for time_s in standing.free_units[pool][0] if time_s > shop.progress.now_s
        ]
        _cumulative(shop, pool, [(*hold, True) for hold in own], 1)


def _cumulative(shop: Variables, pool: int, holds: Sequence[tuple[Term, Term, int, Term]], scale: int) -> None:
    """A hold with no beginning is a fact. If facts exceed the pool, it has its true size from the first other hold."""
    intervals = [
        shop.interval(-1 if begin is None else begin, end, present, 0, scale) for begin, end, _, present in holds
    ]
    units, count = [hold[2] for hold in holds], shop.standing.pools.counts[pool]
    if debt := max(0, sum(hold[2] for hold in holds if hold[0] is None) - count):
        last = (shop.timing.horizon + 2) * scale
        since = shop.model.new_int_var(0, last, "")
        for begin, _, _, present in holds:
            if begin is not None:
                shop.require(since <= begin, present)
        intervals, units = [*intervals, shop.interval(since, last, True, 0, scale)], [*units, debt]
    shop.model.add_cumulative(intervals, units, count + debt)


def share_buffers(shop: Variables) -> None:
    """Each tick is split into moments, and a load takes its next place a moment before it gives up the last.
    So the moves of one tick have an order, and loads cannot swap places."""
    stations, model, scale = shop.plant.stations, shop.model, 2 * shop.work.loads + 2
    last = (shop.timing.horizon + 1) * scale

    def moment(tick: Term) -> Term:
        fine = model.new_int_var(0, last, "")
        model.add_linear_constraint(fine - scale * tick, 0, scale - 2)
        return fine

    enters = {step: moment(shop.steps[step].start) for step in shop.open}
    on_station: dict[int, list[Term]] = defaultdict(list)
    in_buffer: dict[int, list[tuple[Term, Term, int, Term]]] = defaultdict(list)
    for step, own in shop.steps.items():
        limited = {station: there for station, there in own.on.items() if stations[station].buffer != NO_BUFFER}
        if not limited:
            continue
        if step + 1 in shop.firsts:
            for station, there in limited.items():
                on_station[station].append(shop.interval(enters[step], scale * own.done, there, 0, scale))
            continue
        onward, goes = shop.steps[step + 1], enters[step + 1]
        if onward.pickup is not None:
            goes = moment(onward.pickup)
            shop.require(goes == enters[step + 1], ~onward.driven)
        if step not in enters and shop.standing.left_s[step] != NEVER:
            if (pool := shop.standing.buffered_in.item(step)) != NONE:
                in_buffer[pool].append((None, goes + 1, 1, True))
            continue
        leaves = moment(own.leave)
        for station, there in limited.items():
            stops, stays, cleared = model.new_bool_var(""), model.new_bool_var(""), model.new_int_var(0, last, "")
            model.add(stops <= there)
            shop.require(leaves < goes, stops)
            shop.require(leaves == goes, ~stops, there)
            model.add(stays <= onward.on.get(station, 0))
            model.add(stays + stops <= 1)
            model.add(cleared == leaves + 1 - stays)
            on_station[station].append(shop.interval(enters.get(step, -1), cleared, there, 0, scale))
            in_buffer[shop.standing.pools.buffers[stations[station].buffer]].append((leaves, goes + 1, 1, stops))
    for intervals in on_station.values():
        model.add_no_overlap(intervals)
    for pool, holds in in_buffer.items():
        _cumulative(shop, pool, holds, scale)
