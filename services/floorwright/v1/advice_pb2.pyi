from floorwright.v1 import plant_pb2 as _plant_pb2
from floorwright.v1 import production_pb2 as _production_pb2
from floorwright.v1 import schedule_pb2 as _schedule_pb2
from floorwright.v1 import search_pb2 as _search_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class OfferKind(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    OFFER_KIND_UNSPECIFIED: _ClassVar[OfferKind]
    OFFER_KIND_TOOL: _ClassVar[OfferKind]
    OFFER_KIND_STATION: _ClassVar[OfferKind]
    OFFER_KIND_CREW: _ClassVar[OfferKind]
    OFFER_KIND_VEHICLE: _ClassVar[OfferKind]
    OFFER_KIND_SHIFT: _ClassVar[OfferKind]
    OFFER_KIND_OVERTIME: _ClassVar[OfferKind]

class AdviceGoal(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    ADVICE_GOAL_UNSPECIFIED: _ClassVar[AdviceGoal]
    ADVICE_GOAL_ON_TIME: _ClassVar[AdviceGoal]
    ADVICE_GOAL_THROUGHPUT: _ClassVar[AdviceGoal]
    ADVICE_GOAL_SOONER: _ClassVar[AdviceGoal]

class Evidence(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    EVIDENCE_UNSPECIFIED: _ClassVar[Evidence]
    EVIDENCE_PROVED: _ClassVar[Evidence]
    EVIDENCE_MEASURED: _ClassVar[Evidence]
    EVIDENCE_UNCLEAR: _ClassVar[Evidence]
    EVIDENCE_NO_GAIN: _ClassVar[Evidence]
OFFER_KIND_UNSPECIFIED: OfferKind
OFFER_KIND_TOOL: OfferKind
OFFER_KIND_STATION: OfferKind
OFFER_KIND_CREW: OfferKind
OFFER_KIND_VEHICLE: OfferKind
OFFER_KIND_SHIFT: OfferKind
OFFER_KIND_OVERTIME: OfferKind
ADVICE_GOAL_UNSPECIFIED: AdviceGoal
ADVICE_GOAL_ON_TIME: AdviceGoal
ADVICE_GOAL_THROUGHPUT: AdviceGoal
ADVICE_GOAL_SOONER: AdviceGoal
EVIDENCE_UNSPECIFIED: Evidence
EVIDENCE_PROVED: Evidence
EVIDENCE_MEASURED: Evidence
EVIDENCE_UNCLEAR: Evidence
EVIDENCE_NO_GAIN: Evidence

class AdviseRequest(_message.Message):
    __slots__ = ("problem", "options")
    PROBLEM_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    problem: AdviceProblem
    options: _search_pb2.SolveOptions
    def __init__(self, problem: _Optional[_Union[AdviceProblem, _Mapping]] = ..., options: _Optional[_Union[_search_pb2.SolveOptions, _Mapping]] = ...) -> None: ...

class AdviseResponse(_message.Message):
    __slots__ = ("result",)
    RESULT_FIELD_NUMBER: _ClassVar[int]
    result: Advice
    def __init__(self, result: _Optional[_Union[Advice, _Mapping]] = ...) -> None: ...

class AdviceProblem(_message.Message):
    __slots__ = ("plant", "offers", "throughput_per_day", "budget", "period_h", "runs", "variation")
    PLANT_FIELD_NUMBER: _ClassVar[int]
    OFFERS_FIELD_NUMBER: _ClassVar[int]
    THROUGHPUT_PER_DAY_FIELD_NUMBER: _ClassVar[int]
    BUDGET_FIELD_NUMBER: _ClassVar[int]
    PERIOD_H_FIELD_NUMBER: _ClassVar[int]
    RUNS_FIELD_NUMBER: _ClassVar[int]
    VARIATION_FIELD_NUMBER: _ClassVar[int]
    plant: _plant_pb2.Plant
    offers: _containers.RepeatedCompositeFieldContainer[Offer]
    throughput_per_day: float
    budget: float
    period_h: float
    runs: int
    variation: float
    def __init__(self, plant: _Optional[_Union[_plant_pb2.Plant, _Mapping]] = ..., offers: _Optional[_Iterable[_Union[Offer, _Mapping]]] = ..., throughput_per_day: _Optional[float] = ..., budget: _Optional[float] = ..., period_h: _Optional[float] = ..., runs: _Optional[int] = ..., variation: _Optional[float] = ...) -> None: ...

class Offer(_message.Message):
    __slots__ = ("kind", "id", "price", "most", "shift")
    KIND_FIELD_NUMBER: _ClassVar[int]
    ID_FIELD_NUMBER: _ClassVar[int]
    PRICE_FIELD_NUMBER: _ClassVar[int]
    MOST_FIELD_NUMBER: _ClassVar[int]
    SHIFT_FIELD_NUMBER: _ClassVar[int]
    kind: OfferKind
    id: str
    price: float
    most: int
    shift: _production_pb2.Shift
    def __init__(self, kind: _Optional[_Union[OfferKind, str]] = ..., id: _Optional[str] = ..., price: _Optional[float] = ..., most: _Optional[int] = ..., shift: _Optional[_Union[_production_pb2.Shift, _Mapping]] = ...) -> None: ...

class Advice(_message.Message):
    __slots__ = ("goal", "today", "recommended", "front", "ranking", "complete", "tried", "period_h", "notes", "elapsed_s", "seed", "plant", "schedule", "throughput_per_day")
    GOAL_FIELD_NUMBER: _ClassVar[int]
    TODAY_FIELD_NUMBER: _ClassVar[int]
    RECOMMENDED_FIELD_NUMBER: _ClassVar[int]
    FRONT_FIELD_NUMBER: _ClassVar[int]
    RANKING_FIELD_NUMBER: _ClassVar[int]
    COMPLETE_FIELD_NUMBER: _ClassVar[int]
    TRIED_FIELD_NUMBER: _ClassVar[int]
    PERIOD_H_FIELD_NUMBER: _ClassVar[int]
    NOTES_FIELD_NUMBER: _ClassVar[int]
    ELAPSED_S_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    PLANT_FIELD_NUMBER: _ClassVar[int]
    SCHEDULE_FIELD_NUMBER: _ClassVar[int]
    THROUGHPUT_PER_DAY_FIELD_NUMBER: _ClassVar[int]
    goal: AdviceGoal
    today: AdviceOption
    recommended: AdviceOption
    front: _containers.RepeatedCompositeFieldContainer[AdviceOption]
    ranking: _containers.RepeatedCompositeFieldContainer[AdviceOption]
    complete: bool
    tried: int
    period_h: float
    notes: _containers.RepeatedScalarFieldContainer[str]
    elapsed_s: float
    seed: int
    plant: _plant_pb2.Plant
    schedule: _schedule_pb2.Schedule
    throughput_per_day: float
    def __init__(self, goal: _Optional[_Union[AdviceGoal, str]] = ..., today: _Optional[_Union[AdviceOption, _Mapping]] = ..., recommended: _Optional[_Union[AdviceOption, _Mapping]] = ..., front: _Optional[_Iterable[_Union[AdviceOption, _Mapping]]] = ..., ranking: _Optional[_Iterable[_Union[AdviceOption, _Mapping]]] = ..., complete: _Optional[bool] = ..., tried: _Optional[int] = ..., period_h: _Optional[float] = ..., notes: _Optional[_Iterable[str]] = ..., elapsed_s: _Optional[float] = ..., seed: _Optional[int] = ..., plant: _Optional[_Union[_plant_pb2.Plant, _Mapping]] = ..., schedule: _Optional[_Union[_schedule_pb2.Schedule, _Mapping]] = ..., throughput_per_day: _Optional[float] = ...) -> None: ...

class AdviceOption(_message.Message):
    __slots__ = ("purchases", "cost", "reason", "meets_goal", "late_orders", "late_h", "tardiness_cost", "makespan_h", "throughput_per_day", "gain", "evidence", "noise", "confirmation")
    PURCHASES_FIELD_NUMBER: _ClassVar[int]
    COST_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    MEETS_GOAL_FIELD_NUMBER: _ClassVar[int]
    LATE_ORDERS_FIELD_NUMBER: _ClassVar[int]
    LATE_H_FIELD_NUMBER: _ClassVar[int]
    TARDINESS_COST_FIELD_NUMBER: _ClassVar[int]
    MAKESPAN_H_FIELD_NUMBER: _ClassVar[int]
    THROUGHPUT_PER_DAY_FIELD_NUMBER: _ClassVar[int]
    GAIN_FIELD_NUMBER: _ClassVar[int]
    EVIDENCE_FIELD_NUMBER: _ClassVar[int]
    NOISE_FIELD_NUMBER: _ClassVar[int]
    CONFIRMATION_FIELD_NUMBER: _ClassVar[int]
    purchases: _containers.RepeatedCompositeFieldContainer[Purchase]
    cost: float
    reason: str
    meets_goal: bool
    late_orders: int
    late_h: float
    tardiness_cost: float
    makespan_h: float
    throughput_per_day: float
    gain: float
    evidence: Evidence
    noise: float
    confirmation: Confirmation
    def __init__(self, purchases: _Optional[_Iterable[_Union[Purchase, _Mapping]]] = ..., cost: _Optional[float] = ..., reason: _Optional[str] = ..., meets_goal: _Optional[bool] = ..., late_orders: _Optional[int] = ..., late_h: _Optional[float] = ..., tardiness_cost: _Optional[float] = ..., makespan_h: _Optional[float] = ..., throughput_per_day: _Optional[float] = ..., gain: _Optional[float] = ..., evidence: _Optional[_Union[Evidence, str]] = ..., noise: _Optional[float] = ..., confirmation: _Optional[_Union[Confirmation, _Mapping]] = ...) -> None: ...

class Purchase(_message.Message):
    __slots__ = ("kind", "id", "count", "cost", "description")
    KIND_FIELD_NUMBER: _ClassVar[int]
    ID_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    COST_FIELD_NUMBER: _ClassVar[int]
    DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
    kind: OfferKind
    id: str
    count: int
    cost: float
    description: str
    def __init__(self, kind: _Optional[_Union[OfferKind, str]] = ..., id: _Optional[str] = ..., count: _Optional[int] = ..., cost: _Optional[float] = ..., description: _Optional[str] = ...) -> None: ...

class Confirmation(_message.Message):
    __slots__ = ("runs", "goal_chance", "late_orders", "late_h", "makespan_h", "gain_h", "gain_low_h", "gain_high_h")
    RUNS_FIELD_NUMBER: _ClassVar[int]
    GOAL_CHANCE_FIELD_NUMBER: _ClassVar[int]
    LATE_ORDERS_FIELD_NUMBER: _ClassVar[int]
    LATE_H_FIELD_NUMBER: _ClassVar[int]
    MAKESPAN_H_FIELD_NUMBER: _ClassVar[int]
    GAIN_H_FIELD_NUMBER: _ClassVar[int]
    GAIN_LOW_H_FIELD_NUMBER: _ClassVar[int]
    GAIN_HIGH_H_FIELD_NUMBER: _ClassVar[int]
    runs: int
    goal_chance: float
    late_orders: float
    late_h: float
    makespan_h: float
    gain_h: float
    gain_low_h: float
    gain_high_h: float
    def __init__(self, runs: _Optional[int] = ..., goal_chance: _Optional[float] = ..., late_orders: _Optional[float] = ..., late_h: _Optional[float] = ..., makespan_h: _Optional[float] = ..., gain_h: _Optional[float] = ..., gain_low_h: _Optional[float] = ..., gain_high_h: _Optional[float] = ...) -> None: ...
