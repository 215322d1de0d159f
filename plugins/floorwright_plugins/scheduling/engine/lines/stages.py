"""Anneals the sequence of loads at one stage of a line with parallel stations.

Each later stage takes the loads as they come, on the station that ends them first. The earlier stages are planned the
same way backwards in time, so the chosen stage never waits. For the makespan that is best the busiest stage; this
carries the forward and backward runs of Pan, Ruiz and Alfaro (2017) over to any stage.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from floorwright.sdk import NEVER, Floats, Ints, inner_kernel
from floorwright_plugins.scheduling.engine.costs import Costs, completion, has_sums, load_cost, new_costs
from floorwright_plugins.scheduling.engine.dice import chance, draw, new_dice, some
from floorwright_plugins.scheduling.engine.lines.flow import sequence_of
from floorwright_plugins.scheduling.engine.lines.insertion import Insertion
from floorwright_plugins.scheduling.engine.method import Task
from floorwright_plugins.scheduling.engine.outline import Draft, Outline
from floorwright_plugins.scheduling.engine.plans import Plan
from floorwright_plugins.scheduling.engine.sweeps.annealing import POLISH, SUMS, Sweeps
from floorwright_plugins.scheduling.engine.turns import Batches, Pace, Turn
from floorwright_plugins.scheduling.shop.arrays import NONE
from floorwright_plugins.scheduling.shop.records import Table, record, table
from floorwright_plugins.scheduling.shop.setups import time_between

HOT, COLD = 0.03, 0.008
"""In what it costs to delay one load by a mean step."""
POOLED_SHARE, POLISH_SHARE = 0.15, 0.5
"""Of a turn, for a first sequence with the stations of each stage taken as one; and of the rest, for single steps."""
EVENNESS = 0.3
"""For the makespan, the weight of the mean time at which the last stage's stations are done. It shows gains early."""
VISIT = record("step first_choice end_choice lag family")
RUN = record("anchor", "cost best")


class Line(NamedTuple):
    run: Table
    visits: Table
    """By stage and load."""
    choices: Table
    setups: Ints
    tables: Ints
    fresh: Ints
    """By station: when it is free, and its family."""
    now: Ints
    release: Ints
    finish: Ints
    lead: Ints
    """By load: the time after its last step that counts for the makespan, and the least before the chosen stage."""
    ready: Ints
    sequences: Ints
    """The one that is kept, the one that is tried, the best, and the queue at a stage."""
    start: Ints
    choice: Ints
    dice: Ints


class StageSequencing:
    def __init__(self, task: Task, outline: Outline, stages: Ints) -> None:
        self._task, self._outline, self._stages = task, outline, stages
        self._pooled = Insertion(task, outline, stages) if (stages != NONE).all() else None
        self._sweeps, self._paces = Sweeps(task, outline), (Pace(), Pace())
        self._weights, self._turns = np.zeros(0), 0
        self._shortest = np.minimum.reduceat(outline.choices["duration"], outline.first_choice[:-1])

    def search(self, turn: Turn, start: Plan | None, weights: Floats) -> Iterator[Plan | None]:
        outline, threads = self._outline, self._task.threads
        if not np.array_equal(weights, self._weights):
            begins = outline.draft_of(start).start if start else outline.release
            free = not has_sums(weights) and not outline.shop.plant["has_setups"].item()
            anchors = self._busiest() if free else [0]
            self._weights, self._costs = weights, [new_costs(outline, weights) for _ in range(threads)]
            self._lines = [self._line(begins, anchors[number % len(anchors)]) for number in range(max(2, threads))]
        self._turns += 1
        self._follow_the_better_stage()
        if self._pooled and not has_sums(weights):
            for sequence in self._pooled.sequences(turn.part(POOLED_SHARE, self._paces[0]), start):
                if sequence is not None:
                    self._adopt(sequence)
                yield None
        yield from self._anneal(turn.part(1 - POLISH_SHARE), weights)
        best = min(self._lines, key=lambda line: float(line.run[0]["best"]))
        cooling = SUMS if has_sums(weights) else POLISH
        yield from self._sweeps.anneal(
            turn.part(1, self._paces[1]), self._draft(best, self._costs[0]), weights, cooling
        )

    def _adopt(self, sequence: Ints) -> None:
        for line in self._lines:
            line.sequences[0], line.run["cost"] = sequence, math.inf

    def _anneal(self, turn: Turn, weights: Floats) -> Iterator[Plan | None]:
        outline, threads = self._outline, self._task.threads
        lines = self._lines[self._turns % 2 :] if threads == 1 else self._lines
        scale, placed = self._task.delay_rate(weights) * outline.mean_duration, [math.inf] * threads
        scale *= 8 / outline.density if has_sums(weights) else 1

        def work(thread: int, batches: Batches) -> None:
            for batch, done in batches:
                anneal(lines[thread], self._costs[thread], batch, scale * HOT * (COLD / HOT) ** done)

        for _ in turn.rounds(work):
            for thread, line in enumerate(lines[:threads]):
                if line.run[0]["best"] < placed[thread]:
                    placed[thread] = line.run[0]["best"]
                    yield outline.place(self._draft(line, self._costs[thread]))
            yield None

    def _follow_the_better_stage(self) -> None:
        """After a few turns, a stage that is clearly behind gives its thread to the other."""
        best = min(self._lines, key=lambda line: float(line.run[0]["best"]))
        for number, line in enumerate(self._lines):
            if self._turns > 3 and line.run[0]["best"] > 1.004 * best.run[0]["best"]:
                self._lines[number] = self._line(self._outline.release, int(best.run[0]["anchor"]))
                self._lines[number].sequences[:] = best.sequences[2]

    def _busiest(self) -> list[int]:
        """The stages at which every load has a step, by how much work each of their stations has."""
        outline, whole = self._outline, np.flatnonzero((self._stages != NONE).all(axis=1))
        work = (self._shortest / np.diff(outline.first_choice))[self._stages[whole]].sum(axis=1)
        return whole[np.argsort(-work, kind="stable")].tolist() or [0]

    def _line(self, begins: Ints, anchor: int) -> Line:
        outline, stages = self._outline, self._stages
        there, loads = stages != NONE, np.arange(stages.shape[1])
        first = stages[there.argmax(axis=0), loads]
        last = stages[len(stages) - 1 - there[::-1].argmax(axis=0), loads]
        lag = outline.lag.copy()
        lag[last] = 0
        lead = outline.release[first] + ((self._shortest + lag)[stages] * there)[:anchor].sum(axis=0)
        visits = np.zeros(stages.shape, VISIT)
        visits["step"], visits["lag"], visits["family"] = stages, lag[stages], outline.family[stages]
        visits["first_choice"], visits["end_choice"] = outline.first_choice[stages], outline.first_choice[stages + 1]
        shop, fresh = outline.shop, np.array([outline.free, outline.first_family])
        return Line(
            table(RUN, 4, anchor=anchor, best=np.inf),
            visits,
            outline.choices,
            shop.setups if shop.plant["has_setups"].item() else np.zeros((0, 1, 1), np.int64),
            shop.stations["setups"].copy(),
            fresh,
            fresh.copy(),
            outline.release[first],
            outline.lag[last],
            lead,
            np.zeros(len(loads), np.int64),
            np.tile(sequence_of(stages[anchor:], begins), (4, 1)),
            np.zeros(outline.size, np.int64),
            np.zeros(outline.size, np.int64),
            new_dice(self._task.random),
        )

    def _draft(self, line: Line, costs: Costs) -> Draft:
        anneal(line, costs, 0, 0.0)
        start, earlier = line.start.copy(), self._stages[: line.run[0]["anchor"]]
        earlier = earlier[earlier != NONE]
        start[earlier] = -start[earlier] - self._outline.choices["duration"][line.choice[earlier]]
        return Draft(start, line.choice.copy())


@inner_kernel
def _serve(line: Line, stage: int, load: int, backwards: bool) -> None:
    visit, free = line.visits[stage, np.uint64(load)], line.now[0]
    ready, best, best_end, best_free = line.ready[np.uint64(load)], 0, NEVER, 0
    ready += visit.lag * backwards
    for choice in range(visit.first_choice, visit.end_choice):
        own = line.choices[np.uint64(choice)]
        since = free[np.uint64(own.station)]
        if len(line.setups):
            since += time_between(
                line.setups, line.tables[own.station], line.now[1, own.station], visit.family, own.setup
            )
        # Of stations that end it equally soon, the one that was busy longest leaves the others to earlier loads.
        end = max(since, ready) + own.duration
        better = (end < best_end) | ((end == best_end) & (since > best_free))
        best, best_end, best_free = (choice, end, since) if better else (best, best_end, best_free)
    own = line.choices[np.uint64(best)]
    free[np.uint64(own.station)], line.now[1, np.uint64(own.station)] = best_end, visit.family
    line.start[np.uint64(visit.step)], line.choice[np.uint64(visit.step)] = best_end - own.duration, best
    line.ready[np.uint64(load)] = best_end + visit.lag * (not backwards)


@inner_kernel
def _queue_up(queue: Ints, ready: Ints, place: int) -> None:
    load = queue[place]
    while place and ready[np.uint64(queue[place - 1])] > ready[np.uint64(load)]:
        queue[place], place = queue[place - 1], place - 1
    queue[place] = load


@inner_kernel
def _run(line: Line, costs: Costs, sequence: Ints) -> tuple[float, float]:
    """The cost, and the same with the reward for evenness."""
    queue, ready, loads, anchor = line.sequences[3], line.ready, len(sequence), line.run[0].anchor
    for station in range(line.now.shape[1]):
        line.now[0, station], line.now[1, station] = line.fresh[0, station], line.fresh[1, station]
    for place in range(loads):
        queue[place], ready[place] = sequence[place], line.lead[place]
    cost, span, even = 0.0, 0, 0.0
    for backwards in range(2 if anchor else 1):
        for place in range(loads if backwards else 0):
            queue[place] = sequence[loads - 1 - place]
            ready[queue[place]] = -line.start[line.visits[anchor, queue[place]].step]
            _queue_up(queue, ready, place)
        for station in range(line.now.shape[1] if backwards else 0):
            line.now[0, station] = -NEVER
        for stage in range(
            anchor - 1 if backwards else anchor, -1 if backwards else len(line.visits), 1 - 2 * backwards
        ):
            for place in range(loads):
                if line.visits[stage, queue[place]].step != NONE:
                    _serve(line, stage, queue[place], backwards > 0)
                _queue_up(queue, ready, place)
        longest = -NEVER
        for load in range(loads):
            longest = max(longest, ready[load] + (line.release[load] if backwards else line.finish[load]))
            cost += 0.0 if anchor else load_cost(costs, load, completion(costs, load, ready[load]))
        last, done = line.visits[0 if backwards else len(line.visits) - 1, queue[loads - 1]], 0.0
        for choice in range(last.first_choice, last.end_choice if last.step != NONE else 0):
            done += max(line.now[0, line.choices[choice].station] - longest, -longest - span) / (
                last.end_choice - last.first_choice
            )
        span, even = span + longest, even + EVENNESS * done
    return cost + costs.makespan_rate * span, cost + costs.makespan_rate * (span + even)


@inner_kernel
def _place(dice: Ints, loads: int) -> int:
    """Near an end more often than not, where a sequence decides most."""
    if draw(dice, 2):
        return draw(dice, loads)
    near = some(dice, min(loads, 24)) - 1
    return near if draw(dice, 2) else loads - 1 - near


@inner_kernel
def anneal(line: Line, costs: Costs, evaluations: int, temperature: float) -> None:
    """With no evaluations to make, leaves the best sequence's times in the line."""
    run, kept, tried, loads = line.run[0], line.sequences[0], line.sequences[1], line.sequences.shape[1]
    run.cost = run.cost if run.best < math.inf else math.inf
    for _ in range(max(1, evaluations)):
        for place in range(loads):
            tried[place] = kept[place] if evaluations else line.sequences[2, place]
        one = _place(line.dice, loads)
        other = (
            _place(line.dice, loads) if draw(line.dice, 2) else one + (2 * draw(line.dice, 2) - 1) * some(line.dice, 8)
        )
        other = min(max(other, 0), loads - 1) if evaluations and run.best < math.inf else one
        if draw(line.dice, 2):
            tried[one], tried[other] = tried[other], tried[one]
        else:
            way = 1 if other > one else -1
            for place in range(one, other, way):
                tried[place], tried[place + way] = tried[place + way], tried[place]
        cost, energy = _run(line, costs, tried)
        if evaluations and (cost < run.best or energy <= run.cost - temperature * math.log(chance(line.dice))):
            run.cost = energy
            for place in range(loads):
                kept[place] = tried[place]
                line.sequences[2, place] = tried[place] if cost < run.best else line.sequences[2, place]
            run.best = min(run.best, cost)
