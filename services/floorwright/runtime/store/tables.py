"""The tables as this release uses them. A change here needs a migration, and a new HEAD."""

from sqlalchemy import BigInteger, Column, Integer, LargeBinary, MetaData, Table, Text

HEAD = "0001"

# SQLite keeps rows in key order, with no second index, only for a key of exactly the type INTEGER.
Key = BigInteger().with_variant(Integer, "sqlite")

metadata = MetaData()

events = Table(
    "events",
    metadata,
    Column("sequence", Key, primary_key=True, autoincrement=False),
    Column("time_us", BigInteger, nullable=False),
    Column("kind", Text, nullable=False),
    Column("body", LargeBinary, nullable=False),
)

snapshots = Table(
    "snapshots",
    metadata,
    Column("sequence", Key, primary_key=True, autoincrement=False),
    Column("time_us", BigInteger, nullable=False),
    Column("body", LargeBinary, nullable=False),
)

plans = Table(
    "plans",
    metadata,
    Column("revision", Key, primary_key=True, autoincrement=False),
    Column("heading", LargeBinary, nullable=False),
    Column("body", LargeBinary, nullable=False),
)

unreadable = Table(
    "unreadable",
    metadata,
    Column("number", Key, primary_key=True, autoincrement=False),
    Column("body", LargeBinary, nullable=False),
)

consumers = Table(
    "consumers",
    metadata,
    Column("name", Text, primary_key=True),
    Column("sequence", BigInteger, nullable=False),
)
