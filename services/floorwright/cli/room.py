"""`floorwright serve room`."""

from floorwright.cli.service import announce, grace_s, twin_readiness
from floorwright.runtime.monitoring import monitoring
from floorwright.runtime.processes import stop_signal
from floorwright.runtime.security.access import Access
from floorwright.web.room import Addresses, Room


def serve_room(addresses: Addresses, access: Access) -> None:
    """It waits for no other service: the page says which is away, and goes on when that is back."""
    stop = stop_signal()
    room = Room(addresses, access, grace_s(access.settings))

    def readiness() -> str:
        return "it is stopping" if stop.is_set() else twin_readiness(addresses.twin)

    with monitoring(access, "room", readiness), room:
        print(room.url, flush=True)
        announce(access.settings, f"The control room is ready, for the twin at {addresses.twin}.")
        stop.wait()
