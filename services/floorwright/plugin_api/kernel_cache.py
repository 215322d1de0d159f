"""Keeps compiled kernels on disk, under a fingerprint of all that went into them.

Numba's own cache looks only at the date of the kernel's file. It misses an edit of a function or constant in another
file, and compiles again after a mere reinstall. This module builds on Numba's internals, hence its version's ceiling.
"""

import functools
import hashlib
from collections.abc import Callable, Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba.core import caching, config

from floorwright.plugin_api.compiling import wait_for_turn


class KernelCache(caching.FunctionCache):  # type: ignore[misc]
    """With NUMBA_CACHE_DIR set, all installations share one folder in it."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name, self._py_func, self._impl = repr(function), function, self._impl_class(function)
        shared = config.CACHE_DIR and str(Path(config.CACHE_DIR, "floorwright"))
        self._cache_path = shared or self._impl.locator.get_cache_path()
        self.enable()

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        found = super().load_overload(sig, target_context)
        if found is None and wait_for_turn(Path(self._cache_path, f"{self._file_name}.lock")):
            return super().load_overload(sig, target_context)
        return found

    @functools.cached_property
    def _file_name(self) -> str:
        """Found at the first call, when all that the kernel calls has been defined."""
        return f"{self._py_func.__name__.strip('<>')}-{fingerprint(self._py_func)}"

    @functools.cached_property
    def _cache_file(self) -> Any:
        Path(self._cache_path).mkdir(parents=True, exist_ok=True)
        return caching.IndexDataCacheFile(self._cache_path, self._file_name, source_stamp=0)


def fingerprint(function: Callable[..., Any]) -> str:
    """Changes with the function's code, and with that of every function, constant and tuple type that it names."""
    digest = hashlib.sha256()
    for part in _describe(function, set()):
        digest.update(part.encode())
    return digest.hexdigest()[:24]


def _describe(value: Any, seen: set[int]) -> Iterator[str]:
    if isinstance(value, (bool, int, float, complex, str, bytes, np.generic, np.dtype)) or value is None:
        yield repr(value)
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype}{value.shape}{value.tobytes().hex()}"
    elif isinstance(value, (tuple, frozenset)):
        for item in value if isinstance(value, tuple) else sorted(value, key=repr):
            yield from _describe(item, seen)
    elif isinstance(value, CodeType):
        yield f"{value.co_code.hex()}{value.co_names}{value.co_varnames}"
        yield from _describe(value.co_consts, seen)
    elif id(value) not in seen:
        seen.add(id(value))
        yield from _describe_named(value, seen)


def _describe_named(value: Any, seen: set[int]) -> Iterator[str]:
    if isinstance(value, FunctionType) and not _is_library(value.__module__):
        yield f"{value.__module__}.{value.__qualname__}"
        cells = tuple(cell.cell_contents for cell in value.__closure__ or ())
        yield from _describe((value.__code__, value.__defaults__, cells, *value.__annotations__.values()), seen)
        names = dict.fromkeys(_names(value.__code__))
        for found in (value.__globals__[name] for name in names if name in value.__globals__):
            if isinstance(found, ModuleType) and not _is_library(found.__name__):
                found = tuple(vars(found)[name] for name in names if name in vars(found))
            yield from _describe(found, seen)
    elif isinstance(value, type):
        yield f"{value.__module__}.{value.__qualname__}{getattr(value, '_fields', '')}"
        members = [member.value for member in getattr(value, "__members__", {}).values()]
        yield from _describe((*vars(value).get("__annotations__", {}).values(), *members), seen)
    elif hasattr(value, "py_func"):
        yield repr(sorted(getattr(value, "targetoptions", {}).items()))
        yield from _describe(value.py_func, seen)


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _is_library(module: str | None) -> bool:
    return (module or "").partition(".")[0] in ("math", "numba", "numpy", "scipy")
