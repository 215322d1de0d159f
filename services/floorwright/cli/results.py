"""Shows a planner's result: as text, as JSON or as a CSV file."""

import csv
import io
import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

PREVIEW_ROWS = 40


@dataclass(frozen=True)
class Table:
    columns: Sequence[str]
    rows: Sequence[Sequence[object]]


def report(result: Any, headline: str, table: Table, csv_path: Path | None, as_json: bool) -> None:
    """Prints first, so that a CSV path that cannot be written does not lose the result."""
    from floorwright.connectors.files import write_whole

    if as_json:
        print_json(as_dict(result))
    else:
        print(headline, describe_summary(result.summary), sep="\n")
        if csv_path is None:
            print("", *preview(table), sep="\n")
    if csv_path is not None:
        text = io.StringIO()
        csv.writer(text).writerows([table.columns, *([_cell(cell) for cell in row] for row in table.rows)])
        write_whole(csv_path, text.getvalue())


def as_dict(message: Any) -> dict[str, Any]:
    from google.protobuf.json_format import MessageToDict

    return MessageToDict(message, always_print_fields_with_no_presence=True, preserving_proto_field_name=True)


def print_json(document: object) -> None:
    print(json.dumps(document, indent=2))


def describe_summary(summary: Any) -> str:
    from floorwright.v1 import search_pb2

    words = ["Optimal" if summary.status == search_pb2.STATUS_OPTIMAL else "Feasible"]
    if summary.gap:
        words.append(f"at most {summary.gap:.2%} above the optimum")
    return f"{', '.join(words)}; found by {summary.algorithm} in {summary.elapsed_s:.1f} s with seed {summary.seed}."


def preview(table: Table) -> Iterable[str]:
    shown = table.rows if len(table.rows) <= PREVIEW_ROWS else table.rows[: PREVIEW_ROWS // 2]
    lines = [list(table.columns), *([_cell(cell, 4) for cell in row] for row in shown)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        yield "  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip()
    if len(shown) < len(table.rows):
        yield f"... and {len(table.rows) - len(shown):,} more rows; --csv FILE writes them all"


def _cell(value: object, decimals: int = 9) -> str:
    if isinstance(value, float):
        return f"{value + 0.0:.{decimals}f}".rstrip("0").rstrip(".")
    return "" if value is None else str(value)
