"""Changes a few priorities, dispatches from a saved state up to a horizon, and values what that comes to."""

import math
from typing import NamedTuple

import numpy as np

from floorwright.sdk import NEVER, Floats, Ints, inner_kernel, kernel
from floorwright_plugins.scheduling.dispatching.changeovers import DeadEnds
from floorwright_plugins.scheduling.dispatching.groups import Groups
from floorwright_plugins.scheduling.dispatching.queues import LATEST, SOURCE_BITS, Queues, reorder
from floorwright_plugins.scheduling.dispatching.rules import Dispatcher
from floorwright_plugins.scheduling.dispatching.running import dispatch
from floorwright_plugins.scheduling.dispatching.safety import Ledger
from floorwright_plugins.scheduling.engine.dice import chance, draw, few, new_dice, some
from floorwright_plugins.scheduling.shop.arrays import FLOW_TIME, MAKESPAN, NONE, TARDINESS, TOTALS, Shop, State
from floorwright_plugins.scheduling.shop.precedence import ready_from
from floorwright_plugins.scheduling.shop.records import Table, record, table

HORIZONS = 16
RULE_SHARE, STATION_SHARE, LOAD_SHARE = 0.06, 0.25, 0.3
"""Of the changes: those to the rule, those of station, and of the rest those that take a whole load."""
RUN = record("first near near_s open_steps edits waiting foresight", "value spread stretch thrift")
"""The saved state has `first` steps placed. Priorities are changed for what starts before `near_s`, which is `near`
steps of the best trial. `spread` is the usual difference between two keys, and `stretch` the time on the clock that a
second of a route's work takes. `thrift` and `foresight` take the place of the rule's."""
EDIT = record("step wanted", "key")
"""What a step had before a trial."""


class Trials(NamedTuple):
    """For one thread."""

    run: Table
    words: Ints
    totals: Floats
    """The saved state."""
    weights: Floats
    worth: Floats
    """By step: what later loads gain if it has been done."""
    horizons: Ints
    """A step earns a share of its worth for each of these times that it starts before."""
    near: Ints
    """The first steps of the best trial, their options, and whether they had to wait."""
    waiting: Ints
    """Steps that the best trial had in a queue at `near_s`."""
    edits: Table
    dice: Ints


def new_trials(dispatcher: Dispatcher, random: np.random.Generator) -> Trials:
    steps = len(dispatcher.shop.steps)
    return Trials(
        table(RUN, 2, open_steps=dispatcher.open_steps),
        _words(dispatcher),
        np.zeros(TOTALS),
        np.zeros(TOTALS),
        np.zeros(steps),
        np.zeros(HORIZONS, np.int64),
        np.zeros((2, steps, 3), np.int64),
        np.zeros((2, 256), np.int64),
        table(EDIT, 256),
        new_dice(random),
    )


def _words(own: Dispatcher) -> Ints:
    return np.concatenate([own.state.words, own.queues.words, own.ledger.words, own.dead_ends.left.ravel()])


def save(dispatcher: Dispatcher, trials: Trials) -> None:
    run, rule = trials.run, dispatcher.queues.rule
    trials.words[:], trials.totals[:], run["value"] = _words(dispatcher), dispatcher.state.totals, np.inf
    run["first"], run["thrift"], run["foresight"] = rule["placed"], rule["setup_weight"], rule["foresight"]


@inner_kernel
def _fill(words: Ints, saved: Ints, first: int) -> int:
    for word in range(len(words)):
        words[word] = saved[np.uint64(first + word)]
    return first + len(words)


@inner_kernel
def restore(state: State, queues: Queues, ends: DeadEnds, ledger: Ledger, trials: Trials) -> None:
    for turn in range(trials.run[0].first, queues.rule[0].placed):
        evicted = state.times[queues.order[turn]].evicts
        if evicted != NONE:
            state.times[evicted].evicted = NEVER
    word = _fill(ledger.words, trials.words, _fill(queues.words, trials.words, _fill(state.words, trials.words, 0)))
    for row in range(len(ends.left)):
        word = _fill(ends.left[row], trials.words, word)
    for term in range(TOTALS):
        state.totals[term] = trials.totals[term]
    queues.rule[0].setup_weight, queues.rule[0].foresight = trials.run[0].thrift, trials.run[0].foresight
    reorder(queues)


@inner_kernel
def _edit(queues: Queues, trials: Trials, step: int, shift: float, wanted: int) -> None:
    run = trials.run[0]
    if run.edits < len(trials.edits):
        edit, run.edits = trials.edits[run.edits], run.edits + 1
        edit.step, edit.key, edit.wanted = step, queues.keys[step], queues.wanted[step]
        queues.keys[step], queues.wanted[step] = edit.key + shift, wanted


@inner_kernel
def _disturb(shop: Shop, queues: Queues, trials: Trials) -> None:
    """Holds back steps that went first, brings forward others that had to wait, or sends a step to another station."""
    run, dice = trials.run[0], trials.dice
    if chance(dice) < RULE_SHARE:
        run.thrift *= 3 ** (2 * chance(dice) - 1)
        run.foresight = draw(dice, 3) * shop.steps[trials.near[0, draw(dice, run.near), 0]].shortest // 2
        return
    for _ in range(few(dice) + few(dice) - 1):
        place = draw(dice, run.near)
        step, shift = trials.near[0, place, 0], run.spread * 10 ** (1.3 * chance(dice) - 1)
        own = shop.steps[step]
        station = shop.options[own.first_option + draw(dice, own.end_option - own.first_option)].station
        if station != shop.options[trials.near[0, place, 1]].station and chance(dice) < STATION_SHARE:
            _edit(queues, trials, step, 0.0, station)
            continue
        kind = draw(dice, 3)
        if kind == 1 and run.waiting:
            step, shift = trials.waiting[0, some(dice, run.waiting) - 1], -shift
        elif kind == 2:
            for _ in range(64):
                place = place if trials.near[0, place, 2] else draw(dice, run.near)
            step, shift = trials.near[0, place, 0], -shift
        whole = chance(dice) < LOAD_SHARE
        for other in range(step, shop.loads[shop.steps[step].load].end_step if whole else step + 1):
            _edit(queues, trials, other, shift, NONE)


@inner_kernel
def _take_back(queues: Queues, trials: Trials) -> None:
    for number in range(trials.run[0].edits - 1, -1, -1):
        edit = trials.edits[number]
        queues.keys[edit.step], queues.wanted[edit.step] = edit.key, edit.wanted


@inner_kernel
def _note_near(shop: Shop, state: State, queues: Queues, trials: Trials) -> tuple[bool, int]:
    """Whether the first steps are those of the best trial, and how many are listed as waiting."""
    run, waiting = trials.run[0], 0
    same = queues.rule[0].placed - run.first == run.near
    for place in range(queues.rule[0].placed - run.first):
        step = trials.near[1, place, 0] = queues.order[run.first + place]
        trials.near[1, place, 1] = state.times[step].option
        trials.near[1, place, 2] = state.times[step].start > ready_from(shop, state, step)
        same &= step == trials.near[0, place, 0] and trials.near[1, place, 1] == trials.near[0, place, 1]
    for depth in range(0 if same else 8):
        first = waiting
        for queue in queues.queue_table:
            if queue.size > depth and waiting < trials.waiting.shape[1]:
                place, step, waiting = waiting, queues.heaps[queue.offset + depth], waiting + 1
                while place > first and queues.keys[trials.waiting[1, place - 1]] > queues.keys[step]:
                    trials.waiting[1, place], place = trials.waiting[1, place - 1], place - 1
                trials.waiting[1, place] = step
    return same, waiting


@inner_kernel
def _value(shop: Shop, state: State, queues: Queues, trials: Trials) -> float:
    """The cost so far, and the least that open loads will add, less the worth of the work that has been done."""
    run, weights, horizon_s, value = trials.run[0], trials.weights, trials.horizons[HORIZONS - 1], 0.0
    if queues.rule[0].placed < run.open_steps and queues.events[1] >> SOURCE_BITS == LATEST:
        return math.inf
    for term in range(TOTALS):
        value += weights[term] * state.totals[term] * (term != MAKESPAN or horizon_s == NEVER)
    for turn in range(run.first, queues.rule[0].placed):
        step, earned = queues.order[turn], 0
        for time_s in trials.horizons:
            earned += state.times[step].start < time_s
        value -= trials.worth[step] * earned / HORIZONS
    for number in range(len(shop.loads)):
        step, load = queues.upcoming[number], shop.loads[number]
        if step != NONE:
            complete = max(horizon_s, ready_from(shop, state, step)) + run.stretch * shop.steps[step].remaining
            value += weights[TARDINESS] * load.late_rate * max(0.0, complete - load.due)
            value += weights[FLOW_TIME] * load.priority * (complete - load.release)
    return value


@kernel
def try_out(
    shop: Shop,
    state: State,
    queues: Queues,
    groups: Groups,
    ends: DeadEnds,
    ledger: Ledger,
    lead_in: Ints,
    trials: Trials,
    evaluations: int,
) -> None:
    """Leaves the priorities of the best trial in place."""
    run = trials.run[0]
    for _ in range(evaluations):
        known, thrift, foresight, run.edits = run.value < math.inf, run.thrift, run.foresight, 0
        if known and run.near:
            _disturb(shop, queues, trials)
        restore(state, queues, ends, ledger, trials)
        value, near, waiting = math.inf, 0, 0
        for leg in range(2):
            until = trials.horizons[HORIZONS - 1] if leg else run.near_s
            placed = dispatch(shop, state, queues, groups, ends, ledger, lead_in, until)
            if leg:
                value = _value(shop, state, queues, trials)
                break
            (same, waiting), near = _note_near(shop, state, queues, trials), placed - run.first
            if same and known:
                break
        if value >= run.value:
            run.thrift, run.foresight = thrift, foresight
            _take_back(queues, trials)
            continue
        run.value, run.near, run.waiting = value, near, waiting
        for place in range(near):
            for column in range(3):
                trials.near[0, place, column] = trials.near[1, place, column]
        for place in range(waiting):
            trials.waiting[0, place] = trials.waiting[1, place]
