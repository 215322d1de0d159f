"""The caller's patience."""

import math
import threading
import time
from dataclasses import dataclass, field

POLL_S = 0.02


@dataclass(frozen=True)
class Call:
    """`deadline` is on the clock of `time.monotonic`."""

    deadline: float = math.inf
    cancelled: threading.Event = field(default_factory=threading.Event)

    def over(self) -> bool:
        return self.cancelled.is_set() or time.monotonic() >= self.deadline
