"""The validated plant."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import cached_property

from floorwright.model.calendars import Calendar, build_calendars, common_hours
from floorwright.model.collector import collector_paused
from floorwright.model.crews import Team, build_crews
from floorwright.model.floor import Floor, build_floor
from floorwright.model.flows import Flow, build_flows
from floorwright.model.graph import JOIN
from floorwright.model.guide_path import GuidePath, build_guide_path
from floorwright.model.handover import usual_handover_s
from floorwright.model.objective import Objective, build_objective
from floorwright.model.orders import build_work
from floorwright.model.pools import Pool, build_buffers, build_pools
from floorwright.model.routes import build_routes, refuse_instants, stations_with_step_setups
from floorwright.model.service_level import ServiceLevel, build_service_level
from floorwright.model.setups import Setups, build_setups, number_families
from floorwright.model.stacks import Bay, build_bay
from floorwright.model.stations import NO_CREW, Station, build_stations
from floorwright.model.travel import Travel, build_travel
from floorwright.model.uncertainty import check_uncertainty
from floorwright.model.validation import Faults
from floorwright.model.vehicles import VehicleType, build_vehicles
from floorwright.model.work import Work
from floorwright.model.yards import Storage, build_storage
from floorwright.v1 import plant_pb2


@dataclass(frozen=True)
class Plant:
    id: str
    start_time: datetime | None
    stations: tuple[Station, ...]
    work: Work
    max_work_in_progress: int | None
    """The cap in force: the lower of the one given and the storage slots. None if there is neither."""
    objective: Objective
    tools: tuple[Pool, ...]
    crews: tuple[Pool, ...]
    buffers: tuple[Pool, ...]
    setups: Setups | None
    travel: Travel | None
    """None unless trips are scheduled together with the stations."""
    storage: Storage | None
    bay: Bay | None
    vehicles: tuple[VehicleType, ...]
    flows: tuple[Flow, ...]
    floor: Floor
    guide_path: GuidePath | None
    service_level: ServiceLevel

    @cached_property
    def station_index(self) -> dict[str, int]:
        return {station.id: index for index, station in enumerate(self.stations)}

    @cached_property
    def taking_in(self) -> list[int]:
        """The stations that may have several loads at once: those that run batches or use components up."""
        work = self.work
        kinds = set(work.step_kind[work.graph.target[work.graph.kind == JOIN]].tolist())
        assembling = {station for kind in kinds for station in work.route_steps[kind].durations_s}
        return [n for n, station in enumerate(self.stations) if station.batch_capacity > 1 or n in assembling]

    def hours_of(self, station: int, team: Team = ()) -> Calendar | None:
        """When the station and all of these crews work. None is around the clock."""
        calendars = self.stations[station].calendar, *(self.crews[crew].calendar for crew, _ in team)
        key = tuple(calendar.id for calendar in calendars if calendar)
        if key not in self._hours:
            self._hours[key] = common_hours(calendars)
        return self._hours[key]

    def setup_hours_of(self, station: int) -> Calendar | None:
        """When the station can be set up."""
        crew = self.stations[station].setup_crew
        return self.hours_of(station, () if crew == NO_CREW else ((crew, 1),))

    @cached_property
    def _hours(self) -> dict[tuple[str, ...], Calendar | None]:
        return {}


@collector_paused()
def build_plant(message: plant_pb2.Plant) -> Plant:
    """Raises InvalidInput with every fault, each under its path in the message."""
    faults = Faults()
    start_time = _start_time(message, faults)
    calendars = build_calendars(message, start_time, faults)
    stations = build_stations(message, calendars, faults)
    crews = build_crews(message.crews, calendars, faults)
    families = number_families(message)
    routes = build_routes(message, stations, families, crews, faults)
    setups = build_setups(message, stations, families, stations_with_step_setups(routes), faults)
    refuse_instants(routes, stations, setups, faults)
    work = build_work(message.orders, routes, stations, faults)
    check_uncertainty(message, faults)
    vehicles = build_vehicles(message.vehicles, stations, faults)
    storage = build_storage(message.storage, stations, faults)
    if storage and not message.storage.HasField("handover_s"):
        storage = replace(storage, handover_s=usual_handover_s(storage, stations, vehicles, work))
    caps = [message.max_work_in_progress, storage.room if storage else 0]
    plant = Plant(
        id=message.id or "plant",
        start_time=start_time,
        stations=stations,
        work=work,
        max_work_in_progress=min(filter(None, caps), default=None),
        objective=build_objective(message.objective, bool(message.previous.steps), faults),
        tools=build_pools("tool", message.tools, faults),
        crews=crews,
        buffers=build_buffers(message.buffers, faults),
        setups=setups,
        travel=build_travel(message, stations, vehicles, faults),
        storage=storage,
        floor=build_floor(message, stations, faults),
        bay=build_bay(message, work, faults),
        flows=build_flows(message.flows, stations, faults),
        guide_path=build_guide_path(message.guide_path, stations, [kind.id for kind in message.vehicles], faults),
        service_level=build_service_level(message.service_level, faults),
        vehicles=vehicles,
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
