from floorwright.v1 import chart_pb2 as _chart_pb2
from floorwright.v1 import events_pb2 as _events_pb2
from floorwright.v1 import plan_pb2 as _plan_pb2
from floorwright.v1 import plant_pb2 as _plant_pb2
from floorwright.v1 import production_pb2 as _production_pb2
from floorwright.v1 import schedule_pb2 as _schedule_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Forecast(_message.Message):
    __slots__ = ("now_h", "revision", "runs", "finish", "tardiness_cost", "orders", "durations", "failures", "score")
    NOW_H_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    RUNS_FIELD_NUMBER: _ClassVar[int]
    FINISH_FIELD_NUMBER: _ClassVar[int]
    TARDINESS_COST_FIELD_NUMBER: _ClassVar[int]
    ORDERS_FIELD_NUMBER: _ClassVar[int]
    DURATIONS_FIELD_NUMBER: _ClassVar[int]
    FAILURES_FIELD_NUMBER: _ClassVar[int]
    SCORE_FIELD_NUMBER: _ClassVar[int]
    now_h: float
    revision: int
    runs: int
    finish: Estimate
    tardiness_cost: float
    orders: _containers.RepeatedCompositeFieldContainer[OrderForecast]
    durations: _containers.RepeatedCompositeFieldContainer[LearnedDuration]
    failures: _containers.RepeatedCompositeFieldContainer[LearnedFailures]
    score: ForecastScore
    def __init__(self, now_h: _Optional[float] = ..., revision: _Optional[int] = ..., runs: _Optional[int] = ..., finish: _Optional[_Union[Estimate, _Mapping]] = ..., tardiness_cost: _Optional[float] = ..., orders: _Optional[_Iterable[_Union[OrderForecast, _Mapping]]] = ..., durations: _Optional[_Iterable[_Union[LearnedDuration, _Mapping]]] = ..., failures: _Optional[_Iterable[_Union[LearnedFailures, _Mapping]]] = ..., score: _Optional[_Union[ForecastScore, _Mapping]] = ...) -> None: ...

class ForecastScore(_message.Message):
    __slots__ = ("forecasts", "coverage", "error_h", "bias_h", "widening")
    FORECASTS_FIELD_NUMBER: _ClassVar[int]
    COVERAGE_FIELD_NUMBER: _ClassVar[int]
    ERROR_H_FIELD_NUMBER: _ClassVar[int]
    BIAS_H_FIELD_NUMBER: _ClassVar[int]
    WIDENING_FIELD_NUMBER: _ClassVar[int]
    forecasts: int
    coverage: float
    error_h: float
    bias_h: float
    widening: float
    def __init__(self, forecasts: _Optional[int] = ..., coverage: _Optional[float] = ..., error_h: _Optional[float] = ..., bias_h: _Optional[float] = ..., widening: _Optional[float] = ...) -> None: ...

class PastForecasts(_message.Message):
    __slots__ = ("forecasts",)
    FORECASTS_FIELD_NUMBER: _ClassVar[int]
    forecasts: _containers.RepeatedCompositeFieldContainer[PastForecast]
    def __init__(self, forecasts: _Optional[_Iterable[_Union[PastForecast, _Mapping]]] = ...) -> None: ...

class PastForecast(_message.Message):
    __slots__ = ("order", "made_h", "finish", "widening", "actual_h")
    ORDER_FIELD_NUMBER: _ClassVar[int]
    MADE_H_FIELD_NUMBER: _ClassVar[int]
    FINISH_FIELD_NUMBER: _ClassVar[int]
    WIDENING_FIELD_NUMBER: _ClassVar[int]
    ACTUAL_H_FIELD_NUMBER: _ClassVar[int]
    order: str
    made_h: float
    finish: Estimate
    widening: float
    actual_h: float
    def __init__(self, order: _Optional[str] = ..., made_h: _Optional[float] = ..., finish: _Optional[_Union[Estimate, _Mapping]] = ..., widening: _Optional[float] = ..., actual_h: _Optional[float] = ...) -> None: ...

class Estimate(_message.Message):
    __slots__ = ("low_h", "median_h", "high_h")
    LOW_H_FIELD_NUMBER: _ClassVar[int]
    MEDIAN_H_FIELD_NUMBER: _ClassVar[int]
    HIGH_H_FIELD_NUMBER: _ClassVar[int]
    low_h: float
    median_h: float
    high_h: float
    def __init__(self, low_h: _Optional[float] = ..., median_h: _Optional[float] = ..., high_h: _Optional[float] = ...) -> None: ...

class OrderForecast(_message.Message):
    __slots__ = ("order", "finish", "due_h", "on_time", "reason")
    ORDER_FIELD_NUMBER: _ClassVar[int]
    FINISH_FIELD_NUMBER: _ClassVar[int]
    DUE_H_FIELD_NUMBER: _ClassVar[int]
    ON_TIME_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    order: str
    finish: Estimate
    due_h: float
    on_time: float
    reason: str
    def __init__(self, order: _Optional[str] = ..., finish: _Optional[_Union[Estimate, _Mapping]] = ..., due_h: _Optional[float] = ..., on_time: _Optional[float] = ..., reason: _Optional[str] = ...) -> None: ...

class LearnedDuration(_message.Message):
    __slots__ = ("product", "step", "nominal_h", "learned_h", "variation", "samples")
    PRODUCT_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    NOMINAL_H_FIELD_NUMBER: _ClassVar[int]
    LEARNED_H_FIELD_NUMBER: _ClassVar[int]
    VARIATION_FIELD_NUMBER: _ClassVar[int]
    SAMPLES_FIELD_NUMBER: _ClassVar[int]
    product: str
    step: str
    nominal_h: float
    learned_h: float
    variation: float
    samples: int
    def __init__(self, product: _Optional[str] = ..., step: _Optional[str] = ..., nominal_h: _Optional[float] = ..., learned_h: _Optional[float] = ..., variation: _Optional[float] = ..., samples: _Optional[int] = ...) -> None: ...

class LearnedFailures(_message.Message):
    __slots__ = ("station", "failures", "between_h", "repair_h")
    STATION_FIELD_NUMBER: _ClassVar[int]
    FAILURES_FIELD_NUMBER: _ClassVar[int]
    BETWEEN_H_FIELD_NUMBER: _ClassVar[int]
    REPAIR_H_FIELD_NUMBER: _ClassVar[int]
    station: str
    failures: int
    between_h: float
    repair_h: float
    def __init__(self, station: _Optional[str] = ..., failures: _Optional[int] = ..., between_h: _Optional[float] = ..., repair_h: _Optional[float] = ...) -> None: ...

class Scenario(_message.Message):
    __slots__ = ("outages", "orders", "cancelled_orders", "pins", "capacity", "edits", "products")
    OUTAGES_FIELD_NUMBER: _ClassVar[int]
    ORDERS_FIELD_NUMBER: _ClassVar[int]
    CANCELLED_ORDERS_FIELD_NUMBER: _ClassVar[int]
    PINS_FIELD_NUMBER: _ClassVar[int]
    CAPACITY_FIELD_NUMBER: _ClassVar[int]
    EDITS_FIELD_NUMBER: _ClassVar[int]
    PRODUCTS_FIELD_NUMBER: _ClassVar[int]
    outages: _containers.RepeatedCompositeFieldContainer[_schedule_pb2.Outage]
    orders: _containers.RepeatedCompositeFieldContainer[_production_pb2.Order]
    cancelled_orders: _containers.RepeatedScalarFieldContainer[str]
    pins: _containers.RepeatedCompositeFieldContainer[_events_pb2.Pin]
    capacity: _events_pb2.CapacityChange
    edits: _containers.RepeatedCompositeFieldContainer[PlantEdit]
    products: _containers.RepeatedCompositeFieldContainer[_production_pb2.Product]
    def __init__(self, outages: _Optional[_Iterable[_Union[_schedule_pb2.Outage, _Mapping]]] = ..., orders: _Optional[_Iterable[_Union[_production_pb2.Order, _Mapping]]] = ..., cancelled_orders: _Optional[_Iterable[str]] = ..., pins: _Optional[_Iterable[_Union[_events_pb2.Pin, _Mapping]]] = ..., capacity: _Optional[_Union[_events_pb2.CapacityChange, _Mapping]] = ..., edits: _Optional[_Iterable[_Union[PlantEdit, _Mapping]]] = ..., products: _Optional[_Iterable[_Union[_production_pb2.Product, _Mapping]]] = ...) -> None: ...

class PlantEdit(_message.Message):
    __slots__ = ("before", "after", "what")
    BEFORE_FIELD_NUMBER: _ClassVar[int]
    AFTER_FIELD_NUMBER: _ClassVar[int]
    WHAT_FIELD_NUMBER: _ClassVar[int]
    before: _plant_pb2.Plant
    after: _plant_pb2.Plant
    what: str
    def __init__(self, before: _Optional[_Union[_plant_pb2.Plant, _Mapping]] = ..., after: _Optional[_Union[_plant_pb2.Plant, _Mapping]] = ..., what: _Optional[str] = ...) -> None: ...

class OrderShift(_message.Message):
    __slots__ = ("order", "due_h", "before_h", "after_h", "due_before_h", "cancelled", "added")
    ORDER_FIELD_NUMBER: _ClassVar[int]
    DUE_H_FIELD_NUMBER: _ClassVar[int]
    BEFORE_H_FIELD_NUMBER: _ClassVar[int]
    AFTER_H_FIELD_NUMBER: _ClassVar[int]
    DUE_BEFORE_H_FIELD_NUMBER: _ClassVar[int]
    CANCELLED_FIELD_NUMBER: _ClassVar[int]
    ADDED_FIELD_NUMBER: _ClassVar[int]
    order: str
    due_h: float
    before_h: float
    after_h: float
    due_before_h: float
    cancelled: bool
    added: bool
    def __init__(self, order: _Optional[str] = ..., due_h: _Optional[float] = ..., before_h: _Optional[float] = ..., after_h: _Optional[float] = ..., due_before_h: _Optional[float] = ..., cancelled: _Optional[bool] = ..., added: _Optional[bool] = ...) -> None: ...

class WhatIfResult(_message.Message):
    __slots__ = ("id", "plan", "difference", "forecast", "baseline", "orders", "effects", "chart")
    ID_FIELD_NUMBER: _ClassVar[int]
    PLAN_FIELD_NUMBER: _ClassVar[int]
    DIFFERENCE_FIELD_NUMBER: _ClassVar[int]
    FORECAST_FIELD_NUMBER: _ClassVar[int]
    BASELINE_FIELD_NUMBER: _ClassVar[int]
    ORDERS_FIELD_NUMBER: _ClassVar[int]
    EFFECTS_FIELD_NUMBER: _ClassVar[int]
    CHART_FIELD_NUMBER: _ClassVar[int]
    id: str
    plan: _plan_pb2.Plan
    difference: _plan_pb2.PlanDifference
    forecast: Forecast
    baseline: Forecast
    orders: _containers.RepeatedCompositeFieldContainer[OrderShift]
    effects: _containers.RepeatedScalarFieldContainer[str]
    chart: _chart_pb2.PlanChart
    def __init__(self, id: _Optional[str] = ..., plan: _Optional[_Union[_plan_pb2.Plan, _Mapping]] = ..., difference: _Optional[_Union[_plan_pb2.PlanDifference, _Mapping]] = ..., forecast: _Optional[_Union[Forecast, _Mapping]] = ..., baseline: _Optional[_Union[Forecast, _Mapping]] = ..., orders: _Optional[_Iterable[_Union[OrderShift, _Mapping]]] = ..., effects: _Optional[_Iterable[str]] = ..., chart: _Optional[_Union[_chart_pb2.PlanChart, _Mapping]] = ...) -> None: ...
