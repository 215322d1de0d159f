"""How a message is laid out as tables, worked out from its descriptor.

Each list of messages is a table. Single values are its columns, those of nested messages with dotted names. A list
inside a list is a table of its own, whose first columns say which entry each row belongs to.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from floorwright.files.fields import Field, Kind, fields_of, snake_case
from floorwright.files.synonyms import names_for, names_for_id, names_for_time
from floorwright.files.units import fold

MAX_SHEET_NAME = 31


@dataclass(frozen=True, eq=False)
class Column:
    key: str
    """Its header in a file that Floorwright writes."""
    names: Sequence[str]
    """The headers that mean it, folded and without a unit, best first."""
    field: Field | None = None
    """None for a column that fills no field, such as one that names a parent."""
    via: tuple[str, ...] = ()
    """The nested messages that lead to the field."""
    is_rare: bool = False
    """If so, a header that only looks like it is not taken for a slip, and two that mean it are no fault."""

    def owner(self, message: Any) -> Any:
        for name in self.via:
            message = getattr(message, name)
        return message


@dataclass(frozen=True, eq=False)
class TableKind:
    path: str
    """Dotted from the root, such as `products.route`. The root's own is empty."""
    message_type: Any
    parent: "TableKind | None" = None
    holder: Column | None = None
    """The parent's column for this list."""

    @cached_property
    def thing(self) -> str:
        return snake_case(self.message_type.name)

    @cached_property
    def lineage(self) -> tuple["TableKind", ...]:
        """The tables whose entries this one's rows belong to, outermost first."""
        return (*self.parent.lineage, self.parent) if self.parent and self.parent.parent else ()

    @cached_property
    def columns(self) -> tuple[Column, ...]:
        return columns_of(self.message_type)

    @cached_property
    def links(self) -> tuple[Column, ...]:
        """A column for each table of the lineage."""
        taken = {column.key for column in self.columns}
        links = []
        for table in self.lineage:
            key = table.thing
            while key in taken:
                key = f"parent_{key}"
            taken.add(key)
            links.append(Column(key, names_for_id(key)))
        return tuple(links)

    def entries(self, parent: Any) -> Any:
        assert self.holder
        assert self.holder.field
        return getattr(self.holder.owner(parent), self.holder.field.name)


@cache
def columns_of(message_type: Any) -> tuple[Column, ...]:
    return tuple(_columns(message_type, (), (message_type,)))


@cache
def tables_of(root_type: Any) -> tuple[TableKind, ...]:
    """The root first, and each table before those that belong to it."""
    tables = [TableKind("", root_type)]
    for table in tables:
        above = {root_type, table.message_type, *(other.message_type for other in table.lineage)}
        for column in table.columns:
            field = column.field
            if field and field.repeated and field.kind is Kind.MESSAGE and field.message_type not in above:
                tables.append(TableKind(f"{table.path}.{column.key}".lstrip("."), field.message_type, table, column))
    return tuple(tables)


def tables_named(root_type: Any, name: str) -> list[TableKind]:
    """The tables that a sheet's name can mean: by their whole path, else by its end, else by a synonym."""
    tables, folded = tables_of(root_type)[1:], fold(name)
    by_path = [table for table in tables if fold(table.path) == folded]
    by_end = [table for table in tables if folded in map(fold, _endings(table.path))]
    by_synonym = [
        table
        for table in tables
        if folded in names_for(table.path.rpartition(".")[2])
        or (
            not table.lineage and folded in (word + end for word in names_for(table.thing) for end in ("", "s", "list"))
        )
    ]
    return by_path or by_end or by_synonym


def sheet_name(root_type: Any, table: TableKind) -> str | None:
    """The longest name that fits a sheet's tab and means this table alone."""
    names = (name for name in _endings(table.path) if len(name) <= MAX_SHEET_NAME)
    return next((name for name in names if tables_named(root_type, name) == [table]), None)


def entry_keys(entries: Sequence[Any]) -> list[str]:
    """What other tables call each entry: its id, or where it has none its position from 1."""
    return [str(getattr(entry, "id", "") or position) for position, entry in enumerate(entries, 1)]


def _endings(path: str) -> list[str]:
    parts = path.split(".")
    return [".".join(parts[start:]) for start in range(len(parts))]


def _columns(message_type: Any, via: tuple[str, ...], above: tuple[Any, ...]) -> Iterator[Column]:
    for field in fields_of(message_type).values():
        key = ".".join((*via, field.name))
        if field.name == "id" and not via:
            names = ["id", *names_for_id(snake_case(message_type.name)), "name", "code", "no", "nr"]
        elif field.is_time:
            names = names_for_time(field.stem)
        else:
            names = names_for_id(field.stem) if field.kind is Kind.TEXT else names_for(field.stem)
        names = names_for_id("component") + names if message_type.name == "Component" and key == "product" else names
        yield Column(key, [fold(".".join(via)) + name for name in names], field, via)
        if field.kind is Kind.MESSAGE and not field.repeated and field.message_type not in above:
            yield from _columns(field.message_type, (*via, field.name), (*above, field.message_type))
