"""The lease on a plant: its holder alone may write the plant's rows, and speak for it."""

import os
import secrets
import socket
import threading
import time
from contextlib import suppress
from typing import Any

from sqlalchemy import Connection, Select, select, update

from floorwright.runtime.store.database import Store, StoreFailed
from floorwright.runtime.store.holder_lock import HolderLock
from floorwright.runtime.store.opening import require_this_release
from floorwright.runtime.store.tables import leases

TRUSTED_SHARE = 0.9
"""A holder falls silent this far into its lease, which allows for clocks that run at different rates."""
LONGEST_RENEWAL_S = 1
BALLAST_BYTES = 2**20
"""Written with each claim, so that a disk with room for one row and no more wins no lease."""
_TAKEN = "another process has taken the lease"


class LeaseHeld(Exception):
    """Its text describes the holder."""


class LeaseLost(StoreFailed):
    """The term is over, and nothing more can be written in it."""


class Lease:
    """One process's bids for a plant. Each that succeeds begins a term with a higher number."""

    def __init__(self, store: Store, plant_id: str, duration_s: float) -> None:
        self.store = store
        self.plant_id = plant_id
        self.duration_s = duration_s
        self._holder = secrets.token_hex(8)
        self.holder_lock = HolderLock(store.folder, self._holder)

    def acquire(self) -> "Term":
        """Raises LeaseHeld, StoreFailed or InvalidInput. The last term of this process must have been released."""
        store = self.store
        # First without a lock, which a standby that froze while it asked would keep from the holder.
        with store.reading() as connection:
            require_this_release(store, connection)
            if last := connection.execute(_lease_of(self.plant_id)).one_or_none():
                _require_vacant(store, connection, last, self._holder)
        try:
            with store.writing() as connection:
                number, past_revision = claim(store, connection, self.plant_id, self._holder)
                asked = _Deadline(self.duration_s)
                self.holder_lock.attend()
                self.extend(connection, number, secrets.token_bytes(BALLAST_BYTES))
        except BaseException:
            self.holder_lock.leave()
            raise
        return Term(self, number, past_revision, asked)

    def extend(self, connection: Connection, term: int, ballast: bytes = b"") -> bool:
        expires_us = self.store.now_us(connection) + round(self.duration_s * 1e6)
        ours = update(leases).where(leases.c.plant == self.plant_id, leases.c.term == term)
        return bool(connection.execute(ours.values(expires_us=expires_us, ballast=ballast)).rowcount)


def claim(store: Store, connection: Connection, plant_id: str, holder: str) -> tuple[int, int]:
    """Begins a term that lasts for this transaction. Returns its number, and the plant's `past_revision`."""
    vacant = {"term": 0, "holder": "", "description": "", "expires_us": 0, "past_revision": 0, "ballast": b""}
    connection.execute(store.insert(leases).values(plant=plant_id, **vacant).on_conflict_do_nothing())
    last = connection.execute(_lease_of(plant_id).with_for_update()).one()
    _require_vacant(store, connection, last, holder)
    HolderLock(store.folder, last.holder).dismiss()
    description = f"process {os.getpid()} on {socket.gethostname()}"
    taken = {"term": last.term + 1, "holder": holder, "description": description, "expires_us": 0}
    connection.execute(update(leases).where(leases.c.plant == plant_id).values(taken))
    return last.term + 1, last.past_revision


def _lease_of(plant_id: str) -> Select[Any]:
    columns = leases.c["term", "holder", "description", "expires_us", "past_revision"]
    return select(*columns).where(leases.c.plant == plant_id)


def _require_vacant(store: Store, connection: Connection, last: Any, bidder: str) -> None:
    is_running = last.holder != bidder and last.expires_us > store.now_us(connection)
    if is_running and not HolderLock(store.folder, last.holder).has_left():
        raise LeaseHeld(last.description)


class Term:
    """Renews itself on a thread of its own. Once it is over, for whatever reason, it is over for good."""

    def __init__(self, lease: Lease, number: int, past_revision: int, deadline: "_Deadline") -> None:
        self.number = number
        self.past_revision = past_revision
        """The highest revision of the data that a restore has replaced."""
        self._lease = lease
        self._deadline = deadline
        self._ending = ""
        self._released = threading.Event()
        self._ours = leases.c.plant == lease.plant_id, leases.c.term == number
        self._fence = select(leases.c.term).where(*self._ours).with_for_update(read=True)
        threading.Thread(target=self._renew, name="lease", daemon=True).start()

    @property
    def ending(self) -> str:
        """Why the term is over; empty while it lasts. It never blocks, so ask before each thing that goes out."""
        if not self._ending and self._deadline.has_passed():
            self.end(
                f"the lease was not renewed in time: the store at {self._lease.store.name} or this process stalled"
            )
        return self._ending

    def lasts(self) -> bool:
        return not self.ending

    def is_unexpired(self) -> bool:
        """No other term can have begun yet, though this one may have ended."""
        return self._ending != _TAKEN and not self._released.is_set() and not self._deadline.has_passed()

    def end(self, why: str) -> None:
        self._ending = self._ending or why

    def fence(self, connection: Connection) -> None:
        """Raises LeaseLost, or else keeps the next term from beginning until this transaction has ended."""
        if self.lasts() and connection.scalar(self._fence) is None:
            self.end(_TAKEN)
        if self._ending:
            raise LeaseLost(self._ending)

    def release(self) -> None:
        """Lets the next term begin at once, so the holder must have fallen silent."""
        self.end("the lease was given up")
        self._released.set()
        self._lease.holder_lock.leave()
        with suppress(StoreFailed):
            with self._lease.store.writing() as connection:
                # The number moves on, so that a renewal that is still under way has no effect.
                connection.execute(update(leases).where(*self._ours).values(term=self.number + 1, expires_us=0))
            self._lease.holder_lock.dismiss()

    def _renew(self) -> None:
        lease = self._lease
        while not self._released.wait(min(LONGEST_RENEWAL_S, lease.duration_s / 4)) and self.lasts():
            asked = _Deadline(lease.duration_s)
            try:
                with lease.store.writing() as connection:
                    is_ours = lease.extend(connection, self.number)
            except StoreFailed as error:
                self.end(str(error))
            else:
                if is_ours and self.lasts():
                    self._deadline = asked
                else:
                    self.end(_TAKEN)


class _Deadline:
    """By two clocks: the monotonic one may stand still while the machine sleeps, and the other may be set back."""

    def __init__(self, duration_s: float) -> None:
        trusted_s = TRUSTED_SHARE * duration_s
        self._monotonic_s, self._wall_s = time.monotonic() + trusted_s, time.time() + trusted_s

    def has_passed(self) -> bool:
        return time.monotonic() > self._monotonic_s or time.time() > self._wall_s
