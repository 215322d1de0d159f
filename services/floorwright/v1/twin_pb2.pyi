import datetime

from floorwright.v1 import chart_pb2 as _chart_pb2
from floorwright.v1 import events_pb2 as _events_pb2
from floorwright.v1 import forecast_pb2 as _forecast_pb2
from floorwright.v1 import plan_pb2 as _plan_pb2
from floorwright.v1 import plant_pb2 as _plant_pb2
from floorwright.v1 import production_pb2 as _production_pb2
from floorwright.v1 import scenarios_pb2 as _scenarios_pb2
from floorwright.v1 import twin_state_pb2 as _twin_state_pb2
from google.protobuf import timestamp_pb2 as _timestamp_pb2
from floorwright.v1 import work_pb2 as _work_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class GetPlantRequest(_message.Message):
    __slots__ = ("open_work",)
    OPEN_WORK_FIELD_NUMBER: _ClassVar[int]
    open_work: bool
    def __init__(self, open_work: _Optional[bool] = ...) -> None: ...

class GetPlantResponse(_message.Message):
    __slots__ = ("plant", "version")
    PLANT_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    plant: _plant_pb2.Plant
    version: int
    def __init__(self, plant: _Optional[_Union[_plant_pb2.Plant, _Mapping]] = ..., version: _Optional[int] = ...) -> None: ...

class PutPlantRequest(_message.Message):
    __slots__ = ("plant", "move_loads", "preview", "version")
    PLANT_FIELD_NUMBER: _ClassVar[int]
    MOVE_LOADS_FIELD_NUMBER: _ClassVar[int]
    PREVIEW_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    plant: _plant_pb2.Plant
    move_loads: _containers.RepeatedScalarFieldContainer[str]
    preview: bool
    version: int
    def __init__(self, plant: _Optional[_Union[_plant_pb2.Plant, _Mapping]] = ..., move_loads: _Optional[_Iterable[str]] = ..., preview: _Optional[bool] = ..., version: _Optional[int] = ...) -> None: ...

class PutPlantResponse(_message.Message):
    __slots__ = ("version", "changes", "effects", "difference")
    VERSION_FIELD_NUMBER: _ClassVar[int]
    CHANGES_FIELD_NUMBER: _ClassVar[int]
    EFFECTS_FIELD_NUMBER: _ClassVar[int]
    DIFFERENCE_FIELD_NUMBER: _ClassVar[int]
    version: int
    changes: _containers.RepeatedScalarFieldContainer[str]
    effects: _containers.RepeatedScalarFieldContainer[str]
    difference: _plan_pb2.PlanDifference
    def __init__(self, version: _Optional[int] = ..., changes: _Optional[_Iterable[str]] = ..., effects: _Optional[_Iterable[str]] = ..., difference: _Optional[_Union[_plan_pb2.PlanDifference, _Mapping]] = ...) -> None: ...

class ListEventsRequest(_message.Message):
    __slots__ = ("subject", "kinds", "limit")
    SUBJECT_FIELD_NUMBER: _ClassVar[int]
    KINDS_FIELD_NUMBER: _ClassVar[int]
    LIMIT_FIELD_NUMBER: _ClassVar[int]
    subject: str
    kinds: _containers.RepeatedScalarFieldContainer[str]
    limit: int
    def __init__(self, subject: _Optional[str] = ..., kinds: _Optional[_Iterable[str]] = ..., limit: _Optional[int] = ...) -> None: ...

class ListEventsResponse(_message.Message):
    __slots__ = ("changes",)
    CHANGES_FIELD_NUMBER: _ClassVar[int]
    changes: _containers.RepeatedCompositeFieldContainer[Change]
    def __init__(self, changes: _Optional[_Iterable[_Union[Change, _Mapping]]] = ...) -> None: ...

class ReportEventsRequest(_message.Message):
    __slots__ = ("events",)
    EVENTS_FIELD_NUMBER: _ClassVar[int]
    events: _containers.RepeatedCompositeFieldContainer[_events_pb2.Event]
    def __init__(self, events: _Optional[_Iterable[_Union[_events_pb2.Event, _Mapping]]] = ...) -> None: ...

class ReportEventsResponse(_message.Message):
    __slots__ = ("changes",)
    CHANGES_FIELD_NUMBER: _ClassVar[int]
    changes: _containers.RepeatedCompositeFieldContainer[Change]
    def __init__(self, changes: _Optional[_Iterable[_Union[Change, _Mapping]]] = ...) -> None: ...

class GetWorkListRequest(_message.Message):
    __slots__ = ("station", "limit", "since_h", "until_h", "find")
    STATION_FIELD_NUMBER: _ClassVar[int]
    LIMIT_FIELD_NUMBER: _ClassVar[int]
    SINCE_H_FIELD_NUMBER: _ClassVar[int]
    UNTIL_H_FIELD_NUMBER: _ClassVar[int]
    FIND_FIELD_NUMBER: _ClassVar[int]
    station: str
    limit: int
    since_h: float
    until_h: float
    find: str
    def __init__(self, station: _Optional[str] = ..., limit: _Optional[int] = ..., since_h: _Optional[float] = ..., until_h: _Optional[float] = ..., find: _Optional[str] = ...) -> None: ...

class GetWorkListResponse(_message.Message):
    __slots__ = ("list",)
    LIST_FIELD_NUMBER: _ClassVar[int]
    list: _work_pb2.WorkList
    def __init__(self, list: _Optional[_Union[_work_pb2.WorkList, _Mapping]] = ...) -> None: ...

class ReportWorkRequest(_message.Message):
    __slots__ = ("tap",)
    TAP_FIELD_NUMBER: _ClassVar[int]
    tap: _work_pb2.Tap
    def __init__(self, tap: _Optional[_Union[_work_pb2.Tap, _Mapping]] = ...) -> None: ...

class ReportWorkResponse(_message.Message):
    __slots__ = ("changed",)
    CHANGED_FIELD_NUMBER: _ClassVar[int]
    changed: bool
    def __init__(self, changed: _Optional[bool] = ...) -> None: ...

class ListRouteCardsRequest(_message.Message):
    __slots__ = ("subject", "since_h", "until_h", "limit")
    SUBJECT_FIELD_NUMBER: _ClassVar[int]
    SINCE_H_FIELD_NUMBER: _ClassVar[int]
    UNTIL_H_FIELD_NUMBER: _ClassVar[int]
    LIMIT_FIELD_NUMBER: _ClassVar[int]
    subject: str
    since_h: float
    until_h: float
    limit: int
    def __init__(self, subject: _Optional[str] = ..., since_h: _Optional[float] = ..., until_h: _Optional[float] = ..., limit: _Optional[int] = ...) -> None: ...

class ListRouteCardsResponse(_message.Message):
    __slots__ = ("cards", "more")
    CARDS_FIELD_NUMBER: _ClassVar[int]
    MORE_FIELD_NUMBER: _ClassVar[int]
    cards: _containers.RepeatedCompositeFieldContainer[_work_pb2.RouteCard]
    more: int
    def __init__(self, cards: _Optional[_Iterable[_Union[_work_pb2.RouteCard, _Mapping]]] = ..., more: _Optional[int] = ...) -> None: ...

class RetractEventRequest(_message.Message):
    __slots__ = ("sequence", "reason", "correction")
    SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    CORRECTION_FIELD_NUMBER: _ClassVar[int]
    sequence: int
    reason: str
    correction: _events_pb2.Event
    def __init__(self, sequence: _Optional[int] = ..., reason: _Optional[str] = ..., correction: _Optional[_Union[_events_pb2.Event, _Mapping]] = ...) -> None: ...

class RetractEventResponse(_message.Message):
    __slots__ = ("changed",)
    CHANGED_FIELD_NUMBER: _ClassVar[int]
    changed: bool
    def __init__(self, changed: _Optional[bool] = ...) -> None: ...

class PutOrdersRequest(_message.Message):
    __slots__ = ("orders", "preview")
    ORDERS_FIELD_NUMBER: _ClassVar[int]
    PREVIEW_FIELD_NUMBER: _ClassVar[int]
    orders: _containers.RepeatedCompositeFieldContainer[OrderEntry]
    preview: bool
    def __init__(self, orders: _Optional[_Iterable[_Union[OrderEntry, _Mapping]]] = ..., preview: _Optional[bool] = ...) -> None: ...

class OrderEntry(_message.Message):
    __slots__ = ("order", "product", "cancel")
    ORDER_FIELD_NUMBER: _ClassVar[int]
    PRODUCT_FIELD_NUMBER: _ClassVar[int]
    CANCEL_FIELD_NUMBER: _ClassVar[int]
    order: _production_pb2.Order
    product: _production_pb2.Product
    cancel: bool
    def __init__(self, order: _Optional[_Union[_production_pb2.Order, _Mapping]] = ..., product: _Optional[_Union[_production_pb2.Product, _Mapping]] = ..., cancel: _Optional[bool] = ...) -> None: ...

class PutOrdersResponse(_message.Message):
    __slots__ = ("outcomes",)
    OUTCOMES_FIELD_NUMBER: _ClassVar[int]
    outcomes: _containers.RepeatedCompositeFieldContainer[EntryOutcome]
    def __init__(self, outcomes: _Optional[_Iterable[_Union[EntryOutcome, _Mapping]]] = ...) -> None: ...

class EntryOutcome(_message.Message):
    __slots__ = ("order", "changed", "faults")
    ORDER_FIELD_NUMBER: _ClassVar[int]
    CHANGED_FIELD_NUMBER: _ClassVar[int]
    FAULTS_FIELD_NUMBER: _ClassVar[int]
    order: _twin_state_pb2.OrderState
    changed: bool
    faults: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, order: _Optional[_Union[_twin_state_pb2.OrderState, _Mapping]] = ..., changed: _Optional[bool] = ..., faults: _Optional[_Iterable[str]] = ...) -> None: ...

class GetStateRequest(_message.Message):
    __slots__ = ("at_h",)
    AT_H_FIELD_NUMBER: _ClassVar[int]
    at_h: float
    def __init__(self, at_h: _Optional[float] = ...) -> None: ...

class GetStateResponse(_message.Message):
    __slots__ = ("state",)
    STATE_FIELD_NUMBER: _ClassVar[int]
    state: _twin_state_pb2.TwinState
    def __init__(self, state: _Optional[_Union[_twin_state_pb2.TwinState, _Mapping]] = ...) -> None: ...

class WatchChangesRequest(_message.Message):
    __slots__ = ("after_sequence", "consumer", "kinds")
    AFTER_SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    CONSUMER_FIELD_NUMBER: _ClassVar[int]
    KINDS_FIELD_NUMBER: _ClassVar[int]
    after_sequence: int
    consumer: str
    kinds: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, after_sequence: _Optional[int] = ..., consumer: _Optional[str] = ..., kinds: _Optional[_Iterable[str]] = ...) -> None: ...

class WatchChangesResponse(_message.Message):
    __slots__ = ("changes", "sequence")
    CHANGES_FIELD_NUMBER: _ClassVar[int]
    SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    changes: _containers.RepeatedCompositeFieldContainer[Change]
    sequence: int
    def __init__(self, changes: _Optional[_Iterable[_Union[Change, _Mapping]]] = ..., sequence: _Optional[int] = ...) -> None: ...

class Change(_message.Message):
    __slots__ = ("sequence", "event")
    SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    EVENT_FIELD_NUMBER: _ClassVar[int]
    sequence: int
    event: _events_pb2.Event
    def __init__(self, sequence: _Optional[int] = ..., event: _Optional[_Union[_events_pb2.Event, _Mapping]] = ...) -> None: ...

class AcknowledgeChangesRequest(_message.Message):
    __slots__ = ("consumer", "sequence")
    CONSUMER_FIELD_NUMBER: _ClassVar[int]
    SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    consumer: str
    sequence: int
    def __init__(self, consumer: _Optional[str] = ..., sequence: _Optional[int] = ...) -> None: ...

class AcknowledgeChangesResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class ListUnreadableRequest(_message.Message):
    __slots__ = ("limit",)
    LIMIT_FIELD_NUMBER: _ClassVar[int]
    limit: int
    def __init__(self, limit: _Optional[int] = ...) -> None: ...

class ListUnreadableResponse(_message.Message):
    __slots__ = ("messages",)
    MESSAGES_FIELD_NUMBER: _ClassVar[int]
    messages: _containers.RepeatedCompositeFieldContainer[_twin_state_pb2.UnreadableMessage]
    def __init__(self, messages: _Optional[_Iterable[_Union[_twin_state_pb2.UnreadableMessage, _Mapping]]] = ...) -> None: ...

class ListAuditRequest(_message.Message):
    __slots__ = ("limit", "before", "revision")
    LIMIT_FIELD_NUMBER: _ClassVar[int]
    BEFORE_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    limit: int
    before: int
    revision: int
    def __init__(self, limit: _Optional[int] = ..., before: _Optional[int] = ..., revision: _Optional[int] = ...) -> None: ...

class ListAuditResponse(_message.Message):
    __slots__ = ("entries",)
    ENTRIES_FIELD_NUMBER: _ClassVar[int]
    entries: _containers.RepeatedCompositeFieldContainer[_twin_state_pb2.AuditEntry]
    def __init__(self, entries: _Optional[_Iterable[_Union[_twin_state_pb2.AuditEntry, _Mapping]]] = ...) -> None: ...

class GetPlanRequest(_message.Message):
    __slots__ = ("revision",)
    REVISION_FIELD_NUMBER: _ClassVar[int]
    revision: int
    def __init__(self, revision: _Optional[int] = ...) -> None: ...

class GetPlanResponse(_message.Message):
    __slots__ = ("plan",)
    PLAN_FIELD_NUMBER: _ClassVar[int]
    plan: _plan_pb2.Plan
    def __init__(self, plan: _Optional[_Union[_plan_pb2.Plan, _Mapping]] = ...) -> None: ...

class ListPlansRequest(_message.Message):
    __slots__ = ("limit",)
    LIMIT_FIELD_NUMBER: _ClassVar[int]
    limit: int
    def __init__(self, limit: _Optional[int] = ...) -> None: ...

class ListPlansResponse(_message.Message):
    __slots__ = ("plans",)
    PLANS_FIELD_NUMBER: _ClassVar[int]
    plans: _containers.RepeatedCompositeFieldContainer[_plan_pb2.Plan]
    def __init__(self, plans: _Optional[_Iterable[_Union[_plan_pb2.Plan, _Mapping]]] = ...) -> None: ...

class ComparePlansRequest(_message.Message):
    __slots__ = ("before", "after")
    BEFORE_FIELD_NUMBER: _ClassVar[int]
    AFTER_FIELD_NUMBER: _ClassVar[int]
    before: int
    after: int
    def __init__(self, before: _Optional[int] = ..., after: _Optional[int] = ...) -> None: ...

class ComparePlansResponse(_message.Message):
    __slots__ = ("difference",)
    DIFFERENCE_FIELD_NUMBER: _ClassVar[int]
    difference: _plan_pb2.PlanDifference
    def __init__(self, difference: _Optional[_Union[_plan_pb2.PlanDifference, _Mapping]] = ...) -> None: ...

class GetForecastRequest(_message.Message):
    __slots__ = ("fresh",)
    FRESH_FIELD_NUMBER: _ClassVar[int]
    fresh: bool
    def __init__(self, fresh: _Optional[bool] = ...) -> None: ...

class GetForecastResponse(_message.Message):
    __slots__ = ("forecast",)
    FORECAST_FIELD_NUMBER: _ClassVar[int]
    forecast: _forecast_pb2.Forecast
    def __init__(self, forecast: _Optional[_Union[_forecast_pb2.Forecast, _Mapping]] = ...) -> None: ...

class WhatIfRequest(_message.Message):
    __slots__ = ("scenario", "search_s")
    SCENARIO_FIELD_NUMBER: _ClassVar[int]
    SEARCH_S_FIELD_NUMBER: _ClassVar[int]
    scenario: _forecast_pb2.Scenario
    search_s: float
    def __init__(self, scenario: _Optional[_Union[_forecast_pb2.Scenario, _Mapping]] = ..., search_s: _Optional[float] = ...) -> None: ...

class WhatIfResponse(_message.Message):
    __slots__ = ("result",)
    RESULT_FIELD_NUMBER: _ClassVar[int]
    result: _forecast_pb2.WhatIfResult
    def __init__(self, result: _Optional[_Union[_forecast_pb2.WhatIfResult, _Mapping]] = ...) -> None: ...

class AdoptWhatIfRequest(_message.Message):
    __slots__ = ("id",)
    ID_FIELD_NUMBER: _ClassVar[int]
    id: str
    def __init__(self, id: _Optional[str] = ...) -> None: ...

class AdoptWhatIfResponse(_message.Message):
    __slots__ = ("plan",)
    PLAN_FIELD_NUMBER: _ClassVar[int]
    plan: _plan_pb2.Plan
    def __init__(self, plan: _Optional[_Union[_plan_pb2.Plan, _Mapping]] = ...) -> None: ...

class GetChartRequest(_message.Message):
    __slots__ = ("revision",)
    REVISION_FIELD_NUMBER: _ClassVar[int]
    revision: int
    def __init__(self, revision: _Optional[int] = ...) -> None: ...

class GetChartResponse(_message.Message):
    __slots__ = ("chart",)
    CHART_FIELD_NUMBER: _ClassVar[int]
    chart: _chart_pb2.PlanChart
    def __init__(self, chart: _Optional[_Union[_chart_pb2.PlanChart, _Mapping]] = ...) -> None: ...

class ListDailyLoadsRequest(_message.Message):
    __slots__ = ("days",)
    DAYS_FIELD_NUMBER: _ClassVar[int]
    days: int
    def __init__(self, days: _Optional[int] = ...) -> None: ...

class ListDailyLoadsResponse(_message.Message):
    __slots__ = ("days", "loads")
    DAYS_FIELD_NUMBER: _ClassVar[int]
    LOADS_FIELD_NUMBER: _ClassVar[int]
    days: _containers.RepeatedScalarFieldContainer[str]
    loads: _containers.RepeatedCompositeFieldContainer[_chart_pb2.DailyLoad]
    def __init__(self, days: _Optional[_Iterable[str]] = ..., loads: _Optional[_Iterable[_Union[_chart_pb2.DailyLoad, _Mapping]]] = ...) -> None: ...

class ListOrdersRequest(_message.Message):
    __slots__ = ("ids", "reasons")
    IDS_FIELD_NUMBER: _ClassVar[int]
    REASONS_FIELD_NUMBER: _ClassVar[int]
    ids: _containers.RepeatedScalarFieldContainer[str]
    reasons: bool
    def __init__(self, ids: _Optional[_Iterable[str]] = ..., reasons: _Optional[bool] = ...) -> None: ...

class ListOrdersResponse(_message.Message):
    __slots__ = ("orders",)
    ORDERS_FIELD_NUMBER: _ClassVar[int]
    orders: _containers.RepeatedCompositeFieldContainer[_scenarios_pb2.OrderOutlook]
    def __init__(self, orders: _Optional[_Iterable[_Union[_scenarios_pb2.OrderOutlook, _Mapping]]] = ...) -> None: ...

class PromiseOrderRequest(_message.Message):
    __slots__ = ("order", "product")
    ORDER_FIELD_NUMBER: _ClassVar[int]
    PRODUCT_FIELD_NUMBER: _ClassVar[int]
    order: _production_pb2.Order
    product: _production_pb2.Product
    def __init__(self, order: _Optional[_Union[_production_pb2.Order, _Mapping]] = ..., product: _Optional[_Union[_production_pb2.Product, _Mapping]] = ...) -> None: ...

class PromiseOrderResponse(_message.Message):
    __slots__ = ("promises",)
    PROMISES_FIELD_NUMBER: _ClassVar[int]
    promises: _containers.RepeatedCompositeFieldContainer[_scenarios_pb2.Promise]
    def __init__(self, promises: _Optional[_Iterable[_Union[_scenarios_pb2.Promise, _Mapping]]] = ...) -> None: ...

class ListScenariosRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class ListScenariosResponse(_message.Message):
    __slots__ = ("scenarios",)
    SCENARIOS_FIELD_NUMBER: _ClassVar[int]
    scenarios: _containers.RepeatedCompositeFieldContainer[_scenarios_pb2.SavedScenario]
    def __init__(self, scenarios: _Optional[_Iterable[_Union[_scenarios_pb2.SavedScenario, _Mapping]]] = ...) -> None: ...

class PutScenarioRequest(_message.Message):
    __slots__ = ("scenario",)
    SCENARIO_FIELD_NUMBER: _ClassVar[int]
    scenario: _scenarios_pb2.SavedScenario
    def __init__(self, scenario: _Optional[_Union[_scenarios_pb2.SavedScenario, _Mapping]] = ...) -> None: ...

class PutScenarioResponse(_message.Message):
    __slots__ = ("scenario",)
    SCENARIO_FIELD_NUMBER: _ClassVar[int]
    scenario: _scenarios_pb2.SavedScenario
    def __init__(self, scenario: _Optional[_Union[_scenarios_pb2.SavedScenario, _Mapping]] = ...) -> None: ...

class DeleteScenarioRequest(_message.Message):
    __slots__ = ("name",)
    NAME_FIELD_NUMBER: _ClassVar[int]
    name: str
    def __init__(self, name: _Optional[str] = ...) -> None: ...

class DeleteScenarioResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class ReleaseScenarioRequest(_message.Message):
    __slots__ = ("name", "what_if")
    NAME_FIELD_NUMBER: _ClassVar[int]
    WHAT_IF_FIELD_NUMBER: _ClassVar[int]
    name: str
    what_if: str
    def __init__(self, name: _Optional[str] = ..., what_if: _Optional[str] = ...) -> None: ...

class ReleaseScenarioResponse(_message.Message):
    __slots__ = ("revision",)
    REVISION_FIELD_NUMBER: _ClassVar[int]
    revision: int
    def __init__(self, revision: _Optional[int] = ...) -> None: ...

class ListMappingsRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class ListMappingsResponse(_message.Message):
    __slots__ = ("mappings",)
    MAPPINGS_FIELD_NUMBER: _ClassVar[int]
    mappings: _containers.RepeatedCompositeFieldContainer[_scenarios_pb2.ImportMapping]
    def __init__(self, mappings: _Optional[_Iterable[_Union[_scenarios_pb2.ImportMapping, _Mapping]]] = ...) -> None: ...

class PutMappingRequest(_message.Message):
    __slots__ = ("mapping",)
    MAPPING_FIELD_NUMBER: _ClassVar[int]
    mapping: _scenarios_pb2.ImportMapping
    def __init__(self, mapping: _Optional[_Union[_scenarios_pb2.ImportMapping, _Mapping]] = ...) -> None: ...

class PutMappingResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class DeleteMappingRequest(_message.Message):
    __slots__ = ("name",)
    NAME_FIELD_NUMBER: _ClassVar[int]
    name: str
    def __init__(self, name: _Optional[str] = ...) -> None: ...

class DeleteMappingResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class PutOrderRequest(_message.Message):
    __slots__ = ("order", "product")
    ORDER_FIELD_NUMBER: _ClassVar[int]
    PRODUCT_FIELD_NUMBER: _ClassVar[int]
    order: _production_pb2.Order
    product: _production_pb2.Product
    def __init__(self, order: _Optional[_Union[_production_pb2.Order, _Mapping]] = ..., product: _Optional[_Union[_production_pb2.Product, _Mapping]] = ...) -> None: ...

class PutOrderResponse(_message.Message):
    __slots__ = ("order", "changed")
    ORDER_FIELD_NUMBER: _ClassVar[int]
    CHANGED_FIELD_NUMBER: _ClassVar[int]
    order: _twin_state_pb2.OrderState
    changed: bool
    def __init__(self, order: _Optional[_Union[_twin_state_pb2.OrderState, _Mapping]] = ..., changed: _Optional[bool] = ...) -> None: ...

class CancelOrderRequest(_message.Message):
    __slots__ = ("id",)
    ID_FIELD_NUMBER: _ClassVar[int]
    id: str
    def __init__(self, id: _Optional[str] = ...) -> None: ...

class CancelOrderResponse(_message.Message):
    __slots__ = ("order", "changed")
    ORDER_FIELD_NUMBER: _ClassVar[int]
    CHANGED_FIELD_NUMBER: _ClassVar[int]
    order: _twin_state_pb2.OrderState
    changed: bool
    def __init__(self, order: _Optional[_Union[_twin_state_pb2.OrderState, _Mapping]] = ..., changed: _Optional[bool] = ...) -> None: ...

class PinStepRequest(_message.Message):
    __slots__ = ("pin",)
    PIN_FIELD_NUMBER: _ClassVar[int]
    pin: _events_pb2.Pin
    def __init__(self, pin: _Optional[_Union[_events_pb2.Pin, _Mapping]] = ...) -> None: ...

class PinStepResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class EvaluatePinRequest(_message.Message):
    __slots__ = ("pin", "repair")
    PIN_FIELD_NUMBER: _ClassVar[int]
    REPAIR_FIELD_NUMBER: _ClassVar[int]
    pin: _events_pb2.Pin
    repair: bool
    def __init__(self, pin: _Optional[_Union[_events_pb2.Pin, _Mapping]] = ..., repair: _Optional[bool] = ...) -> None: ...

class EvaluatePinResponse(_message.Message):
    __slots__ = ("revision", "clashes", "clash_count", "terms_before", "terms_after", "changes")
    class TermsBeforeEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    class TermsAfterEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    REVISION_FIELD_NUMBER: _ClassVar[int]
    CLASHES_FIELD_NUMBER: _ClassVar[int]
    CLASH_COUNT_FIELD_NUMBER: _ClassVar[int]
    TERMS_BEFORE_FIELD_NUMBER: _ClassVar[int]
    TERMS_AFTER_FIELD_NUMBER: _ClassVar[int]
    CHANGES_FIELD_NUMBER: _ClassVar[int]
    revision: int
    clashes: _containers.RepeatedCompositeFieldContainer[Clash]
    clash_count: int
    terms_before: _containers.ScalarMap[str, float]
    terms_after: _containers.ScalarMap[str, float]
    changes: _plan_pb2.PlanDifference
    def __init__(self, revision: _Optional[int] = ..., clashes: _Optional[_Iterable[_Union[Clash, _Mapping]]] = ..., clash_count: _Optional[int] = ..., terms_before: _Optional[_Mapping[str, float]] = ..., terms_after: _Optional[_Mapping[str, float]] = ..., changes: _Optional[_Union[_plan_pb2.PlanDifference, _Mapping]] = ...) -> None: ...

class Clash(_message.Message):
    __slots__ = ("rule", "load", "step", "message")
    RULE_FIELD_NUMBER: _ClassVar[int]
    LOAD_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    rule: str
    load: str
    step: str
    message: str
    def __init__(self, rule: _Optional[str] = ..., load: _Optional[str] = ..., step: _Optional[str] = ..., message: _Optional[str] = ...) -> None: ...

class ReplanRequest(_message.Message):
    __slots__ = ("search_s",)
    SEARCH_S_FIELD_NUMBER: _ClassVar[int]
    search_s: float
    def __init__(self, search_s: _Optional[float] = ...) -> None: ...

class ReplanResponse(_message.Message):
    __slots__ = ("plan", "changed")
    PLAN_FIELD_NUMBER: _ClassVar[int]
    CHANGED_FIELD_NUMBER: _ClassVar[int]
    plan: _plan_pb2.Plan
    changed: bool
    def __init__(self, plan: _Optional[_Union[_plan_pb2.Plan, _Mapping]] = ..., changed: _Optional[bool] = ...) -> None: ...

class ApprovePlanRequest(_message.Message):
    __slots__ = ("revision", "reject")
    REVISION_FIELD_NUMBER: _ClassVar[int]
    REJECT_FIELD_NUMBER: _ClassVar[int]
    revision: int
    reject: bool
    def __init__(self, revision: _Optional[int] = ..., reject: _Optional[bool] = ...) -> None: ...

class ApprovePlanResponse(_message.Message):
    __slots__ = ("plan",)
    PLAN_FIELD_NUMBER: _ClassVar[int]
    plan: _plan_pb2.Plan
    def __init__(self, plan: _Optional[_Union[_plan_pb2.Plan, _Mapping]] = ...) -> None: ...

class PauseVehicleRequest(_message.Message):
    __slots__ = ("vehicle",)
    VEHICLE_FIELD_NUMBER: _ClassVar[int]
    vehicle: str
    def __init__(self, vehicle: _Optional[str] = ...) -> None: ...

class PauseVehicleResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class ResumeVehicleRequest(_message.Message):
    __slots__ = ("vehicle", "load_place")
    VEHICLE_FIELD_NUMBER: _ClassVar[int]
    LOAD_PLACE_FIELD_NUMBER: _ClassVar[int]
    vehicle: str
    load_place: str
    def __init__(self, vehicle: _Optional[str] = ..., load_place: _Optional[str] = ...) -> None: ...

class ResumeVehicleResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class RemoveVehicleRequest(_message.Message):
    __slots__ = ("vehicle", "load_place")
    VEHICLE_FIELD_NUMBER: _ClassVar[int]
    LOAD_PLACE_FIELD_NUMBER: _ClassVar[int]
    vehicle: str
    load_place: str
    def __init__(self, vehicle: _Optional[str] = ..., load_place: _Optional[str] = ...) -> None: ...

class RemoveVehicleResponse(_message.Message):
    __slots__ = ("load",)
    LOAD_FIELD_NUMBER: _ClassVar[int]
    load: str
    def __init__(self, load: _Optional[str] = ...) -> None: ...

class Record(_message.Message):
    __slots__ = ("kind", "name", "body", "size", "time")
    KIND_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    BODY_FIELD_NUMBER: _ClassVar[int]
    SIZE_FIELD_NUMBER: _ClassVar[int]
    TIME_FIELD_NUMBER: _ClassVar[int]
    kind: str
    name: str
    body: bytes
    size: int
    time: _timestamp_pb2.Timestamp
    def __init__(self, kind: _Optional[str] = ..., name: _Optional[str] = ..., body: _Optional[bytes] = ..., size: _Optional[int] = ..., time: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ...) -> None: ...

class PutRecordRequest(_message.Message):
    __slots__ = ("kind", "name", "body")
    KIND_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    BODY_FIELD_NUMBER: _ClassVar[int]
    kind: str
    name: str
    body: bytes
    def __init__(self, kind: _Optional[str] = ..., name: _Optional[str] = ..., body: _Optional[bytes] = ...) -> None: ...

class PutRecordResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class GetRecordRequest(_message.Message):
    __slots__ = ("kind", "name")
    KIND_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    kind: str
    name: str
    def __init__(self, kind: _Optional[str] = ..., name: _Optional[str] = ...) -> None: ...

class GetRecordResponse(_message.Message):
    __slots__ = ("record",)
    RECORD_FIELD_NUMBER: _ClassVar[int]
    record: Record
    def __init__(self, record: _Optional[_Union[Record, _Mapping]] = ...) -> None: ...

class ListRecordsRequest(_message.Message):
    __slots__ = ("kind", "bodies")
    KIND_FIELD_NUMBER: _ClassVar[int]
    BODIES_FIELD_NUMBER: _ClassVar[int]
    kind: str
    bodies: bool
    def __init__(self, kind: _Optional[str] = ..., bodies: _Optional[bool] = ...) -> None: ...

class ListRecordsResponse(_message.Message):
    __slots__ = ("records",)
    RECORDS_FIELD_NUMBER: _ClassVar[int]
    records: _containers.RepeatedCompositeFieldContainer[Record]
    def __init__(self, records: _Optional[_Iterable[_Union[Record, _Mapping]]] = ...) -> None: ...

class DeleteRecordRequest(_message.Message):
    __slots__ = ("kind", "name")
    KIND_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    kind: str
    name: str
    def __init__(self, kind: _Optional[str] = ..., name: _Optional[str] = ...) -> None: ...

class DeleteRecordResponse(_message.Message):
    __slots__ = ("changed",)
    CHANGED_FIELD_NUMBER: _ClassVar[int]
    changed: bool
    def __init__(self, changed: _Optional[bool] = ...) -> None: ...
