"""A schedule as a Gantt chart that prints."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from markupsafe import Markup
from matplotlib.ticker import MaxNLocator

from floorwright.model.stations import Station
from floorwright.presentation.drawings.svg import svg_text
from floorwright.presentation.wording import number
from floorwright.v1.schedule_pb2 import Schedule, ScheduledStep
from floorwright.web.drawings.shifts import off_shift_h

WIDTH, ROW, HEAD, LETTER = 932, 22, 24, 7
"""In pixels."""
LONGEST_NAME = 24
COLOURS = 7
PAGE_ROWS = 50


def order_colours(orders: Iterable[str]) -> dict[str, int]:
    return {order: count % COLOURS for count, order in enumerate(dict.fromkeys(orders))}


def gantt_svg(schedule: Schedule, stations: Sequence[Station], colours: Mapping[str, int]) -> Markup:
    """In parts that each fit a page."""
    end_h = max((step.end_h for step in schedule.steps), default=0) or 1
    longest, drawn = max(len(station.id) for station in stations), []
    for first in range(0, len(stations), PAGE_ROWS):
        rows = stations[first : first + PAGE_ROWS]
        chart = _Chart([station.id for station in rows], longest, end_h)
        bars = (chart.bar(step, colours[step.order]) for step in schedule.steps if step.station in chart.tops)
        frame = f'viewBox="0 0 {WIDTH} {chart.height}" role="img" aria-label="Gantt chart"'
        drawn.append(f'<svg class="gantt" {frame}>{"".join([*map(chart.closed, rows), *chart.axes(), *bars])}</svg>')
    return Markup("".join(drawn))


class _Chart:
    def __init__(self, stations: Sequence[str], longest: int, end_h: float) -> None:
        self.tops = {station: HEAD + row * ROW for row, station in enumerate(stations)}
        self.left = 12 + LETTER * min(LONGEST_NAME, longest)
        self.height = HEAD + ROW * len(stations)
        self.end_h = end_h
        self.scale = (WIDTH - self.left - 30) / end_h

    def axes(self) -> Iterator[str]:
        for hour in MaxNLocator(10, steps=[1, 2, 5, 10]).tick_values(0, self.end_h):
            if hour <= self.end_h:
                x = self.left + hour * self.scale
                yield f'<path class="grid" d="M{x:.1f} {HEAD - 4}V{self.height}"/>'
                yield f'<text x="{x:.1f}" y="14" text-anchor="middle">{number(hour)} h</text>'
        for station, top in self.tops.items():
            name = station if len(station) <= LONGEST_NAME else station[: LONGEST_NAME - 1] + "…"
            yield f'<text x="{self.left - 8}" y="{top + 15}" text-anchor="end">{svg_text(name)}</text>'

    def closed(self, station: Station) -> str:
        boxes = (
            f"M{self.left + start * self.scale:.1f} {self.tops[station.id]}v{ROW}"
            f"H{self.left + min(end, self.end_h) * self.scale:.1f}v-{ROW}z"
            for start, end in off_shift_h(station, self.end_h)
        )
        return f'<path class="closed" d="{"".join(boxes)}"/>' if station.calendar else ""

    def bar(self, step: ScheduledStep, colour: int) -> str:
        x, top = self.left + max(0, step.start_h) * self.scale, self.tops[step.station]
        width = max(0.3, (step.end_h - max(0, step.start_h)) * self.scale)
        width -= min(1, width / 4)
        what = f"{step.load} ({step.pieces:,} pieces)" if step.pieces > 1 else step.load
        title = svg_text(f"{what}, step {step.step}: {number(step.start_h)} to {number(step.end_h)} h")
        size = f'x="{x:.1f}" y="{top + 2}" width="{width:.2f}" height="{ROW - 4}"'
        bar = f'<rect class="series-{colour}" {size}><title>{title}</title></rect>'
        if step.HasField("setup_start_h"):
            bar = self._setup(step) + bar
        if width < LETTER * len(step.load) + 4:
            return bar
        return f'{bar}<text class="name" x="{x + width / 2:.1f}" y="{top + 15}">{svg_text(step.load)}</text>'

    def _setup(self, step: ScheduledStep) -> str:
        """Up to its step, for which the station then stands ready."""
        since_h = max(0, step.setup_start_h)
        x, width = self.left + since_h * self.scale, max(0.3, (step.start_h - since_h) * self.scale)
        title = svg_text(f"Set-up for {step.load}: {number(step.setup_h)} h from {number(step.setup_start_h)} h")
        size = f'x="{x:.1f}" y="{self.tops[step.station] + 7}" width="{width:.2f}" height="{ROW - 14}"'
        return f'<rect class="setup" {size}><title>{title}</title></rect>'
