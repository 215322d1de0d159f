"""The journal, and all that follows from it alone. Others read it through snapshots that never change."""
