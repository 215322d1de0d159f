"""Chooses the baskets to try, so as to find the front of cost against lateness.

It rests on one fact: having more never makes the best schedule worse. So a basket that does badly rules out all that
it contains.
"""

import heapq
import math
from collections.abc import Iterable, Iterator, Sequence

from floorwright.advice.offers import MAX_COUNT, Basket
from floorwright.advice.trials import TOLERANCE, Trial, Trials, contains


def changed(basket: Basket, offer: int, count: int) -> Basket:
    return (*basket[:offer], count, *basket[offer + 1 :])


def one_less(basket: Basket) -> list[Basket]:
    return [changed(basket, offer, count - 1) for offer, count in enumerate(basket) if count]


class FrontSearch:
    """`costs` are for one of each offer. A value below `target` is no better than the target."""

    def __init__(self, trials: Trials, costs: Sequence[float], target: float, budget: float) -> None:
        self._trials, self._costs, self._target, self._budget = trials, costs, target, budget
        self._most = tuple(offer.most for offer in trials.offers)
        self._nothing = (0,) * len(costs)

    def cost(self, basket: Basket) -> float:
        return round(math.fsum(cost * count for cost, count in zip(self._costs, basket, strict=True)), 6)

    def front(self) -> list[Trial]:
        """Today, and each trial within the budget that is better than all cheaper ones."""
        front = [self._trials[self._nothing]]
        affordable = (trial for trial in self._trials.known.values() if self.cost(trial.basket) <= self._budget)
        for trial in sorted(affordable, key=lambda t: (self.cost(t.basket), self._score(t), sum(t.basket), t.value)):
            if self._score(trial) < self._score(front[-1]) - TOLERANCE:
                front.append(trial)
        return front

    def run(self) -> None:
        """Quick ways to a good front come first, as OutOfTime may end it. If it returns, the front is complete."""
        while self._score(self._trials[self._nothing]) > self._target:
            everything = self._filled(self._nothing, range(len(self._most)))
            self._trials.meet([everything])
            self._try(changed(self._nothing, offer, 1) for offer, count in enumerate(everything) if count)
            self._trim(everything)
            if not self._widen():
                self._walk()
                self._branch()
                if not self._widen():
                    return

    def _widen(self) -> bool:
        """Doubles the most of each open offer that a point of the front has reached."""
        before, front = self._most, self.front()
        for number, offer in enumerate(self._trials.offers):
            if offer.is_open and any(trial.basket[number] == before[number] for trial in front):
                self._most = changed(self._most, number, min(MAX_COUNT, 2 * before[number]))
        return self._most != before

    def trim(self, basket: Basket) -> Basket:
        """Leaves out whatever the result does not need, the dearest first."""
        self._trials.meet([basket])
        wanted = self._best_within(basket) + TOLERANCE
        for offer in sorted(range(len(basket)), key=lambda offer: -self._costs[offer]):
            for count in range(basket[offer]):
                self._trials.meet([less := changed(basket, offer, count)])
                if self._best_within(less) <= wanted:
                    basket = less
                    break
        return basket

    def _trim(self, everything: Basket) -> None:
        """It finds things that help only together, which adding one at a time would not."""
        helpful = tuple(count * bool(self._gain_alone(offer)) for offer, count in enumerate(everything))
        self._trials.meet([helpful])
        self.trim(helpful if self._best_within(helpful) <= self._best_within(everything) + TOLERANCE else everything)

    def _walk(self) -> None:
        """Tries one less and one more of everything, at each point of the front; the best point first."""
        visited: set[Basket] = set()
        while waiting := [trial.basket for trial in self.front() if trial.basket not in visited]:
            basket = waiting[-1 if len(visited) % 2 == 0 else 0]
            visited.add(basket)
            more = (changed(basket, n, count + 1) for n, count in enumerate(basket) if count < self._most[n])
            self._try([*one_less(basket), *more])

    def _branch(self) -> None:
        """Branch and bound. A node has the counts of the first offers fixed, and is judged with all of the others."""
        order = sorted(range(len(self._most)), key=lambda offer: (not self._gain_alone(offer), -self._costs[offer]))
        nodes = [(0.0, 0, self._nothing)]
        while nodes:
            self._trials.check_time()
            batch: list[tuple[int, Basket, Basket]] = []
            while nodes and len(batch) < self._trials.at_once:
                _, depth, least = heapq.heappop(nodes)
                if self._may_improve(least, most := self._filled(least, order[depth:])):
                    batch.append((depth, least, most))
            self._trials.meet([most for *_, most in batch])
            for depth, least, most in batch:
                if depth < len(order) and self._may_improve(least, most):
                    for count in range(most[order[depth]] + 1):
                        child = changed(least, order[depth], count)
                        heapq.heappush(nodes, (self.cost(child), depth + 1, child))

    def _try(self, baskets: Iterable[Basket]) -> None:
        promising: Iterator[Basket] = (b for b in baskets if b not in self._trials.known and self._may_improve(b, b))
        while batch := [basket for _, basket in zip(range(self._trials.at_once), promising, strict=False)]:
            self._trials.meet(batch)

    def _may_improve(self, least: Basket, most: Basket) -> bool:
        """Whether a basket between the two can be better than all that cost no more."""
        if (cost := self.cost(least)) > self._budget:
            return False
        known = self._trials.known.values()
        to_beat = min(self._score(trial) for trial in known if self.cost(trial.basket) <= cost) - TOLERANCE
        # A search of a larger basket that fell behind one that it contains has missed something, and rules nothing out.
        hopeless = (trial for trial in known if self._score(trial) >= to_beat and contains(trial.basket, most))
        return self._target < to_beat and not any(self._best_within(trial.basket) >= to_beat for trial in hopeless)

    def _filled(self, basket: Basket, offers: Iterable[int]) -> Basket:
        """With as many of each of these as the budget would allow, if it were the only one."""
        left = self._budget - self.cost(basket) + TOLERANCE
        for offer in offers:
            count = left / self._costs[offer] if self._costs[offer] else math.inf
            basket = changed(basket, offer, int(min(self._most[offer], max(0, count))))
        return basket

    def _gain_alone(self, offer: int) -> bool:
        single = self._trials.known.get(changed(self._nothing, offer, 1))
        return single is not None and single.value < self._trials[self._nothing].value - TOLERANCE

    def _best_within(self, basket: Basket) -> float:
        best = self._trials.best_within(basket)
        return self._score(best) if best else math.inf

    def _score(self, trial: Trial) -> float:
        return max(trial.value, self._target)
