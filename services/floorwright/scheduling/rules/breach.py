"""How a rule says that it is broken."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from floorwright.model.units import Ints
from floorwright.scheduling.timeline import Mask, Timeline


class Breach(NamedTuple):
    rule: str
    step: int
    message: str


Rule = Callable[[Timeline], Iterator[Breach]]


def each(line: Timeline, rule: str, steps: Mask | Ints, what: Callable[[int], str]) -> Iterator[Breach]:
    for step in (np.flatnonzero(steps) if steps.dtype == np.bool_ else steps).tolist():
        yield Breach(rule, step, f"{line.work.describe(step)} {what(step)}")
