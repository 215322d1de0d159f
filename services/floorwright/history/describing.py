"""Writes what has been learned as a plant."""

import itertools
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from floorwright.files.dates import find_zone
from floorwright.files.log import Kind
from floorwright.files.log.reports import moment_of
from floorwright.history.delays import FIRST
from floorwright.history.groups import highest
from floorwright.history.knowledge import Knowledge
from floorwright.history.routes import Route
from floorwright.history.times import Time
from floorwright.model.calendars import DAY
from floorwright.model.routes import MAIN
from floorwright.model.units import HOUR
from floorwright.v1 import production_pb2 as pb
from floorwright.v1.plant_pb2 import Plant
from floorwright.v1.uncertainty_pb2 import StepUncertainty

RECENT_S = 90 * DAY
MAX_ARRIVALS = 100
MIN_ARRIVALS = 5
LEAST_LEFT = 0.1
"""Of a step that is open, at least this share is taken to be left."""


class _Step(NamedTuple):
    id: str
    ways: tuple[tuple[int, int], ...]
    """The code of its name in the log and that of a station, the most usual first."""


def figure(value: float) -> float:
    return float(f"{value:.4g}")


def describe(known: Knowledge) -> Plant:
    return _Description(known).plant


def step_uncertainty(known: Knowledge, product: int, name: int, station: int, is_first: bool) -> StepUncertainty:
    stated = StepUncertainty(
        variation=round(known.work.get(product, name, station).variation, 2),
        delay_h=round(known.delays.delay_h(product, FIRST if is_first else name), 2),
        overlap=round(float(known.delays.overlap[name]), 2) * (not is_first),
    )
    if known.setups and _setup_h(setup := known.setups.get(product, name, station)):
        stated.setup_variation = round(setup.variation, 2)
    if name in known.rework:
        stated.rework, stated.rework_h = map(figure, known.rework[name])
    return stated


def state_failures(known: Knowledge, plant: Plant, entries: Iterable[tuple[pb.Station, list[int]]]) -> None:
    """Each entry comes with the codes of its stations. One that never failed is taken to last twice the log's time."""
    seen = []
    for entry, codes in entries:
        if own := [found for code in codes if (found := known.failures(code))]:
            rates = np.array([1 / failure_h for failure_h, _ in own])
            entry.failure_h = figure(len(codes) / rates.sum())
            entry.repair_h = figure(np.average([repair_h for _, repair_h in own], weights=rates))
            seen.append(entry.repair_h)
    if seen:
        plant.uncertainty.failure_h = figure(2 * max(known.now_s - known.first_s, HOUR) / HOUR)
        plant.uncertainty.repair_h = figure(sum(seen) / len(seen))


def recent_orders(known: Knowledge) -> tuple[list[range], float]:
    """The steps of some that began lately, and the hours in which each stands for one new order.

    The first half of a log does not count, as orders that began before it look new there.
    """
    steps, window_s = known.steps, min(RECENT_S, (known.now_s - known.first_s) / 2)
    began_s = -highest(steps.order.codes, -steps.start_s, len(steps.order.texts))
    recent = [own for own in steps.of_orders if began_s[steps.order.codes[own.start]] > known.now_s - window_s]
    if len(recent) < MIN_ARRIVALS:
        return [], 0
    sample = recent[:: -(-len(recent) // MAX_ARRIVALS)]
    return sample, window_s / HOUR * len(sample) / len(recent)


def _setup_h(time: Time) -> float:
    return figure(time.load_h) if time.load_h >= 1 / 60 else 0


class _Description:
    def __init__(self, known: Knowledge) -> None:
        self._known, self._steps, log = known, known.steps, known.steps.reports
        self.plant = Plant(id=Path(log.name).name.partition(".")[0], time_zone=log.time_zone)
        self.plant.description = f"Learned from {int((~log.to_do).sum()):,} reports in {Path(log.name).name}."
        self.plant.start_time.FromDatetime(moment_of(known.now_s).replace(tzinfo=find_zone(log.time_zone)))
        self._entries: dict[int, pb.Station] = {}
        self._products: dict[tuple[int, tuple[_Step, ...]], str] = {}
        self._names = set(self._steps.product.texts)
        self._variants: Counter[int] = Counter()
        self._running: Counter[int] = Counter()
        self._add_stations()
        for product, routes in known.routes.items():
            entry = self._add_product(self._steps.product.texts[product], product, self._usual(product, routes.usual))
            for number, route in enumerate(routes.others, 2):
                self._fill_route(
                    entry.alternative_routes.add(id=f"route {number}"), product, self._usual(product, route)
                )
        self._add_orders()
        self._add_arrivals()
        self.plant.uncertainty.delay_shape.extend(round(length, 3) for length in known.delays.shape.tolist())
        if any(order.HasField("due_h") for order in self.plant.orders):
            self.plant.objective.tardiness, self.plant.objective.makespan = 1, 0.01

    def _add_stations(self) -> None:
        known, steps, calendars = self._known, self._steps, dict[int, str]()
        latest = np.flatnonzero(~np.isnan(steps.start_s))
        latest = latest[np.argsort(steps.end_s[latest], kind="stable")]
        last_product = dict(
            zip(steps.station.codes[latest].tolist(), steps.product.codes[latest].tolist(), strict=True)
        )
        for code, station in sorted(known.stations.items(), key=lambda item: item[1].name):
            if id(station.hours) not in calendars:
                calendar = station.hours.calendar(f"hours {len(self.plant.calendars) + 1}")
                calendars[id(station.hours)] = calendar.id if calendar else ""
                self.plant.calendars.extend([calendar] if calendar else [])
            entry = self._entries[code] = self.plant.stations.add(
                id=station.name, calendar=calendars[id(station.hours)]
            )
            copies = {f"{station.name}-{copy}" for copy in range(1, station.at_once + 1)}
            if station.is_batch:
                entry.batch_capacity = station.at_once
            elif station.at_once > 1 and copies.isdisjoint(steps.station.texts):
                entry.count = station.at_once
            if known.setups and not station.is_batch and code in last_product:
                entry.initial_family = steps.product.texts[last_product[code]]
            if station.down_since_s is not None and (failures := known.failures(code)):
                entry.maintenance.add(end_h=figure(failures[1]))
                known.notes.append(f'station "{station.name}" is down; it is taken to be back after its mean repair')
        state_failures(known, self.plant, ((entry, [code]) for code, entry in self._entries.items()))

    def _station(self, code: int) -> pb.Station:
        if code not in self._entries:
            name, busiest = (
                self._steps.station.texts[code],
                max(self._known.stations.items(), key=lambda s: s[1].reports),
            )
            self._entries[code] = self.plant.stations.add(id=name, calendar=self._entries[busiest[0]].calendar)
            self._known.notes.append(
                f'station "{name}" is unknown, as it has no report of work; '
                "it is taken to run one job at a time, in the hours of the busiest station"
            )
        return self._entries[code]

    def _able(self, product: int, name: int) -> list[int]:
        return self._known.able.get((product, name)) or [self._known.usual_station.item(name)]

    def _usual(self, product: int, route: Route) -> tuple[_Step, ...]:
        def ways(operation: int) -> tuple[tuple[int, int], ...]:
            names: dict[int, int] = {}
            for name in self._steps.named[product, operation]:
                names |= {station: name for station in self._able(product, name) if station not in names}
            return tuple((name, station) for station, name in names.items())

        return tuple(_Step(self._steps.operations.texts[operation], ways(operation)) for operation in route)

    def _add_product(self, name: str, product: int, route: tuple[_Step, ...]) -> pb.Product:
        self._products[product, route] = name
        entry = self.plant.products.add(id=name)
        self._fill_route(entry, product, route)
        return entry

    def _fill_route(self, way: pb.Product | pb.Route, product: int, route: tuple[_Step, ...]) -> None:
        known = self._known
        for position, (step_id, ways) in enumerate(route):
            step = way.route.add(id=step_id, uncertainty=step_uncertainty(known, product, *ways[0], not position))
            if position + 1 < len(route):
                step.settle_h = figure(known.settle_h.get((product, ways[0][0]), 0))
            if any(self._station(code).batch_capacity for _, code in ways):
                step.family = step_id
            elif way.id != self._steps.product.texts[product] and isinstance(way, pb.Product):
                step.family = self._steps.product.texts[product]
            usual = self._times(product, *ways[0])
            step.MergeFrom(pb.Step(**{key: value for key, value in usual.items() if value}))
            for name, code in ways:
                own = {key: value for key, value in self._times(product, name, code).items() if value != usual[key]}
                step.alternatives.add(station=self._station(code).id, **own)

    def _times(self, product: int, name: int, station: int) -> dict[str, Any]:
        work, setups = self._known.work.get(product, name, station), self._known.setups
        load_h = work.load_h if work.of(1) * HOUR >= 1 else max(work.load_h, 1 / HOUR)
        setup_h = _setup_h(setups.get(product, name, station)) if setups else 0
        return {"duration_h": figure(load_h), "per_piece_h": figure(work.piece_h), "setup_h": setup_h}

    def _product_for(self, own: range, binding: Iterable[bool]) -> str:
        """An order with steps or stations of its own gets a product of its own, such as "gear (2)".

        `binding` says for each step whether it must stay on its station.
        """
        steps, product = self._steps, self._steps.product.codes.item(own.start)
        route = tuple(map(self._as_reported, own, binding))
        if (product, route) not in self._products:
            self._variants[product] += 1
            names = (
                f"{steps.product.texts[product]} ({number})" for number in itertools.count(self._variants[product] + 1)
            )
            self._names.add(name := next(name for name in names if name not in self._names))
            self._add_product(name, product, route)
        return self._products[product, route]

    def _as_reported(self, step: int, is_bound: bool) -> _Step:
        product, name, station = (
            own.codes.item(step) for own in (self._steps.product, self._steps.name, self._steps.station)
        )
        able = self._able(product, name)
        stations = [station] if station and (is_bound or station not in able) else able
        return _Step(self._steps.name.texts[name], tuple((name, own) for own in stations))

    def _add_orders(self) -> None:
        steps, log, now_s = self._steps, self._steps.reports, self._known.now_s
        due_s, release_s = (highest(log.order.codes, own, len(log.order.texts)) for own in (log.due_s, log.release_s))
        pieces, choosing = steps.total(log.pieces), {p.id for p in self.plant.products if p.alternative_routes}
        for own in (own for own in steps.of_orders if steps.open[own[-1]]):
            code, quantity = steps.order.codes[own.start], int(steps.quantity[own.start])
            order = self.plant.orders.add(
                id=steps.order.texts[code], product=self._product_for(own, steps.open[own.start : own.stop].tolist())
            )
            if quantity > 1:
                order.quantity = order.lot_size = quantity
            if order.product in choosing:
                order.route = MAIN
            if not np.isnan(due_s[code]):
                order.due_h = round((due_s[code] - now_s) / HOUR, 4)
            if release_s[code] > now_s and np.isnan(steps.start_s[own.start : own.stop]).all():
                order.release_h = round((release_s[code] - now_s) / HOUR, 4)
            for step in own:
                is_next = step == own.start or not steps.open[step - 1]
                if progress := self._progress(step, int(pieces[step]), is_next):
                    order.progress.append(progress)

    def _progress(self, step: int, pieces: int, is_next: bool) -> pb.StepProgress | None:
        known, steps = self._known, self._steps
        product, name, code = (own.codes.item(step) for own in (steps.product, steps.name, steps.station))
        progress = pb.StepProgress(step=steps.name.texts[name], delayed_h=round(known.delays.so_far_h[step], 2))
        if not steps.open[step]:
            progress.state = pb.PROGRESS_STATE_FINISHED
            if steps.end_s[step] + known.settle_h.get((product, name), 0) * HOUR > known.now_s:
                progress.station, progress.end_h = (
                    self._copy(code, 1),
                    round((steps.end_s[step] - known.now_s) / HOUR, 4),
                )
            return progress
        if np.isnan(steps.start_s[step]):
            return progress if progress.delayed_h else None
        quantity = int(steps.quantity[step])
        whole_h = known.work.get(product, name, code).of(quantity)
        done = pieces / quantity if pieces > 0 else known.times_s[Kind.WORK][step] / HOUR / whole_h
        progress.pieces_done = min(max(pieces, 0), quantity - 1)
        progress.remaining_h = figure(whole_h * max(LEAST_LEFT, 1 - done))
        if steps.running[step] and is_next and self._running[code] < (self._station(code).count or 1):
            self._running[code] += 1
            progress.state, progress.station = pb.PROGRESS_STATE_RUNNING, self._copy(code, self._running[code])
            progress.start_h = round((steps.start_s[step] - known.now_s) / HOUR, 4)
        return progress

    def _copy(self, code: int, number: int) -> str:
        entry = self._station(code)
        return f"{entry.id}-{number}" if entry.count else entry.id

    def _add_arrivals(self) -> None:
        recent, every_h = recent_orders(self._known)
        kinds = Counter(
            (self._product_for(own, [False] * len(own)), int(self._steps.quantity[own.start])) for own in recent
        )
        for (product, quantity), count in kinds.items():
            self.plant.uncertainty.arrivals.add(product=product, quantity=quantity, every_h=figure(every_h / count))
