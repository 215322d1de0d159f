from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Station(_message.Message):
    __slots__ = ("id", "count", "capabilities", "calendar", "x_m", "y_m", "length_m", "width_m")
    ID_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    CAPABILITIES_FIELD_NUMBER: _ClassVar[int]
    CALENDAR_FIELD_NUMBER: _ClassVar[int]
    X_M_FIELD_NUMBER: _ClassVar[int]
    Y_M_FIELD_NUMBER: _ClassVar[int]
    LENGTH_M_FIELD_NUMBER: _ClassVar[int]
    WIDTH_M_FIELD_NUMBER: _ClassVar[int]
    id: str
    count: int
    capabilities: _containers.RepeatedScalarFieldContainer[str]
    calendar: str
    x_m: float
    y_m: float
    length_m: float
    width_m: float
    def __init__(self, id: _Optional[str] = ..., count: _Optional[int] = ..., capabilities: _Optional[_Iterable[str]] = ..., calendar: _Optional[str] = ..., x_m: _Optional[float] = ..., y_m: _Optional[float] = ..., length_m: _Optional[float] = ..., width_m: _Optional[float] = ...) -> None: ...

class Product(_message.Message):
    __slots__ = ("id", "route")
    ID_FIELD_NUMBER: _ClassVar[int]
    ROUTE_FIELD_NUMBER: _ClassVar[int]
    id: str
    route: _containers.RepeatedCompositeFieldContainer[Step]
    def __init__(self, id: _Optional[str] = ..., route: _Optional[_Iterable[_Union[Step, _Mapping]]] = ...) -> None: ...

class Step(_message.Message):
    __slots__ = ("id", "capability", "duration_h", "alternatives", "settle_h")
    ID_FIELD_NUMBER: _ClassVar[int]
    CAPABILITY_FIELD_NUMBER: _ClassVar[int]
    DURATION_H_FIELD_NUMBER: _ClassVar[int]
    ALTERNATIVES_FIELD_NUMBER: _ClassVar[int]
    SETTLE_H_FIELD_NUMBER: _ClassVar[int]
    id: str
    capability: str
    duration_h: float
    alternatives: _containers.RepeatedCompositeFieldContainer[Alternative]
    settle_h: float
    def __init__(self, id: _Optional[str] = ..., capability: _Optional[str] = ..., duration_h: _Optional[float] = ..., alternatives: _Optional[_Iterable[_Union[Alternative, _Mapping]]] = ..., settle_h: _Optional[float] = ...) -> None: ...

class Alternative(_message.Message):
    __slots__ = ("station", "duration_h")
    STATION_FIELD_NUMBER: _ClassVar[int]
    DURATION_H_FIELD_NUMBER: _ClassVar[int]
    station: str
    duration_h: float
    def __init__(self, station: _Optional[str] = ..., duration_h: _Optional[float] = ...) -> None: ...

class Order(_message.Message):
    __slots__ = ("id", "product", "quantity", "release_h", "due_h", "tardiness_per_h")
    ID_FIELD_NUMBER: _ClassVar[int]
    PRODUCT_FIELD_NUMBER: _ClassVar[int]
    QUANTITY_FIELD_NUMBER: _ClassVar[int]
    RELEASE_H_FIELD_NUMBER: _ClassVar[int]
    DUE_H_FIELD_NUMBER: _ClassVar[int]
    TARDINESS_PER_H_FIELD_NUMBER: _ClassVar[int]
    id: str
    product: str
    quantity: int
    release_h: float
    due_h: float
    tardiness_per_h: float
    def __init__(self, id: _Optional[str] = ..., product: _Optional[str] = ..., quantity: _Optional[int] = ..., release_h: _Optional[float] = ..., due_h: _Optional[float] = ..., tardiness_per_h: _Optional[float] = ...) -> None: ...

class Calendar(_message.Message):
    __slots__ = ("id", "shifts")
    ID_FIELD_NUMBER: _ClassVar[int]
    SHIFTS_FIELD_NUMBER: _ClassVar[int]
    id: str
    shifts: _containers.RepeatedCompositeFieldContainer[Shift]
    def __init__(self, id: _Optional[str] = ..., shifts: _Optional[_Iterable[_Union[Shift, _Mapping]]] = ...) -> None: ...

class Shift(_message.Message):
    __slots__ = ("days", "start", "end")
    DAYS_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    END_FIELD_NUMBER: _ClassVar[int]
    days: _containers.RepeatedScalarFieldContainer[str]
    start: str
    end: str
    def __init__(self, days: _Optional[_Iterable[str]] = ..., start: _Optional[str] = ..., end: _Optional[str] = ...) -> None: ...

class Tool(_message.Message):
    __slots__ = ("id", "count")
    ID_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    id: str
    count: int
    def __init__(self, id: _Optional[str] = ..., count: _Optional[int] = ...) -> None: ...

class Objective(_message.Message):
    __slots__ = ("makespan", "tardiness")
    MAKESPAN_FIELD_NUMBER: _ClassVar[int]
    TARDINESS_FIELD_NUMBER: _ClassVar[int]
    makespan: float
    tardiness: float
    def __init__(self, makespan: _Optional[float] = ..., tardiness: _Optional[float] = ...) -> None: ...
