"""No more tools, crew members and places under the cap are in use than there are."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from floorwright.sdk import Ints
from floorwright_plugins.scheduling.cpsat.variables import Term, Variables


class Hold(NamedTuple):
    begin: Term
    """None for a fact."""
    end: Term
    units: int = 1
    present: Term = True


def share_tools(shop: Variables) -> None:
    plant, work = shop.plant, shop.work
    for number, tool in enumerate(plant.tools):
        _share(shop, tool.count, work.tool_holds[work.tool_holds[:, 0] == number, 1:])
    if plant.max_work_in_progress:
        _share(shop, plant.max_work_in_progress, np.column_stack([work.first_step[:-1], work.last_step]))


def _share(shop: Variables, count: int, pairs: Ints) -> None:
    """Of the step that takes a unit and the step that gives it back."""
    placed, holds = shop.progress.started.placed, []
    for taking, giving in pairs.tolist():
        if not placed[giving]:
            holds.append(Hold(None if placed[taking] else shop.steps[taking].start, shop.steps[giving].settled))
        elif shop.facts.settled_s[giving] > shop.progress.now_s:
            holds.append(Hold(None, shop.ticks(shop.facts.settled_s[giving])))
    cumulative(shop, count, holds)


def share_crews(shop: Variables) -> None:
    """A batch has one team."""
    holds: dict[int, list[Hold]] = defaultdict(list)
    for step in shop.open:
        own, kind = shop.steps[step], shop.work.route_step(step)
        leads = True
        if kind.teams and any(shop.plant.stations[station].batch_capacity > 1 for station in own.on):
            turns = (shop.parts.turns[station].get(step) for station in own.on)
            leads = shop.any_of([turn.present for turn in turns if turn])
        needs = defaultdict(list)
        for number, literal in own.teams.items():
            for need in kind.team(number):
                needs[need].append(literal)
        for (crew, size), literals in needs.items():
            chosen = len(literals) == len(own.teams) or shop.any_of(literals)
            holds[crew].append(Hold(own.start, own.end, size, shop.both(leads, chosen)))
    for setup in shop.parts.setups:
        holds[shop.plant.stations[setup.station].setup_crew].append(Hold(setup.begin, setup.end, 1, setup.present))
    for crew, planned in holds.items():
        facts = [Hold(shop.ticks(since_s), shop.ticks(until_s), n) for since_s, until_s, n in shop.facts.crew_use(crew)]
        cumulative(shop, shop.plant.crews[crew].count, planned + facts)


def cumulative(shop: Variables, count: int, holds: Sequence[Hold], scale: int = 1) -> None:
    """If facts exceed the pool, it has its true size from the first other hold."""
    units = [hold.units for hold in holds]
    if sum(units) <= count:
        return
    intervals = [
        shop.interval(-1 if begin is None else begin, end, present, 0, scale) for begin, end, _, present in holds
    ]
    if debt := max(0, sum(hold.units for hold in holds if hold.begin is None) - count):
        last = (shop.timing.horizon + 2) * scale
        since = shop.model.new_int_var(0, last, "")
        for begin, _, _, present in holds:
            if begin is not None:
                shop.require(since <= begin, present)
        intervals, units = [*intervals, shop.interval(since, last, True, 0, scale)], [*units, debt]
    shop.model.add_cumulative(intervals, units, count + debt)
