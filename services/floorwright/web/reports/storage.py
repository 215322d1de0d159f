"""The section on storage."""

from collections import Counter
from collections.abc import Iterator
from itertools import accumulate

from floorwright.model.plant import build_plant
from floorwright.model.units import HOUR
from floorwright.presentation.storage import headline, table
from floorwright.presentation.wording import figures, number
from floorwright.twin.state.places import place_name
from floorwright.v1.moves_pb2 import Stay
from floorwright.v1.plant_pb2 import Plant
from floorwright.v1.storage_pb2 import StorageResult
from floorwright.web.drawings.charts import occupancy_chart
from floorwright.web.drawings.floor import Stroke, floor_svg
from floorwright.web.drawings.ways import Ways
from floorwright.web.reports.section import Drawing, Listing, Section

MAX_LISTED = 100


def section(plant: Plant, result: StorageResult) -> Section:
    stays = [stay for stay in result.stays if not stay.place.station]
    in_yards = any(place.yard for move in result.storage_plan.moves for place in move.path)
    first, *rest = headline(result).splitlines()
    return Section(
        "Storage",
        [f"Store the loads by this plan: {first}", *rest],
        figures(result.summary.terms, ("moves", "reshuffles", "peak_occupancy")),
        [*([_yard(plant, stays), _traffic(plant, result)] if in_yards else []), *_occupancy(stays)],
        list(_late(result) if in_yards else _relocations(result)),
        list(_yard_assumptions(plant) if in_yards else ["Only the top of a stack can be reached; moves take no time."]),
    )


def _yard(plant: Plant, stays: list[Stay]) -> Drawing:
    end_s = max((max(stay.start_s, stay.end_s) for stay in stays), default=0)
    taken_s: Counter[str] = Counter()
    for stay in stays:
        taken_s[place_name(stay.place)] += (stay.end_s if stay.HasField("end_s") else end_s) - stay.start_s
    heat = {name: time_s / (end_s or 1) for name, time_s in taken_s.items() if name != "dock"}
    legend = [("heat", "Slot, darker the longer it is taken"), ("station", "Workstation")]
    return Drawing("Where loads wait.", floor_svg(build_plant(plant), heat=heat), "yard", legend)


def _traffic(message: Plant, result: StorageResult) -> Drawing:
    plant = build_plant(message)
    stretches = Ways(plant).traffic(result.storage_plan.moves)
    strokes = [Stroke("way", start, end, loads, f"{loads:,} moves") for start, end, loads in stretches]
    most = max((stroke.weight for stroke in strokes), default=0)
    legend = [("way", f"Loaded travel, wider where more moves pass (at most {most:,.0f})")]
    return Drawing("Where loads travel.", floor_svg(plant, strokes), legend=legend)


def _occupancy(stays: list[Stay]) -> Iterator[Drawing]:
    changes = Counter(stay.start_s for stay in stays)
    changes.subtract(stay.end_s for stay in stays if stay.HasField("end_s"))
    if len(times_s := sorted(changes)) > 1:
        chart = occupancy_chart([time_s / HOUR for time_s in times_s], list(accumulate(changes[t] for t in times_s)))
        yield Drawing("How full storage is.", chart)


def _late(result: StorageResult) -> Iterator[Listing]:
    rows = [
        (late.load, late.station or "dock", number(late.due_s / HOUR), number(late.late_s / 60))
        for late in result.late_loads
    ]
    if rows:
        yield Listing.of_first(MAX_LISTED, "Late arrivals", ("Load", "At", "Due (h)", "Late by (min)"), rows)


def _relocations(result: StorageResult) -> Iterator[Listing]:
    if rows := [tuple(map(str, row)) for row in table(result, only_reshuffles=True).rows]:
        yield Listing.of_first(MAX_LISTED, "Relocations in order", ("Element", "From", "To"), rows)


def _yard_assumptions(plant: Plant) -> Iterator[str]:
    storage = plant.storage
    yield f"A load is on time if it is put down within {number(storage.handover_s / 60)} min of its step's start."
    yield f"Empty vehicles {'can' if storage.pass_under_loads else 'cannot'} pass under stored loads."
    yield f"A load {'may' if storage.reshuffle_while_settling else 'may not'} be reshuffled while it settles."
    yield "Vehicles do not hold each other up on the roads."
