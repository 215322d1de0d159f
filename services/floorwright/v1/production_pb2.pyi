from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Attendance(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    ATTENDANCE_UNSPECIFIED: _ClassVar[Attendance]
    ATTENDANCE_PAUSABLE: _ClassVar[Attendance]
    ATTENDANCE_UNINTERRUPTED: _ClassVar[Attendance]
    ATTENDANCE_UNATTENDED: _ClassVar[Attendance]
ATTENDANCE_UNSPECIFIED: Attendance
ATTENDANCE_PAUSABLE: Attendance
ATTENDANCE_UNINTERRUPTED: Attendance
ATTENDANCE_UNATTENDED: Attendance

class Station(_message.Message):
    __slots__ = ("id", "count", "capabilities", "calendar", "x_m", "y_m", "length_m", "width_m", "buffer", "maintenance", "initial_family")
    ID_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    CAPABILITIES_FIELD_NUMBER: _ClassVar[int]
    CALENDAR_FIELD_NUMBER: _ClassVar[int]
    X_M_FIELD_NUMBER: _ClassVar[int]
    Y_M_FIELD_NUMBER: _ClassVar[int]
    LENGTH_M_FIELD_NUMBER: _ClassVar[int]
    WIDTH_M_FIELD_NUMBER: _ClassVar[int]
    BUFFER_FIELD_NUMBER: _ClassVar[int]
    MAINTENANCE_FIELD_NUMBER: _ClassVar[int]
    INITIAL_FAMILY_FIELD_NUMBER: _ClassVar[int]
    id: str
    count: int
    capabilities: _containers.RepeatedScalarFieldContainer[str]
    calendar: str
    x_m: float
    y_m: float
    length_m: float
    width_m: float
    buffer: str
    maintenance: _containers.RepeatedCompositeFieldContainer[Period]
    initial_family: str
    def __init__(self, id: _Optional[str] = ..., count: _Optional[int] = ..., capabilities: _Optional[_Iterable[str]] = ..., calendar: _Optional[str] = ..., x_m: _Optional[float] = ..., y_m: _Optional[float] = ..., length_m: _Optional[float] = ..., width_m: _Optional[float] = ..., buffer: _Optional[str] = ..., maintenance: _Optional[_Iterable[_Union[Period, _Mapping]]] = ..., initial_family: _Optional[str] = ...) -> None: ...

class Period(_message.Message):
    __slots__ = ("start_h", "end_h")
    START_H_FIELD_NUMBER: _ClassVar[int]
    END_H_FIELD_NUMBER: _ClassVar[int]
    start_h: float
    end_h: float
    def __init__(self, start_h: _Optional[float] = ..., end_h: _Optional[float] = ...) -> None: ...

class Product(_message.Message):
    __slots__ = ("id", "route", "tools")
    ID_FIELD_NUMBER: _ClassVar[int]
    ROUTE_FIELD_NUMBER: _ClassVar[int]
    TOOLS_FIELD_NUMBER: _ClassVar[int]
    id: str
    route: _containers.RepeatedCompositeFieldContainer[Step]
    tools: _containers.RepeatedCompositeFieldContainer[ToolUse]
    def __init__(self, id: _Optional[str] = ..., route: _Optional[_Iterable[_Union[Step, _Mapping]]] = ..., tools: _Optional[_Iterable[_Union[ToolUse, _Mapping]]] = ...) -> None: ...

class ToolUse(_message.Message):
    __slots__ = ("tool", "first_step", "last_step")
    TOOL_FIELD_NUMBER: _ClassVar[int]
    FIRST_STEP_FIELD_NUMBER: _ClassVar[int]
    LAST_STEP_FIELD_NUMBER: _ClassVar[int]
    tool: str
    first_step: str
    last_step: str
    def __init__(self, tool: _Optional[str] = ..., first_step: _Optional[str] = ..., last_step: _Optional[str] = ...) -> None: ...

class Step(_message.Message):
    __slots__ = ("id", "capability", "duration_h", "alternatives", "settle_h", "settle_on_station", "attendance", "overtime", "family", "crew", "crew_size")
    ID_FIELD_NUMBER: _ClassVar[int]
    CAPABILITY_FIELD_NUMBER: _ClassVar[int]
    DURATION_H_FIELD_NUMBER: _ClassVar[int]
    ALTERNATIVES_FIELD_NUMBER: _ClassVar[int]
    SETTLE_H_FIELD_NUMBER: _ClassVar[int]
    SETTLE_ON_STATION_FIELD_NUMBER: _ClassVar[int]
    ATTENDANCE_FIELD_NUMBER: _ClassVar[int]
    OVERTIME_FIELD_NUMBER: _ClassVar[int]
    FAMILY_FIELD_NUMBER: _ClassVar[int]
    CREW_FIELD_NUMBER: _ClassVar[int]
    CREW_SIZE_FIELD_NUMBER: _ClassVar[int]
    id: str
    capability: str
    duration_h: float
    alternatives: _containers.RepeatedCompositeFieldContainer[Alternative]
    settle_h: float
    settle_on_station: bool
    attendance: Attendance
    overtime: bool
    family: str
    crew: str
    crew_size: int
    def __init__(self, id: _Optional[str] = ..., capability: _Optional[str] = ..., duration_h: _Optional[float] = ..., alternatives: _Optional[_Iterable[_Union[Alternative, _Mapping]]] = ..., settle_h: _Optional[float] = ..., settle_on_station: _Optional[bool] = ..., attendance: _Optional[_Union[Attendance, str]] = ..., overtime: _Optional[bool] = ..., family: _Optional[str] = ..., crew: _Optional[str] = ..., crew_size: _Optional[int] = ...) -> None: ...

class Alternative(_message.Message):
    __slots__ = ("station", "duration_h")
    STATION_FIELD_NUMBER: _ClassVar[int]
    DURATION_H_FIELD_NUMBER: _ClassVar[int]
    station: str
    duration_h: float
    def __init__(self, station: _Optional[str] = ..., duration_h: _Optional[float] = ...) -> None: ...

class Order(_message.Message):
    __slots__ = ("id", "product", "quantity", "release_h", "due_h", "tardiness_per_h", "due_from_h", "earliness_per_h", "priority")
    ID_FIELD_NUMBER: _ClassVar[int]
    PRODUCT_FIELD_NUMBER: _ClassVar[int]
    QUANTITY_FIELD_NUMBER: _ClassVar[int]
    RELEASE_H_FIELD_NUMBER: _ClassVar[int]
    DUE_H_FIELD_NUMBER: _ClassVar[int]
    TARDINESS_PER_H_FIELD_NUMBER: _ClassVar[int]
    DUE_FROM_H_FIELD_NUMBER: _ClassVar[int]
    EARLINESS_PER_H_FIELD_NUMBER: _ClassVar[int]
    PRIORITY_FIELD_NUMBER: _ClassVar[int]
    id: str
    product: str
    quantity: int
    release_h: float
    due_h: float
    tardiness_per_h: float
    due_from_h: float
    earliness_per_h: float
    priority: float
    def __init__(self, id: _Optional[str] = ..., product: _Optional[str] = ..., quantity: _Optional[int] = ..., release_h: _Optional[float] = ..., due_h: _Optional[float] = ..., tardiness_per_h: _Optional[float] = ..., due_from_h: _Optional[float] = ..., earliness_per_h: _Optional[float] = ..., priority: _Optional[float] = ...) -> None: ...

class Calendar(_message.Message):
    __slots__ = ("id", "shifts", "breaks", "overtime", "holidays", "time_zone")
    ID_FIELD_NUMBER: _ClassVar[int]
    SHIFTS_FIELD_NUMBER: _ClassVar[int]
    BREAKS_FIELD_NUMBER: _ClassVar[int]
    OVERTIME_FIELD_NUMBER: _ClassVar[int]
    HOLIDAYS_FIELD_NUMBER: _ClassVar[int]
    TIME_ZONE_FIELD_NUMBER: _ClassVar[int]
    id: str
    shifts: _containers.RepeatedCompositeFieldContainer[Shift]
    breaks: _containers.RepeatedCompositeFieldContainer[Shift]
    overtime: _containers.RepeatedCompositeFieldContainer[Shift]
    holidays: _containers.RepeatedScalarFieldContainer[str]
    time_zone: str
    def __init__(self, id: _Optional[str] = ..., shifts: _Optional[_Iterable[_Union[Shift, _Mapping]]] = ..., breaks: _Optional[_Iterable[_Union[Shift, _Mapping]]] = ..., overtime: _Optional[_Iterable[_Union[Shift, _Mapping]]] = ..., holidays: _Optional[_Iterable[str]] = ..., time_zone: _Optional[str] = ...) -> None: ...

class Shift(_message.Message):
    __slots__ = ("days", "start", "end", "dates")
    DAYS_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    END_FIELD_NUMBER: _ClassVar[int]
    DATES_FIELD_NUMBER: _ClassVar[int]
    days: _containers.RepeatedScalarFieldContainer[str]
    start: str
    end: str
    dates: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, days: _Optional[_Iterable[str]] = ..., start: _Optional[str] = ..., end: _Optional[str] = ..., dates: _Optional[_Iterable[str]] = ...) -> None: ...

class Tool(_message.Message):
    __slots__ = ("id", "count")
    ID_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    id: str
    count: int
    def __init__(self, id: _Optional[str] = ..., count: _Optional[int] = ...) -> None: ...

class Crew(_message.Message):
    __slots__ = ("id", "count")
    ID_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    id: str
    count: int
    def __init__(self, id: _Optional[str] = ..., count: _Optional[int] = ...) -> None: ...

class Buffer(_message.Message):
    __slots__ = ("id", "capacity")
    ID_FIELD_NUMBER: _ClassVar[int]
    CAPACITY_FIELD_NUMBER: _ClassVar[int]
    id: str
    capacity: int
    def __init__(self, id: _Optional[str] = ..., capacity: _Optional[int] = ...) -> None: ...

class Setup(_message.Message):
    __slots__ = ("station", "from_family", "to_family", "duration_h")
    STATION_FIELD_NUMBER: _ClassVar[int]
    FROM_FAMILY_FIELD_NUMBER: _ClassVar[int]
    TO_FAMILY_FIELD_NUMBER: _ClassVar[int]
    DURATION_H_FIELD_NUMBER: _ClassVar[int]
    station: str
    from_family: str
    to_family: str
    duration_h: float
    def __init__(self, station: _Optional[str] = ..., from_family: _Optional[str] = ..., to_family: _Optional[str] = ..., duration_h: _Optional[float] = ...) -> None: ...

class Travel(_message.Message):
    __slots__ = ("scheduled", "vehicle_type", "depot", "times")
    SCHEDULED_FIELD_NUMBER: _ClassVar[int]
    VEHICLE_TYPE_FIELD_NUMBER: _ClassVar[int]
    DEPOT_FIELD_NUMBER: _ClassVar[int]
    TIMES_FIELD_NUMBER: _ClassVar[int]
    scheduled: bool
    vehicle_type: str
    depot: str
    times: _containers.RepeatedCompositeFieldContainer[TravelTime]
    def __init__(self, scheduled: _Optional[bool] = ..., vehicle_type: _Optional[str] = ..., depot: _Optional[str] = ..., times: _Optional[_Iterable[_Union[TravelTime, _Mapping]]] = ...) -> None: ...

class TravelTime(_message.Message):
    __slots__ = ("origin", "destination", "duration_h")
    ORIGIN_FIELD_NUMBER: _ClassVar[int]
    DESTINATION_FIELD_NUMBER: _ClassVar[int]
    DURATION_H_FIELD_NUMBER: _ClassVar[int]
    origin: str
    destination: str
    duration_h: float
    def __init__(self, origin: _Optional[str] = ..., destination: _Optional[str] = ..., duration_h: _Optional[float] = ...) -> None: ...

class Objective(_message.Message):
    __slots__ = ("makespan", "tardiness", "earliness", "flow_time", "idle_time", "setup_time", "change", "reassignment", "front")
    MAKESPAN_FIELD_NUMBER: _ClassVar[int]
    TARDINESS_FIELD_NUMBER: _ClassVar[int]
    EARLINESS_FIELD_NUMBER: _ClassVar[int]
    FLOW_TIME_FIELD_NUMBER: _ClassVar[int]
    IDLE_TIME_FIELD_NUMBER: _ClassVar[int]
    SETUP_TIME_FIELD_NUMBER: _ClassVar[int]
    CHANGE_FIELD_NUMBER: _ClassVar[int]
    REASSIGNMENT_FIELD_NUMBER: _ClassVar[int]
    FRONT_FIELD_NUMBER: _ClassVar[int]
    makespan: float
    tardiness: float
    earliness: float
    flow_time: float
    idle_time: float
    setup_time: float
    change: float
    reassignment: float
    front: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, makespan: _Optional[float] = ..., tardiness: _Optional[float] = ..., earliness: _Optional[float] = ..., flow_time: _Optional[float] = ..., idle_time: _Optional[float] = ..., setup_time: _Optional[float] = ..., change: _Optional[float] = ..., reassignment: _Optional[float] = ..., front: _Optional[_Iterable[str]] = ...) -> None: ...
