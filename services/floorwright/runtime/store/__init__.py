"""The durable store: SQLAlchemy Core, versioned with Alembic."""

from floorwright.runtime.store.opening import StoreLock, open_store

__all__ = ["StoreLock", "open_store"]
