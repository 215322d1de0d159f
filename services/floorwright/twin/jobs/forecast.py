"""When work will be finished: the plant's simulation, run many times from the present state along a plan."""

from collections.abc import Iterator, Sequence

import numpy as np

from floorwright.model.schedule import Schedule
from floorwright.model.units import HOUR, NEVER, Ints, hours
from floorwright.runtime.solving.call import stop_if_cancelled
from floorwright.twin.jobs.carrying import lags_s
from floorwright.twin.jobs.futures import Futures
from floorwright.twin.jobs.score import score, with_forecast, with_outcomes
from floorwright.twin.state.failures import Failures
from floorwright.twin.state.learning import Timings
from floorwright.twin.state.plans import Revision
from floorwright.twin.state.products import unmarked
from floorwright.twin.state.situation import Situation
from floorwright.twin.state.snapshot import Snapshot
from floorwright.v1.forecast_pb2 import (
    Estimate,
    Forecast,
    ForecastScore,
    LearnedDuration,
    LearnedFailures,
    OrderForecast,
    PastForecasts,
)

SAFE = 0.95


def scored_forecast(
    snapshot: Snapshot, alternatives: Sequence[Revision], past: PastForecasts
) -> tuple[Forecast, PastForecasts]:
    """The forecast for the plan in force, and the earlier ones with what has become of them and with this one."""
    situation = snapshot.situation
    past = with_outcomes(past, situation)
    earned = score(past, hours(situation.now_s))
    made = forecast(situation, snapshot.in_force, snapshot.config.forecast_runs, alternatives, earned)
    return made, with_forecast(past, made)


def forecast(
    situation: Situation,
    revision: Revision | None,
    runs: int,
    alternatives: Sequence[Revision] = (),
    earned: ForecastScore | None = None,
    *,
    seed: int = 0,
    real: Situation | None = None,
) -> Forecast:
    """`alternatives` are other plans that later revisions may resemble. `real` is for a situation that is imagined."""
    plan = revision.schedule(situation.book) if revision else None
    future = Futures(situation, plan, [each.schedule(situation.book) for each in alternatives])
    # With one seed for ever, its few draws would put the same order's interval off in the same way every time. This
    # one changes with each step that is finished, and is the same for a what-if and its baseline.
    seed = abs(seed + sum(actual.end_s for own in situation.actuals.values() for actual in own if actual.finished))
    lags = lags_s(situation, revision, seed, real) if revision else ()
    complete_s = np.zeros((runs, situation.plant.work.loads), np.int64)
    for run in range(runs):
        stop_if_cancelled()
        complete_s[run] = np.minimum(future.run(seed, run) + (lags[run % len(lags)] if lags else 0), NEVER)
    if earned:
        complete_s = _stretched(complete_s, earned.widening, situation.now_s)
    work = situation.plant.work
    reachable = (complete_s < NEVER).all(axis=0)
    late_s = np.maximum(complete_s - work.due_s, 0)[:, reachable]
    return Forecast(
        now_h=hours(situation.now_s),
        revision=revision.plan.revision if revision else 0,
        runs=runs,
        finish=None if situation.aside else _estimate(complete_s.max(axis=1, initial=0)),
        tardiness_cost=float((late_s @ (work.tardiness_per_h * work.priority)[reachable]).mean()) / HOUR,
        orders=sorted(_orders(situation, plan, complete_s), key=lambda order: order.on_time),
        durations=_durations(situation, future.timings),
        failures=_failures(situation, future.failures),
        score=earned,
    )


def _stretched(complete_s: Ints, widening: float, now_s: int) -> Ints:
    """About the median of each load that is blocked in no run."""
    median_s = np.median(complete_s, axis=0)
    stretched_s = np.maximum(median_s + (complete_s - median_s) * widening, np.minimum(complete_s, now_s))
    return np.where((complete_s < NEVER).all(axis=0), np.minimum(stretched_s, NEVER).astype(np.int64), complete_s)


def _durations(situation: Situation, timings: Timings) -> Iterator[LearnedDuration]:
    kinds = ((unmarked(product), own.kind) for (product, *_), own in situation.book.record.timings.items())
    for product, (step, nominal_s) in dict.fromkeys(kinds):
        timing = timings.kinds[step, nominal_s]
        yield LearnedDuration(
            product=product,
            step=step,
            nominal_h=hours(nominal_s),
            learned_h=hours(nominal_s) * timing.factor,
            variation=float(np.sqrt(np.expm1(timing.variance))),
            samples=timing.samples,
        )


def _failures(situation: Situation, failures: Failures) -> Iterator[LearnedFailures]:
    figures = zip(situation.plant.stations, failures.counts, failures.per_s, failures.repair_s, strict=True)
    for station, count, per_s, repair_s in figures:
        between_h, repair_h = 1 / per_s / HOUR if per_s else None, repair_s / HOUR if repair_s > 0 else None
        yield LearnedFailures(station=station.id, failures=count, between_h=between_h, repair_h=repair_h)


def _estimate(times_s: Ints) -> Estimate | None:
    if times_s.max() >= NEVER:
        return None
    # With these plotting positions, a further run falls between the two with the stated chance.
    low, median, high = np.quantile(times_s / HOUR, [0.05, 0.5, 0.95], method="weibull")
    return Estimate(low_h=low, median_h=median, high_h=high)


def _orders(situation: Situation, plan: Schedule | None, complete_s: Ints) -> Iterator[OrderForecast]:
    work, planned_s = situation.plant.work, plan.completion_s(situation.plant) if plan else None
    loads_of: dict[str, list[int]] = {}
    for load, name in enumerate(work.load_orders):
        loads_of.setdefault(name, []).append(load)
    for name, (aside, step) in _set_aside(situation).items():
        loads_of.pop(name, None)
        given = situation.book.orders[name].order
        due_h = given.due_h if given.HasField("due_h") else None
        yield OrderForecast(order=name, due_h=due_h, reason=f'step "{step}" of load "{aside}" cannot be planned')
    for name, loads in loads_of.items():
        finish_s, due_s = complete_s[:, loads].max(axis=1), int(work.due_s[loads].min())
        if situation.finished[work.last_step[loads]].all() and finish_s.max() <= situation.now_s:
            continue
        on_time = float(((finish_s <= due_s) & (finish_s < NEVER)).mean())
        order = OrderForecast(order=name, finish=_estimate(finish_s), on_time=on_time)
        if due_s < NEVER:
            order.due_h = hours(due_s)
        if on_time < SAFE:
            slack_s = None if planned_s is None else due_s - int(planned_s[loads].max())
            order.reason = _risk(situation, [work.load_ids[load] for load in loads], finish_s, slack_s)
        yield order


def _set_aside(situation: Situation) -> dict[str, tuple[str, str]]:
    """By order, one of its steps that plans leave out."""
    book = situation.book
    return {book.order_of[names[0]].id: names for names in (*book.remains.left_out, *situation.aside)}


def _risk(situation: Situation, loads: Sequence[str], finish_s: Ints, slack_s: int | None) -> str:
    if finish_s.max() >= NEVER:
        down = sorted({situation.plant.stations[o.station].id for o in situation.outages if o.end_s == NEVER})
        return f"it is blocked until station {' or '.join(down)} is back" if down else "it is blocked"
    if slack_s is None:
        return "its work and its usual waiting leave too little time"
    overdue = [alert.message for alert in situation.alerts if alert.kind == "overdue" and alert.subject in loads]
    planned = f"{-slack_s / HOUR:,.1f} h late" if slack_s < 0 else f"with only {slack_s / HOUR:,.1f} h to spare"
    return "; ".join([f"it is planned {planned}", *overdue[:1]])
