"""A step starts after all that it waits for: its release, its material, its own load and other loads."""

from collections.abc import Iterator

import numpy as np

from floorwright.model.graph import ROUTE
from floorwright.model.units import show_hours
from floorwright.scheduling.rules.breach import Breach, each
from floorwright.scheduling.timeline import Timeline


def routes(line: Timeline) -> Iterator[Breach]:
    early = line.planned & (line.start_s < line.ready_s) & (line.first | line.placed[line.graph.previous])
    yield from each(
        line, "release", early & line.first, lambda s: f"starts before its release, at {show_hours(line.ready_s[s])}"
    )
    yield from each(
        line,
        "route",
        early & ~line.first,
        lambda step: f"starts before the step before has ended and settled, at {show_hours(line.ready_s[step])}",
    )


def links(line: Timeline) -> Iterator[Breach]:
    work, graph = line.work, line.graph
    yield from each(
        line,
        "material",
        line.planned & (work.material_s > 0) & (line.start_s < work.material_s),
        lambda step: f"starts before its material is there, at {show_hours(work.material_s[step])}",
    )
    binds = (graph.kind != ROUTE) & line.placed[graph.source] & line.planned[graph.target]
    for arc in np.flatnonzero(binds & (line.start_s[graph.target] < line.settled_s[graph.source])).tolist():
        source, step = graph.source.item(arc), graph.target.item(arc)
        what = f"{work.describe(source)} has ended and settled, at {show_hours(line.settled_s[source])}"
        yield Breach("precedence", step, f"{work.describe(step)} starts before {what}")
