"""Writes a plant in any of its forms, so that reading it gives the same plant."""

import json
import re
from pathlib import Path
from typing import Any

from floorwright.files.document import field_data, to_data
from floorwright.files.fields import Field, Kind
from floorwright.files.headers import is_total
from floorwright.files.output import write_folder, write_whole
from floorwright.files.sheets import needs_quotes, quote
from floorwright.files.spreadsheets import Rows, csv_text, workbook_bytes
from floorwright.files.tabulation import TableKind, entry_keys, sheet_name, tables_of
from floorwright.model.errors import InvalidInput
from floorwright.v1 import plant_pb2

_Record = dict[str, object]


def write_plant(plant: plant_pb2.Plant, path: Path) -> None:
    """The suffix chooses the form: .yaml, .json, .xlsx, or none for a new folder of CSV tables."""
    suffix = path.suffix.lower()
    if suffix in (".yaml", ".yml"):
        write_whole(path, yaml_text(to_data(plant)))
    elif suffix == ".json":
        write_whole(path, json.dumps(to_data(plant), indent=2, ensure_ascii=False) + "\n")
    elif suffix == ".xlsx":
        write_whole(path, workbook_bytes(tabulate(plant)))
    elif not suffix or path.is_dir():
        # Without a byte order mark, Excel would misread every accent.
        texts = {f"{name}.csv": csv_text(rows) for name, rows in tabulate(plant).items()}
        write_folder(
            path, {name: text.encode("utf-8" if text.isascii() else "utf-8-sig") for name, text in texts.items()}
        )
    else:
        raise InvalidInput.at(str(path), "name a .yaml, .json or .xlsx file, or a folder for CSV tables")


def yaml_text(data: object) -> str:
    import yaml

    class Dumper(getattr(yaml, "CSafeDumper", yaml.SafeDumper)):  # type: ignore[misc]
        pass

    def text(dumper: Any, value: str) -> Any:
        # Quoted wherever any YAML reader might take it for a number or a truth value.
        is_safe = re.match(r"[^\W\d_]", value) and value.isprintable() and value.lower() not in ("y", "n")
        return dumper.represent_scalar("tag:yaml.org,2002:str", value, style=None if is_safe else '"')

    def mapping(dumper: Any, value: dict[str, object]) -> Any:
        is_flat = value is not data and not any(isinstance(item, dict | list) for item in value.values())
        return dumper.represent_mapping("tag:yaml.org,2002:map", value.items(), flow_style=is_flat)

    Dumper.add_representer(str, text)
    Dumper.add_representer(dict, mapping)
    return str(yaml.dump(data, Dumper=Dumper, allow_unicode=True, default_flow_style=None, width=2**30))


def tabulate(message: Any) -> dict[str, Rows]:
    """The sheet of keys and values, and one for each list that has entries."""
    tables = _Tabulation(message.DESCRIPTOR)
    sheets: dict[str, Rows] = {"plant": [("key", "value"), *tables.record(tables.root, message, ()).items()]}
    for kind, name in tables.names.items():
        if name and (records := tables.records[kind]):
            used = {key for record in records for key in record}
            keys = [column.key for column in kind.links + kind.columns if column.key in used]
            sheets[name] = [keys, *([record.get(key) for key in keys] for record in records)]
    return sheets


class _Tabulation:
    def __init__(self, root_type: Any) -> None:
        self.root, *kinds = tables_of(root_type)
        self.names = {kind: sheet_name(root_type, kind) for kind in kinds}
        self.records: dict[TableKind, list[_Record]] = {kind: [] for kind in kinds}
        self._children = {(kind.parent, kind.holder.key): kind for kind in kinds if kind.holder and self.names[kind]}
        self._columns = {kind: {column.key: column for column in kind.columns} for kind in (self.root, *kinds)}

    def record(self, kind: TableKind, message: Any, keys: tuple[str, ...] | None, via: str = "") -> _Record:
        """The cells of one entry. `keys` lead other tables to it; with None, its lists go into its own cells."""
        record: _Record = {}
        for descriptor, value in message.ListFields():
            key = via + descriptor.name
            field, child = self._columns[kind][key].field, self._children.get((kind, key))
            assert field
            if child and keys is not None and all(entry.ListFields() for entry in value):
                self._add_rows(child, value, keys)
            elif field.kind is Kind.MESSAGE and not field.repeated and self._has_columns(kind, key, value):
                record |= self.record(kind, value, keys, f"{key}.") or {key: "{}"}
            else:
                record[key] = _cell(field, field_data(field, value), key)
        return record

    def _add_rows(self, kind: TableKind, entries: Any, outer: tuple[str, ...]) -> None:
        keys = entry_keys(entries)
        are_distinct = len(set(keys)) == len(keys)
        links = {link.key: _text_cell(key, link.key) for link, key in zip(kind.links, outer, strict=True)}
        for key, entry in zip(keys, entries, strict=True):
            # An entry with nothing but lists would be an empty row, which is not read.
            has_cells = links or any(not descriptor.is_repeated for descriptor, _ in entry.ListFields())
            self.records[kind].append(
                links | self.record(kind, entry, (*outer, key) if are_distinct and has_cells else None)
            )

    def _has_columns(self, kind: TableKind, key: str, message: Any) -> bool:
        return all(f"{key}.{descriptor.name}" in self._columns[kind] for descriptor, _ in message.ListFields())


def _cell(field: Field, data: Any, key: str) -> object:
    if isinstance(data, str):
        return _text_cell(data, key)
    if not isinstance(data, list | dict):
        return data
    is_plain = field.kind in (Kind.TEXT, Kind.CHOICE) and all(
        _text_cell(item, key) == item and not re.search(r"[,;|\uff0c\u3001]|^\[", item) for item in data
    )
    text = ", ".join(data) if is_plain else json.dumps(data, ensure_ascii=False)
    return text if is_plain or not needs_quotes(text) else json.dumps(data).replace("_x", "\\u005fx")


def _text_cell(text: str, key: str) -> str:
    return quote(text) if needs_quotes(text) or text == key or is_total(text) else text
