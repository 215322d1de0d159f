"""The control room as a child process of `demo` and `up`, so that drawing never holds up the twin."""

import json
import sys

from floorwright.cli.room import serve_room
from floorwright.cli.service import begin_service
from floorwright.model.errors import InvalidInput
from floorwright.web.room import Addresses

if __name__ == "__main__":
    try:
        serve_room(Addresses(**json.loads(sys.argv[1])), begin_service("room", None))
    except InvalidInput as error:
        sys.exit(f"error: the control room: {error.faults[0].message}")
