"""Instants as microseconds since 1970 in UTC, and as RFC 3339 text."""

from datetime import UTC, datetime, timedelta

import numpy as np

from floorwright.model.units import Ints

SECOND_US = 1_000_000
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)


def read_time(text: object) -> int:
    """An RFC 3339 time as microseconds since 1970. Raises ValueError, with the cure, for anything else."""
    try:
        instant = datetime.fromisoformat(text.upper())  # type: ignore[attr-defined]
    except (AttributeError, TypeError, ValueError):
        raise ValueError(f"{str(text)[:60]!r} is not a time; write one such as 2027-03-01T08:00:00Z") from None
    if instant.tzinfo is None:
        raise ValueError(f"{text!r} has no offset from UTC; end it with Z or one such as +08:00")
    return (instant - _EPOCH) // _MICROSECOND


def write_time(time_us: int) -> str:
    return (_EPOCH + time_us * _MICROSECOND).isoformat().removesuffix("+00:00") + "Z"


def write_times(start_us: int, times_s: Ints) -> list[str]:
    """Many times at once, given in seconds from a start that is a whole second."""
    instants = (times_s + start_us // SECOND_US).astype("datetime64[s]")
    texts: list[str] = np.datetime_as_string(instants, timezone="UTC").tolist()
    return texts
