"""Parses XML from anyone: no document types, so no entities to expand and nothing to fetch."""

import re
from pathlib import Path
from typing import TYPE_CHECKING

from floorwright.files.conventions import assumed, is_encoding
from floorwright.files.text import decode, read_bytes
from floorwright.model.errors import InvalidInput

if TYPE_CHECKING:
    from lxml.etree import _Element


def read_xml(path: Path) -> "_Element":
    return parse_xml(read_bytes(path), str(path))


def parse_xml(data: bytes, name: str) -> "_Element":
    """The root element, without comments. Each element knows its `sourceline`."""
    from lxml import etree

    declared = re.match(rb"\s*<\?xml[^>]{0,100}encoding=[\"']([\w.-]+)", data)
    encoding = declared[1].decode() if declared else ""
    known = is_encoding(encoding) and not encoding.lower().startswith("utf")
    text = decode(data, name, encoding if known else assumed().encoding)
    if not text.strip():
        raise InvalidInput.at(name, "the file is empty")
    if (start := text.find("<!DOCTYPE")) >= 0:
        line = text.count("\n", 0, start) + 1
        raise InvalidInput.at(f"{name} line {line}", "document types and entities are not read; remove the <!DOCTYPE>")
    parser = etree.XMLParser(resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True)
    try:
        return etree.fromstring(re.sub(r"^(\s*)<\?xml[^>]*>", r"\1", text, count=1).encode(), parser)
    except etree.XMLSyntaxError as error:
        cause = "it is nested more than 256 deep, which is the limit" if "depth" in error.msg else error.msg
        raise InvalidInput.at(f"{name} line {error.lineno}", f"this is not valid XML: {cause}") from None
