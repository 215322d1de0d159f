"""A station does one step at a time, or one batch of like steps that start and end together."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise

from floorwright.sdk import NEVER
from floorwright_plugins.scheduling.cpsat.variables import Term, Turn, Variables


def form_turns(shop: Variables) -> None:
    users: dict[int, dict[int, Term]] = defaultdict(dict)
    for step in shop.open:
        for station, there in shop.steps[step].on.items():
            users[station][step] = there
    for station, own in users.items():
        if shop.plant.stations[station].batch_capacity == 1:
            shop.parts.turns[station] = {step: Turn(there, {step: there}) for step, there in own.items()}
        else:
            shop.parts.turns[station] = dict(_batches(shop, station, own))


def _batches(shop: Variables, station: int, users: Mapping[int, Term]) -> Iterator[tuple[int, Turn]]:
    alike: dict[object, list[int]] = defaultdict(list)
    plan = shop.neighbourhood.around if shop.neighbourhood else None
    for step in sorted(users, key=lambda step: -shop.duration(step, station)):
        kept = plan.start_s.item(step) if plan and not shop.is_free(step) else None
        alike[shop.work.route_step(step).recipe, kept].append(step)
    for steps in alike.values():
        turns: dict[int, dict[int, Term]] = defaultdict(dict)
        for place, step in enumerate(steps):
            literals: dict[int, Term] = {steps[0]: True}
            if shop.is_free(step):
                literals = {longest: shop.model.new_bool_var("") for longest in steps[: place + 1]}
                shop.model.add(sum(literals.values()) == users[step])
            for longest, literal in literals.items():
                turns[longest][step] = literal
        for longest, members in turns.items():
            _run_together(shop, station, longest, members)
            yield longest, Turn(members[longest], members)


def _run_together(shop: Variables, station: int, longest: int, members: Mapping[int, Term]) -> None:
    own, lead, present = shop.plant.stations[station], shop.steps[longest], members[longest]
    for step, member in members.items():
        if step != longest:
            shop.require(shop.steps[step].start == lead.start, member)
            shop.require(shop.steps[step].end == lead.end, member)
            for number, literal in lead.teams.items():
                shop.require(shop.steps[step].teams[number] == literal, member, len(lead.teams) > 1)
    shop.model.add(sum(members.values()) <= min(own.batch_capacity, len(members)) * present)
    if own.batch_size < NEVER:
        sizes = (shop.work.size.item(shop.work.step_load[step]) * member for step, member in members.items())
        shop.model.add(sum(sizes) <= own.batch_size)


def take_turns(shop: Variables) -> None:
    for station, turns in shop.parts.turns.items():
        facts, intervals, cleared = shop.facts.stations[station], [], {}
        for step, turn in turns.items():
            start, cleared[step] = shop.steps[step].start, _cleared(shop, turn)
            intervals.append(shop.interval(start, cleared[step], turn.present, shop.duration(step, station)))
            shop.require(start >= shop.ticks(facts.free_s), turn.present)
            for other in facts.going_on:
                shop.require(start >= shop.steps[other].leave, turn.present)
        shop.model.add_no_overlap(intervals)
        for order in planned_order(shop, station) or ():
            for before, after in pairwise(step for step in order if not shop.is_free(step)):
                shop.model.add(shop.steps[after].start >= cleared[before])


def _cleared(shop: Variables, turn: Turn) -> Term:
    if len(turn.members) == 1:
        return shop.steps[next(iter(turn.members))].leave
    cleared = shop.time()
    for step, member in turn.members.items():
        shop.require(cleared >= shop.steps[step].leave, member)
    return cleared


def planned_order(shop: Variables, station: int) -> list[list[int]] | None:
    """In a neighbourhood: the station's turns, as the plan has them."""
    if not shop.neighbourhood:
        return None
    plan, settled_s = shop.neighbourhood.around, shop.neighbourhood.settled_s
    held = shop.work.settles_on_station
    own = (step for step in shop.parts.turns[station] if plan.station[step] == station)
    return [sorted(own, key=lambda step: (plan.start_s[step], plan.end_s[step], settled_s[step] * held[step]))]
