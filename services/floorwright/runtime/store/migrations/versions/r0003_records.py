"""Named records."""

from alembic import op
from sqlalchemy import BigInteger, Column, LargeBinary, Text

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.create_table(
        "records",
        *(Column(name, Text, primary_key=True) for name in ("plant", "kind", "name")),
        Column("time_us", BigInteger, nullable=False),
        Column("body", LargeBinary, nullable=False),
    )
