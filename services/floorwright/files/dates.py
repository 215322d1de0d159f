"""Dates and times as people write them. Each function is told the order of day and month, and none guesses it."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone, tzinfo

from floorwright.files.quantities import plain
from floorwright.files.units import fold

DATE_ORDERS = ("dmy", "mdy")
SERIAL_DAYS = (36526, 73051)
"""The years 2000 to 2099, in a spreadsheet's count of days."""

_MONTHS = {
    name: number
    for number, names in enumerate(
        (
            "jan january januar janvier janv enero ene",
            "feb february februar fevrier fevr febrero",
            "mar march marz mrz mars marzo",
            "apr april avril avr abril abr",
            "may mai mayo",
            "jun june juni juin junio",
            "jul july juli juillet juil julio",
            "aug august aout agosto ago",
            "sep sept september septembre septiembre",
            "oct october okt oktober octobre octubre",
            "nov november novembre noviembre",
            "dec december dez dezember decembre diciembre dic",
        ),
        1,
    )
    for name in names.split()
}
_ISO = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}([ T][0-9]{2}:[0-9]{2}(:[0-9]{2})?)?")
_MOMENT = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
    r"(?P<a>\d{1,4}|[^\W\d]{3,10})(?:st|nd|rd|th)?(?P<mark>[-/. 年]) ?"
    r"(?P<b>\d{1,2}|[^\W\d]{3,10})(?:st|nd|rd|th)?[-/., 月] ?(?P<c>\d{1,4})[日.]?"
    r"(?:(?:T|,? +)(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<part>\d+))?)? ?(?P<half>[ap]m)?)?"
    r" ?(?P<offset>Z|UTC|GMT|(?:UTC|GMT)?(?P<sign>[+-])(?P<ahead>\d\d):?(?P<more>\d\d)?)?",
    re.IGNORECASE,
)


def is_date(text: str) -> bool:
    """Whether it has the shape of a date, right or wrong."""
    if _ISO.fullmatch(text):
        return True
    found = _MOMENT.fullmatch(plain(text))
    if not found or found["mark"] != " ":
        return bool(found) and not re.fullmatch(r"\d{1,3}\.\d\d[.,]\d{3}", text)
    return fold(found["a"]) in _MONTHS or fold(found["b"]) in _MONTHS


def parse_date(text: str, order: str) -> datetime:
    """Naive, unless the text has an offset. A date alone is the start of that day."""
    if _ISO.fullmatch(text):  # nearly all, so spared the general case
        with suppress(ValueError):
            return datetime.fromisoformat(text)
    found = _MOMENT.fullmatch(plain(text))
    if not found:
        raise ValueError(f'"{text}" is not a date; write it like 2027-03-14 08:00')
    try:
        hour = int(found["hour"] or 0)
        if found["half"]:
            hour = hour % 12 + (12 if found["half"].lower() == "pm" else 0)
        clock = (int(found["minute"] or 0), int(found["second"] or 0), int((found["part"] or "").ljust(6, "0")[:6]))
        year, month, day = _year_month_day(found["a"], found["b"], found["c"], order)
        if hour == 24 and not any(clock):
            return datetime(year, month, day, tzinfo=_offset(found)) + timedelta(days=1)
        return datetime(year, month, day, hour, *clock, tzinfo=_offset(found))
    except (ValueError, KeyError, OverflowError):
        raise ValueError(f'"{text}" is no date in the calendar; write it like 2027-03-14 08:00') from None


def possible_orders(text: str) -> tuple[str, ...]:
    """Nobody who writes 03.04.2027, with points, puts the month first."""
    return ("dmy",) if re.match(r"\d\d?\.", text) else DATE_ORDERS


def from_serial(days: float) -> datetime:
    return datetime(1899, 12, 30) + timedelta(seconds=round(days * 86400))


def in_zone(moment: datetime, zone: tzinfo) -> datetime:
    """The instant in UTC. Refuses a local time that a change of the clocks skips or repeats."""
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=zone)
        if moment.utcoffset() != moment.replace(fold=1).utcoffset():
            raise ValueError(
                f"the clocks of {zone} change at {moment:%Y-%m-%d %H:%M}; add the offset, as in {moment.isoformat()}"
            )
    try:
        return moment.astimezone(UTC)
    except OverflowError:
        raise ValueError(f"{moment} is out of range") from None


def find_zone(name: str) -> tzinfo:
    if not name:
        return UTC
    from zoneinfo import ZoneInfo

    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError(f'time zone "{name}" is unknown; give one such as Europe/Berlin') from None


def _year_month_day(a: str, b: str, c: str, order: str) -> tuple[int, int, int]:
    if not a.isdigit():
        year, month, day = c, a, b
    elif len(a) > 2 or (order == "ymd" and len(c) <= 2):
        year, month, day = a, b, c
    elif not b.isdigit() or order == "dmy":
        year, month, day = c, b, a
    elif order == "mdy":
        year, month, day = c, a, b
    else:
        raise ValueError
    if len(year) not in (2, 4):
        raise ValueError
    return (
        int(year) + (2000 if len(year) == 2 else 0),
        int(month) if month.isdigit() else _MONTHS[fold(month)],
        int(day),
    )


def _offset(found: re.Match[str]) -> tzinfo | None:
    if not found["sign"]:
        return UTC if found["offset"] else None
    ahead = timedelta(hours=int(found["ahead"]), minutes=int(found["more"] or 0))
    return timezone(-ahead if found["sign"] == "-" else ahead)
