"""Plans that differ from a given one in many places at once, which no search by small moves would come to."""

from collections.abc import Iterator

import numpy as np

from floorwright_plugins.scheduling.engine.outline import Outline
from floorwright_plugins.scheduling.engine.plans import Plan

WIDTHS = 6


def campaigns(outline: Outline, plan: Plan) -> Iterator[Plan | None]:
    """Steps of one family on one station go together: over the whole plan, then within ever shorter stretches."""
    draft = outline.draft_of(plan)
    kind = outline.choices["station"][draft.choice] * (outline.family.max() + 1) + outline.family
    for halvings in range(WIDTHS):
        stretch = (draft.start << halvings) // (draft.start.max() + 1)
        group = np.unique((kind << halvings) + stretch, return_inverse=True)[1]
        middle = np.bincount(group, draft.start) / np.bincount(group)
        yield outline.place_in(outline.repaired(middle[group] + 1e-9 * group), draft.choice)
