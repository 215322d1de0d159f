"""A bound on the makespan from the rounds that a tool must make, one load after another.

Of 12 loads that share 3 moulds, some mould carries 4. Nights and weekends stretch each of those rounds far beyond the
hours of its steps. The cap on work in progress is such a tool too.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator

import numpy as np

from floorwright.model.station_clock import StationClock
from floorwright.model.units import NEVER
from floorwright.scheduling.bound.alone import MAX_FITS, Alone, Fits
from floorwright.scheduling.problem import SchedulingProblem

Round = tuple[int, ...]
"""The route steps for which a load holds the tool."""


def round_bounds(problem: SchedulingProblem, clocks: list[StationClock], alone: Alone) -> Iterator[int]:
    """For each tool: from all of its loads, and from those of each product."""
    plant, work = problem.plant, problem.plant.work
    fits, fits_left, kinds = Fits(plant, clocks), MAX_FITS, work.step_kind.tolist()
    started = np.append(0, np.cumsum(problem.progress.started.placed))
    after_s = alone.final_tail_s - work.settle_s
    holds = [(tool.count, work.tool_holds[work.tool_holds[:, 0] == n, 1:]) for n, tool in enumerate(plant.tools)]
    holds.append((plant.max_work_in_progress or work.loads, np.column_stack([work.first_step[:-1], work.last_step])))
    for count, pairs in holds:
        pairs = pairs[started[pairs[:, 0]] == started[pairs[:, 1] + 1]]
        if len(pairs) <= count:
            continue
        alike: dict[Round, list[int]] = defaultdict(list)
        for place, (taking, giving) in enumerate(pairs.tolist()):
            alike[tuple(kinds[taking : giving + 1])].append(place)
        for choices in dict.fromkeys([tuple(alike), *((own,) for own in alike)]):
            taking, giving = pairs[[place for own in choices for place in alike[own]]].T
            rounds = -(-len(taking) // count)
            if rounds > 1 and (needed := rounds * sum(map(len, choices))) <= fits_left:
                fits_left -= needed
                if (back_s := _back_s(fits, choices, rounds, int(alone.start_s[taking].min()))) < NEVER:
                    yield back_s + int(after_s[giving].min())


def _back_s(fits: Fits, choices: Collection[Round], rounds: int, since_s: int) -> int:
    """When the tool is back at the earliest, if each round is whichever would be over first."""

    def over_s(steps: Round, ready_s: int) -> int:
        for step in steps:
            _, ready_s, complete_s = fits.earliest(step, ready_s)
            if ready_s >= NEVER:
                return NEVER
        return complete_s

    for _ in range(rounds):
        since_s = min(over_s(steps, since_s) for steps in choices)
        if since_s >= NEVER:
            break
    return since_s
