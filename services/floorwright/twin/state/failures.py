"""Learns how often stations fail and how long repairs take, starting from what the plant states."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from floorwright.model.units import HOUR, NEVER, Floats, Ints
from floorwright.twin.state.facts import MAX_STATION_REPORTS

if TYPE_CHECKING:
    from floorwright.twin.state.situation import Situation

PRIOR_REPAIR_S = 8 * HOUR
REPAIR_SPREAD = 1.0
"""Before any repair, the mean time for one is lognormal with that median and this spread: from 1.5 to 40 hours."""
PRIOR_LOSS = 0.03
LOSS_SPREAD = 0.8
"""So is the time that stations are down over the time that they are up: from 0.8% to 11%. One long repair then says
that failures are rare, and not that the plant will mostly stand still."""
PRIOR_FAILURES = 4
"""The plant's common rate weighs as much as this many of a station's own failures."""
STATED_FAILURES = 10
"""What the plant states of a station weighs as much as this many of its failures."""

_REPAIRS = np.linspace(-8, 6, 113)[:, None]
_LOSSES = np.linspace(-8, 6, 85)[None, :]
"""In spreads from the median."""


@dataclass(frozen=True)
class Failures:
    """The arrays are by station."""

    counts: Ints
    up_s: Floats
    down_s: Floats
    """With an expected end, a stop counts in full."""
    repairs: Ints
    """The stops that are over, or have an expected end."""
    repaired_s: Floats
    """Their lengths together."""
    stated_between_s: Floats
    """NaN where the plant states none, as in the next."""
    stated_repair_s: Floats
    open_since_s: dict[int, int]
    """For those that have failed and gave no expected end."""

    @cached_property
    def per_s(self) -> Floats:
        weights, rates, _ = self._belief
        return self._rates(float(weights @ rates))

    @cached_property
    def repair_s(self) -> Floats:
        """The mean of those seen or stated; NaN if there are none."""
        seen_s = self.repaired_s.sum() / self.repairs.sum() if self.repairs.any() else np.nan
        return self._repairs_s(seen_s)

    def draw(self, random: np.random.Generator) -> tuple[Floats, Floats]:
        """Rates and mean repairs that the stops seen allow."""
        weights, rates, repairs_s = self._belief
        drawn = min(int(np.searchsorted(np.cumsum(weights), random.random())), len(weights) - 1)
        doubts = (random.gamma(STATED_FAILURES + own) / (STATED_FAILURES + own) for own in (self.counts, self.repairs))
        return (
            self._rates(rates[drawn]) * np.where(np.isnan(self.stated_between_s), 1, next(doubts)),
            self._repairs_s(repairs_s[drawn]) * np.where(np.isnan(self.stated_repair_s), 1, next(doubts)),
        )

    def _rates(self, common: float) -> Floats:
        own = (self.counts + STATED_FAILURES) / (self.up_s + STATED_FAILURES * self.stated_between_s)
        pooled = (self.counts + PRIOR_FAILURES) / (self.up_s + PRIOR_FAILURES / common)
        return np.where(np.isnan(own), pooled * self.counts[np.isnan(own)].any(), own)

    def _repairs_s(self, common_s: float) -> Floats:
        own_s = (self.down_s + STATED_FAILURES * self.stated_repair_s) / (self.repairs + STATED_FAILURES)
        return np.where(np.isnan(own_s), common_s, own_s)

    @cached_property
    def _belief(self) -> tuple[Floats, Floats, Floats]:
        """For the stations that state nothing: the chance of each pair of a rate and a mean repair, and those."""
        failing, repairing = np.isnan(self.stated_between_s), np.isnan(self.stated_repair_s)
        median_s = PRIOR_REPAIR_S if repairing.all() else float(self.stated_repair_s[~repairing].mean())
        means_s = median_s * np.exp(_REPAIRS * REPAIR_SPREAD * repairing.any())
        rates = PRIOR_LOSS * np.exp(_LOSSES * LOSS_SPREAD) / means_s
        belief = self.counts[failing].sum() * np.log(rates) - rates * self.up_s[failing].sum()
        belief = belief * self.counts[failing].any() - (_REPAIRS**2 + _LOSSES**2) / 2
        belief -= self.repairs[repairing].sum() * np.log(means_s) + self.down_s[repairing].sum() / means_s
        weights = np.exp(belief - belief.max()).ravel()
        return weights / weights.sum(), rates.ravel(), np.broadcast_to(means_s, rates.shape).ravel()


def learn_failures(situation: "Situation") -> Failures:
    stations, now_s, message = situation.plant.stations, situation.now_s, situation.book.message
    counts, repairs = np.zeros((2, len(stations)), np.int64)
    up_s, (down_s, repaired_s), open_since_s = np.full(len(stations), float(now_s)), np.zeros((2, len(stations))), {}
    for station, stops in situation.stops.items():
        failures = [stop for stop in stops if stop.report.event.source]  # the twin's own come from what-ifs
        if len(stops) >= MAX_STATION_REPORTS // 2:  # older reports have been dropped
            up_s[station] -= stops[0].start_s
        lengths_s = [stop.end_s - stop.start_s for stop in failures if stop.end_s < NEVER]
        counts[station], repairs[station] = len(failures), len(lengths_s)
        down_s[station] = repaired_s[station] = sum(lengths_s)
        up_s[station] -= sum(min(stop.end_s, now_s) - stop.start_s for stop in failures)
        if failures and failures[-1].end_s == NEVER:
            open_since_s[station] = failures[-1].start_s
            down_s[station] += now_s - failures[-1].start_s

    def stated_s(name: Any) -> Floats:
        common_h = getattr(message.uncertainty, name) or math.nan
        return np.array([(getattr(message.stations[own.entry], name) or common_h) * HOUR for own in stations])

    seen = counts, np.maximum(up_s, 1), down_s, repairs, repaired_s
    return Failures(*seen, stated_s("failure_h"), stated_s("repair_h"), open_since_s)


def late_returns_s(situation: "Situation", planned_too: bool) -> dict[int, int]:
    """By when each station that is down with no expected end is very likely back. A long stop is likely to go on.

    With `planned_too`, also for those that a what-if has stopped for good.
    """
    now_s = situation.now_s
    since_s = {
        station: stops[-1].start_s
        for station, stops in situation.stops.items()
        if stops and stops[-1].end_s == NEVER and (planned_too or stops[-1].report.event.source)
    }
    failures = learn_failures(situation)
    # One repair in twenty takes three times the mean, which a few quick ones do not vouch for.
    usual_s = (failures.repaired_s.sum() + PRIOR_REPAIR_S) / (failures.repairs.sum() + 1)
    long_s = 3 * np.where(np.isnan(failures.stated_repair_s), usual_s, failures.repair_s)
    return {s: max(now_s, down_s) + max(round(long_s[s]), now_s - down_s, 1) for s, down_s in since_s.items()}
