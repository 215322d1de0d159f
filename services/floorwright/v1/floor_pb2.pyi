from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Optional as _Optional

DESCRIPTOR: _descriptor.FileDescriptor

class Flow(_message.Message):
    __slots__ = ("origin", "destination", "loads_per_h", "cost_per_m")
    ORIGIN_FIELD_NUMBER: _ClassVar[int]
    DESTINATION_FIELD_NUMBER: _ClassVar[int]
    LOADS_PER_H_FIELD_NUMBER: _ClassVar[int]
    COST_PER_M_FIELD_NUMBER: _ClassVar[int]
    origin: str
    destination: str
    loads_per_h: float
    cost_per_m: float
    def __init__(self, origin: _Optional[str] = ..., destination: _Optional[str] = ..., loads_per_h: _Optional[float] = ..., cost_per_m: _Optional[float] = ...) -> None: ...

class Floor(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...
