import datetime

from floorwright.v1 import events_pb2 as _events_pb2
from floorwright.v1 import plan_pb2 as _plan_pb2
from floorwright.v1 import production_pb2 as _production_pb2
from google.protobuf import timestamp_pb2 as _timestamp_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class TwinState(_message.Message):
    __slots__ = ("plant", "start_time", "now_h", "sequence", "revision", "proposed_revision", "stations", "orders", "loads", "vehicles", "devices", "alerts", "pins", "unreadable", "frozen_h", "plant_version")
    PLANT_FIELD_NUMBER: _ClassVar[int]
    START_TIME_FIELD_NUMBER: _ClassVar[int]
    NOW_H_FIELD_NUMBER: _ClassVar[int]
    SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    PROPOSED_REVISION_FIELD_NUMBER: _ClassVar[int]
    STATIONS_FIELD_NUMBER: _ClassVar[int]
    ORDERS_FIELD_NUMBER: _ClassVar[int]
    LOADS_FIELD_NUMBER: _ClassVar[int]
    VEHICLES_FIELD_NUMBER: _ClassVar[int]
    DEVICES_FIELD_NUMBER: _ClassVar[int]
    ALERTS_FIELD_NUMBER: _ClassVar[int]
    PINS_FIELD_NUMBER: _ClassVar[int]
    UNREADABLE_FIELD_NUMBER: _ClassVar[int]
    FROZEN_H_FIELD_NUMBER: _ClassVar[int]
    PLANT_VERSION_FIELD_NUMBER: _ClassVar[int]
    plant: str
    start_time: _timestamp_pb2.Timestamp
    now_h: float
    sequence: int
    revision: int
    proposed_revision: int
    stations: _containers.RepeatedCompositeFieldContainer[StationState]
    orders: _containers.RepeatedCompositeFieldContainer[OrderState]
    loads: _containers.RepeatedCompositeFieldContainer[LoadState]
    vehicles: _containers.RepeatedCompositeFieldContainer[_events_pb2.VehicleReport]
    devices: _containers.RepeatedCompositeFieldContainer[DeviceState]
    alerts: _containers.RepeatedCompositeFieldContainer[_events_pb2.Alert]
    pins: _containers.RepeatedCompositeFieldContainer[_events_pb2.Pin]
    unreadable: int
    frozen_h: float
    plant_version: int
    def __init__(self, plant: _Optional[str] = ..., start_time: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., now_h: _Optional[float] = ..., sequence: _Optional[int] = ..., revision: _Optional[int] = ..., proposed_revision: _Optional[int] = ..., stations: _Optional[_Iterable[_Union[StationState, _Mapping]]] = ..., orders: _Optional[_Iterable[_Union[OrderState, _Mapping]]] = ..., loads: _Optional[_Iterable[_Union[LoadState, _Mapping]]] = ..., vehicles: _Optional[_Iterable[_Union[_events_pb2.VehicleReport, _Mapping]]] = ..., devices: _Optional[_Iterable[_Union[DeviceState, _Mapping]]] = ..., alerts: _Optional[_Iterable[_Union[_events_pb2.Alert, _Mapping]]] = ..., pins: _Optional[_Iterable[_Union[_events_pb2.Pin, _Mapping]]] = ..., unreadable: _Optional[int] = ..., frozen_h: _Optional[float] = ..., plant_version: _Optional[int] = ...) -> None: ...

class StationState(_message.Message):
    __slots__ = ("station", "down", "down_since_h", "expected_end_h", "load", "step", "down_reason")
    STATION_FIELD_NUMBER: _ClassVar[int]
    DOWN_FIELD_NUMBER: _ClassVar[int]
    DOWN_SINCE_H_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_END_H_FIELD_NUMBER: _ClassVar[int]
    LOAD_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    DOWN_REASON_FIELD_NUMBER: _ClassVar[int]
    station: str
    down: bool
    down_since_h: float
    expected_end_h: float
    load: str
    step: str
    down_reason: str
    def __init__(self, station: _Optional[str] = ..., down: _Optional[bool] = ..., down_since_h: _Optional[float] = ..., expected_end_h: _Optional[float] = ..., load: _Optional[str] = ..., step: _Optional[str] = ..., down_reason: _Optional[str] = ...) -> None: ...

class OrderState(_message.Message):
    __slots__ = ("order", "cancelled", "loads", "begun", "finished", "pieces", "pieces_finished", "pieces_scrapped")
    ORDER_FIELD_NUMBER: _ClassVar[int]
    CANCELLED_FIELD_NUMBER: _ClassVar[int]
    LOADS_FIELD_NUMBER: _ClassVar[int]
    BEGUN_FIELD_NUMBER: _ClassVar[int]
    FINISHED_FIELD_NUMBER: _ClassVar[int]
    PIECES_FIELD_NUMBER: _ClassVar[int]
    PIECES_FINISHED_FIELD_NUMBER: _ClassVar[int]
    PIECES_SCRAPPED_FIELD_NUMBER: _ClassVar[int]
    order: _production_pb2.Order
    cancelled: bool
    loads: _containers.RepeatedScalarFieldContainer[str]
    begun: int
    finished: int
    pieces: int
    pieces_finished: int
    pieces_scrapped: int
    def __init__(self, order: _Optional[_Union[_production_pb2.Order, _Mapping]] = ..., cancelled: _Optional[bool] = ..., loads: _Optional[_Iterable[str]] = ..., begun: _Optional[int] = ..., finished: _Optional[int] = ..., pieces: _Optional[int] = ..., pieces_finished: _Optional[int] = ..., pieces_scrapped: _Optional[int] = ...) -> None: ...

class LoadState(_message.Message):
    __slots__ = ("load", "order", "product", "steps", "finished", "place", "pieces", "part_of", "buffer")
    LOAD_FIELD_NUMBER: _ClassVar[int]
    ORDER_FIELD_NUMBER: _ClassVar[int]
    PRODUCT_FIELD_NUMBER: _ClassVar[int]
    STEPS_FIELD_NUMBER: _ClassVar[int]
    FINISHED_FIELD_NUMBER: _ClassVar[int]
    PLACE_FIELD_NUMBER: _ClassVar[int]
    PIECES_FIELD_NUMBER: _ClassVar[int]
    PART_OF_FIELD_NUMBER: _ClassVar[int]
    BUFFER_FIELD_NUMBER: _ClassVar[int]
    load: str
    order: str
    product: str
    steps: _containers.RepeatedCompositeFieldContainer[ActualStep]
    finished: bool
    place: str
    pieces: int
    part_of: str
    buffer: str
    def __init__(self, load: _Optional[str] = ..., order: _Optional[str] = ..., product: _Optional[str] = ..., steps: _Optional[_Iterable[_Union[ActualStep, _Mapping]]] = ..., finished: _Optional[bool] = ..., place: _Optional[str] = ..., pieces: _Optional[int] = ..., part_of: _Optional[str] = ..., buffer: _Optional[str] = ...) -> None: ...

class ActualStep(_message.Message):
    __slots__ = ("step", "station", "start_h", "end_h", "status", "inferred", "pieces_done", "pieces_scrapped")
    STEP_FIELD_NUMBER: _ClassVar[int]
    STATION_FIELD_NUMBER: _ClassVar[int]
    START_H_FIELD_NUMBER: _ClassVar[int]
    END_H_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    INFERRED_FIELD_NUMBER: _ClassVar[int]
    PIECES_DONE_FIELD_NUMBER: _ClassVar[int]
    PIECES_SCRAPPED_FIELD_NUMBER: _ClassVar[int]
    step: str
    station: str
    start_h: float
    end_h: float
    status: _plan_pb2.StepStatus
    inferred: bool
    pieces_done: int
    pieces_scrapped: int
    def __init__(self, step: _Optional[str] = ..., station: _Optional[str] = ..., start_h: _Optional[float] = ..., end_h: _Optional[float] = ..., status: _Optional[_Union[_plan_pb2.StepStatus, str]] = ..., inferred: _Optional[bool] = ..., pieces_done: _Optional[int] = ..., pieces_scrapped: _Optional[int] = ...) -> None: ...

class DeviceState(_message.Message):
    __slots__ = ("source", "offline", "stale")
    SOURCE_FIELD_NUMBER: _ClassVar[int]
    OFFLINE_FIELD_NUMBER: _ClassVar[int]
    STALE_FIELD_NUMBER: _ClassVar[int]
    source: str
    offline: bool
    stale: bool
    def __init__(self, source: _Optional[str] = ..., offline: _Optional[bool] = ..., stale: _Optional[bool] = ...) -> None: ...

class UnreadableMessage(_message.Message):
    __slots__ = ("number", "received", "topic", "payload", "reason")
    NUMBER_FIELD_NUMBER: _ClassVar[int]
    RECEIVED_FIELD_NUMBER: _ClassVar[int]
    TOPIC_FIELD_NUMBER: _ClassVar[int]
    PAYLOAD_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    number: int
    received: _timestamp_pb2.Timestamp
    topic: str
    payload: bytes
    reason: str
    def __init__(self, number: _Optional[int] = ..., received: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., topic: _Optional[str] = ..., payload: _Optional[bytes] = ..., reason: _Optional[str] = ...) -> None: ...

class AuditEntry(_message.Message):
    __slots__ = ("number", "time", "caller", "request_id", "call", "what", "revision", "sequence")
    NUMBER_FIELD_NUMBER: _ClassVar[int]
    TIME_FIELD_NUMBER: _ClassVar[int]
    CALLER_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    CALL_FIELD_NUMBER: _ClassVar[int]
    WHAT_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    number: int
    time: _timestamp_pb2.Timestamp
    caller: str
    request_id: str
    call: str
    what: str
    revision: int
    sequence: int
    def __init__(self, number: _Optional[int] = ..., time: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., caller: _Optional[str] = ..., request_id: _Optional[str] = ..., call: _Optional[str] = ..., what: _Optional[str] = ..., revision: _Optional[int] = ..., sequence: _Optional[int] = ...) -> None: ...
