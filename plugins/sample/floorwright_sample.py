"""A sample plugin: schedules whole loads one after another, and tries random orders of them."""

import math
import random
from collections.abc import Iterator, Sequence

from floorwright.sdk import Algorithm, Budget, Parameter, Parameters, hookimpl
from floorwright.sdk.scheduling import Plant, Schedule, SchedulingProblem


def solve(problem: SchedulingProblem, budget: Budget, parameters: Parameters) -> Iterator[Schedule]:
    chance = random.Random(budget.seed)
    loads = list(range(problem.plant.work.loads))
    best = math.inf
    for _ in range(parameters["tries"]):
        schedule = _in_order(problem.plant, loads)
        budget.spend()
        if (makespan := schedule.makespan_s(problem.plant)) < best:
            best = makespan
            yield schedule
        if budget.expired():
            return
        chance.shuffle(loads)


def _in_order(plant: Plant, loads: Sequence[int]) -> Schedule:
    """Puts each step behind the others on the station where it ends first."""
    work = plant.work
    schedule = Schedule.empty(work.steps)
    free_s = [0] * len(plant.stations)
    for load in loads:
        ready_s = int(work.release_s[load])
        for step in range(work.first_step[load], work.first_step[load + 1]):
            durations_s = work.route_step(step).durations_s
            end_s, station = min((max(ready_s, free_s[s]) + duration, s) for s, duration in durations_s.items())
            schedule.station[step] = station
            schedule.start_s[step] = end_s - durations_s[station]
            schedule.end_s[step] = free_s[station] = end_s
            ready_s = end_s + int(work.settle_s[step])
    return schedule


RANDOM_ORDER = Algorithm(
    name="random-order",
    planner="scheduling",
    description="Schedules whole loads one after another, in the best of some random orders.",
    solve=solve,
    features={"alternatives", "release", "settling"},
    parameters=[Parameter("tries", 100, "How many orders to try.", minimum=1)],
)


@hookimpl
def floorwright_algorithms() -> list[Algorithm]:
    return [RANDOM_ORDER]
