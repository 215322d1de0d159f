"""Puts the steps of an order or a product into a route."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Any

from floorwright.files.cells import split_list
from floorwright.files.fields import fields_of
from floorwright.files.order_book.columns import TIMES
from floorwright.files.order_book.sequence import Operation
from floorwright.files.order_book.stations import Stations
from floorwright.files.order_book.table import Job, Table
from floorwright.files.order_book.times import TimeReader, Times
from floorwright.files.states import State
from floorwright.model.units import hours
from floorwright.v1.production_pb2 import Product, Step

Sizing = Callable[[Times, Operation], tuple[float | None, float | None]]
"""The time for each load and for each piece."""


class RouteWriter:
    def __init__(self, table: Table, times: TimeReader, stations: Stations, has_changeovers: bool) -> None:
        self._times, self._stations, headings = times, stations, table.headings
        own = fields_of(Step.DESCRIPTOR)
        self._fields = [h for key, h in headings.items() if key in own and key not in (*TIMES, "after")]
        self._waits = [key for key in ("settle_h", "move", "max_wait_h") if key in headings]
        self._has_tools = "tool" in headings
        self._needs_time = has_changeovers or "setup_h" in headings
        self._visits: dict[tuple[str, str], set[str]] = defaultdict(set)

    def count_visits(self, job: Job, part: str, steps: Iterable[Operation]) -> None:
        """Call it for every route before the first is written."""
        for step in steps if "setup_h" in job.table.headings else ():
            for row in step.rows:
                self._visits[part, job.cell("station", row)].add(step.id)

    def write(self, job: Job, steps: list[Operation], sizing: Sizing, part: str, product: Product, path: str) -> None:
        """`part` is what is made, whatever the product's id is."""
        is_chain = all(step.after is None or step.after == steps[n - 1 : n] for n, step in enumerate(steps))
        route, places, has_fields = product.route, job.reading.places, bool(self._fields or self._waits)
        job.reading.places.setdefault(path, job.sheet.at(job.rows[0][0]))
        for position, step in enumerate(steps):
            message, place = route.add(id=step.id), f"{path}.route[{position}]"
            places[place] = job.sheet.at(step.rows[0][0])
            if has_fields:
                self._write_fields(job, step, message, place)
            self._write_stations(job, step, sizing, message, place)
            if not is_chain:
                message.after.extend(other.id for other in step.after or ())
            # Two operations on one part need a set-up each, although both are on one station.
            needs_family = self._visits and not message.family and any(times.setup for times in step.times)
            if needs_family and any(len(self._visits[part, job.cell("station", row)]) > 1 for row in step.rows):
                message.family = f"{part} {step.id}"
        if self._has_tools:
            _write_tools(job, steps, product)

    def _write_fields(self, job: Job, step: Operation, message: Step, path: str) -> None:
        what = f'step "{step.id}"'
        for heading in self._fields:
            if row := job.agreed(heading.column.key, step.rows, what):
                job.put(message, heading, row, path)
        for key in self._waits:
            if (row := job.agreed(key, step.rows, what)) and (time_h := self._times.hours(job, key, row)) is not None:
                if key == "max_wait_h":
                    message.max_wait_h = time_h
                else:
                    message.settle_h += time_h

    def _write_stations(self, job: Job, step: Operation, sizing: Sizing, message: Step, path: str) -> None:
        has_several = len(step.rows) > 1
        if has_several:
            job.remark(step.rows[1], _ALTERNATIVES, f"{job.name}: {step.id}")
        else:
            self._write_times(job, step, step.times[0], sizing, message)
            if len(names := self._stations.of(job, step.rows[0])) == 1:  # nearly all steps
                message.MergeFromString(_on_station(names[0]))
                return
        for row, times in zip(step.rows, step.times, strict=True):
            names = self._stations.of(job, row)
            is_needed = has_several or (self._stations.makes_them and not message.capability)
            if not names and is_needed and (job.table.owner == "order" or job.table.header.has("station")):
                job.fault(row, "the station is missing; say where the step is done", path)
            for name in names:
                alternative = message.alternatives.add(station=name)
                if has_several:
                    job.reading.places[f"{path}.alternatives[{len(message.alternatives) - 1}]"] = job.sheet.at(row[0])
                    self._write_times(job, step, times, sizing, alternative)

    def _write_times(self, job: Job, step: Operation, times: Times, sizing: Sizing, message: Any) -> None:
        load_h, piece_h = sizing(times, step)
        if not (load_h or piece_h) and times.setup:  # a step that is all set-up
            message.duration_h = times.setup
            if load_h is piece_h is None:
                job.remark(step.rows[0], "steps with no run time take only their set-up", f"{job.name}: {step.id}")
            return
        if not (load_h or piece_h) and self._needs_time and times.are_given:
            load_h, piece_h = hours(1), None
            if step.state is not State.FINISHED:
                job.remark(step.rows[0], "steps with no time take one second", f"{job.name}: {step.id}")
        if load_h is not None:
            message.duration_h = load_h
        if piece_h is not None:
            message.per_piece_h = piece_h
        if times.setup:
            message.setup_h = times.setup


_ALTERNATIVES = "rows of the same step are read as alternatives, of which one is chosen"


@lru_cache(maxsize=4096)
def _on_station(name: str) -> bytes:
    """Merging this is several times as fast as adding an alternative."""
    return Step(alternatives=[{"station": name}]).SerializeToString()


def _write_tools(job: Job, steps: list[Operation], product: Product) -> None:
    """A load holds a tool from the first step that names it to the last."""
    spans: dict[str, list[str]] = {}
    for step in steps:
        if row := job.agreed("tool", step.rows, f'step "{step.id}"'):
            if "|" in (cell := job.text("tool", row)):
                job.fault(row, f'"{cell}" is a choice of tools; give them one name, and a count under "tools"')
            for name in split_list(cell) if cell.casefold() not in ("n/a", "none", "no") else ():
                spans.setdefault(name, []).append(step.id)
    held = {use.tool for use in product.tools}
    for name, span in spans.items():
        if name not in held:
            product.tools.add(tool=name, first_step=span[0], last_step=span[-1])
