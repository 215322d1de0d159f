"""The plant in outline: its open steps in working time, with stations, set-ups, arcs and crews.

Time counts only while the calendar with the most work is open. Where all steps keep to that calendar and may pause,
nothing is lost by this. Other hours, settling and trips are scaled to it by their averages, and the rest is left out.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from floorwright.sdk import NEVER, Floats, Ints
from floorwright_plugins.scheduling.engine.method import Task
from floorwright_plugins.scheduling.engine.plans import Plan, listed
from floorwright_plugins.scheduling.shop import arrays
from floorwright_plugins.scheduling.shop.arrays import NONE, Shop
from floorwright_plugins.scheduling.shop.calendars import UNATTENDED
from floorwright_plugins.scheduling.shop.records import Table, record, table
from floorwright_plugins.scheduling.shop.transport import LOADED

CHOICE = record("station duration setup option")
"""One station for a step. `option` is the shop's."""
SINK = record("step due settle last_end", "late_rate flow_rate")
"""The last step of a load. `due` and `settle` are by the clock, and the rates are those of the objective. It is on
time if it ends by `last_end`."""


@dataclass(frozen=True, eq=False)
class Draft:
    """A schedule of the outline."""

    start: Ints
    choice: Ints
    cost: float = np.inf


class Outline:
    """Arrays are by open step, and those are numbered without gaps, each load's in a row."""

    def __init__(self, task: Task) -> None:
        self._task, shop, standing = task, task.shop, task.dispatcher.standing
        self.shop, started = shop, task.problem.progress.started.placed
        self.steps = np.flatnonzero(~started)
        """The shop's number for each."""
        own, self._number = shop.steps[self.steps], np.cumsum(~started) - 1
        self._calendar = _busiest_calendar(shop, own)
        self.opens, self.worked = _windows(shop, self._calendar)
        """When each window opens, by the clock and in working time."""
        self.density = self._density(self._calendar)
        """The share of the time in which it is open."""
        self.load, self.family = own["load"].copy(), own["family"].copy()
        self.choices, self.first_choice, self.lag = self._choices(own)
        """`lag` is the least time from a step's end until its successors can start."""

        graph = task.problem.plant.work.graph
        ready_s = np.where(own["previous"] == NONE, shop.loads["release"][self.load], 0)
        settled_s = graph.latest_of_sources(np.where(started, standing.settled_s, 0))[self.steps]
        self.release = self.working(np.maximum.reduce([ready_s, settled_s, own["earliest"], own["carried"]]))
        self.release = np.maximum(self.release, self.working(shop.plant["now"]))
        among = ~started[graph.source] & ~started[graph.target]
        self.source, self.target = self._number[graph.source[among]], self._number[graph.target[among]]
        """The arcs, in order of target."""
        self.longest = np.where(graph.longest_s[among] < NEVER, graph.longest_s[among] * self.density, NEVER).astype(
            np.int64
        )
        self.order = self._number[graph.order[~started[graph.order]]]
        self.rank = self.order.argsort()
        self.free, self.first_family = self.working(self._free_s()), standing.stations["family"].copy()
        """By station."""

    @property
    def size(self) -> int:
        return len(self.steps)

    @cached_property
    def mean_duration(self) -> float:
        return max(1.0, float(np.minimum.reduceat(self.choices["duration"], self.first_choice[:-1]).mean()))

    @property
    def spare_units(self) -> Ints:
        """By pool: those that no begun load holds for an open step."""
        return np.array([len(free_s) for free_s, _ in self._task.dispatcher.standing.free_units], np.int64)

    @cached_property
    def likeness(self) -> Ints:
        """By station: the first that does the same steps in the same times."""
        stations, station, seen = self.shop.stations, self.choices["station"], dict[object, int]()
        rows = np.column_stack([self._keys // len(stations), self.choices["duration"], self.choices["setup"]])
        by_station = np.split(rows[station.argsort(kind="stable")], np.bincount(station, None, len(stations)).cumsum())
        kinds = zip(stations[["setups", "calendar"]].tolist(), map(np.ndarray.tobytes, by_station), strict=False)
        return np.array([seen.setdefault(kind, number) for number, kind in enumerate(kinds)])

    def working(self, times_s: Ints) -> Ints:
        window = np.maximum(self.opens.searchsorted(times_s, "right") - 1, 0)
        worked: Ints = np.clip(
            times_s - self.opens[window] + self.worked[window], 0, np.append(self.worked[1:], NEVER)[window]
        )
        return worked

    def sinks(self, weights: Floats) -> Table:
        own = self.shop.steps[self.steps]
        last = np.flatnonzero(own["next"] == NONE)
        loads = self.shop.loads[self.load[last]]
        rates = {
            "late_rate": weights[arrays.TARDINESS] * loads["late_rate"] * (loads["due"] < NEVER),
            "flow_rate": weights[arrays.FLOW_TIME] * loads["priority"],
        }
        return table(
            SINK,
            len(last),
            step=last,
            due=loads["due"],
            settle=own["settle"][last],
            last_end=self.working(loads["due"] - own["settle"][last]),
            **rates,
        )

    def draft_of(self, plan: Plan) -> Draft:
        times = self._task.decoder.times_of(plan)[self.steps]
        return Draft(self.working(times["start"]), self.choice_on(times["station"]))

    def choice_on(self, stations: Ints) -> Ints:
        """Each step's choice for that station."""
        count = len(self.shop.stations)
        return self._keys.searchsorted(np.arange(self.size) * count + stations).clip(0, self.first_choice[1:] - 1)

    def in_order(self, keys: Ints | Floats) -> Ints:
        """The steps by rising key. Keys must not fall along an arc."""
        order: Ints = self.order[np.argsort(keys[self.order], kind="stable")]
        return order

    def repaired(self, keys: Floats) -> Ints:
        """The steps by rising key, as far as the arcs allow."""
        keys = keys.copy()
        while (wrong := keys[self.source] > keys[self.target]).any():
            np.maximum.at(keys, self.target[wrong], keys[self.source[wrong]])
        return self.in_order(keys)

    def place(self, draft: Draft) -> Plan | None:
        """By the full model."""
        order = self.in_order(draft.start)
        return self.place_in(order, draft.choice)

    def place_in(self, order: Ints, choice: Ints) -> Plan | None:
        return self._task.decoder.take_up(*listed(self.shop, self.steps[order], self.choices["option"][choice[order]]))

    @cached_property
    def _keys(self) -> Ints:
        step = np.repeat(np.arange(self.size), np.diff(self.first_choice))
        keys: Ints = step * len(self.shop.stations) + self.choices["station"]
        return keys

    def _choices(self, own: Table) -> tuple[Table, Ints, Ints]:
        shop, counts = self.shop, own["end_option"] - own["first_option"]
        step = np.repeat(np.arange(len(own)), counts)
        option = np.arange(len(step)) - (np.cumsum(counts) - counts)[step] + own["first_option"][step]
        first = (np.diff(shop.options["station"][option], prepend=NONE) != 0) | (np.diff(step, prepend=NONE) != 0)
        step, option = step[first], option[first]
        rows, density = shop.options[option], self.density
        calendar = np.append(shop.clocks["calendar"], NONE)[rows["clock"]]
        densities = np.array([*map(self._density, range(len(shop.buckets) if len(shop.windows) else 0)), 1])
        pace = density / np.where(own["attendance"][step] == UNATTENDED, 1, densities[calendar])
        settle = own["settle"] * density
        whole = rows["duration"] * pace + (settle * own["on_station"])[step]
        # A batch station is taken to work on a share of each load, which spends the rest of its time there waiting.
        duration = np.round(whole / np.minimum(shop.stations["capacity"][rows["station"]], 16)).astype(np.int64)
        first_choice = np.append(step.searchsorted(np.arange(len(own))), len(step))
        lag = settle * (1 - own["on_station"]) + np.minimum.reduceat(whole - duration, first_choice[:-1]).clip(0)
        if shop.plant["transport"].item():
            station = rows["station"][first_choice[:-1]]
            onward = np.where(own["next"] == NONE, np.arange(len(own)), self._number[own["next"]])
            lag += shop.travel[LOADED, station, station[onward]] * density
        choices = table(
            CHOICE, len(step), station=rows["station"], duration=duration, setup=rows["setup"], option=option
        )
        return choices, first_choice, np.round(lag).astype(np.int64)

    def _density(self, calendar: int) -> float:
        opens, worked = _windows(self.shop, calendar)
        return 1 if len(opens) < 3 else max(1e-3, float(worked[-2] / (opens[-2] - opens[0])))

    def _free_s(self) -> Ints:
        """A station that is down now is free when it is up again."""
        free_s, now_s = self._task.dispatcher.standing.stations["free"].copy(), self._task.problem.progress.now_s
        for outage in self._task.problem.progress.outages:
            if outage.start_s <= max(now_s, free_s[outage.station]):
                free_s[outage.station] = max(free_s[outage.station], min(outage.end_s, 1 << 40))
        return free_s


def _busiest_calendar(shop: Shop, steps: Table) -> int:
    calendar = np.append(shop.clocks["calendar"], NONE)[shop.options["clock"][steps["first_option"]]]
    return int(np.bincount(calendar + 1, steps["shortest"] + 1).argmax()) - 1


def _windows(shop: Shop, calendar: int) -> tuple[Ints, Ints]:
    """Beyond the last window, work goes on without a break."""
    if calendar == NONE:
        return np.zeros(1, np.int64), np.zeros(1, np.int64)
    windows = shop.windows[shop.buckets[calendar, 0] :]
    windows = windows[: max(1, int((windows["begins"] >= NEVER).argmax()))]
    opens = np.minimum(windows["begins"], NEVER // 4)
    return opens, np.append(0, np.cumsum(windows["ends"] - windows["begins"])[:-1])
