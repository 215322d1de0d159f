"""The page of commands, from what `--help` shows."""

from collections.abc import Iterator
from enum import Enum
from typing import Any

import typer
from markup import page, prose, table

from floorwright.cli.main import app

INTRODUCTION = """
# Commands

Results go to standard output, and progress to standard error. `floorwright --version` prints the version, and
`floorwright COMMAND --help` prints what this page says of one command.

| Exit status | Meaning |
| --- | --- |
| 0 | Done |
| 1 | A server cannot be reached, or refuses the call |
| 2 | Bad input. The message names the place and the cure |
| 3 | There is no feasible plan. The message gives the reason |
"""
READING = "Reading files"
"""The panel of `--help` with the flags that all readers of a plant share."""


def command_page() -> str:
    commands = dict(_commands(typer.main.get_command(app), ""))
    overview = [(f"[`{name}`](#{name.replace(' ', '-')})", _paragraphs(c)[0]) for name, c in commands.items()]
    blocks = [INTRODUCTION, table(("Command", "What it does"), overview)]
    for name, command in commands.items():
        own = [parameter for parameter in _shown(command) if not _is_for_reading(parameter)]
        arguments = [_usage(parameter) for parameter in own if _is_argument(parameter)]
        blocks += [f"## {name}", " ".join(["`floorwright", name, *arguments]) + "`", *_paragraphs(command)]
        blocks += [_parameters(own)] if own else []
        blocks += ["It also takes [the flags for reading files](#reading-files)."] if own != _shown(command) else []
    blocks += [
        f"## {READING}",
        "These flags outrank the plant file. [Plant files](plant-file.md#settings) says when each is needed.",
        _parameters([parameter for parameter in _shown(commands["validate"]) if _is_for_reading(parameter)]),
    ]
    return page(blocks)


def _commands(group: Any, prefix: str) -> Iterator[tuple[str, Any]]:
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from _commands(command, f"{prefix}{name} ")
        elif not command.hidden:
            yield prefix + name, command


def _paragraphs(command: Any) -> list[str]:
    return [prose(paragraph) for paragraph in command.help.split("\n\n")]


def _shown(command: Any) -> list[Any]:
    return [parameter for parameter in command.params if not parameter.hidden]


def _is_for_reading(parameter: Any) -> bool:
    return bool(parameter.rich_help_panel == READING)


def _is_argument(parameter: Any) -> bool:
    return bool(parameter.param_type_name == "argument")


def _usage(parameter: Any) -> str:
    if _is_argument(parameter):
        name = parameter.metavar or parameter.name.upper()
        return name if parameter.required else f"[{name}]"
    names = ", ".join([*parameter.opts, *parameter.secondary_opts])
    choices = "|".join(one.value for one in type(parameter.default)) if isinstance(parameter.default, Enum) else ""
    return names if parameter.is_flag else f"{names} {parameter.metavar or choices or 'VALUE'}"


def _parameters(parameters: list[Any]) -> str:
    return table(("Argument or flag", "Meaning"), [(f"`{_usage(one)}`", _meaning(one)) for one in parameters])


def _meaning(parameter: Any) -> str:
    text, default = prose(parameter.help or ""), getattr(parameter.default, "value", parameter.default)
    if parameter.required and not _is_argument(parameter):
        return f"{text} Required."
    if default is None or default == "" or isinstance(default, bool | list | tuple) or "Default" in text:
        return text
    return f"{text} Default: `{default}`.".strip()
