"""The loads of an order that is kept together follow each other on one station."""

from collections.abc import Iterator

import numpy as np

from floorwright.model.work import NO_RUN
from floorwright.scheduling.rules.breach import Breach, each
from floorwright.scheduling.timeline import Timeline


def runs(line: Timeline) -> Iterator[Breach]:
    queue = line.queue[line.planned[line.queue] & (line.start_s < line.end_s)[line.queue]]
    run = line.work.run[queue]
    goes_on = (np.diff(run, prepend=NO_RUN) == 0) & (np.diff(line.station[queue], prepend=-1) == 0)
    heads = queue[(run != NO_RUN) & ~goes_on]
    heads = heads[np.argsort(line.start_s[heads], kind="stable")]
    later = np.delete(heads, np.unique(line.work.run[heads], return_index=True)[1])
    yield from each(line, "together", later, lambda _: "does not follow the other loads of its order, on their station")
