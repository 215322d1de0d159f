"""Reads the formats of the literature, which are streams of numbers."""

import re
from pathlib import Path

from floorwright.files import read_text
from floorwright.model.errors import InvalidInput
from floorwright.model.units import MAX_HOURS

_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")


class Numbers:
    """The numbers of a file in order, each with its line. Text after a `#` is a comment.

    White space separates them, and so does each of `separators`.
    """

    def __init__(self, path: Path, format_name: str, separators: str = "") -> None:
        self._path, self._format = path, format_name
        spaces = str.maketrans(separators, " " * len(separators))
        lines = enumerate(read_text(path).rstrip("\x1a").translate(spaces).split("\n"), 1)
        self._words = [(line, word) for line, text in lines for word in text.partition("#")[0].split()][::-1]
        self._line = 1

    def more_on_line(self) -> bool:
        return bool(self._words) and self._words[-1][0] == self._line

    def number(self, what: str, low: float = 0, high: float = MAX_HOURS) -> float:
        if not self._words:
            raise self.fault(f"the file ends before {what}; check that it is whole and in the {self._format} format")
        self._line, word = self._words.pop()
        if not (word.isdigit() and word.isascii()) and not _NUMBER.fullmatch(word):
            raise self.fault(f'{what} is "{word[:40]}"; write a number such as 12 or 2.5, with spaces between numbers')
        if not low <= (value := float(word)) <= high:
            raise self.fault(
                f"{what} is {word}; give a number from {low:,} to {high:,}, "
                f"or check that the file is in the {self._format} format"
            )
        return value

    def whole(self, what: str, low: int, high: int) -> int:
        value = self.number(what, low, high)
        if not value.is_integer():
            raise self.fault(f"{what} is {value:g}; give a whole number")
        return int(value)

    def end_line(self, what: str) -> None:
        if self.more_on_line():
            raise self.fault(f"the line goes on after {what}; check its counts, and that the format is {self._format}")

    def end(self, what: str, counted: str) -> None:
        if self._words:
            self._line = self._words[-1][0]
            raise self.fault(
                f"the file goes on after {what}; check the number of {counted}, and that the format is {self._format}"
            )

    def fault(self, message: str) -> InvalidInput:
        return InvalidInput.at(f"{self._path} line {self._line}", message)
