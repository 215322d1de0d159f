"""Steps take their time within the hours of their station and team, and a load lies on a station until a shift."""

from collections import defaultdict

import numpy as np
from ortools.sat.python.cp_model import Domain

from floorwright_plugins.scheduling.cpsat.variables import Term, Variables


def keep_hours(shop: Variables) -> None:
    for step in shop.open:
        if shop.is_fixed(step):
            continue
        own, kind = shop.steps[step], shop.work.route_step(step)
        shop.model.add(own.end >= own.start + sum(shop.duration(step, at) * there for at, there in own.on.items()))
        for station, there in own.on.items():
            if turn := shop.parts.turns[station].get(step):
                _fit(shop, step, station, turn.present)
            if kind.settle_on_station:
                _next_shift(shop, station, own.end + shop.ticks(kind.settle_s), own.settled, there)


def _fit(shop: Variables, step: int, station: int, longest: Term) -> None:
    """The other steps of a batch start and end with its longest."""
    own, kind = shop.steps[step], shop.work.route_step(step)
    alike = defaultdict(list)
    for number, literal in own.teams.items():
        hours = shop.plant.hours_of(station, kind.team(number))
        alike[hours.id if hours else None].append((hours, literal))
    for teams in alike.values():
        chosen = len(alike) == 1 or shop.any_of([literal for _, literal in teams])
        lengths = shop.timing.lengths(
            station, teams[0][0], shop.duration(step, station), kind.attendance, kind.overtime
        )
        shop.fit(own.start, own.end, lengths, longest, chosen)


def _next_shift(shop: Variables, station: int, rested: Term, settled: Term, there: Term) -> None:
    opens, closes = shop.timing.windows(shop.plant.stations[station].calendar)
    in_shift, *gaps = shop.choice(len(opens) + 1)
    shop.model.add(settled >= rested)
    shop.require(settled == rested, in_shift, there)
    shifts = Domain.from_intervals(np.column_stack([opens, closes - 1]).tolist())
    shop.model.add_linear_expression_in_domain(settled, shifts).only_enforce_if(there)
    for gap, closed, opening in zip(gaps, [0, *closes.tolist()], opens.tolist(), strict=False):
        shop.require(rested >= closed, gap, there)
        shop.require(settled == opening, gap, there)
