"""A station is set up between families, and never for a forbidden changeover."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from floorwright.sdk.scheduling import NO_CREW, Attendance
from floorwright_plugins.scheduling.cpsat.batches import planned_order
from floorwright_plugins.scheduling.cpsat.sequences import Link, sequence
from floorwright_plugins.scheduling.cpsat.variables import Setup, Term, Turn, Variables


def set_up(shop: Variables) -> None:
    for station, turns in shop.parts.turns.items():
        if shop.plant.setups and shop.plant.setups.needed_on(station):
            users, into = {step: turn.present for step, turn in turns.items()}, defaultdict(list)
            for link in sequence(shop, users, 1, planned_order(shop, station), shop.is_free):
                into[link.after].append(link)
            for step, links in into.items():
                _set_up_for(shop, station, step, links)


def _set_up_for(shop: Variables, station: int, step: int, links: Sequence[Link]) -> None:
    setups, family, own = shop.plant.setups, shop.work.family, shop.steps[step]
    assert setups
    levels, options = _own_setups_s(shop, station, shop.parts.turns[station][step]), []
    for link in links:
        before = shop.facts.stations[station].family if link.before < 0 else family.item(link.before)
        if setups.forbidden.any() and setups.forbids(station, before, family.item(step)):
            shop.model.add(link.literal == 0)
            continue
        for own_s, level in levels.items():
            setup = shop.ticks(setups.time_s(station, before, family.item(step), own_s))
            options.append((link.before, setup, shop.both(link.literal, level)))
    has_setter = shop.plant.stations[station].setup_crew != NO_CREW
    if len(options) == 1 and options[0][2] is True and not (shop.plant.buffers or has_setter):
        before, setup, _ = options[0]
        if shop.is_fixed(step) and (before < 0 or shop.is_fixed(before)):
            own.setup += setup
            return
    begin, end, hours, taken = shop.time(), shop.time(), shop.plant.setup_hours_of(station), []
    shop.model.add(end <= own.start)
    for setup in sorted({setup for _, setup, _ in options} - {0}):
        taken.append(shop.any_of([literal for _, other, literal in options if other == setup]))
        shop.fit(begin, end, shop.timing.lengths(station, hours, setup, Attendance.PAUSABLE, False), taken[-1])
        own.setup += setup * taken[-1]
    for before, setup, literal in options:
        for since, *conditions in _clear(shop, station, before, step):
            shop.require(own.start >= since + setup, literal, *conditions)
            shop.require(begin >= since, literal, setup > 0, *conditions)
    if has_setter and taken:
        shop.parts.setups.append(Setup(station, step, begin, end, shop.any_of(taken)))


def _own_setups_s(shop: Variables, station: int, turn: Turn) -> dict[int, Term]:
    """Each time that the longest of its steps' own set-ups may take, and whether it does."""
    own_s = [shop.work.route_step(step).setups_s.get(station, 0) for step in turn.members]
    times_s = sorted({time_s for time_s in own_s if time_s >= own_s[0]})
    levels = dict(zip(times_s, shop.choice(len(times_s)), strict=True))
    if len(levels) > 1:
        others = (time_s * member for time_s, member in zip(own_s, turn.members.values(), strict=True))
        longest = shop.greatest([own_s[0], *others])
        shop.model.add(longest == sum(time_s * level for time_s, level in levels.items()))
    return levels


def _clear(shop: Variables, station: int, before: int, step: int) -> Iterator[tuple[Term, ...]]:
    """Times that the set-up waits for, each with its conditions. A load that stays for this turn need not leave."""
    facts, turns = shop.facts.stations[station], shop.parts.turns[station]
    if before < 0:
        yield (shop.ticks(facts.free_s),)
    for other, member in (dict.fromkeys(facts.going_on, True) if before < 0 else turns[before].members).items():
        own, stays = shop.steps[other], turns[step].members.get(shop.graph.next.item(other), False)
        if shop.graph.next[other] == step:
            stays = True
        if (before < 0 and other not in facts.last) or own.leave is own.done:
            stays = False
        yield own.done, member, stays
        yield own.leave, member, (not stays) if isinstance(stays, bool) else ~stays
