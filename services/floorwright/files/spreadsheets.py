"""Writes rows as CSV text or as a workbook, so that text stays text."""

import csv
import io
import itertools
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any

from floorwright.files.limits import MAX_TEXT
from floorwright.files.sheets import quote, shield
from floorwright.model.errors import InvalidInput

Rows = Sequence[Sequence[object]]
"""The first is the header."""

MAX_SHEET_ROWS = 1_048_576


class Figure(str):
    """A number that is already in the form in which it is to be written."""


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows([_csv_cell(cell) for cell in row] for row in rows)
    return text.getvalue()


def workbook_bytes(sheets: Mapping[str, Rows]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    for name, rows in sheets.items():
        if len(rows) > MAX_SHEET_ROWS or any(len(c) > MAX_TEXT for row in rows for c in row if isinstance(c, str)):
            raise InvalidInput.at(f'sheet "{name}"', "it has more rows, or a longer text, than a sheet holds; use CSV")
    book = Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet: Any = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        for number, column in enumerate(itertools.zip_longest(*rows[:200], fillvalue=""), 1):
            widest = max(min(len(str(cell)), 10 if isinstance(cell, float) else 50) for cell in column)
            sheet.column_dimensions[get_column_letter(number)].width = widest + 3
        header = [WriteOnlyCell(sheet, str(title)) for title in rows[0]]
        for cell in header:
            cell.font, cell.data_type = Font(bold=True), "s"
        sheet.append(header)
        for row in rows[1:]:
            sheet.append([_workbook_cell(sheet, value, WriteOnlyCell) for value in row])
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def _csv_cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    return shield(value) if type(value) is str else value


def _workbook_cell(sheet: Any, value: object, new_cell: Any) -> object:
    if isinstance(value, str):
        text = value if value.replace("\n", "").replace("\t", "").replace("\xa0", "").isprintable() else quote(value)
        if not text or text[0].isalpha():
            return text or None
        cell = new_cell(sheet, text)
        cell.data_type, cell.number_format = "s", "@"  # neither a formula now, nor a number once it is edited
        return cell
    if isinstance(value, datetime):
        cell = new_cell(sheet, value.replace(tzinfo=None))
        cell.number_format = "yyyy-mm-dd hh:mm:ss"
        return cell
    if isinstance(value, float) and float(f"{value:.16g}") != value:
        cell = new_cell(sheet, repr(float(value)))
        cell.data_type = "n"  # openpyxl would drop the 17th digit
        return cell
    return value
