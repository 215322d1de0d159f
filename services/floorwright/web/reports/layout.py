"""The section on layout."""

from collections.abc import Iterator
from typing import Any

from floorwright.layout.apply import choose
from floorwright.presentation.layout import FIGURES, headline
from floorwright.presentation.wording import count, figures, heading, in_unit, number
from floorwright.v1 import floor_pb2
from floorwright.v1.layout_pb2 import Layout, LayoutResult
from floorwright.v1.plant_pb2 import Plant
from floorwright.web.drawings.charts import Mark, front_chart
from floorwright.web.drawings.floor import MAX_FLOWS, layout_svg
from floorwright.web.reports.section import Drawing, Listing, Section

YARD_FIGURES = ("makespan_h", "utilization", "storage_slots")
FIRST = (*YARD_FIGURES, *(name for name in FIGURES if name != "moves"))
_RENAMED = {"Moves": "Stations moved"}


def section(plant: Plant, result: LayoutResult, chosen: Layout | None = None) -> Section:
    layouts, chosen = list(result.front.layouts), chosen or choose(plant, result)
    index = layouts.index(chosen)
    drawings = [*_front(result, index), drawing(plant, result, index)]
    if result.today.placements:
        drawings.append(Drawing("The plant as it stands today.", layout_svg(plant, result.today)))
    listings = [_choices(result, index)] if len(layouts) > 1 or result.HasField("today") else []
    return Section(
        "Layout",
        [_recommendation(result, index), headline(result).replace(" m2", " m²")],
        [(_RENAMED.get(name, name), value) for name, value in figures(chosen.terms, FIRST)],
        drawings,
        listings,
        list(_assumptions(plant, result)),
    )


def drawing(plant: Plant, result: LayoutResult, index: int) -> Drawing:
    layout = result.front.layouts[index]
    terms = _terms(layout, 3)
    if layout.workstations:
        legend = [("station", "Workstation"), ("slot", "Storage slot")]
        caption = f"With {count(layout.workstations, 'workstation')}: {terms}."
        return Drawing(caption, layout_svg(plant, layout), "layout", legend)
    legend = [("flow", f"Flow, wider where heavier (the {MAX_FLOWS} heaviest at most)")]
    if segments := {edge.segment for edge in layout.guide_path.edges}:
        legend.append(("lane", "Path, with a colour for each segment" if len(segments) > 1 else "Path"))
    legend += [("shortcut", "Shortcut")] * bool(layout.shortcuts)
    legend += [("transfer", "Transfer station")] * any(each.transfer for each in layout.placements)
    return Drawing(f"Layout {index + 1}: {terms}.", layout_svg(plant, layout), "layout", legend)


def _recommendation(result: LayoutResult, index: int) -> str:
    layout = result.front.layouts[index]
    if layout.workstations:
        return (
            f"With {count(layout.workstations, 'workstation')}, the yard completes its orders in "
            f"{number(layout.terms['makespan_h'])} h and keeps {layout.terms['storage_slots']:,.0f} slots for storage."
        )
    shortcuts = [" to ".join(segment.stops) for segment in layout.segments if segment.shortcut]
    crossings = f" Build shortcuts from location {', '.join(shortcuts)}." * bool(shortcuts)
    return f"Place the stations as in layout {index + 1}, drawn below: {_terms(layout, 2)}.{crossings}"


def _terms(layout: Layout, most: int) -> str:
    return ", ".join(f"{name.lower()} {value}" for name, value in figures(layout.terms, FIRST)[:most])


def _front(result: LayoutResult, chosen: int) -> Iterator[Drawing]:
    layouts = result.front.layouts
    if len(layouts) < 2:
        return
    y = next(name for name in (*FIGURES, "makespan_h") if name in layouts[0].terms)
    today, rest, x_name = None, None, "Layout"
    across: list[float] = list(range(1, len(layouts) + 1))
    if layouts[0].workstations:
        across, x_name, y = [each.workstations for each in layouts], "Workstations", "makespan_h"
        rest = "Storage slots", layouts[0].workstations + layouts[0].terms["storage_slots"]
    elif len({each.terms.get("area_m2") for each in layouts}) > 1:
        across, x_name = [each.terms["area_m2"] for each in layouts], heading("area_m2")
        if {"area_m2", y} <= result.today.terms.keys():
            today = Mark(result.today.terms["area_m2"], result.today.terms[y])
    marks = [Mark(x, each.terms.get(y, float("nan")), each.dominated) for x, each in zip(across, layouts, strict=True)]
    chart = front_chart(marks, (x_name, heading(y)), "layout", chosen, today, rest)
    yield Drawing("The layouts to choose from.", chart, "layout-front")


def _choices(result: LayoutResult, chosen: int) -> Listing:
    layouts = result.front.layouts
    is_yard = bool(layouts[0].workstations)
    names = [name for name in (YARD_FIGURES if is_yard else FIGURES) if name in layouts[0].terms]
    named = [
        (f"{layouts[i].workstations or i + 1}{' (chosen)' * (i == chosen)}", layouts[i]) for i in range(len(layouts))
    ]
    named += [("today", result.today)] * result.HasField("today")
    columns = ["Workstations" if is_yard else "Layout", *(_RENAMED.get(heading(name), heading(name)) for name in names)]
    rows = [[name, *(_term(each, term) for term in names)] for name, each in named]
    if layouts[0].HasField("trial"):
        columns += ["Simulated rank", "Loads an hour", "Lead time (h)"]
        for row, (_, each) in zip(rows, named, strict=True):
            trial = each.trial
            row += (
                number(v) if trial.rank else ""
                for v in (trial.rank, trial.throughput_per_h.mean, trial.lead_time_h.mean)
            )
    return Listing("Every layout", columns, rows, [chosen])


def _term(layout: Any, name: str) -> str:
    return number(in_unit(name, layout.terms[name])) if name in layout.terms else ""


def _assumptions(plant: Plant, result: LayoutResult) -> Iterator[str]:
    best = result.front.layouts[0]
    if best.workstations:
        yield "Each workstation takes the place of one storage slot, and all are alike."
        yield "Travel takes time." if best.placements else "Travel time is left out."
        return
    if result.arrangement:
        name = floor_pb2.Arrangement.Name(result.arrangement).removeprefix("ARRANGEMENT_")
        yield f"The arrangement is {name.lower().replace('_', '-').replace('agv', 'AGV')}."
    if plant.flows and not best.schedule.steps:
        yield f"Traffic is that of the from-to table, which has {len(plant.flows):,} flows."
    else:
        yield "Traffic follows from the orders and their routes."
    if not best.HasField("trial"):
        yield "Figures are for mean flows and nominal times; the layouts were not simulated with random variation."
