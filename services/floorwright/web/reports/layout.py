"""The section on layout."""

from collections.abc import Iterator
from typing import Any

from floorwright.layout.apply import choose
from floorwright.presentation.layout import deciding_figures, headline
from floorwright.presentation.wording import count, figure, heading, in_unit, label, number
from floorwright.v1 import floor_pb2
from floorwright.v1.layout_pb2 import Layout, LayoutResult
from floorwright.v1.plant_pb2 import Plant
from floorwright.web.drawings.charts import Mark, front_chart
from floorwright.web.drawings.floor import MAX_FLOWS, layout_svg
from floorwright.web.reports.section import Drawing, Listing, Section

YARD_FIGURES = ("makespan_h", "utilization", "storage_slots")
FURTHER = ("lane_m", "length_m", "width_m")
_RENAMED = {"Moves": "Stations moved"}
_STOPS = {"pick-up": "Pick-up point", "parking": "Parking place", "charger": "Charger"}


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
        _figures(result, chosen),
        drawings,
        [*_findings(result, chosen), *listings],
        list(_assumptions(plant, result)),
    )


def drawing(plant: Plant, result: LayoutResult, index: int) -> Drawing:
    layout = result.front.layouts[index]
    terms = _terms(result, layout)
    if layout.workstations:
        legend = [("station", "Workstation"), ("slot", "Storage slot")]
        caption = f"With {count(layout.workstations, 'workstation')}: {terms}."
        return Drawing(caption, layout_svg(plant, layout), "layout", legend)
    legend = [("flow", f"Flow, wider where heavier (the {MAX_FLOWS} heaviest at most)")]
    if segments := {edge.segment for edge in layout.guide_path.edges}:
        legend.append(("lane", "Lane, with a colour for each segment" if len(segments) > 1 else "Lane"))
    legend += [("shortcut", "Shortcut")] * bool(layout.shortcuts)
    legend += [("transfer", "Transfer station")] * any(each.transfer for each in layout.placements)
    drawn = layout_svg(plant, layout)
    legend += [(layer, words) for layer, words in _STOPS.items() if f'class="{layer}"' in drawn]
    return Drawing(f"Layout {index + 1}: {terms}.", drawn, "layout", legend)


def _recommendation(result: LayoutResult, index: int) -> str:
    layout = result.front.layouts[index]
    if layout.workstations:
        return (
            f"With {count(layout.workstations, 'workstation')}, the yard completes its orders in "
            f"{number(layout.terms['makespan_h'])} h and keeps {layout.terms['storage_slots']:,.0f} slots for storage."
        )
    shortcuts = [" to ".join(segment.stops) for segment in layout.segments if segment.shortcut]
    crossings = f" Build shortcuts from location {', '.join(shortcuts)}." * bool(shortcuts)
    return f"Place the stations as in layout {index + 1}, drawn below: {_terms(result, layout)}.{crossings}"


def _names(result: LayoutResult) -> list[str]:
    """The terms that tell its layouts apart. A total "cost" has a unit only by its kind, so its parts stand for it."""
    first = result.front.layouts[0]
    names = YARD_FIGURES if first.workstations else deciding_figures(result)
    hidden = {"cost", *(() if result.HasField("today") else ["moves"])}
    return [name for name in names if name in first.terms and name not in hidden]


def _figures(result: LayoutResult, layout: Layout) -> list[tuple[str, str]]:
    names = [name for name in (*_names(result), *FURTHER) if name in layout.terms]
    shown = [(_RENAMED.get(label(name), label(name)), figure(name, layout.terms[name])) for name in names]
    placing = layout.terms.get("cost", 0) - layout.terms.get("handling_cost", 0)
    if "cost" in layout.terms and "shortcuts" not in layout.terms and placing > 1e-9:
        shown.append(("Placement costs", figure("handling_cost", placing)))
    return shown


def _terms(result: LayoutResult, layout: Layout) -> str:
    return ", ".join(f"{name.lower()} {value}" for name, value in _figures(result, layout)[:2])


def _findings(result: LayoutResult, chosen: Layout) -> Iterator[Listing]:
    rows = [
        (name, "Note" if finding.note else "Clash", f"{finding.message[:1].upper()}{finding.message[1:]}")
        for name, layout in (("Chosen", chosen), ("Today", result.today))
        for finding in layout.findings
    ]
    if rows:
        yield Listing("Clashes and notes", ("Layout", "Kind", "Finding"), rows)


def _front(result: LayoutResult, chosen: int) -> Iterator[Drawing]:
    layouts = result.front.layouts
    if len(layouts) < 2:
        return
    y = next(iter(_names(result)))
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
    names = _names(result)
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
        if best.station_counts:
            yield "Each workstation takes the place of one storage slot."
            yield "Each size is simulated with a dispatch rule. A search for a schedule can do better."
            return
        yield "Each workstation takes the place of one storage slot, and all are alike."
        yield "Travel takes time." if best.placements else "Travel time is left out."
        return
    if result.arrangement:
        name = floor_pb2.Arrangement.Name(result.arrangement).removeprefix("ARRANGEMENT_")
        yield f"The arrangement is {name.lower().replace('_', '-').replace('agv', 'AGV')}."
    if "driven_m_per_h" in result.summary.terms:
        yield f"Lanes are laid for vehicles that are {number(best.terms['vehicle_width_m'])} m wide."
        yield "An empty vehicle goes to the load that has waited longest."
    yield from (f"{found.message[0].upper()}{found.message[1:]}." for found in best.findings)
    if plant.flows and not best.schedule.steps:
        yield f"Traffic is that of the from-to table, which has {len(plant.flows):,} flows."
    else:
        yield "Traffic follows from the orders and their routes."
    if not best.HasField("trial"):
        yield "Figures are for mean flows and nominal times; the layouts were not simulated with random variation."
