"""When work will be finished: the plant's simulation, run many times from the present state along a plan."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from floorwright.model.progress import Progress
from floorwright.model.schedule import Schedule
from floorwright.model.units import HOUR, NEVER, Floats, Ints, hours
from floorwright.simulation import FollowSchedule, Policy, simulate
from floorwright.twin.along_plan import AlongPlan, Freedom, is_whole
from floorwright.twin.book import kind_of
from floorwright.twin.learning import learn_failures, learn_timings
from floorwright.twin.plans import Revision
from floorwright.twin.situation import Situation
from floorwright.v1.forecast_pb2 import Estimate, Forecast, LearnedDuration, LearnedFailures, OrderForecast

SAFE = 0.95
REDRAWS = 32
REORDERING = 2
"""Later revisions move a load forward or back in the queue by about this many times the spread of durations."""


def forecast(
    situation: Situation, revision: Revision, runs: int, *, seed: int = 0, between: Callable[[], object] = lambda: None
) -> Forecast:
    """`between` is called before each run, so that the caller can give way to more urgent work."""
    future = _Future(situation, revision.schedule(situation.book))
    complete_s = np.zeros((runs, situation.plant.work.loads), np.int64)
    for run in range(runs):
        between()
        complete_s[run] = future.run(seed, run)
    work = situation.plant.work
    reachable = (complete_s < NEVER).all(axis=0)
    late_s = np.maximum(complete_s - work.due_s, 0)[:, reachable]
    return Forecast(
        now_h=hours(situation.now_s),
        revision=revision.plan.revision,
        runs=runs,
        finish=_estimate(complete_s.max(axis=1, initial=0)),
        tardiness_cost=float((late_s @ (work.tardiness_per_h * work.priority)[reachable]).mean()) / HOUR,
        orders=sorted(_orders(situation, future.plan, complete_s), key=lambda order: order.on_time),
        durations=future.durations(),
        failures=future.station_failures(),
    )


class _Future:
    """Each run draws the rates themselves as well as each step's luck, so few samples give wide intervals."""

    def __init__(self, situation: Situation, plan: Schedule) -> None:
        self.situation, self.plan = situation, plan
        self.timings = learn_timings(situation)
        self.failures = learn_failures(situation)
        book, work = situation.book, situation.plant.work
        self.kinds = sorted(self.timings)
        numbers = {kind: number for number, kind in enumerate(self.kinds)}
        kinds = [kind_of(step) for product in work.load_products for step in book.nominal_routes[product]]
        self.step_kind = np.array([numbers[kind] for kind in kinds], np.int64)
        self.to_nominal = np.array([nominal_s for _, nominal_s in kinds]) / np.maximum(work.shortest_s, 1)
        """Undoes a learned duration that the plant has taken on."""
        self.running = np.flatnonzero(situation.progress.started.placed & ~situation.finished).tolist()

    def run(self, seed: int, run: int) -> Ints:
        """When each load is complete; NEVER if it is blocked."""
        situation, plant = self.situation, self.situation.plant
        # A stream for each purpose keeps the draws of a step the same when a what-if adds others.
        rates, luck, faults, repairs, rest = (np.random.default_rng([seed, run, stream]) for stream in range(5))
        beliefs = np.array([self.timings[kind].draw(rates) for kind in self.kinds]).reshape(-1, 2)
        mean, spread = beliefs[self.step_kind].T
        pace = np.exp(mean + spread * luck.normal(size=plant.work.steps)) * self.to_nominal
        pace += self._stoppages(pace, rates, faults, repairs)
        progress = self._progress(mean, spread, rest)
        for policy in self._policies(progress, run, float(spread.mean()) if len(spread) else 0, rest):
            done = simulate(plant, policy, progress, pace.tolist())
            if done.placed.all():
                break
        last = plant.work.last_step
        reached = done.placed[last] & (done.end_s[last] < situation.blocked_from_s)
        return np.where(reached, done.completion_s(plant), NEVER)

    def _policies(self, progress: Progress, run: int, spread: float, random: np.random.Generator) -> Iterator[Policy]:
        """What revisions are to come is uncertain too. In a third of the runs there are none, and delays only shift
        the plan; in the rest, loads change places and stations help each other. Each policy is for when those
        before it get stuck."""
        plant, plan = self.situation.plant, self.plan
        if run % 3 == 0 and is_whole(progress, plan):
            yield FollowSchedule(plan, progress)
        if plant.objective.earliness:
            yield AlongPlan(plant, progress, plan, Freedom.KEEP)
        stretch = np.exp(random.normal(0, REORDERING * spread, plant.work.loads))[plant.work.step_load]
        turn_s = plan.start_s + (np.maximum(plan.start_s - progress.now_s, 0) * (stretch - 1)).astype(np.int64)
        yield AlongPlan(
            plant, progress, replace(plan, start_s=turn_s, end_s=plan.end_s + turn_s - plan.start_s), Freedom.HELP
        )
        yield AlongPlan(plant, progress, plan, Freedom.LOOSE)

    def _stoppages(
        self, pace: Floats, rates: np.random.Generator, faults: np.random.Generator, repairs: np.random.Generator
    ) -> Floats:
        """A failure lengthens the step that it strikes by a repair like those seen. As a share of its duration."""
        failures, duration_s = self.failures, np.maximum(self.situation.plant.work.shortest_s, 1)
        if not len(failures.repairs_s):
            return np.zeros(len(pace))
        seen = int(failures.counts.sum())
        per_s = np.where(self.plan.placed, failures.per_s[self.plan.station], failures.per_s.mean())
        struck = faults.random(len(pace)) < -np.expm1(-per_s * rates.gamma(seen) / seen * duration_s * pace)
        repair_s = failures.repairs_s.sum() / rates.gamma(len(failures.repairs_s) + 1)
        stopped: Floats = struck * repairs.exponential(repair_s, len(pace)) / duration_s
        return stopped

    def _progress(self, mean: Floats, spread: Floats, random: np.random.Generator) -> Progress:
        """Draws the end of each running step, given that it has not ended yet."""
        progress, work = self.situation.progress, self.situation.plant.work
        started = progress.started.copy()
        for step in self.running:
            duration_s = work.route_step(step).durations_s.get(int(started.station[step]), int(work.shortest_s[step]))
            paces = np.exp(random.normal(mean[step], spread[step], REDRAWS)) * self.to_nominal[step]
            due_s = self.situation.actuals[work.load_ids[work.step_load[step]]][-1].due_s
            ends_s = due_s + np.round((paces - 1) * duration_s)
            if len(possible := ends_s[ends_s >= progress.now_s]):
                started.end_s[step] = possible[0]
        return replace(progress, started=started)

    def durations(self) -> Iterator[LearnedDuration]:
        for product, route in self.situation.book.nominal_routes.items():
            for step, nominal_s in map(kind_of, route):
                timing = self.timings[step, nominal_s]
                yield LearnedDuration(
                    product=product,
                    step=step,
                    nominal_h=hours(nominal_s),
                    learned_h=hours(nominal_s) * timing.factor,
                    variation=float(np.sqrt(np.expm1(timing.variance))),
                    samples=timing.samples,
                )

    def station_failures(self) -> Iterator[LearnedFailures]:
        failures = self.failures
        repair_h = failures.repairs_s.mean() / HOUR if len(failures.repairs_s) else None
        for station, count, per_s in zip(self.situation.plant.stations, failures.counts, failures.per_s, strict=True):
            between_h = 1 / per_s / HOUR if per_s else None
            yield LearnedFailures(station=station.id, failures=count, between_h=between_h, repair_h=repair_h)


def _estimate(times_s: Ints) -> Estimate | None:
    if times_s.max() >= NEVER:
        return None
    # With these plotting positions, a further run falls between the two with the stated chance.
    low, median, high = np.quantile(times_s / HOUR, [0.05, 0.5, 0.95], method="weibull")
    return Estimate(low_h=low, median_h=median, high_h=high)


def _orders(situation: Situation, plan: Schedule, complete_s: Ints) -> Iterator[OrderForecast]:
    work, planned_s = situation.plant.work, plan.completion_s(situation.plant)
    for name, change in situation.book.orders.items():
        if change.cancelled:
            continue
        loads = [work.load_index[load] for load in change.loads]
        finish_s, due_s = complete_s[:, loads].max(axis=1), int(work.due_s[loads[0]])
        if situation.finished[work.last_step[loads]].all() and finish_s.max() <= situation.now_s:
            continue
        on_time = float(((finish_s <= due_s) & (finish_s < NEVER)).mean())
        order = OrderForecast(order=name, finish=_estimate(finish_s), on_time=on_time)
        if due_s < NEVER:
            order.due_h = hours(due_s)
        if on_time < SAFE:
            order.reason = _risk(situation, change.loads, finish_s, due_s - int(planned_s[loads].max()))
        yield order


def _risk(situation: Situation, loads: Sequence[str], finish_s: Ints, slack_s: int) -> str:
    if finish_s.max() >= NEVER:
        down = sorted({situation.plant.stations[o.station].id for o in situation.outages if o.end_s == NEVER})
        return f"it is blocked until station {' or '.join(down)} is back" if down else "it is blocked"
    overdue = [alert.message for alert in situation.alerts if alert.kind == "overdue" and alert.subject in loads]
    planned = f"{-slack_s / HOUR:,.1f} h late" if slack_s < 0 else f"with only {slack_s / HOUR:,.1f} h to spare"
    return "; ".join([f"it is planned {planned}", *overdue[:1]])
