"""Lower bounds on the makespan of a yard."""

from collections.abc import Sequence

import numpy as np

from floorwright.layout.yard.problem import YardProblem
from floorwright.model.units import Ints


def makespan_bounds_s(problem: YardProblem, counts: Sequence[int]) -> Ints:
    """For each count, the largest of three bounds: the longest route, the stations' work and the slots' turnover."""
    work = problem.plant.work
    stations = np.array(counts, np.int64)
    caps = np.array([min(problem.cap(count), work.loads) for count in counts], np.int64)
    span = np.add.reduceat(work.shortest_s + work.settle_s, work.first_step[:-1])
    head, tail = work.release_s.min(), work.settle_s[work.last_step].min()
    by_work = head + _ceil(work.shortest_s.sum(), stations) + tail
    by_turnover = head + np.maximum(_ceil(span.sum(), caps), _ceil(work.loads, caps) * span.min())
    bound = np.maximum(np.maximum(by_work, by_turnover), (work.release_s + span).max())
    # Some best schedule starts every step at a multiple of this.
    grain = max(1, int(np.gcd.reduce(np.concatenate([work.shortest_s, work.settle_s, work.release_s]))))
    return _ceil(bound, grain) * grain


def _ceil(amount: Ints | np.integer | int, parts: Ints | int) -> Ints:
    return np.asarray(-(-amount // parts), np.int64)
