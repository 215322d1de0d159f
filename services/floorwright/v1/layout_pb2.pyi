from floorwright.v1 import floor_pb2 as _floor_pb2
from floorwright.v1 import plant_pb2 as _plant_pb2
from floorwright.v1 import schedule_pb2 as _schedule_pb2
from floorwright.v1 import search_pb2 as _search_pb2
from floorwright.v1 import transport_pb2 as _transport_pb2
from google.longrunning import operations_proto_pb2 as _operations_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class LayoutProblem(_message.Message):
    __slots__ = ("plant", "workstations", "travel", "max_moves", "trials")
    PLANT_FIELD_NUMBER: _ClassVar[int]
    WORKSTATIONS_FIELD_NUMBER: _ClassVar[int]
    TRAVEL_FIELD_NUMBER: _ClassVar[int]
    MAX_MOVES_FIELD_NUMBER: _ClassVar[int]
    TRIALS_FIELD_NUMBER: _ClassVar[int]
    plant: _plant_pb2.Plant
    workstations: _containers.RepeatedScalarFieldContainer[int]
    travel: bool
    max_moves: int
    trials: Trials
    def __init__(self, plant: _Optional[_Union[_plant_pb2.Plant, _Mapping]] = ..., workstations: _Optional[_Iterable[int]] = ..., travel: _Optional[bool] = ..., max_moves: _Optional[int] = ..., trials: _Optional[_Union[Trials, _Mapping]] = ...) -> None: ...

class Trials(_message.Message):
    __slots__ = ("replications", "variation", "loads", "seed")
    REPLICATIONS_FIELD_NUMBER: _ClassVar[int]
    VARIATION_FIELD_NUMBER: _ClassVar[int]
    LOADS_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    replications: int
    variation: float
    loads: int
    seed: int
    def __init__(self, replications: _Optional[int] = ..., variation: _Optional[float] = ..., loads: _Optional[int] = ..., seed: _Optional[int] = ...) -> None: ...

class LayoutResult(_message.Message):
    __slots__ = ("summary", "front", "today", "arrangement")
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    FRONT_FIELD_NUMBER: _ClassVar[int]
    TODAY_FIELD_NUMBER: _ClassVar[int]
    ARRANGEMENT_FIELD_NUMBER: _ClassVar[int]
    summary: _search_pb2.Summary
    front: LayoutFront
    today: Layout
    arrangement: _floor_pb2.Arrangement
    def __init__(self, summary: _Optional[_Union[_search_pb2.Summary, _Mapping]] = ..., front: _Optional[_Union[LayoutFront, _Mapping]] = ..., today: _Optional[_Union[Layout, _Mapping]] = ..., arrangement: _Optional[_Union[_floor_pb2.Arrangement, str]] = ...) -> None: ...

class LayoutFront(_message.Message):
    __slots__ = ("layouts",)
    LAYOUTS_FIELD_NUMBER: _ClassVar[int]
    layouts: _containers.RepeatedCompositeFieldContainer[Layout]
    def __init__(self, layouts: _Optional[_Iterable[_Union[Layout, _Mapping]]] = ...) -> None: ...

class Layout(_message.Message):
    __slots__ = ("terms", "dominated", "workstations", "placements", "shortcuts", "rule", "segments", "guide_path", "schedule", "trips", "trial", "findings", "recommended", "station_counts")
    class TermsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    class StationCountsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: int
        def __init__(self, key: _Optional[str] = ..., value: _Optional[int] = ...) -> None: ...
    TERMS_FIELD_NUMBER: _ClassVar[int]
    DOMINATED_FIELD_NUMBER: _ClassVar[int]
    WORKSTATIONS_FIELD_NUMBER: _ClassVar[int]
    PLACEMENTS_FIELD_NUMBER: _ClassVar[int]
    SHORTCUTS_FIELD_NUMBER: _ClassVar[int]
    RULE_FIELD_NUMBER: _ClassVar[int]
    SEGMENTS_FIELD_NUMBER: _ClassVar[int]
    GUIDE_PATH_FIELD_NUMBER: _ClassVar[int]
    SCHEDULE_FIELD_NUMBER: _ClassVar[int]
    TRIPS_FIELD_NUMBER: _ClassVar[int]
    TRIAL_FIELD_NUMBER: _ClassVar[int]
    FINDINGS_FIELD_NUMBER: _ClassVar[int]
    RECOMMENDED_FIELD_NUMBER: _ClassVar[int]
    STATION_COUNTS_FIELD_NUMBER: _ClassVar[int]
    terms: _containers.ScalarMap[str, float]
    dominated: bool
    workstations: int
    placements: _containers.RepeatedCompositeFieldContainer[Placement]
    shortcuts: _containers.RepeatedScalarFieldContainer[str]
    rule: _floor_pb2.PriorityRule
    segments: _containers.RepeatedCompositeFieldContainer[Segment]
    guide_path: _transport_pb2.GuidePath
    schedule: _schedule_pb2.Schedule
    trips: _containers.RepeatedCompositeFieldContainer[LoopTrip]
    trial: TrialOutcome
    findings: _containers.RepeatedCompositeFieldContainer[LayoutFinding]
    recommended: bool
    station_counts: _containers.ScalarMap[str, int]
    def __init__(self, terms: _Optional[_Mapping[str, float]] = ..., dominated: _Optional[bool] = ..., workstations: _Optional[int] = ..., placements: _Optional[_Iterable[_Union[Placement, _Mapping]]] = ..., shortcuts: _Optional[_Iterable[str]] = ..., rule: _Optional[_Union[_floor_pb2.PriorityRule, str]] = ..., segments: _Optional[_Iterable[_Union[Segment, _Mapping]]] = ..., guide_path: _Optional[_Union[_transport_pb2.GuidePath, _Mapping]] = ..., schedule: _Optional[_Union[_schedule_pb2.Schedule, _Mapping]] = ..., trips: _Optional[_Iterable[_Union[LoopTrip, _Mapping]]] = ..., trial: _Optional[_Union[TrialOutcome, _Mapping]] = ..., findings: _Optional[_Iterable[_Union[LayoutFinding, _Mapping]]] = ..., recommended: _Optional[bool] = ..., station_counts: _Optional[_Mapping[str, int]] = ...) -> None: ...

class LayoutFinding(_message.Message):
    __slots__ = ("rule", "message", "stations", "x_m", "y_m", "note")
    RULE_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    STATIONS_FIELD_NUMBER: _ClassVar[int]
    X_M_FIELD_NUMBER: _ClassVar[int]
    Y_M_FIELD_NUMBER: _ClassVar[int]
    NOTE_FIELD_NUMBER: _ClassVar[int]
    rule: str
    message: str
    stations: _containers.RepeatedScalarFieldContainer[str]
    x_m: float
    y_m: float
    note: bool
    def __init__(self, rule: _Optional[str] = ..., message: _Optional[str] = ..., stations: _Optional[_Iterable[str]] = ..., x_m: _Optional[float] = ..., y_m: _Optional[float] = ..., note: _Optional[bool] = ...) -> None: ...

class Placement(_message.Message):
    __slots__ = ("id", "transfer", "x_m", "y_m", "turned", "row", "location")
    ID_FIELD_NUMBER: _ClassVar[int]
    TRANSFER_FIELD_NUMBER: _ClassVar[int]
    X_M_FIELD_NUMBER: _ClassVar[int]
    Y_M_FIELD_NUMBER: _ClassVar[int]
    TURNED_FIELD_NUMBER: _ClassVar[int]
    ROW_FIELD_NUMBER: _ClassVar[int]
    LOCATION_FIELD_NUMBER: _ClassVar[int]
    id: str
    transfer: bool
    x_m: float
    y_m: float
    turned: bool
    row: int
    location: str
    def __init__(self, id: _Optional[str] = ..., transfer: _Optional[bool] = ..., x_m: _Optional[float] = ..., y_m: _Optional[float] = ..., turned: _Optional[bool] = ..., row: _Optional[int] = ..., location: _Optional[str] = ...) -> None: ...

class Segment(_message.Message):
    __slots__ = ("stops", "loads_per_h", "utilization", "shortcut")
    STOPS_FIELD_NUMBER: _ClassVar[int]
    LOADS_PER_H_FIELD_NUMBER: _ClassVar[int]
    UTILIZATION_FIELD_NUMBER: _ClassVar[int]
    SHORTCUT_FIELD_NUMBER: _ClassVar[int]
    stops: _containers.RepeatedScalarFieldContainer[str]
    loads_per_h: float
    utilization: float
    shortcut: bool
    def __init__(self, stops: _Optional[_Iterable[str]] = ..., loads_per_h: _Optional[float] = ..., utilization: _Optional[float] = ..., shortcut: _Optional[bool] = ...) -> None: ...

class LoopTrip(_message.Message):
    __slots__ = ("load", "vehicle", "origin", "destination", "start_h", "end_h")
    LOAD_FIELD_NUMBER: _ClassVar[int]
    VEHICLE_FIELD_NUMBER: _ClassVar[int]
    ORIGIN_FIELD_NUMBER: _ClassVar[int]
    DESTINATION_FIELD_NUMBER: _ClassVar[int]
    START_H_FIELD_NUMBER: _ClassVar[int]
    END_H_FIELD_NUMBER: _ClassVar[int]
    load: str
    vehicle: int
    origin: str
    destination: str
    start_h: float
    end_h: float
    def __init__(self, load: _Optional[str] = ..., vehicle: _Optional[int] = ..., origin: _Optional[str] = ..., destination: _Optional[str] = ..., start_h: _Optional[float] = ..., end_h: _Optional[float] = ...) -> None: ...

class TrialOutcome(_message.Message):
    __slots__ = ("rank", "throughput_per_h", "lead_time_h")
    RANK_FIELD_NUMBER: _ClassVar[int]
    THROUGHPUT_PER_H_FIELD_NUMBER: _ClassVar[int]
    LEAD_TIME_H_FIELD_NUMBER: _ClassVar[int]
    rank: int
    throughput_per_h: TrialEstimate
    lead_time_h: TrialEstimate
    def __init__(self, rank: _Optional[int] = ..., throughput_per_h: _Optional[_Union[TrialEstimate, _Mapping]] = ..., lead_time_h: _Optional[_Union[TrialEstimate, _Mapping]] = ...) -> None: ...

class TrialEstimate(_message.Message):
    __slots__ = ("mean", "low", "high")
    MEAN_FIELD_NUMBER: _ClassVar[int]
    LOW_FIELD_NUMBER: _ClassVar[int]
    HIGH_FIELD_NUMBER: _ClassVar[int]
    mean: float
    low: float
    high: float
    def __init__(self, mean: _Optional[float] = ..., low: _Optional[float] = ..., high: _Optional[float] = ...) -> None: ...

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

class StartLayoutRequest(_message.Message):
    __slots__ = ("problem", "options", "warm_start", "request_id")
    PROBLEM_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    WARM_START_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    problem: LayoutProblem
    options: _search_pb2.SolveOptions
    warm_start: LayoutFront
    request_id: str
    def __init__(self, problem: _Optional[_Union[LayoutProblem, _Mapping]] = ..., options: _Optional[_Union[_search_pb2.SolveOptions, _Mapping]] = ..., warm_start: _Optional[_Union[LayoutFront, _Mapping]] = ..., request_id: _Optional[str] = ...) -> None: ...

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

class EvaluateArrangementRequest(_message.Message):
    __slots__ = ("plant", "placements")
    PLANT_FIELD_NUMBER: _ClassVar[int]
    PLACEMENTS_FIELD_NUMBER: _ClassVar[int]
    plant: _plant_pb2.Plant
    placements: _containers.RepeatedCompositeFieldContainer[Placement]
    def __init__(self, plant: _Optional[_Union[_plant_pb2.Plant, _Mapping]] = ..., placements: _Optional[_Iterable[_Union[Placement, _Mapping]]] = ...) -> None: ...

class EvaluateArrangementResponse(_message.Message):
    __slots__ = ("layout",)
    LAYOUT_FIELD_NUMBER: _ClassVar[int]
    layout: Layout
    def __init__(self, layout: _Optional[_Union[Layout, _Mapping]] = ...) -> None: ...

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
