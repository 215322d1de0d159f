"""The section on the fleet."""

from collections.abc import Iterator

from floorwright.cli.fleet import TIME_USES, headline
from floorwright.model.plant import Plant, build_plant
from floorwright.v1 import plant_pb2
from floorwright.v1.fleet_pb2 import FleetResult, FleetSizing
from floorwright.web.drawings.charts import service_chart
from floorwright.web.drawings.floor import Stroke, floor_svg
from floorwright.web.reports.section import Drawing, Listing, Section
from floorwright.web.wording import number


def section(message: plant_pb2.Plant, result: FleetResult) -> Section:
    plant, sizing = build_plant(message), result.sizing
    first, *rest = headline(result).splitlines()
    shown = [("Vehicles", str(sizing.vehicles))]
    for size in sizing.curve:
        if size.vehicles == sizing.vehicles:
            shown += [("Service level", f"{100 * size.service_level.mean:.1f} %")]
            shown += [("Mean wait", f"{number(size.mean_wait_s.mean)} s")]
    shown += [("With one in reserve", str(sizing.vehicles_with_spare))] * sizing.HasField("vehicles_with_spare")
    return Section(
        "Fleet",
        [f"Use {first}", *rest],
        shown,
        list(_drawings(plant, sizing)),
        [_sizes(sizing)] if sizing.curve else [],
        list(_assumptions(plant, sizing)),
    )


def _drawings(plant: Plant, sizing: FleetSizing) -> Iterator[Drawing]:
    if sizing.curve:
        levels = ((size.vehicles, size.service_level) for size in sizing.curve)
        sizes = [(count, 100 * level.mean, 100 * level.low, 100 * level.high) for count, level in levels]
        chart = service_chart(sizes, 100 * sizing.service_level.share, sizing.vehicles)
        yield Drawing("Service level against fleet size.", chart)
    if path := plant.guide_path:
        at = {node.id: (node.x_m, node.y_m) for node in path.nodes}
        jams = [
            Stroke(
                "jam", at[jam.origin], at[jam.destination], wait_s, f"{jam.edge}: {number(wait_s)} s of waiting an hour"
            )
            for jam in sizing.congestion
            if (wait_s := jam.blocked_s_per_h)
        ]
        caption = "Where vehicles wait for each other." if jams else "The guide path."
        yield Drawing(caption, floor_svg(plant, jams), legend=[("jam", "Waiting, wider where longer")] * bool(jams))


def _sizes(sizing: FleetSizing) -> Listing:
    columns = ("Vehicles", "Service level (%)", "Interval (%)", "Mean wait (s)")
    rows = [
        (
            str(size.vehicles),
            f"{100 * size.service_level.mean:.1f}",
            f"{100 * size.service_level.low:.1f} to {100 * size.service_level.high:.1f}",
            number(size.mean_wait_s.mean),
            *(f"{100 * getattr(size.time, use):.0f}" for use in TIME_USES),
        )
        for size in sizing.curve
    ]
    return Listing("Every size that was simulated", (*columns, *(f"{u.capitalize()} (%)" for u in TIME_USES)), rows)


def _assumptions(plant: Plant, sizing: FleetSizing) -> Iterator[str]:
    level = sizing.service_level
    if sizing.curve:
        yield f"The target is to serve {level.share:.1%} of loads well, with {level.confidence:.1%} confidence."
    else:
        yield "The size is an estimate that was not simulated, so it promises no service level."
    for kind in plant.vehicles:
        handling = f"takes {number(kind.handling_s)} s to pick up and as long to put down"
        yield f'Vehicle type "{kind.id}" drives at {number(kind.speed_m_per_s)} m/s, and {handling}.'
    yield (
        "Vehicles keep to the guide path." if plant.guide_path else "There is no guide path, so vehicles range freely."
    )
