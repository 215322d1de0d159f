import datetime

from floorwright.v1 import floor_pb2 as _floor_pb2
from floorwright.v1 import production_pb2 as _production_pb2
from floorwright.v1 import schedule_pb2 as _schedule_pb2
from floorwright.v1 import transport_pb2 as _transport_pb2
from floorwright.v1 import uncertainty_pb2 as _uncertainty_pb2
from floorwright.v1 import yard_pb2 as _yard_pb2
from google.protobuf import timestamp_pb2 as _timestamp_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Plant(_message.Message):
    __slots__ = ("id", "description", "start_time", "time_zone", "stations", "products", "orders", "calendars", "tools", "max_work_in_progress", "objective", "storage", "guide_path", "vehicles", "flows", "floor", "service_level", "crews", "buffers", "setups", "travel", "previous", "frozen_until_h", "uncertainty")
    ID_FIELD_NUMBER: _ClassVar[int]
    DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
    START_TIME_FIELD_NUMBER: _ClassVar[int]
    TIME_ZONE_FIELD_NUMBER: _ClassVar[int]
    STATIONS_FIELD_NUMBER: _ClassVar[int]
    PRODUCTS_FIELD_NUMBER: _ClassVar[int]
    ORDERS_FIELD_NUMBER: _ClassVar[int]
    CALENDARS_FIELD_NUMBER: _ClassVar[int]
    TOOLS_FIELD_NUMBER: _ClassVar[int]
    MAX_WORK_IN_PROGRESS_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVE_FIELD_NUMBER: _ClassVar[int]
    STORAGE_FIELD_NUMBER: _ClassVar[int]
    GUIDE_PATH_FIELD_NUMBER: _ClassVar[int]
    VEHICLES_FIELD_NUMBER: _ClassVar[int]
    FLOWS_FIELD_NUMBER: _ClassVar[int]
    FLOOR_FIELD_NUMBER: _ClassVar[int]
    SERVICE_LEVEL_FIELD_NUMBER: _ClassVar[int]
    CREWS_FIELD_NUMBER: _ClassVar[int]
    BUFFERS_FIELD_NUMBER: _ClassVar[int]
    SETUPS_FIELD_NUMBER: _ClassVar[int]
    TRAVEL_FIELD_NUMBER: _ClassVar[int]
    PREVIOUS_FIELD_NUMBER: _ClassVar[int]
    FROZEN_UNTIL_H_FIELD_NUMBER: _ClassVar[int]
    UNCERTAINTY_FIELD_NUMBER: _ClassVar[int]
    id: str
    description: str
    start_time: _timestamp_pb2.Timestamp
    time_zone: str
    stations: _containers.RepeatedCompositeFieldContainer[_production_pb2.Station]
    products: _containers.RepeatedCompositeFieldContainer[_production_pb2.Product]
    orders: _containers.RepeatedCompositeFieldContainer[_production_pb2.Order]
    calendars: _containers.RepeatedCompositeFieldContainer[_production_pb2.Calendar]
    tools: _containers.RepeatedCompositeFieldContainer[_production_pb2.Tool]
    max_work_in_progress: int
    objective: _production_pb2.Objective
    storage: _yard_pb2.Storage
    guide_path: _transport_pb2.GuidePath
    vehicles: _containers.RepeatedCompositeFieldContainer[_transport_pb2.VehicleType]
    flows: _containers.RepeatedCompositeFieldContainer[_floor_pb2.Flow]
    floor: _floor_pb2.Floor
    service_level: _transport_pb2.ServiceLevel
    crews: _containers.RepeatedCompositeFieldContainer[_production_pb2.Crew]
    buffers: _containers.RepeatedCompositeFieldContainer[_production_pb2.Buffer]
    setups: _containers.RepeatedCompositeFieldContainer[_production_pb2.Setup]
    travel: _production_pb2.Travel
    previous: _schedule_pb2.Schedule
    frozen_until_h: float
    uncertainty: _uncertainty_pb2.Uncertainty
    def __init__(self, id: _Optional[str] = ..., description: _Optional[str] = ..., start_time: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., time_zone: _Optional[str] = ..., stations: _Optional[_Iterable[_Union[_production_pb2.Station, _Mapping]]] = ..., products: _Optional[_Iterable[_Union[_production_pb2.Product, _Mapping]]] = ..., orders: _Optional[_Iterable[_Union[_production_pb2.Order, _Mapping]]] = ..., calendars: _Optional[_Iterable[_Union[_production_pb2.Calendar, _Mapping]]] = ..., tools: _Optional[_Iterable[_Union[_production_pb2.Tool, _Mapping]]] = ..., max_work_in_progress: _Optional[int] = ..., objective: _Optional[_Union[_production_pb2.Objective, _Mapping]] = ..., storage: _Optional[_Union[_yard_pb2.Storage, _Mapping]] = ..., guide_path: _Optional[_Union[_transport_pb2.GuidePath, _Mapping]] = ..., vehicles: _Optional[_Iterable[_Union[_transport_pb2.VehicleType, _Mapping]]] = ..., flows: _Optional[_Iterable[_Union[_floor_pb2.Flow, _Mapping]]] = ..., floor: _Optional[_Union[_floor_pb2.Floor, _Mapping]] = ..., service_level: _Optional[_Union[_transport_pb2.ServiceLevel, _Mapping]] = ..., crews: _Optional[_Iterable[_Union[_production_pb2.Crew, _Mapping]]] = ..., buffers: _Optional[_Iterable[_Union[_production_pb2.Buffer, _Mapping]]] = ..., setups: _Optional[_Iterable[_Union[_production_pb2.Setup, _Mapping]]] = ..., travel: _Optional[_Union[_production_pb2.Travel, _Mapping]] = ..., previous: _Optional[_Union[_schedule_pb2.Schedule, _Mapping]] = ..., frozen_until_h: _Optional[float] = ..., uncertainty: _Optional[_Union[_uncertainty_pb2.Uncertainty, _Mapping]] = ...) -> None: ...
