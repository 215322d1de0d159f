"""A bound on tardiness and flow time, from the queues that loads must form at the busiest resources.

On one machine that may interrupt work, the weighted sum of the mean times at which the loads are worked on is least in
order of weight over work, whatever its shifts. That gives a bound on a weighted sum of completions for each resource,
and for the work that reaches it from some time on. A load's lateness is at least any share of its completion less its
due time. So its weight may be divided among these bounds in any way, and the division is improved by subgradients.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from floorwright.model.units import HOUR, NEVER, Floats, Ints
from floorwright.scheduling.bound.resources import Resource
from floorwright.scheduling.problem import SchedulingProblem

MAX_QUEUES, MAX_CELLS = 32, 200_000
MOST_ROUNDS, LEAST_ROUNDS, CELL_ROUNDS = 80, 8, 600_000
"""The rounds of the ascent times the queues times the loads come to about the last."""
STEP, DRIFT = 0.1, 0.3
"""The first step, as a share of the mean rate; and the share of a new direction in the one that is followed."""
LATER_SHARES = (0.25, 0.5, 0.75)


class Queue(NamedTuple):
    """The work that reaches a resource from some time on. The first two arrays are by load."""

    amount_s: Floats
    after_s: Floats
    """The least time from the mean moment of that work until the load is complete."""
    total_s: Floats
    """The capacity up to each of `times_s`."""
    times_s: Floats
    least_tail_s: int

    @property
    def end_s(self) -> float:
        """No sooner is all of it done."""
        return float(self.time_s(np.array([self.amount_s.sum() * (1 - 1e-12)]))[0])

    def time_s(self, amounts_s: Floats) -> Floats:
        return np.interp(amounts_s, self.total_s, self.times_s)


def queues(resources: Sequence[Resource], loads: int) -> Iterator[Queue]:
    for resource in resources:
        times_s, total_s = resource.capacity()
        heads_s = np.sort(resource.head_s)
        later = [
            heads_s.item(int(share * len(heads_s))) for share in LATER_SHARES if loads * len(resources) < MAX_CELLS
        ]
        for since_s in dict.fromkeys([heads_s.item(0), *later]):
            own = resource.head_s >= since_s
            load, amount_s, setup_s = resource.load[own], resource.amount_s[own], resource.setup_s[own]
            length_s, tail_s = resource.length_s[own], resource.tail_s[own]
            amounts_s = np.bincount(load, amount_s + setup_s, loads).astype(float)
            after_s = np.bincount(load, amount_s * (length_s / 2 + tail_s) + setup_s * (length_s + tail_s), loads)
            first, early_s = times_s.searchsorted(since_s, "right"), resource.early_s(since_s)
            totals_s = np.append([0, early_s], total_s[first:] - np.interp(since_s, times_s, total_s) + early_s)
            if amounts_s.any():
                mean_s = after_s / np.maximum(amounts_s, 1e-12)
                yield Queue(amounts_s, mean_s, totals_s, np.append([since_s] * 2, times_s[first:]), int(tail_s.min()))


class _Machines:
    """All queues side by side, so that a round is a few operations on arrays. Times are in hours."""

    def __init__(self, chosen: Sequence[Queue]) -> None:
        self.amount = np.array([queue.amount_s for queue in chosen]) / HOUR
        self.after = np.array([queue.after_s for queue in chosen]) / HOUR
        curves, sizes = [], [0.0]
        for queue in chosen:
            total, times = queue.total_s / HOUR, queue.times_s / HOUR
            widths = np.diff(total)
            moments = np.append(0, np.cumsum(widths * (times[:-1] + times[1:]) / 2))
            slopes = np.append(np.divide(np.diff(times), widths, out=0 * widths, where=widths > 0), 0)
            curves.append((total, times, slopes, moments))
            sizes.append(total[-1] + queue.amount_s.sum() / HOUR + 1)
        self.bases = np.cumsum(sizes[:-1])[:, None]
        self.total, self.times, self.slopes, self.moments = map(np.concatenate, zip(*curves, strict=True))
        self.keys = np.concatenate([base + total for base, (total, *_) in zip(self.bases, curves, strict=True)])

    def completions(self, weights: Floats) -> Floats:
        """By queue and load, in the order that is best for these weights."""
        rows, amount = np.arange(len(weights))[:, None], np.maximum(self.amount, 1e-12)
        order = np.argsort(-weights / amount, axis=1)
        done = np.column_stack([0 * rows, np.cumsum(self.amount[rows, order], axis=1)])
        piece = self.keys.searchsorted(self.bases + done, "right") - 1
        beyond = done - self.total[piece]
        moments = np.empty_like(weights)
        moments[rows, order] = np.diff(
            self.moments[piece] + beyond * (self.times[piece] + beyond * self.slopes[piece] / 2), axis=1
        )
        return np.where(self.amount > 0, moments / amount + self.after, 0)


def queueing_cost(problem: SchedulingProblem, found: Sequence[Queue], completion_s: Ints) -> float:
    """The weighted tardiness and flow time that no schedule is below, given each load's earliest completion."""
    work, objective, alone = problem.plant.work, problem.plant.objective, completion_s / HOUR
    has_due = work.due_s < NEVER
    late_rate = objective.tardiness * work.tardiness_per_h * work.priority * has_due
    flow_rate = objective.flow_time * work.priority
    due = np.where(has_due, work.due_s, 0) / HOUR
    plain = float(late_rate @ np.maximum(alone - due, 0) + flow_rate @ (alone - work.release_s / HOUR))
    # Each term is its rate times what a completion exceeds a floor by, on top of the cost with no queue.
    terms = [(rate, floor) for rate, floor in ((late_rate, np.maximum(due, alone)), (flow_rate, alone)) if rate.any()]
    chosen = _most_pressing(found, terms, work.loads) if terms else []
    if not chosen:
        return plain
    rates, floors = (np.array(part)[:, None] for part in zip(*terms, strict=True))
    return plain + _best_division(_Machines(chosen), rates, floors) * (1 - 1e-7)


def _best_division(machines: _Machines, rates: Floats, floors: Floats) -> float:
    """Arrays are by term, queue and load. A weight moves in proportion to its work, as their ratio gives the order."""
    amount, used = machines.amount, machines.amount > 0
    pace = rates.mean(axis=2, keepdims=True) * amount * used.sum(axis=1, keepdims=True) / amount.sum(axis=1)[:, None]
    slack = floors[0] - machines.after
    tie_break = 1e-9 * pace[0] * (1 - slack / (np.abs(slack).max() + 1))
    weights, mean, drift, best = 0 * pace, 0 * pace, 0 * pace, 0.0
    rounds = int(np.clip(CELL_ROUNDS // pace.size, LEAST_ROUNDS, MOST_ROUNDS))
    for number in range(rounds):
        excess = (machines.completions(weights.sum(axis=0) + tie_break) - floors) * used
        drift += (excess - drift) * max(DRIFT, 1 / (number + 1))
        if not (moving := (weights > 0) | (drift > 0)).any():
            break
        step = STEP * (MOST_ROUNDS / rounds) / np.sqrt(number + 1) / (np.sqrt((excess[moving] ** 2).mean()) + 1e-9)
        weights = _within(weights + step * pace * drift, rates)
        mean += (weights - mean) * 3 / (number + 3)
        for tried in (weights, mean) if number % 4 == 3 else ():
            best = max(best, float((tried * (machines.completions(tried.sum(axis=0)) - floors)).sum()))
    # One queue with all the weight is the best division where there is one bottleneck and every load is late.
    whole = rates * used
    alone = (whole * (machines.completions(whole.sum(axis=0)) - floors)).sum(axis=(0, 2))
    return max(best, float(alone.max()))


def _within(weights: Floats, rates: Floats) -> Floats:
    """The nearest weights that are 0 or more, and for each load add up to its rate at most."""
    falling = -np.sort(-weights.clip(0), axis=1)
    cuts = (np.cumsum(falling, axis=1) - rates) / np.arange(1, weights.shape[1] + 1)[:, None]
    nearest: Floats = (weights - cuts.max(axis=1, keepdims=True).clip(0)).clip(0)
    return nearest


def _most_pressing(found: Sequence[Queue], terms: Sequence[tuple[Floats, Floats]], loads: int) -> list[Queue]:
    """By what the loads would cost if each were the last of the queue."""

    def pressure(queue: Queue) -> float:
        last = np.where(queue.amount_s > 0, queue.end_s + queue.after_s, 0) / HOUR
        return sum(float(rate @ np.maximum(last - floor, 0)) for rate, floor in terms)

    ranked = sorted(((pressure(queue), number) for number, queue in enumerate(found)), reverse=True)
    return [found[number] for cost, number in ranked[: min(MAX_QUEUES, max(2, MAX_CELLS // loads))] if cost > 0]
