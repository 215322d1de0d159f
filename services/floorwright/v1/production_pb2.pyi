from floorwright.v1 import uncertainty_pb2 as _uncertainty_pb2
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

class ProgressState(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    PROGRESS_STATE_UNSPECIFIED: _ClassVar[ProgressState]
    PROGRESS_STATE_OPEN: _ClassVar[ProgressState]
    PROGRESS_STATE_RUNNING: _ClassVar[ProgressState]
    PROGRESS_STATE_FINISHED: _ClassVar[ProgressState]
    PROGRESS_STATE_PINNED: _ClassVar[ProgressState]
ATTENDANCE_UNSPECIFIED: Attendance
ATTENDANCE_PAUSABLE: Attendance
ATTENDANCE_UNINTERRUPTED: Attendance
ATTENDANCE_UNATTENDED: Attendance
PROGRESS_STATE_UNSPECIFIED: ProgressState
PROGRESS_STATE_OPEN: ProgressState
PROGRESS_STATE_RUNNING: ProgressState
PROGRESS_STATE_FINISHED: ProgressState
PROGRESS_STATE_PINNED: ProgressState

class Station(_message.Message):
    __slots__ = ("id", "count", "capabilities", "calendar", "x_m", "y_m", "length_m", "width_m", "buffer", "maintenance", "initial_family", "batch_capacity", "batch_size", "setup_crew", "failure_h", "repair_h")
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
    BATCH_CAPACITY_FIELD_NUMBER: _ClassVar[int]
    BATCH_SIZE_FIELD_NUMBER: _ClassVar[int]
    SETUP_CREW_FIELD_NUMBER: _ClassVar[int]
    FAILURE_H_FIELD_NUMBER: _ClassVar[int]
    REPAIR_H_FIELD_NUMBER: _ClassVar[int]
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
    batch_capacity: int
    batch_size: float
    setup_crew: str
    failure_h: float
    repair_h: float
    def __init__(self, id: _Optional[str] = ..., count: _Optional[int] = ..., capabilities: _Optional[_Iterable[str]] = ..., calendar: _Optional[str] = ..., x_m: _Optional[float] = ..., y_m: _Optional[float] = ..., length_m: _Optional[float] = ..., width_m: _Optional[float] = ..., buffer: _Optional[str] = ..., maintenance: _Optional[_Iterable[_Union[Period, _Mapping]]] = ..., initial_family: _Optional[str] = ..., batch_capacity: _Optional[int] = ..., batch_size: _Optional[float] = ..., setup_crew: _Optional[str] = ..., failure_h: _Optional[float] = ..., repair_h: _Optional[float] = ...) -> None: ...

class Period(_message.Message):
    __slots__ = ("start_h", "end_h", "only")
    START_H_FIELD_NUMBER: _ClassVar[int]
    END_H_FIELD_NUMBER: _ClassVar[int]
    ONLY_FIELD_NUMBER: _ClassVar[int]
    start_h: float
    end_h: float
    only: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, start_h: _Optional[float] = ..., end_h: _Optional[float] = ..., only: _Optional[_Iterable[str]] = ...) -> None: ...

class Product(_message.Message):
    __slots__ = ("id", "route", "tools", "components", "size", "alternative_routes")
    ID_FIELD_NUMBER: _ClassVar[int]
    ROUTE_FIELD_NUMBER: _ClassVar[int]
    TOOLS_FIELD_NUMBER: _ClassVar[int]
    COMPONENTS_FIELD_NUMBER: _ClassVar[int]
    SIZE_FIELD_NUMBER: _ClassVar[int]
    ALTERNATIVE_ROUTES_FIELD_NUMBER: _ClassVar[int]
    id: str
    route: _containers.RepeatedCompositeFieldContainer[Step]
    tools: _containers.RepeatedCompositeFieldContainer[ToolUse]
    components: _containers.RepeatedCompositeFieldContainer[Component]
    size: float
    alternative_routes: _containers.RepeatedCompositeFieldContainer[Route]
    def __init__(self, id: _Optional[str] = ..., route: _Optional[_Iterable[_Union[Step, _Mapping]]] = ..., tools: _Optional[_Iterable[_Union[ToolUse, _Mapping]]] = ..., components: _Optional[_Iterable[_Union[Component, _Mapping]]] = ..., size: _Optional[float] = ..., alternative_routes: _Optional[_Iterable[_Union[Route, _Mapping]]] = ...) -> None: ...

class Route(_message.Message):
    __slots__ = ("id", "route", "tools")
    ID_FIELD_NUMBER: _ClassVar[int]
    ROUTE_FIELD_NUMBER: _ClassVar[int]
    TOOLS_FIELD_NUMBER: _ClassVar[int]
    id: str
    route: _containers.RepeatedCompositeFieldContainer[Step]
    tools: _containers.RepeatedCompositeFieldContainer[ToolUse]
    def __init__(self, id: _Optional[str] = ..., route: _Optional[_Iterable[_Union[Step, _Mapping]]] = ..., tools: _Optional[_Iterable[_Union[ToolUse, _Mapping]]] = ...) -> None: ...

class Component(_message.Message):
    __slots__ = ("product", "quantity", "step", "lot_size")
    PRODUCT_FIELD_NUMBER: _ClassVar[int]
    QUANTITY_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    LOT_SIZE_FIELD_NUMBER: _ClassVar[int]
    product: str
    quantity: int
    step: str
    lot_size: int
    def __init__(self, product: _Optional[str] = ..., quantity: _Optional[int] = ..., step: _Optional[str] = ..., lot_size: _Optional[int] = ...) -> None: ...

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
    __slots__ = ("id", "capability", "duration_h", "alternatives", "settle_h", "settle_on_station", "attendance", "overtime", "family", "crew", "crew_size", "per_piece_h", "setup_h", "max_wait_h", "after", "crews", "uncertainty")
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
    PER_PIECE_H_FIELD_NUMBER: _ClassVar[int]
    SETUP_H_FIELD_NUMBER: _ClassVar[int]
    MAX_WAIT_H_FIELD_NUMBER: _ClassVar[int]
    AFTER_FIELD_NUMBER: _ClassVar[int]
    CREWS_FIELD_NUMBER: _ClassVar[int]
    UNCERTAINTY_FIELD_NUMBER: _ClassVar[int]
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
    per_piece_h: float
    setup_h: float
    max_wait_h: float
    after: _containers.RepeatedScalarFieldContainer[str]
    crews: _containers.RepeatedCompositeFieldContainer[CrewNeed]
    uncertainty: _uncertainty_pb2.StepUncertainty
    def __init__(self, id: _Optional[str] = ..., capability: _Optional[str] = ..., duration_h: _Optional[float] = ..., alternatives: _Optional[_Iterable[_Union[Alternative, _Mapping]]] = ..., settle_h: _Optional[float] = ..., settle_on_station: _Optional[bool] = ..., attendance: _Optional[_Union[Attendance, str]] = ..., overtime: _Optional[bool] = ..., family: _Optional[str] = ..., crew: _Optional[str] = ..., crew_size: _Optional[int] = ..., per_piece_h: _Optional[float] = ..., setup_h: _Optional[float] = ..., max_wait_h: _Optional[float] = ..., after: _Optional[_Iterable[str]] = ..., crews: _Optional[_Iterable[_Union[CrewNeed, _Mapping]]] = ..., uncertainty: _Optional[_Union[_uncertainty_pb2.StepUncertainty, _Mapping]] = ...) -> None: ...

class CrewNeed(_message.Message):
    __slots__ = ("crew", "size")
    CREW_FIELD_NUMBER: _ClassVar[int]
    SIZE_FIELD_NUMBER: _ClassVar[int]
    crew: str
    size: int
    def __init__(self, crew: _Optional[str] = ..., size: _Optional[int] = ...) -> None: ...

class Alternative(_message.Message):
    __slots__ = ("station", "duration_h", "per_piece_h", "setup_h")
    STATION_FIELD_NUMBER: _ClassVar[int]
    DURATION_H_FIELD_NUMBER: _ClassVar[int]
    PER_PIECE_H_FIELD_NUMBER: _ClassVar[int]
    SETUP_H_FIELD_NUMBER: _ClassVar[int]
    station: str
    duration_h: float
    per_piece_h: float
    setup_h: float
    def __init__(self, station: _Optional[str] = ..., duration_h: _Optional[float] = ..., per_piece_h: _Optional[float] = ..., setup_h: _Optional[float] = ...) -> None: ...

class Order(_message.Message):
    __slots__ = ("id", "product", "quantity", "release_h", "due_h", "tardiness_per_h", "due_from_h", "earliness_per_h", "priority", "lot_size", "after", "keep_together", "materials", "route", "loads", "progress")
    ID_FIELD_NUMBER: _ClassVar[int]
    PRODUCT_FIELD_NUMBER: _ClassVar[int]
    QUANTITY_FIELD_NUMBER: _ClassVar[int]
    RELEASE_H_FIELD_NUMBER: _ClassVar[int]
    DUE_H_FIELD_NUMBER: _ClassVar[int]
    TARDINESS_PER_H_FIELD_NUMBER: _ClassVar[int]
    DUE_FROM_H_FIELD_NUMBER: _ClassVar[int]
    EARLINESS_PER_H_FIELD_NUMBER: _ClassVar[int]
    PRIORITY_FIELD_NUMBER: _ClassVar[int]
    LOT_SIZE_FIELD_NUMBER: _ClassVar[int]
    AFTER_FIELD_NUMBER: _ClassVar[int]
    KEEP_TOGETHER_FIELD_NUMBER: _ClassVar[int]
    MATERIALS_FIELD_NUMBER: _ClassVar[int]
    ROUTE_FIELD_NUMBER: _ClassVar[int]
    LOADS_FIELD_NUMBER: _ClassVar[int]
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    id: str
    product: str
    quantity: int
    release_h: float
    due_h: float
    tardiness_per_h: float
    due_from_h: float
    earliness_per_h: float
    priority: float
    lot_size: int
    after: _containers.RepeatedScalarFieldContainer[str]
    keep_together: bool
    materials: _containers.RepeatedCompositeFieldContainer[Material]
    route: str
    loads: _containers.RepeatedCompositeFieldContainer[Load]
    progress: _containers.RepeatedCompositeFieldContainer[StepProgress]
    def __init__(self, id: _Optional[str] = ..., product: _Optional[str] = ..., quantity: _Optional[int] = ..., release_h: _Optional[float] = ..., due_h: _Optional[float] = ..., tardiness_per_h: _Optional[float] = ..., due_from_h: _Optional[float] = ..., earliness_per_h: _Optional[float] = ..., priority: _Optional[float] = ..., lot_size: _Optional[int] = ..., after: _Optional[_Iterable[str]] = ..., keep_together: _Optional[bool] = ..., materials: _Optional[_Iterable[_Union[Material, _Mapping]]] = ..., route: _Optional[str] = ..., loads: _Optional[_Iterable[_Union[Load, _Mapping]]] = ..., progress: _Optional[_Iterable[_Union[StepProgress, _Mapping]]] = ...) -> None: ...

class Material(_message.Message):
    __slots__ = ("step", "release_h", "loads_ahead", "stack_room")
    STEP_FIELD_NUMBER: _ClassVar[int]
    RELEASE_H_FIELD_NUMBER: _ClassVar[int]
    LOADS_AHEAD_FIELD_NUMBER: _ClassVar[int]
    STACK_ROOM_FIELD_NUMBER: _ClassVar[int]
    step: str
    release_h: float
    loads_ahead: int
    stack_room: bool
    def __init__(self, step: _Optional[str] = ..., release_h: _Optional[float] = ..., loads_ahead: _Optional[int] = ..., stack_room: _Optional[bool] = ...) -> None: ...

class Load(_message.Message):
    __slots__ = ("id", "pieces")
    ID_FIELD_NUMBER: _ClassVar[int]
    PIECES_FIELD_NUMBER: _ClassVar[int]
    id: str
    pieces: int
    def __init__(self, id: _Optional[str] = ..., pieces: _Optional[int] = ...) -> None: ...

class StepProgress(_message.Message):
    __slots__ = ("step", "load", "state", "station", "start_h", "end_h", "pieces_done", "pieces_scrapped", "remaining_h", "delayed_h")
    STEP_FIELD_NUMBER: _ClassVar[int]
    LOAD_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    STATION_FIELD_NUMBER: _ClassVar[int]
    START_H_FIELD_NUMBER: _ClassVar[int]
    END_H_FIELD_NUMBER: _ClassVar[int]
    PIECES_DONE_FIELD_NUMBER: _ClassVar[int]
    PIECES_SCRAPPED_FIELD_NUMBER: _ClassVar[int]
    REMAINING_H_FIELD_NUMBER: _ClassVar[int]
    DELAYED_H_FIELD_NUMBER: _ClassVar[int]
    step: str
    load: str
    state: ProgressState
    station: str
    start_h: float
    end_h: float
    pieces_done: int
    pieces_scrapped: int
    remaining_h: float
    delayed_h: float
    def __init__(self, step: _Optional[str] = ..., load: _Optional[str] = ..., state: _Optional[_Union[ProgressState, str]] = ..., station: _Optional[str] = ..., start_h: _Optional[float] = ..., end_h: _Optional[float] = ..., pieces_done: _Optional[int] = ..., pieces_scrapped: _Optional[int] = ..., remaining_h: _Optional[float] = ..., delayed_h: _Optional[float] = ...) -> None: ...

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
    __slots__ = ("days", "start", "end", "dates", "only")
    DAYS_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    END_FIELD_NUMBER: _ClassVar[int]
    DATES_FIELD_NUMBER: _ClassVar[int]
    ONLY_FIELD_NUMBER: _ClassVar[int]
    days: _containers.RepeatedScalarFieldContainer[str]
    start: str
    end: str
    dates: _containers.RepeatedScalarFieldContainer[str]
    only: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, days: _Optional[_Iterable[str]] = ..., start: _Optional[str] = ..., end: _Optional[str] = ..., dates: _Optional[_Iterable[str]] = ..., only: _Optional[_Iterable[str]] = ...) -> None: ...

class Tool(_message.Message):
    __slots__ = ("id", "count")
    ID_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    id: str
    count: int
    def __init__(self, id: _Optional[str] = ..., count: _Optional[int] = ...) -> None: ...

class Crew(_message.Message):
    __slots__ = ("id", "count", "calendar", "skills")
    ID_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    CALENDAR_FIELD_NUMBER: _ClassVar[int]
    SKILLS_FIELD_NUMBER: _ClassVar[int]
    id: str
    count: int
    calendar: str
    skills: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, id: _Optional[str] = ..., count: _Optional[int] = ..., calendar: _Optional[str] = ..., skills: _Optional[_Iterable[str]] = ...) -> None: ...

class Buffer(_message.Message):
    __slots__ = ("id", "capacity")
    ID_FIELD_NUMBER: _ClassVar[int]
    CAPACITY_FIELD_NUMBER: _ClassVar[int]
    id: str
    capacity: int
    def __init__(self, id: _Optional[str] = ..., capacity: _Optional[int] = ...) -> None: ...

class Setup(_message.Message):
    __slots__ = ("station", "from_family", "to_family", "duration_h", "forbidden")
    STATION_FIELD_NUMBER: _ClassVar[int]
    FROM_FAMILY_FIELD_NUMBER: _ClassVar[int]
    TO_FAMILY_FIELD_NUMBER: _ClassVar[int]
    DURATION_H_FIELD_NUMBER: _ClassVar[int]
    FORBIDDEN_FIELD_NUMBER: _ClassVar[int]
    station: str
    from_family: str
    to_family: str
    duration_h: float
    forbidden: bool
    def __init__(self, station: _Optional[str] = ..., from_family: _Optional[str] = ..., to_family: _Optional[str] = ..., duration_h: _Optional[float] = ..., forbidden: _Optional[bool] = ...) -> None: ...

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
