"""Learns each product's usual route and its other routes, and what is left of an order that stopped half way."""

import itertools
from collections import Counter, defaultdict
from dataclasses import dataclass, replace

import numpy as np

from floorwright.files.log import Kind, Log, Names
from floorwright.history.groups import begins
from floorwright.history.steps import Steps

Route = tuple[int, ...]
"""The codes of its operations."""

MIN_ORDERS = 3
MIN_SHARE = 0.1
"""Another route is listed if so many of the product's orders took it, and this share of them."""
STANDS_OUT = 0.25
GOING_ON = 1 / 3
"""Orders were cut short if this many went further the same way, for each that did not."""


@dataclass(frozen=True)
class Routes:
    """Of one product."""

    usual: Route
    others: list[Route]
    orders: int
    on_usual: int


def routes_taken(steps: Steps) -> list[Route]:
    """By order, without steps that were all rework."""
    every = steps.operations.codes[steps.name.codes]
    kept = np.where(steps.is_rework, 0, every).tolist()
    routes = (tuple(dict.fromkeys(filter(None, kept[own.start : own.stop]))) for own in steps.of_orders)
    return [route or (every.item(own.start),) for route, own in zip(routes, steps.of_orders, strict=True)]


def with_products(steps: Steps) -> Steps:
    """Orders that name no product get one for each route."""
    if steps.product.codes.all():
        return steps
    taken, by_order = routes_taken(steps), [""] * len(steps.order.texts)
    unnamed = [
        (own.start, route)
        for own, route in zip(steps.of_orders, taken, strict=True)
        if not steps.product.codes[own.start]
    ]
    whole = _whole(Counter(route for _, route in unnamed))
    longer = {route[:length]: route for route, _ in whole.most_common()[::-1] for length in range(1, len(route))}
    numbers = {route: number for number, (route, _) in enumerate(whole.most_common(), 1)}
    for first, route in unnamed:
        by_order[steps.order.codes[first]] = f"route {numbers[route if route in whole else longer[route]]}"
    log = steps.reports
    log.notes.append(f"{len(unnamed):,} orders name no product; those with the same steps are taken to be of one")
    return replace(steps, reports=replace(log, product=log.product.filled(log.order.renamed(by_order))))


def learn_routes(steps: Steps) -> dict[int, Routes]:
    """By the product's code."""
    taken: dict[int, Counter[Route]] = defaultdict(Counter)
    for own, route in zip(steps.of_orders, routes_taken(steps), strict=True):
        taken[steps.product.codes.item(own.start)][route] += 1
    return {product: _routes(counts) for product, counts in taken.items()}


def with_steps_to_come(steps: Steps, routes: dict[int, Routes], now_s: float) -> Log | None:
    """For a log that lists none: the rest of the usual route, for each order that may still be waiting for it."""
    log, names = steps.reports, steps.operations.codes[steps.name.codes].tolist()
    gaps_s = (steps.start_s - np.roll(steps.end_s, 1))[~begins(steps.order.codes)]
    patience_s = 1.5 * np.quantile(np.append(gaps_s, 0), 0.99)
    report_of = np.unique(steps.of_report, return_index=True)[1]
    rows, ahead = list[int](), list[int]()
    for own in steps.of_orders:
        done, route = set(names[own.start : own.stop]), routes[steps.product.codes.item(own.start)]
        is_whole = any(way[-1] in done for way in (route.usual, *route.others))
        if not is_whole and now_s - steps.end_s[own.start : own.stop].max() <= patience_s:
            way = max((route.usual, *route.others), key=lambda way: len(done.intersection(way)))
            rest = way[max((at + 1 for at, name in enumerate(way) if name in done), default=len(done)) :]
            rows += [report_of[own.start]] * len(rest)
            ahead += (steps.named[steps.product.codes.item(own.start), operation][0] for operation in rest)
    if not rows:
        return None
    count = len(set(rows))
    log.notes.append(
        f"no row lists a step still to do, so {count:,} recent orders "
        "that have not reached the end of their usual route are taken to be open"
    )
    more, is_new = log.only(np.append(np.arange(len(log)), rows)), np.arange(len(log) + len(rows)) >= len(log)
    start_s, end_s, pieces = (np.where(is_new, np.nan, own) for own in (more.start_s, more.end_s, more.pieces))
    step, station = (
        Names(np.append(log.step.codes, ahead), log.step.texts),
        Names(more.station.codes * ~is_new, log.station.texts),
    )
    kind = np.where(is_new, Kind.WORK, more.kind)
    return replace(more, step=step, station=station, kind=kind, start_s=start_s, end_s=end_s, pieces=pieces)


def _whole(counts: Counter[Route]) -> Counter[Route]:
    """Without those that the end of the log has cut short."""
    further: Counter[Route] = Counter()
    for route, count in counts.items():
        further.update({route[:length]: count for length in range(1, len(route))})
    return Counter({route: count for route, count in counts.items() if further[route] < GOING_ON * count})


def _routes(counts: Counter[Route]) -> Routes:
    """The usual one is the most common if it stands out, and otherwise has most of the steps that most orders have."""
    whole, having = _whole(counts), Counter[int]()
    for route, count in whole.items():
        having.update(dict.fromkeys(route, count))
    total = whole.total()
    common = [route for route, count in whole.most_common() if count >= max(MIN_ORDERS, MIN_SHARE * total)]
    usual = max(whole, key=lambda route: (sum(2 * having[name] - total for name in route), whole[route], len(route)))
    usual = common[0] if common and whole[common[0]] >= STANDS_OUT * total else _in_usual_order(usual, whole)
    others = [route for route in common if not (set(route) <= set(usual) or set(route) > set(usual))]
    return Routes(usual, others, counts.total(), counts[usual])


def _in_usual_order(route: Route, counts: Counter[Route]) -> Route:
    """A step goes after as many of the others as it mostly follows."""
    follows: Counter[tuple[int, int]] = Counter()
    for taken, count in counts.items():
        follows.update(dict.fromkeys(itertools.combinations(filter(set(route).__contains__, taken), 2), count))
    return tuple(sorted(route, key=lambda step: sum(follows[other, step] > follows[step, other] for other in route)))
