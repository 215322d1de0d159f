from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Uncertainty(_message.Message):
    __slots__ = ("variation", "failure_h", "repair_h", "delay_shape", "delay_correlation", "arrivals")
    VARIATION_FIELD_NUMBER: _ClassVar[int]
    FAILURE_H_FIELD_NUMBER: _ClassVar[int]
    REPAIR_H_FIELD_NUMBER: _ClassVar[int]
    DELAY_SHAPE_FIELD_NUMBER: _ClassVar[int]
    DELAY_CORRELATION_FIELD_NUMBER: _ClassVar[int]
    ARRIVALS_FIELD_NUMBER: _ClassVar[int]
    variation: float
    failure_h: float
    repair_h: float
    delay_shape: _containers.RepeatedScalarFieldContainer[float]
    delay_correlation: float
    arrivals: _containers.RepeatedCompositeFieldContainer[Arrival]
    def __init__(self, variation: _Optional[float] = ..., failure_h: _Optional[float] = ..., repair_h: _Optional[float] = ..., delay_shape: _Optional[_Iterable[float]] = ..., delay_correlation: _Optional[float] = ..., arrivals: _Optional[_Iterable[_Union[Arrival, _Mapping]]] = ...) -> None: ...

class StepUncertainty(_message.Message):
    __slots__ = ("variation", "setup_variation", "delay_h", "overlap", "rework", "rework_h")
    VARIATION_FIELD_NUMBER: _ClassVar[int]
    SETUP_VARIATION_FIELD_NUMBER: _ClassVar[int]
    DELAY_H_FIELD_NUMBER: _ClassVar[int]
    OVERLAP_FIELD_NUMBER: _ClassVar[int]
    REWORK_FIELD_NUMBER: _ClassVar[int]
    REWORK_H_FIELD_NUMBER: _ClassVar[int]
    variation: float
    setup_variation: float
    delay_h: float
    overlap: float
    rework: float
    rework_h: float
    def __init__(self, variation: _Optional[float] = ..., setup_variation: _Optional[float] = ..., delay_h: _Optional[float] = ..., overlap: _Optional[float] = ..., rework: _Optional[float] = ..., rework_h: _Optional[float] = ...) -> None: ...

class Arrival(_message.Message):
    __slots__ = ("product", "quantity", "every_h")
    PRODUCT_FIELD_NUMBER: _ClassVar[int]
    QUANTITY_FIELD_NUMBER: _ClassVar[int]
    EVERY_H_FIELD_NUMBER: _ClassVar[int]
    product: str
    quantity: int
    every_h: float
    def __init__(self, product: _Optional[str] = ..., quantity: _Optional[int] = ..., every_h: _Optional[float] = ...) -> None: ...
