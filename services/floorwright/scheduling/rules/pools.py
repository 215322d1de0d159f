"""No more tools, crew members and places under the cap are in use than there are."""

from collections.abc import Iterator

import numpy as np

from floorwright.model.units import show_hours
from floorwright.scheduling.rules.breach import Breach
from floorwright.scheduling.timeline import Timeline


def pools(line: Timeline) -> Iterator[Breach]:
    for holds in line.pools:
        in_use, planned = holds.in_use(holds.taken_s), line.planned[holds.step]
        # A set-up may have begun in the past, but not with a setter whom a started step then took.
        for hold in np.flatnonzero(planned & (holds.taken_s < line.progress.now_s)).tolist():
            during = (holds.taken_s >= holds.taken_s[hold]) & (holds.taken_s < holds.given_s[hold])
            in_use[hold] = in_use[during].max(initial=0, where=~planned[during] | (np.flatnonzero(during) == hold))
        name = f'{holds.kind} "{holds.id}"' if holds.id else "the places under the cap on work in progress"
        for hold in np.flatnonzero((in_use > holds.count) & planned).tolist():
            step = holds.step.item(hold)
            yield Breach(
                holds.kind,
                step,
                f"{line.work.describe(step)} starts at {show_hours(holds.taken_s[hold])}, "
                f"when {in_use[hold]} of {name} would be in use; the plant has {holds.count}",
            )
