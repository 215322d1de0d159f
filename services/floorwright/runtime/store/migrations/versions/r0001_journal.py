"""The twin's journal, snapshots, plans, unreadable messages and consumers."""

from alembic import op
from sqlalchemy import BigInteger, Column, Integer, LargeBinary, Text

revision = "0001"
down_revision = None


def upgrade() -> None:
    def key(name: str) -> Column[int]:
        return Column(name, BigInteger().with_variant(Integer, "sqlite"), primary_key=True, autoincrement=False)

    def blob(name: str) -> Column[bytes]:
        return Column(name, LargeBinary, nullable=False)

    def number(name: str) -> Column[int]:
        return Column(name, BigInteger, nullable=False)

    op.create_table("events", key("sequence"), number("time_us"), Column("kind", Text, nullable=False), blob("body"))
    op.create_table("snapshots", key("sequence"), number("time_us"), blob("body"))
    op.create_table("plans", key("revision"), blob("heading"), blob("body"))
    op.create_table("unreadable", key("number"), blob("body"))
    op.create_table("consumers", Column("name", Text, primary_key=True), number("sequence"))
