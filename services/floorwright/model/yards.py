"""Yards: grids of slots with no aisles."""

from dataclasses import dataclass

from floorwright.model.validation import Faults
from floorwright.v1 import yard_pb2

MAX_SIDE = 1000


@dataclass(frozen=True)
class Yard:
    id: str
    rows: int
    columns: int
    x_m: float
    y_m: float


@dataclass(frozen=True)
class Storage:
    yards: tuple[Yard, ...]
    slot_length_m: float
    slot_width_m: float

    @property
    def slots(self) -> int:
        """Slots that can hold a load or a station."""
        return sum(yard.rows * yard.columns for yard in self.yards)


def build_storage(storage: yard_pb2.Storage, stations: int, faults: Faults) -> Storage | None:
    if not storage.yards:
        return None
    faults.index("storage.yards", "yard", (yard.id for yard in storage.yards))
    built = Storage(
        tuple(_yard(f"storage.yards[{number}]", yard, faults) for number, yard in enumerate(storage.yards)),
        faults.positive("storage.slot_length_m", storage.slot_length_m),
        faults.positive("storage.slot_width_m", storage.slot_width_m),
    )
    if built.slots <= stations:
        faults.add("storage.yards", f"{built.slots} slots leave no storage beside {stations} stations; add slots")
    return built


def _yard(path: str, yard: yard_pb2.Yard, faults: Faults) -> Yard:
    return Yard(
        yard.id,
        int(faults.number(f"{path}.rows", yard.rows, 1, MAX_SIDE)),
        int(faults.number(f"{path}.columns", yard.columns, 1, MAX_SIDE)),
        faults.number(f"{path}.x_m", yard.x_m, -1e12),
        faults.number(f"{path}.y_m", yard.y_m, -1e12),
    )
