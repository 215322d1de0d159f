"""The flags that say how to read files, added alike to every command that reads a plant."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from floorwright.model.errors import InvalidInput

_FLAGS = {
    "duration_unit": ("s|min|h|d", "The unit of durations that name none."),
    "date_order": ("dmy|mdy|ymd", "How to read a date such as 03/04/2027."),
    "decimal": ("point|comma", "How to read a number such as 1,234."),
    "encoding": ("NAME", "The code page of files that are not Unicode, such as cp1251."),
    "start_time": ("TIME", "When the plan starts, such as 2027-03-01T08:00. Replaces the plant's."),
    "time_zone": ("NAME", "The zone of times that have no offset, such as Europe/Berlin. Replaces the plant's."),
    "time_basis": ("piece|lot", "What a table's times are for, where it does not say. Default: each piece."),
    "lot_size": ("order|N", "The pieces in one load, for a table's orders that do not say."),
    "priority": ("high-first|low-first", "Which end of the priorities is the urgent one. Default: high-first."),
    "due_time": ("HH:MM", "The time of day of a due date that has none, such as 24:00. Default: 00:00."),
    "flow_period": ("TIME", "The working time for which a from-to table counts its loads, such as 8h."),
    "shifts": ("HOURS", 'The working hours of stations with no calendar, such as "mon-fri 06:00-22:00".'),
    "objective": ("TERM", "What a schedule minimises, such as tardiness. Replaces the plant's."),
}
_PAIRS = {
    "column": ("HEADER=FIELD", 'What a column holds, such as "VGW02=per_piece (min)". May be repeated.'),
    "state": ("WORD=STATE", 'What a state means, such as "Z9=finished". May be repeated.'),
}
_PLANT_ARGUMENTS = ("file", "plant", "source")


def with_reading_flags(command: Callable[..., None]) -> Callable[..., None]:
    """A command whose first argument is not a plant's file is returned as it is."""
    signature = inspect.signature(command, eval_str=True)
    first = next(iter(signature.parameters.values()), None)
    if first is None or first.name not in _PLANT_ARGUMENTS or Path not in getattr(first.annotation, "__args__", ()):
        return command

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        settings = {name: value for name in _FLAGS if (value := arguments.pop(name)) is not None}
        pairs = {name: texts for name in _PAIRS if (texts := arguments.pop(name))}
        if not settings and not pairs:  # spares the import, which may overlap with starting the workers
            command(**arguments)
            return
        from floorwright.files.conventions import Conventions, assuming, read_pairs

        try:
            columns, states = (read_pairs(name, pairs.get(name, ())) for name in _PAIRS)
            conventions = Conventions(**settings, columns=columns, states=states)
        except InvalidInput as error:
            flag = "--" + error.faults[0].place.replace("_", "-").replace("states", "state")
            raise InvalidInput.at(flag, error.faults[0].message) from None
        with assuming(conventions):
            command(**arguments)

    types: dict[str, Any] = {
        name: Annotated[str | None, typer.Option(metavar=metavar, help=text, rich_help_panel="Reading files")]
        for name, (metavar, text) in _FLAGS.items()
    }
    types |= {
        name: Annotated[list[str] | None, typer.Option(metavar=metavar, help=text, rich_help_panel="Reading files")]
        for name, (metavar, text) in _PAIRS.items()
    }
    added = [inspect.Parameter(n, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=t) for n, t in types.items()]
    run.__signature__ = signature.replace(parameters=[*signature.parameters.values(), *added])  # type: ignore[attr-defined]
    run.__annotations__ = command.__annotations__ | types
    return run
