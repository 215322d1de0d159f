"""Runs a simulated plant."""

from collections.abc import Sequence
from copy import deepcopy

from floorwright.model.plant import Plant
from floorwright.model.progress import Outage, Progress
from floorwright.model.schedule import Schedule
from floorwright.model.units import NEVER
from floorwright.simulation.dispatching import DispatchedShop
from floorwright.simulation.following import PlannedShop
from floorwright.simulation.policies import DispatchRule, FollowSchedule, Policy
from floorwright.simulation.rules.waits import HoldBacks
from floorwright.simulation.shop import Setting, Shop
from floorwright.traffic.travel_times import with_travel_times

MAX_RUNS = 200
MAX_RUNS_BY_LUCK = 10
"""Where times are drawn, a wait is now and then too long in the plant as well."""


def simulate(
    plant: Plant,
    policy: Policy,
    progress: Progress | None = None,
    pace: Sequence[float] | None = None,
    failures: Sequence[Outage] = (),
    delays_s: Sequence[int] | None = None,
) -> Schedule:
    """Runs the plant until nothing more can happen. Steps that never got to run are left unplaced.

    `pace[step]` multiplies the step's duration; drawing it beforehand gives common random numbers. Unlike the outages
    of `progress`, `failures` come as a surprise. A longest wait that holding steps back cannot keep is exceeded.
    A load is ready for a step after `delays_s[step]` of working time; below 0, the step overlaps the one before.
    """
    plant, held = with_travel_times(plant), HoldBacks()
    progress = progress or Progress.none(plant)
    setting = Setting(plant, progress, pace, failures, held.starts_s, held.pickups_s, delays_s)
    if not ((plant.work.graph.longest_s < NEVER).any() or (plant.travel and plant.buffers)):
        return _shop(setting, policy).run()
    runs: list[tuple[int, int, Schedule]] = []
    for _ in range(MAX_RUNS if pace is None and not failures else MAX_RUNS_BY_LUCK):
        # A rule may keep queues of its own, which a run uses up.
        shop = _shop(setting, policy if isinstance(policy, FollowSchedule) else _fresh(policy, plant))
        done = shop.run()
        missed, changed = held.learn(shop, done)
        runs = [min([*runs, (-int(done.placed.sum()), missed, done)], key=lambda run: run[:2])]
        if not (missed and changed):
            break
    return runs[0][2]


def _shop(setting: Setting, policy: Policy) -> Shop:
    return PlannedShop(setting, policy) if isinstance(policy, FollowSchedule) else DispatchedShop(setting, policy)


def _fresh(rule: DispatchRule, plant: Plant) -> DispatchRule:
    """A copy that shares the plant. Lists of numbers by step are copied flat, which is far quicker."""
    tables = (own for own in vars(rule).values() if isinstance(own, list) and len(own) == plant.work.steps)
    copies = {id(own): own[:] for own in tables if own and isinstance(own[0], int | float)}
    return deepcopy(rule, {id(plant): plant, id(plant.work): plant.work, **copies})
