"""Fits work into calendars and around down time. Every time returned is NEVER if there is none."""

from floorwright.sdk import NEVER, inner_kernel
from floorwright.sdk.scheduling import Attendance
from floorwright_plugins.scheduling.shop.arrays import BUCKET_BITS, NONE, Shop

PAUSABLE, UNINTERRUPTED, UNATTENDED = map(int, (Attendance.PAUSABLE, Attendance.UNINTERRUPTED, Attendance.UNATTENDED))


@inner_kernel
def _window_at(shop: Shop, calendar: int, time: int) -> int:
    """The first window that ends after `time`, which must lie within the horizon."""
    window: int = shop.buckets[calendar, time >> BUCKET_BITS]
    while shop.windows[window].ends <= time:
        window += 1
    return window


@inner_kernel
def _span(shop: Shop, calendar: int, earliest: int, duration: int, attendance: int) -> tuple[int, int]:
    if earliest >= NEVER or (calendar != NONE and earliest > shop.plant[0].horizon):
        return NEVER, NEVER
    if calendar == NONE:
        return earliest, earliest + duration
    window = _window_at(shop, calendar, earliest)
    start = resume = max(earliest, shop.windows[window].begins)
    left = duration
    while attendance != UNATTENDED and resume + left > shop.windows[window].ends:
        if attendance != UNINTERRUPTED:
            left -= shop.windows[window].ends - resume
        window += 1
        resume = shop.windows[window].begins
    if resume >= NEVER:
        return NEVER, NEVER
    return (resume if attendance == UNINTERRUPTED else start), resume + left


@inner_kernel
def fit(shop: Shop, clock: int, earliest: int, duration: int, attendance: int) -> tuple[int, int]:
    """The earliest start and end of a piece of work."""
    if clock == NONE:
        return (earliest, earliest + duration) if earliest < NEVER else (NEVER, NEVER)
    calendar, down, end_down = shop.clocks[clock].calendar, shop.clocks[clock].first_down, shop.clocks[clock].end_down
    while True:
        start, end = _span(shop, calendar, earliest, duration, attendance)
        while down < end_down and shop.downs[down].ends <= start:
            down += 1
        if down == end_down or shop.downs[down].begins >= end:
            return start, end
        earliest = shop.downs[down].ends


@inner_kernel
def fit_step(shop: Shop, step: int, option: int, earliest: int) -> tuple[int, int]:
    own = shop.options[option]
    return fit(shop, own.clock, earliest, own.duration, shop.steps[step].attendance)


@inner_kernel
def settled(shop: Shop, step: int, station: int, end: int) -> int:
    time: int = end + shop.steps[step].settle
    calendar = shop.stations[station].calendar
    if not shop.steps[step].on_station or calendar == NONE:
        return time
    if time > shop.plant[0].horizon:
        return NEVER
    return int(max(time, shop.windows[_window_at(shop, calendar, time)].begins))
