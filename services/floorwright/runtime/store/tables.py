"""The tables as this release uses them. A change here needs a migration, and a new HEAD.

What belongs to a plant has its id in the column `plant`. No column counts by itself, so rows can be copied as they are.
"""

from sqlalchemy import BigInteger, Boolean, Column, Index, Integer, LargeBinary, MetaData, Table, Text

HEAD = "0003"
READABLE = "0001", "0002", HEAD
"""Versions that can be read as they are. Before 0003 there is no table of records."""
VERSION_TABLE = "floorwright_version"

metadata = MetaData()


def _of_a_plant(name: str, *parts: Column[int] | Column[str] | Column[bytes] | Index, rowid: bool = True) -> Table:
    return Table(name, metadata, Column("plant", Text, primary_key=True), *parts, sqlite_with_rowid=rowid)


def _key(name: str) -> Column[int]:
    return Column(name, BigInteger, primary_key=True, autoincrement=False)


def _number(name: str) -> Column[int]:
    return Column(name, BigInteger, nullable=False)


def _text(name: str) -> Column[str]:
    return Column(name, Text, nullable=False)


def _blob(name: str) -> Column[bytes]:
    return Column(name, LargeBinary, nullable=False)


# With no rowid SQLite keeps the rows in key order, and needs no second index.
events = _of_a_plant("events", _key("sequence"), _number("time_us"), _text("kind"), _blob("body"), rowid=False)
snapshots = _of_a_plant("snapshots", _key("sequence"), _number("time_us"), _blob("body"))
plans = _of_a_plant("plans", _key("revision"), _blob("heading"), _blob("body"))
unreadable = _of_a_plant("unreadable", _key("number"), _blob("body"))
consumers = _of_a_plant("consumers", Column("name", Text, primary_key=True), _number("sequence"))
audit = _of_a_plant(
    "audit",
    _key("number"),
    _number("time_us"),
    Column("revision", BigInteger),  # null until the revision that follows is made
    _blob("body"),
    Index("audit_by_revision", "plant", "revision"),
)
order_references = _of_a_plant("order_references", Column("order_id", Text, primary_key=True), _text("body"))
records = _of_a_plant(
    "records",
    Column("kind", Text, primary_key=True),
    Column("name", Text, primary_key=True),
    _number("time_us"),
    _blob("body"),
)
leases = _of_a_plant(
    "leases",
    _number("term"),
    _text("holder"),
    _text("description"),
    _number("expires_us"),
    _number("past_revision"),
    _blob("ballast"),
)

operations = Table(
    "operations",
    metadata,
    Column("name", Text, primary_key=True),
    _text("planner"),
    _text("state"),
    _number("created_us"),
    _number("updated_us"),
    _text("runner"),
    Column("crashes", Integer, nullable=False),
    Column("cancelling", Boolean, nullable=False),
    _text("digest"),
    _blob("progress"),
    Column("error", LargeBinary),
    _blob("request"),
    Column("result", LargeBinary),
    Index("operations_by_state", "planner", "state", "created_us"),
)
