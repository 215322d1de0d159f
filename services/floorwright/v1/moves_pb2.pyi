from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class MoveKind(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    MOVE_KIND_UNSPECIFIED: _ClassVar[MoveKind]
    MOVE_KIND_RETRIEVE: _ClassVar[MoveKind]
    MOVE_KIND_STORE: _ClassVar[MoveKind]
    MOVE_KIND_RESHUFFLE: _ClassVar[MoveKind]
    MOVE_KIND_SHIP: _ClassVar[MoveKind]
MOVE_KIND_UNSPECIFIED: MoveKind
MOVE_KIND_RETRIEVE: MoveKind
MOVE_KIND_STORE: MoveKind
MOVE_KIND_RESHUFFLE: MoveKind
MOVE_KIND_SHIP: MoveKind

class StoragePlan(_message.Message):
    __slots__ = ("moves",)
    MOVES_FIELD_NUMBER: _ClassVar[int]
    moves: _containers.RepeatedCompositeFieldContainer[Move]
    def __init__(self, moves: _Optional[_Iterable[_Union[Move, _Mapping]]] = ...) -> None: ...

class Move(_message.Message):
    __slots__ = ("load", "kind", "path", "start_s", "end_s", "vehicle", "step", "ready_s", "due_s", "after")
    LOAD_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    PATH_FIELD_NUMBER: _ClassVar[int]
    START_S_FIELD_NUMBER: _ClassVar[int]
    END_S_FIELD_NUMBER: _ClassVar[int]
    VEHICLE_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    READY_S_FIELD_NUMBER: _ClassVar[int]
    DUE_S_FIELD_NUMBER: _ClassVar[int]
    AFTER_FIELD_NUMBER: _ClassVar[int]
    load: str
    kind: MoveKind
    path: _containers.RepeatedCompositeFieldContainer[Place]
    start_s: int
    end_s: int
    vehicle: int
    step: str
    ready_s: int
    due_s: int
    after: _containers.RepeatedCompositeFieldContainer[Predecessor]
    def __init__(self, load: _Optional[str] = ..., kind: _Optional[_Union[MoveKind, str]] = ..., path: _Optional[_Iterable[_Union[Place, _Mapping]]] = ..., start_s: _Optional[int] = ..., end_s: _Optional[int] = ..., vehicle: _Optional[int] = ..., step: _Optional[str] = ..., ready_s: _Optional[int] = ..., due_s: _Optional[int] = ..., after: _Optional[_Iterable[_Union[Predecessor, _Mapping]]] = ...) -> None: ...

class Predecessor(_message.Message):
    __slots__ = ("move", "lag_s")
    MOVE_FIELD_NUMBER: _ClassVar[int]
    LAG_S_FIELD_NUMBER: _ClassVar[int]
    move: int
    lag_s: int
    def __init__(self, move: _Optional[int] = ..., lag_s: _Optional[int] = ...) -> None: ...

class Place(_message.Message):
    __slots__ = ("yard", "row", "column", "station", "x_m", "y_m", "stack", "tier")
    YARD_FIELD_NUMBER: _ClassVar[int]
    ROW_FIELD_NUMBER: _ClassVar[int]
    COLUMN_FIELD_NUMBER: _ClassVar[int]
    STATION_FIELD_NUMBER: _ClassVar[int]
    X_M_FIELD_NUMBER: _ClassVar[int]
    Y_M_FIELD_NUMBER: _ClassVar[int]
    STACK_FIELD_NUMBER: _ClassVar[int]
    TIER_FIELD_NUMBER: _ClassVar[int]
    yard: str
    row: int
    column: int
    station: str
    x_m: float
    y_m: float
    stack: str
    tier: int
    def __init__(self, yard: _Optional[str] = ..., row: _Optional[int] = ..., column: _Optional[int] = ..., station: _Optional[str] = ..., x_m: _Optional[float] = ..., y_m: _Optional[float] = ..., stack: _Optional[str] = ..., tier: _Optional[int] = ...) -> None: ...

class LoadPosition(_message.Message):
    __slots__ = ("load", "place")
    LOAD_FIELD_NUMBER: _ClassVar[int]
    PLACE_FIELD_NUMBER: _ClassVar[int]
    load: str
    place: Place
    def __init__(self, load: _Optional[str] = ..., place: _Optional[_Union[Place, _Mapping]] = ...) -> None: ...

class Stay(_message.Message):
    __slots__ = ("load", "place", "start_s", "end_s")
    LOAD_FIELD_NUMBER: _ClassVar[int]
    PLACE_FIELD_NUMBER: _ClassVar[int]
    START_S_FIELD_NUMBER: _ClassVar[int]
    END_S_FIELD_NUMBER: _ClassVar[int]
    load: str
    place: Place
    start_s: int
    end_s: int
    def __init__(self, load: _Optional[str] = ..., place: _Optional[_Union[Place, _Mapping]] = ..., start_s: _Optional[int] = ..., end_s: _Optional[int] = ...) -> None: ...

class LateLoad(_message.Message):
    __slots__ = ("load", "step", "station", "due_s", "late_s")
    LOAD_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    STATION_FIELD_NUMBER: _ClassVar[int]
    DUE_S_FIELD_NUMBER: _ClassVar[int]
    LATE_S_FIELD_NUMBER: _ClassVar[int]
    load: str
    step: str
    station: str
    due_s: int
    late_s: int
    def __init__(self, load: _Optional[str] = ..., step: _Optional[str] = ..., station: _Optional[str] = ..., due_s: _Optional[int] = ..., late_s: _Optional[int] = ...) -> None: ...
