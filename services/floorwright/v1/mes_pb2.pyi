from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class PriorityOrder(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    PRIORITY_ORDER_UNSPECIFIED: _ClassVar[PriorityOrder]
    PRIORITY_ORDER_LOW_FIRST: _ClassVar[PriorityOrder]
    PRIORITY_ORDER_HIGH_FIRST: _ClassVar[PriorityOrder]
PRIORITY_ORDER_UNSPECIFIED: PriorityOrder
PRIORITY_ORDER_LOW_FIRST: PriorityOrder
PRIORITY_ORDER_HIGH_FIRST: PriorityOrder

class MesConfig(_message.Message):
    __slots__ = ("connectors", "b2mml", "reading")
    class ReadingEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    CONNECTORS_FIELD_NUMBER: _ClassVar[int]
    B2MML_FIELD_NUMBER: _ClassVar[int]
    READING_FIELD_NUMBER: _ClassVar[int]
    connectors: _containers.RepeatedCompositeFieldContainer[ConnectorConfig]
    b2mml: B2mmlConfig
    reading: _containers.ScalarMap[str, str]
    def __init__(self, connectors: _Optional[_Iterable[_Union[ConnectorConfig, _Mapping]]] = ..., b2mml: _Optional[_Union[B2mmlConfig, _Mapping]] = ..., reading: _Optional[_Mapping[str, str]] = ...) -> None: ...

class ConnectorConfig(_message.Message):
    __slots__ = ("connector", "name", "settings")
    class SettingsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    CONNECTOR_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    SETTINGS_FIELD_NUMBER: _ClassVar[int]
    connector: str
    name: str
    settings: _containers.ScalarMap[str, str]
    def __init__(self, connector: _Optional[str] = ..., name: _Optional[str] = ..., settings: _Optional[_Mapping[str, str]] = ...) -> None: ...

class B2mmlConfig(_message.Message):
    __slots__ = ("duration_per_order", "priority")
    DURATION_PER_ORDER_FIELD_NUMBER: _ClassVar[int]
    PRIORITY_FIELD_NUMBER: _ClassVar[int]
    duration_per_order: bool
    priority: PriorityOrder
    def __init__(self, duration_per_order: _Optional[bool] = ..., priority: _Optional[_Union[PriorityOrder, str]] = ...) -> None: ...
