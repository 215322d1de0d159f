"""Tells which form a plant is in, and follows a YAML file to the tables that it points at."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from floorwright.files.conventions import is_encoding
from floorwright.files.document import Document, Pointer
from floorwright.files.limits import MAX_TABLES
from floorwright.files.reading import Reading, Spot
from floorwright.files.sheets import Sheet, is_workbook, read_sheets
from floorwright.files.text import decode, read_bytes, unfence
from floorwright.files.tree import Entries, Node, parse_json, parse_yaml
from floorwright.files.units import fold
from floorwright.model.errors import InvalidInput
from floorwright.model.validation import suggest
from floorwright.v1 import plant_pb2

TABLE_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm")
_DOCUMENTS = ("plant.yaml", "plant.yml", "plant.json")
_EMPTY = "the file is empty; `floorwright example` writes one to start from"


def fill_from_path(plant: plant_pb2.Plant, path: Path, reading: Reading) -> None:
    files = _list(path) if path.is_dir() else None
    if files is not None and (document := next((file for file in files if file.name.lower() in _DOCUMENTS), None)):
        path, files = document, None
    if files is not None:
        _fill_from_sheets(plant, _folder_sheets(path, files, reading), reading)
        return
    data = read_bytes(path)
    if is_workbook(path, data) or path.suffix.lower() in TABLE_SUFFIXES:
        sheets = read_sheets(path, reading, data)
        if not any(sheet.rows for sheet in sheets):
            raise InvalidInput.at(str(path), _EMPTY)
        _fill_from_sheets(plant, sheets, reading)
    else:
        _fill_from_plant_document(plant, path, data, reading)


def parse_document(text: str, path: Path) -> Node:
    text, suffix = unfence(text), path.suffix.lower()
    is_json = suffix == ".json" or (suffix not in (".yaml", ".yml") and text.lstrip().startswith("{"))
    root = (parse_json if is_json else parse_yaml)(text, str(path))
    if root is None:
        raise InvalidInput.at(str(path), _EMPTY)
    return root


def fill_from_document(message: Any, root: Node, name: str, reading: Reading, pointer: Pointer | None = None) -> None:
    if isinstance(root.value, Entries):  # `x-` keys are a home for anchors
        kept = (pair for pair in root.value if not str(pair[0].value).startswith(("x-", "$schema")))
        root = Node(Entries(kept), root.line)
    Document(reading, lambda line: f"{name} line {line}", pointer).fill(message, root)


def _fill_from_plant_document(plant: plant_pb2.Plant, path: Path, data: bytes, reading: Reading) -> None:
    root = parse_document(decode(data, str(path), reading.conventions.encoding or _declared_encoding(data)), path)
    pointers: list[tuple[str, str, Spot]] = []
    for node in take_key(root, "reading"):
        spot = Spot(f"{path} line {node.line}", "reading")
        if not isinstance(node.value, Entries):
            reading.fault(spot, 'keys and values are expected here, such as "date_order: dmy"')
            continue
        for key, value in node.value:
            pairs = value.value if isinstance(value.value, Entries) else []
            for inner, meaning in pairs:
                reading.set_convention(f"{path} line {inner.line}", f"{_word(key)}.{_word(inner)}", _word(meaning))
            if not isinstance(value.value, Entries):
                reading.set_convention(f"{path} line {key.line}", _word(key), _word(value))
    if isinstance(root.value, Entries) and any(k.value == "previous" and type(v.value) is str for k, v in root.value):
        node = take_key(root, "previous")[0]
        reading.previous = path.parent / _word(node).replace("\\", "/"), Spot(f"{path} line {node.line}", "previous")
    for node in take_key(root, "tables"):
        items: Any = node.value if type(node.value) is list else [node]
        for item in items:
            pointers.append(("", _word(item), Spot(f"{path} line {item.line}", "?")))
    fill_from_document(plant, root, str(path), reading, lambda *pointer: pointers.append(pointer))
    if len(pointers) > MAX_TABLES:
        raise InvalidInput.at(str(path), f"it points at more than {MAX_TABLES} tables, which is the limit")
    read: dict[Path, list[Sheet]] = {}
    sheets = [sheet for pointer in pointers for sheet in _follow(*pointer, path.parent, reading, read)]
    if sheets:
        _fill_from_sheets(plant, sheets, reading, all_needed=all(field for field, _, _ in pointers))


def _declared_encoding(data: bytes) -> str | None:
    """`reading.encoding` has to be found before the file can be decoded."""
    found = None if data.isascii() else re.search(rb"""\bencoding["']?: *["']?([\w-]+)""", data)
    return found[1].decode() if found and is_encoding(found[1].decode()) else None


def take_key(root: Node, key: str) -> list[Node]:
    """Removes a key that is not a field of the message, and returns its values."""
    if not isinstance(root.value, Entries):
        return []
    taken = [value for name, value in root.value if name.value == key and value.value is not None]
    root.value = Entries(pair for pair in root.value if pair[0].value != key)
    return taken


def _word(node: Node) -> str:
    return node.value if isinstance(node.value, str) else "?"


def _follow(
    field: str, reference: str, spot: Spot, folder: Path, reading: Reading, read: dict[Path, list[Sheet]]
) -> list[Sheet]:
    """The sheets that `orders.csv` or `book.xlsx#Orders` stands for, named after the field that they fill."""
    file, _, title = (reference, "", "") if reference.lower().endswith(TABLE_SUFFIXES) else reference.partition("#")
    path = folder / file.replace("\\", "/")
    if "[" in field or (field and path.suffix.lower() not in TABLE_SUFFIXES):
        reading.fault(
            spot, "a list is expected here" + ("" if "[" in field else ", or the name of a CSV file or workbook")
        )
        return []
    if reading.alone:
        reading.fault(spot, "an upload cannot point at other files; make one workbook of it with `floorwright convert`")
        return []
    try:
        if path not in read:
            read[path] = _folder_sheets(path, _list(path), reading) if path.is_dir() else read_sheets(path, reading)
    except InvalidInput as error:
        reading.fault(spot, str(error))
        return []
    sheets = [sheet for sheet in read[path] if sheet.rows]
    if title or (field and len(sheets) > 1):
        title = title or field.rpartition(".")[2]
        names, sheets = [sheet.name for sheet in sheets], [sheet for sheet in sheets if fold(sheet.name) == fold(title)]
        if not sheets:
            reading.fault(spot, f'{file} has no sheet "{title}"; write {file}#NAME, and {suggest(title, names)}')
    elif not sheets:
        reading.fault(spot, f"{file} is empty")
    reading.places.pop(field, None)
    return [replace(sheet, name=field or sheet.name) for sheet in sheets]


def _list(folder: Path) -> list[Path]:
    try:
        return sorted(file for file in folder.iterdir() if file.is_file() and not file.name.startswith((".", "~")))
    except OSError as error:
        raise InvalidInput.at(str(folder), f"cannot be read: {error.strerror}") from None


def _folder_sheets(folder: Path, files: list[Path], reading: Reading) -> list[Sheet]:
    from floorwright.files.tables import is_settings, read_conventions

    files = [file for file in files if file.suffix.lower() in TABLE_SUFFIXES]
    if not 0 < len(files) <= MAX_TABLES:
        raise InvalidInput.at(str(folder), f"a plant's folder holds a plant.yaml, or from 1 to {MAX_TABLES} tables")
    sheets = []
    for file in sorted(files, key=lambda file: fold(file.stem) != "plant"):  # first, as it may set the encoding
        try:
            sheets += read_sheets(file, reading)
        except InvalidInput as error:
            reading.faults += error.faults
            reading.spoiled.add("")
        else:
            if len(sheets) == 1 and is_settings(sheets[0]):
                read_conventions(sheets[0], reading)
    if not reading.faults and not any(sheet.rows for sheet in sheets):
        raise InvalidInput.at(str(folder), "its tables are empty")
    return sheets


def _fill_from_sheets(plant: plant_pb2.Plant, sheets: list[Sheet], reading: Reading, all_needed: bool = False) -> None:
    from floorwright.files.tables import fill_plant

    fill_plant(plant, sheets, reading, all_needed)
