"""A small population of drafts, each the end of a search that began between two others.

Survivors must keep a distance from each other, which shrinks to nothing as the turn runs out. So the search spreads
out first and concentrates last, whatever its budget.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple, Protocol

import numpy as np

from floorwright.sdk import Floats, Ints
from floorwright_plugins.scheduling.engine.method import Task
from floorwright_plugins.scheduling.engine.outline import Draft, Outline
from floorwright_plugins.scheduling.engine.plans import Plan
from floorwright_plugins.scheduling.engine.turns import Batches, Turn

STATION_DISTANCE = 3
"""A step on another station counts as much as one that is this many places away on the same."""


class Start(NamedTuple):
    order: Ints
    choice: Ints
    """Below 0 where it is left open."""


class Improver(Protocol):
    """A local search, for one thread."""

    def begin(self, start: Start, fresh: bool) -> None:
        """A start is `fresh` unless it is a good draft as it stands."""

    def advance(self, evaluations: int, since: float, until: float) -> None:
        """Goes on from one share of the search to another."""

    def best(self) -> Draft | None:
        """Of the search that is under way, or has just ended."""


class Breeding(NamedTuple):
    generations: int
    size: float
    """The population is this times (evaluations per step) to the power 0.3."""
    shortest: int
    """The fewest evaluations of a search."""
    least: float
    """With fewer evaluations per step than this, a search from afar would not catch up; each thread then goes on from
    the best draft."""
    distance: float = 0.45
    """What survivors keep at first, as a share of the distance between unrelated members."""
    spread: float = 0.1
    """By how much the parents' shares in a child vary from load to load."""


class Member(NamedTuple):
    draft: Draft
    station: Ints
    place: Ints
    """Each step's position on its station."""


class Population:
    def __init__(
        self, outline: Outline, improvers: Sequence[Improver], breeding: Breeding, random: np.random.Generator
    ) -> None:
        self._outline, self._improvers, self._breeding = outline, improvers, breeding
        self._randoms = random.spawn(len(improvers))
        self._members: list[Member] = []
        self._born: list[Member] = []
        self._searches: list[list[int]] = []
        """By thread: the evaluations that its search has made, and is to make."""
        self._per_length = self._spread = 0.0
        self._placed = np.inf

    def search(self, turn: Turn, start: Plan | None) -> Iterator[Plan | None]:
        outline, before = self._outline, turn.budget.evaluations
        self._given = outline.draft_of(start) if start else None
        self._searches = [[0, 0] for _ in self._improvers]
        self._plan(self._per_length * turn.length)
        for number, children in enumerate(turn.rounds(self._work)):
            self._given = None
            self._born += [child for own in children for child in own]
            self._per_length = (turn.budget.evaluations - before) / (turn.length * max(turn.done, 1e-9))
            self._plan(self._per_length * turn.length)
            drafts = [*(child.draft for child in self._born), *filter(None, (own.best() for own in self._improvers))]
            best = min(drafts, key=lambda draft: draft.cost, default=None)
            if len(self._born) >= self._size or turn.done == 1:
                self._select(self._born + [self._member(best)] * (turn.done == 1) if best else [], turn.done)
            if best and (best.cost < self._placed or not number):
                self._placed = min(self._placed, best.cost)
                yield outline.place(best)
            yield None

    def _plan(self, total: float) -> None:
        breeding, per_step = self._breeding, total / self._outline.size
        self._alone = per_step < breeding.least
        self._size = len(self._improvers) if self._alone else int(min(64, max(2, breeding.size * per_step**0.3)))
        self._length = max(breeding.shortest, int(total / self._size / (4 if self._alone else breeding.generations)))

    def _select(self, born: list[Member], done: float) -> None:
        members, self._born = born + self._members, []
        if not self._alone and len(born) > 1 and len(self._members) < self._size:
            self._spread = max(self._spread, float(np.mean([_distance(*pair) for pair in pairwise(born)])))
        apart = 0 if self._alone else self._breeding.distance * self._spread * (1 - done)
        self._members = _survivors(members, min(len(members), self._size), apart)

    def _work(self, thread: int, batches: Batches) -> list[Member]:
        improver, children, given = self._improvers[thread], list[Member](), self._given
        search = self._searches[thread]
        for batch, _ in batches:
            while batch:
                if search[0] == search[1]:
                    own = given if self._alone or not thread else None
                    improver.begin(*self._start(self._randoms[thread], own, thread))
                    search[:], given = (0, self._length), None
                made = min(batch, search[1] - search[0])
                improver.advance(made, search[0] / search[1], (search[0] + made) / search[1])
                search[0], batch = search[0] + made, batch - made
                if search[0] == search[1]:
                    children += map(self._member, filter(None, [improver.best()]))
        return children

    def _start(self, random: np.random.Generator, given: Draft | None, thread: int) -> tuple[Start, bool]:
        outline, members = self._outline, self._members
        if self._alone and not given:
            known = [*(member.draft for member in (*members[:1], *self._born)), self._improvers[thread].best()]
            given = min(filter(None, known), key=lambda draft: draft.cost, default=None)
        if given:
            return Start(outline.in_order(given.start), given.choice), False
        if len(members) < 2 or len(members) + len(self._born) < self._size:
            return Start(
                outline.repaired(_along_routes(outline, random.random(outline.size))), np.full(outline.size, -1)
            ), True
        one, other = (members[number].draft for number in random.choice(len(members), 2, replace=False))
        return _between(outline, one, other, self._breeding.spread, random), True

    def _member(self, draft: Draft) -> Member:
        station = self._outline.choices["station"][draft.choice]
        counts = np.bincount(station)
        return Member(
            draft, station, np.lexsort((draft.start, station)).argsort() - (np.cumsum(counts) - counts)[station]
        )


class WeightedSearch(ABC):
    """A method whose drafts are costed by the weights, so that other weights need another population."""

    def __init__(self, task: Task, outline: Outline) -> None:
        self._task, self._outline, self._weights = task, outline, np.zeros(0)

    def search(self, turn: Turn, start: Plan | None, weights: Floats) -> Iterator[Plan | None]:
        if not np.array_equal(weights, self._weights):
            random = self._task.random
            improvers = [self._improver(weights, own) for own in random.spawn(self._task.threads)]
            self._weights = weights
            self._population = Population(self._outline, improvers, self._breeding(weights), random)
        return self._population.search(turn, start)

    @abstractmethod
    def _improver(self, weights: Floats, random: np.random.Generator) -> Improver: ...

    @abstractmethod
    def _breeding(self, weights: Floats) -> Breeding: ...


def _along_routes(outline: Outline, keys: Floats) -> Floats:
    return keys[np.lexsort((keys, outline.load))]


def _between(outline: Outline, one: Draft, other: Draft, spread: float, random: np.random.Generator) -> Start:
    """Path relinking in one step. A weighted mean of two drafts' times keeps every order that they share, and lies on
    a path between them; a weight that varies a little by load adds what neither has."""
    by_load = random.uniform(0.35, 0.65) + spread * random.standard_normal(len(outline.shop.loads))
    share, duration = np.clip(by_load, 0, 1)[outline.load], outline.choices["duration"]
    keys = share * (2 * one.start + duration[one.choice]) + (1 - share) * (2 * other.start + duration[other.choice])
    return Start(outline.repaired(keys), np.where(random.random(outline.size) < share, one.choice, other.choice))


def _distance(one: Member, other: Member) -> int:
    return int(np.where(one.station == other.station, np.abs(one.place - other.place), STATION_DISTANCE).sum())


def _survivors(members: Sequence[Member], size: int, apart: float) -> list[Member]:
    """The best that is further than `apart` from all kept so far, or else the furthest, until there are enough."""
    members = sorted(members, key=lambda member: member.draft.cost)
    stations, places = np.array([own.station for own in members]), np.array([own.place for own in members])
    kept: list[Member] = []
    nearest = np.full(len(members), np.inf)
    while len(kept) < size:
        far = np.flatnonzero(nearest > apart)
        kept.append(new := members[far[0] if len(far) else np.argmax(nearest)])
        nearest = np.minimum(
            nearest, np.where(stations == new.station, abs(places - new.place), STATION_DISTANCE).sum(1)
        )
    return kept
