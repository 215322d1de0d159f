"""Reads an event log in XES (IEEE 1849) as a table: a row for each event, with the attributes of its trace."""

import gzip
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from floorwright.files.log.cells import Cells, gather, header_among
from floorwright.files.reading import Reading
from floorwright.model.errors import InvalidInput

_NAME = "concept:name"


def is_xes(path: Path) -> bool:
    return path.name.lower().removesuffix(".gz").endswith((".xes", ".xml"))


def read_xes(path: Path, reading: Reading) -> Cells:
    """The file is read twice, first for the keys, so that it is never held whole. A row's number is its line."""
    keys = list({key: None for _, event in _events(path) for key in event})
    if not keys:
        raise InvalidInput.at(str(path), "it holds no <trace> with an <event>; export the log as XES")
    rows = ((line, [event.get(key, "") for key in keys]) for line, event in _events(path))
    return gather(header_among([(0, keys)], path, reading), rows)


def _events(path: Path) -> Iterator[tuple[int, dict[str, str]]]:
    from lxml import etree

    try:
        with gzip.open(path) if path.suffix.lower() == ".gz" else path.open("rb") as file:
            if b"<!DOCTYPE" in file.read(100_000):
                raise InvalidInput.at(str(path), "document types and entities are not read; remove the <!DOCTYPE>")
            file.seek(0)
            traces = etree.iterparse(file, tag="{*}trace", resolve_entities=False, no_network=True)
            for number, (_, trace) in enumerate(traces, 1):
                shared = _attributes(trace)
                shared[f"case:{_NAME}"] = shared.pop(_NAME, f"case {number}")
                for event in trace.iterchildren("{*}event"):
                    yield event.sourceline, shared | _attributes(event)
                trace.clear()
    except etree.XMLSyntaxError as error:
        raise InvalidInput.at(f"{path} line {error.lineno}", f"this is not valid XML: {error.msg}") from None
    except (OSError, EOFError, zlib.error) as error:
        raise InvalidInput.at(str(path), f"cannot be read: {getattr(error, 'strerror', None) or error}") from None


def _attributes(element: Any) -> dict[str, str]:
    return {key: child.get("value", "") for child in element if (key := child.get("key"))}
