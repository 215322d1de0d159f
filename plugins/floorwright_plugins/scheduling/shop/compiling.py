"""How the functions inside a kernel are compiled.

They pass tuples of a dozen arrays around. With Numba's reference counting that would cost more than the work
itself, and a Python wrapper for each would take most of the time to compile. So they have neither: they cannot
allocate, and only a `kernel` can call them.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

F = TypeVar("F", bound=Callable[..., Any])
Table = NDArray[Any]
"""An array of records."""
Row = Any
"""One record, whose fields compiled code reads and writes as attributes."""

_BARE = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy"}


def inner(function: F) -> F:
    return _compiled(function, **_BARE)


def inlined(function: F) -> F:
    """For what runs once a step or more often."""
    return _compiled(function, forceinline=True, **_BARE)


def _compiled(function: F, **options: Any) -> F:
    dispatcher = numba.njit(**options)(function)
    resolve = dispatcher.get_call_template

    def resolve_without_constants(arguments: Any, keywords: Any) -> Any:
        """Numba would compile the function anew for each constant that it is called with."""
        return resolve(tuple(map(numba.types.unliteral, arguments)), keywords)

    dispatcher.get_call_template = resolve_without_constants
    return cast(F, dispatcher)


def record(whole: str, real: str = "") -> np.dtype[Any]:
    return np.dtype([(name, np.int64) for name in whole.split()] + [(name, np.float64) for name in real.split()])


def table(kind: np.dtype[Any], rows: int, **columns: Any) -> Table:
    made = np.zeros(rows, kind)
    for name, values in columns.items():
        made[name] = values
    return made
