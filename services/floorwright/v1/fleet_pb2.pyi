from floorwright.v1 import moves_pb2 as _moves_pb2
from floorwright.v1 import plant_pb2 as _plant_pb2
from floorwright.v1 import schedule_pb2 as _schedule_pb2
from floorwright.v1 import search_pb2 as _search_pb2
from floorwright.v1 import transport_pb2 as _transport_pb2
from google.longrunning import operations_proto_pb2 as _operations_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class FleetBasis(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    FLEET_BASIS_UNSPECIFIED: _ClassVar[FleetBasis]
    FLEET_BASIS_FORMULA: _ClassVar[FleetBasis]
    FLEET_BASIS_ROUNDS: _ClassVar[FleetBasis]
    FLEET_BASIS_SIMULATION: _ClassVar[FleetBasis]
    FLEET_BASIS_ORDERS: _ClassVar[FleetBasis]
FLEET_BASIS_UNSPECIFIED: FleetBasis
FLEET_BASIS_FORMULA: FleetBasis
FLEET_BASIS_ROUNDS: FleetBasis
FLEET_BASIS_SIMULATION: FleetBasis
FLEET_BASIS_ORDERS: FleetBasis

class FleetProblem(_message.Message):
    __slots__ = ("plant", "schedule", "storage_plan")
    PLANT_FIELD_NUMBER: _ClassVar[int]
    SCHEDULE_FIELD_NUMBER: _ClassVar[int]
    STORAGE_PLAN_FIELD_NUMBER: _ClassVar[int]
    plant: _plant_pb2.Plant
    schedule: _schedule_pb2.Schedule
    storage_plan: _moves_pb2.StoragePlan
    def __init__(self, plant: _Optional[_Union[_plant_pb2.Plant, _Mapping]] = ..., schedule: _Optional[_Union[_schedule_pb2.Schedule, _Mapping]] = ..., storage_plan: _Optional[_Union[_moves_pb2.StoragePlan, _Mapping]] = ...) -> None: ...

class FleetResult(_message.Message):
    __slots__ = ("summary", "sizing")
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    SIZING_FIELD_NUMBER: _ClassVar[int]
    summary: _search_pb2.Summary
    sizing: FleetSizing
    def __init__(self, summary: _Optional[_Union[_search_pb2.Summary, _Mapping]] = ..., sizing: _Optional[_Union[FleetSizing, _Mapping]] = ...) -> None: ...

class FleetSizing(_message.Message):
    __slots__ = ("vehicles", "mix", "basis", "explanation", "service_level", "curve", "congestion", "chargers", "vehicles_with_spare", "seed")
    VEHICLES_FIELD_NUMBER: _ClassVar[int]
    MIX_FIELD_NUMBER: _ClassVar[int]
    BASIS_FIELD_NUMBER: _ClassVar[int]
    EXPLANATION_FIELD_NUMBER: _ClassVar[int]
    SERVICE_LEVEL_FIELD_NUMBER: _ClassVar[int]
    CURVE_FIELD_NUMBER: _ClassVar[int]
    CONGESTION_FIELD_NUMBER: _ClassVar[int]
    CHARGERS_FIELD_NUMBER: _ClassVar[int]
    VEHICLES_WITH_SPARE_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    vehicles: int
    mix: _containers.RepeatedCompositeFieldContainer[VehicleCount]
    basis: FleetBasis
    explanation: str
    service_level: _transport_pb2.ServiceLevel
    curve: _containers.RepeatedCompositeFieldContainer[FleetSize]
    congestion: _containers.RepeatedCompositeFieldContainer[Congestion]
    chargers: int
    vehicles_with_spare: int
    seed: int
    def __init__(self, vehicles: _Optional[int] = ..., mix: _Optional[_Iterable[_Union[VehicleCount, _Mapping]]] = ..., basis: _Optional[_Union[FleetBasis, str]] = ..., explanation: _Optional[str] = ..., service_level: _Optional[_Union[_transport_pb2.ServiceLevel, _Mapping]] = ..., curve: _Optional[_Iterable[_Union[FleetSize, _Mapping]]] = ..., congestion: _Optional[_Iterable[_Union[Congestion, _Mapping]]] = ..., chargers: _Optional[int] = ..., vehicles_with_spare: _Optional[int] = ..., seed: _Optional[int] = ...) -> None: ...

class VehicleCount(_message.Message):
    __slots__ = ("vehicle", "segment", "count")
    VEHICLE_FIELD_NUMBER: _ClassVar[int]
    SEGMENT_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    vehicle: str
    segment: str
    count: int
    def __init__(self, vehicle: _Optional[str] = ..., segment: _Optional[str] = ..., count: _Optional[int] = ...) -> None: ...

class FleetSize(_message.Message):
    __slots__ = ("vehicles", "mix", "service_level", "meets", "meets_with_one_down", "mean_wait_s", "loads_per_h", "time", "replications", "overloaded", "orders", "planned")
    VEHICLES_FIELD_NUMBER: _ClassVar[int]
    MIX_FIELD_NUMBER: _ClassVar[int]
    SERVICE_LEVEL_FIELD_NUMBER: _ClassVar[int]
    MEETS_FIELD_NUMBER: _ClassVar[int]
    MEETS_WITH_ONE_DOWN_FIELD_NUMBER: _ClassVar[int]
    MEAN_WAIT_S_FIELD_NUMBER: _ClassVar[int]
    LOADS_PER_H_FIELD_NUMBER: _ClassVar[int]
    TIME_FIELD_NUMBER: _ClassVar[int]
    REPLICATIONS_FIELD_NUMBER: _ClassVar[int]
    OVERLOADED_FIELD_NUMBER: _ClassVar[int]
    ORDERS_FIELD_NUMBER: _ClassVar[int]
    PLANNED_FIELD_NUMBER: _ClassVar[int]
    vehicles: int
    mix: _containers.RepeatedCompositeFieldContainer[VehicleCount]
    service_level: Interval
    meets: bool
    meets_with_one_down: bool
    mean_wait_s: Interval
    loads_per_h: Interval
    time: TimeShares
    replications: int
    overloaded: bool
    orders: OrderService
    planned: bool
    def __init__(self, vehicles: _Optional[int] = ..., mix: _Optional[_Iterable[_Union[VehicleCount, _Mapping]]] = ..., service_level: _Optional[_Union[Interval, _Mapping]] = ..., meets: _Optional[bool] = ..., meets_with_one_down: _Optional[bool] = ..., mean_wait_s: _Optional[_Union[Interval, _Mapping]] = ..., loads_per_h: _Optional[_Union[Interval, _Mapping]] = ..., time: _Optional[_Union[TimeShares, _Mapping]] = ..., replications: _Optional[int] = ..., overloaded: _Optional[bool] = ..., orders: _Optional[_Union[OrderService, _Mapping]] = ..., planned: _Optional[bool] = ...) -> None: ...

class OrderService(_message.Message):
    __slots__ = ("makespan_h", "late_orders", "late_h", "throughput_per_h", "objective")
    MAKESPAN_H_FIELD_NUMBER: _ClassVar[int]
    LATE_ORDERS_FIELD_NUMBER: _ClassVar[int]
    LATE_H_FIELD_NUMBER: _ClassVar[int]
    THROUGHPUT_PER_H_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVE_FIELD_NUMBER: _ClassVar[int]
    makespan_h: float
    late_orders: int
    late_h: float
    throughput_per_h: float
    objective: float
    def __init__(self, makespan_h: _Optional[float] = ..., late_orders: _Optional[int] = ..., late_h: _Optional[float] = ..., throughput_per_h: _Optional[float] = ..., objective: _Optional[float] = ...) -> None: ...

class Interval(_message.Message):
    __slots__ = ("mean", "low", "high")
    MEAN_FIELD_NUMBER: _ClassVar[int]
    LOW_FIELD_NUMBER: _ClassVar[int]
    HIGH_FIELD_NUMBER: _ClassVar[int]
    mean: float
    low: float
    high: float
    def __init__(self, mean: _Optional[float] = ..., low: _Optional[float] = ..., high: _Optional[float] = ...) -> None: ...

class TimeShares(_message.Message):
    __slots__ = ("loaded", "empty", "blocked", "charging", "idle", "down")
    LOADED_FIELD_NUMBER: _ClassVar[int]
    EMPTY_FIELD_NUMBER: _ClassVar[int]
    BLOCKED_FIELD_NUMBER: _ClassVar[int]
    CHARGING_FIELD_NUMBER: _ClassVar[int]
    IDLE_FIELD_NUMBER: _ClassVar[int]
    DOWN_FIELD_NUMBER: _ClassVar[int]
    loaded: float
    empty: float
    blocked: float
    charging: float
    idle: float
    down: float
    def __init__(self, loaded: _Optional[float] = ..., empty: _Optional[float] = ..., blocked: _Optional[float] = ..., charging: _Optional[float] = ..., idle: _Optional[float] = ..., down: _Optional[float] = ...) -> None: ...

class Congestion(_message.Message):
    __slots__ = ("edge", "origin", "destination", "blocked_s_per_h", "passes_per_h")
    EDGE_FIELD_NUMBER: _ClassVar[int]
    ORIGIN_FIELD_NUMBER: _ClassVar[int]
    DESTINATION_FIELD_NUMBER: _ClassVar[int]
    BLOCKED_S_PER_H_FIELD_NUMBER: _ClassVar[int]
    PASSES_PER_H_FIELD_NUMBER: _ClassVar[int]
    edge: str
    origin: str
    destination: str
    blocked_s_per_h: float
    passes_per_h: float
    def __init__(self, edge: _Optional[str] = ..., origin: _Optional[str] = ..., destination: _Optional[str] = ..., blocked_s_per_h: _Optional[float] = ..., passes_per_h: _Optional[float] = ...) -> None: ...

class SolveFleetRequest(_message.Message):
    __slots__ = ("problem", "options", "warm_start")
    PROBLEM_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    WARM_START_FIELD_NUMBER: _ClassVar[int]
    problem: FleetProblem
    options: _search_pb2.SolveOptions
    warm_start: FleetSizing
    def __init__(self, problem: _Optional[_Union[FleetProblem, _Mapping]] = ..., options: _Optional[_Union[_search_pb2.SolveOptions, _Mapping]] = ..., warm_start: _Optional[_Union[FleetSizing, _Mapping]] = ...) -> None: ...

class SolveFleetResponse(_message.Message):
    __slots__ = ("result",)
    RESULT_FIELD_NUMBER: _ClassVar[int]
    result: FleetResult
    def __init__(self, result: _Optional[_Union[FleetResult, _Mapping]] = ...) -> None: ...

class StreamFleetRequest(_message.Message):
    __slots__ = ("problem", "options", "warm_start")
    PROBLEM_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    WARM_START_FIELD_NUMBER: _ClassVar[int]
    problem: FleetProblem
    options: _search_pb2.SolveOptions
    warm_start: FleetSizing
    def __init__(self, problem: _Optional[_Union[FleetProblem, _Mapping]] = ..., options: _Optional[_Union[_search_pb2.SolveOptions, _Mapping]] = ..., warm_start: _Optional[_Union[FleetSizing, _Mapping]] = ...) -> None: ...

class StreamFleetResponse(_message.Message):
    __slots__ = ("result",)
    RESULT_FIELD_NUMBER: _ClassVar[int]
    result: FleetResult
    def __init__(self, result: _Optional[_Union[FleetResult, _Mapping]] = ...) -> None: ...

class StartFleetRequest(_message.Message):
    __slots__ = ("problem", "options", "warm_start", "request_id")
    PROBLEM_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    WARM_START_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    problem: FleetProblem
    options: _search_pb2.SolveOptions
    warm_start: FleetSizing
    request_id: str
    def __init__(self, problem: _Optional[_Union[FleetProblem, _Mapping]] = ..., options: _Optional[_Union[_search_pb2.SolveOptions, _Mapping]] = ..., warm_start: _Optional[_Union[FleetSizing, _Mapping]] = ..., request_id: _Optional[str] = ...) -> None: ...

class EvaluateFleetRequest(_message.Message):
    __slots__ = ("problem", "solution")
    PROBLEM_FIELD_NUMBER: _ClassVar[int]
    SOLUTION_FIELD_NUMBER: _ClassVar[int]
    problem: FleetProblem
    solution: FleetSizing
    def __init__(self, problem: _Optional[_Union[FleetProblem, _Mapping]] = ..., solution: _Optional[_Union[FleetSizing, _Mapping]] = ...) -> None: ...

class EvaluateFleetResponse(_message.Message):
    __slots__ = ("result",)
    RESULT_FIELD_NUMBER: _ClassVar[int]
    result: FleetResult
    def __init__(self, result: _Optional[_Union[FleetResult, _Mapping]] = ...) -> None: ...

class ListFleetAlgorithmsRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class ListFleetAlgorithmsResponse(_message.Message):
    __slots__ = ("algorithms", "failures")
    ALGORITHMS_FIELD_NUMBER: _ClassVar[int]
    FAILURES_FIELD_NUMBER: _ClassVar[int]
    algorithms: _containers.RepeatedCompositeFieldContainer[_search_pb2.Algorithm]
    failures: _containers.RepeatedCompositeFieldContainer[_search_pb2.PluginFailure]
    def __init__(self, algorithms: _Optional[_Iterable[_Union[_search_pb2.Algorithm, _Mapping]]] = ..., failures: _Optional[_Iterable[_Union[_search_pb2.PluginFailure, _Mapping]]] = ...) -> None: ...
