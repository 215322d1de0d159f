from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class TwinConfig(_message.Message):
    __slots__ = ("mqtt", "sources", "clock", "replanning", "forecast", "retention")
    MQTT_FIELD_NUMBER: _ClassVar[int]
    SOURCES_FIELD_NUMBER: _ClassVar[int]
    CLOCK_FIELD_NUMBER: _ClassVar[int]
    REPLANNING_FIELD_NUMBER: _ClassVar[int]
    FORECAST_FIELD_NUMBER: _ClassVar[int]
    RETENTION_FIELD_NUMBER: _ClassVar[int]
    mqtt: MqttConfig
    sources: _containers.RepeatedCompositeFieldContainer[Source]
    clock: ClockConfig
    replanning: ReplanningConfig
    forecast: ForecastConfig
    retention: RetentionConfig
    def __init__(self, mqtt: _Optional[_Union[MqttConfig, _Mapping]] = ..., sources: _Optional[_Iterable[_Union[Source, _Mapping]]] = ..., clock: _Optional[_Union[ClockConfig, _Mapping]] = ..., replanning: _Optional[_Union[ReplanningConfig, _Mapping]] = ..., forecast: _Optional[_Union[ForecastConfig, _Mapping]] = ..., retention: _Optional[_Union[RetentionConfig, _Mapping]] = ...) -> None: ...

class MqttConfig(_message.Message):
    __slots__ = ("broker", "prefix")
    BROKER_FIELD_NUMBER: _ClassVar[int]
    PREFIX_FIELD_NUMBER: _ClassVar[int]
    broker: str
    prefix: str
    def __init__(self, broker: _Optional[str] = ..., prefix: _Optional[str] = ...) -> None: ...

class Source(_message.Message):
    __slots__ = ("decoder", "topics", "stale_after_s")
    DECODER_FIELD_NUMBER: _ClassVar[int]
    TOPICS_FIELD_NUMBER: _ClassVar[int]
    STALE_AFTER_S_FIELD_NUMBER: _ClassVar[int]
    decoder: str
    topics: _containers.RepeatedScalarFieldContainer[str]
    stale_after_s: float
    def __init__(self, decoder: _Optional[str] = ..., topics: _Optional[_Iterable[str]] = ..., stale_after_s: _Optional[float] = ...) -> None: ...

class ClockConfig(_message.Message):
    __slots__ = ("wall", "max_skew_s", "max_leap_h")
    WALL_FIELD_NUMBER: _ClassVar[int]
    MAX_SKEW_S_FIELD_NUMBER: _ClassVar[int]
    MAX_LEAP_H_FIELD_NUMBER: _ClassVar[int]
    wall: bool
    max_skew_s: float
    max_leap_h: float
    def __init__(self, wall: _Optional[bool] = ..., max_skew_s: _Optional[float] = ..., max_leap_h: _Optional[float] = ...) -> None: ...

class ReplanningConfig(_message.Message):
    __slots__ = ("approve_first", "tolerance_h", "frozen_h", "search_s", "min_gain", "nominal_durations")
    APPROVE_FIRST_FIELD_NUMBER: _ClassVar[int]
    TOLERANCE_H_FIELD_NUMBER: _ClassVar[int]
    FROZEN_H_FIELD_NUMBER: _ClassVar[int]
    SEARCH_S_FIELD_NUMBER: _ClassVar[int]
    MIN_GAIN_FIELD_NUMBER: _ClassVar[int]
    NOMINAL_DURATIONS_FIELD_NUMBER: _ClassVar[int]
    approve_first: bool
    tolerance_h: float
    frozen_h: float
    search_s: float
    min_gain: float
    nominal_durations: bool
    def __init__(self, approve_first: _Optional[bool] = ..., tolerance_h: _Optional[float] = ..., frozen_h: _Optional[float] = ..., search_s: _Optional[float] = ..., min_gain: _Optional[float] = ..., nominal_durations: _Optional[bool] = ...) -> None: ...

class ForecastConfig(_message.Message):
    __slots__ = ("runs", "interval_s")
    RUNS_FIELD_NUMBER: _ClassVar[int]
    INTERVAL_S_FIELD_NUMBER: _ClassVar[int]
    runs: int
    interval_s: float
    def __init__(self, runs: _Optional[int] = ..., interval_s: _Optional[float] = ...) -> None: ...

class RetentionConfig(_message.Message):
    __slots__ = ("events", "plans", "unreadable")
    EVENTS_FIELD_NUMBER: _ClassVar[int]
    PLANS_FIELD_NUMBER: _ClassVar[int]
    UNREADABLE_FIELD_NUMBER: _ClassVar[int]
    events: int
    plans: int
    unreadable: int
    def __init__(self, events: _Optional[int] = ..., plans: _Optional[int] = ..., unreadable: _Optional[int] = ...) -> None: ...
