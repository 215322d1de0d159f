import datetime

from floorwright.v1 import forecast_pb2 as _forecast_pb2
from floorwright.v1 import production_pb2 as _production_pb2
from floorwright.v1 import scheduling_pb2 as _scheduling_pb2
from google.protobuf import timestamp_pb2 as _timestamp_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class OrderStatus(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    ORDER_STATUS_UNSPECIFIED: _ClassVar[OrderStatus]
    ORDER_STATUS_PLANNED: _ClassVar[OrderStatus]
    ORDER_STATUS_RUNNING: _ClassVar[OrderStatus]
    ORDER_STATUS_FINISHED: _ClassVar[OrderStatus]
    ORDER_STATUS_CANCELLED: _ClassVar[OrderStatus]
    ORDER_STATUS_BLOCKED: _ClassVar[OrderStatus]
    ORDER_STATUS_UNPLANNED: _ClassVar[OrderStatus]
ORDER_STATUS_UNSPECIFIED: OrderStatus
ORDER_STATUS_PLANNED: OrderStatus
ORDER_STATUS_RUNNING: OrderStatus
ORDER_STATUS_FINISHED: OrderStatus
ORDER_STATUS_CANCELLED: OrderStatus
ORDER_STATUS_BLOCKED: OrderStatus
ORDER_STATUS_UNPLANNED: OrderStatus

class OrderOutlook(_message.Message):
    __slots__ = ("order", "status", "pieces", "pieces_finished", "pieces_scrapped", "done", "finish_h", "late")
    ORDER_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    PIECES_FIELD_NUMBER: _ClassVar[int]
    PIECES_FINISHED_FIELD_NUMBER: _ClassVar[int]
    PIECES_SCRAPPED_FIELD_NUMBER: _ClassVar[int]
    DONE_FIELD_NUMBER: _ClassVar[int]
    FINISH_H_FIELD_NUMBER: _ClassVar[int]
    LATE_FIELD_NUMBER: _ClassVar[int]
    order: _production_pb2.Order
    status: OrderStatus
    pieces: int
    pieces_finished: int
    pieces_scrapped: int
    done: float
    finish_h: float
    late: _scheduling_pb2.LateOrder
    def __init__(self, order: _Optional[_Union[_production_pb2.Order, _Mapping]] = ..., status: _Optional[_Union[OrderStatus, str]] = ..., pieces: _Optional[int] = ..., pieces_finished: _Optional[int] = ..., pieces_scrapped: _Optional[int] = ..., done: _Optional[float] = ..., finish_h: _Optional[float] = ..., late: _Optional[_Union[_scheduling_pb2.LateOrder, _Mapping]] = ...) -> None: ...

class Promise(_message.Message):
    __slots__ = ("finish_h", "forecast", "due_h", "delayed", "harmless", "what_if")
    FINISH_H_FIELD_NUMBER: _ClassVar[int]
    FORECAST_FIELD_NUMBER: _ClassVar[int]
    DUE_H_FIELD_NUMBER: _ClassVar[int]
    DELAYED_FIELD_NUMBER: _ClassVar[int]
    HARMLESS_FIELD_NUMBER: _ClassVar[int]
    WHAT_IF_FIELD_NUMBER: _ClassVar[int]
    finish_h: float
    forecast: _forecast_pb2.Estimate
    due_h: float
    delayed: _containers.RepeatedCompositeFieldContainer[_forecast_pb2.OrderShift]
    harmless: bool
    what_if: str
    def __init__(self, finish_h: _Optional[float] = ..., forecast: _Optional[_Union[_forecast_pb2.Estimate, _Mapping]] = ..., due_h: _Optional[float] = ..., delayed: _Optional[_Iterable[_Union[_forecast_pb2.OrderShift, _Mapping]]] = ..., harmless: _Optional[bool] = ..., what_if: _Optional[str] = ...) -> None: ...

class SavedScenario(_message.Message):
    __slots__ = ("name", "scenario", "saved", "author", "released_revision", "version")
    NAME_FIELD_NUMBER: _ClassVar[int]
    SCENARIO_FIELD_NUMBER: _ClassVar[int]
    SAVED_FIELD_NUMBER: _ClassVar[int]
    AUTHOR_FIELD_NUMBER: _ClassVar[int]
    RELEASED_REVISION_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    name: str
    scenario: _forecast_pb2.Scenario
    saved: _timestamp_pb2.Timestamp
    author: str
    released_revision: int
    version: int
    def __init__(self, name: _Optional[str] = ..., scenario: _Optional[_Union[_forecast_pb2.Scenario, _Mapping]] = ..., saved: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., author: _Optional[str] = ..., released_revision: _Optional[int] = ..., version: _Optional[int] = ...) -> None: ...

class ImportMapping(_message.Message):
    __slots__ = ("name", "settings", "headers")
    class SettingsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    NAME_FIELD_NUMBER: _ClassVar[int]
    SETTINGS_FIELD_NUMBER: _ClassVar[int]
    HEADERS_FIELD_NUMBER: _ClassVar[int]
    name: str
    settings: _containers.ScalarMap[str, str]
    headers: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, name: _Optional[str] = ..., settings: _Optional[_Mapping[str, str]] = ..., headers: _Optional[_Iterable[str]] = ...) -> None: ...
