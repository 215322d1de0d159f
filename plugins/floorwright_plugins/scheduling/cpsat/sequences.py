"""Says which user of a resource directly follows which."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from floorwright_plugins.scheduling.cpsat.variables import Term, Variables

END = -(2**40)


class Link(NamedTuple):
    """If `literal` holds, user `after` directly follows `before`. The first on resource `k` follows `-1 - k`."""

    before: int
    after: int
    literal: Term


def sequence(
    shop: Variables,
    users: Mapping[int, Term],
    resources: int,
    orders: Sequence[Sequence[int]] | None,
    is_free: Callable[[int], bool],
) -> Iterator[Link]:
    """Puts the users that are present in a row on each of some resources that are alike. A user is a step, or the
    number of steps more than that for what follows the step.

    In a neighbourhood, each of `orders` keeps what comes before its first free user and after its last.
    """
    heads, tails, loose = [-1 - number for number in range(resources)], [END] * resources, dict(users)
    for number, order in enumerate(orders or ()):
        around = shop.neighbourhood
        assert around
        places = [place for place, user in enumerate(order) if is_free(user)]
        passed = sum(around.around.start_s[user % shop.work.steps] < around.since_s for user in order)
        first, end = (places[0], places[-1] + 1) if places else (passed, passed)
        for chain in ([heads[number], *order[:first]], order[end:]):
            yield from (Link(before, after, True) for before, after in pairwise(chain))
        heads[number], tails[number] = [heads[number], *order[:first]][-1], [*order[end:], END][0]
        for user in (*order[:first], *order[end:]):
            del loose[user]
    # One circuit runs through all resources. Node k is the tail of resource k - 1 and the head of resource k.
    sources, targets = [*heads, *loose], [tails[-1], *tails[:-1], *loose]
    arcs: list[tuple[int, int, Term]] = []
    for origin, before in enumerate(sources):
        for target, after in enumerate(targets):
            if origin == target >= resources:
                arcs.append((origin, origin, False if loose[before] is True else ~loose[before]))
            elif (origin != target or resources == 1) and not _is_earlier(shop, after, before):
                arcs.append((origin, target, shop.model.new_bool_var("")))
                if after != END:
                    yield Link(before, after, arcs[-1][2])
    if resources == 1:
        # CP-SAT reads a node's arc to itself as leaving the node out, which this one may be only if all are.
        for literal in loose.values():
            shop.model.add_bool_or([~arcs[0][2], False if literal is True else ~literal])
    shop.model.add_circuit(arcs)


def _is_earlier(shop: Variables, user: int, other: int) -> bool:
    load = shop.work.step_load
    return bool(0 <= user < other and load[user % len(load)] == load[other % len(load)])
