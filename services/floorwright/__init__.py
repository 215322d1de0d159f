"""Layout, schedule, storage plan and fleet size for plants that move heavy work on AGVs."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from floorwright.client import Client
    from floorwright.examples import load_example
    from floorwright.files import load_plant
    from floorwright.model.errors import Infeasible, InvalidInput, OverLimit
    from floorwright.runtime.security.credentials import Credentials
    from floorwright.twin.client import TwinClient

__all__ = [
    "Client",
    "Credentials",
    "Infeasible",
    "InvalidInput",
    "OverLimit",
    "TwinClient",
    "load_example",
    "load_plant",
]

# Imported on first use: every worker and command imports this package, and most need none of these.
_HOMES = {
    "Client": "client",
    "Credentials": "runtime.security.credentials",
    "Infeasible": "model.errors",
    "InvalidInput": "model.errors",
    "OverLimit": "model.errors",
    "TwinClient": "twin.client",
    "load_example": "examples",
    "load_plant": "files",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
