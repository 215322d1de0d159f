from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class TrafficControl(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    TRAFFIC_CONTROL_UNSPECIFIED: _ClassVar[TrafficControl]
    TRAFFIC_CONTROL_GCT: _ClassVar[TrafficControl]
    TRAFFIC_CONTROL_GCSD: _ClassVar[TrafficControl]
    TRAFFIC_CONTROL_FTCT: _ClassVar[TrafficControl]

class EdgeUse(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    EDGE_USE_UNSPECIFIED: _ClassVar[EdgeUse]
    EDGE_USE_EMPTY_ONLY: _ClassVar[EdgeUse]
    EDGE_USE_LOADED_ONLY: _ClassVar[EdgeUse]

class ServiceMeasure(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    SERVICE_MEASURE_UNSPECIFIED: _ClassVar[ServiceMeasure]
    SERVICE_MEASURE_WAITING: _ClassVar[ServiceMeasure]
    SERVICE_MEASURE_ON_TIME: _ClassVar[ServiceMeasure]
    SERVICE_MEASURE_THROUGHPUT: _ClassVar[ServiceMeasure]
TRAFFIC_CONTROL_UNSPECIFIED: TrafficControl
TRAFFIC_CONTROL_GCT: TrafficControl
TRAFFIC_CONTROL_GCSD: TrafficControl
TRAFFIC_CONTROL_FTCT: TrafficControl
EDGE_USE_UNSPECIFIED: EdgeUse
EDGE_USE_EMPTY_ONLY: EdgeUse
EDGE_USE_LOADED_ONLY: EdgeUse
SERVICE_MEASURE_UNSPECIFIED: ServiceMeasure
SERVICE_MEASURE_WAITING: ServiceMeasure
SERVICE_MEASURE_ON_TIME: ServiceMeasure
SERVICE_MEASURE_THROUGHPUT: ServiceMeasure

class VehicleType(_message.Message):
    __slots__ = ("id", "count", "speed_m_per_s", "sideways_speed_m_per_s", "handling_s", "loaded_speed_m_per_s", "acceleration_m_per_s2", "handling_variation", "travel_variation", "stations", "battery", "breakdowns", "width_m")
    ID_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    SPEED_M_PER_S_FIELD_NUMBER: _ClassVar[int]
    SIDEWAYS_SPEED_M_PER_S_FIELD_NUMBER: _ClassVar[int]
    HANDLING_S_FIELD_NUMBER: _ClassVar[int]
    LOADED_SPEED_M_PER_S_FIELD_NUMBER: _ClassVar[int]
    ACCELERATION_M_PER_S2_FIELD_NUMBER: _ClassVar[int]
    HANDLING_VARIATION_FIELD_NUMBER: _ClassVar[int]
    TRAVEL_VARIATION_FIELD_NUMBER: _ClassVar[int]
    STATIONS_FIELD_NUMBER: _ClassVar[int]
    BATTERY_FIELD_NUMBER: _ClassVar[int]
    BREAKDOWNS_FIELD_NUMBER: _ClassVar[int]
    WIDTH_M_FIELD_NUMBER: _ClassVar[int]
    id: str
    count: int
    speed_m_per_s: float
    sideways_speed_m_per_s: float
    handling_s: float
    loaded_speed_m_per_s: float
    acceleration_m_per_s2: float
    handling_variation: float
    travel_variation: float
    stations: _containers.RepeatedScalarFieldContainer[str]
    battery: Battery
    breakdowns: Breakdowns
    width_m: float
    def __init__(self, id: _Optional[str] = ..., count: _Optional[int] = ..., speed_m_per_s: _Optional[float] = ..., sideways_speed_m_per_s: _Optional[float] = ..., handling_s: _Optional[float] = ..., loaded_speed_m_per_s: _Optional[float] = ..., acceleration_m_per_s2: _Optional[float] = ..., handling_variation: _Optional[float] = ..., travel_variation: _Optional[float] = ..., stations: _Optional[_Iterable[str]] = ..., battery: _Optional[_Union[Battery, _Mapping]] = ..., breakdowns: _Optional[_Union[Breakdowns, _Mapping]] = ..., width_m: _Optional[float] = ...) -> None: ...

class Battery(_message.Message):
    __slots__ = ("runtime_h", "charge_h", "low", "high")
    RUNTIME_H_FIELD_NUMBER: _ClassVar[int]
    CHARGE_H_FIELD_NUMBER: _ClassVar[int]
    LOW_FIELD_NUMBER: _ClassVar[int]
    HIGH_FIELD_NUMBER: _ClassVar[int]
    runtime_h: float
    charge_h: float
    low: float
    high: float
    def __init__(self, runtime_h: _Optional[float] = ..., charge_h: _Optional[float] = ..., low: _Optional[float] = ..., high: _Optional[float] = ...) -> None: ...

class Breakdowns(_message.Message):
    __slots__ = ("mean_up_h", "mean_repair_h")
    MEAN_UP_H_FIELD_NUMBER: _ClassVar[int]
    MEAN_REPAIR_H_FIELD_NUMBER: _ClassVar[int]
    mean_up_h: float
    mean_repair_h: float
    def __init__(self, mean_up_h: _Optional[float] = ..., mean_repair_h: _Optional[float] = ...) -> None: ...

class GuidePath(_message.Message):
    __slots__ = ("nodes", "edges", "control", "depot", "digest")
    NODES_FIELD_NUMBER: _ClassVar[int]
    EDGES_FIELD_NUMBER: _ClassVar[int]
    CONTROL_FIELD_NUMBER: _ClassVar[int]
    DEPOT_FIELD_NUMBER: _ClassVar[int]
    DIGEST_FIELD_NUMBER: _ClassVar[int]
    nodes: _containers.RepeatedCompositeFieldContainer[Node]
    edges: _containers.RepeatedCompositeFieldContainer[Edge]
    control: TrafficControl
    depot: str
    digest: str
    def __init__(self, nodes: _Optional[_Iterable[_Union[Node, _Mapping]]] = ..., edges: _Optional[_Iterable[_Union[Edge, _Mapping]]] = ..., control: _Optional[_Union[TrafficControl, str]] = ..., depot: _Optional[str] = ..., digest: _Optional[str] = ...) -> None: ...

class Node(_message.Message):
    __slots__ = ("id", "x_m", "y_m", "stations", "parking", "charger", "bypass", "blocks", "map_id", "driving")
    ID_FIELD_NUMBER: _ClassVar[int]
    X_M_FIELD_NUMBER: _ClassVar[int]
    Y_M_FIELD_NUMBER: _ClassVar[int]
    STATIONS_FIELD_NUMBER: _ClassVar[int]
    PARKING_FIELD_NUMBER: _ClassVar[int]
    CHARGER_FIELD_NUMBER: _ClassVar[int]
    BYPASS_FIELD_NUMBER: _ClassVar[int]
    BLOCKS_FIELD_NUMBER: _ClassVar[int]
    MAP_ID_FIELD_NUMBER: _ClassVar[int]
    DRIVING_FIELD_NUMBER: _ClassVar[int]
    id: str
    x_m: float
    y_m: float
    stations: _containers.RepeatedScalarFieldContainer[str]
    parking: bool
    charger: bool
    bypass: bool
    blocks: _containers.RepeatedScalarFieldContainer[str]
    map_id: str
    driving: _containers.RepeatedCompositeFieldContainer[Driving]
    def __init__(self, id: _Optional[str] = ..., x_m: _Optional[float] = ..., y_m: _Optional[float] = ..., stations: _Optional[_Iterable[str]] = ..., parking: _Optional[bool] = ..., charger: _Optional[bool] = ..., bypass: _Optional[bool] = ..., blocks: _Optional[_Iterable[str]] = ..., map_id: _Optional[str] = ..., driving: _Optional[_Iterable[_Union[Driving, _Mapping]]] = ...) -> None: ...

class Edge(_message.Message):
    __slots__ = ("origin", "destination", "two_way", "length_m", "id", "speed_limit_m_per_s", "segment", "vehicles", "use", "blocks", "driving")
    ORIGIN_FIELD_NUMBER: _ClassVar[int]
    DESTINATION_FIELD_NUMBER: _ClassVar[int]
    TWO_WAY_FIELD_NUMBER: _ClassVar[int]
    LENGTH_M_FIELD_NUMBER: _ClassVar[int]
    ID_FIELD_NUMBER: _ClassVar[int]
    SPEED_LIMIT_M_PER_S_FIELD_NUMBER: _ClassVar[int]
    SEGMENT_FIELD_NUMBER: _ClassVar[int]
    VEHICLES_FIELD_NUMBER: _ClassVar[int]
    USE_FIELD_NUMBER: _ClassVar[int]
    BLOCKS_FIELD_NUMBER: _ClassVar[int]
    DRIVING_FIELD_NUMBER: _ClassVar[int]
    origin: str
    destination: str
    two_way: bool
    length_m: float
    id: str
    speed_limit_m_per_s: float
    segment: str
    vehicles: _containers.RepeatedScalarFieldContainer[str]
    use: EdgeUse
    blocks: _containers.RepeatedScalarFieldContainer[str]
    driving: _containers.RepeatedCompositeFieldContainer[Driving]
    def __init__(self, origin: _Optional[str] = ..., destination: _Optional[str] = ..., two_way: _Optional[bool] = ..., length_m: _Optional[float] = ..., id: _Optional[str] = ..., speed_limit_m_per_s: _Optional[float] = ..., segment: _Optional[str] = ..., vehicles: _Optional[_Iterable[str]] = ..., use: _Optional[_Union[EdgeUse, str]] = ..., blocks: _Optional[_Iterable[str]] = ..., driving: _Optional[_Iterable[_Union[Driving, _Mapping]]] = ...) -> None: ...

class Driving(_message.Message):
    __slots__ = ("vehicle", "orientation_rad", "global_orientation", "rotation_allowed", "knots", "control_points", "actions")
    VEHICLE_FIELD_NUMBER: _ClassVar[int]
    ORIENTATION_RAD_FIELD_NUMBER: _ClassVar[int]
    GLOBAL_ORIENTATION_FIELD_NUMBER: _ClassVar[int]
    ROTATION_ALLOWED_FIELD_NUMBER: _ClassVar[int]
    KNOTS_FIELD_NUMBER: _ClassVar[int]
    CONTROL_POINTS_FIELD_NUMBER: _ClassVar[int]
    ACTIONS_FIELD_NUMBER: _ClassVar[int]
    vehicle: str
    orientation_rad: float
    global_orientation: bool
    rotation_allowed: bool
    knots: _containers.RepeatedScalarFieldContainer[float]
    control_points: _containers.RepeatedCompositeFieldContainer[ControlPoint]
    actions: _containers.RepeatedCompositeFieldContainer[LayoutAction]
    def __init__(self, vehicle: _Optional[str] = ..., orientation_rad: _Optional[float] = ..., global_orientation: _Optional[bool] = ..., rotation_allowed: _Optional[bool] = ..., knots: _Optional[_Iterable[float]] = ..., control_points: _Optional[_Iterable[_Union[ControlPoint, _Mapping]]] = ..., actions: _Optional[_Iterable[_Union[LayoutAction, _Mapping]]] = ...) -> None: ...

class ControlPoint(_message.Message):
    __slots__ = ("x_m", "y_m", "weight")
    X_M_FIELD_NUMBER: _ClassVar[int]
    Y_M_FIELD_NUMBER: _ClassVar[int]
    WEIGHT_FIELD_NUMBER: _ClassVar[int]
    x_m: float
    y_m: float
    weight: float
    def __init__(self, x_m: _Optional[float] = ..., y_m: _Optional[float] = ..., weight: _Optional[float] = ...) -> None: ...

class LayoutAction(_message.Message):
    __slots__ = ("type", "blocking", "required", "parameters")
    class ParametersEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    TYPE_FIELD_NUMBER: _ClassVar[int]
    BLOCKING_FIELD_NUMBER: _ClassVar[int]
    REQUIRED_FIELD_NUMBER: _ClassVar[int]
    PARAMETERS_FIELD_NUMBER: _ClassVar[int]
    type: str
    blocking: str
    required: bool
    parameters: _containers.ScalarMap[str, str]
    def __init__(self, type: _Optional[str] = ..., blocking: _Optional[str] = ..., required: _Optional[bool] = ..., parameters: _Optional[_Mapping[str, str]] = ...) -> None: ...

class ServiceLevel(_message.Message):
    __slots__ = ("measure", "share", "within_s", "confidence", "shift_h", "warm_up_h", "steady_flows")
    MEASURE_FIELD_NUMBER: _ClassVar[int]
    SHARE_FIELD_NUMBER: _ClassVar[int]
    WITHIN_S_FIELD_NUMBER: _ClassVar[int]
    CONFIDENCE_FIELD_NUMBER: _ClassVar[int]
    SHIFT_H_FIELD_NUMBER: _ClassVar[int]
    WARM_UP_H_FIELD_NUMBER: _ClassVar[int]
    STEADY_FLOWS_FIELD_NUMBER: _ClassVar[int]
    measure: ServiceMeasure
    share: float
    within_s: float
    confidence: float
    shift_h: float
    warm_up_h: float
    steady_flows: bool
    def __init__(self, measure: _Optional[_Union[ServiceMeasure, str]] = ..., share: _Optional[float] = ..., within_s: _Optional[float] = ..., confidence: _Optional[float] = ..., shift_h: _Optional[float] = ..., warm_up_h: _Optional[float] = ..., steady_flows: _Optional[bool] = ...) -> None: ...
