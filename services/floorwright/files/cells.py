"""Puts a cell of a table into a field."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

from floorwright.files.document import Document
from floorwright.files.fields import Field, Kind, fields_of, join
from floorwright.files.headings import Heading
from floorwright.files.quantities import Exact
from floorwright.files.reading import Spot
from floorwright.files.sheets import CELL_ERRORS, UNCOMPUTED, Sheet, text_of
from floorwright.files.tree import Node, parse_json, parse_yaml
from floorwright.files.values import as_name
from floorwright.model.errors import InvalidInput


def spot_of(sheet: Sheet, row: int, heading: Heading, path: str) -> Spot:
    return Spot(f'{sheet.at(row)}, column "{heading.text}"', join(path, heading.column.key))


def put_cell(sheet: Sheet, message: Any, heading: Heading, cell: str, spot: Spot) -> None:
    field = heading.column.field
    assert field
    if not is_sound(sheet, cell, spot):
        return
    owner = heading.column.owner(message)
    if field.named_by and cell[0] not in "[{-":
        for item in split_list(cell):
            named = fields_of(field.message_type)[field.named_by]
            sheet.values.put(getattr(owner, field.name).add(), named, item, None, spot)
    elif field.kind in (Kind.MESSAGE, Kind.MAP) or (field.repeated and cell[0] == "["):
        _put_nested(sheet, owner, field, heading, cell, spot)
    elif field.repeated:
        for item in split_list(cell):
            sheet.values.put(owner, field, item, heading.unit, spot)
    else:
        sheet.values.put(owner, field, text_of(cell), heading.unit, spot)


def is_plain_name(cell: str) -> bool:
    return not cell or (cell.isascii() and cell[0] not in "#'\"=")


def name_in(sheet: Sheet, row: int, heading: Heading | None, cells: list[str]) -> str:
    """The name that a row has in a column, or "" if it has none."""
    cell = cells[heading.index] if heading and heading.index < len(cells) else ""
    if is_plain_name(cell):
        return str(cell)
    if not heading or not is_sound(sheet, cell, spot_of(sheet, row, heading, "?")):
        return cell
    try:
        return as_name(text_of(cell))
    except ValueError as error:
        sheet.values.reading.fault(spot_of(sheet, row, heading, "?"), str(error))
        return "?"


def note_lookalikes(sheet: Sheet, things: str, names: Iterable[str]) -> None:
    """Where things come into being by being named, a slip of the finger makes one more."""
    seen: dict[str, str] = {}
    for name in sorted(names):
        if (other := seen.setdefault(look_of(name), name)) != name:
            sheet.values.reading.note(sheet.place, f'"{other}" and "{name}" are read as two {things}', once=things)


def look_of(name: str) -> str:
    """The same for names that differ only in case, spacing and punctuation."""
    plain = unicodedata.normalize("NFKC", name).casefold()
    return re.sub(r"(?<!\d)[\W_]+|[\W_]+(?!\d)", "", plain) or plain


def split_list(cell: str) -> list[str]:
    if isinstance(cell, Exact):
        return [cell]
    cell = text_of(cell)
    items = re.split("[;|\n]", cell) if re.search("[;|\n]", cell) else re.split("[,\uff0c\u3001]", cell)
    return [item.strip() for item in items if item.strip()]


def is_sound(sheet: Sheet, cell: str, spot: Spot) -> bool:
    if cell not in CELL_ERRORS:
        return True
    if cell == UNCOMPUTED:
        cure = "open the workbook in a spreadsheet program and save it"
        sheet.values.reading.fault(spot, f"the formula has no stored result; {cure}", once=(sheet.place, UNCOMPUTED))
    else:
        sheet.values.reading.fault(spot, f"the cell holds the error {cell}; mend its formula")
    return False


def _put_nested(sheet: Sheet, owner: Any, field: Field, heading: Heading, cell: str, spot: Spot) -> None:
    """A cell can hold a list or a mapping, in JSON or YAML."""
    reading = sheet.values.reading
    try:
        node = _parse_nested(cell)
    except InvalidInput as error:
        reading.fault(spot, error.faults[0].message)
        return
    if node:
        Document(reading, lambda _: spot.place).fill_field(owner, field, node, heading.unit, spot.path)


def _parse_nested(cell: str) -> Node | None:
    try:
        return parse_json(cell, "")
    except InvalidInput:
        if "&" in cell and "*" in cell:  # with aliases, many small cells could add up to a vast plant
            raise
        return parse_yaml(cell, "")
