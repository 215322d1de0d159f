"""Compiles a function with Numba, the way that searches need."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Cached on disk, and free of the GIL so that threads run it on all cores and a cancellation gets through.

    Numba renews a kernel's cache only when the kernel's own file changes. After editing a kernel that is
    called from another file, delete the caller's `__pycache__`.
    """
    import numba

    return cast(F, numba.njit(cache=True, nogil=True)(function))


def inner_kernel(function: F) -> F:
    """A `kernel` for the innermost loops. It may not create arrays, and division by zero is not checked.

    In return it is inlined into its callers and counts no references, which otherwise costs two atomic operations
    for each array of a named tuple at each call.
    """
    import numba

    options: dict[str, Any] = {"_nrt": False, "forceinline": True, "error_model": "numpy"}
    return cast(F, numba.njit(cache=True, nogil=True, **options)(function))
