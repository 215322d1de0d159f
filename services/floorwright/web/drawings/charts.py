"""Charts with two axes, by Matplotlib. They hold figures and our own words, and no user's name."""

import io
import re
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial

import matplotlib
import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from floorwright.presentation.times import PlantTimes
from floorwright.presentation.wording import number
from floorwright.web.drawings.time_axis import time_marks

BLUE, ORANGE, GREY, INK = "#0072b2", "#d55e00", "#9aa5b1", "#3e4c59"
_NUMBERS = FuncFormatter(lambda value, _: number(value))
_SETTINGS = threading.Lock()
"""Matplotlib's are global."""


@dataclass(frozen=True)
class Mark:
    x: float
    y: float
    dominated: bool = False


def front_chart(
    marks: Sequence[Mark],
    names: tuple[str, str],
    key: str,
    chosen: int | None,
    today: Mark | None = None,
    rest: tuple[str, float] | None = None,
) -> Markup:
    """Mark n is the element with the id `<key>-<n>`, for a script to make a button of.

    `rest` names what x leaves of a whole, and gives that whole, for a second scale along the top.
    """
    with _chart(*names) as (axes, drawn):
        if rest:
            left = partial(np.subtract, rest[1])
            above = axes.secondary_xaxis("top", functions=(left, left))
            above.set_xlabel(rest[0])
            above.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
        for index, mark in enumerate(marks):
            colour, gid = GREY if mark.dominated else BLUE, f"{key}-{index}"
            axes.plot(mark.x, mark.y, "o", color=colour, markersize=6, gid=gid, zorder=3 - mark.dominated)
        if 0 < 30 * min(mark.y for mark in marks) < max(mark.y for mark in marks):
            axes.set_yscale("log")
            axes.yaxis.set_major_formatter(_NUMBERS)
        axes.xaxis.set_major_locator(MaxNLocator(integer=all(mark.x % 1 == 0 for mark in marks), steps=[1, 2, 5, 10]))
        if chosen is not None:
            ring = marks[chosen].x, marks[chosen].y
            axes.plot(*ring, "o", color=ORANGE, fillstyle="none", markersize=13, label="Chosen", zorder=4)
        if today:
            axes.plot(today.x, today.y, "s", color=INK, label="Today")
        if any(mark.dominated for mark in marks):
            axes.plot([], [], "o", color=GREY, label="Beaten by another")
    return drawn[0]


def service_chart(sizes: Sequence[tuple[int, float, float, float]], target: float, chosen: int) -> Markup:
    """From each size's vehicles, and its level with the bounds of that, in per cent."""
    vehicles, level, low, high = zip(*sizes, strict=True)
    with _chart("Vehicles", "Service level (%)") as (axes, drawn):
        axes.vlines(vehicles, low, high, color=BLUE, alpha=0.35, linewidth=6, label="Confidence interval")
        axes.plot(vehicles, level, "o-", color=BLUE)
        axes.axhline(target, color=INK, linestyle="--", linewidth=1, label=f"Target, {number(target)} %")
        if chosen in vehicles:
            ring = chosen, level[vehicles.index(chosen)]
            axes.plot(*ring, "o", color=ORANGE, fillstyle="none", markersize=13, label="Recommended")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    return drawn[0]


def size_chart(figures: Mapping[int, float], name: str, chosen: int) -> Markup:
    """From a figure for each number of vehicles."""
    with _chart("Vehicles", name, height=2.2) as (axes, drawn):
        axes.plot(list(figures), list(figures.values()), "o-", color=BLUE, clip_on=False)
        ring = {"fillstyle": "none", "markersize": 13, "clip_on": False}
        axes.plot([chosen], [figures[chosen]], "o", color=ORANGE, label="Recommended", **ring)  # type: ignore[arg-type]
        axes.set_ylim(0, 1.15 * max(figures.values()))
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    return drawn[0]


def occupancy_chart(times_h: Sequence[float], loads: Sequence[int], times: PlantTimes, what: str) -> Markup:
    with _chart("Time", what, height=2.3) as (axes, drawn):
        marks = time_marks(max(times_h), times)
        axes.set_xticks([hour for hour, _ in marks], [words for _, words in marks])
        axes.plot(times_h, loads, drawstyle="steps-post", color=BLUE, linewidth=1.2)
        axes.set_ylim(bottom=0)
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    return drawn[0]


def trace_chart(history: Sequence[tuple[float, float]]) -> Markup:
    """From the seconds and the objective of each result of a search."""
    (times_s, objectives), first = zip(*history, strict=True), history[0][1]
    with _chart("Search time (s)", "Gain on the first plan (%)", height=1.9) as (axes, drawn):
        gains = [100 * (first - objective) / (abs(first) or 1) for objective in objectives]
        axes.plot(times_s, gains, drawstyle="steps-post", color=BLUE)
        axes.set_xlim(left=0)
    return drawn[0]


@contextmanager
def _chart(x_name: str, y_name: str, height: float = 2.9) -> Iterator[tuple[Axes, list[Markup]]]:
    """The list holds the drawing once the block has ended."""
    drawn: list[Markup] = []
    with _SETTINGS, matplotlib.rc_context({"svg.fonttype": "none", "font.size": 9, "text.parse_math": False}):
        figure = Figure(figsize=(8.4, height), layout="constrained")
        axes = figure.subplots()
        axes.set(xlabel=x_name, ylabel=y_name, axisbelow=True)
        axes.margins(0.04, 0.1)
        axes.grid(color="#e4e7eb")
        axes.spines[["top", "right"]].set_visible(False)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(_NUMBERS)
        yield axes, drawn
        if axes.get_legend_handles_labels()[0]:
            figure.legend(frameon=False, loc="outside lower right", ncols=3, borderaxespad=0)
        text = io.StringIO()
        figure.savefig(text, format="svg")
    drawn.append(_inline(text.getvalue(), f"{y_name} against {x_name}"))


def _inline(document: str, description: str) -> Markup:
    """Without what would leak into the page around it: a style sheet for `*`, and ids that every chart has."""
    box = re.findall(r'viewBox="[^"]*"', document)[0]
    body = re.sub(r"<style.*?</style>", "", document.partition("</metadata>")[2], flags=re.DOTALL)
    body = re.sub(r' id="[a-z0-9.]+_\d+"', "", body)
    return Markup(f'<svg class="chart" {box} role="group" aria-label="{Markup.escape(description)}">{body}')
