"""A layout result in words and as tables."""

from collections.abc import Iterator, Sequence
from typing import Any

from floorwright.presentation.results import Table, preview

FIGURES = (
    *("flow_time_h", "cost", "travelling_wip", "queueing_wip", "shortcuts", "peak_utilization"),
    *("driven_m_per_h", "empty_m_per_h", "handling_cost", "area_m2", "moves"),
)


def headline(result: Any) -> str:
    layouts, best = result.front.layouts, result.front.layouts[0]
    if best.workstations:
        fastest = min(layouts, key=lambda layout: layout.terms["makespan_h"])
        return (
            f"{len(layouts)} sizes of the yard, {sum(not layout.dominated for layout in layouts)} on the front; "
            f"the fastest takes {fastest.terms['makespan_h']:,.6g} h with {fastest.workstations} workstations."
            f"{_recommended_size(layouts)}"
        )
    name = next(name for name in deciding_figures(result) if name in best.terms)
    text = f"{_figure(best, name)}"
    if len(layouts) > 1 and _weighs_area(result):
        smallest = min(layout.terms["area_m2"] for layout in layouts)
        text += f" in {best.terms['area_m2']:,.1f} m2; the smallest of {len(layouts)} layouts takes {smallest:,.1f} m2"
    if result.today.terms.get(name) == best.terms[name] and not best.terms["moves"]:
        text += ". That is today's layout, and no station moves"
    elif result.today.terms.get(name):
        today = result.today.terms[name]
        text += f". Today: {today:,.{_digits(today)}f}, so {1 - best.terms[name] / today:.1%} is saved"
        text += f" by moving {best.terms['moves']:.0f} of the stations"
    if result.today.terms.get("violations"):
        text += f". Today's layout breaks the rules in {result.today.terms['violations']:.0f} places"
    for number, layout in enumerate(layouts, 1):
        if layout.recommended and layout.trial.rank:
            kept = f"today's layout, which did better than layout {number}"
            text += f". Recommended: {kept if result.today.trial.rank == 1 else f'layout {number}, which did best'}"
            text += " in simulation"
    return f"{text}."


def _recommended_size(layouts: Sequence[Any]) -> str:
    for layout in (layout for layout in layouts if layout.recommended and layout.findings):
        mix = f" ({_mix(layout)})" if len(layout.station_counts) > 1 else ""
        return f" Recommended: {layout.workstations} workstations{mix}; {layout.findings[0].message}."
    return ""


def _mix(layout: Any) -> str:
    return ", ".join(f"{count} {name}" for name, count in sorted(layout.station_counts.items()))


def choices_text(result: Any) -> Iterator[str]:
    """Each layout's figures beside today's, unless the main table holds them already."""
    layouts = result.front.layouts
    named = [*enumerate(layouts, 1), *([("today", result.today)] if result.HasField("today") else [])]
    if layouts[0].workstations or (len(named) == 1 and not layouts[0].HasField("trial")):
        return
    names = [
        name
        for name in deciding_figures(result)
        if name in layouts[0].terms and (name != "moves" or result.HasField("today"))
    ]
    rows = [(number, *(each.terms.get(name) for name in names), *_trial(each)) for number, each in named]
    trial = ("rank", "throughput_per_h", "lead_time_min") if layouts[0].HasField("trial") else ()
    yield from ("", *preview(Table(("layout", *names, *trial), rows)), "")


def table(result: Any, format_name: str = "plant") -> Table:
    layouts = result.front.layouts
    if layouts[0].workstations:
        terms = ("storage_slots", "makespan_h", "utilization", "makespan_bound_h")
        sizes = [(each.workstations, *(each.terms[name] for name in terms), int(each.dominated)) for each in layouts]
        if not layouts[0].station_counts:
            return Table(("workstations", *terms, "dominated"), sizes)
        more = [(*row, each.terms["late_h"], _mix(each)) for row, each in zip(sizes, layouts, strict=True)]
        return Table(("workstations", *terms, "dominated", "late_h", "mix"), more)
    if format_name == "plant":
        rows = [row for number, layout in enumerate(layouts, 1) for row in _placements(number, layout)]
        return Table(("layout", "kind", "id", "x", "y", "row", "location", "turned"), rows)
    facilities = sorted((each for each in layouts[0].placements if not each.transfer), key=lambda each: int(each.id))
    if format_name == "qaplib":
        return Table(("facility", "location"), [(int(each.id), int(each.location)) for each in facilities])
    return Table(("facility", "row", "x"), [(int(each.id), each.row, each.x_m) for each in facilities])


def comparison_table(runs: Sequence[tuple[Any, Any]]) -> Table:
    """From pairs of a way to run an AGV loop and its result, with the shortest flow time first."""
    from floorwright.model.floor import enum_words
    from floorwright.v1 import floor_pb2, transport_pb2

    controls, rules = enum_words(transport_pb2.TrafficControl), enum_words(floor_pb2.PriorityRule)
    rows = []
    for loop, result in sorted(runs, key=lambda run: run[1].summary.objective):
        best = result.front.layouts[0]
        way = controls[loop.control].upper(), "two-way" if loop.two_way else "one-way", rules[loop.rule].upper()
        figures = best.terms["flow_time_h"], result.today.terms.get("flow_time_h"), best.terms["loaded_travel_m"]
        rows.append((*way, *figures, " ".join(placement.id for placement in best.placements)))
    return Table(
        ("control", "direction", "rule", "flow_time_h", "today_flow_time_h", "loaded_travel_m", "stations"), rows
    )


def deciding_figures(result: Any) -> list[str]:
    """What picked the layout comes first. Where that is driving, the handling cost is left out."""
    if "driven_m_per_h" in result.summary.terms:
        return [name for name in FIGURES if name != "handling_cost"]
    return sorted((name for name in FIGURES if name != "empty_m_per_h"), key=lambda name: name == "driven_m_per_h")


def _weighs_area(result: Any) -> bool:
    from floorwright.v1 import floor_pb2

    return result.arrangement in (floor_pb2.ARRANGEMENT_MULTI_ROW, floor_pb2.ARRANGEMENT_TANDEM)


def _placements(number: int, layout: Any) -> Iterator[tuple[object, ...]]:
    for each in layout.placements:
        kind = "transfer" if each.transfer else "station"
        yield number, kind, each.id, each.x_m, each.y_m, each.row or None, each.location, int(each.turned)
    for segment in layout.segments:
        if segment.shortcut:
            yield number, "shortcut", " to ".join(segment.stops), None, None, None, segment.stops[0], None


def _figure(layout: Any, name: str) -> str:
    value = f"{layout.terms[name]:,.{_digits(layout.terms[name])}f}"
    if name == "flow_time_h":
        from floorwright.v1 import floor_pb2

        return f"The longest flow time is {value} h under {floor_pb2.PriorityRule.Name(layout.rule).rpartition('_')[2]}"
    if "shortcuts" in layout.terms:
        return f"Work in progress and the price of {len(layout.shortcuts)} shortcuts come to {value} loads"
    if layout.terms.get("driven_m_per_h") == layout.terms[name]:
        return (
            f"Vehicles drive {value} m an hour ({layout.terms['empty_m_per_h'] / (layout.terms[name] or 1):.0%} empty)"
        )
    return f"Handling costs {value} flow-metres"


def _digits(value: float) -> int:
    return 0 if value.is_integer() else 1 if value >= 100 else 3


def _trial(layout: Any) -> tuple[object, ...]:
    if not layout.HasField("trial"):
        return ()
    estimates = (layout.trial.throughput_per_h, 1), (layout.trial.lead_time_h, 60)
    return layout.trial.rank, *(f"{e.mean * unit:.4g} +/- {(e.high - e.mean) * unit:.2g}" for e, unit in estimates)
