from floorwright.v1 import plan_pb2 as _plan_pb2
from floorwright.v1 import scheduling_pb2 as _scheduling_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class PlanChart(_message.Message):
    __slots__ = ("revision", "stations", "orders", "due_s", "loads", "load_order", "load_product", "step_names", "steps", "blocked", "setups", "pauses", "link_source", "link_target", "resources", "closed", "outages", "maintenance", "moves_follow")
    REVISION_FIELD_NUMBER: _ClassVar[int]
    STATIONS_FIELD_NUMBER: _ClassVar[int]
    ORDERS_FIELD_NUMBER: _ClassVar[int]
    DUE_S_FIELD_NUMBER: _ClassVar[int]
    LOADS_FIELD_NUMBER: _ClassVar[int]
    LOAD_ORDER_FIELD_NUMBER: _ClassVar[int]
    LOAD_PRODUCT_FIELD_NUMBER: _ClassVar[int]
    STEP_NAMES_FIELD_NUMBER: _ClassVar[int]
    STEPS_FIELD_NUMBER: _ClassVar[int]
    BLOCKED_FIELD_NUMBER: _ClassVar[int]
    SETUPS_FIELD_NUMBER: _ClassVar[int]
    PAUSES_FIELD_NUMBER: _ClassVar[int]
    LINK_SOURCE_FIELD_NUMBER: _ClassVar[int]
    LINK_TARGET_FIELD_NUMBER: _ClassVar[int]
    RESOURCES_FIELD_NUMBER: _ClassVar[int]
    CLOSED_FIELD_NUMBER: _ClassVar[int]
    OUTAGES_FIELD_NUMBER: _ClassVar[int]
    MAINTENANCE_FIELD_NUMBER: _ClassVar[int]
    MOVES_FOLLOW_FIELD_NUMBER: _ClassVar[int]
    revision: int
    stations: _containers.RepeatedScalarFieldContainer[str]
    orders: _containers.RepeatedScalarFieldContainer[str]
    due_s: _containers.RepeatedScalarFieldContainer[int]
    loads: _containers.RepeatedScalarFieldContainer[str]
    load_order: _containers.RepeatedScalarFieldContainer[int]
    load_product: _containers.RepeatedScalarFieldContainer[str]
    step_names: _containers.RepeatedScalarFieldContainer[str]
    steps: ChartSteps
    blocked: int
    setups: Stretches
    pauses: Stretches
    link_source: _containers.RepeatedScalarFieldContainer[int]
    link_target: _containers.RepeatedScalarFieldContainer[int]
    resources: _containers.RepeatedCompositeFieldContainer[ChartResource]
    closed: _containers.RepeatedCompositeFieldContainer[ClosedTime]
    outages: Stretches
    maintenance: Stretches
    moves_follow: bool
    def __init__(self, revision: _Optional[int] = ..., stations: _Optional[_Iterable[str]] = ..., orders: _Optional[_Iterable[str]] = ..., due_s: _Optional[_Iterable[int]] = ..., loads: _Optional[_Iterable[str]] = ..., load_order: _Optional[_Iterable[int]] = ..., load_product: _Optional[_Iterable[str]] = ..., step_names: _Optional[_Iterable[str]] = ..., steps: _Optional[_Union[ChartSteps, _Mapping]] = ..., blocked: _Optional[int] = ..., setups: _Optional[_Union[Stretches, _Mapping]] = ..., pauses: _Optional[_Union[Stretches, _Mapping]] = ..., link_source: _Optional[_Iterable[int]] = ..., link_target: _Optional[_Iterable[int]] = ..., resources: _Optional[_Iterable[_Union[ChartResource, _Mapping]]] = ..., closed: _Optional[_Iterable[_Union[ClosedTime, _Mapping]]] = ..., outages: _Optional[_Union[Stretches, _Mapping]] = ..., maintenance: _Optional[_Union[Stretches, _Mapping]] = ..., moves_follow: _Optional[bool] = ...) -> None: ...

class ChartSteps(_message.Message):
    __slots__ = ("load", "name", "station", "start_s", "end_s", "settle_s", "status")
    LOAD_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    STATION_FIELD_NUMBER: _ClassVar[int]
    START_S_FIELD_NUMBER: _ClassVar[int]
    END_S_FIELD_NUMBER: _ClassVar[int]
    SETTLE_S_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    load: _containers.RepeatedScalarFieldContainer[int]
    name: _containers.RepeatedScalarFieldContainer[int]
    station: _containers.RepeatedScalarFieldContainer[int]
    start_s: _containers.RepeatedScalarFieldContainer[int]
    end_s: _containers.RepeatedScalarFieldContainer[int]
    settle_s: _containers.RepeatedScalarFieldContainer[int]
    status: _containers.RepeatedScalarFieldContainer[_plan_pb2.StepStatus]
    def __init__(self, load: _Optional[_Iterable[int]] = ..., name: _Optional[_Iterable[int]] = ..., station: _Optional[_Iterable[int]] = ..., start_s: _Optional[_Iterable[int]] = ..., end_s: _Optional[_Iterable[int]] = ..., settle_s: _Optional[_Iterable[int]] = ..., status: _Optional[_Iterable[_Union[_plan_pb2.StepStatus, str]]] = ...) -> None: ...

class Stretches(_message.Message):
    __slots__ = ("owner", "start_s", "end_s", "units")
    OWNER_FIELD_NUMBER: _ClassVar[int]
    START_S_FIELD_NUMBER: _ClassVar[int]
    END_S_FIELD_NUMBER: _ClassVar[int]
    UNITS_FIELD_NUMBER: _ClassVar[int]
    owner: _containers.RepeatedScalarFieldContainer[int]
    start_s: _containers.RepeatedScalarFieldContainer[int]
    end_s: _containers.RepeatedScalarFieldContainer[int]
    units: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, owner: _Optional[_Iterable[int]] = ..., start_s: _Optional[_Iterable[int]] = ..., end_s: _Optional[_Iterable[int]] = ..., units: _Optional[_Iterable[int]] = ...) -> None: ...

class ChartResource(_message.Message):
    __slots__ = ("kind", "id", "count", "uses")
    KIND_FIELD_NUMBER: _ClassVar[int]
    ID_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    USES_FIELD_NUMBER: _ClassVar[int]
    kind: _scheduling_pb2.ResourceKind
    id: str
    count: int
    uses: Stretches
    def __init__(self, kind: _Optional[_Union[_scheduling_pb2.ResourceKind, str]] = ..., id: _Optional[str] = ..., count: _Optional[int] = ..., uses: _Optional[_Union[Stretches, _Mapping]] = ...) -> None: ...

class ClosedTime(_message.Message):
    __slots__ = ("stations", "stretches")
    STATIONS_FIELD_NUMBER: _ClassVar[int]
    STRETCHES_FIELD_NUMBER: _ClassVar[int]
    stations: _containers.RepeatedScalarFieldContainer[int]
    stretches: Stretches
    def __init__(self, stations: _Optional[_Iterable[int]] = ..., stretches: _Optional[_Union[Stretches, _Mapping]] = ...) -> None: ...

class DailyLoad(_message.Message):
    __slots__ = ("kind", "id", "capacity_h", "load_h", "setup_h")
    KIND_FIELD_NUMBER: _ClassVar[int]
    ID_FIELD_NUMBER: _ClassVar[int]
    CAPACITY_H_FIELD_NUMBER: _ClassVar[int]
    LOAD_H_FIELD_NUMBER: _ClassVar[int]
    SETUP_H_FIELD_NUMBER: _ClassVar[int]
    kind: _scheduling_pb2.ResourceKind
    id: str
    capacity_h: _containers.RepeatedScalarFieldContainer[float]
    load_h: _containers.RepeatedScalarFieldContainer[float]
    setup_h: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, kind: _Optional[_Union[_scheduling_pb2.ResourceKind, str]] = ..., id: _Optional[str] = ..., capacity_h: _Optional[_Iterable[float]] = ..., load_h: _Optional[_Iterable[float]] = ..., setup_h: _Optional[_Iterable[float]] = ...) -> None: ...
