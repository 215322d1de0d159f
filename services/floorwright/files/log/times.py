"""Turns the texts of a log's columns into times and numbers."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime, timedelta, tzinfo

import numpy as np

from floorwright.files.conventions import Conventions
from floorwright.files.dates import DATE_ORDERS, SERIAL_DAYS, find_zone, from_serial, parse_date, possible_orders
from floorwright.files.log.columns import EMPTY
from floorwright.files.log.reports import Names, clock_s
from floorwright.files.quantities import DECIMALS, parse_number, plain
from floorwright.model.errors import InvalidInput
from floorwright.model.units import Floats

UNREADABLE = np.inf
TIME_OF_DAY = re.compile(r"\d\d?:\d\d(:\d\d([.,]\d+)?)?( ?[ap]m)?", re.IGNORECASE)
_ZERO_DATE = re.compile(r" ?0[-0./: T]{5,}")
_DIGITS_ONLY = re.compile(r"([12]\d{7})(\d{4}|\d{6})")
_CLOCK_WITH_POINTS = re.compile(r"(.{5,}?\d)[- T](\d\d?)\.(\d\d)(?:\.(\d\d))?(?!\d)")
_IN_DOUBT = "if that is wrong, set --decimal"
_DAY_AND_MONTH = re.compile(r"(\d\d?)[-/. ] ?(\d\d?)[-/. ]")


class Times:
    """Times with an offset are given the clocks of --time-zone, or else those of the first offset."""

    def __init__(self, place: str, conventions: Conventions, texts: Iterable[str]) -> None:
        self.place, self.zone_name = place, conventions.time_zone or ""
        self.offsets: set[timedelta | None] = set()
        try:
            self._zone: tzinfo | None = find_zone(self.zone_name) if self.zone_name else None
        except ValueError as error:
            raise InvalidInput.at("--time-zone", str(error)) from None
        self._order = conventions.date_order or date_order(place, texts)

    def read(self, column: Names) -> Floats:
        """NaN for an empty cell."""
        return np.array([self._time_s(text) for text in column.texts])[column.codes]

    def why_unreadable(self, text: str) -> str:
        for order in DATE_ORDERS:
            with suppress(ValueError):
                parse_date(text, order)
                return f'"{text}" is no date in the order {self._order}; correct it, or set --date-order {order}'
        return f'"{text}" is not a date and time; write it like 2027-03-14 08:00'

    def _time_s(self, text: str) -> float:
        if not text or text.lower() in EMPTY or _ZERO_DATE.fullmatch(text):
            return np.nan
        try:
            moment = self._moment(text[:100])
            if moment.tzinfo:
                self.offsets.add(moment.utcoffset())
                moment = moment.astimezone(self._zone or self._adopt(moment))
        except (ValueError, OverflowError):
            return UNREADABLE
        return round(clock_s(moment))

    def _moment(self, text: str) -> datetime:
        if found := _DIGITS_ONLY.fullmatch(text):
            text = f"{found[1]}T{found[2]}"
        elif "." in text and (found := _CLOCK_WITH_POINTS.match(text)):
            text = f"{found[1]} {found[2]:0>2}:{found[3]}:{found[4] or '00'}{text[found.end() :]}"
        with suppress(ValueError):
            return datetime.fromisoformat(text)
        if re.fullmatch(r"\d{5}([.,]\d+)?", text) and SERIAL_DAYS[0] <= int(text[:5]) < SERIAL_DAYS[1]:
            return from_serial(float(text.replace(",", ".")))
        return parse_date(text, self._order)

    def _adopt(self, moment: datetime) -> tzinfo:
        hours, rest = divmod(moment.utcoffset() or timedelta(), timedelta(hours=1))
        is_named = hours and not rest and -12 <= hours <= 14
        self.zone_name = f"Etc/GMT{-hours:+d}" if is_named else ""
        self._zone = find_zone(self.zone_name) if is_named else UTC
        return self._zone


def with_dates(times: Names, dates: Names) -> Names:
    """For a log that has the day in one column and the time of day in another."""
    pairs, codes = np.unique(np.append(0, times.codes * len(dates.texts) + dates.codes), return_inverse=True)
    texts = ((times.texts[pair // len(dates.texts)], dates.texts[pair % len(dates.texts)]) for pair in pairs.tolist())
    return Names(codes[1:], [_on_day(own, day) for own, day in texts])


def _on_day(time: str, day: str) -> str:
    if len(time) == 6 and time.isdigit():
        time = f"{time[:2]}:{time[2:4]}:{time[4:]}"
    return f"{re.sub(r'[ T]00:00(:00)?$', '', day)} {time}" if TIME_OF_DAY.fullmatch(time) else time


def read_counts(column: Names, decimal: str | None, notes: list[str]) -> Floats:
    """NaN for an empty cell. Pieces are whole, so 1,200 and 1.200 are the same. Only 1,000 and 1.000 are in doubt."""

    def count(text: str) -> float:
        if not text or text.lower() in EMPTY:
            return np.nan
        figures = []
        for mark in [decimal] if decimal else DECIMALS:
            with suppress(ValueError):
                figures.append(parse_number(plain(text[:40]), mark))
        whole = [figure for figure in figures if float(figure).is_integer()]
        if len(set(whole)) > 1 and not any(_IN_DOUBT in note for note in notes):
            notes.append(f'"{text}" is read as {whole[0]:g} pieces; {_IN_DOUBT}')
        return next((figure for figure in (*whole, *figures) if abs(figure) <= 1e9), UNREADABLE)

    return np.array([count(text) for text in column.texts])[column.codes]


def date_order(place: str, texts: Iterable[str]) -> str:
    """A day above 12 tells whether the day comes first."""
    doubtful = ""
    for text in texts:
        if found := _DAY_AND_MONTH.match(text):
            first, second = int(found[1]), int(found[2])
            if first > 12 or second > 12 or possible_orders(text) != DATE_ORDERS:
                return "mdy" if second > 12 else "dmy"
            doubtful = doubtful or (text if first != second else "")
    if doubtful:
        raise InvalidInput.at(place, f'"{doubtful}" can be read in two ways; set --date-order dmy or --date-order mdy')
    return "dmy"
