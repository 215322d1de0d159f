"""Working hours in one line of text, such as "mon-fri 06:00-14:00, 14:00-22:00; sat 06:00-12:00"."""

import re

from floorwright.files.quantities import plain
from floorwright.v1.production_pb2 import Shift

_DAYS = {
    name: names.split()[0]
    for names in (
        "mon mo monday",
        "tue tu di tues tuesday",
        "wed we mi wednesday",
        "thu th do thur thurs thursday",
        "fri fr friday",
        "sat sa saturday",
        "sun su so sunday",
    )
    for name in names.split()
}
_CLOCK = r"(\d\d?)(?:[:.h](\d\d))?(?::00)? ?([ap]m)?"
_TO = r" ?(?:[-\u2013\u2014]|to\b) ?"
_PART = re.compile(rf"[\s,;+&/|:]*(?:{_CLOCK}{_TO}{_CLOCK}|([a-z]+)\.?(?:{_TO}([a-z]+)\.?)?)[\s,;+&/|:]*")


def states_shifts(text: str) -> bool:
    """Whether it has the look of working hours, right or wrong."""
    return text == "24/7" or bool(re.search(_CLOCK + _TO + _CLOCK, text.lower()))


def read_shifts(text: str) -> list[Shift]:
    """Hours with no days before them are for every day. Raises ValueError."""
    rest, shifts, days, is_used = plain(text).lower(), [], list[str](), True
    if rest == "24/7":
        return [Shift(start="00:00", end="24:00")]
    while (part := _PART.match(rest)) and all(day in _DAYS for day in part.groups()[6:] if day):
        if part[7]:
            days = [*([] if is_used else days), "-".join(_DAYS[day] for day in part.groups()[6:] if day)]
        else:
            shifts.append(Shift(days=days, start=_clock(*part.groups()[:3]), end=_clock(*part.groups()[3:6])))
        rest, is_used = rest[part.end() :], not part[7]
    if rest or not shifts or not is_used or any(max(shift.start, shift.end) > "24:00" for shift in shifts):
        raise ValueError(f'"{text}" are no working hours; write them like "mon-fri 06:00-22:00; sat 06:00-14:00"')
    return shifts


def _clock(hour: str, minute: str | None, half: str | None) -> str:
    return f"{int(hour) % 12 + 12 * (half == 'pm') if half else int(hour):02}:{minute or '00'}"
