"""The journal may hold versions of the plant, retractions and counts of pieces.

No table changes. The release before would pass over such events and show a wrong state, and this number stops it.
The twin itself adds the first version of the plant, when it next starts.
"""

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    pass
