"""A schedule as a Gantt chart that prints."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import accumulate, pairwise

from markupsafe import Markup

from floorwright.model.stations import Station
from floorwright.model.units import HOUR, show_duration
from floorwright.presentation.drawings.svg import svg_text
from floorwright.presentation.times import PlantTimes
from floorwright.v1.schedule_pb2 import Schedule, ScheduledStep
from floorwright.web.drawings.shifts import off_shift_h
from floorwright.web.drawings.time_axis import TimeAxis

WIDTH, ROW, HEAD, LETTER = 932, 22, 24, 7
"""In pixels."""
LONGEST_NAME = 24
COLOURS = 7
PAGE_ROWS = 50
SHORTEST_IDLE_H = 2


def order_colours(orders: Iterable[str]) -> dict[str, int]:
    return {order: count % COLOURS for count, order in enumerate(dict.fromkeys(orders))}


def gantt_svg(
    schedule: Schedule,
    stations: Sequence[Station],
    colours: Mapping[str, int],
    times: PlantTimes,
    late: Collection[str],
) -> Markup:
    """In parts that each fit a page."""
    end_h = max((step.end_h for step in schedule.steps), default=0) or 1
    axis = TimeAxis(end_h, _idle_h(schedule, stations, end_h), times)
    longest, drawn = max(len(station.id) for station in stations), []
    for first in range(0, len(stations), PAGE_ROWS):
        rows = stations[first : first + PAGE_ROWS]
        chart = _Chart([station.id for station in rows], longest, axis, times)
        steps = (step for step in schedule.steps if step.station in chart.tops)
        bars = (chart.bar(step, f"series-{colours[step.order]}" + " late" * (step.order in late)) for step in steps)
        frame = f'viewBox="0 0 {WIDTH} {chart.height}" role="img" aria-label="Gantt chart"'
        drawn.append(f'<svg class="gantt" {frame}>{"".join([*chart.axes(), *bars, *map(chart.closed, rows)])}</svg>')
    return Markup("".join(drawn))


def _idle_h(schedule: Schedule, stations: Sequence[Station], end_h: float) -> list[tuple[float, float]]:
    """The times at which every station is off shift, and no step starts or ends."""
    by_calendar = {station.calendar.id if station.calendar else None: station for station in stations}
    edges = [
        (hour, change)
        for station in by_calendar.values()
        for since_h, until_h in off_shift_h(station, end_h)
        for hour, change in ((since_h, 1), (min(until_h, end_h), -1))
    ]
    edges = sorted([*edges, *((hour, 0) for step in schedule.steps for hour in (step.start_h, step.end_h))])
    closed = accumulate(change for _, change in edges)
    return [
        (since[0], until[0])
        for (since, until), count in zip(pairwise(edges), closed, strict=False)
        if count == len(by_calendar) and until[0] - since[0] >= SHORTEST_IDLE_H
    ]


class _Chart:
    def __init__(self, stations: Sequence[str], longest: int, axis: TimeAxis, times: PlantTimes) -> None:
        self.tops = {station: HEAD + row * ROW for row, station in enumerate(stations)}
        self.left = 12 + LETTER * min(LONGEST_NAME, longest)
        self.height = HEAD + ROW * len(stations)
        self.axis, self.times = axis, times

    def x(self, hour: float) -> float:
        return self.left + self.axis.share(hour) * (WIDTH - self.left)

    def axes(self) -> Iterator[str]:
        free_x = 0.0
        for hour, words in self.axis.marks():
            x = self.x(hour)
            if free_x <= x <= WIDTH - LETTER * len(words):
                free_x = x + LETTER * len(words) + 6
                yield f'<path class="grid" d="M{x:.1f} 4V{self.height}"/><text x="{x + 3:.1f}" y="14">{words}</text>'
        for station, top in self.tops.items():
            name = station if len(station) <= LONGEST_NAME else station[: LONGEST_NAME - 1] + "…"
            yield f'<text x="{self.left - 8}" y="{top + 15}" text-anchor="end">{svg_text(name)}</text>'

    def closed(self, station: Station) -> str:
        """Over the bars, so that a step which pauses for the night does not look like a long one."""
        boxes = (
            f"M{self.x(start):.1f} {self.tops[station.id]}v{ROW}H{self.x(end):.1f}v-{ROW}z"
            for start, end in off_shift_h(station, self.axis.end_h)
        )
        return f'<path class="off-shift" d="{"".join(boxes)}"/>' if station.calendar else ""

    def bar(self, step: ScheduledStep, look: str) -> str:
        x, top = self.x(step.start_h), self.tops[step.station]
        width = max(0.3, self.x(step.end_h) - x)
        width -= min(1, width / 4)
        what = f"{step.load} ({step.pieces:,} pieces)" if step.pieces > 1 else step.load
        title = svg_text(f"{what}, step {step.step}: {self.times.at(step.start_h)} to {self.times.at(step.end_h)}")
        size = f'x="{x:.1f}" y="{top + 2}" width="{width:.2f}" height="{ROW - 4}"'
        bar = f'<rect class="{look}" {size}><title>{title}</title></rect>'
        if step.HasField("setup_start_h"):
            bar = self._setup(step) + bar
        if width < LETTER * len(step.load) + 4:
            return bar
        return f'{bar}<text class="name" x="{x + width / 2:.1f}" y="{top + 15}">{svg_text(step.load)}</text>'

    def _setup(self, step: ScheduledStep) -> str:
        """Up to its step, for which the station then stands ready."""
        since_h = max(0, step.setup_start_h)
        x, width = self.x(since_h), max(0.3, self.x(step.start_h) - self.x(since_h))
        title = svg_text(f"Set-up for {step.load}: {show_duration(step.setup_h * HOUR)} from {self.times.at(since_h)}")
        size = f'x="{x:.1f}" y="{self.tops[step.station] + 7}" width="{width:.2f}" height="{ROW - 14}"'
        return f'<rect class="setup" {size}><title>{title}</title></rect>'
