"""What work is worth, read from one whole plan."""

import numpy as np

from floorwright.sdk import Floats, Ints
from floorwright_plugins.scheduling.engine.outline import Outline
from floorwright_plugins.scheduling.shop.arrays import FLOW_TIME, MAKESPAN, TARDINESS
from floorwright_plugins.scheduling.shop.records import Table

SCARCITY = 3
"""A station's price is its load to this power."""
TRUST = 0.6
"""The share of a gain that lasts. Later delays make up for the rest."""
STRETCH = 1.3
"""A route takes so many times its work."""
NEARLY_LATE, DATES = 6, 16
"""A load counts in part if it is within so many mean steps of being late. It is tried at so many later dates."""


class Prices:
    def __init__(self, outline: Outline, times: Table, left: Ints, weights: Floats) -> None:
        """`left` are the steps that are not yet fixed."""
        self._outline, self._start_s, self._left, loads = outline, times["start"], left, outline.shop.loads
        self._late_rate, self._flow_rate = (
            weights[TARDINESS] * loads["late_rate"],
            weights[FLOW_TIME] * loads["priority"],
        )
        ends_s = times["settled"][loads["end_step"] - 1]
        lateness = (ends_s - loads["due"]) * outline.density / (NEARLY_LATE * outline.mean_duration)
        order = np.argsort(ends_s)
        rates = (self._late_rate * (1 + np.tanh(lateness)) / 2 + self._flow_rate)[order]
        self._ends_s, self._rates = ends_s[order], np.cumsum(rates[::-1])[::-1] + weights[MAKESPAN] + 1e-12

    def delay_rate(self, times_s: Ints | Floats) -> Floats:
        """What it costs if the whole plant loses a second then."""
        rates: Floats = self._rates[self._ends_s.searchsorted(times_s).clip(0, len(self._rates) - 1)]
        return rates

    def worth(self, horizon_s: int) -> Floats:
        """By step: what is saved if it is done before the horizon. Otherwise the rest of its load is done at the
        cheapest later date, where it holds up fewer others but may be late itself."""
        shop = self._outline.shop
        steps, loads, load = shop.steps, shop.loads, shop.steps["load"]
        onward_s = np.append(np.cumsum(self._plant_time_s()[::-1])[::-1], 0)
        rest_s = onward_s[:-1] - onward_s[loads["end_step"][load]]
        dates_s = np.linspace(horizon_s, max(horizon_s, self._ends_s[-1]), DATES)[:, None]
        late_s = dates_s + (STRETCH / self._outline.density * steps["remaining"] - loads["due"][load])
        own = self._late_rate[load] * np.maximum(late_s, 0) + self._flow_rate[load] * dates_s
        to_come = (own + TRUST * self.delay_rate(dates_s) * rest_s).min(axis=0) - own[0]
        worth: Floats = to_come - np.append(to_come, 0)[steps["next"]]
        return worth

    def _plant_time_s(self) -> Floats:
        """By step: for how long it holds up the whole plant. These add up to the time that the plan takes."""
        outline, now_s, rate = self._outline, self._start_s[self._left].min(), np.zeros(len(self._start_s))
        rate[self._left] = self.delay_rate(self._start_s[self._left])
        counts, station = np.diff(outline.first_choice), outline.choices["station"]
        step, share = np.repeat(outline.steps, counts), outline.choices["duration"] / np.repeat(counts, counts) + 1e-9
        load = np.bincount(station, share * rate[step])
        work = np.bincount(step, share * ((load / load.max()) ** SCARCITY)[station], len(rate))
        time_s: Floats = work * (self._rates @ np.diff(np.maximum(self._ends_s, now_s), prepend=now_s)) / (work @ rate)
        return time_s
