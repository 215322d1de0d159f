from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Role(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    ROLE_UNSPECIFIED: _ClassVar[Role]
    ROLE_VIEWER: _ClassVar[Role]
    ROLE_OPERATOR: _ClassVar[Role]
    ROLE_REPORTER: _ClassVar[Role]
ROLE_UNSPECIFIED: Role
ROLE_VIEWER: Role
ROLE_OPERATOR: Role
ROLE_REPORTER: Role

class Secret(_message.Message):
    __slots__ = ("file", "env")
    FILE_FIELD_NUMBER: _ClassVar[int]
    ENV_FIELD_NUMBER: _ClassVar[int]
    file: str
    env: str
    def __init__(self, file: _Optional[str] = ..., env: _Optional[str] = ...) -> None: ...

class SecurityConfig(_message.Message):
    __slots__ = ("tls", "users", "insecure")
    TLS_FIELD_NUMBER: _ClassVar[int]
    USERS_FIELD_NUMBER: _ClassVar[int]
    INSECURE_FIELD_NUMBER: _ClassVar[int]
    tls: ServerTls
    users: _containers.RepeatedCompositeFieldContainer[User]
    insecure: bool
    def __init__(self, tls: _Optional[_Union[ServerTls, _Mapping]] = ..., users: _Optional[_Iterable[_Union[User, _Mapping]]] = ..., insecure: _Optional[bool] = ...) -> None: ...

class ServerTls(_message.Message):
    __slots__ = ("certificate_file", "key_file", "client_ca_file")
    CERTIFICATE_FILE_FIELD_NUMBER: _ClassVar[int]
    KEY_FILE_FIELD_NUMBER: _ClassVar[int]
    CLIENT_CA_FILE_FIELD_NUMBER: _ClassVar[int]
    certificate_file: str
    key_file: str
    client_ca_file: str
    def __init__(self, certificate_file: _Optional[str] = ..., key_file: _Optional[str] = ..., client_ca_file: _Optional[str] = ...) -> None: ...

class User(_message.Message):
    __slots__ = ("name", "role", "token", "certificate_name", "stations")
    NAME_FIELD_NUMBER: _ClassVar[int]
    ROLE_FIELD_NUMBER: _ClassVar[int]
    TOKEN_FIELD_NUMBER: _ClassVar[int]
    CERTIFICATE_NAME_FIELD_NUMBER: _ClassVar[int]
    STATIONS_FIELD_NUMBER: _ClassVar[int]
    name: str
    role: Role
    token: Secret
    certificate_name: str
    stations: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, name: _Optional[str] = ..., role: _Optional[_Union[Role, str]] = ..., token: _Optional[_Union[Secret, _Mapping]] = ..., certificate_name: _Optional[str] = ..., stations: _Optional[_Iterable[str]] = ...) -> None: ...

class ClientConfig(_message.Message):
    __slots__ = ("token", "tls", "ca_file", "certificate_file", "key_file", "server_name")
    TOKEN_FIELD_NUMBER: _ClassVar[int]
    TLS_FIELD_NUMBER: _ClassVar[int]
    CA_FILE_FIELD_NUMBER: _ClassVar[int]
    CERTIFICATE_FILE_FIELD_NUMBER: _ClassVar[int]
    KEY_FILE_FIELD_NUMBER: _ClassVar[int]
    SERVER_NAME_FIELD_NUMBER: _ClassVar[int]
    token: Secret
    tls: bool
    ca_file: str
    certificate_file: str
    key_file: str
    server_name: str
    def __init__(self, token: _Optional[_Union[Secret, _Mapping]] = ..., tls: _Optional[bool] = ..., ca_file: _Optional[str] = ..., certificate_file: _Optional[str] = ..., key_file: _Optional[str] = ..., server_name: _Optional[str] = ...) -> None: ...

class LimitsConfig(_message.Message):
    __slots__ = ("message_mib", "calls", "time_limit_s", "workers", "islands", "searches", "live_searches", "queue", "batch_niceness")
    MESSAGE_MIB_FIELD_NUMBER: _ClassVar[int]
    CALLS_FIELD_NUMBER: _ClassVar[int]
    TIME_LIMIT_S_FIELD_NUMBER: _ClassVar[int]
    WORKERS_FIELD_NUMBER: _ClassVar[int]
    ISLANDS_FIELD_NUMBER: _ClassVar[int]
    SEARCHES_FIELD_NUMBER: _ClassVar[int]
    LIVE_SEARCHES_FIELD_NUMBER: _ClassVar[int]
    QUEUE_FIELD_NUMBER: _ClassVar[int]
    BATCH_NICENESS_FIELD_NUMBER: _ClassVar[int]
    message_mib: int
    calls: int
    time_limit_s: float
    workers: int
    islands: int
    searches: int
    live_searches: int
    queue: int
    batch_niceness: int
    def __init__(self, message_mib: _Optional[int] = ..., calls: _Optional[int] = ..., time_limit_s: _Optional[float] = ..., workers: _Optional[int] = ..., islands: _Optional[int] = ..., searches: _Optional[int] = ..., live_searches: _Optional[int] = ..., queue: _Optional[int] = ..., batch_niceness: _Optional[int] = ...) -> None: ...

class OperationsConfig(_message.Message):
    __slots__ = ("unfinished", "kept", "keep_h", "lease_s")
    UNFINISHED_FIELD_NUMBER: _ClassVar[int]
    KEPT_FIELD_NUMBER: _ClassVar[int]
    KEEP_H_FIELD_NUMBER: _ClassVar[int]
    LEASE_S_FIELD_NUMBER: _ClassVar[int]
    unfinished: int
    kept: int
    keep_h: float
    lease_s: float
    def __init__(self, unfinished: _Optional[int] = ..., kept: _Optional[int] = ..., keep_h: _Optional[float] = ..., lease_s: _Optional[float] = ...) -> None: ...

class StoreConfig(_message.Message):
    __slots__ = ("url", "password", "lease_s")
    URL_FIELD_NUMBER: _ClassVar[int]
    PASSWORD_FIELD_NUMBER: _ClassVar[int]
    LEASE_S_FIELD_NUMBER: _ClassVar[int]
    url: str
    password: Secret
    lease_s: float
    def __init__(self, url: _Optional[str] = ..., password: _Optional[_Union[Secret, _Mapping]] = ..., lease_s: _Optional[float] = ...) -> None: ...

class ClusterConfig(_message.Message):
    __slots__ = ("address", "ca_file", "certificate_file", "key_file", "timeout_s")
    ADDRESS_FIELD_NUMBER: _ClassVar[int]
    CA_FILE_FIELD_NUMBER: _ClassVar[int]
    CERTIFICATE_FILE_FIELD_NUMBER: _ClassVar[int]
    KEY_FILE_FIELD_NUMBER: _ClassVar[int]
    TIMEOUT_S_FIELD_NUMBER: _ClassVar[int]
    address: str
    ca_file: str
    certificate_file: str
    key_file: str
    timeout_s: float
    def __init__(self, address: _Optional[str] = ..., ca_file: _Optional[str] = ..., certificate_file: _Optional[str] = ..., key_file: _Optional[str] = ..., timeout_s: _Optional[float] = ...) -> None: ...

class LogsConfig(_message.Message):
    __slots__ = ("level", "json")
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    JSON_FIELD_NUMBER: _ClassVar[int]
    level: str
    json: bool
    def __init__(self, level: _Optional[str] = ..., json: _Optional[bool] = ...) -> None: ...

class MonitoringConfig(_message.Message):
    __slots__ = ("listen",)
    LISTEN_FIELD_NUMBER: _ClassVar[int]
    listen: str
    def __init__(self, listen: _Optional[str] = ...) -> None: ...

class ServicesConfig(_message.Message):
    __slots__ = ("layout", "scheduling", "storage", "fleet", "twin", "room", "grace_s")
    LAYOUT_FIELD_NUMBER: _ClassVar[int]
    SCHEDULING_FIELD_NUMBER: _ClassVar[int]
    STORAGE_FIELD_NUMBER: _ClassVar[int]
    FLEET_FIELD_NUMBER: _ClassVar[int]
    TWIN_FIELD_NUMBER: _ClassVar[int]
    ROOM_FIELD_NUMBER: _ClassVar[int]
    GRACE_S_FIELD_NUMBER: _ClassVar[int]
    layout: ServiceConfig
    scheduling: ServiceConfig
    storage: ServiceConfig
    fleet: ServiceConfig
    twin: ServiceConfig
    room: RoomConfig
    grace_s: float
    def __init__(self, layout: _Optional[_Union[ServiceConfig, _Mapping]] = ..., scheduling: _Optional[_Union[ServiceConfig, _Mapping]] = ..., storage: _Optional[_Union[ServiceConfig, _Mapping]] = ..., fleet: _Optional[_Union[ServiceConfig, _Mapping]] = ..., twin: _Optional[_Union[ServiceConfig, _Mapping]] = ..., room: _Optional[_Union[RoomConfig, _Mapping]] = ..., grace_s: _Optional[float] = ...) -> None: ...

class ServiceConfig(_message.Message):
    __slots__ = ("listen", "address")
    LISTEN_FIELD_NUMBER: _ClassVar[int]
    ADDRESS_FIELD_NUMBER: _ClassVar[int]
    listen: str
    address: str
    def __init__(self, listen: _Optional[str] = ..., address: _Optional[str] = ...) -> None: ...

class RoomConfig(_message.Message):
    __slots__ = ("listen",)
    LISTEN_FIELD_NUMBER: _ClassVar[int]
    listen: str
    def __init__(self, listen: _Optional[str] = ...) -> None: ...
