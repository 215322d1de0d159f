"""A step starts after its release, its material and the steps that it waits for, and within their longest waits."""

from floorwright.sdk import NEVER
from floorwright.sdk.scheduling import NO_STEP
from floorwright_plugins.scheduling.cpsat.variables import Term, Variables


def ready(shop: Variables, step: int) -> Term:
    """When the step's own load is ready for it."""
    previous = shop.graph.previous.item(step)
    if previous == NO_STEP:
        return shop.ticks(shop.work.release_s[shop.work.step_load[step]])
    return shop.steps[previous].settled


def keep_order(shop: Variables) -> None:
    graph, pinned, started = shop.graph, shop.progress.pinned, shop.progress.started.placed
    for step, is_pinned in zip(shop.open, pinned.placed[shop.open].tolist(), strict=True):
        start = shop.steps[step].start
        shop.model.add(start >= ready(shop, step))
        shop.require(start >= shop.ticks(shop.work.material_s[step]), bool(shop.work.material_s[step] > 0))
        shop.require(start == shop.ticks(pinned.start_s[step]), is_pinned)
        for arc in graph.arcs_into(step):
            source = graph.source.item(arc)
            wait = start - shop.steps[source].settled
            shop.require(wait >= 0, source != graph.previous.item(step))
            if graph.longest_s[arc] < NEVER:
                excess = wait - shop.ticks(graph.longest_s[arc])
                if started[source]:
                    shop.parts.overwaits.append(shop.greatest([0, excess]))
                else:
                    shop.model.add(excess <= 0)
