"""What a schedule costs."""

from collections.abc import Iterator

import numpy as np

from floorwright.sdk import HOUR, NEVER
from floorwright.sdk.scheduling import UNPLACED
from floorwright_plugins.scheduling.cpsat.variables import Term, Variables

Cost = tuple[float, Term]
"""A weight, and what it multiplies."""


def costs(shop: Variables) -> list[Cost]:
    objective, previous = shop.plant.objective, shop.facts.problem.previous
    by_hour = [*_loads(shop), *_steps(shop), *(_idle_time(shop) if objective.idle_time else ())]
    by_hour += [(objective.overwait, excess) for excess in shop.parts.overwaits]
    stays = [shop.steps[s].on.get(previous.station.item(s), 0) for s in shop.open if previous.station[s] != UNPLACED]
    return [
        *((float(weight) * shop.timing.tick_s / HOUR, ticks) for weight, ticks in by_hour if weight),
        (objective.reassignment, shop.facts.problem.rerouted_steps + len(stays) - sum(stays)),
    ]


def _loads(shop: Variables) -> Iterator[Cost]:
    work, objective, started = shop.work, shop.plant.objective, shop.progress.started
    ends = []
    for load, last in enumerate(work.last_step.tolist()):
        end = shop.ticks(started.end_s[last]) if started.station[last] != UNPLACED else shop.steps[last].end
        ends.append(end := end + shop.ticks(work.settle_s[last]))
        priority = work.priority[load]
        if objective.tardiness and work.due_s[load] < NEVER:
            late = shop.greatest([0, end - shop.ticks(work.due_s[load])])
            yield objective.tardiness * priority * work.tardiness_per_h[load], late
        if objective.earliness:
            early = shop.greatest([0, shop.ticks(work.due_from_s[load]) - end])
            yield objective.earliness * priority * work.earliness_per_h[load], early
        yield objective.flow_time * priority, end - shop.ticks(work.release_s[load])
    yield objective.makespan, shop.greatest(ends)


def _steps(shop: Variables) -> Iterator[Cost]:
    objective, previous = shop.plant.objective, shop.facts.problem.previous
    yield from ((objective.setup_time, shop.steps[step].setup) for step in shop.open)
    for step in np.flatnonzero(previous.placed & ~shop.progress.started.placed).tolist() if objective.change else ():
        shift = shop.steps[step].start - shop.ticks(previous.start_s[step])
        yield objective.change, shop.greatest([shift, -shift])


def _idle_time(shop: Variables) -> Iterator[Cost]:
    """From a station's first start, or its last fact, to its last step being done, less what it spends on them."""
    for station, turns in shop.parts.turns.items():
        starts, dones, helds = [], [], []
        for longest, turn in turns.items():
            start = shop.steps[longest].start
            done = shop.greatest([shop.if_else(there, shop.steps[s].done, 0) for s, there in turn.members.items()])
            starts.append(shop.if_else(turn.present, start, shop.timing.horizon))
            dones.append(done)
            helds.append(shop.if_else(turn.present, done - start, 0))
        fact_s = shop.facts.stations[station].done_s
        first = -shop.greatest([-start for start in starts]) if fact_s is None else shop.ticks(fact_s)
        idle = shop.greatest(dones) - first - sum(helds)
        if fact_s is not None and fact_s < 0:  # a station that gets no more work is not idle from then until hour 0
            idle += first * (1 - shop.greatest([turn.present for turn in turns.values()]))
        yield shop.plant.objective.idle_time, shop.greatest([0, idle])
