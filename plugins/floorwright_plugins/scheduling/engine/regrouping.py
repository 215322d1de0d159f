"""Plans that differ from a given one in many places at once, which no search by small moves would come to."""

from collections.abc import Iterator

import numpy as np

from floorwright_plugins.scheduling.dispatching.rules import Rule
from floorwright_plugins.scheduling.engine.method import Task
from floorwright_plugins.scheduling.engine.outline import Outline
from floorwright_plugins.scheduling.engine.plans import Plan, dispatched

WIDTHS, TAILS = 6, 24


def campaigns(outline: Outline, plan: Plan) -> Iterator[Plan | None]:
    """Steps of one family on one station go together: over the whole plan, then within ever shorter stretches."""
    draft = outline.draft_of(plan)
    kind = outline.choices["station"][draft.choice] * (outline.family.max() + 1) + outline.family
    for halvings in range(WIDTHS):
        stretch = (draft.start << halvings) // (draft.start.max() + 1)
        group = np.unique((kind << halvings) + stretch, return_inverse=True)[1]
        middle = np.bincount(group, draft.start) / np.bincount(group)
        yield outline.place_in(outline.repaired(middle[group] + 1e-9 * group), draft.choice)


def loads_in_turn(task: Task, plan: Plan) -> Iterator[Plan | None]:
    """Each load is finished before the next is begun, but for ever more at the end. Of those, the one with the most
    work left goes first, so that all stations are busy to the last."""
    dispatcher, steps, loads = task.dispatcher, task.shop.steps, task.shop.loads
    rank = task.decoder.times_of(plan)["end"][loads["end_step"] - 1].argsort(kind="stable").argsort()
    for tail in np.unique(np.geomspace(1, len(loads), TAILS).astype(np.int64)):
        keys = np.minimum(rank, len(loads) - tail)[steps["load"]] * (1.0 + steps["tail"].max()) - steps["tail"]
        yield dispatched(dispatcher) if dispatcher.run(Rule(keys, dispatcher.lead_ins[-1])) else None
