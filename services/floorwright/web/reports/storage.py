"""The section on storage."""

from collections import Counter
from collections.abc import Iterator
from itertools import accumulate

from floorwright.model.plant import build_plant
from floorwright.model.units import HOUR
from floorwright.presentation.storage import headline
from floorwright.presentation.times import PlantTimes, elapsed
from floorwright.presentation.wording import number
from floorwright.twin.state.places import place_name
from floorwright.v1.moves_pb2 import Stay
from floorwright.v1.plant_pb2 import Plant
from floorwright.v1.storage_pb2 import StorageResult
from floorwright.web.drawings.charts import occupancy_chart
from floorwright.web.drawings.floor import Stroke, floor_svg
from floorwright.web.drawings.ways import Ways
from floorwright.web.reports.section import Drawing, Listing, Section


def section(plant: Plant, result: StorageResult) -> Section:
    stays, times = [stay for stay in result.stays if not stay.place.station], PlantTimes.of(plant)
    terms, (first, *rest) = result.summary.terms, headline(result, times.at).splitlines()
    return Section(
        "Storage",
        [f"Store the loads by this plan: {first}", *rest],
        [
            ("Moves", f"{terms['moves']:,.0f}"),
            ("Of them reshuffles", f"{terms['reshuffles']:,.0f}"),
            ("Slots taken at the fullest", f"{terms['peak_occupancy']:,.0f} of {terms['storage_slots']:,.0f}"),
            ("Late arrivals", f"{len(result.late_loads):,}"),
        ],
        [_yard(plant, stays), _traffic(plant, result), *_occupancy(stays, times)],
        [*_late(result, times), *_moves(result, times)],
        list(_yard_assumptions(plant)),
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


def _occupancy(stays: list[Stay], times: PlantTimes) -> Iterator[Drawing]:
    changes = Counter(stay.start_s for stay in stays)
    changes.subtract(stay.end_s for stay in stays if stay.HasField("end_s"))
    if len(times_s := sorted(changes)) > 1:
        held = list(accumulate(changes[time_s] for time_s in times_s))
        chart = occupancy_chart([time_s / HOUR for time_s in times_s], held, times, "Loads in storage")
        yield Drawing("How full storage is.", chart)


def _late(result: StorageResult, times: PlantTimes) -> Iterator[Listing]:
    rows = [
        (late.load, late.station or "dock", times.at(late.due_s / HOUR), elapsed(late.late_s / HOUR))
        for late in result.late_loads
    ]
    if rows:
        yield Listing("Late arrivals", ("Load", "At", "Due", "Late by"), rows)


def _moves(result: StorageResult, times: PlantTimes) -> Iterator[Listing]:
    rows = [
        (times.at(move.start_s / HOUR), move.load, place_name(move.path[0]), place_name(move.path[-1]))
        for move in result.storage_plan.moves
    ]
    if rows:
        yield Listing("Every move, in order. A slot is yard:row:column", ("When", "Load", "From", "To"), rows)


def _yard_assumptions(plant: Plant) -> Iterator[str]:
    storage = plant.storage
    yield f"A load is on time if it is put down within {number(storage.handover_s / 60)} min of its step's start."
    yield f"Empty vehicles {'can' if storage.pass_under_loads else 'cannot'} pass under stored loads."
    yield f"A load {'may' if storage.reshuffle_while_settling else 'may not'} be reshuffled while it settles."
    yield "Vehicles do not hold each other up on the roads."
