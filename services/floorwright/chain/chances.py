"""Each order's chance of being on time, from runs of the whole plan with variation."""

from collections.abc import Iterator

import numpy as np

from floorwright.chain.plan import JointCheck, OrderChance
from floorwright.chain.trials import Trial, due_s, lateness_s
from floorwright.model.units import NEVER, hours

USUAL_VARIATION = 0.1
FEWEST_RUNS, MOST_RUNS = 10, 100
WORK = 200_000
"""By default the runs come to about so many steps. A trip takes as long to simulate as ten of them."""


def check_jointly(trial: Trial, variation: float, runs: int | None, seed: int) -> JointCheck:
    model, due = trial.model, due_s(trial.planned)
    if runs is None:
        usual = np.clip(WORK // (model.plant.work.steps + 10 * model.tasks), FEWEST_RUNS, MOST_RUNS)
        runs = int(usual) if min(due.values()) < NEVER else 0
    early = not model.plant.objective.earliness  # a floor that is ahead of its plan does not wait for it
    finishes_s = [model.run(variation=variation, seed=(seed, run), early=early).finish_s for run in range(runs)]
    orders = []
    for order, planned_s in trial.planned.finish_s.items():
        own_s = np.sort([finish_s[order] for finish_s in finishes_s])
        median_h, high_h = map(_hours, np.quantile(own_s, [0.5, 0.95], method="higher")) if runs else (None, None)
        on_time = float(np.mean(own_s <= due[order])) if runs and due[order] < NEVER else None
        simulated_h = _hours(trial.run.finish_s[order])
        orders.append(OrderChance(order, _hours(due[order]), hours(planned_s), simulated_h, median_h, high_h, on_time))
    return JointCheck(
        simulated=tuple(_parts(trial, runs)),
        agrees=trial.agrees(),
        makespan_h=trial.orders.makespan_h if trial.is_complete else None,
        late_h=trial.orders.late_h if trial.is_complete else None,
        planned_late_h=hours(lateness_s(trial.planned).sum()),
        variation=variation,
        runs=runs,
        orders=orders,
    )


def _hours(time_s: int) -> float | None:
    return hours(time_s) if time_s < NEVER else None


def _parts(trial: Trial, runs: int) -> Iterator[str]:
    plant = trial.model.plant
    yield "stations"
    if not trial.model.tasks:
        yield from ["trips"] * bool(plant.travel)
        return
    yield "yard moves" if plant.storage else "trips"
    yield from ["traffic"] * bool(plant.storage or plant.guide_path)
    yield from ["batteries"] * any(kind.battery for kind in plant.vehicles)
    yield from ["breakdowns"] * any(runs and kind.breakdowns for kind in plant.vehicles)
