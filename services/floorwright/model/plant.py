"""The validated plant."""

from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property

from floorwright.model.flows import Flow, build_flows
from floorwright.model.guide_path import GuidePath, build_guide_path
from floorwright.model.routes import build_routes
from floorwright.model.service_level import ServiceLevel, build_service_level
from floorwright.model.stations import Station, build_stations
from floorwright.model.validation import Faults
from floorwright.model.vehicles import VehicleType, build_vehicles
from floorwright.model.work import Work, build_work
from floorwright.model.yards import Storage, build_storage
from floorwright.v1 import plant_pb2


@dataclass(frozen=True)
class Objective:
    """Weights of the terms that a schedule minimises."""

    makespan: float
    tardiness: float


@dataclass(frozen=True)
class Plant:
    id: str
    start_time: datetime | None
    stations: tuple[Station, ...]
    work: Work
    max_work_in_progress: int | None
    """The cap in force: the lower of the one given and the storage slots. None if there is neither."""
    objective: Objective
    storage: Storage | None
    vehicles: tuple[VehicleType, ...]
    flows: tuple[Flow, ...]
    guide_path: GuidePath | None
    service_level: ServiceLevel

    @cached_property
    def station_index(self) -> dict[str, int]:
        return {station.id: index for index, station in enumerate(self.stations)}


def build_plant(message: plant_pb2.Plant) -> Plant:
    """Raises InvalidInput with every fault, each under its path in the message."""
    faults = Faults()
    faults.topic_level("id", message.id)
    stations = build_stations(message.stations, faults)
    work = build_work(message.orders, build_routes(message, stations, faults), faults)
    storage = build_storage(message.storage, stations, faults)
    caps = [message.max_work_in_progress, storage.room if storage else 0]
    plant = Plant(
        id=message.id or "plant",
        start_time=_start_time(message, faults),
        stations=stations,
        work=work,
        max_work_in_progress=min(filter(None, caps), default=None),
        objective=_objective(message, faults),
        storage=storage,
        flows=build_flows(message.flows, stations, faults),
        vehicles=build_vehicles(message.vehicles, stations, faults),
        guide_path=build_guide_path(message.guide_path, stations, [kind.id for kind in message.vehicles], faults),
        service_level=build_service_level(message.service_level, faults),
    )
    faults.raise_any()
    return plant


def _start_time(message: plant_pb2.Plant, faults: Faults) -> datetime | None:
    if not message.HasField("start_time"):
        return None
    try:
        return message.start_time.ToDatetime(UTC)
    except ValueError as error:
        faults.add("start_time", str(error))
        return None


def _objective(message: plant_pb2.Plant, faults: Faults) -> Objective:
    makespan = faults.number("objective.makespan", message.objective.makespan)
    tardiness = faults.number("objective.tardiness", message.objective.tardiness)
    return Objective(makespan, tardiness) if makespan or tardiness else Objective(1, 0)
