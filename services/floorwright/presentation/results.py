"""Shows a planner's result: as text, as JSON, or as a CSV file or workbook."""

import copy
import json
import os
import sys
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from floorwright.files.exports import Dating
    from floorwright.v1.plant_pb2 import Plant

PREVIEW_ROWS = 40
LONGEST_INDENTED = 2_000_000
"""Characters of JSON. Python takes five times as long to indent it, and nobody reads so much."""
WIDEST_TOLD = 0.25
"""A bound that is further off than this says more about itself than about the solution."""


@dataclass(frozen=True)
class Table:
    columns: Sequence[str]
    rows: Sequence[Sequence[object]]
    sheets: Mapping[str, "Table"] = field(default_factory=dict)
    """Further tables, which a workbook has sheets for and which the text shows first."""
    previewed: int | None = None
    """How many of the columns the text shows. Default: all."""


def report(
    result: Any,
    headline: str,
    table: Table,
    csv_path: Path | None,
    as_json: bool,
    output: Path | None = None,
    plant: "Plant | None" = None,
) -> None:
    """Prints first, so that a path that cannot be written does not lose the result.

    With a `plant` that has a start time, files and JSON have dates beside their hours.
    """
    from floorwright.files import write_whole
    from floorwright.files.spreadsheets import workbook_bytes

    with printing():
        if as_json:
            print_json(dated_document(result, plant))
        else:
            print(headline, describe_summary(result.summary), sep="\n")
            for header, *rows in (dated_rows(further, plant) for further in table.sheets.values()):
                print("", *preview(Table(list(map(str, header)), rows), cure="--output FILE.xlsx"), sep="\n")
            if csv_path is None and output is None:
                print("", *preview(table), sep="\n")
    files = [(csv_path, ".csv"), (output, output.suffix.lower() if output else "")]
    for path, form in ((path, form) for path, form in files if path is not None):
        if form == ".json":
            write_json(path, dated_document(result, plant))
        elif form == ".xlsx":
            sheets = {"result": dated_rows(table, plant), "summary": _summary_rows(result, headline, _dating(plant))}
            sheets |= {name: dated_rows(further, plant) for name, further in table.sheets.items()}
            write_whole(path, workbook_bytes(sheets))
        else:
            write_whole(path, table_csv(dated_rows(table, plant)))


@contextmanager
def printing() -> Iterator[None]:
    """A reader that stops early, such as `head`, ends the printing but not the command, which has files to write."""
    try:
        yield
        sys.stdout.flush()
    except BrokenPipeError:
        with Path(os.devnull).open("w") as nowhere:
            os.dup2(nowhere.fileno(), sys.stdout.fileno())


def _dating(plant: "Plant | None") -> "Dating | None":
    from floorwright.files.exports import Dating

    return Dating.of(plant)


def dated_document(result: Any, plant: "Plant | None") -> dict[str, Any]:
    document = _schedule_dict(result) if result.DESCRIPTOR.name == "ScheduleResult" else as_dict(result)
    if dating := _dating(plant):
        dating.annotate(document)
    return document


def _schedule_dict(result: Any) -> dict[str, Any]:
    """As `as_dict`, but several times as fast for the steps, which hold only plain values."""
    if not result.schedule.steps:
        return as_dict(result)
    rest = copy.deepcopy(result)
    del rest.schedule.steps[:]
    document = as_dict(rest)
    blank = as_dict(rest.schedule.steps.add())
    for step in result.schedule.steps:
        own = blank | {field.name: value for field, value in step.ListFields()}
        own["crews"] = list(own["crews"])
        document["schedule"]["steps"].append(own)
    return document


def dated_rows(table: Table, plant: "Plant | None") -> list[Sequence[object]]:
    """The header first."""
    dating = _dating(plant)
    return dating.widen(table.columns, table.rows) if dating else [table.columns, *table.rows]


def write_json(path: Path, document: object) -> None:
    from floorwright.files import write_whole

    write_whole(path, _json_text(document) + "\n")


def table_csv(rows: Sequence[Sequence[object]]) -> str:
    from floorwright.files.spreadsheets import Figure, csv_text

    @lru_cache(maxsize=None, typed=True)
    def written(cell: Hashable) -> str:
        return cell if isinstance(cell, str) else Figure(_cell(cell))

    return csv_text(list(map(written, row)) for row in rows)


def _summary_rows(result: Any, headline: str, dating: "Dating | None") -> list[Sequence[object]]:
    rows: list[Sequence[object]] = [
        ("what", "value"),
        ("result", headline),
        ("search", describe_summary(result.summary)),
    ]
    if dating:
        rows += [("hour 0", dating.at(0)), ("time zone", str(dating.zone))]
    return [*rows, *sorted(result.summary.terms.items())]


def as_dict(message: Any) -> dict[str, Any]:
    from google.protobuf.json_format import MessageToDict

    return MessageToDict(message, always_print_fields_with_no_presence=True, preserving_proto_field_name=True)


def print_json(document: object) -> None:
    print(_json_text(document))


def _json_text(document: object) -> str:
    text = json.dumps(document)
    return text if len(text) > LONGEST_INDENTED else json.dumps(document, indent=2)


def describe_summary(summary: Any) -> str:
    from floorwright.v1 import search_pb2

    words = ["Optimal" if summary.status == search_pb2.STATUS_OPTIMAL else "Feasible"]
    # The gap is a share of the objective, and this one of the bound.
    if 0 < summary.gap < 1 and (excess := summary.gap / (1 - summary.gap)) <= WIDEST_TOLD:
        words.append(f"at most {excess:.2%} above the optimum")
    return f"{', '.join(words)}; found by {summary.algorithm} in {summary.elapsed_s:.1f} s with seed {summary.seed}."


def preview(table: Table, whole: bool = False, cure: str = "--csv FILE") -> Iterable[str]:
    shown = table.rows if whole or len(table.rows) <= PREVIEW_ROWS else table.rows[: PREVIEW_ROWS // 2]
    lines = [list(table.columns), *([_cell(cell, 4) for cell in row] for row in shown)]
    lines = [line[: table.previewed] for line in lines]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        yield "  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip()
    if len(shown) < len(table.rows):
        yield f"... and {len(table.rows) - len(shown):,} more rows; {cure} writes them all"


def _cell(value: object, decimals: int = 9) -> str:
    if isinstance(value, float):
        return f"{value + 0.0:.{decimals}f}".rstrip("0").rstrip(".")
    if isinstance(value, datetime):
        return value.isoformat(" ")[:19]  # with an offset, no spreadsheet would take it for a date
    return "" if value is None else str(value)
