"""Compiles a function with Numba, the way that searches need."""

import functools
import sys
import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])

_LEAN = {"_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}


class _HideLinalg:
    """From this thread only: another may be importing SciPy just now, as a worker does to read a job."""

    def __init__(self) -> None:
        self._thread = threading.get_ident()

    def find_spec(self, name: str, path: object = None, target: object = None) -> None:
        if name == "scipy.linalg" and threading.get_ident() == self._thread:
            raise ModuleNotFoundError(name)


@functools.cache
def start_numba() -> Any:
    """Imports Numba and loads its implementations, which the first call of a kernel would otherwise do."""
    import numba
    from numba.core.registry import cpu_target

    # Numba imports all of scipy.linalg here only to choose how np.convolve adds up, a quarter of the whole start-up.
    # Hiding it for this moment makes that a plain loop; np.dot and np.linalg look for it again when they compile.
    hiding = _HideLinalg()
    sys.meta_path = [hiding, *sys.meta_path]
    try:
        cpu_target.target_context.refresh()
    finally:
        sys.meta_path = [finder for finder in sys.meta_path if finder is not hiding]
    return numba


def kernel(function: F) -> F:
    """Cached on disk, and free of the GIL so that threads run it on all cores and a cancellation gets through.

    It is compiled again when it has changed, or any kernel or constant that it uses.
    """
    return cast(F, _cached(function, no_cfunc_wrapper=True))


def _cached(function: Callable[..., Any], **options: Any) -> Any:
    dispatcher = start_numba().njit(nogil=True, **options)(function)
    from floorwright.plugin_api.kernel_cache import KernelCache  # imports Numba

    dispatcher._cache = KernelCache(function)
    return dispatcher


def inner_kernel(function: F) -> F:
    """A `kernel` for the innermost loops. It may not create arrays, and division by zero is not checked.

    In return it is inlined into its callers and counts no references, which otherwise costs two atomic operations
    for each array of a named tuple at each call. It also takes less time to compile.
    """
    return cast(F, _InnerKernel(function))


class _InnerKernel:
    """To a kernel it is an `inlined` function. A call from Python goes to a cached copy that has a wrapper."""

    def __init__(self, function: Callable[..., Any]) -> None:
        functools.update_wrapper(self, function)
        self.py_func = function
        self._inlined = cast(Any, inlined(function))  # its type holds only a weak reference
        self._numba_type_ = self._inlined._numba_type_

    @functools.cached_property
    def _wrapped(self) -> Any:
        return _cached(self.py_func, forceinline=True, **_LEAN)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self._wrapped(*arguments, **keywords)


def inner(function: F) -> F:
    """For the product's own engines: a function that only compiled code calls, and that may not create arrays.

    Such functions pass tuples of a dozen arrays around. With Numba's reference counting that would cost more than the
    work itself, and a Python wrapper for each would take most of the time to compile. So they have neither.
    """
    return _bare(function)


def inlined(function: F) -> F:
    """An `inner` function that runs once a step or more often."""
    return _bare(function, forceinline=True)


def merged(function: F) -> F:
    """An `inner` function with one caller and much code beneath it. Numba optimises all that code again for each
    function above it, so this one becomes part of its caller instead."""
    return _bare(function, inline="always")


def _bare(function: F, **options: Any) -> F:
    numba = start_numba()
    dispatcher = numba.njit(no_cpython_wrapper=True, **_LEAN, **options)(function)
    resolve = dispatcher.get_call_template

    def resolve_without_constants(arguments: Any, keywords: Any) -> Any:
        """Numba would compile the function anew for each constant that it is called with."""
        return resolve(tuple(map(numba.types.unliteral, arguments)), keywords)

    dispatcher.get_call_template = resolve_without_constants
    return cast(F, dispatcher)
