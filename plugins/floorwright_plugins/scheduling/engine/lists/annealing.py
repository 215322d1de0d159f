"""Coolings of the list on each thread, each from the best plan so far."""

import math
from collections.abc import Iterator

import numpy as np

from floorwright.sdk import Floats
from floorwright_plugins.scheduling.engine.lists.cooling import cool
from floorwright_plugins.scheduling.engine.lists.decoder import Decoder
from floorwright_plugins.scheduling.engine.method import Task
from floorwright_plugins.scheduling.engine.plans import Plan
from floorwright_plugins.scheduling.engine.turns import Batches, Turn
from floorwright_plugins.scheduling.shop import arrays

FULL_COOLING, GROWTH = 150, 1.25
"""Evaluations per item of the first cooling, and by how much each is longer. With fewer to spend it starts colder."""
CRITICAL_SHARE = 0.6
"""The most moves that begin on a critical path. A cooling that has the time gains more from moves anywhere."""


_WAITS = np.isin(np.arange(arrays.TOTALS), [arrays.EARLINESS, arrays.IDLE_TIME, arrays.CHANGE])


class ListAnnealing:
    def __init__(self, task: Task) -> None:
        self._task = task
        self._decoders = [Decoder(task.dispatcher, task.random) for _ in range(task.threads)]
        self._turns, self._per_length = 0, 0.0

    def search(self, turn: Turn, start: Plan | None, weights: Floats) -> Iterator[Plan | None]:
        items = len(self._decoders[0].chain.order)
        while start is not None:
            expected = self._per_length * turn.length * (1 - turn.done) / self._task.threads / items
            longest = FULL_COOLING * GROWTH ** min(40, self._turns)
            part = turn.part(1 if expected < 2 * longest else longest / expected)
            before = turn.budget.evaluations
            for plan in self._cool(part, start, weights, min(1.0, (expected or 1) / FULL_COOLING)):
                if plan and (plan.totals[arrays.SLIP], plan.totals @ weights) < (
                    start.totals[arrays.SLIP],
                    start.totals @ weights,
                ):
                    start = plan
                yield plan
            self._turns, self._per_length = self._turns + 1, (turn.budget.evaluations - before) / part.length
            if turn.done == 1 or turn.budget.expired() or turn.budget.evaluations == before:
                return

    def _cool(self, turn: Turn, start: Plan, weights: Floats, ample: float) -> Iterator[Plan | None]:
        shop, random = self._task.shop, self._task.random
        rate, waits = self._task.delay_rate(weights), _rewards_waiting(weights)
        least = self._task.delay_rate(np.where(_WAITS, weights, self._task.firm)) if waits else rate
        scale = rate * max(shop.steps["shortest"].mean(), shop.plant["grid"].item())
        settings, makespan = [], (weights - self._task.firm)[arrays.MAKESPAN]
        for decoder in self._decoders:
            chain = decoder.chain
            chain.weights[:], chain.run["holding"], chain.run["slip_weight"] = (
                weights,
                waits,
                100 * (rate + self._task.firm.sum()),
            )
            if not decoder.take_up(start.order, start.genes):
                return
            hot, cold = scale * 10 ** random.uniform((-0.9, -1.8), (0.5, -1.1)) * (ample, ample**0.5)
            chain.run["critical_share"] = CRITICAL_SHARE * (random.random() ** 3 if ample == 1 else 1)
            # Where waiting pays only a little, a cooling at the heat of lateness would never get down to it.
            hot, cold = np.array([hot, cold]) * min(1, least / rate) ** random.random()
            # A reward for ending steps early shows gains that no term shows yet. It fades, as it is not the objective.
            slackness = makespan * 0.5 / len(shop.steps) + 0.015 * (rate - makespan)
            settings.append((max(hot, cold), cold, 0 if waits or random.random() < 0.3 else slackness))
        reported = [math.inf] * len(settings)

        def work(thread: int, batches: Batches) -> None:
            decoder, (hot, cold, slackness) = self._decoders[thread], settings[thread]
            for batch, done in batches:
                decoder.chain.run["slackness_weight"] = slackness * (1 - done)
                cool(shop, decoder.state, decoder.chain, batch, cold * (hot / cold) ** (1 - done) ** 1.7)

        for _ in turn.rounds(work):
            for thread, chain in enumerate(decoder.chain for decoder in self._decoders):
                if (best := chain.run["best"].item()) < reported[thread]:
                    reported[thread] = best
                    yield Plan(chain.best_order.copy(), chain.best_genes.copy(), chain.best_totals.copy())
            yield None


def _rewards_waiting(weights: Floats) -> bool:
    return bool(weights[_WAITS].any())
