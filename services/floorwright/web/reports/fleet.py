"""The section on the fleet."""

from collections.abc import Iterator

from floorwright.model.plant import Plant, build_plant
from floorwright.model.site import build_site
from floorwright.model.units import show_duration
from floorwright.presentation.fleet import TIME_USES, headline, is_for_orders, size_label
from floorwright.presentation.times import PlantTimes, elapsed
from floorwright.presentation.wording import count, number
from floorwright.traffic.yard_path import yard_path
from floorwright.v1 import plant_pb2
from floorwright.v1.fleet_pb2 import FleetResult, FleetSizing
from floorwright.web.drawings.charts import service_chart, size_chart
from floorwright.web.drawings.floor import Stroke, floor_svg
from floorwright.web.reports.section import Drawing, Listing, Section


def section(message: plant_pb2.Plant, result: FleetResult) -> Section:
    plant, sizing = build_plant(message), result.sizing
    drawings = list(_drawings(plant, sizing))
    told = FleetResult(sizing=sizing)
    if any(drawing.legend for drawing in drawings):  # the drawing shows where vehicles wait better than edges' ids do
        told.sizing.ClearField("congestion")
    _, *rest = headline(told).splitlines()
    doubt = "" if sizing.curve else " This is an estimate, which promises no service level."
    shown = [("Vehicles", str(sizing.vehicles))]
    for size in sizing.curve:
        if size.vehicles == sizing.vehicles:
            shown += [("Service level", f"{100 * size.service_level.mean:.1f} %")] * (not is_for_orders(sizing))
            shown += [("Mean wait for a vehicle", show_duration(size.mean_wait_s.mean))]
    shown += [("With one in reserve", str(sizing.vehicles_with_spare))] * sizing.HasField("vehicles_with_spare")
    return Section(
        "Fleet",
        [f"Use {count(sizing.vehicles, 'vehicle')}.{doubt}", sizing.explanation, *rest],
        shown,
        drawings,
        [*_mix(sizing), *_orders(sizing, PlantTimes.of(message)), *([_sizes(sizing)] if sizing.curve else [])],
        list(_assumptions(plant, sizing)),
    )


def _drawings(plant: Plant, sizing: FleetSizing) -> Iterator[Drawing]:
    if len(planned := [size for size in sizing.curve if size.HasField("orders")]) > 1:
        if any(size.orders.late_h for size in planned):
            chart = size_chart(
                {s.vehicles: s.orders.late_h for s in planned}, "Orders late in all (h)", sizing.vehicles
            )
            yield Drawing("Lateness against fleet size.", chart)
        chart = size_chart({s.vehicles: s.orders.throughput_per_h for s in planned}, "Loads an hour", sizing.vehicles)
        yield Drawing("Throughput against fleet size.", chart)
    if sizing.curve and not is_for_orders(sizing):
        levels = ((size.vehicles, size.service_level) for size in sizing.curve)
        sizes = [(size, 100 * level.mean, 100 * level.low, 100 * level.high) for size, level in levels]
        chart = service_chart(sizes, 100 * sizing.service_level.share, sizing.vehicles)
        yield Drawing("Service level against fleet size.", chart)
    if jams := list(_jams(plant, sizing)):
        legend = [("jam", "Waiting, wider where longer")]
        yield Drawing("Where vehicles wait for each other.", floor_svg(plant, jams), legend=legend)


def _jams(plant: Plant, sizing: FleetSizing) -> Iterator[Stroke]:
    at = {node.id: (node.x_m, node.y_m) for node in plant.guide_path.nodes} if plant.guide_path else {}
    if plant.storage and any(jam.origin not in at for jam in sizing.congestion):
        nodes = yard_path(build_site(plant.storage, plant.stations, plant.vehicles)).nodes
        at = {node.id: (node.x_m, node.y_m) for node in nodes}
    for jam in sizing.congestion:
        if jam.blocked_s_per_h and {jam.origin, jam.destination} <= at.keys():
            title = f"{jam.edge}: {number(jam.blocked_s_per_h)} s of waiting an hour"
            yield Stroke("jam", at[jam.origin], at[jam.destination], jam.blocked_s_per_h, title)


def _mix(sizing: FleetSizing) -> Iterator[Listing]:
    if len(sizing.mix) > 1:
        rows = [(part.vehicle, part.segment or "all", str(part.count)) for part in sizing.mix if part.count]
        yield Listing("The fleet", ("Type", "Segment", "Vehicles"), rows)


def _orders(sizing: FleetSizing, times: PlantTimes) -> Iterator[Listing]:
    sizes = [size for size in sizing.curve if size.HasField("orders")]
    rows = [
        (
            size_label(sizing, size),
            f"{own.late_orders:,}",
            elapsed(own.late_h) if own.late_h else "none",
            times.at(own.makespan_h),
            f"{own.throughput_per_h:,.2f}",
        )
        for size, own in ((size, size.orders) for size in sizes)
    ]
    if rows:
        columns = "Vehicles", "Late orders", "Late in all", "Last order complete", "Loads an hour"
        yield Listing(
            "The orders with each size",
            columns,
            rows,
            [n for n, s in enumerate(sizes) if s.vehicles == sizing.vehicles],
        )


def _sizes(sizing: FleetSizing) -> Listing:
    varies = any(size.service_level.low < size.service_level.high for size in sizing.curve)
    columns = ("Vehicles", "Service level (%)", *["Interval (%)"] * varies, "Mean wait (s)")
    rows = [
        (
            str(size.vehicles),
            f"{100 * size.service_level.mean:.1f}",
            *[f"{100 * size.service_level.low:.1f} to {100 * size.service_level.high:.1f}"] * varies,
            f"{size.mean_wait_s.mean:,.0f}",
            *(f"{100 * getattr(size.time, use):.0f}" for use in TIME_USES),
        )
        for size in sizing.curve
    ]
    return Listing("Every size that was simulated", (*columns, *(f"{u.capitalize()} (%)" for u in TIME_USES)), rows)


def _assumptions(plant: Plant, sizing: FleetSizing) -> Iterator[str]:
    level = sizing.service_level
    if is_for_orders(sizing):
        yield "Each size has a schedule of its own, and was simulated together with the stations, with no variation."
    elif sizing.curve:
        yield f"The target is to serve {level.share:.1%} of loads well, with {level.confidence:.1%} confidence."
    else:
        yield "The size is an estimate that was not simulated, so it promises no service level."
    for kind in plant.vehicles:
        handling = f"takes {number(kind.handling_s)} s to pick up and as long to put down"
        yield f'Vehicle type "{kind.id}" drives at {number(kind.speed_m_per_s)} m/s, and {handling}.'
    if plant.guide_path:
        yield "Vehicles keep to the guide path."
    elif plant.storage:
        yield "Vehicles drive from slot to slot in the yards, and on the roads around them."
    else:
        yield "There is no guide path, so vehicles range freely."
