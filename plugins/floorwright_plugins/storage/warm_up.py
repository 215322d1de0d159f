"""Compiles or loads the kernels of the yards."""

import numpy as np

from floorwright.sdk import Budget
from floorwright.sdk.storage import sample_yard
from floorwright_plugins.storage import lookahead
from floorwright_plugins.storage.grid import make_grid
from floorwright_plugins.storage.serving import Serving
from floorwright_plugins.storage.slots import choose


def prepare() -> None:
    problem = sample_yard()
    for _ in lookahead.solve(problem, Budget(), {"attempts": 1}):
        pass
    yard = Serving(problem, make_grid(problem.site)).yard
    choose(yard, 0, np.where(yard.toll == 0, 0, np.inf), 1, 1)
