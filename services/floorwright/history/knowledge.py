"""All that is learned from one log."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from floorwright.files.log import Kind, Log
from floorwright.history.delays import Delays, learn_delays, learn_settling
from floorwright.history.groups import begins, most_usual, numbered
from floorwright.history.mending import as_of, with_names, with_times
from floorwright.history.routes import Routes, learn_routes, with_products, with_steps_to_come
from floorwright.history.stations import Station, learn_stations, report_times_s
from floorwright.history.steps import Steps, gather_steps
from floorwright.history.times import Times, learn_times
from floorwright.model.collector import collector_paused
from floorwright.model.errors import InvalidInput
from floorwright.model.units import HOUR, Floats, Ints

RARE_STATION = 0.02
"""A station that did a smaller share of a product's step than this was a slip or an exception."""


@dataclass(frozen=True)
class Knowledge:
    """Products, steps and stations are given by their codes in `steps`."""

    now_s: float
    steps: Steps
    stations: dict[int, Station]
    times_s: dict[Kind, Floats]
    """By step of the log."""
    work: Times
    setups: Times | None
    routes: dict[int, Routes]
    settle_h: dict[tuple[int, int], float]
    usual_station: Ints
    """By step."""
    delays: Delays

    @property
    def notes(self) -> list[str]:
        return self.steps.reports.notes

    @cached_property
    def first_s(self) -> float:
        return float(np.nanmin(self.steps.start_s))

    @cached_property
    def able(self) -> dict[tuple[int, int], list[int]]:
        """By product and step, the stations that did it, the most usual first."""
        steps, found = self.steps, defaultdict[tuple[int, int], list[int]](list)
        rows = np.flatnonzero(~np.isnan(steps.start_s))
        keys = [own.codes[rows] for own in (steps.product, steps.name, steps.station)]
        kind, (_, firsts, counts) = (
            numbered(*keys[:2]),
            np.unique(numbered(*keys), return_index=True, return_counts=True),
        )
        shares = counts / np.bincount(kind)[kind[firsts]]
        for at in np.argsort(-counts, kind="stable").tolist():
            product, name, station = (key.item(firsts[at]) for key in keys)
            if shares[at] >= RARE_STATION or counts[at] > 1 or not found[product, name]:
                found[product, name].append(station)
        return dict(found)

    @cached_property
    def rework(self) -> dict[int, tuple[float, float]]:
        """By step: the share of loads that had rework at it or just after it, and the mean hours of that."""
        steps = self.steps
        owner = np.maximum.accumulate(np.arange(len(steps)) * (~steps.is_rework | begins(steps.order.codes)))
        own_s = self.times_s[Kind.REWORK] + self.times_s[Kind.WORK] * steps.is_rework
        used = ~steps.open & ~steps.is_rework
        rework_s, name = np.bincount(owner, own_s, len(steps))[used], steps.name.codes[used]
        count, reworked, total_s = (np.bincount(name, own) for own in (None, rework_s > 0, rework_s))
        return {
            int(at): (reworked[at] / count[at], total_s[at] / reworked[at] / HOUR) for at in np.flatnonzero(reworked)
        }

    def failures(self, code: int) -> tuple[float, float] | None:
        """Mean hours between a station's failures and to repair one. None if it has had none."""
        stops = self.stations[code].stops
        if not (count := len(stops.start_s)):
            return None
        down_h = float((stops.end_s - stops.start_s).sum()) / HOUR
        return max((self.now_s - self.first_s) / HOUR - down_h, 1) / count, down_h / count


@collector_paused()
def learn(log: Log, now_s: float | None = None) -> Knowledge:
    """With `now_s`, later reports only show which steps are still to do."""
    is_cut = now_s is not None and now_s < log.latest_s
    now_s = log.latest_s if now_s is None else now_s
    log = as_of(log, now_s) if is_cut else replace(log, notes=list(log.notes))
    if (log.to_do | (log.kind == Kind.BREAKDOWN)).all():
        raise InvalidInput.at(log.name, "it has no report of work by then, so there is nothing to learn from")
    log, exact, running = with_times(with_names(log), now_s)
    steps = with_products(gather_steps(log, exact, running))
    routes = learn_routes(steps)
    if not (is_cut or log.to_do.any()) and (longer := with_steps_to_come(steps, routes, now_s)):
        steps = steps.with_more(longer)
    down = log.kind == Kind.BREAKDOWN
    stations = learn_stations(steps, log.only(down), running[down], now_s)
    times_s, settle_h = report_times_s(steps, stations), learn_settling(steps)
    usual = most_usual(steps.reports.step.codes, steps.reports.station.codes, len(steps.name.texts))
    delays = learn_delays(steps, stations, settle_h, usual, now_s)
    return Knowledge(now_s, steps, stations, times_s, *learn_times(steps, times_s), routes, settle_h, usual, delays)
