"""Sizes the fleet by simulation."""

import math
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import replace

import numpy as np

from floorwright.sdk import Budget, Infeasible, Parameters
from floorwright.sdk.fleet import FleetProblem, Measure, Size, Sizing, find_policy
from floorwright.sdk.fleet_study import OutOfTime, Study, warm_up
from floorwright_plugins.fleet import MATCHED
from floorwright_plugins.fleet.formulas import estimate, first_come_work_s, least_work_s
from floorwright_plugins.fleet.matching import fewest_rounds
from floorwright_plugins.fleet.mixes import MixSearch, changed, merit
from floorwright_plugins.fleet.replications import Replications

CHARGER_RUNS = 32
"""A number of chargers that is still in doubt after so many runs, and as many as the fleet took, is too few."""
CRAWL = 10
"""A speed limit that is so many times lower than a vehicle's speed is likely to be a mistake."""


def prepare() -> None:
    warm_up()


def solve(problem: FleetProblem, budget: Budget, parameters: Parameters) -> Iterator[Sizing]:
    policy = find_policy(parameters["dispatch"], 'options.parameters["dispatch"]')
    guess = estimate(problem, least_work_s, "With the least possible empty travel")
    if not len(problem.legs.source):
        yield replace(guess, explanation="No load has to change its station.")
        return
    study = Study(problem, budget.seed, policy.choose, give_up=lambda: not budget.remaining_s())
    chargers = spare = None
    searched = finished = False
    with closing(Replications(study, budget)) as replications, suppress(OutOfTime):
        search = MixSearch(study, replications)
        search.climb(guess.mix)
        search.descend()
        searched = True
        if best := search.best:
            chargers = _chargers(search, best)
            spare = search.with_spare(best.mix)
        finished = True
    if best := search.best:
        yield Sizing(
            mix=best.mix,
            explanation=_explain(problem, best) + _cut_short(searched, finished),
            curve=_curve(search, best),
            trace=study.trace(best.mix),
            chargers=chargers,
            vehicles_with_spare=sum(spare) if spare else None,
            seed=budget.seed,
        )
    elif searched:
        raise Infeasible(_limit(search))
    else:
        yield _unproven(problem, search)


def _unproven(problem: FleetProblem, search: MixSearch) -> Sizing:
    """The best that can be said from the runs so far, and else from a formula."""
    share = problem.plant.service_level.share
    if problem.features <= MATCHED:
        sizing = fewest_rounds(problem)
    else:
        sizing = estimate(problem, first_come_work_s, "With loads served as they come")
    likely = [size for size in search.fleets if size.level.mean >= share and not size.trouble]
    largest = max(search.fleets, key=lambda size: size.vehicles, default=None)
    if likely:
        sizing = Sizing(min(likely, key=lambda size: size.vehicles).mix, "")
    elif largest and largest.vehicles >= sizing.vehicles:
        pool = max(search.free, key=largest.mix.__getitem__, default=0)
        sizing = Sizing(changed(largest.mix, pool, bool(search.free)), "It may well take more.")
    fault = "The search was cut short before any fleet was shown to meet the level; give it more time for an answer."
    seen = f"In the runs so far, loads were served well: {_levels(search)}." if search.fleets else ""
    return replace(sizing, explanation=" ".join(filter(None, (fault, seen, sizing.explanation))))


def _levels(search: MixSearch) -> str:
    by_size = {size.vehicles: size for size in sorted(search.fleets, key=merit)}
    return ", ".join(f"{size.level.mean:.1%} with {vehicles}" for vehicles, size in sorted(by_size.items()))


def _curve(search: MixSearch, best: Size) -> tuple[Size, ...]:
    by_size = {size.vehicles: size for size in sorted(search.fleets, key=merit)} | {best.vehicles: best}
    sizes = (size for _, size in sorted(by_size.items()))
    return tuple(replace(size, meets_with_one_down=search.meets_with_one_down(size.mix)) for size in sizes)


def _chargers(search: MixSearch, best: Size) -> int | None:
    pools = search.study.problem.ways.pools
    if not any(count and pool.kind.battery for pool, count in zip(pools, best.mix, strict=True)):
        return None
    # Fewer than half of the mean number in use cannot keep up.
    for chargers in range(max(1, math.ceil(best.time.charging * best.vehicles / 2)), best.peak_chargers):
        if search.study.assess(best.mix, chargers, search.run_all, max(CHARGER_RUNS, len(best.loads))).meets:
            return chargers
    return max(1, best.peak_chargers)


def _served(problem: FleetProblem) -> str:
    within = f"{problem.within_s:,.6g} s"
    if problem.measure is Measure.WAITING:
        return f"wait at most {within} for a vehicle"
    if problem.measure is Measure.THROUGHPUT:
        return "are delivered by the end" + f", or {within} after it" * bool(problem.within_s)
    if problem.timetable is None:
        return f"are delivered within {within} of calling"
    return f"arrive at most {within} late" if problem.within_s else "arrive on time"


def _explain(problem: FleetProblem, best: Size) -> str:
    wanted, level = problem.plant.service_level, best.level
    if problem.random:
        confidence = f"{100 * wanted.confidence:g}% confidence"
        evidence = f"{level.low:.1%} to {level.high:.1%} with {confidence}, from {len(best.loads)} runs"
    else:
        evidence = "exactly, as nothing in this plant is random"
    return f"{level.mean:.1%} of loads {_served(problem)} ({evidence}); {100 * wanted.share:g}% must."


def _cut_short(searched: bool, finished: bool) -> str:
    if not searched:
        return " The search was cut short, so a smaller fleet may do, and chargers and a spare were not looked into."
    return "" if finished else " The search was cut short while it looked into chargers and a spare."


def _limit(search: MixSearch) -> str:
    """Why no fleet meets the level."""
    problem = search.study.problem
    if not search.fleets:
        return "the guide path has no room for the vehicles that the carrying alone takes; add nodes or bypasses"
    best = max(search.fleets, key=lambda size: (not size.trouble, round(size.level.mean, 3), -size.vehicles))
    largest = max(search.fleets, key=lambda size: size.vehicles)
    wanted = f"{100 * problem.plant.service_level.share:g}% of loads {_served(problem).replace('are ', 'be ', 1)}"
    found = f"no fleet is shown to make {wanted}: it is {_levels(search)}"
    if search.swamped or all(size.overloaded for size in search.fleets):
        best = max(search.fleets, key=lambda size: size.loads_per_h.mean)
        most = f"the most that was moved is {best.loads_per_h.mean:,.0f}, by {best.vehicles} vehicles"
        found = f"no fleet keeps up with {problem.flow_per_h.sum():,.0f} loads an hour; {most}"
    return f"{found}. The limit: {_cause(search, best, largest)}"


def _crawl(problem: FleetProblem) -> str:
    """An edge on which vehicles all but stand still, and that the drives cannot do without."""
    if not (path := problem.plant.guide_path):
        return ""
    ways, legs = problem.ways, problem.legs
    drops, picks = np.unique(legs.destination)[:, None], np.unique(legs.origin)
    empty_s = np.min([ways.between_s(pool, drops, picks) for pool in range(len(ways.pools))], axis=0)
    longest_s = max(times_s[np.isfinite(times_s)].max(initial=0) for times_s in (empty_s, legs.carry_s.min(axis=0)))
    crawling = min(pool.kind.speed_m_per_s for pool in ways.pools) / CRAWL
    slow = {e.length_m / e.speed_limit_m_per_s: e for e in path.edges if e.speed_limit_m_per_s < crawling}
    if not (time_s := max((own for own in slow if longest_s / 2 < own <= longest_s + 1), default=0)):
        return ""
    edge = slow[time_s]
    where = f'edge "{edge.id}" from "{path.nodes[edge.origin].id}" to "{path.nodes[edge.destination].id}"'
    return f"{where} allows {edge.speed_limit_m_per_s:g} m/s and so takes {time_s:,.0f} s; correct its speed limit"


def _cause(search: MixSearch, best: Size, largest: Size) -> str:
    problem = search.study.problem
    if crawl := _crawl(problem):
        return crawl
    if best.trouble:
        return best.trouble
    if best.level.mean >= problem.plant.service_level.share:
        return "chance; the runs cannot show so high a share, so lower it or the confidence, or lengthen the shift"
    if (tasks := problem.timetable) is not None and problem.measure is Measure.ON_TIME:
        late = int(np.count_nonzero(tasks.planned_s + problem.carry_s > tasks.due_s + problem.within_s + 1))
        if late:
            return f"the plan itself, in which {late:,} loads are late already; mend it, or allow more time"
    if largest.time.charging > 0.3:
        return (
            f"chargers; {largest.vehicles} vehicles spend {largest.time.charging:.0%} of their time on it, so add some"
        )
    if (path := problem.path) and largest.time.blocked > 0.1 and largest.congestion:
        edge = path.edges[largest.congestion[0].edge]
        return (
            f"traffic; {largest.vehicles} vehicles are blocked {largest.time.blocked:.0%} of the time, most of all "
            f'before node "{path.nodes[edge.destination].id}", so add a bypass or another way there'
        )
    if largest.trouble or search.full:
        return "room; the guide path lets no more vehicles work, so add bypasses or split it into more segments"
    if tasks is not None and tasks.lanes and largest.time.down <= 0.01:
        return "the handover, as a vehicle sets out only when a move's turn has come; raise storage.handover_s"
    if largest.time.down > 0.01:
        return "breakdowns and the drive itself, not the number of vehicles; allow more time, or repair sooner"
    return "the drive itself, as vehicles stand idle and are still too late; allow more time, or use faster ones"
