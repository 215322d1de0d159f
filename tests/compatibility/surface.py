"""The public Python names, commands, flags, algorithms and routes, and what would break a program that uses them."""

import dataclasses
import enum
import importlib
import inspect
import json
import pkgutil
from pathlib import Path

import typer

import floorwright
from floorwright import sdk
from floorwright.cli.main import app
from floorwright.client import Options, PlannerClient
from floorwright.planners import PLANNERS
from floorwright.plugin_api import hooks as _hooks

RECORD = Path(__file__).with_name("released.json")


def released():
    return json.loads(RECORD.read_text(encoding="utf-8")) if RECORD.exists() else {}


def present(client):
    """By name: the arguments that it takes by position, those that it takes by name, and those that it needs."""
    return dict(sorted([*_python(), *_commands(), *_algorithms(client)]))


def breaks(before, after):
    for name, old in before.items():
        if name not in after:
            yield f"{name} is gone"
            continue
        new = after[name]
        positions = old.get("positional", [])
        if new.get("positional", [])[: len(positions)] != positions:
            yield f"{name} no longer takes {', '.join(positions)} in that order"
        for lost in sorted(set(old.get("named", ())) - set(new.get("named", ()))):
            yield f"{name} no longer takes {lost}"
        for needed in sorted(set(new.get("required", ())) - set(old.get("required", ()))):
            yield f"{name} now needs {needed}"


def _entry(**lists):
    return {kind: names for kind, names in lists.items() if names}


def _python():
    inner = (f"{sdk.__name__}.{found.name}" for found in pkgutil.iter_modules(sdk.__path__) if found.name[0] != "_")
    for module in floorwright, sdk, *map(importlib.import_module, inner):
        for name in module.__all__:
            yield from _describe(f"{module.__name__}.{name}", getattr(module, name))
    for name, value in _members(PlannerClient):
        yield from _describe(f"floorwright.Client.<planner>.{name}", value)
    yield "floorwright.Client.<planner> options", _entry(named=sorted(Options.__annotations__))
    for name, hook in vars(_hooks).items():
        if name.startswith("floorwright_"):
            yield f"hook {name}", _signature(hook)


def _describe(name, value):
    is_ours = getattr(value, "__module__", "").startswith("floorwright") and ".v1." not in value.__module__
    if not is_ours or not (inspect.isclass(value) or inspect.isroutine(value)):
        yield name, {}
        return
    yield name, {} if isinstance(value, enum.EnumType) else _signature(value)
    for member, inner in _members(value) if inspect.isclass(value) else ():
        yield f"{name}.{member}", _signature(inner) if inspect.isfunction(inner) or inspect.ismethod(inner) else {}


def _members(kind):
    names = {name for base in kind.__mro__ if base.__module__.startswith("floorwright") for name in vars(base)}
    names |= {field.name for field in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else set()
    return [(name, getattr(kind, name, None)) for name in sorted(names) if name[0] != "_"]


def _signature(function):
    try:
        taken = [p for p in inspect.signature(function).parameters.values() if p.name != "self" and p.name[0] != "_"]
    except ValueError:  # an exception with no constructor of its own
        return {}
    plain = [p for p in taken if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    return _entry(
        positional=[p.name for p in plain if p.kind is not p.KEYWORD_ONLY],
        named=[p.name for p in plain if p.kind is not p.POSITIONAL_ONLY],
        required=[p.name for p in plain if p.default is p.empty],
    )


def _commands(command=None, name="floorwright"):
    command = command or typer.main.get_command(app)
    flags = [flag for each in command.params for flag in (*each.opts, *each.secondary_opts) if flag[0] == "-"]
    arguments = [each.name for each in command.params if each.opts[0][0] != "-"]
    required = [each.opts[0] for each in command.params if each.required]
    yield f"command {name}", _entry(positional=arguments, named=sorted(flags), required=required)
    for inner_name, inner in getattr(command, "commands", {}).items():
        yield from _commands(inner, f"{name} {inner_name}")


def _algorithms(client):
    for planner in PLANNERS:
        for algorithm in getattr(client, planner).algorithms().algorithms:
            if algorithm.plugin in (*PLANNERS, "tabu"):
                parameters = sorted(parameter.name for parameter in algorithm.parameters)
                yield f"algorithm {planner} {algorithm.name}", _entry(named=parameters)
