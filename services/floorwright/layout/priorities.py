"""Orders in which stations take waiting steps, where a layout is judged with no search for a schedule. Each gives a
number by step, and the lowest goes first."""

import numpy as np

from floorwright.model.units import Ints
from floorwright.model.work import Work


def most_work_first(work: Work) -> Ints:
    span = work.shortest_s + work.settle_s
    elapsed = np.cumsum(span)
    return np.asarray(elapsed - span - elapsed[work.last_step][work.step_load])


def earliest_due_first(work: Work) -> Ints:
    """Load by load. A component is due with what it goes into."""
    return np.argsort(np.lexsort((work.release_s, work.needed_s)))[work.step_load]
