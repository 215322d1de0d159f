"""What the fleet must achieve."""

from dataclasses import dataclass
from enum import IntEnum

from floorwright.model.units import HOUR
from floorwright.model.validation import Faults
from floorwright.v1 import transport_pb2

MAX_SHIFT_H = 10_000


class Measure(IntEnum):
    WAITING = transport_pb2.SERVICE_MEASURE_WAITING
    ON_TIME = transport_pb2.SERVICE_MEASURE_ON_TIME
    THROUGHPUT = transport_pb2.SERVICE_MEASURE_THROUGHPUT


@dataclass(frozen=True)
class ServiceLevel:
    """`measure` and `within_s` are None where the plant leaves them to the kind of demand."""

    measure: Measure | None
    share: float
    within_s: float | None
    confidence: float
    shift_s: float
    warm_up_s: float
    steady_flows: bool


def build_service_level(message: transport_pb2.ServiceLevel, faults: Faults) -> ServiceLevel:
    path, given = "service_level", message.HasField
    known = int(message.measure) in set(Measure)
    if message.measure and not known:
        faults.add(f"{path}.measure", f"{message.measure} is no measure; choose waiting, on time or throughput")
    shift_h = faults.positive(f"{path}.shift_h", message.shift_h, MAX_SHIFT_H) if given("shift_h") else 8
    warm_up_h = faults.number(f"{path}.warm_up_h", message.warm_up_h, 0, MAX_SHIFT_H) if given("warm_up_h") else 1
    confidence = message.confidence if given("confidence") else 0.95
    return ServiceLevel(
        measure=Measure(message.measure) if known else None,
        share=faults.positive(f"{path}.share", message.share, 1) if given("share") else 0.95,
        within_s=faults.number(f"{path}.within_s", message.within_s, 0, 1e8) if given("within_s") else None,
        confidence=faults.number(f"{path}.confidence", confidence, 0.5, 0.9999),
        shift_s=shift_h * HOUR,
        warm_up_s=warm_up_h * HOUR,
        steady_flows=message.steady_flows,
    )
