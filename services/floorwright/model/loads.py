"""Lays out the loads that make some pieces of a product: its own, its branches and its components."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from floorwright.model.graph import JOIN, SEQUENCE
from floorwright.model.reports import OPEN, Report, Status, Statuses
from floorwright.model.routes import MAIN, Route, Routes
from floorwright.model.stations import SIZE_UNIT, Station
from floorwright.model.steps import RouteStep, durations_for
from floorwright.model.units import NEVER
from floorwright.model.validation import Faults, suggest
from floorwright.model.work import MAX_STEPS

MAX_DEPTH = 100


class Load(NamedTuple):
    name: str
    order: int
    product: str
    pieces: int
    size: int


def lots(name: str, quantity: int, lot_size: int) -> dict[str, int]:
    """The pieces of each load, by its name."""
    if quantity <= lot_size:
        return {name: quantity}
    firsts = range(0, quantity, lot_size)
    return {f"{name}-{number}": min(lot_size, quantity - first) for number, first in enumerate(firsts, 1)}


@dataclass
class Loads:
    """Grows by one `add` after another, into the columns of `Work`."""

    routes: Routes
    stations: Sequence[Station]
    faults: Faults
    loads: list[Load] = field(default_factory=list)
    first_step: list[int] = field(default_factory=lambda: [0])
    step_kind: list[int] = field(default_factory=list)
    route_steps: list[RouteStep] = field(default_factory=list)
    links: list[tuple[int, int, int, int]] = field(default_factory=list)
    reports: list[Report] = field(default_factory=list)
    _kinds: dict[tuple[str, int, int], range] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._station_index = {station.id: index for index, station in enumerate(self.stations)}
        self._has_sizes = any(station.batch_size < NEVER for station in self.stations)
        for own in self.routes.values():
            if len(own[MAIN].strands) == 1 and not any(own[MAIN].rates) and not self._has_sizes:
                self._untouched(own[MAIN], own[MAIN].strands[0], 1, 0)

    def add(
        self, order: int, name: str, route: Route, pieces: int, statuses: Statuses, depth: int = 0
    ) -> Mapping[int, int]:
        """Returns the step in `Work` for each position of the route that is not left out. It takes from `statuses`
        those that it uses."""
        own = self._take_statuses(name, route, statuses) if statuses else {}
        parts = self._add_components(order, name, route, pieces, own, statuses, depth) if route.components else []
        steps: dict[int, int] = {}
        for strand in (*route.strands[1:], *route.strands[:1]):
            load = name if strand is route.strands[0] else _branch_name(name, route, strand)
            first, left = len(self.step_kind), pieces
            if own and not own.keys().isdisjoint(strand):
                kept, kinds, left = self._begun(order, route, strand, pieces, own)
            else:
                kept, kinds = strand, self._untouched(route, strand, pieces, order)
            if first + len(kinds) > MAX_STEPS:
                limit = f"the orders come to more than {MAX_STEPS:,} steps, which is the limit"
                self.faults.add(f"orders[{order}].quantity", f"{limit}; a lot_size puts several pieces in one load")
                self.faults.raise_any()
            if kinds:
                self.step_kind += kinds
                self.first_step.append(len(self.step_kind))
                self.loads.append(Load(load, order, route.product, left, min(left * route.size, NEVER // MAX_STEPS)))
                steps.update(zip(kept, range(first, len(self.step_kind)), strict=True))
        self.links += [self._link(part, steps[position], JOIN) for part, position in parts if position in steps]
        ends = {strand[-1] for strand in route.strands[1:]}
        for source, target in route.links:
            if source in steps and target in steps:
                self.links.append(self._link(steps[source], steps[target], JOIN if source in ends else SEQUENCE))
                ends.discard(source)
        return steps

    def _link(self, source: int, target: int, kind: int) -> tuple[int, int, int, int]:
        return source, target, kind, self.route_steps[self.step_kind[source]].max_wait_s

    def _take_statuses(self, name: str, route: Route, statuses: Statuses) -> dict[int, Status]:
        found = {}
        for load in (name, *(_branch_name(name, route, strand) for strand in route.strands[1:])):
            for step, status in statuses.pop(load, {}).items():
                if (position := self.faults.lookup(f"{status.path}.step", "step", step, route.positions)) is not None:
                    found[position] = status
        return found

    def _add_components(
        self, order: int, name: str, route: Route, pieces: int, own: dict[int, Status], statuses: Statuses, depth: int
    ) -> list[tuple[int, int]]:
        """Each component's last step, and the position that uses it up. Those used up already are left out."""
        if depth == MAX_DEPTH:
            self.faults.add(f"orders[{order}].product", f"its components are nested more than {MAX_DEPTH} deep")
            self.faults.raise_any()
        parts, products = [], [component.product for component in route.components]
        for product, quantity, lot_size, position in route.components:
            strand = next(strand for strand in route.strands if position in strand)
            lost = sum(own.get(earlier, OPEN).scrapped for earlier in strand[: strand.index(position) + 1])
            status, inner = own.get(position, OPEN), self.routes[product][MAIN]
            stem = ".".join([name, *([route.steps[position].id] if products.count(product) > 1 else []), product])
            needed = 0 if status.finished or status.running else (pieces - lost - status.done) * quantity
            # The names are those of the whole lot, so they stay the same as pieces get done.
            for load, count in lots(stem, min(pieces * quantity, (MAX_STEPS + 1) * lot_size), lot_size).items():
                if needed <= 0:
                    for gone in [other for other in statuses if other == load or other.startswith(f"{load}.")]:
                        del statuses[gone]
                    continue
                steps = self.add(order, load, inner, min(count, needed), statuses, depth + 1)
                needed -= count
                if inner.strands and inner.strands[0][-1] in steps:
                    parts.append((steps[inner.strands[0][-1]], position))
        return parts

    def _untouched(self, route: Route, strand: Sequence[int], pieces: int, order: int) -> range:
        is_sized = self._has_sizes or any(route.rates)
        key = route.path, strand[0], pieces if is_sized else 1
        if key not in self._kinds:
            steps = [self._sized(order, route, at, pieces) if is_sized else route.steps[at] for at in strand]
            self._kinds[key] = self._register(route, strand, strand, steps)
        return self._kinds[key]

    def _sized(self, order: int, route: Route, position: int, pieces: int) -> RouteStep:
        step = route.steps[position]
        if route.rates[position]:
            step = step._replace(durations_s=durations_for(route.rates[position], pieces))
        if not self._has_sizes:
            return step
        size = pieces * route.size
        roomy = {s: time_s for s, time_s in step.durations_s.items() if size <= self.stations[s].batch_size}
        if step.durations_s and not roomy:
            most = max(self.stations[station].batch_size for station in step.durations_s) / SIZE_UNIT
            self.faults.add(
                f"orders[{order}].lot_size",
                f'a load of "{route.product}" has the size {size / SIZE_UNIT:g}, but the stations for step '
                f'"{step.id}" take at most {most:g}; make the lots smaller',
            )
        return step._replace(durations_s=roomy or step.durations_s)

    def _register(self, route: Route, strand: Sequence[int], kept: Sequence[int], steps: list[RouteStep]) -> range:
        for tool, first, last in route.holds:
            span = strand[strand.index(first) : strand.index(last) + 1] if first in strand else ()
            if held := [place for place, position in enumerate(kept) if position in span]:
                steps[held[0]] = steps[held[0]]._replace(tools=(*steps[held[0]].tools, (tool, held[-1] - held[0])))
        self.route_steps += steps
        return range(len(self.route_steps) - len(steps), len(self.route_steps))

    def _begun(
        self, order: int, route: Route, strand: Sequence[int], pieces: int, own: dict[int, Status]
    ) -> tuple[Sequence[int], range, int]:
        """The positions that are kept, their kinds, and the pieces that are left."""
        kept: list[int] = []
        steps: list[RouteStep] = []
        first_open = ""
        for position in strand:
            status = own.get(position, OPEN)
            if (through := status.done + status.scrapped) > pieces:
                self.faults.add(status.path, f"{through} pieces are done or scrapped, of {pieces}; correct them")
            step, left = self._sized(order, route, position, pieces), pieces - through
            if status.finished or (left <= 0 and not status.running):
                holding = any(first == position and not own.get(last, OPEN).finished for _, first, last in route.holds)
                report = None if first_open else self._finished(step, status, holding and pieces > status.scrapped)
                if report is None or status.end_s is None:
                    step = step._replace(max_wait_s=NEVER)  # nobody knows when its wait began
                if report is None and steps:
                    steps[-1] = steps[-1]._replace(max_wait_s=NEVER)
            else:
                step = _shortened(route, position, step, status, max(0, left), pieces)
                report = self._under_way(step, status, first_open)
                first_open = first_open or ("" if status.running else step.id)
            if report:
                self.reports.append(report._replace(step=len(self.step_kind) + len(kept)))
            if report or not (status.finished or left <= 0):
                kept.append(position)
                steps.append(step)
            pieces = max(0, pieces - status.scrapped)
        return kept, self._register(route, strand, kept, steps), pieces

    def _finished(self, step: RouteStep, status: Status, holding: bool) -> Report | None:
        """One with no time is kept only to show that its load holds a tool."""
        if status.end_s is None and not holding:
            return None
        end_s = -step.settle_s - 1 if status.end_s is None else status.end_s
        start_s = end_s if status.start_s is None else min(status.start_s, end_s)
        return Report(0, self._station(step, status, must_be_named=status.end_s is not None), start_s, end_s)

    def _under_way(self, step: RouteStep, status: Status, first_open: str) -> Report | None:
        if not (status.running or status.pinned):
            return None
        if status.running and first_open:
            cure = "give that as finished, or this one as open with its pieces_done"
            self.faults.add(status.path, f'step "{step.id}" is running, but "{first_open}" has not begun; {cure}')
        whole = not status.done and not status.scrapped and status.remaining_s is None
        start_s = min(0, status.end_s or 0) if status.start_s is None else status.start_s
        end_s = start_s if status.pinned else status.end_s
        return Report(0, self._station(step, status, must_be_named=True), start_s, end_s, status.pinned, whole)

    def _station(self, step: RouteStep, status: Status, must_be_named: bool) -> int:
        able = {self.stations[station].id: station for station in step.durations_s}
        if status.station and status.station not in able:
            if status.finished and status.station in self._station_index:
                return self._station_index[status.station]
            cure = suggest(status.station, able)
            self.faults.add(f"{status.path}.station", f'station "{status.station}" cannot do step "{step.id}"; {cure}')
        elif not status.station and must_be_named and len(able) > 1:
            self.faults.add(f"{status.path}.station", f"the station is missing; {suggest('', able)}")
        return able.get(status.station, next(iter(able.values()), 0))


def _branch_name(name: str, route: Route, strand: Sequence[int]) -> str:
    return f"{name}.{route.steps[strand[0]].id}"


def _shortened(route: Route, position: int, step: RouteStep, status: Status, left: int, pieces: int) -> RouteStep:
    """With only the work that is left. A time for the whole load shrinks in proportion, if it is the only time."""
    if status.remaining_s is not None:
        times_s = dict.fromkeys(step.durations_s, status.remaining_s)
    elif left == pieces:
        return step
    elif route.rates[position]:
        times_s = durations_for(route.rates[position], left)
    else:
        times_s = {station: time_s * left // pieces for station, time_s in step.durations_s.items()}
    return step._replace(durations_s={s: max(times_s[s], min(1, whole_s)) for s, whole_s in step.durations_s.items()})
