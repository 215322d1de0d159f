"""The front of a search for rows that vehicles drive between."""

import numpy as np

from floorwright.sdk.layout import RowsProblem, driven_m_per_h
from floorwright_plugins.layout.rounds import Find
from floorwright_plugins.layout.rows.front import Front
from floorwright_plugins.layout.rows.plan import Plan, layout_of

NO_LANES_M = 1e-6
"""The breach of a plan whose only fault is that lanes have no room."""


class DrivenFront(Front):
    """Its costs are the metres driven on real lanes. Laying those is slow, so only a few plans of each run get them."""

    def __init__(self, problem: RowsProblem) -> None:
        super().__init__(problem, most=8 if problem.stations <= 60 else 3)

    def add(self, finds: list[Find[Plan]]) -> None:
        sound = sorted((find for find in finds if not find.breach), key=lambda find: find.cost)
        picked = np.unique(np.linspace(0, len(sound) - 1, 3 if self._problem.stations <= 60 else 1).astype(int))
        super().add([*(find for find in finds if find.breach), *(self._driven(sound[n]) for n in picked if sound)])

    def _driven(self, find: Find[Plan]) -> Find[Plan]:
        layout = layout_of(find.layout)
        driven = driven_m_per_h(self._problem, layout.centre_m, layout.turned)
        return Find(0, driven, find.layout) if np.isfinite(driven) else Find(NO_LANES_M, find.cost, find.layout)
