from floorwright.v1 import transport_pb2 as _transport_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class CostModel(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    COST_MODEL_UNSPECIFIED: _ClassVar[CostModel]
    COST_MODEL_DRIVEN: _ClassVar[CostModel]
    COST_MODEL_CENTRES: _ClassVar[CostModel]

class Arrangement(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    ARRANGEMENT_UNSPECIFIED: _ClassVar[Arrangement]
    ARRANGEMENT_LOCATIONS: _ClassVar[Arrangement]
    ARRANGEMENT_SINGLE_ROW: _ClassVar[Arrangement]
    ARRANGEMENT_DOUBLE_ROW: _ClassVar[Arrangement]
    ARRANGEMENT_MULTI_ROW: _ClassVar[Arrangement]
    ARRANGEMENT_TANDEM: _ClassVar[Arrangement]
    ARRANGEMENT_AGV_LOOP: _ClassVar[Arrangement]
    ARRANGEMENT_CONVEYOR_LOOP: _ClassVar[Arrangement]
    ARRANGEMENT_FREE: _ClassVar[Arrangement]

class PriorityRule(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    PRIORITY_RULE_UNSPECIFIED: _ClassVar[PriorityRule]
    PRIORITY_RULE_FCFS: _ClassVar[PriorityRule]
    PRIORITY_RULE_DD: _ClassVar[PriorityRule]
    PRIORITY_RULE_SPT: _ClassVar[PriorityRule]
    PRIORITY_RULE_CR: _ClassVar[PriorityRule]

class QueueFormula(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    QUEUE_FORMULA_UNSPECIFIED: _ClassVar[QueueFormula]
    QUEUE_FORMULA_WINDOWS: _ClassVar[QueueFormula]
    QUEUE_FORMULA_WELCH: _ClassVar[QueueFormula]
COST_MODEL_UNSPECIFIED: CostModel
COST_MODEL_DRIVEN: CostModel
COST_MODEL_CENTRES: CostModel
ARRANGEMENT_UNSPECIFIED: Arrangement
ARRANGEMENT_LOCATIONS: Arrangement
ARRANGEMENT_SINGLE_ROW: Arrangement
ARRANGEMENT_DOUBLE_ROW: Arrangement
ARRANGEMENT_MULTI_ROW: Arrangement
ARRANGEMENT_TANDEM: Arrangement
ARRANGEMENT_AGV_LOOP: Arrangement
ARRANGEMENT_CONVEYOR_LOOP: Arrangement
ARRANGEMENT_FREE: Arrangement
PRIORITY_RULE_UNSPECIFIED: PriorityRule
PRIORITY_RULE_FCFS: PriorityRule
PRIORITY_RULE_DD: PriorityRule
PRIORITY_RULE_SPT: PriorityRule
PRIORITY_RULE_CR: PriorityRule
QUEUE_FORMULA_UNSPECIFIED: QueueFormula
QUEUE_FORMULA_WINDOWS: QueueFormula
QUEUE_FORMULA_WELCH: QueueFormula

class Flow(_message.Message):
    __slots__ = ("origin", "destination", "loads_per_h", "cost_per_m")
    ORIGIN_FIELD_NUMBER: _ClassVar[int]
    DESTINATION_FIELD_NUMBER: _ClassVar[int]
    LOADS_PER_H_FIELD_NUMBER: _ClassVar[int]
    COST_PER_M_FIELD_NUMBER: _ClassVar[int]
    origin: str
    destination: str
    loads_per_h: float
    cost_per_m: float
    def __init__(self, origin: _Optional[str] = ..., destination: _Optional[str] = ..., loads_per_h: _Optional[float] = ..., cost_per_m: _Optional[float] = ...) -> None: ...

class Floor(_message.Message):
    __slots__ = ("arrangement", "length_m", "width_m", "clearance_m", "aisle_m", "locations", "distances", "placement_costs", "fixed_stations", "rotatable_stations", "keep_clear", "pairs", "period_h", "agv_loop", "conveyor", "cost_model", "max_segments")
    ARRANGEMENT_FIELD_NUMBER: _ClassVar[int]
    LENGTH_M_FIELD_NUMBER: _ClassVar[int]
    WIDTH_M_FIELD_NUMBER: _ClassVar[int]
    CLEARANCE_M_FIELD_NUMBER: _ClassVar[int]
    AISLE_M_FIELD_NUMBER: _ClassVar[int]
    LOCATIONS_FIELD_NUMBER: _ClassVar[int]
    DISTANCES_FIELD_NUMBER: _ClassVar[int]
    PLACEMENT_COSTS_FIELD_NUMBER: _ClassVar[int]
    FIXED_STATIONS_FIELD_NUMBER: _ClassVar[int]
    ROTATABLE_STATIONS_FIELD_NUMBER: _ClassVar[int]
    KEEP_CLEAR_FIELD_NUMBER: _ClassVar[int]
    PAIRS_FIELD_NUMBER: _ClassVar[int]
    PERIOD_H_FIELD_NUMBER: _ClassVar[int]
    AGV_LOOP_FIELD_NUMBER: _ClassVar[int]
    CONVEYOR_FIELD_NUMBER: _ClassVar[int]
    COST_MODEL_FIELD_NUMBER: _ClassVar[int]
    MAX_SEGMENTS_FIELD_NUMBER: _ClassVar[int]
    arrangement: Arrangement
    length_m: float
    width_m: float
    clearance_m: float
    aisle_m: float
    locations: _containers.RepeatedCompositeFieldContainer[Location]
    distances: _containers.RepeatedCompositeFieldContainer[Distance]
    placement_costs: _containers.RepeatedCompositeFieldContainer[PlacementCost]
    fixed_stations: _containers.RepeatedScalarFieldContainer[str]
    rotatable_stations: _containers.RepeatedScalarFieldContainer[str]
    keep_clear: _containers.RepeatedCompositeFieldContainer[ClearArea]
    pairs: _containers.RepeatedCompositeFieldContainer[StationPair]
    period_h: float
    agv_loop: AgvLoop
    conveyor: Conveyor
    cost_model: CostModel
    max_segments: int
    def __init__(self, arrangement: _Optional[_Union[Arrangement, str]] = ..., length_m: _Optional[float] = ..., width_m: _Optional[float] = ..., clearance_m: _Optional[float] = ..., aisle_m: _Optional[float] = ..., locations: _Optional[_Iterable[_Union[Location, _Mapping]]] = ..., distances: _Optional[_Iterable[_Union[Distance, _Mapping]]] = ..., placement_costs: _Optional[_Iterable[_Union[PlacementCost, _Mapping]]] = ..., fixed_stations: _Optional[_Iterable[str]] = ..., rotatable_stations: _Optional[_Iterable[str]] = ..., keep_clear: _Optional[_Iterable[_Union[ClearArea, _Mapping]]] = ..., pairs: _Optional[_Iterable[_Union[StationPair, _Mapping]]] = ..., period_h: _Optional[float] = ..., agv_loop: _Optional[_Union[AgvLoop, _Mapping]] = ..., conveyor: _Optional[_Union[Conveyor, _Mapping]] = ..., cost_model: _Optional[_Union[CostModel, str]] = ..., max_segments: _Optional[int] = ...) -> None: ...

class Location(_message.Message):
    __slots__ = ("id", "x_m", "y_m", "length_m", "width_m")
    ID_FIELD_NUMBER: _ClassVar[int]
    X_M_FIELD_NUMBER: _ClassVar[int]
    Y_M_FIELD_NUMBER: _ClassVar[int]
    LENGTH_M_FIELD_NUMBER: _ClassVar[int]
    WIDTH_M_FIELD_NUMBER: _ClassVar[int]
    id: str
    x_m: float
    y_m: float
    length_m: float
    width_m: float
    def __init__(self, id: _Optional[str] = ..., x_m: _Optional[float] = ..., y_m: _Optional[float] = ..., length_m: _Optional[float] = ..., width_m: _Optional[float] = ...) -> None: ...

class Distance(_message.Message):
    __slots__ = ("origin", "destination", "length_m")
    ORIGIN_FIELD_NUMBER: _ClassVar[int]
    DESTINATION_FIELD_NUMBER: _ClassVar[int]
    LENGTH_M_FIELD_NUMBER: _ClassVar[int]
    origin: str
    destination: str
    length_m: float
    def __init__(self, origin: _Optional[str] = ..., destination: _Optional[str] = ..., length_m: _Optional[float] = ...) -> None: ...

class PlacementCost(_message.Message):
    __slots__ = ("station", "location", "cost")
    STATION_FIELD_NUMBER: _ClassVar[int]
    LOCATION_FIELD_NUMBER: _ClassVar[int]
    COST_FIELD_NUMBER: _ClassVar[int]
    station: str
    location: str
    cost: float
    def __init__(self, station: _Optional[str] = ..., location: _Optional[str] = ..., cost: _Optional[float] = ...) -> None: ...

class ClearArea(_message.Message):
    __slots__ = ("id", "x_m", "y_m", "length_m", "width_m", "drivable")
    ID_FIELD_NUMBER: _ClassVar[int]
    X_M_FIELD_NUMBER: _ClassVar[int]
    Y_M_FIELD_NUMBER: _ClassVar[int]
    LENGTH_M_FIELD_NUMBER: _ClassVar[int]
    WIDTH_M_FIELD_NUMBER: _ClassVar[int]
    DRIVABLE_FIELD_NUMBER: _ClassVar[int]
    id: str
    x_m: float
    y_m: float
    length_m: float
    width_m: float
    drivable: bool
    def __init__(self, id: _Optional[str] = ..., x_m: _Optional[float] = ..., y_m: _Optional[float] = ..., length_m: _Optional[float] = ..., width_m: _Optional[float] = ..., drivable: _Optional[bool] = ...) -> None: ...

class StationPair(_message.Message):
    __slots__ = ("first", "second", "min_distance_m", "max_distance_m")
    FIRST_FIELD_NUMBER: _ClassVar[int]
    SECOND_FIELD_NUMBER: _ClassVar[int]
    MIN_DISTANCE_M_FIELD_NUMBER: _ClassVar[int]
    MAX_DISTANCE_M_FIELD_NUMBER: _ClassVar[int]
    first: str
    second: str
    min_distance_m: float
    max_distance_m: float
    def __init__(self, first: _Optional[str] = ..., second: _Optional[str] = ..., min_distance_m: _Optional[float] = ..., max_distance_m: _Optional[float] = ...) -> None: ...

class AgvLoop(_message.Message):
    __slots__ = ("two_way", "control", "rule")
    TWO_WAY_FIELD_NUMBER: _ClassVar[int]
    CONTROL_FIELD_NUMBER: _ClassVar[int]
    RULE_FIELD_NUMBER: _ClassVar[int]
    two_way: bool
    control: _transport_pb2.TrafficControl
    rule: PriorityRule
    def __init__(self, two_way: _Optional[bool] = ..., control: _Optional[_Union[_transport_pb2.TrafficControl, str]] = ..., rule: _Optional[_Union[PriorityRule, str]] = ...) -> None: ...

class Conveyor(_message.Message):
    __slots__ = ("speed_m_per_s", "window_m", "shortcut_price", "shortcuts", "formula")
    SPEED_M_PER_S_FIELD_NUMBER: _ClassVar[int]
    WINDOW_M_FIELD_NUMBER: _ClassVar[int]
    SHORTCUT_PRICE_FIELD_NUMBER: _ClassVar[int]
    SHORTCUTS_FIELD_NUMBER: _ClassVar[int]
    FORMULA_FIELD_NUMBER: _ClassVar[int]
    speed_m_per_s: float
    window_m: float
    shortcut_price: float
    shortcuts: _containers.RepeatedScalarFieldContainer[str]
    formula: QueueFormula
    def __init__(self, speed_m_per_s: _Optional[float] = ..., window_m: _Optional[float] = ..., shortcut_price: _Optional[float] = ..., shortcuts: _Optional[_Iterable[str]] = ..., formula: _Optional[_Union[QueueFormula, str]] = ...) -> None: ...
