"""Puts a value, given as text, into a field. The field's type decides how it is read, never the look of the text."""

import copy
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from datetime import datetime, timedelta
from functools import lru_cache, partial
from typing import Any, TypeVar

from floorwright.files.dates import SERIAL_DAYS, from_serial, is_date, parse_date, possible_orders
from floorwright.files.fields import Field, Kind
from floorwright.files.limits import MAX_TEXT
from floorwright.files.quantities import DECIMALS, Exact, NoUnit, parse_quantity, plain
from floorwright.files.reading import Reading, Spot
from floorwright.files.units import SECONDS, TIME, Unit, find_unit, fold
from floorwright.model.validation import suggest

T = TypeVar("T")

_FLAGS = {
    **dict.fromkeys(("true", "yes", "y", "on", "1", "x", "wahr", "ja", "vrai", "oui", "verdadero", "si"), True),
    **dict.fromkeys(("false", "no", "n", "off", "0", "falsch", "nein", "faux", "non", "falso"), False),
}
_SIMPLE_NUMBER = re.compile(r"[0-9]{1,15}(\.[0-9]{1,2})?")
_LEADING_NUMBER = re.compile(r"[\d.,]{1,30}(?![\d.,:])")
_MIDNIGHT = re.compile(r"[^:]*|.*[ T](00?:00:00([.,]0+)?|12:00:00 AM)")
"""A date alone, or with the time that a database gives one."""
_MAX_VALUE_TEXT = 400
"""Longer than any number or date, so that no pattern is ever tried on a long text."""


class Values:
    """The values of one file. One that can be read in two ways waits for the clues that the others give.

    `point_is_usual` says that the form of the file, such as commas between cells, makes 1.234 a small number.
    """

    def __init__(self, reading: Reading, point_is_usual: bool) -> None:
        self.reading = reading
        self.date_orders: set[str] = set()
        self._decimals: set[str] = set()
        self.point_is_usual = point_is_usual

    def for_reading(self, reading: Reading) -> "Values":
        """For a part of the file whose faults are kept apart. The clues stay shared."""
        part = copy.copy(self)
        part.reading = reading
        return part

    def put(self, message: Any, field: Field, text: str, unit: Unit | None, spot: Spot) -> None:
        """Sets the field, or adds to it if it is a list. `unit` is what the key or header states."""
        if field.repeated and field.kind is Kind.TIMESTAMP:
            assign = getattr(message, field.name).add().CopyFrom
        elif field.repeated:
            items = getattr(message, field.name)
            items.append("" if field.kind is Kind.TEXT else 0)
            assign = partial(items.__setitem__, len(items) - 1)
        elif field.kind is Kind.TIMESTAMP:
            assign = getattr(message, field.name).CopyFrom
        else:
            assign = partial(setattr, message, field.name)
        self.convert(field, text, unit, spot, assign)

    def learn(self, texts: Iterable[str]) -> None:
        """Takes the clues to the decimal mark from numbers that are still to be read."""
        for text in texts:
            number = _LEADING_NUMBER.match(text) if not isinstance(text, Exact) else None
            with suppress(ValueError):
                if number and len(readings := _quantities(number[0], DECIMALS, None, None)) == 1:
                    self._decimals.update(readings)

    def convert(self, field: Field, text: str, unit: Unit | None, spot: Spot, assign: Callable[[Any], None]) -> None:
        """Calls `assign` with the value, now or once the reading is settled."""
        try:
            if len(text) > (MAX_TEXT if field.kind is Kind.TEXT else _MAX_VALUE_TEXT):
                raise ValueError(f'"{text[:20]}..." is too long, at {len(text):,} characters')
            if field.kind is Kind.TEXT:
                assign(as_name(text))
            elif field.kind is Kind.FLAG:
                assign(as_flag(text))
            elif field.kind is Kind.CHOICE:
                assign(_choice(field, text))
            elif field.kind is Kind.TIMESTAMP:
                self._timestamp(text, spot, assign)
            else:
                self._measure(field, text, unit, spot, assign)
        except ValueError as error:
            may_be_other = ', column "' in spot.place and not field.unit and not any(map(str.isdigit, text))
            self.reading.fault(
                spot,
                f"{error}; if the column means something else, put # before its header" if may_be_other else str(error),
            )
            if field.kind in (Kind.WHOLE, Kind.REAL):
                assign(1)  # so that the value is not reported as missing too

    def date(self, text: str, spot: Spot, wait: Callable[[datetime], None]) -> None:
        """Calls `wait` with the date, now or once the reading is settled."""
        try:
            if moment := self._serial_date(text, spot):
                wait(moment)
            else:
                self._date(text[:_MAX_VALUE_TEXT], spot, wait)
        except ValueError as error:
            self.reading.fault(spot, str(error))

    def _timestamp(self, text: str, spot: Spot, assign: Callable[[Any], None]) -> None:
        def wait(moment: datetime) -> None:
            self.reading.timestamps.append((spot, moment, lambda instant: assign(_stamp(instant, text))))

        self.date(text, spot, wait)

    def _measure(self, field: Field, text: str, unit: Unit | None, spot: Spot, assign: Callable[[Any], None]) -> None:
        if (unit or not field.is_time) and _SIMPLE_NUMBER.fullmatch(text):  # nearly all, so spared the general case
            if "." in text and not isinstance(text, Exact):
                self._decimals.add("point")
            if "." not in text or self.reading.conventions.decimal != "comma":
                assign(_fit(field, unit.to(field.unit, float(text)) if unit and field.unit else float(text)))
                return
        if field.is_time and self._as_date(field, text, unit, spot, assign):
            return
        conventions = self.reading.conventions
        if unit is None and field.is_time and conventions.duration_unit:
            unit = find_unit(conventions.duration_unit, TIME)
        exact = isinstance(text, Exact)
        decimals = ("point",) if exact else (conventions.decimal,) if conventions.decimal else DECIMALS
        try:
            readings = _quantities(text, decimals, unit, field.unit)
        except NoUnit:
            header = re.search(r', column "(.*)"$', spot.place)
            named = f"{header[1]} (h)" if header else field.name
            cure = f'write "{text} min" or "{text} h", name the unit as in "{named}", or set --duration-unit'
            self.reading.fault(spot, f"{text} has no unit; {cure}", once=(self, named, "unit"))
            assign(1)
            return
        if len(readings) == 1 and not exact:
            self._decimals.update(readings)
        if len(set(readings.values())) == 1:
            assign(_fit(field, next(iter(readings.values()))))
        else:
            assign(1)
            self.reading.undecided.append(partial(self._decide_number, field, text, readings, spot, assign))

    def _decide_number(
        self, field: Field, text: str, readings: Mapping[str, float], spot: Spot, assign: Callable[[Any], None]
    ) -> None:
        whole = [name for name, value in readings.items() if field.kind is Kind.WHOLE and value.is_integer()]
        usual = ["point"] if self.point_is_usual and "." in text else []
        if decimal := next((next(iter(clues)) for clues in (self._decimals, usual, whole) if len(clues) == 1), None):
            try:
                assign(_fit(field, readings[decimal]))
            except ValueError as error:
                self.reading.fault(spot, str(error))
        else:
            cure = "set --decimal point or --decimal comma"
            self.reading.fault(spot, f'"{text}" may hold decimals or thousands; {cure}', once=(self, "decimal"))

    def _as_date(self, field: Field, text: str, unit: Unit | None, spot: Spot, assign: Callable[[Any], None]) -> bool:
        """Whether the text is a date, which is then taken care of."""

        def place(time_s: float) -> None:
            assert field.unit
            # What was released before the plan starts is simply there.
            value = SECONDS.to(field.unit, max(time_s, 0) if field.stem == "release" else time_s)
            assign(_fit(field, round(value) if field.kind is Kind.WHOLE else value))

        def wait(moment: datetime) -> None:
            if field.stem == "due" and moment.time() == datetime.min.time() and _MIDNIGHT.fullmatch(text):
                moment = self._due_on(moment, spot)
            self.reading.instants.append((spot, moment, place))

        if len(text) >= 6 and is_date(text):
            if not field.is_instant:
                raise ValueError(f'"{text}" is a date, not a duration; write it like 90 min')
            self._date(text, spot, wait)
        elif field.is_instant and unit is None and (moment := self._serial_date(text, spot)):
            wait(moment)
        else:
            return False
        return True

    def _due_on(self, day: datetime, spot: Spot) -> datetime:
        if clock := self.reading.conventions.due_time:
            return day + timedelta(hours=int(clock[:-3]), minutes=int(clock[-2:])) if day.year < 9999 else day
        cure = "if the end of that day is meant, set --due-time 24:00 (reading.due_time)"
        self.reading.note(spot.place, f"a due date with no time is read as 00:00 of that day; {cure}", once="due time")
        return day

    def _serial_date(self, text: str, spot: Spot) -> datetime | None:
        """A date that has lost its format in a spreadsheet, or is written as 20270314."""
        if re.fullmatch(r"20\d{6}", text):
            return parse_date(f"{text[:4]}-{text[4:6]}-{text[6:]}", "ymd")
        if not re.fullmatch(r"\d{5}([.,]\d+)?", text):
            return None
        days = float(text.replace(",", "."))
        if not SERIAL_DAYS[0] <= days < SERIAL_DAYS[1]:
            return None
        moment = from_serial(days)
        message = f"{text} is read as a spreadsheet's date, {moment:%Y-%m-%d}; add a unit if it is not one"
        self.reading.note(spot.place, message, once=(self, "serial"))
        return moment

    def _date(self, text: str, spot: Spot, wait: Callable[[datetime], None]) -> None:
        given = self.reading.conventions.date_order
        readings = _dates(text, (given,) if given else possible_orders(text))
        if len(readings) == 1:
            self.date_orders.update(readings)

        def decide() -> None:
            if len(self.date_orders) == 1:
                wait(readings[next(iter(self.date_orders))])
                return
            either = " or ".join(f"{moment.day} {moment:%B}" for moment in readings.values())
            cure = "set --date-order dmy or --date-order mdy, or write it like 2027-03-14"
            self.reading.fault(spot, f'"{text}" may be {either}; {cure}', once=(self, "date"))

        if len(set(readings.values())) == 1:
            wait(next(iter(readings.values())))
        else:
            self.reading.undecided.append(decide)


def as_name(text: str) -> str:
    """As typed, but for the two ways in which Unicode can store an accent."""
    if text.isascii():
        return str(text)
    if re.search("[\ud800-\udfff]", text):
        raise ValueError("this holds half of a character; type it again")
    return unicodedata.normalize("NFC", text)


@lru_cache(maxsize=4096, typed=True)
def _quantities(text: str, decimals: tuple[str, ...], stated: Unit | None, wanted: Unit | None) -> Mapping[str, float]:
    return _readings(decimals, lambda decimal: parse_quantity(text, decimal, stated, wanted))


@lru_cache(maxsize=4096)
def _dates(text: str, orders: tuple[str, ...]) -> Mapping[str, datetime]:
    return _readings(orders, partial(parse_date, text))


def _readings(conventions: Iterable[str], parse: Callable[[str], T]) -> dict[str, T]:
    """The value under each convention that makes sense of the text."""
    readings, errors = {}, []
    for convention in conventions:
        try:
            readings[convention] = parse(convention)
        except ValueError as error:
            errors.append(error)
    if not readings:
        raise next((error for error in errors if "with a decimal" not in str(error)), errors[0])
    return readings


def _fit(field: Field, value: float) -> float:
    if field.kind is Kind.REAL:
        return value
    low, high = field.range
    if not low <= value <= high or abs(value - round(value)) > 1e-9:
        raise ValueError(f"{value:,.12g} does not fit; give a whole number from {low:,} to {high:,}")
    return round(value)


def is_flag(text: str) -> bool:
    return plain(text).casefold() in _FLAGS


def as_flag(text: str) -> bool:
    if (flag := _FLAGS.get(plain(text).casefold())) is None:
        raise ValueError(f'"{text}" is neither true nor false')
    return flag


def _choice(field: Field, text: str) -> int:
    word = fold(text).removeprefix(fold(field.descriptor.enum_type.name))
    for name, number in field.choices.items():
        if fold(name) in (word, fold(text)):
            return number
    raise ValueError(f'"{text}" is unknown; {suggest(text, (name for name in field.choices if name != "unspecified"))}')


def _stamp(instant: datetime, text: str) -> Any:
    from google.protobuf.timestamp_pb2 import Timestamp

    stamp = Timestamp()
    stamp.FromDatetime(instant)
    if finer := re.search(r":\d\d\.\d{6}(\d{1,3})", text):  # a datetime ends at microseconds
        stamp.nanos += int(finer[1].ljust(3, "0"))
    return stamp
