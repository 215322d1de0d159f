"""How much work each station, tool and crew has on each day, beside the time that it has."""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from floorwright.model.units import HOUR, Floats, Ints
from floorwright.scheduling.explain.stretches import Stretches, working_stretches
from floorwright.scheduling.explain.utilization import POOL_KINDS
from floorwright.scheduling.timeline import Holds, Timeline, time_within
from floorwright.twin.state.chart import down_time, setups_of, timeline_of
from floorwright.twin.state.plans import Revision
from floorwright.twin.state.situation import Situation
from floorwright.v1.chart_pb2 import DailyLoad
from floorwright.v1.scheduling_pb2 import RESOURCE_KIND_STATION
from floorwright.v1.twin_pb2 import ListDailyLoadsResponse

LEAST_DAYS, MOST_DAYS = 7, 1000


def daily_loads(situation: Situation, revision: Revision, days: int = 0) -> ListDailyLoadsResponse:
    line, message = timeline_of(situation, revision), situation.book.whole
    zone, start = ZoneInfo(message.time_zone or "UTC"), message.start_time.ToDatetime(UTC)
    today, last = (
        (start + timedelta(0, time_s)).astimezone(zone).date()
        for time_s in (situation.now_s, int(line.end_s[line.placed].max(initial=0)))
    )
    count = days or min(MOST_DAYS, max(LEAST_DAYS, (last - today).days + 1))
    dates = [today + timedelta(day) for day in range(count + 1)]
    midnights = (datetime.combine(date, datetime.min.time(), zone) for date in dates)
    edges_s = np.array([max(0, round(midnight.timestamp() - start.timestamp())) for midnight in midnights])
    loads = [*_stations(line, situation, edges_s), *(_pool(line, holds, edges_s) for holds in line.pools if holds.id)]
    return ListDailyLoadsResponse(days=[date.isoformat() for date in dates[:-1]], loads=loads)


def _stations(line: Timeline, situation: Situation, edges_s: Ints) -> Iterator[DailyLoad]:
    until_s, (set_up, setup_begins_s, setup_ends_s) = int(edges_s[-1]), setups_of(line)
    overtime = line.work.per_step(lambda kind: kind.overtime) > 0
    for number, station in enumerate(line.plant.stations):
        up = down_time(situation, number).gaps()
        shifts, longer = (working_stretches([station.calendar], until_s, more).joined(up, 1) for more in (False, True))
        steps, own = np.flatnonzero((line.station == number) & line.leads), line.station[set_up] == number
        setup_h = _by_day(shifts, edges_s, setup_begins_s[own], setup_ends_s[own])
        work_h = sum(
            _by_day(hours, edges_s, line.start_s[some], line.done_s[some])
            for hours, some in ((shifts, steps[~overtime[steps]]), (longer, steps[overtime[steps]]))
        )
        yield DailyLoad(
            kind=RESOURCE_KIND_STATION,
            id=station.id,
            capacity_h=_hours(shifts, edges_s).tolist(),
            load_h=(work_h + setup_h).tolist(),
            setup_h=setup_h.tolist(),
        )


def _pool(line: Timeline, holds: Holds, edges_s: Ints) -> DailyLoad:
    """A crew with no calendar has the hours of the stations at which it works."""
    plant, until_s = line.plant, int(edges_s[-1])
    if holds.kind == "tool":
        shifts = working_stretches([None], until_s)
        load_h = _by_day(shifts, edges_s, holds.taken_s, holds.given_s)
    else:
        own = next(crew.calendar for crew in plant.crews if crew.id == holds.id)
        stations = [plant.stations[number] for number in np.unique(line.station[holds.step]).tolist()] or plant.stations
        shifts = working_stretches([own] if own else [station.calendar for station in stations] or [None], until_s)
        overtime, load_h = line.work.per_step(lambda kind: kind.overtime) > 0, np.zeros(len(edges_s) - 1)
        working = np.isin(np.arange(line.work.steps), holds.step)
        for extra in (False, True):
            for calendar, steps in line.by_hours(working & (overtime == extra)):
                some = np.repeat(np.arange(len(holds.step)), holds.units * np.isin(holds.step, steps))
                hours = working_stretches([calendar], until_s, extra)
                load_h += _by_day(hours, edges_s, holds.taken_s[some], holds.given_s[some])
    capacity_h = holds.count * _hours(shifts, edges_s)
    return DailyLoad(kind=POOL_KINDS[holds.kind], id=holds.id, capacity_h=capacity_h.tolist(), load_h=load_h.tolist())


def _hours(stretches: Stretches, edges_s: Ints) -> Floats:
    return np.diff(time_within(*stretches, edges_s)) / HOUR


def _by_day(hours: Stretches, edges_s: Ints, begins_s: Ints, ends_s: Ints) -> Floats:
    """The working time of some stretches, which may overlap, between each edge and the next."""
    edges = time_within(*hours, edges_s)

    def since_s(times_s: Ints) -> Ints:
        """For each edge: the working time that has passed since each of these times, summed."""
        times = np.sort(time_within(*hours, times_s.clip(0, edges_s[-1])))
        before = times.searchsorted(edges)
        total_s: Ints = before * edges - np.append(0, np.cumsum(times))[before]
        return total_s

    return np.diff(since_s(begins_s) - since_s(ends_s)) / HOUR
