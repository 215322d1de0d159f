"""Takes up operations that wait or have lost their service, and keeps hold of those that run here."""

import logging
import math
import threading
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from google.rpc import code_pb2, status_pb2

from floorwright.runtime.operations.attempt import Attempt
from floorwright.runtime.operations.record import CANCELLATION, CANCELLED, FAILED, RUNNING, Record
from floorwright.runtime.solving.search import GRACE_S
from floorwright.runtime.solving.service import PlannerService

if TYPE_CHECKING:
    from floorwright.runtime.operations.ledger import Ledger

log = logging.getLogger(__name__)

MOST_CRASHES = 3
PRUNE_S = 60


@dataclass(frozen=True)
class Keeping:
    """The configuration's `operations` section."""

    unfinished: int = 100
    kept: int = 1000
    keep_h: float = 168
    lease_s: float = 10


class Runner:
    """`find_ledger` gives None while there is no store, and so nothing to do."""

    def __init__(self, service: PlannerService, find_ledger: Callable[[], "Ledger | None"], keeping: Keeping) -> None:
        self.counts: Counter[str] = Counter()
        """The unfinished operations of all replicas, by state."""
        self.trouble = ""
        self.changed = threading.Condition()
        """Notified when an operation has ended here."""
        self._service, self._find_ledger, self._keeping = service, find_ledger, keeping
        self._attempts: dict[str, tuple[Attempt, threading.Thread]] = {}
        self._wake = threading.Event()
        self.stopping = False
        self._looked = math.inf
        self._patient_until = -math.inf
        self._pruned = -math.inf
        self._thread = threading.Thread(target=self._run, name="operations", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def wake(self) -> None:
        self._wake.set()

    def stop(self) -> None:
        """Hands back what runs here, with its best solution, for another replica or the next start."""
        self.stopping = True
        self._wake.set()
        deadline = time.monotonic() + GRACE_S + 2
        if self._thread.is_alive():
            self._thread.join(1)
        attempts = list(self._attempts.values())
        for attempt, _ in attempts:
            attempt.hand_back()
        for _, thread in attempts:
            thread.join(max(0, deadline - time.monotonic()))

    def _run(self) -> None:
        while not self.stopping:
            self._wake.clear()
            try:
                if ledger := self._find_ledger():
                    self._look(ledger)
                self.trouble = ""
            except ConnectionError as error:
                if not self.trouble:
                    log.error("operations can be neither accepted nor saved: %s", error)
                self.trouble = str(error)
            except Exception:
                log.exception("operations could not be looked at")
            self._wake.wait(min(1, self._keeping.lease_s / 5))

    def _look(self, ledger: "Ledger") -> None:
        if held := {name: attempt for name, (attempt, _) in self._attempts.copy().items() if attempt.taken}:
            ledger.renew([attempt.id for attempt in held.values()])
        records, now_us = ledger.unfinished()
        self.counts = Counter(record.state for record in records)
        expired_us = self._expired_us(now_us)
        for record in records:
            if (attempt := held.get(record.name)) and attempt.id == record.runner:
                del held[record.name]
                if record.cancelling:
                    attempt.cancel()
            elif record.state != RUNNING or record.updated_us < expired_us:
                self._consider(ledger, record)
        for lost in held.values():
            lost.hand_back()
        if time.monotonic() - self._pruned > PRUNE_S:
            self._pruned = time.monotonic()
            ledger.prune(self._keeping.kept, self._keeping.keep_h * 3600)

    def _expired_us(self, now_us: int) -> float:
        """A lease renewed before this time has run out. While the store was away, nobody could renew one."""
        now, lease_s = time.monotonic(), self._keeping.lease_s
        if now - self._looked > lease_s / 2:
            self._patient_until = now + lease_s
        self._looked = now
        return -math.inf if now < self._patient_until else now_us - lease_s * 1e6

    def _consider(self, ledger: "Ledger", record: Record) -> None:
        if record.cancelling:
            ledger.take(record, state=CANCELLED, error=CANCELLATION)
        elif _crashes(record) >= MOST_CRASHES:
            why = f"the service that ran it died {MOST_CRASHES} times, so it was given up; it may need too much memory"
            error = status_pb2.Status(code=code_pb2.ABORTED, message=why).SerializeToString()
            if ledger.take(record, state=FAILED, error=error, crashes=MOST_CRASHES):
                log.error("%s: %s", record.name, why)
        elif record.name not in self._attempts and self._has_room(record) and not self.stopping:
            attempt = Attempt(ledger, self._service, record)
            thread = threading.Thread(target=self._attempt, args=(attempt,), name="operation", daemon=True)
            self._attempts[record.name] = attempt, thread
            thread.start()

    def _has_room(self, record: Record) -> bool:
        """One place stays free for callers who wait. Two operations on their last chance never run together, or the
        one that kills the service would take the other with it."""
        others = [attempt.seen for attempt, _ in self._attempts.copy().values()]
        if _crashes(record) == MOST_CRASHES - 1 and any(_crashes(other) == MOST_CRASHES - 1 for other in others):
            return False
        return len(others) < max(1, self._service.limits.searches - 1)

    def _attempt(self, attempt: Attempt) -> None:
        try:
            attempt.run()
        finally:
            del self._attempts[attempt.seen.name]
            if attempt.taken:
                self._pruned = -math.inf
                self._wake.set()
            with self.changed:
                self.changed.notify_all()


def _crashes(record: Record) -> int:
    """Of an operation that is free to take: one that is still running has just lost its service."""
    return record.crashes + (record.state == RUNNING)
