from floorwright.v1 import plant_pb2 as _plant_pb2
from floorwright.v1 import schedule_pb2 as _schedule_pb2
from floorwright.v1 import search_pb2 as _search_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class ScheduleProblem(_message.Message):
    __slots__ = ("plant", "progress")
    PLANT_FIELD_NUMBER: _ClassVar[int]
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    plant: _plant_pb2.Plant
    progress: _schedule_pb2.Progress
    def __init__(self, plant: _Optional[_Union[_plant_pb2.Plant, _Mapping]] = ..., progress: _Optional[_Union[_schedule_pb2.Progress, _Mapping]] = ...) -> None: ...

class ScheduleResult(_message.Message):
    __slots__ = ("summary", "schedule")
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    SCHEDULE_FIELD_NUMBER: _ClassVar[int]
    summary: _search_pb2.Summary
    schedule: _schedule_pb2.Schedule
    def __init__(self, summary: _Optional[_Union[_search_pb2.Summary, _Mapping]] = ..., schedule: _Optional[_Union[_schedule_pb2.Schedule, _Mapping]] = ...) -> None: ...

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
