from floorwright.v1 import plant_pb2 as _plant_pb2
from floorwright.v1 import search_pb2 as _search_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class LayoutProblem(_message.Message):
    __slots__ = ("plant", "workstations")
    PLANT_FIELD_NUMBER: _ClassVar[int]
    WORKSTATIONS_FIELD_NUMBER: _ClassVar[int]
    plant: _plant_pb2.Plant
    workstations: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, plant: _Optional[_Union[_plant_pb2.Plant, _Mapping]] = ..., workstations: _Optional[_Iterable[int]] = ...) -> None: ...

class LayoutResult(_message.Message):
    __slots__ = ("summary", "front")
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    FRONT_FIELD_NUMBER: _ClassVar[int]
    summary: _search_pb2.Summary
    front: LayoutFront
    def __init__(self, summary: _Optional[_Union[_search_pb2.Summary, _Mapping]] = ..., front: _Optional[_Union[LayoutFront, _Mapping]] = ...) -> None: ...

class LayoutFront(_message.Message):
    __slots__ = ("layouts",)
    LAYOUTS_FIELD_NUMBER: _ClassVar[int]
    layouts: _containers.RepeatedCompositeFieldContainer[Layout]
    def __init__(self, layouts: _Optional[_Iterable[_Union[Layout, _Mapping]]] = ...) -> None: ...

class Layout(_message.Message):
    __slots__ = ("terms", "dominated", "workstations")
    class TermsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    TERMS_FIELD_NUMBER: _ClassVar[int]
    DOMINATED_FIELD_NUMBER: _ClassVar[int]
    WORKSTATIONS_FIELD_NUMBER: _ClassVar[int]
    terms: _containers.ScalarMap[str, float]
    dominated: bool
    workstations: int
    def __init__(self, terms: _Optional[_Mapping[str, float]] = ..., dominated: _Optional[bool] = ..., workstations: _Optional[int] = ...) -> None: ...

class SolveLayoutRequest(_message.Message):
    __slots__ = ("problem", "options", "warm_start")
    PROBLEM_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    WARM_START_FIELD_NUMBER: _ClassVar[int]
    problem: LayoutProblem
    options: _search_pb2.SolveOptions
    warm_start: LayoutFront
    def __init__(self, problem: _Optional[_Union[LayoutProblem, _Mapping]] = ..., options: _Optional[_Union[_search_pb2.SolveOptions, _Mapping]] = ..., warm_start: _Optional[_Union[LayoutFront, _Mapping]] = ...) -> None: ...

class SolveLayoutResponse(_message.Message):
    __slots__ = ("result",)
    RESULT_FIELD_NUMBER: _ClassVar[int]
    result: LayoutResult
    def __init__(self, result: _Optional[_Union[LayoutResult, _Mapping]] = ...) -> None: ...

class StreamLayoutRequest(_message.Message):
    __slots__ = ("problem", "options", "warm_start")
    PROBLEM_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    WARM_START_FIELD_NUMBER: _ClassVar[int]
    problem: LayoutProblem
    options: _search_pb2.SolveOptions
    warm_start: LayoutFront
    def __init__(self, problem: _Optional[_Union[LayoutProblem, _Mapping]] = ..., options: _Optional[_Union[_search_pb2.SolveOptions, _Mapping]] = ..., warm_start: _Optional[_Union[LayoutFront, _Mapping]] = ...) -> None: ...

class StreamLayoutResponse(_message.Message):
    __slots__ = ("result",)
    RESULT_FIELD_NUMBER: _ClassVar[int]
    result: LayoutResult
    def __init__(self, result: _Optional[_Union[LayoutResult, _Mapping]] = ...) -> None: ...

class EvaluateLayoutRequest(_message.Message):
    __slots__ = ("problem", "solution")
    PROBLEM_FIELD_NUMBER: _ClassVar[int]
    SOLUTION_FIELD_NUMBER: _ClassVar[int]
    problem: LayoutProblem
    solution: LayoutFront
    def __init__(self, problem: _Optional[_Union[LayoutProblem, _Mapping]] = ..., solution: _Optional[_Union[LayoutFront, _Mapping]] = ...) -> None: ...

class EvaluateLayoutResponse(_message.Message):
    __slots__ = ("result",)
    RESULT_FIELD_NUMBER: _ClassVar[int]
    result: LayoutResult
    def __init__(self, result: _Optional[_Union[LayoutResult, _Mapping]] = ...) -> None: ...

class ListLayoutAlgorithmsRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class ListLayoutAlgorithmsResponse(_message.Message):
    __slots__ = ("algorithms", "failures")
    ALGORITHMS_FIELD_NUMBER: _ClassVar[int]
    FAILURES_FIELD_NUMBER: _ClassVar[int]
    algorithms: _containers.RepeatedCompositeFieldContainer[_search_pb2.Algorithm]
    failures: _containers.RepeatedCompositeFieldContainer[_search_pb2.PluginFailure]
    def __init__(self, algorithms: _Optional[_Iterable[_Union[_search_pb2.Algorithm, _Mapping]]] = ..., failures: _Optional[_Iterable[_Union[_search_pb2.PluginFailure, _Mapping]]] = ...) -> None: ...
