from floorwright.v1 import mes_pb2 as _mes_pb2
from floorwright.v1 import running_pb2 as _running_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Configuration(_message.Message):
    __slots__ = ("mqtt", "sources", "opcua", "dispatch", "clock", "replanning", "forecast", "retention", "mes", "services", "security", "client", "limits", "store", "cluster", "logs", "monitoring", "operations")
    MQTT_FIELD_NUMBER: _ClassVar[int]
    SOURCES_FIELD_NUMBER: _ClassVar[int]
    OPCUA_FIELD_NUMBER: _ClassVar[int]
    DISPATCH_FIELD_NUMBER: _ClassVar[int]
    CLOCK_FIELD_NUMBER: _ClassVar[int]
    REPLANNING_FIELD_NUMBER: _ClassVar[int]
    FORECAST_FIELD_NUMBER: _ClassVar[int]
    RETENTION_FIELD_NUMBER: _ClassVar[int]
    MES_FIELD_NUMBER: _ClassVar[int]
    SERVICES_FIELD_NUMBER: _ClassVar[int]
    SECURITY_FIELD_NUMBER: _ClassVar[int]
    CLIENT_FIELD_NUMBER: _ClassVar[int]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    STORE_FIELD_NUMBER: _ClassVar[int]
    CLUSTER_FIELD_NUMBER: _ClassVar[int]
    LOGS_FIELD_NUMBER: _ClassVar[int]
    MONITORING_FIELD_NUMBER: _ClassVar[int]
    OPERATIONS_FIELD_NUMBER: _ClassVar[int]
    mqtt: MqttConfig
    sources: _containers.RepeatedCompositeFieldContainer[Source]
    opcua: _containers.RepeatedCompositeFieldContainer[OpcUaServer]
    dispatch: DispatchConfig
    clock: ClockConfig
    replanning: ReplanningConfig
    forecast: ForecastConfig
    retention: RetentionConfig
    mes: _mes_pb2.MesConfig
    services: _running_pb2.ServicesConfig
    security: _running_pb2.SecurityConfig
    client: _running_pb2.ClientConfig
    limits: _running_pb2.LimitsConfig
    store: _running_pb2.StoreConfig
    cluster: _running_pb2.ClusterConfig
    logs: _running_pb2.LogsConfig
    monitoring: _running_pb2.MonitoringConfig
    operations: _running_pb2.OperationsConfig
    def __init__(self, mqtt: _Optional[_Union[MqttConfig, _Mapping]] = ..., sources: _Optional[_Iterable[_Union[Source, _Mapping]]] = ..., opcua: _Optional[_Iterable[_Union[OpcUaServer, _Mapping]]] = ..., dispatch: _Optional[_Union[DispatchConfig, _Mapping]] = ..., clock: _Optional[_Union[ClockConfig, _Mapping]] = ..., replanning: _Optional[_Union[ReplanningConfig, _Mapping]] = ..., forecast: _Optional[_Union[ForecastConfig, _Mapping]] = ..., retention: _Optional[_Union[RetentionConfig, _Mapping]] = ..., mes: _Optional[_Union[_mes_pb2.MesConfig, _Mapping]] = ..., services: _Optional[_Union[_running_pb2.ServicesConfig, _Mapping]] = ..., security: _Optional[_Union[_running_pb2.SecurityConfig, _Mapping]] = ..., client: _Optional[_Union[_running_pb2.ClientConfig, _Mapping]] = ..., limits: _Optional[_Union[_running_pb2.LimitsConfig, _Mapping]] = ..., store: _Optional[_Union[_running_pb2.StoreConfig, _Mapping]] = ..., cluster: _Optional[_Union[_running_pb2.ClusterConfig, _Mapping]] = ..., logs: _Optional[_Union[_running_pb2.LogsConfig, _Mapping]] = ..., monitoring: _Optional[_Union[_running_pb2.MonitoringConfig, _Mapping]] = ..., operations: _Optional[_Union[_running_pb2.OperationsConfig, _Mapping]] = ...) -> None: ...

class MqttConfig(_message.Message):
    __slots__ = ("broker", "prefix", "username", "password", "tls", "ca_file", "certificate_file", "key_file", "client_id", "websocket_path")
    BROKER_FIELD_NUMBER: _ClassVar[int]
    PREFIX_FIELD_NUMBER: _ClassVar[int]
    USERNAME_FIELD_NUMBER: _ClassVar[int]
    PASSWORD_FIELD_NUMBER: _ClassVar[int]
    TLS_FIELD_NUMBER: _ClassVar[int]
    CA_FILE_FIELD_NUMBER: _ClassVar[int]
    CERTIFICATE_FILE_FIELD_NUMBER: _ClassVar[int]
    KEY_FILE_FIELD_NUMBER: _ClassVar[int]
    CLIENT_ID_FIELD_NUMBER: _ClassVar[int]
    WEBSOCKET_PATH_FIELD_NUMBER: _ClassVar[int]
    broker: str
    prefix: str
    username: str
    password: _running_pb2.Secret
    tls: bool
    ca_file: str
    certificate_file: str
    key_file: str
    client_id: str
    websocket_path: str
    def __init__(self, broker: _Optional[str] = ..., prefix: _Optional[str] = ..., username: _Optional[str] = ..., password: _Optional[_Union[_running_pb2.Secret, _Mapping]] = ..., tls: _Optional[bool] = ..., ca_file: _Optional[str] = ..., certificate_file: _Optional[str] = ..., key_file: _Optional[str] = ..., client_id: _Optional[str] = ..., websocket_path: _Optional[str] = ...) -> None: ...

class Source(_message.Message):
    __slots__ = ("decoder", "topics", "stale_after_s", "stations", "fields", "packml", "rfid", "settings", "host_id")
    class StationsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    class SettingsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    DECODER_FIELD_NUMBER: _ClassVar[int]
    TOPICS_FIELD_NUMBER: _ClassVar[int]
    STALE_AFTER_S_FIELD_NUMBER: _ClassVar[int]
    STATIONS_FIELD_NUMBER: _ClassVar[int]
    FIELDS_FIELD_NUMBER: _ClassVar[int]
    PACKML_FIELD_NUMBER: _ClassVar[int]
    RFID_FIELD_NUMBER: _ClassVar[int]
    SETTINGS_FIELD_NUMBER: _ClassVar[int]
    HOST_ID_FIELD_NUMBER: _ClassVar[int]
    decoder: str
    topics: _containers.RepeatedScalarFieldContainer[str]
    stale_after_s: float
    stations: _containers.ScalarMap[str, str]
    fields: FieldMap
    packml: PackmlConfig
    rfid: RfidConfig
    settings: _containers.ScalarMap[str, str]
    host_id: str
    def __init__(self, decoder: _Optional[str] = ..., topics: _Optional[_Iterable[str]] = ..., stale_after_s: _Optional[float] = ..., stations: _Optional[_Mapping[str, str]] = ..., fields: _Optional[_Union[FieldMap, _Mapping]] = ..., packml: _Optional[_Union[PackmlConfig, _Mapping]] = ..., rfid: _Optional[_Union[RfidConfig, _Mapping]] = ..., settings: _Optional[_Mapping[str, str]] = ..., host_id: _Optional[str] = ...) -> None: ...

class FieldMap(_message.Message):
    __slots__ = ("each", "id", "time", "time_zone", "station", "type", "types", "state", "load", "step", "expected_end", "tag", "antenna", "rssi", "vehicle", "x", "y", "battery", "fault", "when", "quality", "mode", "remember")
    class TypesEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    EACH_FIELD_NUMBER: _ClassVar[int]
    ID_FIELD_NUMBER: _ClassVar[int]
    TIME_FIELD_NUMBER: _ClassVar[int]
    TIME_ZONE_FIELD_NUMBER: _ClassVar[int]
    STATION_FIELD_NUMBER: _ClassVar[int]
    TYPE_FIELD_NUMBER: _ClassVar[int]
    TYPES_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    LOAD_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    EXPECTED_END_FIELD_NUMBER: _ClassVar[int]
    TAG_FIELD_NUMBER: _ClassVar[int]
    ANTENNA_FIELD_NUMBER: _ClassVar[int]
    RSSI_FIELD_NUMBER: _ClassVar[int]
    VEHICLE_FIELD_NUMBER: _ClassVar[int]
    X_FIELD_NUMBER: _ClassVar[int]
    Y_FIELD_NUMBER: _ClassVar[int]
    BATTERY_FIELD_NUMBER: _ClassVar[int]
    FAULT_FIELD_NUMBER: _ClassVar[int]
    WHEN_FIELD_NUMBER: _ClassVar[int]
    QUALITY_FIELD_NUMBER: _ClassVar[int]
    MODE_FIELD_NUMBER: _ClassVar[int]
    REMEMBER_FIELD_NUMBER: _ClassVar[int]
    each: str
    id: str
    time: str
    time_zone: str
    station: str
    type: str
    types: _containers.ScalarMap[str, str]
    state: str
    load: str
    step: str
    expected_end: str
    tag: str
    antenna: str
    rssi: str
    vehicle: str
    x: str
    y: str
    battery: str
    fault: str
    when: str
    quality: str
    mode: str
    remember: bool
    def __init__(self, each: _Optional[str] = ..., id: _Optional[str] = ..., time: _Optional[str] = ..., time_zone: _Optional[str] = ..., station: _Optional[str] = ..., type: _Optional[str] = ..., types: _Optional[_Mapping[str, str]] = ..., state: _Optional[str] = ..., load: _Optional[str] = ..., step: _Optional[str] = ..., expected_end: _Optional[str] = ..., tag: _Optional[str] = ..., antenna: _Optional[str] = ..., rssi: _Optional[str] = ..., vehicle: _Optional[str] = ..., x: _Optional[str] = ..., y: _Optional[str] = ..., battery: _Optional[str] = ..., fault: _Optional[str] = ..., when: _Optional[str] = ..., quality: _Optional[str] = ..., mode: _Optional[str] = ..., remember: _Optional[bool] = ...) -> None: ...

class OpcUaServer(_message.Message):
    __slots__ = ("url", "stations", "username", "password", "certificate_file", "key_file", "server_certificate_file", "policy", "interval_s", "packml")
    URL_FIELD_NUMBER: _ClassVar[int]
    STATIONS_FIELD_NUMBER: _ClassVar[int]
    USERNAME_FIELD_NUMBER: _ClassVar[int]
    PASSWORD_FIELD_NUMBER: _ClassVar[int]
    CERTIFICATE_FILE_FIELD_NUMBER: _ClassVar[int]
    KEY_FILE_FIELD_NUMBER: _ClassVar[int]
    SERVER_CERTIFICATE_FILE_FIELD_NUMBER: _ClassVar[int]
    POLICY_FIELD_NUMBER: _ClassVar[int]
    INTERVAL_S_FIELD_NUMBER: _ClassVar[int]
    PACKML_FIELD_NUMBER: _ClassVar[int]
    url: str
    stations: _containers.RepeatedCompositeFieldContainer[OpcUaStation]
    username: str
    password: _running_pb2.Secret
    certificate_file: str
    key_file: str
    server_certificate_file: str
    policy: str
    interval_s: float
    packml: PackmlConfig
    def __init__(self, url: _Optional[str] = ..., stations: _Optional[_Iterable[_Union[OpcUaStation, _Mapping]]] = ..., username: _Optional[str] = ..., password: _Optional[_Union[_running_pb2.Secret, _Mapping]] = ..., certificate_file: _Optional[str] = ..., key_file: _Optional[str] = ..., server_certificate_file: _Optional[str] = ..., policy: _Optional[str] = ..., interval_s: _Optional[float] = ..., packml: _Optional[_Union[PackmlConfig, _Mapping]] = ...) -> None: ...

class OpcUaStation(_message.Message):
    __slots__ = ("id", "state", "load", "step", "mode", "next_load", "next_step")
    ID_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    LOAD_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    MODE_FIELD_NUMBER: _ClassVar[int]
    NEXT_LOAD_FIELD_NUMBER: _ClassVar[int]
    NEXT_STEP_FIELD_NUMBER: _ClassVar[int]
    id: str
    state: str
    load: str
    step: str
    mode: str
    next_load: str
    next_step: str
    def __init__(self, id: _Optional[str] = ..., state: _Optional[str] = ..., load: _Optional[str] = ..., step: _Optional[str] = ..., mode: _Optional[str] = ..., next_load: _Optional[str] = ..., next_step: _Optional[str] = ...) -> None: ...

class PackmlConfig(_message.Message):
    __slots__ = ("states", "hold_s", "modes")
    class StatesEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    class ModesEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    STATES_FIELD_NUMBER: _ClassVar[int]
    HOLD_S_FIELD_NUMBER: _ClassVar[int]
    MODES_FIELD_NUMBER: _ClassVar[int]
    states: _containers.ScalarMap[str, str]
    hold_s: float
    modes: _containers.ScalarMap[str, str]
    def __init__(self, states: _Optional[_Mapping[str, str]] = ..., hold_s: _Optional[float] = ..., modes: _Optional[_Mapping[str, str]] = ...) -> None: ...

class RfidConfig(_message.Message):
    __slots__ = ("antennas", "tags", "min_rssi_dbm", "min_reads", "window_s", "repeat_s")
    class AntennasEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    class TagsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    ANTENNAS_FIELD_NUMBER: _ClassVar[int]
    TAGS_FIELD_NUMBER: _ClassVar[int]
    MIN_RSSI_DBM_FIELD_NUMBER: _ClassVar[int]
    MIN_READS_FIELD_NUMBER: _ClassVar[int]
    WINDOW_S_FIELD_NUMBER: _ClassVar[int]
    REPEAT_S_FIELD_NUMBER: _ClassVar[int]
    antennas: _containers.ScalarMap[str, str]
    tags: _containers.ScalarMap[str, str]
    min_rssi_dbm: float
    min_reads: int
    window_s: float
    repeat_s: float
    def __init__(self, antennas: _Optional[_Mapping[str, str]] = ..., tags: _Optional[_Mapping[str, str]] = ..., min_rssi_dbm: _Optional[float] = ..., min_reads: _Optional[int] = ..., window_s: _Optional[float] = ..., repeat_s: _Optional[float] = ...) -> None: ...

class DispatchConfig(_message.Message):
    __slots__ = ("enabled", "vehicles", "policy", "base_nodes", "horizon_nodes", "resend_s", "timeout_s", "silent_s", "stall_s", "berths", "clearance_m", "low_battery")
    ENABLED_FIELD_NUMBER: _ClassVar[int]
    VEHICLES_FIELD_NUMBER: _ClassVar[int]
    POLICY_FIELD_NUMBER: _ClassVar[int]
    BASE_NODES_FIELD_NUMBER: _ClassVar[int]
    HORIZON_NODES_FIELD_NUMBER: _ClassVar[int]
    RESEND_S_FIELD_NUMBER: _ClassVar[int]
    TIMEOUT_S_FIELD_NUMBER: _ClassVar[int]
    SILENT_S_FIELD_NUMBER: _ClassVar[int]
    STALL_S_FIELD_NUMBER: _ClassVar[int]
    BERTHS_FIELD_NUMBER: _ClassVar[int]
    CLEARANCE_M_FIELD_NUMBER: _ClassVar[int]
    LOW_BATTERY_FIELD_NUMBER: _ClassVar[int]
    enabled: bool
    vehicles: _containers.RepeatedCompositeFieldContainer[DispatchedVehicle]
    policy: str
    base_nodes: int
    horizon_nodes: int
    resend_s: float
    timeout_s: float
    silent_s: float
    stall_s: float
    berths: _containers.RepeatedCompositeFieldContainer[Berth]
    clearance_m: float
    low_battery: float
    def __init__(self, enabled: _Optional[bool] = ..., vehicles: _Optional[_Iterable[_Union[DispatchedVehicle, _Mapping]]] = ..., policy: _Optional[str] = ..., base_nodes: _Optional[int] = ..., horizon_nodes: _Optional[int] = ..., resend_s: _Optional[float] = ..., timeout_s: _Optional[float] = ..., silent_s: _Optional[float] = ..., stall_s: _Optional[float] = ..., berths: _Optional[_Iterable[_Union[Berth, _Mapping]]] = ..., clearance_m: _Optional[float] = ..., low_battery: _Optional[float] = ...) -> None: ...

class Berth(_message.Message):
    __slots__ = ("x_m", "y_m")
    X_M_FIELD_NUMBER: _ClassVar[int]
    Y_M_FIELD_NUMBER: _ClassVar[int]
    x_m: float
    y_m: float
    def __init__(self, x_m: _Optional[float] = ..., y_m: _Optional[float] = ...) -> None: ...

class DispatchedVehicle(_message.Message):
    __slots__ = ("id", "manufacturer", "prefix", "version", "type", "segment", "map_id", "deviation_m", "parameters", "quirks")
    class ParametersEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    ID_FIELD_NUMBER: _ClassVar[int]
    MANUFACTURER_FIELD_NUMBER: _ClassVar[int]
    PREFIX_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    TYPE_FIELD_NUMBER: _ClassVar[int]
    SEGMENT_FIELD_NUMBER: _ClassVar[int]
    MAP_ID_FIELD_NUMBER: _ClassVar[int]
    DEVIATION_M_FIELD_NUMBER: _ClassVar[int]
    PARAMETERS_FIELD_NUMBER: _ClassVar[int]
    QUIRKS_FIELD_NUMBER: _ClassVar[int]
    id: str
    manufacturer: str
    prefix: str
    version: str
    type: str
    segment: str
    map_id: str
    deviation_m: float
    parameters: _containers.ScalarMap[str, str]
    quirks: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, id: _Optional[str] = ..., manufacturer: _Optional[str] = ..., prefix: _Optional[str] = ..., version: _Optional[str] = ..., type: _Optional[str] = ..., segment: _Optional[str] = ..., map_id: _Optional[str] = ..., deviation_m: _Optional[float] = ..., parameters: _Optional[_Mapping[str, str]] = ..., quirks: _Optional[_Iterable[str]] = ...) -> None: ...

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
    __slots__ = ("events", "plans", "unreadable", "orders_h", "audit")
    EVENTS_FIELD_NUMBER: _ClassVar[int]
    PLANS_FIELD_NUMBER: _ClassVar[int]
    UNREADABLE_FIELD_NUMBER: _ClassVar[int]
    ORDERS_H_FIELD_NUMBER: _ClassVar[int]
    AUDIT_FIELD_NUMBER: _ClassVar[int]
    events: int
    plans: int
    unreadable: int
    orders_h: float
    audit: int
    def __init__(self, events: _Optional[int] = ..., plans: _Optional[int] = ..., unreadable: _Optional[int] = ..., orders_h: _Optional[float] = ..., audit: _Optional[int] = ...) -> None: ...
