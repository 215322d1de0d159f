import datetime

from floorwright.v1 import events_pb2 as _events_pb2
from floorwright.v1 import plan_pb2 as _plan_pb2
from floorwright.v1 import twin_state_pb2 as _twin_state_pb2
from google.protobuf import timestamp_pb2 as _timestamp_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class WorkList(_message.Message):
    __slots__ = ("plant", "start_time", "time_zone", "now_h", "revision", "stations", "station", "batch_capacity", "running", "next", "more", "found", "taps", "stacks")
    PLANT_FIELD_NUMBER: _ClassVar[int]
    START_TIME_FIELD_NUMBER: _ClassVar[int]
    TIME_ZONE_FIELD_NUMBER: _ClassVar[int]
    NOW_H_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    STATIONS_FIELD_NUMBER: _ClassVar[int]
    STATION_FIELD_NUMBER: _ClassVar[int]
    BATCH_CAPACITY_FIELD_NUMBER: _ClassVar[int]
    RUNNING_FIELD_NUMBER: _ClassVar[int]
    NEXT_FIELD_NUMBER: _ClassVar[int]
    MORE_FIELD_NUMBER: _ClassVar[int]
    FOUND_FIELD_NUMBER: _ClassVar[int]
    TAPS_FIELD_NUMBER: _ClassVar[int]
    STACKS_FIELD_NUMBER: _ClassVar[int]
    plant: str
    start_time: _timestamp_pb2.Timestamp
    time_zone: str
    now_h: float
    revision: int
    stations: _containers.RepeatedScalarFieldContainer[str]
    station: _twin_state_pb2.StationState
    batch_capacity: int
    running: _containers.RepeatedCompositeFieldContainer[WorkItem]
    next: _containers.RepeatedCompositeFieldContainer[WorkItem]
    more: int
    found: _containers.RepeatedCompositeFieldContainer[WorkItem]
    taps: _containers.RepeatedCompositeFieldContainer[Tap]
    stacks: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, plant: _Optional[str] = ..., start_time: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., time_zone: _Optional[str] = ..., now_h: _Optional[float] = ..., revision: _Optional[int] = ..., stations: _Optional[_Iterable[str]] = ..., station: _Optional[_Union[_twin_state_pb2.StationState, _Mapping]] = ..., batch_capacity: _Optional[int] = ..., running: _Optional[_Iterable[_Union[WorkItem, _Mapping]]] = ..., next: _Optional[_Iterable[_Union[WorkItem, _Mapping]]] = ..., more: _Optional[int] = ..., found: _Optional[_Iterable[_Union[WorkItem, _Mapping]]] = ..., taps: _Optional[_Iterable[_Union[Tap, _Mapping]]] = ..., stacks: _Optional[_Iterable[str]] = ...) -> None: ...

class WorkItem(_message.Message):
    __slots__ = ("load", "step", "order", "product", "code", "pieces", "pieces_done", "pieces_scrapped", "due_h", "status", "station", "start_h", "end_h", "work_h", "setup_h", "place", "waits_for", "settles_until_h", "tools", "stacked", "released_h")
    LOAD_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    ORDER_FIELD_NUMBER: _ClassVar[int]
    PRODUCT_FIELD_NUMBER: _ClassVar[int]
    CODE_FIELD_NUMBER: _ClassVar[int]
    PIECES_FIELD_NUMBER: _ClassVar[int]
    PIECES_DONE_FIELD_NUMBER: _ClassVar[int]
    PIECES_SCRAPPED_FIELD_NUMBER: _ClassVar[int]
    DUE_H_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    STATION_FIELD_NUMBER: _ClassVar[int]
    START_H_FIELD_NUMBER: _ClassVar[int]
    END_H_FIELD_NUMBER: _ClassVar[int]
    WORK_H_FIELD_NUMBER: _ClassVar[int]
    SETUP_H_FIELD_NUMBER: _ClassVar[int]
    PLACE_FIELD_NUMBER: _ClassVar[int]
    WAITS_FOR_FIELD_NUMBER: _ClassVar[int]
    SETTLES_UNTIL_H_FIELD_NUMBER: _ClassVar[int]
    TOOLS_FIELD_NUMBER: _ClassVar[int]
    STACKED_FIELD_NUMBER: _ClassVar[int]
    RELEASED_H_FIELD_NUMBER: _ClassVar[int]
    load: str
    step: str
    order: str
    product: str
    code: str
    pieces: int
    pieces_done: int
    pieces_scrapped: int
    due_h: float
    status: _plan_pb2.StepStatus
    station: str
    start_h: float
    end_h: float
    work_h: float
    setup_h: float
    place: str
    waits_for: _containers.RepeatedCompositeFieldContainer[WorkItem]
    settles_until_h: float
    tools: _containers.RepeatedScalarFieldContainer[str]
    stacked: bool
    released_h: float
    def __init__(self, load: _Optional[str] = ..., step: _Optional[str] = ..., order: _Optional[str] = ..., product: _Optional[str] = ..., code: _Optional[str] = ..., pieces: _Optional[int] = ..., pieces_done: _Optional[int] = ..., pieces_scrapped: _Optional[int] = ..., due_h: _Optional[float] = ..., status: _Optional[_Union[_plan_pb2.StepStatus, str]] = ..., station: _Optional[str] = ..., start_h: _Optional[float] = ..., end_h: _Optional[float] = ..., work_h: _Optional[float] = ..., setup_h: _Optional[float] = ..., place: _Optional[str] = ..., waits_for: _Optional[_Iterable[_Union[WorkItem, _Mapping]]] = ..., settles_until_h: _Optional[float] = ..., tools: _Optional[_Iterable[str]] = ..., stacked: _Optional[bool] = ..., released_h: _Optional[float] = ...) -> None: ...

class RouteCard(_message.Message):
    __slots__ = ("steps", "part_of")
    STEPS_FIELD_NUMBER: _ClassVar[int]
    PART_OF_FIELD_NUMBER: _ClassVar[int]
    steps: _containers.RepeatedCompositeFieldContainer[WorkItem]
    part_of: str
    def __init__(self, steps: _Optional[_Iterable[_Union[WorkItem, _Mapping]]] = ..., part_of: _Optional[str] = ...) -> None: ...

class Tap(_message.Message):
    __slots__ = ("id", "station", "age_s", "steps", "sightings", "down", "up", "undo", "time_h", "undone")
    ID_FIELD_NUMBER: _ClassVar[int]
    STATION_FIELD_NUMBER: _ClassVar[int]
    AGE_S_FIELD_NUMBER: _ClassVar[int]
    STEPS_FIELD_NUMBER: _ClassVar[int]
    SIGHTINGS_FIELD_NUMBER: _ClassVar[int]
    DOWN_FIELD_NUMBER: _ClassVar[int]
    UP_FIELD_NUMBER: _ClassVar[int]
    UNDO_FIELD_NUMBER: _ClassVar[int]
    TIME_H_FIELD_NUMBER: _ClassVar[int]
    UNDONE_FIELD_NUMBER: _ClassVar[int]
    id: str
    station: str
    age_s: float
    steps: _containers.RepeatedCompositeFieldContainer[_events_pb2.StepReport]
    sightings: _containers.RepeatedCompositeFieldContainer[_events_pb2.Sighting]
    down: Downtime
    up: bool
    undo: str
    time_h: float
    undone: bool
    def __init__(self, id: _Optional[str] = ..., station: _Optional[str] = ..., age_s: _Optional[float] = ..., steps: _Optional[_Iterable[_Union[_events_pb2.StepReport, _Mapping]]] = ..., sightings: _Optional[_Iterable[_Union[_events_pb2.Sighting, _Mapping]]] = ..., down: _Optional[_Union[Downtime, _Mapping]] = ..., up: _Optional[bool] = ..., undo: _Optional[str] = ..., time_h: _Optional[float] = ..., undone: _Optional[bool] = ...) -> None: ...

class Downtime(_message.Message):
    __slots__ = ("reason", "duration_h")
    REASON_FIELD_NUMBER: _ClassVar[int]
    DURATION_H_FIELD_NUMBER: _ClassVar[int]
    reason: str
    duration_h: float
    def __init__(self, reason: _Optional[str] = ..., duration_h: _Optional[float] = ...) -> None: ...
