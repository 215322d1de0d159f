from floorwright.v1 import plant_pb2 as _plant_pb2
from floorwright.v1 import production_pb2 as _production_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class StepAction(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    STEP_ACTION_UNSPECIFIED: _ClassVar[StepAction]
    STEP_ACTION_STARTED: _ClassVar[StepAction]
    STEP_ACTION_FINISHED: _ClassVar[StepAction]
    STEP_ACTION_REWORK: _ClassVar[StepAction]
    STEP_ACTION_SCRAPPED: _ClassVar[StepAction]
    STEP_ACTION_PIECES_DONE: _ClassVar[StepAction]
    STEP_ACTION_PIECES_SCRAPPED: _ClassVar[StepAction]

class PlanAction(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    PLAN_ACTION_UNSPECIFIED: _ClassVar[PlanAction]
    PLAN_ACTION_PUBLISHED: _ClassVar[PlanAction]
    PLAN_ACTION_PROPOSED: _ClassVar[PlanAction]
    PLAN_ACTION_REJECTED: _ClassVar[PlanAction]
    PLAN_ACTION_MOVES_PLANNED: _ClassVar[PlanAction]
STEP_ACTION_UNSPECIFIED: StepAction
STEP_ACTION_STARTED: StepAction
STEP_ACTION_FINISHED: StepAction
STEP_ACTION_REWORK: StepAction
STEP_ACTION_SCRAPPED: StepAction
STEP_ACTION_PIECES_DONE: StepAction
STEP_ACTION_PIECES_SCRAPPED: StepAction
PLAN_ACTION_UNSPECIFIED: PlanAction
PLAN_ACTION_PUBLISHED: PlanAction
PLAN_ACTION_PROPOSED: PlanAction
PLAN_ACTION_REJECTED: PlanAction
PLAN_ACTION_MOVES_PLANNED: PlanAction

class Event(_message.Message):
    __slots__ = ("id", "source", "time_us", "stamped", "device_time_us", "fingerprints", "step", "station", "sighting", "vehicle", "connection", "tick", "start", "order", "pin", "alert", "plan", "capacity", "pace", "removal", "retraction", "plant", "route", "aside")
    ID_FIELD_NUMBER: _ClassVar[int]
    SOURCE_FIELD_NUMBER: _ClassVar[int]
    TIME_US_FIELD_NUMBER: _ClassVar[int]
    STAMPED_FIELD_NUMBER: _ClassVar[int]
    DEVICE_TIME_US_FIELD_NUMBER: _ClassVar[int]
    FINGERPRINTS_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    STATION_FIELD_NUMBER: _ClassVar[int]
    SIGHTING_FIELD_NUMBER: _ClassVar[int]
    VEHICLE_FIELD_NUMBER: _ClassVar[int]
    CONNECTION_FIELD_NUMBER: _ClassVar[int]
    TICK_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    ORDER_FIELD_NUMBER: _ClassVar[int]
    PIN_FIELD_NUMBER: _ClassVar[int]
    ALERT_FIELD_NUMBER: _ClassVar[int]
    PLAN_FIELD_NUMBER: _ClassVar[int]
    CAPACITY_FIELD_NUMBER: _ClassVar[int]
    PACE_FIELD_NUMBER: _ClassVar[int]
    REMOVAL_FIELD_NUMBER: _ClassVar[int]
    RETRACTION_FIELD_NUMBER: _ClassVar[int]
    PLANT_FIELD_NUMBER: _ClassVar[int]
    ROUTE_FIELD_NUMBER: _ClassVar[int]
    ASIDE_FIELD_NUMBER: _ClassVar[int]
    id: str
    source: str
    time_us: int
    stamped: bool
    device_time_us: int
    fingerprints: _containers.RepeatedScalarFieldContainer[int]
    step: StepReport
    station: StationReport
    sighting: Sighting
    vehicle: VehicleReport
    connection: Connection
    tick: Tick
    start: PlantStart
    order: OrderChange
    pin: Pin
    alert: Alert
    plan: PlanNotice
    capacity: CapacityChange
    pace: Pace
    removal: VehicleRemoval
    retraction: Retraction
    plant: PlantVersion
    route: RouteChoice
    aside: SetAside
    def __init__(self, id: _Optional[str] = ..., source: _Optional[str] = ..., time_us: _Optional[int] = ..., stamped: _Optional[bool] = ..., device_time_us: _Optional[int] = ..., fingerprints: _Optional[_Iterable[int]] = ..., step: _Optional[_Union[StepReport, _Mapping]] = ..., station: _Optional[_Union[StationReport, _Mapping]] = ..., sighting: _Optional[_Union[Sighting, _Mapping]] = ..., vehicle: _Optional[_Union[VehicleReport, _Mapping]] = ..., connection: _Optional[_Union[Connection, _Mapping]] = ..., tick: _Optional[_Union[Tick, _Mapping]] = ..., start: _Optional[_Union[PlantStart, _Mapping]] = ..., order: _Optional[_Union[OrderChange, _Mapping]] = ..., pin: _Optional[_Union[Pin, _Mapping]] = ..., alert: _Optional[_Union[Alert, _Mapping]] = ..., plan: _Optional[_Union[PlanNotice, _Mapping]] = ..., capacity: _Optional[_Union[CapacityChange, _Mapping]] = ..., pace: _Optional[_Union[Pace, _Mapping]] = ..., removal: _Optional[_Union[VehicleRemoval, _Mapping]] = ..., retraction: _Optional[_Union[Retraction, _Mapping]] = ..., plant: _Optional[_Union[PlantVersion, _Mapping]] = ..., route: _Optional[_Union[RouteChoice, _Mapping]] = ..., aside: _Optional[_Union[SetAside, _Mapping]] = ...) -> None: ...

class StepReport(_message.Message):
    __slots__ = ("action", "station", "load", "step", "pieces")
    ACTION_FIELD_NUMBER: _ClassVar[int]
    STATION_FIELD_NUMBER: _ClassVar[int]
    LOAD_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    PIECES_FIELD_NUMBER: _ClassVar[int]
    action: StepAction
    station: str
    load: str
    step: str
    pieces: int
    def __init__(self, action: _Optional[_Union[StepAction, str]] = ..., station: _Optional[str] = ..., load: _Optional[str] = ..., step: _Optional[str] = ..., pieces: _Optional[int] = ...) -> None: ...

class StationReport(_message.Message):
    __slots__ = ("station", "down", "expected_end_us", "reason")
    STATION_FIELD_NUMBER: _ClassVar[int]
    DOWN_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_END_US_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    station: str
    down: bool
    expected_end_us: int
    reason: str
    def __init__(self, station: _Optional[str] = ..., down: _Optional[bool] = ..., expected_end_us: _Optional[int] = ..., reason: _Optional[str] = ...) -> None: ...

class Sighting(_message.Message):
    __slots__ = ("load", "place")
    LOAD_FIELD_NUMBER: _ClassVar[int]
    PLACE_FIELD_NUMBER: _ClassVar[int]
    load: str
    place: str
    def __init__(self, load: _Optional[str] = ..., place: _Optional[str] = ...) -> None: ...

class VehicleReport(_message.Message):
    __slots__ = ("vehicle", "x_m", "y_m", "heading_rad", "driving", "loads", "battery", "last_node", "transport", "fault", "charging", "model", "warnings")
    VEHICLE_FIELD_NUMBER: _ClassVar[int]
    X_M_FIELD_NUMBER: _ClassVar[int]
    Y_M_FIELD_NUMBER: _ClassVar[int]
    HEADING_RAD_FIELD_NUMBER: _ClassVar[int]
    DRIVING_FIELD_NUMBER: _ClassVar[int]
    LOADS_FIELD_NUMBER: _ClassVar[int]
    BATTERY_FIELD_NUMBER: _ClassVar[int]
    LAST_NODE_FIELD_NUMBER: _ClassVar[int]
    TRANSPORT_FIELD_NUMBER: _ClassVar[int]
    FAULT_FIELD_NUMBER: _ClassVar[int]
    CHARGING_FIELD_NUMBER: _ClassVar[int]
    MODEL_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    vehicle: str
    x_m: float
    y_m: float
    heading_rad: float
    driving: bool
    loads: _containers.RepeatedScalarFieldContainer[str]
    battery: float
    last_node: str
    transport: str
    fault: str
    charging: bool
    model: VehicleModel
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, vehicle: _Optional[str] = ..., x_m: _Optional[float] = ..., y_m: _Optional[float] = ..., heading_rad: _Optional[float] = ..., driving: _Optional[bool] = ..., loads: _Optional[_Iterable[str]] = ..., battery: _Optional[float] = ..., last_node: _Optional[str] = ..., transport: _Optional[str] = ..., fault: _Optional[str] = ..., charging: _Optional[bool] = ..., model: _Optional[_Union[VehicleModel, _Mapping]] = ..., warnings: _Optional[_Iterable[str]] = ...) -> None: ...

class VehicleModel(_message.Message):
    __slots__ = ("series", "speed_m_per_s", "max_load_kg", "length_m", "width_m")
    SERIES_FIELD_NUMBER: _ClassVar[int]
    SPEED_M_PER_S_FIELD_NUMBER: _ClassVar[int]
    MAX_LOAD_KG_FIELD_NUMBER: _ClassVar[int]
    LENGTH_M_FIELD_NUMBER: _ClassVar[int]
    WIDTH_M_FIELD_NUMBER: _ClassVar[int]
    series: str
    speed_m_per_s: float
    max_load_kg: float
    length_m: float
    width_m: float
    def __init__(self, series: _Optional[str] = ..., speed_m_per_s: _Optional[float] = ..., max_load_kg: _Optional[float] = ..., length_m: _Optional[float] = ..., width_m: _Optional[float] = ...) -> None: ...

class Connection(_message.Message):
    __slots__ = ("online",)
    ONLINE_FIELD_NUMBER: _ClassVar[int]
    online: bool
    def __init__(self, online: _Optional[bool] = ...) -> None: ...

class Tick(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class PlantStart(_message.Message):
    __slots__ = ("plant",)
    PLANT_FIELD_NUMBER: _ClassVar[int]
    plant: str
    def __init__(self, plant: _Optional[str] = ...) -> None: ...

class OrderChange(_message.Message):
    __slots__ = ("order", "loads", "cancelled", "product", "archived", "pieces", "kept", "from_file", "filed")
    ORDER_FIELD_NUMBER: _ClassVar[int]
    LOADS_FIELD_NUMBER: _ClassVar[int]
    CANCELLED_FIELD_NUMBER: _ClassVar[int]
    PRODUCT_FIELD_NUMBER: _ClassVar[int]
    ARCHIVED_FIELD_NUMBER: _ClassVar[int]
    PIECES_FIELD_NUMBER: _ClassVar[int]
    KEPT_FIELD_NUMBER: _ClassVar[int]
    FROM_FILE_FIELD_NUMBER: _ClassVar[int]
    FILED_FIELD_NUMBER: _ClassVar[int]
    order: _production_pb2.Order
    loads: _containers.RepeatedScalarFieldContainer[str]
    cancelled: bool
    product: _production_pb2.Product
    archived: bool
    pieces: _containers.RepeatedScalarFieldContainer[int]
    kept: _containers.RepeatedCompositeFieldContainer[KeptRoute]
    from_file: bool
    filed: bool
    def __init__(self, order: _Optional[_Union[_production_pb2.Order, _Mapping]] = ..., loads: _Optional[_Iterable[str]] = ..., cancelled: _Optional[bool] = ..., product: _Optional[_Union[_production_pb2.Product, _Mapping]] = ..., archived: _Optional[bool] = ..., pieces: _Optional[_Iterable[int]] = ..., kept: _Optional[_Iterable[_Union[KeptRoute, _Mapping]]] = ..., from_file: _Optional[bool] = ..., filed: _Optional[bool] = ...) -> None: ...

class KeptRoute(_message.Message):
    __slots__ = ("loads", "products", "route")
    LOADS_FIELD_NUMBER: _ClassVar[int]
    PRODUCTS_FIELD_NUMBER: _ClassVar[int]
    ROUTE_FIELD_NUMBER: _ClassVar[int]
    loads: _containers.RepeatedScalarFieldContainer[str]
    products: _containers.RepeatedCompositeFieldContainer[_production_pb2.Product]
    route: str
    def __init__(self, loads: _Optional[_Iterable[str]] = ..., products: _Optional[_Iterable[_Union[_production_pb2.Product, _Mapping]]] = ..., route: _Optional[str] = ...) -> None: ...

class PlantVersion(_message.Message):
    __slots__ = ("number", "plant", "file", "renamed_stations")
    class RenamedStationsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    NUMBER_FIELD_NUMBER: _ClassVar[int]
    PLANT_FIELD_NUMBER: _ClassVar[int]
    FILE_FIELD_NUMBER: _ClassVar[int]
    RENAMED_STATIONS_FIELD_NUMBER: _ClassVar[int]
    number: int
    plant: _plant_pb2.Plant
    file: _plant_pb2.Plant
    renamed_stations: _containers.ScalarMap[str, str]
    def __init__(self, number: _Optional[int] = ..., plant: _Optional[_Union[_plant_pb2.Plant, _Mapping]] = ..., file: _Optional[_Union[_plant_pb2.Plant, _Mapping]] = ..., renamed_stations: _Optional[_Mapping[str, str]] = ...) -> None: ...

class Retraction(_message.Message):
    __slots__ = ("event", "sequence", "reason", "restored", "rewinds", "applied")
    EVENT_FIELD_NUMBER: _ClassVar[int]
    SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    RESTORED_FIELD_NUMBER: _ClassVar[int]
    REWINDS_FIELD_NUMBER: _ClassVar[int]
    APPLIED_FIELD_NUMBER: _ClassVar[int]
    event: Event
    sequence: int
    reason: str
    restored: _containers.RepeatedCompositeFieldContainer[Event]
    rewinds: bool
    applied: bool
    def __init__(self, event: _Optional[_Union[Event, _Mapping]] = ..., sequence: _Optional[int] = ..., reason: _Optional[str] = ..., restored: _Optional[_Iterable[_Union[Event, _Mapping]]] = ..., rewinds: _Optional[bool] = ..., applied: _Optional[bool] = ...) -> None: ...

class RouteChoice(_message.Message):
    __slots__ = ("order", "route")
    ORDER_FIELD_NUMBER: _ClassVar[int]
    ROUTE_FIELD_NUMBER: _ClassVar[int]
    order: str
    route: str
    def __init__(self, order: _Optional[str] = ..., route: _Optional[str] = ...) -> None: ...

class SetAside(_message.Message):
    __slots__ = ("steps", "digest")
    STEPS_FIELD_NUMBER: _ClassVar[int]
    DIGEST_FIELD_NUMBER: _ClassVar[int]
    steps: _containers.RepeatedCompositeFieldContainer[AsideStep]
    digest: str
    def __init__(self, steps: _Optional[_Iterable[_Union[AsideStep, _Mapping]]] = ..., digest: _Optional[str] = ...) -> None: ...

class AsideStep(_message.Message):
    __slots__ = ("load", "step", "reason")
    LOAD_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    load: str
    step: str
    reason: str
    def __init__(self, load: _Optional[str] = ..., step: _Optional[str] = ..., reason: _Optional[str] = ...) -> None: ...

class Pin(_message.Message):
    __slots__ = ("load", "step", "station", "start_h")
    LOAD_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    STATION_FIELD_NUMBER: _ClassVar[int]
    START_H_FIELD_NUMBER: _ClassVar[int]
    load: str
    step: str
    station: str
    start_h: float
    def __init__(self, load: _Optional[str] = ..., step: _Optional[str] = ..., station: _Optional[str] = ..., start_h: _Optional[float] = ...) -> None: ...

class Alert(_message.Message):
    __slots__ = ("kind", "subject", "message", "evidence", "cleared")
    KIND_FIELD_NUMBER: _ClassVar[int]
    SUBJECT_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    EVIDENCE_FIELD_NUMBER: _ClassVar[int]
    CLEARED_FIELD_NUMBER: _ClassVar[int]
    kind: str
    subject: str
    message: str
    evidence: _containers.RepeatedCompositeFieldContainer[Event]
    cleared: bool
    def __init__(self, kind: _Optional[str] = ..., subject: _Optional[str] = ..., message: _Optional[str] = ..., evidence: _Optional[_Iterable[_Union[Event, _Mapping]]] = ..., cleared: _Optional[bool] = ...) -> None: ...

class PlanNotice(_message.Message):
    __slots__ = ("revision", "action", "reason")
    REVISION_FIELD_NUMBER: _ClassVar[int]
    ACTION_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    revision: int
    action: PlanAction
    reason: str
    def __init__(self, revision: _Optional[int] = ..., action: _Optional[_Union[PlanAction, str]] = ..., reason: _Optional[str] = ...) -> None: ...

class CapacityChange(_message.Message):
    __slots__ = ("extra_vehicles", "extra_shifts")
    EXTRA_VEHICLES_FIELD_NUMBER: _ClassVar[int]
    EXTRA_SHIFTS_FIELD_NUMBER: _ClassVar[int]
    extra_vehicles: int
    extra_shifts: _containers.RepeatedCompositeFieldContainer[ExtraShift]
    def __init__(self, extra_vehicles: _Optional[int] = ..., extra_shifts: _Optional[_Iterable[_Union[ExtraShift, _Mapping]]] = ...) -> None: ...

class ExtraShift(_message.Message):
    __slots__ = ("calendar", "shift")
    CALENDAR_FIELD_NUMBER: _ClassVar[int]
    SHIFT_FIELD_NUMBER: _ClassVar[int]
    calendar: str
    shift: _production_pb2.Shift
    def __init__(self, calendar: _Optional[str] = ..., shift: _Optional[_Union[_production_pb2.Shift, _Mapping]] = ...) -> None: ...

class Pace(_message.Message):
    __slots__ = ("step", "nominal_s", "factor")
    STEP_FIELD_NUMBER: _ClassVar[int]
    NOMINAL_S_FIELD_NUMBER: _ClassVar[int]
    FACTOR_FIELD_NUMBER: _ClassVar[int]
    step: str
    nominal_s: int
    factor: float
    def __init__(self, step: _Optional[str] = ..., nominal_s: _Optional[int] = ..., factor: _Optional[float] = ...) -> None: ...

class VehicleRemoval(_message.Message):
    __slots__ = ("vehicle", "back")
    VEHICLE_FIELD_NUMBER: _ClassVar[int]
    BACK_FIELD_NUMBER: _ClassVar[int]
    vehicle: str
    back: bool
    def __init__(self, vehicle: _Optional[str] = ..., back: _Optional[bool] = ...) -> None: ...

class Snapshot(_message.Message):
    __slots__ = ("events",)
    EVENTS_FIELD_NUMBER: _ClassVar[int]
    events: _containers.RepeatedCompositeFieldContainer[Event]
    def __init__(self, events: _Optional[_Iterable[_Union[Event, _Mapping]]] = ...) -> None: ...
