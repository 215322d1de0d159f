"""The numbers that steps have: 10, 0020, 20.5, 20A, OP30, or "40 - Weld"."""

import itertools
import re
from collections.abc import Sequence
from functools import lru_cache

from floorwright.files.headers import as_number

Rank = tuple[float, int, str]

_NUMBERED = re.compile(r"(\D{0,12}?)(\d{1,18})(?:[.,/-](\d{1,9}))?(?:([A-Za-z])|((?: ?[-:.)_] ?| )[^\W\d].*))?")


@lru_cache(maxsize=1024)
def ranks_of(marks: tuple[str, ...]) -> Sequence[Rank] | None:
    """What to sort the steps by. None unless all are numbered in the same way."""
    parts = [part for part in map(_parts, marks) if part]
    if len(parts) < len(marks) or len({prefix for prefix, _, _ in parts}) > 1:
        numbers = list(itertools.takewhile(lambda number: number is not None, map(as_number, marks)))  # such as 1E+01
        return [(number or 0, 0, "") for number in numbers] if len(numbers) == len(marks) else None
    ranks = [rank for _, rank, _ in parts]
    if any(is_doubtful for _, _, is_doubtful in parts):
        return None
    if any(rank[1] > 9 for rank in ranks) and len({rank[0] for rank in ranks}) < len({rank[:2] for rank in ranks}):
        return [(int(number), below, letter) for number, below, letter in ranks]  # 1.1, 1.2 and 1.10
    return ranks


def is_numbered(mark: str) -> bool:
    return ranks_of((mark,)) is not None


@lru_cache(maxsize=4096)
def _parts(mark: str) -> tuple[str, Rank, bool] | None:
    """The last tells whether the number may be part of a name, as in "8 mm drill", "5-axis" or "M8 tap"."""
    if not (found := _NUMBERED.fullmatch(mark[:100])):
        return None
    prefix, number, below, letter, name = found.groups("")
    is_set_off = number[0] == "0" or int(number) % 10 == 0 or name.startswith((" -", "- ", ":", ".", ")", "_"))
    rank = float(f"{number}.{below or 0}"), int(below or 0), letter.casefold()
    return prefix.strip(" -._#").casefold(), rank, bool(name) and not is_set_off
