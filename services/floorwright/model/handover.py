"""The time allowed for exchanging loads, in a plant that does not state it."""

import math
from collections.abc import Sequence

from floorwright.model.drive_times import across_floor_s, with_handling_s, with_ramps
from floorwright.model.stations import Station
from floorwright.model.vehicles import DEFAULT_VEHICLE, VehicleType
from floorwright.model.work import Work
from floorwright.model.yards import MAX_HANDOVER_S, Storage

TRIPS = 4
"""Empty to the station, away with the old load, empty to the new one, and back with it."""
ROUNDED_TO_S = 300


def usual_handover_s(storage: Storage, stations: Sequence[Station], fleet: Sequence[VehicleType], work: Work) -> int:
    """One exchange in which every trip crosses the whole site.

    A stated fleet may have to serve all stations in turn, which gets up to half of the shortest step.
    """
    boxes = [storage.box_m(yard, 0.5) for yard in storage.yards]
    points = [*(box[:2] for box in boxes), *(box[2:] for box in boxes), storage.dock_m]
    points += filter(None, (stations[station].position_m for station in storage.roadside))
    length_m, width_m = (max(axis) - min(axis) for axis in zip(*points, strict=True))
    kinds = [kind.carrying() for kind in fleet] or [DEFAULT_VEHICLE]
    exchange_s = TRIPS * max(
        with_handling_s(kind, with_ramps(across_floor_s(kind, (length_m, width_m)), kind.ramp_s)).item()
        for kind in kinds
    )
    counts = [kind.count or math.inf for kind in kinds]
    lengths_s = (time_s for step in work.route_steps for time_s in step.durations_s.values() if time_s)
    in_turn_s = min(exchange_s * math.ceil(len(stations) / sum(counts)), min(lengths_s, default=math.inf) / 2)
    return ROUNDED_TO_S * math.ceil(min(max(exchange_s, in_turn_s), MAX_HANDOVER_S) / ROUNDED_TO_S)
