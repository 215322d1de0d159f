import datetime

from floorwright.v1 import moves_pb2 as _moves_pb2
from floorwright.v1 import schedule_pb2 as _schedule_pb2
from google.protobuf import timestamp_pb2 as _timestamp_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class StepStatus(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    STEP_STATUS_UNSPECIFIED: _ClassVar[StepStatus]
    STEP_STATUS_PLANNED: _ClassVar[StepStatus]
    STEP_STATUS_RUNNING: _ClassVar[StepStatus]
    STEP_STATUS_FINISHED: _ClassVar[StepStatus]
    STEP_STATUS_BLOCKED: _ClassVar[StepStatus]
STEP_STATUS_UNSPECIFIED: StepStatus
STEP_STATUS_PLANNED: StepStatus
STEP_STATUS_RUNNING: StepStatus
STEP_STATUS_FINISHED: StepStatus
STEP_STATUS_BLOCKED: StepStatus

class Plan(_message.Message):
    __slots__ = ("revision", "reason", "start_time", "now_h", "sequence", "schedule", "statuses", "outages", "storage_plan", "algorithm", "objective", "terms", "changes", "plant_digest", "positions", "positions_h", "lost_vehicles", "moves_until_h", "previous_revision", "waiting")
    class TermsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    REVISION_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    START_TIME_FIELD_NUMBER: _ClassVar[int]
    NOW_H_FIELD_NUMBER: _ClassVar[int]
    SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    SCHEDULE_FIELD_NUMBER: _ClassVar[int]
    STATUSES_FIELD_NUMBER: _ClassVar[int]
    OUTAGES_FIELD_NUMBER: _ClassVar[int]
    STORAGE_PLAN_FIELD_NUMBER: _ClassVar[int]
    ALGORITHM_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVE_FIELD_NUMBER: _ClassVar[int]
    TERMS_FIELD_NUMBER: _ClassVar[int]
    CHANGES_FIELD_NUMBER: _ClassVar[int]
    PLANT_DIGEST_FIELD_NUMBER: _ClassVar[int]
    POSITIONS_FIELD_NUMBER: _ClassVar[int]
    POSITIONS_H_FIELD_NUMBER: _ClassVar[int]
    LOST_VEHICLES_FIELD_NUMBER: _ClassVar[int]
    MOVES_UNTIL_H_FIELD_NUMBER: _ClassVar[int]
    PREVIOUS_REVISION_FIELD_NUMBER: _ClassVar[int]
    WAITING_FIELD_NUMBER: _ClassVar[int]
    revision: int
    reason: str
    start_time: _timestamp_pb2.Timestamp
    now_h: float
    sequence: int
    schedule: _schedule_pb2.Schedule
    statuses: _containers.RepeatedScalarFieldContainer[StepStatus]
    outages: _containers.RepeatedCompositeFieldContainer[_schedule_pb2.Outage]
    storage_plan: _moves_pb2.StoragePlan
    algorithm: str
    objective: float
    terms: _containers.ScalarMap[str, float]
    changes: PlanDifference
    plant_digest: str
    positions: _containers.RepeatedCompositeFieldContainer[_moves_pb2.LoadPosition]
    positions_h: float
    lost_vehicles: _containers.RepeatedScalarFieldContainer[str]
    moves_until_h: float
    previous_revision: int
    waiting: _containers.RepeatedCompositeFieldContainer[_moves_pb2.LoadPosition]
    def __init__(self, revision: _Optional[int] = ..., reason: _Optional[str] = ..., start_time: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., now_h: _Optional[float] = ..., sequence: _Optional[int] = ..., schedule: _Optional[_Union[_schedule_pb2.Schedule, _Mapping]] = ..., statuses: _Optional[_Iterable[_Union[StepStatus, str]]] = ..., outages: _Optional[_Iterable[_Union[_schedule_pb2.Outage, _Mapping]]] = ..., storage_plan: _Optional[_Union[_moves_pb2.StoragePlan, _Mapping]] = ..., algorithm: _Optional[str] = ..., objective: _Optional[float] = ..., terms: _Optional[_Mapping[str, float]] = ..., changes: _Optional[_Union[PlanDifference, _Mapping]] = ..., plant_digest: _Optional[str] = ..., positions: _Optional[_Iterable[_Union[_moves_pb2.LoadPosition, _Mapping]]] = ..., positions_h: _Optional[float] = ..., lost_vehicles: _Optional[_Iterable[str]] = ..., moves_until_h: _Optional[float] = ..., previous_revision: _Optional[int] = ..., waiting: _Optional[_Iterable[_Union[_moves_pb2.LoadPosition, _Mapping]]] = ...) -> None: ...

class PlanDifference(_message.Message):
    __slots__ = ("added", "removed", "reassigned", "shifted", "steps", "now_late", "now_on_time")
    ADDED_FIELD_NUMBER: _ClassVar[int]
    REMOVED_FIELD_NUMBER: _ClassVar[int]
    REASSIGNED_FIELD_NUMBER: _ClassVar[int]
    SHIFTED_FIELD_NUMBER: _ClassVar[int]
    STEPS_FIELD_NUMBER: _ClassVar[int]
    NOW_LATE_FIELD_NUMBER: _ClassVar[int]
    NOW_ON_TIME_FIELD_NUMBER: _ClassVar[int]
    added: int
    removed: int
    reassigned: int
    shifted: int
    steps: _containers.RepeatedCompositeFieldContainer[StepChange]
    now_late: _containers.RepeatedScalarFieldContainer[str]
    now_on_time: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, added: _Optional[int] = ..., removed: _Optional[int] = ..., reassigned: _Optional[int] = ..., shifted: _Optional[int] = ..., steps: _Optional[_Iterable[_Union[StepChange, _Mapping]]] = ..., now_late: _Optional[_Iterable[str]] = ..., now_on_time: _Optional[_Iterable[str]] = ...) -> None: ...

class StepChange(_message.Message):
    __slots__ = ("before", "after")
    BEFORE_FIELD_NUMBER: _ClassVar[int]
    AFTER_FIELD_NUMBER: _ClassVar[int]
    before: _schedule_pb2.ScheduledStep
    after: _schedule_pb2.ScheduledStep
    def __init__(self, before: _Optional[_Union[_schedule_pb2.ScheduledStep, _Mapping]] = ..., after: _Optional[_Union[_schedule_pb2.ScheduledStep, _Mapping]] = ...) -> None: ...
