"""Which step waits for which."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from floorwright.model.units import NEVER, Ints

NO_STEP = -1
ROUTE, JOIN, SEQUENCE = range(3)
"""The kinds of arc: a load goes on to its next step; a load ends inside another; or nothing moves, and one step only
has to come after the other."""


@dataclass(frozen=True)
class Graph:
    """The precedence graph of all steps. The first four arrays are by arc, in order of target.

    The least wait on an arc is its source's settling: the target starts no sooner than the source has ended and
    settled, and no later than `longest_s` after that.
    """

    source: Ints
    target: Ints
    kind: Ints
    longest_s: Ints
    """NEVER if there is no limit."""
    previous: Ints
    """By step: the step from which its load comes, or NO_STEP."""
    next: Ints
    """By step: the step to which its load goes on, or NO_STEP."""
    joins: Ints
    """By step: for a component's last, the step that uses it up; otherwise NO_STEP."""

    @classmethod
    def of(cls, first_step: Ints, links: Ints, max_wait_s: Ints) -> "Graph":
        """`links` has a row of source, target, kind and longest wait for each arc between loads."""
        steps = np.arange(first_step[-1])
        previous, following, joins = steps - 1, steps + 1, np.full(len(steps), NO_STEP)
        previous[first_step[:-1]] = following[first_step[1:] - 1] = NO_STEP
        going_on = steps[following != NO_STEP]
        routes = np.column_stack([going_on, following[going_on], np.full(len(going_on), ROUTE), max_wait_s[going_on]])
        arcs = np.concatenate([routes, links])
        source, target, kind, longest_s = np.ascontiguousarray(arcs[np.argsort(arcs[:, 1], kind="stable")].T)
        joins[source[kind == JOIN]] = target[kind == JOIN]
        return cls(source, target, kind, longest_s, previous, following, joins)

    @property
    def only_routes(self) -> bool:
        """Whether no load waits for another."""
        return not self.kind.any()

    def arcs_into(self, step: int) -> range:
        """The arcs that the step waits for."""
        return range(self._first_into[step], self._first_into[step + 1])

    def arcs_out_of(self, step: int) -> list[int]:
        """The arcs that wait for the step."""
        arcs, first = self._by_source
        return arcs[first[step] : first[step + 1]]

    @cached_property
    def order(self) -> Ints:
        """The steps, each after all that it waits for."""
        steps = len(self.previous)
        if (self.source < self.target).all():
            return np.arange(steps)
        waiting, targets = np.bincount(self.target, minlength=steps).tolist(), self.target.tolist()
        ready, order = [step for step in reversed(range(steps)) if not waiting[step]], []
        while ready:
            order.append(step := ready.pop())
            for arc in self.arcs_out_of(step):
                waiting[targets[arc]] -= 1
                if not waiting[targets[arc]]:
                    ready.append(targets[arc])
        return np.array(order, np.int64)

    def backwards(self, latest_s: Ints, spans_s: Ints) -> Ints:
        """By step, the latest time to have settled, given each step's own limit and its time from start to settled."""
        latest, spans, sources = latest_s.tolist(), spans_s.tolist(), self.source.tolist()
        for step in self.order[::-1].tolist():
            for arc in self.arcs_into(step):
                latest[sources[arc]] = min(latest[sources[arc]], latest[step] - spans[step])
        return np.array(latest, np.int64)

    def latest_of_sources(self, times_s: Ints) -> Ints:
        """By step, the latest of these times among the steps that it waits for; -NEVER if there are none."""
        latest_s = np.full(len(self.previous), -NEVER)
        np.maximum.at(latest_s, self.target, times_s[self.source])
        return latest_s

    @cached_property
    def _first_into(self) -> list[int]:
        first: list[int] = self.target.searchsorted(np.arange(len(self.previous) + 1)).tolist()
        return first

    @cached_property
    def _by_source(self) -> tuple[list[int], list[int]]:
        arcs = np.argsort(self.source, kind="stable")
        return arcs.tolist(), self.source[arcs].searchsorted(np.arange(len(self.previous) + 1)).tolist()
