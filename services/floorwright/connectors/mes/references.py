"""Remembers the ids that a B2MML sender gave its schedule and segments, so that actuals can quote them."""

import json
import threading
from collections.abc import Mapping
from pathlib import Path

from floorwright.connectors.files import write_whole
from floorwright.model.errors import InvalidInput


class References:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._lock = threading.Lock()
        try:
            self._by_order: dict[str, Mapping[str, str]] = json.loads(path.read_bytes()) if path.exists() else {}
        except (OSError, ValueError) as error:
            raise InvalidInput.at(str(path), f"cannot be read ({error}); restore or remove it") from None

    def of(self, order: str) -> Mapping[str, str]:
        return self._by_order.get(order, {})

    def keep(self, by_order: Mapping[str, Mapping[str, str]]) -> None:
        with self._lock:
            if all(self.of(order) == references for order, references in by_order.items()):
                return
            updated = {**self._by_order, **by_order}
            self._path.parent.mkdir(parents=True, exist_ok=True)
            write_whole(self._path, json.dumps(updated))
            self._by_order = updated
