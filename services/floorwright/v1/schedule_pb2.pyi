from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Schedule(_message.Message):
    __slots__ = ("steps",)
    STEPS_FIELD_NUMBER: _ClassVar[int]
    steps: _containers.RepeatedCompositeFieldContainer[ScheduledStep]
    def __init__(self, steps: _Optional[_Iterable[_Union[ScheduledStep, _Mapping]]] = ...) -> None: ...

class ScheduledStep(_message.Message):
    __slots__ = ("load", "step", "station", "start_h", "end_h", "order", "leave_h", "vehicle", "pickup_h")
    LOAD_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    STATION_FIELD_NUMBER: _ClassVar[int]
    START_H_FIELD_NUMBER: _ClassVar[int]
    END_H_FIELD_NUMBER: _ClassVar[int]
    ORDER_FIELD_NUMBER: _ClassVar[int]
    LEAVE_H_FIELD_NUMBER: _ClassVar[int]
    VEHICLE_FIELD_NUMBER: _ClassVar[int]
    PICKUP_H_FIELD_NUMBER: _ClassVar[int]
    load: str
    step: str
    station: str
    start_h: float
    end_h: float
    order: str
    leave_h: float
    vehicle: int
    pickup_h: float
    def __init__(self, load: _Optional[str] = ..., step: _Optional[str] = ..., station: _Optional[str] = ..., start_h: _Optional[float] = ..., end_h: _Optional[float] = ..., order: _Optional[str] = ..., leave_h: _Optional[float] = ..., vehicle: _Optional[int] = ..., pickup_h: _Optional[float] = ...) -> None: ...

class Progress(_message.Message):
    __slots__ = ("now_h", "started", "outages", "pinned", "carried")
    NOW_H_FIELD_NUMBER: _ClassVar[int]
    STARTED_FIELD_NUMBER: _ClassVar[int]
    OUTAGES_FIELD_NUMBER: _ClassVar[int]
    PINNED_FIELD_NUMBER: _ClassVar[int]
    CARRIED_FIELD_NUMBER: _ClassVar[int]
    now_h: float
    started: _containers.RepeatedCompositeFieldContainer[ScheduledStep]
    outages: _containers.RepeatedCompositeFieldContainer[Outage]
    pinned: _containers.RepeatedCompositeFieldContainer[ScheduledStep]
    carried: _containers.RepeatedCompositeFieldContainer[ScheduledStep]
    def __init__(self, now_h: _Optional[float] = ..., started: _Optional[_Iterable[_Union[ScheduledStep, _Mapping]]] = ..., outages: _Optional[_Iterable[_Union[Outage, _Mapping]]] = ..., pinned: _Optional[_Iterable[_Union[ScheduledStep, _Mapping]]] = ..., carried: _Optional[_Iterable[_Union[ScheduledStep, _Mapping]]] = ...) -> None: ...

class Outage(_message.Message):
    __slots__ = ("station", "start_h", "end_h")
    STATION_FIELD_NUMBER: _ClassVar[int]
    START_H_FIELD_NUMBER: _ClassVar[int]
    END_H_FIELD_NUMBER: _ClassVar[int]
    station: str
    start_h: float
    end_h: float
    def __init__(self, station: _Optional[str] = ..., start_h: _Optional[float] = ..., end_h: _Optional[float] = ...) -> None: ...
