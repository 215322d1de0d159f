"""What a broker does not take. MQTT 5 states it; a broker that can only hang up is found out by trying."""

import math
from dataclasses import dataclass

LARGE_BYTES = 16 * 1024
"""A broker that hangs up on a smaller message than this is taken to have another reason than its size."""
HANG_UPS = 3
"""In a row, before the message that was on its way each time is blamed."""
BELIEVED_S = 600
"""A limit that was found by trying is then tried again, as it may have been raised."""


@dataclass
class Limits:
    max_bytes: float = math.inf
    retains: bool = True
    confirms: bool = True
    """Whether it takes QoS 1."""
    learned_s: float = -math.inf

    def expire(self, now_s: float) -> None:
        if now_s - self.learned_s > BELIEVED_S:
            self.max_bytes, self.retains, self.confirms = math.inf, True, True

    def lacks(self) -> str:
        """What the plant loses by these limits; empty if nothing."""
        if not self.confirms:
            return "takes only QoS 0, so events and plans can be lost unseen; allow QoS 1"
        if not self.retains:
            return "keeps no retained messages, so a client that connects sees no plan until the next; allow them"
        return ""
