"""A step starts within the longest wait after the one before. One that has begun is priced instead."""

from collections.abc import Iterator

import numpy as np

from floorwright.model.units import show_hours
from floorwright.scheduling.rules.breach import Breach
from floorwright.scheduling.timeline import Timeline


def longest_waits(line: Timeline) -> Iterator[Breach]:
    work, graph = line.work, line.graph
    for arc in np.flatnonzero((line.overwait_s > 0) & line.planned[graph.source]).tolist():
        source, step = graph.source.item(arc), graph.target.item(arc)
        waited, longest = show_hours(line.start_s[step] - line.settled_s[source]), show_hours(graph.longest_s[arc])
        message = f"starts {waited} after {work.describe(source)} has ended and settled, which may wait {longest}"
        yield Breach("max-wait", step, f"{work.describe(step)} {message}")
