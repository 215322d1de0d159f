"""All that a plugin may import.

This module holds what every algorithm needs. Each planner's problems and solutions are in
`floorwright.sdk.layout`, `.scheduling`, `.storage` and `.fleet`; the test kit is `floorwright.sdk.testing`.
"""

from floorwright.model.errors import Infeasible
from floorwright.model.units import HOUR, NEVER, Floats, Ints
from floorwright.plugin_api.algorithm import Algorithm, LowerBound, Parameter, Parameters, lazy
from floorwright.plugin_api.budget import Budget
from floorwright.plugin_api.executor import Executor
from floorwright.plugin_api.hooks import hookimpl
from floorwright.plugin_api.kernel import inner_kernel, kernel

__all__ = [
    "HOUR",
    "NEVER",
    "Algorithm",
    "Budget",
    "Executor",
    "Floats",
    "Infeasible",
    "Ints",
    "LowerBound",
    "Parameter",
    "Parameters",
    "hookimpl",
    "inner_kernel",
    "kernel",
    "lazy",
]
