from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Schedule(_message.Message):
    __slots__ = ("steps", "routes")
    class RoutesEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    STEPS_FIELD_NUMBER: _ClassVar[int]
    ROUTES_FIELD_NUMBER: _ClassVar[int]
    steps: _containers.RepeatedCompositeFieldContainer[ScheduledStep]
    routes: _containers.ScalarMap[str, str]
    def __init__(self, steps: _Optional[_Iterable[_Union[ScheduledStep, _Mapping]]] = ..., routes: _Optional[_Mapping[str, str]] = ...) -> None: ...

class ScheduledStep(_message.Message):
    __slots__ = ("load", "step", "station", "start_h", "end_h", "order", "leave_h", "vehicle", "pickup_h", "crews", "setup_start_h", "delivery_vehicle", "delivery_h", "pieces", "setup_h")
    LOAD_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    STATION_FIELD_NUMBER: _ClassVar[int]
    START_H_FIELD_NUMBER: _ClassVar[int]
    END_H_FIELD_NUMBER: _ClassVar[int]
    ORDER_FIELD_NUMBER: _ClassVar[int]
    LEAVE_H_FIELD_NUMBER: _ClassVar[int]
    VEHICLE_FIELD_NUMBER: _ClassVar[int]
    PICKUP_H_FIELD_NUMBER: _ClassVar[int]
    CREWS_FIELD_NUMBER: _ClassVar[int]
    SETUP_START_H_FIELD_NUMBER: _ClassVar[int]
    DELIVERY_VEHICLE_FIELD_NUMBER: _ClassVar[int]
    DELIVERY_H_FIELD_NUMBER: _ClassVar[int]
    PIECES_FIELD_NUMBER: _ClassVar[int]
    SETUP_H_FIELD_NUMBER: _ClassVar[int]
    load: str
    step: str
    station: str
    start_h: float
    end_h: float
    order: str
    leave_h: float
    vehicle: int
    pickup_h: float
    crews: _containers.RepeatedScalarFieldContainer[str]
    setup_start_h: float
    delivery_vehicle: int
    delivery_h: float
    pieces: int
    setup_h: float
    def __init__(self, load: _Optional[str] = ..., step: _Optional[str] = ..., station: _Optional[str] = ..., start_h: _Optional[float] = ..., end_h: _Optional[float] = ..., order: _Optional[str] = ..., leave_h: _Optional[float] = ..., vehicle: _Optional[int] = ..., pickup_h: _Optional[float] = ..., crews: _Optional[_Iterable[str]] = ..., setup_start_h: _Optional[float] = ..., delivery_vehicle: _Optional[int] = ..., delivery_h: _Optional[float] = ..., pieces: _Optional[int] = ..., setup_h: _Optional[float] = ...) -> None: ...

class Progress(_message.Message):
    __slots__ = ("now_h", "started", "outages", "pinned", "carried", "delivered")
    NOW_H_FIELD_NUMBER: _ClassVar[int]
    STARTED_FIELD_NUMBER: _ClassVar[int]
    OUTAGES_FIELD_NUMBER: _ClassVar[int]
    PINNED_FIELD_NUMBER: _ClassVar[int]
    CARRIED_FIELD_NUMBER: _ClassVar[int]
    DELIVERED_FIELD_NUMBER: _ClassVar[int]
    now_h: float
    started: _containers.RepeatedCompositeFieldContainer[ScheduledStep]
    outages: _containers.RepeatedCompositeFieldContainer[Outage]
    pinned: _containers.RepeatedCompositeFieldContainer[ScheduledStep]
    carried: _containers.RepeatedCompositeFieldContainer[ScheduledStep]
    delivered: _containers.RepeatedCompositeFieldContainer[ScheduledStep]
    def __init__(self, now_h: _Optional[float] = ..., started: _Optional[_Iterable[_Union[ScheduledStep, _Mapping]]] = ..., outages: _Optional[_Iterable[_Union[Outage, _Mapping]]] = ..., pinned: _Optional[_Iterable[_Union[ScheduledStep, _Mapping]]] = ..., carried: _Optional[_Iterable[_Union[ScheduledStep, _Mapping]]] = ..., delivered: _Optional[_Iterable[_Union[ScheduledStep, _Mapping]]] = ...) -> None: ...

class Outage(_message.Message):
    __slots__ = ("station", "start_h", "end_h")
    STATION_FIELD_NUMBER: _ClassVar[int]
    START_H_FIELD_NUMBER: _ClassVar[int]
    END_H_FIELD_NUMBER: _ClassVar[int]
    station: str
    start_h: float
    end_h: float
    def __init__(self, station: _Optional[str] = ..., start_h: _Optional[float] = ..., end_h: _Optional[float] = ...) -> None: ...
