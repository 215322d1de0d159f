"""The control room as a child process of `demo` and `up`, so that drawing never holds up the twin."""

import json
import secrets
import sys
from contextlib import ExitStack

from floorwright.runtime.processes import stop_signal
from floorwright.web.room import Settings, open_room
from floorwright.web.server import Access, WebServer


def main() -> None:
    stop, settings, token = stop_signal(), Settings(**json.loads(sys.argv[1])), secrets.token_urlsafe(18)
    with ExitStack() as closing:
        server = WebServer(open_room(settings, token, closing), Access(settings.listen))
        closing.callback(server.stop)
        # A browser never sends what follows the "#", so the token reaches no log and no referrer.
        print(f"{server.start()}/#token={token}", flush=True)
        stop.wait()


if __name__ == "__main__":
    main()
