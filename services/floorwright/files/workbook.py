"""Reads the cells of an .xlsx workbook as text.

The sheets are streamed here, which is several times faster than openpyxl's reader and, unlike it, tells a formula
with no stored result from an empty cell.
"""

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from functools import lru_cache, partial
from typing import Any
from xml.etree.ElementTree import Element, ParseError, TreeBuilder, XMLParser

from floorwright.files.limits import MAX_COLUMNS, MAX_ROWS, MAX_TABLES, MAX_UNPACKED_BYTES, MAX_VALUES
from floorwright.files.quantities import Exact
from floorwright.files.reading import Reading
from floorwright.files.safe_xml import parse_xml
from floorwright.files.sheets import BLANKS, UNCOMPUTED, Row, Sheet, check_size
from floorwright.files.values import Values
from floorwright.model.errors import InvalidInput

_MAX_PACKING = 300
"""Sheets pack about 10 to 1; only a made-up archive packs by hundreds."""
_MAX_SMALL_PART_BYTES = 30_000_000
_MAX_ELEMENT_BYTES = 4_000_000
_CHUNK_BYTES = 1 << 16
_BUILT_IN_FORMATS = {
    **dict.fromkeys((*range(14, 18), 22, *range(27, 32), 36, *range(50, 59)), "yyyy-mm-dd"),
    **dict.fromkeys((*range(18, 22), *range(32, 36), 45, 46, 47), "h:mm"),
}

Show = Callable[[float], str]


def read_workbook(data: bytes, name: str, reading: Reading) -> list[Sheet]:
    if not data:
        raise InvalidInput.at(name, "the file is empty")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InvalidInput.at(name, "this is an .xls workbook, or has a password; save it as .xlsx without one")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            # zipfile never unpacks more than an entry declares.
            unpacked = sum(entry.file_size for entry in archive.infolist())
            limit = min(MAX_UNPACKED_BYTES, max(_MAX_PACKING * len(data), 10_000_000))
            if unpacked > limit:
                cause = f"the workbook unpacks to {unpacked // 10**6:,} MB, above the limit of {limit // 10**6} MB"
                raise InvalidInput.at(name, f"{cause} for a file of its size")
            return _Workbook(archive, name).sheets(reading)
    except InvalidInput:
        raise
    except (zipfile.BadZipFile, zlib.error, ParseError, LookupError, ValueError, RuntimeError, EOFError):
        raise InvalidInput.at(name, "this is not a complete .xlsx workbook; open it and save it as .xlsx") from None


class _Workbook:
    def __init__(self, archive: zipfile.ZipFile, name: str) -> None:
        self._archive = archive
        self._name = name
        self._cells = 0
        main = next((path for kind, path in self._links("").values() if kind == "officeDocument"), "")
        self._book = self._part(main)
        self._parts = self._links(main)
        by_kind = dict(self._parts.values())
        is_1904 = any(entry.get("date1904") in ("1", "true") for entry in self._book.iter("{*}workbookPr"))
        epoch = datetime(1904, 1, 1) if is_1904 else datetime(1899, 12, 30)
        self._shows = _styles(self._part(by_kind["styles"]), epoch) if "styles" in by_kind else {}
        shared = self._stream(by_kind["sharedStrings"], 1) if "sharedStrings" in by_kind else ()
        self._strings = [_rich_text(item) for item in shared]

    def sheets(self, reading: Reading) -> list[Sheet]:
        entries = list(self._book.iter("{*}sheet"))
        if len(entries) > MAX_TABLES:
            raise InvalidInput.at(self._name, f"the workbook has more than {MAX_TABLES} sheets, which is the limit")
        values = Values(reading, point_is_usual=False)
        sheets = []
        for entry in entries:
            title = entry.get("name", "")
            place = f'{self._name} sheet "{title}"'
            kind, path = self._parts[next((link for key, link in entry.items() if key.endswith("}id")), "")]
            if entry.get("state", "visible") != "visible":
                reading.note(place, "it is hidden, so it is not read")
            elif kind == "worksheet":
                sheets.append(Sheet(title, place, self._rows(path, place), values))
        return sheets

    def _part(self, path: str) -> Any:
        if self._archive.getinfo(path).file_size > _MAX_SMALL_PART_BYTES:
            raise InvalidInput.at(self._name, f"its part {path} is above the limit; copy the cells to a new workbook")
        return parse_xml(self._archive.read(path), f"{self._name} part {path}")

    def _links(self, owner: str) -> dict[str, tuple[str, str]]:
        """The kind and path of each part that a part refers to, by the link's id."""
        folder, file = posixpath.split(owner)
        return {
            link.get("Id"): (
                link.get("Type", "").rpartition("/")[2],
                posixpath.normpath(posixpath.join("/", folder, link.get("Target", ""))).lstrip("/"),
            )
            for link in self._part(posixpath.join(folder, "_rels", f"{file}.rels"))
        }

    def _stream(self, path: str, depth: int) -> Iterator[Element]:
        """Each element at a depth below the root, once it is complete. Only the one being read is held."""
        builder = TreeBuilder()
        holder = builder.start("holder", {})
        parser, held, tail = XMLParser(target=builder), 0, b""
        with self._archive.open(path) as part:
            while chunk := part.read(_CHUNK_BYTES):
                held += len(chunk)
                if b"<!DOCTYPE" in (tail + chunk).replace(b"\0", b"") or held > _MAX_ELEMENT_BYTES:
                    raise InvalidInput.at(self._name, f"its part {path} declares entities or has a row above the limit")
                parser.feed(chunk)
                tail, complete = chunk[-20:], _take_out(holder, depth + 1, is_open=True)
                held = 0 if complete else held
                yield from complete
        parser.close()
        yield from _take_out(holder, depth + 1, is_open=False)

    def _rows(self, path: str, place: str) -> list[Row]:
        rows: dict[int, list[str]] = {}
        number = 0
        for element in self._stream(path, 2):
            if element.tag.endswith("}row"):
                number = int(element.get("r") or number + 1)
                cells = self._row(element)
                self._cells += len(cells) + 1
                if number > MAX_ROWS or len(cells) > MAX_COLUMNS or self._cells > MAX_VALUES:
                    check_size(place, number, len(cells), self._cells)
                if cells:
                    rows[number] = cells
            elif element.tag.endswith("mergeCell"):
                self._cells += _fill_down(rows, element.get("ref", ""), number)
                check_size(place, number, 0, self._cells)
        return list(rows.items())

    def _row(self, row: Element) -> list[str]:
        cells: list[str] = []
        if len(row) and _column(row[-1].get("r", "A").rstrip("0123456789")) == len(row) - 1:  # no cell is left out
            cells = [self._cell(cell) if len(cell) else "" for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            return cells
        column = -1
        for cell in row:
            reference = cell.get("r")
            column = _column(reference.rstrip("0123456789")) if reference else column + 1
            if len(cell) and (text := self._cell(cell)):
                if column > len(cells):
                    cells += [""] * (column - len(cells))
                cells.append(text)
        return cells

    def _cell(self, cell: Element) -> str:
        kind, content = cell.get("t"), cell[0]
        if kind == "inlineStr":
            return _rich_text(content if len(content) else cell[-1])
        if content.tag[-1] == "f":
            content = cell[-1]
            if content.tag[-1] != "v" or (content.text is None and kind != "str"):
                return UNCOMPUTED
        text = content.text
        if text is None:
            return ""
        if kind == "s":
            return self._strings[int(text)]
        if kind is None or kind == "n":
            return _shown(self._shows.get(cell.get("s", "0"), _show_number), text)
        return ("false", "true")[text == "1"] if kind == "b" else _unescape(text)


def _take_out(element: Element, depth: int, is_open: bool) -> list[Element]:
    """Removes and returns what lies at a depth below. Of an element that `is_open`, the last child may still grow."""
    done = element[:-1] if is_open else element[:]
    del element[: len(done)]
    if depth == 1:
        return done
    below = [found for child in done for found in _take_out(child, depth - 1, is_open=False)]
    return below + (_take_out(element[0], depth - 1, is_open=True) if len(element) else [])


def _styles(styles: Any, epoch: datetime) -> dict[str, Show]:
    """How each style that changes a number's meaning shows it."""
    codes = _BUILT_IN_FORMATS | {int(f.get("numFmtId")): f.get("formatCode", "") for f in styles.iter("{*}numFmt")}
    shows: dict[str, Show] = {}
    for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
        code = codes.get(int(style.get("numFmtId", 0)), "").split(";")[0]
        letters = re.sub(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general', "", code.lower())
        if re.search("[yd]|mmm", letters):
            shows[str(number)] = partial(_show_date, epoch)
        elif re.search("[hs]|mm", letters):
            shows[str(number)] = partial(_show_clock, epoch)
        elif re.fullmatch("00+", code):
            shows[str(number)] = partial(_show_padded, len(code))
        elif unit := re.fullmatch(r'[#0,.]+\\? ?" ?(s|min|h) ?"', code):
            shows[str(number)] = partial(_show_with_unit, unit[1])
    return shows


@lru_cache(maxsize=1 << 14)
def _shown(show: Show, stored: str) -> str:
    return Exact(show(float(stored)))


def _show_number(value: float) -> str:
    return str(int(value)) if value.is_integer() and abs(value) < 1e16 else repr(value)


def _show_padded(digits: int, value: float) -> str:
    return _show_number(value).zfill(digits)


def _show_with_unit(unit: str, value: float) -> str:
    return f"{_show_number(value)} {unit}"


def _show_date(epoch: datetime, days: float) -> str:
    if not 0 <= days < 2_900_000:
        return "#NUM!"
    return (epoch + timedelta(seconds=round(days * 86400))).isoformat(" ").removesuffix(" 00:00:00")


def _show_clock(epoch: datetime, days: float) -> str:
    if not 0 <= days < 30_000:  # a date that shows only its time
        return _show_date(epoch, days)
    minutes, seconds = divmod(round(days * 86400), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")


def _rich_text(item: Element) -> str:
    if len(item) == 1 and not len(only := item[0]):
        return _unescape(only.text or "")
    runs = (*item.iterfind("{*}t"), *item.iterfind("{*}r/{*}t"))  # not the phonetic guides
    return _unescape("".join(run.text or "" for run in runs))


def _unescape(text: str) -> str:
    if "_x" in text:
        text = re.sub("_x([0-9A-Fa-f]{4})_", lambda code: chr(int(code[1], 16)), text).replace("\r\n", "\n")
    return text.strip(BLANKS)


@lru_cache(maxsize=4096)
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(letters)
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _fill_down(rows: dict[int, list[str]], area: str, last_row: int) -> int:
    """Gives each row of a merged cell its value. Returns the work that this took, in cells."""
    corners = re.fullmatch(r"([A-Z]+)(\d+):[A-Z]+(\d+)", area)
    if not corners:
        return 1
    column, top, bottom = _column(corners[1]), int(corners[2]), min(int(corners[3]), last_row)
    if column >= len(rows.get(top, ())):
        return 1
    work = 1 + max(bottom - top, 0)
    for number in range(top + 1, bottom + 1):
        if cells := rows.get(number):
            work += max(column + 1 - len(cells), 0)
            cells += [""] * (column + 1 - len(cells))
            cells[column] = rows[top][column]
    return work
