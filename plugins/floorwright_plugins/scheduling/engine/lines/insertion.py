"""The makespan of a line with one station at each stage, on which no load overtakes.

With the times at which each station is free after every head of the sequence, and the longest paths from every tail,
a load is costed at all places in the time of one (Taillard 1990). That holds with blocking, longest waits and set-ups
too. Tools are checked for the place that is chosen. A beam search
finds the first sequence; after that, a few loads at a time are put back where they fit best.
"""

import math
from collections.abc import Iterator

import numpy as np

from floorwright.sdk import NEVER, Floats, Ints, inner_kernel
from floorwright_plugins.scheduling.engine.dice import chance, draw, few, new_dice
from floorwright_plugins.scheduling.engine.lines.beam import beam_search
from floorwright_plugins.scheduling.engine.lines.flow import sequence_of
from floorwright_plugins.scheduling.engine.lines.row import (
    RUN,
    VISIT,
    Row,
    length_with_tools,
    pass_back,
    pass_through,
    setup_at,
)
from floorwright_plugins.scheduling.engine.method import Task
from floorwright_plugins.scheduling.engine.outline import Outline
from floorwright_plugins.scheduling.engine.plans import Plan
from floorwright_plugins.scheduling.engine.turns import Batches, Turn
from floorwright_plugins.scheduling.shop.arrays import NONE
from floorwright_plugins.scheduling.shop.records import table

HOT, COLD = 0.09, 0.025
"""In mean step times."""
TOOL_WARMTH = 12
"""Where loads wait for tools, the estimate says less, so places are drawn more widely."""
BEAM_SHARE, MAX_BEAM = 0.15, 4000
OVERTAKING = 0.3
"""Parallel stations count as one that is so many times as fast. Loads pass each other there, so this share of a long
step holds nothing up."""


class Insertion:
    def __init__(self, task: Task, outline: Outline, stages: Ints) -> None:
        self._task, self._outline, self._stages = task, outline, stages
        self._rows = [self._row() for _ in range(task.threads)]
        self._width, self._per_length, self._scale = 0, 0.0, max(1.0, self._rows[0].visits["duration"].mean())

    def search(self, turn: Turn, start: Plan | None, weights: Floats) -> Iterator[Plan | None]:
        for found in self.sequences(turn, start):
            yield (
                None
                if found is None
                else self._outline.place_in(self._stages.T[found].ravel(), self._outline.first_choice)
            )

    def sequences(self, turn: Turn, start: Plan | None) -> Iterator[Ints | None]:
        """Ever better ones."""
        outline, rows, before = self._outline, self._rows, turn.budget.evaluations
        best = min(rows, key=lambda row: int(row.run[0]["best"]))
        if best.run[0]["best"] == NEVER:
            best.best_sequence[:] = sequence_of(
                self._stages, outline.draft_of(start).start if start else outline.release
            )
        width = int(min(MAX_BEAM, BEAM_SHARE * self._per_length * turn.length / len(rows) / self._stages.shape[1] * 4))
        widths = [width if width > 2 * self._width else 0] * len(rows)
        self._width, placed = max(self._width, widths[0]), NEVER
        for row in rows:
            row.sequence[:], row.run["length"] = best.best_sequence, NEVER

        def work(thread: int, batches: Batches) -> None:
            row = rows[thread]
            if widths[thread]:
                beam_search(row, widths[thread], thread)
                widths[thread] = 0
            for batch, done in batches:
                reinsert(row, batch, self._scale * HOT * (COLD / HOT) ** done)

        for _ in turn.rounds(work):
            best = min(rows, key=lambda row: int(row.run[0]["best"]))
            if best.run[0]["best"] < placed:
                placed = best.run[0]["best"]
                yield best.best_sequence.copy()
            yield None
        self._per_length = (turn.budget.evaluations - before) / turn.length

    def _row(self) -> Row:
        outline, steps, shop = self._outline, self._stages.T, self._outline.shop
        shares = np.diff(outline.first_choice)[steps]
        choices, longest = outline.choices[outline.first_choice[steps]], np.full(outline.size, NEVER // 2)
        longest[outline.source] = np.minimum(outline.longest, NEVER // 2)
        visits = np.zeros(steps.shape, VISIT)
        visits["duration"], visits["span"] = choices["duration"] // shares, choices["duration"] + outline.lag[steps]
        visits["span"] -= (OVERTAKING * (choices["duration"] - visits["duration"])).astype(np.int64)
        visits["longest"], visits["family"] = visits["span"] + longest[steps], outline.family[steps]
        visits["setup"], visits["release"] = choices["setup"] // shares, outline.release[steps]
        for name in ("first_take", "first_give", "end_give"):
            visits[name] = shop.steps[name][outline.steps[steps]]
        counts = np.array(self._task.dispatcher.standing.pools.counts, np.int64)
        stations = choices["station"][0]
        buffers = shop.stations["buffer"][stations]
        blocks = np.append(counts, 1)[buffers] == 0
        blocks[-1] = False
        free = np.zeros((len(steps) + 1, len(stations)), np.int64)
        free[0] = outline.free[stations]
        return Row(
            table(RUN, 8, has_waits=(longest < NEVER // 2).any(), best=NEVER),
            visits,
            blocks.astype(np.int64),
            shop.setups if shop.plant["has_setups"].item() else np.zeros((0, 1, 1), np.int64),
            shop.stations["setups"][stations],
            outline.first_family[stations],
            free,
            np.zeros_like(free),
            np.zeros((3, len(stations)), np.int64),
            shop.uses,
            np.column_stack([counts, 0 * counts, 0 * counts]),
            np.zeros((len(counts), np.bincount(shop.uses, minlength=1).max()), np.int64),
            np.arange(len(steps)),
            np.arange(len(steps)),
            new_dice(self._task.random),
        )


@inner_kernel
def _time(row: Row, loads: int, heads_from: int, tails_from: int) -> int:
    """Renews the heads from one place on, and the tails from another back. Tails are kept by their distance from the
    end, so those after a change stay true. Returns the end of the last load."""
    sequence, end = row.sequence, 0
    for place in range(heads_from, loads):
        end = pass_through(
            row, row.free[place], sequence[place - 1] if place else NONE, sequence[place], row.free[place + 1]
        )
    for place in range(tails_from, -1, -1):
        ahead = sequence[place + 1] if place + 1 < loads else NONE
        pass_back(row, row.tails[loads - place - 1], sequence[place], ahead, row.tails[loads - place])
    return end


@inner_kernel
def _best_place(row: Row, loads: int, count: int, temperature: float) -> tuple[int, int]:
    """For the loads that stand after the first `loads` of the sequence. Worse places have their chance too."""
    sequence, free = row.sequence, row.times[1]
    best, best_length, best_energy, reach = 0, NEVER, math.inf, 12 * temperature
    for place in range(loads + 1):
        before, length = sequence[place - 1] if place else NONE, 0
        for number in range(count):
            length = pass_through(row, free if number else row.free[place], before, sequence[loads + number], free)
            before = sequence[loads + number]
        for stage in range(len(free) if place < loads else 0):
            length = max(
                length, free[stage] + setup_at(row, stage, before, sequence[place]) + row.tails[loads - place, stage]
            )
        if length < best_energy + reach:
            energy = length + temperature * math.log(-math.log(chance(row.dice)))
            if energy < best_energy:
                best, best_length, best_energy = place, length, energy
    return best, best_length


@inner_kernel
def _rotate(sequence: Ints, low: int, middle: int, high: int) -> None:
    """Exchanges two stretches that lie side by side."""
    for first, end in ((low, middle), (middle, high), (low, high)):
        for offset in range((end - first) // 2):
            sequence[first + offset], sequence[end - 1 - offset] = sequence[end - 1 - offset], sequence[first + offset]


@inner_kernel
def reinsert(row: Row, evaluations: int, temperature: float) -> None:
    sequence, loads, run = row.sequence, len(row.sequence), row.run[0]
    heads_from, true_tails = 0, 0
    for _ in range(evaluations):
        count = min(few(row.dice) if draw(row.dice, 2) else 1, loads - 1)
        first = draw(row.dice, loads - count + 1)
        _rotate(sequence, first, first + count, loads)
        true_tails = min(true_tails, loads - count - first)
        _time(row, loads - count, min(heads_from, first), loads - count - 1 - true_tails)
        held = len(row.uses) > 0 and run.length < NEVER and run.length > run.unheld
        heads_from, unheld = _best_place(row, loads - count, count, temperature * (TOOL_WARMTH if held else 1))
        _rotate(sequence, heads_from, loads - count, loads)
        length = length_with_tools(row) if len(row.uses) else unheld
        if length > unheld and length > run.length - temperature * math.log(chance(row.dice)):
            _rotate(sequence, heads_from, heads_from + count, loads)
            _rotate(sequence, first, loads - count, loads)
            heads_from, length, unheld = first, run.length, run.unheld
        run.length, run.unheld = length, unheld
        true_tails = loads - count - heads_from
        if length < run.best:
            run.best = length
            for place in range(loads):
                row.best_sequence[place] = sequence[place]
