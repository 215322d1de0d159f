"""Values that outlast a restart: the twin's named records of one kind, read once and written through."""

import hashlib
from collections.abc import Iterator, Mapping
from typing import Any

from floorwright.runtime.store.records import MAX_CHARACTERS
from floorwright.twin.twin import Twin


class KeptValues(Mapping[str, Any]):
    """A key may be any text, and a value anything that JSON holds."""

    def __init__(self, twin: Twin, kind: str) -> None:
        self._records, self._kind = twin.records, kind
        bodies = (record.json() for record in twin.records.list(kind))
        self._values = {body["key"]: body["value"] for body in bodies}

    def put(self, key: str, value: Any) -> None:
        """None removes it. It is on the disk when this returns."""
        if self._values.get(key) == value:
            return
        is_fit = 0 < len(key) <= MAX_CHARACTERS and key.isprintable()
        name = key if is_fit else hashlib.sha256(key.encode(errors="surrogatepass")).hexdigest()
        if value is None:
            self._records.delete(self._kind, name)
            del self._values[key]
        else:
            self._records.put(self._kind, name, {"key": key, "value": value})
            self._values[key] = value

    def __getitem__(self, key: str) -> Any:
        return self._values[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)
