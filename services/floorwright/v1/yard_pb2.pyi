from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Storage(_message.Message):
    __slots__ = ("yards", "slot_length_m", "slot_width_m")
    YARDS_FIELD_NUMBER: _ClassVar[int]
    SLOT_LENGTH_M_FIELD_NUMBER: _ClassVar[int]
    SLOT_WIDTH_M_FIELD_NUMBER: _ClassVar[int]
    yards: _containers.RepeatedCompositeFieldContainer[Yard]
    slot_length_m: float
    slot_width_m: float
    def __init__(self, yards: _Optional[_Iterable[_Union[Yard, _Mapping]]] = ..., slot_length_m: _Optional[float] = ..., slot_width_m: _Optional[float] = ...) -> None: ...

class Yard(_message.Message):
    __slots__ = ("id", "rows", "columns", "x_m", "y_m")
    ID_FIELD_NUMBER: _ClassVar[int]
    ROWS_FIELD_NUMBER: _ClassVar[int]
    COLUMNS_FIELD_NUMBER: _ClassVar[int]
    X_M_FIELD_NUMBER: _ClassVar[int]
    Y_M_FIELD_NUMBER: _ClassVar[int]
    id: str
    rows: int
    columns: int
    x_m: float
    y_m: float
    def __init__(self, id: _Optional[str] = ..., rows: _Optional[int] = ..., columns: _Optional[int] = ..., x_m: _Optional[float] = ..., y_m: _Optional[float] = ...) -> None: ...
