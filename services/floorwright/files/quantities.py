"""Numbers and durations as people write them. Each function is told the decimal mark, and none guesses it."""

import math
import re
import unicodedata

from floorwright.files.units import RATE, SECONDS, TIME, Unit, find_unit, words_of

DECIMALS = ("point", "comma")

_GROUPED = r"(?:[1-9]\d{{0,2}}(?:{0}\d{{2,3}})*{0}\d{{3}}|\d+)"
_NUMBERS = {
    name: re.compile(rf"[+-]?(?:{_GROUPED.format(group)}(?:{mark}\d*)?|{mark}\d+)(?:[eE][+-]?\d+)?")
    for name, mark, group in (("point", r"\.", "[, '\u2019]"), ("comma", ",", "[. '\u2019]"))
}
_TERM = re.compile(r"\s*([+-]?[\d.,](?:[\d.,'\u2019]| (?=\d{3}))*(?:[eE][+-]?\d+)?)\s*([^\d]*)")
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?(?: ?(?:h|hrs?|hours))?")
_ISO = re.compile(
    r"(-?)P(?=.)(?:0+Y)?(?:0+M)?(?:#W)?(?:#D)?(?:T(?=.)(?:#H)?(?:#M)?(?:#S)?)?".replace("#", r"([\d.,]+)")
)
COUNTED = {"pc", "pcs", "piece", "pieces", "unit", "units", "ea", "each", "st", "stk", "pce", "x"}


class Exact(str):
    """Text made from a typed value, such as a workbook's number: it has a decimal point, and `1:30` is in hours."""


class NoUnit(ValueError):
    """A bare number where nothing says what it counts."""


def plain(text: str) -> str:
    """With full-width digits, no-break spaces and typographic minus signs replaced."""
    return text.strip() if text.isascii() else unicodedata.normalize("NFKC", text).replace("\u2212", "-").strip()


def parse_number(text: str, decimal: str) -> float:
    if not _NUMBERS[decimal].fullmatch(text):
        raise ValueError(f'"{text}" is not a number' + (f" with a decimal {decimal}" if _is_number(text) else ""))
    digits = re.sub(r"[ '\u2019]", "", text)
    value = float(digits.replace(",", "") if decimal == "point" else digits.replace(".", "").replace(",", "."))
    if not math.isfinite(value):
        raise ValueError(f"{text} is too large")
    return value


def parse_quantity(text: str, decimal: str, stated: Unit | None, wanted: Unit | None) -> float:
    """The value in the unit `wanted`. `stated` is the unit of a bare number, from its key or header."""
    exact, text = isinstance(text, Exact), plain(text)
    is_time = wanted is not None and wanted.dimension == TIME
    if wanted and is_time and (length_s := _clock_or_iso(text, None if exact else stated)) is not None:
        return SECONDS.to(wanted, length_s)
    terms = _terms(text)
    if not terms or (len(terms) > 1 and not is_time):
        example = "a duration such as 90 min, 1.5 h or 1:30" if is_time else "a number"
        raise ValueError(f'"{text}" is not {example}')
    if len(terms) == 2 and not terms[1][1] and len(terms[1][0]) == 2 and terms[0][1].lower() == "h":
        terms[1] = (terms[1][0], "min")  # 1h30
    if len(terms) > 1 and not all(word and number[0] not in "+-" for number, word in terms):
        raise ValueError(f'"{text}" is not one duration; write it like 1 h 30 min')
    return sum(_convert(parse_number(number, decimal), word, stated, wanted, text) for number, word in terms)


def _is_number(text: str) -> bool:
    return any(pattern.fullmatch(text) for pattern in _NUMBERS.values())


def _terms(text: str) -> list[tuple[str, str]]:
    terms, position = [], 0
    while position < len(text):
        if not (term := _TERM.match(text, position)):
            return []
        terms.append((term[1], term[2].strip()))
        position = term.end()
    return terms


def _convert(value: float, word: str, stated: Unit | None, wanted: Unit | None, text: str) -> float:
    if wanted is None:
        if word and word != "%" and word.lower().rstrip(".") not in COUNTED:
            raise ValueError(f'"{text}" is not a number')
        return value / 100 if word == "%" else value
    if not word:
        if stated is None and value and wanted.dimension == TIME:
            raise NoUnit(text)
        return (stated or wanted).to(wanted, value)
    words = words_of(word)
    if wanted.dimension == RATE and "per" in words:
        words = words[words.index("per") :]  # 12 trips/h
    unit = find_unit(" ".join(words), wanted.dimension) if word[-1] not in "-+?" else None
    if unit is None:
        raise ValueError(f'"{text}" has no known unit of {wanted.dimension}; write it like {value:g} {wanted.suffix}')
    return unit.to(wanted, value)


def _clock_or_iso(text: str, stated: Unit | None) -> float | None:
    if clock := _CLOCK.fullmatch(text):
        if stated and stated.size < 3600 and clock[3] is None and text[-1].isdigit():
            raise ValueError(f'"{text}" may be hours or minutes; write {text}:00 for hours or 0:{text:0>5} for minutes')
        parts, sizes, sign = clock.groups(), (3600, 60, 1), 1
    elif iso := _ISO.fullmatch(text.upper()):
        parts, sizes, sign = iso.groups()[1:], (604800, 86400, 3600, 60, 1), -1 if iso[1] else 1  # type: ignore[assignment]
    else:
        return None
    numbers = (parse_number((part or "0").replace(",", "."), "point") for part in parts)
    return sign * sum(number * size for number, size in zip(numbers, sizes, strict=True))
