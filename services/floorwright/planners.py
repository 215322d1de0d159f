"""The four planners by name. Each is imported when first asked for, so a command pays only for its own."""

import importlib
from typing import Any, cast

from floorwright.plugin_api.algorithm import PLANNERS
from floorwright.runtime.planner import Planner

__all__ = ["PLANNERS", "find_planner"]


def find_planner(name: str) -> Planner[Any, Any]:
    return cast(Planner[Any, Any], importlib.import_module(f"floorwright.{name}.planner").PLANNER)
