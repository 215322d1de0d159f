"""How a plugin describes an algorithm."""

import importlib
import math
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from typing import Any

from floorwright.plugin_api.budget import Budget

PLANNERS = ("layout", "scheduling", "storage", "fleet")

Parameters = Mapping[str, Any]
"""The value of every declared parameter, already converted and checked."""


@dataclass(frozen=True)
class Parameter:
    """A setting of an algorithm. Its type is that of its default."""

    name: str
    default: bool | int | float | str
    description: str
    minimum: float | None = None
    maximum: float | None = None
    choices: Sequence[str] = ()

    def parse(self, text: str) -> bool | int | float | str:
        """Raises ValueError with the cure."""
        if isinstance(self.default, bool):
            if text.lower() not in ("true", "false"):
                raise ValueError(f'"{text}" is neither true nor false')
            return text.lower() == "true"
        if isinstance(self.default, str):
            if self.choices and text not in self.choices:
                raise ValueError(f'"{text}" is unknown; choose from {", ".join(self.choices)}')
            return text
        whole = isinstance(self.default, int)
        try:
            value = int(text) if whole else float(text)
        except ValueError:
            raise ValueError(f'"{text}" is not a {"whole " if whole else ""}number') from None
        if not whole and not math.isfinite(value):
            raise ValueError(f'"{text}" is not a finite number')
        if self.minimum is not None and value < self.minimum:
            raise ValueError(f"{text} is too small; the least is {self.minimum:g}")
        if self.maximum is not None and value > self.maximum:
            raise ValueError(f"{text} is too large; the most is {self.maximum:g}")
        return value


@dataclass(frozen=True)
class LowerBound:
    """Yielded between solutions by an algorithm that has proved that no objective is below `value`."""

    value: float


@dataclass(frozen=True, kw_only=True)
class Algorithm:
    """An algorithm for one planner.

    `solve(problem, budget, parameters)` is a generator of ever better solutions. It returns soon after
    `budget.expired()`, and raises `Infeasible` if it proves that there is no solution. It is given only
    problems whose features are all in `features`.

    `prepare()` runs once in each worker before the clock starts: import libraries and compile kernels there.
    `auto` tries the algorithms that support a problem from the highest `rank` down. A service prepares those
    with a rank above 0 before it reports ready.
    """

    name: str
    planner: str
    description: str
    solve: Callable[[Any, Budget, Parameters], Iterable[Any]]
    features: Set[str] = frozenset()
    parameters: Sequence[Parameter] = ()
    prepare: Callable[[], None] | None = None
    rank: int = 0
    default_time_limit_s: float = 10

    def __post_init__(self) -> None:
        if self.planner not in PLANNERS:
            raise ValueError(f'planner "{self.planner}" is unknown; choose from {", ".join(PLANNERS)}')
        if self.name in ("", "auto"):
            raise ValueError(f'an algorithm cannot be named "{self.name}"')
        if not 0 < self.default_time_limit_s < math.inf:
            raise ValueError("default_time_limit_s must be a number above 0")


def lazy(target: str) -> Callable[..., Any]:
    """Stands for the function "module:name", and imports its module at the first call.

    Every worker loads every plugin, so a plugin that imports a heavy library at once slows all commands.
    """
    module, _, name = target.partition(":")

    def call(*arguments: Any) -> Any:
        return getattr(importlib.import_module(module), name)(*arguments)

    return call
