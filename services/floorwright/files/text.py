"""Reads a file within the size limit, and text in whatever encoding it was saved."""

import codecs
import re
from pathlib import Path

from floorwright.files.conventions import assumed
from floorwright.files.limits import MAX_FILE_BYTES
from floorwright.files.reading import log
from floorwright.model.errors import InvalidInput

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            too_large = path.stat().st_size > limit
            data = b"" if too_large else file.read(limit + 1)  # a pipe has no size
    except (OSError, ValueError) as error:
        raise InvalidInput.at(str(path), f"cannot be read: {getattr(error, 'strerror', error)}") from None
    if too_large or len(data) > limit:
        raise InvalidInput.at(str(path), f"the file is larger than {limit // 10**6} MB, which is the limit")
    return data


def read_text(path: Path) -> str:
    return decode(read_bytes(path), str(path), assumed().encoding)


def decode(data: bytes, name: str, encoding: str | None = None) -> str:
    """The text, with "\\n" for every line end. `encoding` is for a file that is not Unicode."""
    text = _decode(data, name, encoding).removeprefix("\ufeff")
    return re.sub(r"\r\r?\n|\r", "\n", text) if "\r" in text else text


def unfence(text: str) -> str:
    """Without the code fence that it was copied with. Lines keep their numbers."""
    if not text.lstrip().startswith("```") or not text.rstrip().endswith("```"):
        return text
    return re.sub(r"```.*", "", text, count=1).rstrip().rstrip("`")


def _decode(data: bytes, name: str, encoding: str | None) -> str:
    wide = next((codec for mark, codec in _MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return data.decode(wide or "utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        place, offset = f"{name} line {line}", error.start
    if wide:
        raise InvalidInput.at(place, f"this {wide.upper()} text is damaged; save the file again")
    if encoding:
        try:
            return data.decode(encoding)
        except UnicodeError:
            raise InvalidInput.at(place, f"this is not {encoding} text; set --encoding to the right one") from None
    return _decode_code_page(data, place, offset)


def _decode_code_page(data: bytes, place: str, offset: int) -> str:
    from floorwright.files.code_pages import decode_as, find_code_page

    page = find_code_page(data) if data[:4096].count(0) < 8 else None
    if page is None:
        raise InvalidInput.at(place, "this is not text in a known encoding; save it as UTF-8, or set --encoding")
    text = decode_as(data, page)
    word = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text[max(offset // 2 - 20, 0) :] if page[0] != "u" else text)
    log.warning('%s: read as %s, which gives "%s"; if that is wrong, set --encoding', place, page, word and word[0])
    return text


def _unmarked_utf16(data: bytes) -> str | None:
    head = data[:200]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) <= len(head) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
