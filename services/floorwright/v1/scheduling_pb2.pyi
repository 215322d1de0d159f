from floorwright.v1 import plant_pb2 as _plant_pb2
from floorwright.v1 import schedule_pb2 as _schedule_pb2
from floorwright.v1 import search_pb2 as _search_pb2
from google.longrunning import operations_proto_pb2 as _operations_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class ResourceKind(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    RESOURCE_KIND_UNSPECIFIED: _ClassVar[ResourceKind]
    RESOURCE_KIND_STATION: _ClassVar[ResourceKind]
    RESOURCE_KIND_TOOL: _ClassVar[ResourceKind]
    RESOURCE_KIND_CREW: _ClassVar[ResourceKind]
    RESOURCE_KIND_VEHICLE: _ClassVar[ResourceKind]
    RESOURCE_KIND_WORK_IN_PROGRESS: _ClassVar[ResourceKind]
    RESOURCE_KIND_SHIFT: _ClassVar[ResourceKind]
    RESOURCE_KIND_DOWN_TIME: _ClassVar[ResourceKind]
    RESOURCE_KIND_PLAN: _ClassVar[ResourceKind]
    RESOURCE_KIND_COMPONENT: _ClassVar[ResourceKind]
    RESOURCE_KIND_ORDER: _ClassVar[ResourceKind]
    RESOURCE_KIND_MATERIAL: _ClassVar[ResourceKind]
    RESOURCE_KIND_BATCH: _ClassVar[ResourceKind]
    RESOURCE_KIND_SETTER: _ClassVar[ResourceKind]
    RESOURCE_KIND_CREW_SHIFT: _ClassVar[ResourceKind]
    RESOURCE_KIND_LONGEST_WAIT: _ClassVar[ResourceKind]
    RESOURCE_KIND_STACKS: _ClassVar[ResourceKind]
RESOURCE_KIND_UNSPECIFIED: ResourceKind
RESOURCE_KIND_STATION: ResourceKind
RESOURCE_KIND_TOOL: ResourceKind
RESOURCE_KIND_CREW: ResourceKind
RESOURCE_KIND_VEHICLE: ResourceKind
RESOURCE_KIND_WORK_IN_PROGRESS: ResourceKind
RESOURCE_KIND_SHIFT: ResourceKind
RESOURCE_KIND_DOWN_TIME: ResourceKind
RESOURCE_KIND_PLAN: ResourceKind
RESOURCE_KIND_COMPONENT: ResourceKind
RESOURCE_KIND_ORDER: ResourceKind
RESOURCE_KIND_MATERIAL: ResourceKind
RESOURCE_KIND_BATCH: ResourceKind
RESOURCE_KIND_SETTER: ResourceKind
RESOURCE_KIND_CREW_SHIFT: ResourceKind
RESOURCE_KIND_LONGEST_WAIT: ResourceKind
RESOURCE_KIND_STACKS: ResourceKind

class ScheduleProblem(_message.Message):
    __slots__ = ("plant", "progress", "previous", "frozen_until_h")
    PLANT_FIELD_NUMBER: _ClassVar[int]
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    PREVIOUS_FIELD_NUMBER: _ClassVar[int]
    FROZEN_UNTIL_H_FIELD_NUMBER: _ClassVar[int]
    plant: _plant_pb2.Plant
    progress: _schedule_pb2.Progress
    previous: _schedule_pb2.Schedule
    frozen_until_h: float
    def __init__(self, plant: _Optional[_Union[_plant_pb2.Plant, _Mapping]] = ..., progress: _Optional[_Union[_schedule_pb2.Progress, _Mapping]] = ..., previous: _Optional[_Union[_schedule_pb2.Schedule, _Mapping]] = ..., frozen_until_h: _Optional[float] = ...) -> None: ...

class ScheduleResult(_message.Message):
    __slots__ = ("summary", "schedule", "late_orders", "bottleneck", "resources", "front", "orders")
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    SCHEDULE_FIELD_NUMBER: _ClassVar[int]
    LATE_ORDERS_FIELD_NUMBER: _ClassVar[int]
    BOTTLENECK_FIELD_NUMBER: _ClassVar[int]
    RESOURCES_FIELD_NUMBER: _ClassVar[int]
    FRONT_FIELD_NUMBER: _ClassVar[int]
    ORDERS_FIELD_NUMBER: _ClassVar[int]
    summary: _search_pb2.Summary
    schedule: _schedule_pb2.Schedule
    late_orders: _containers.RepeatedCompositeFieldContainer[LateOrder]
    bottleneck: ResourceUse
    resources: _containers.RepeatedCompositeFieldContainer[ResourceUse]
    front: _containers.RepeatedCompositeFieldContainer[FrontPoint]
    orders: _containers.RepeatedCompositeFieldContainer[OrderOutcome]
    def __init__(self, summary: _Optional[_Union[_search_pb2.Summary, _Mapping]] = ..., schedule: _Optional[_Union[_schedule_pb2.Schedule, _Mapping]] = ..., late_orders: _Optional[_Iterable[_Union[LateOrder, _Mapping]]] = ..., bottleneck: _Optional[_Union[ResourceUse, _Mapping]] = ..., resources: _Optional[_Iterable[_Union[ResourceUse, _Mapping]]] = ..., front: _Optional[_Iterable[_Union[FrontPoint, _Mapping]]] = ..., orders: _Optional[_Iterable[_Union[OrderOutcome, _Mapping]]] = ...) -> None: ...

class OrderOutcome(_message.Message):
    __slots__ = ("order", "due_h", "finish_h", "slack_h")
    ORDER_FIELD_NUMBER: _ClassVar[int]
    DUE_H_FIELD_NUMBER: _ClassVar[int]
    FINISH_H_FIELD_NUMBER: _ClassVar[int]
    SLACK_H_FIELD_NUMBER: _ClassVar[int]
    order: str
    due_h: float
    finish_h: float
    slack_h: float
    def __init__(self, order: _Optional[str] = ..., due_h: _Optional[float] = ..., finish_h: _Optional[float] = ..., slack_h: _Optional[float] = ...) -> None: ...

class LateOrder(_message.Message):
    __slots__ = ("order", "load", "late_h", "waits")
    ORDER_FIELD_NUMBER: _ClassVar[int]
    LOAD_FIELD_NUMBER: _ClassVar[int]
    LATE_H_FIELD_NUMBER: _ClassVar[int]
    WAITS_FIELD_NUMBER: _ClassVar[int]
    order: str
    load: str
    late_h: float
    waits: _containers.RepeatedCompositeFieldContainer[Wait]
    def __init__(self, order: _Optional[str] = ..., load: _Optional[str] = ..., late_h: _Optional[float] = ..., waits: _Optional[_Iterable[_Union[Wait, _Mapping]]] = ...) -> None: ...

class Wait(_message.Message):
    __slots__ = ("kind", "id", "duration_h")
    KIND_FIELD_NUMBER: _ClassVar[int]
    ID_FIELD_NUMBER: _ClassVar[int]
    DURATION_H_FIELD_NUMBER: _ClassVar[int]
    kind: ResourceKind
    id: str
    duration_h: float
    def __init__(self, kind: _Optional[_Union[ResourceKind, str]] = ..., id: _Optional[str] = ..., duration_h: _Optional[float] = ...) -> None: ...

class ResourceUse(_message.Message):
    __slots__ = ("kind", "id", "utilization", "steps", "work_h", "setup_h", "available_h")
    KIND_FIELD_NUMBER: _ClassVar[int]
    ID_FIELD_NUMBER: _ClassVar[int]
    UTILIZATION_FIELD_NUMBER: _ClassVar[int]
    STEPS_FIELD_NUMBER: _ClassVar[int]
    WORK_H_FIELD_NUMBER: _ClassVar[int]
    SETUP_H_FIELD_NUMBER: _ClassVar[int]
    AVAILABLE_H_FIELD_NUMBER: _ClassVar[int]
    kind: ResourceKind
    id: str
    utilization: float
    steps: _containers.RepeatedScalarFieldContainer[str]
    work_h: float
    setup_h: float
    available_h: float
    def __init__(self, kind: _Optional[_Union[ResourceKind, str]] = ..., id: _Optional[str] = ..., utilization: _Optional[float] = ..., steps: _Optional[_Iterable[str]] = ..., work_h: _Optional[float] = ..., setup_h: _Optional[float] = ..., available_h: _Optional[float] = ...) -> None: ...

class FrontPoint(_message.Message):
    __slots__ = ("terms", "schedule")
    class TermsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    TERMS_FIELD_NUMBER: _ClassVar[int]
    SCHEDULE_FIELD_NUMBER: _ClassVar[int]
    terms: _containers.ScalarMap[str, float]
    schedule: _schedule_pb2.Schedule
    def __init__(self, terms: _Optional[_Mapping[str, float]] = ..., schedule: _Optional[_Union[_schedule_pb2.Schedule, _Mapping]] = ...) -> None: ...

class SolveScheduleRequest(_message.Message):
    __slots__ = ("problem", "options", "warm_start")
    PROBLEM_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    WARM_START_FIELD_NUMBER: _ClassVar[int]
    problem: ScheduleProblem
    options: _search_pb2.SolveOptions
    warm_start: _schedule_pb2.Schedule
    def __init__(self, problem: _Optional[_Union[ScheduleProblem, _Mapping]] = ..., options: _Optional[_Union[_search_pb2.SolveOptions, _Mapping]] = ..., warm_start: _Optional[_Union[_schedule_pb2.Schedule, _Mapping]] = ...) -> None: ...

class SolveScheduleResponse(_message.Message):
    __slots__ = ("result",)
    RESULT_FIELD_NUMBER: _ClassVar[int]
    result: ScheduleResult
    def __init__(self, result: _Optional[_Union[ScheduleResult, _Mapping]] = ...) -> None: ...

class StreamScheduleRequest(_message.Message):
    __slots__ = ("problem", "options", "warm_start")
    PROBLEM_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    WARM_START_FIELD_NUMBER: _ClassVar[int]
    problem: ScheduleProblem
    options: _search_pb2.SolveOptions
    warm_start: _schedule_pb2.Schedule
    def __init__(self, problem: _Optional[_Union[ScheduleProblem, _Mapping]] = ..., options: _Optional[_Union[_search_pb2.SolveOptions, _Mapping]] = ..., warm_start: _Optional[_Union[_schedule_pb2.Schedule, _Mapping]] = ...) -> None: ...

class StreamScheduleResponse(_message.Message):
    __slots__ = ("result",)
    RESULT_FIELD_NUMBER: _ClassVar[int]
    result: ScheduleResult
    def __init__(self, result: _Optional[_Union[ScheduleResult, _Mapping]] = ...) -> None: ...

class StartScheduleRequest(_message.Message):
    __slots__ = ("problem", "options", "warm_start", "request_id")
    PROBLEM_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    WARM_START_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    problem: ScheduleProblem
    options: _search_pb2.SolveOptions
    warm_start: _schedule_pb2.Schedule
    request_id: str
    def __init__(self, problem: _Optional[_Union[ScheduleProblem, _Mapping]] = ..., options: _Optional[_Union[_search_pb2.SolveOptions, _Mapping]] = ..., warm_start: _Optional[_Union[_schedule_pb2.Schedule, _Mapping]] = ..., request_id: _Optional[str] = ...) -> None: ...

class EvaluateScheduleRequest(_message.Message):
    __slots__ = ("problem", "solution")
    PROBLEM_FIELD_NUMBER: _ClassVar[int]
    SOLUTION_FIELD_NUMBER: _ClassVar[int]
    problem: ScheduleProblem
    solution: _schedule_pb2.Schedule
    def __init__(self, problem: _Optional[_Union[ScheduleProblem, _Mapping]] = ..., solution: _Optional[_Union[_schedule_pb2.Schedule, _Mapping]] = ...) -> None: ...

class EvaluateScheduleResponse(_message.Message):
    __slots__ = ("result",)
    RESULT_FIELD_NUMBER: _ClassVar[int]
    result: ScheduleResult
    def __init__(self, result: _Optional[_Union[ScheduleResult, _Mapping]] = ...) -> None: ...

class ListScheduleAlgorithmsRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class ListScheduleAlgorithmsResponse(_message.Message):
    __slots__ = ("algorithms", "failures")
    ALGORITHMS_FIELD_NUMBER: _ClassVar[int]
    FAILURES_FIELD_NUMBER: _ClassVar[int]
    algorithms: _containers.RepeatedCompositeFieldContainer[_search_pb2.Algorithm]
    failures: _containers.RepeatedCompositeFieldContainer[_search_pb2.PluginFailure]
    def __init__(self, algorithms: _Optional[_Iterable[_Union[_search_pb2.Algorithm, _Mapping]]] = ..., failures: _Optional[_Iterable[_Union[_search_pb2.PluginFailure, _Mapping]]] = ...) -> None: ...
