"""Compares a plant's master data with what its log shows, and corrects it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from floorwright.files.dates import find_zone
from floorwright.files.log import Kind, Log
from floorwright.files.log.reports import moment_of
from floorwright.history.describing import figure, recent_orders, state_failures, step_uncertainty
from floorwright.history.groups import Flags, numbered, rows_by
from floorwright.history.hours import BIN_S, MIN_REPORTS, WEEK_BINS
from floorwright.history.knowledge import Knowledge
from floorwright.history.stations import Station
from floorwright.history.times import MIN_OWN_LINE, Time
from floorwright.model.calendars import WEEK
from floorwright.model.plant import build_plant
from floorwright.model.stations import stations_by_name
from floorwright.model.units import HOUR, Floats, Ints
from floorwright.twin.state.products import steps_of, ways_of
from floorwright.v1.plant_pb2 import Plant
from floorwright.v1.production_pb2 import Step

MIN_SAMPLES = 3
LEAST_SHARE = 0.05
STANDARD_ERRORS = 3
"""A time is wrong if it is off by that share, and by so much more than chance would make it."""
MOST_HOURS_OFF = 0.05
MOST_HOURS_UNUSED = 0.15
"""Just under one day of a week of six."""


class Difference(NamedTuple):
    place: str
    what: str
    stated: str
    seen: str
    samples: int


def with_master_data(log: Log, plant: Plant) -> Log:
    """Takes the product and the pieces of an order or a load from the plant, where the log does not name them."""
    work = build_plant(plant).work
    known = {order.id: (order.product, order.quantity or 1) for order in plant.orders}
    known |= dict(zip(work.load_ids, zip(work.load_products, work.pieces.tolist(), strict=True), strict=True))
    products, pieces = zip(*(known.get(order, ("", np.nan)) for order in log.order.texts), strict=True)
    quantity = np.where(np.isnan(log.quantity), np.array(pieces)[log.order.codes], log.quantity)
    return replace(log, product=log.product.filled(log.order.renamed(products)), quantity=quantity)


class Comparison:
    """`corrected` has the times that the log shows, and their uncertainty. Routes, stations, hours and orders are for
    the plant's people to decide, so their differences are only listed."""

    def __init__(self, known: Knowledge, plant: Plant) -> None:
        self._known, self._steps, self._built = known, known.steps, build_plant(plant)
        self._by_name = stations_by_name(plant, self._built.stations)
        self.corrected = Plant()
        self.corrected.CopyFrom(plant)
        self._products = {product.id: product for product in self.corrected.products}
        limits = (
            plant.tools,
            plant.crews,
            plant.buffers,
            plant.setups,
            self._built.travel,
            self._built.max_work_in_progress,
        )
        self._has_delays = not any(limits)
        self.differences = [*self._of_steps(), *self._of_routes(), *self._of_stations()]
        self._add_uncertainty()

    def _of_steps(self) -> Iterator[Difference]:
        steps = self._steps
        for _, rows in rows_by(numbered(steps.product.codes, steps.name.codes)):
            product, name = steps.product.at(rows[0]), steps.name.at(rows[0])
            if product not in self._products:
                continue
            place, routes = f"{product}, step {name}", list(map(steps_of, ways_of(self._products[product]).values()))
            if not (route := next((route for route in routes if name in route), None)):
                yield Difference(place, "step", "in no route", "reported", len(rows))
                continue
            step, rows = route[name], rows[steps.timed[rows]]
            for code, own in rows_by(steps.station.codes[rows]):
                if steps.station.texts[code] in self._by_name and self._entry(step, name, code) is None:
                    yield Difference(place, "station", "cannot do it", f"done on {steps.station.texts[code]}", len(own))
            if len(rows) >= MIN_SAMPLES:
                yield from self._of_times(place, step, name, rows)
                self._state_step(step, rows[0], list(route.values())[: list(route).index(name)])

    def _entry(self, step: Step, name: str, code: int) -> Any:
        """The alternative for a station, or else the step if the station can do it."""
        stations = self._by_name.get(self._steps.station.texts[code], [])
        if step.alternatives:
            return next((own for own in step.alternatives if set(stations) & set(self._by_name[own.station])), None)
        return (
            step if any((step.capability or name) in self._built.stations[at].capabilities for at in stations) else None
        )

    def _of_times(self, place: str, step: Step, name: str, rows: Ints) -> Iterator[Difference]:
        steps, times_s = self._steps, self._known.times_s
        stated_h = np.zeros((len(rows), 3))
        for code, own in rows_by(steps.station.codes[rows]):
            entry = self._entry(step, name, code) or next(iter(step.alternatives), step)
            stated_h[own] = [getattr(entry if _states(entry, key) else step, key) for key in _TIMES]
        work_h, setup_h = stated_h[:, 0] + stated_h[:, 1] * steps.quantity[rows], stated_h[:, 2]
        set_up = times_s[Kind.SETUP][rows] > 0
        checks = [
            ("time", _TIMES[:2], work_h, times_s[Kind.WORK][rows] / HOUR),
            ("set-up", _TIMES[2:], setup_h[set_up], times_s[Kind.SETUP][rows][set_up] / HOUR),
        ]
        pieces, worked_h = steps.quantity[rows], times_s[Kind.WORK][rows] / HOUR
        if _grows_otherwise(work_h, worked_h, pieces):
            for lot in (pieces.min(), pieces.max()):
                own = np.flatnonzero(pieces == lot)
                was_h, seen_h = work_h[own].mean(), self._learned(rows[own[0]]).of(lot)
                yield Difference(place, f"time for {lot:g}", f"{was_h:.3g} h", f"{seen_h:.3g} h", len(rows))
            self._state_times(step, name, rows)
            del checks[0]
        for what, keys, stated, seen in checks:
            if _differs(stated, seen) and not (what == "set-up" and self.corrected.setups):
                yield Difference(place, what, f"{stated.mean():.3g} h", f"{seen.mean():.3g} h", len(seen))
                _scale(step, keys, float(stated.mean()), float(seen.mean()))

    def _learned(self, row: int) -> Time:
        steps = self._steps
        return self._known.work.get(*(own.codes.item(row) for own in (steps.product, steps.name, steps.station)))

    def _state_times(self, step: Step, name: str, rows: Ints) -> None:
        """The step gets the times of its most usual station, and each alternative that was used gets its own."""
        by_station = sorted(rows_by(self._steps.station.codes[rows]), key=lambda item: len(item[1]))
        for entry in step.alternatives:
            if any(_states(entry, key) for key in _TIMES[:2]):
                for key in _TIMES[:2]:
                    setattr(entry, key, getattr(entry if _states(entry, key) else step, key))
        for code, own in by_station:
            time = self._learned(rows[own[0]])
            for stated in (step, self._entry(step, name, code) or step):
                stated.duration_h, stated.per_piece_h = figure(time.load_h), figure(time.piece_h)

    def _state_step(self, step: Step, row: int, earlier: list[Step]) -> None:
        known, steps = self._known, self._steps
        codes = (own.codes.item(row) for own in (steps.product, steps.name, steps.station))
        step.uncertainty.CopyFrom(step_uncertainty(known, next(codes), next(codes), next(codes), not earlier))
        if earlier:
            learned_h = known.settle_h.get((steps.product.codes.item(row), steps.name.codes.item(row - 1)), 0)
            step.uncertainty.delay_h = round(max(0, step.uncertainty.delay_h + learned_h - earlier[-1].settle_h), 2)
        step.uncertainty.delay_h *= self._has_delays

    def _of_routes(self) -> Iterator[Difference]:
        for code, routes in self._known.routes.items():
            name, usual = self._steps.product.texts[code], [self._steps.operations.texts[step] for step in routes.usual]
            if name not in self._products:
                yield Difference(name, "product", "unknown", "reported", routes.orders)
                continue
            ways = ways_of(self._products[name]).values()
            is_straight = not any(step.after for way in ways for step in way.route)
            if is_straight and routes.on_usual >= MIN_SAMPLES and usual not in [list(steps_of(way)) for way in ways]:
                yield Difference(
                    name, "route", ", ".join(steps_of(self._products[name])), ", ".join(usual), routes.on_usual
                )

    def _of_stations(self) -> Iterator[Difference]:
        for own in self._known.stations.values():
            if not (found := self._by_name.get(own.name)):
                yield Difference(own.name, "station", "unknown", "reported", own.reports)
                continue
            room = sum(self._built.stations[at].batch_capacity for at in found)
            if own.at_once > room or (own.at_once < room and own.reports >= MIN_REPORTS):
                yield Difference(own.name, "jobs at once", str(room), str(own.at_once), own.reports)
            yield from self._of_hours(own, found[0])
        reported = {at for own in self._known.stations.values() for at in self._by_name.get(own.name, ())}
        for number, station in enumerate(self._built.stations):
            if number not in reported:
                yield Difference(station.id, "station", "listed", "no report", 0)

    def _of_hours(self, own: Station, station: int) -> Iterator[Difference]:
        stated = self.corrected.stations[self._built.stations[station].entry].calendar or "always"
        if (outside := 1 - self._is_open(station, own.jobs.start_s, overtime=True).mean()) > MOST_HOURS_OFF:
            yield Difference(own.name, "hours", stated, f"{outside:.0%} of its reports begin outside", own.reports)
        is_open = self._is_open(station, (np.arange(WEEK_BINS) + 0.5) * BIN_S, overtime=False)
        unused = (is_open & ~own.hours.evidence.ever_open).sum() / max(is_open.sum(), 1)
        if unused > MOST_HOURS_UNUSED and own.reports >= MIN_REPORTS:
            yield Difference(own.name, "hours", stated, f"no report in {unused:.0%} of them", own.reports)

    def _is_open(self, station: int, times_s: Floats, overtime: bool) -> Flags:
        """In the calendar's usual week, as the log may lie before the plant's start."""
        if (calendar := self._built.stations[station].calendar) is None:
            return np.ones(len(times_s), np.bool_)
        monday = moment_of(0).replace(tzinfo=find_zone(""))
        windows = replace(calendar, origin=monday, holidays=frozenset(), _known={}).windows(2 * WEEK, overtime=overtime)
        times_s = WEEK + times_s % WEEK
        return np.not_equal(windows.opens.searchsorted(times_s, "right"), windows.closes.searchsorted(times_s))

    def _add_uncertainty(self) -> None:
        known, plant, steps = self._known, self.corrected, self._steps
        codes: list[list[int]] = [[] for _ in plant.stations]
        for code, own in known.stations.items():
            for entry in {self._built.stations[at].entry for at in self._by_name.get(own.name, ())}:
                codes[entry].append(code)
        state_failures(known, plant, zip(plant.stations, codes, strict=True))
        if self._has_delays:
            plant.uncertainty.delay_shape[:] = known.delays.shape.round(3).tolist()
        else:
            known.notes.append(
                "delays are not taken over, since the plant's tools, crews or other limits may explain them"
            )
        del plant.uncertainty.arrivals[:]
        recent, every_h = recent_orders(known)
        for first in (order.start for order in recent if steps.product.at(order.start) in self._products):
            quantity = int(steps.quantity[first])
            plant.uncertainty.arrivals.add(product=steps.product.at(first), quantity=quantity, every_h=figure(every_h))


_TIMES: tuple[Any, ...] = ("duration_h", "per_piece_h", "setup_h")


def _states(entry: Any, key: str) -> bool:
    return any(field.name == key for field, _ in entry.ListFields())


def _differs(stated_h: Floats, seen_h: Floats) -> bool:
    if len(seen_h) < MIN_SAMPLES:
        return False
    expected_h = stated_h * seen_h.mean() / stated_h.mean() if stated_h.any() else seen_h.mean()
    error_h = np.sqrt(((seen_h - expected_h) ** 2).sum() / (len(seen_h) - 1) / len(seen_h))
    return bool(
        abs(seen_h.mean() - stated_h.mean()) > max(LEAST_SHARE * stated_h.mean(), STANDARD_ERRORS * error_h, 1 / HOUR)
    )


def _grows_otherwise(stated_h: Floats, seen_h: Floats, pieces: Floats) -> bool:
    """Whether small or large lots would still be off if the mean time were corrected."""
    expected_h = stated_h * seen_h.mean() / stated_h.mean() if stated_h.any() else np.full(len(seen_h), seen_h.mean())
    large = pieces > pieces.mean()
    halves = [own for own in (large, ~large) if own.sum() >= MIN_OWN_LINE]
    return len(halves) == 2 and any(_differs(expected_h[own], seen_h[own]) for own in halves)


def _scale(step: Step, keys: tuple[str, ...], was_h: float, seen_h: float) -> None:
    if not was_h:
        setattr(step, keys[0], figure(seen_h))
        return
    for entry in (step, *step.alternatives):
        for key in (key for key in keys if _states(entry, key)):
            setattr(entry, key, figure(getattr(entry, key) * seen_h / was_h))
