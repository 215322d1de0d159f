"""Working time between many pairs of times at once."""

import numpy as np

from floorwright.model.calendars import END_OF_TIME_S, Calendar
from floorwright.model.units import NEVER, Ints


def time_within(opens: Ints, closes: Ints, times_s: Ints) -> Ints:
    """How much of some ordered, separate stretches lies before each time."""
    begun = np.searchsorted(opens, times_s, "right")
    total: Ints = np.append(0, np.cumsum(closes - opens))[begun]
    to_come: Ints = np.maximum(np.append(-NEVER, closes)[begun] - times_s, 0)
    return total - to_come


def working_s(calendar: Calendar | None, since_s: Ints, until_s: Ints, overtime: bool = False) -> Ints:
    """Working time between each pair of times."""
    if calendar is None:
        return until_s - since_s
    last_s = int(max(since_s.max(initial=0), until_s.max(initial=0)))
    windows = calendar.windows(last_s, overtime)
    count = windows.opens.searchsorted(last_s, "right")
    opens, closes = windows.opens[:count], windows.closes[:count]
    return time_within(opens, closes, until_s) - time_within(opens, closes, since_s)


def worked_off_s(calendar: Calendar | None, since_s: Ints, work_s: Ints) -> Ints:
    """When so much working time has passed since each time; NEVER if it does not."""
    if calendar is None:
        return since_s + work_s
    reach_s = int((since_s + work_s).max(initial=0))
    while True:
        windows = calendar.windows(reach_s)
        wanted_s = time_within(windows.opens, windows.closes, since_s) + work_s
        total_s = np.cumsum(windows.closes - windows.opens)
        window = total_s.searchsorted(wanted_s)
        if (window < len(total_s)).all() or windows.until_s >= END_OF_TIME_S:
            ends_s: Ints = np.minimum(np.append(windows.closes - total_s, NEVER)[window] + wanted_s, NEVER)
            return ends_s
        reach_s = 2 * windows.until_s


def begun_s(calendar: Calendar | None, until_s: Ints, work_s: Ints) -> Ints:
    """The latest time from which so much working time, which is above 0, passes before each time."""
    if calendar is None:
        return until_s - work_s
    windows = calendar.windows(int(until_s.max(initial=0)))
    wanted_s = time_within(windows.opens, windows.closes, until_s) - work_s
    total_s = np.cumsum(windows.closes - windows.opens)
    begins_s: Ints = np.append(windows.closes - total_s, 0)[total_s.searchsorted(wanted_s, "right")] + wanted_s
    return begins_s
