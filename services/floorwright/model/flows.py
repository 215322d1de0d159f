"""The from-to table."""

from collections.abc import Sequence
from dataclasses import dataclass

from floorwright.model.stations import Station
from floorwright.model.validation import Faults
from floorwright.v1 import floor_pb2


@dataclass(frozen=True)
class Flow:
    """Traffic between two different stations, which are known by their index. A pair may come more than once."""

    origin: int
    destination: int
    loads_per_h: float
    cost_per_m: float


def build_flows(entries: Sequence[floor_pb2.Flow], stations: Sequence[Station], faults: Faults) -> tuple[Flow, ...]:
    index = {station.id: number for number, station in enumerate(stations)}
    flows = []
    for number, entry in enumerate(entries):
        path = f"flows[{number}]"
        origin = faults.lookup(f"{path}.origin", "station", entry.origin, index)
        destination = faults.lookup(f"{path}.destination", "station", entry.destination, index)
        rate = cost = faults.number(f"{path}.loads_per_h", entry.loads_per_h)
        if entry.HasField("cost_per_m"):
            cost = faults.number(f"{path}.cost_per_m", entry.cost_per_m)
        if origin is None or destination is None:
            continue
        if origin != destination:
            flows.append(Flow(origin, destination, rate, cost))
        elif rate or cost:
            faults.add(path, f'the flow leads from station "{entry.origin}" to itself; remove it')
    return tuple(flows)
