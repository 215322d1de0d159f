"""The `dispatch` section of the twin's configuration, validated against the plant."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum

from floorwright.fleet_control.condition import LOW_BATTERY
from floorwright.fleet_control.topics import USUAL_PREFIXES, vehicle_filters
from floorwright.model.errors import InvalidInput
from floorwright.model.guide_path import MAX_METRES
from floorwright.model.plant import Plant
from floorwright.model.validation import Faults
from floorwright.plugin_api.dispatching import Choose
from floorwright.traffic.policy import find_policy
from floorwright.traffic.ways import pools_of
from floorwright.v1.config_pb2 import DispatchConfig, DispatchedVehicle

VERSIONS = ("2.0.0", "2.1.0", "3.0.0")
_NUMERIC_PARAMETERS = ("height", "depth", "duration")


class Quirk(Enum):
    BARE_STITCH = "bare-stitch"
    INSTANT_ACTIONS_KEY = "instant-actions-key"
    DEVIATION_XY_KEY = "deviation-xy-key"
    NO_HORIZON = "no-horizon"
    NO_LOAD_SENSOR = "no-load-sensor"
    RESETS_ORDER = "resets-order"
    LEAVES_CHARGER = "leaves-charger"


@dataclass(frozen=True)
class VehicleSettings:
    """Where text is empty, the vehicle's own messages fill it in."""

    id: str
    pool: int
    filters: tuple[str, ...]
    """Its topics, without their last level."""
    version: str
    map_id: str
    deviation_m: float
    parameters: Mapping[str, str | float]
    quirks: frozenset[Quirk]


@dataclass(frozen=True)
class Settings:
    vehicles: tuple[VehicleSettings, ...]
    berths_m: tuple[tuple[float, float], ...]
    choose: Choose
    base_nodes: int
    horizon_nodes: int
    resend_s: float
    timeout_s: float
    silent_s: float
    stall_s: float
    clearance_m: float
    low_battery: float

    @property
    def in_yards(self) -> bool:
        return bool(self.berths_m)


def build_settings(message: DispatchConfig, plant: Plant, root: str) -> Settings:
    """Raises InvalidInput, with paths that begin at "dispatch"."""
    if not (plant.guide_path or plant.storage):
        fault = "the plant has no guide_path and no yards for vehicles to drive in"
        raise InvalidInput.at("dispatch.enabled", f"{fault}; add one, or switch it off")
    faults = Faults()

    def number(field: str, default: float, low: float, high: float = 1e6) -> float:
        given = message.HasField(field)
        return faults.number(f"dispatch.{field}", getattr(message, field), low, high) if given else default

    if not message.vehicles:
        faults.add("dispatch.vehicles", "only listed vehicles get orders; list them by serial number, as - id: agv1")
    faults.index("dispatch.vehicles", "vehicle", (entry.id for entry in message.vehicles))
    settings = Settings(
        vehicles=tuple(
            _vehicle(f"dispatch.vehicles[{n}]", v, plant, root, faults) for n, v in enumerate(message.vehicles)
        ),
        berths_m=_berths(message, plant, faults),
        choose=find_policy(message.policy or "look-ahead", "dispatch.policy").choose,
        base_nodes=int(number("base_nodes", 3, 1, 100)),
        horizon_nodes=int(number("horizon_nodes", 10, 0, 1000)),
        resend_s=number("resend_s", 2, 0.1),
        timeout_s=number("timeout_s", 30, 0.1),
        silent_s=number("silent_s", 65, 0.1),
        stall_s=number("stall_s", 300, 0.1),
        clearance_m=number("clearance_m", 1, 0.01, 100),
        low_battery=number("low_battery", LOW_BATTERY, 0, 1),
    )
    if settings.timeout_s <= settings.resend_s:
        faults.add("dispatch.timeout_s", "nothing would ever be sent again; make it longer than resend_s")
    faults.raise_any()
    return settings


def place_names(plant: Plant) -> list[str]:
    """The stations, then the transfer nodes of a guide path."""
    transfers = (plant.guide_path.nodes[node].id for node in plant.guide_path.transfers) if plant.guide_path else ()
    return [*(station.id for station in plant.stations), *transfers]


def _berths(message: DispatchConfig, plant: Plant, faults: Faults) -> tuple[tuple[float, float], ...]:
    if message.berths and not plant.storage:
        faults.add("dispatch.berths", "they are for yards; on a guide path, mark nodes as parking instead")
    if plant.storage and len(message.berths) < len(message.vehicles):
        cure = "list a place to park for each, outside the yards, as - {x_m: 80, y_m: 20}"
        faults.add("dispatch.berths", f"there are {len(message.berths)} for {len(message.vehicles)} vehicles; {cure}")

    def metres(number: int, axis: str) -> float:
        value = getattr(message.berths[number], axis)
        return faults.number(f"dispatch.berths[{number}].{axis}", value, -MAX_METRES, MAX_METRES)

    return tuple((metres(number, "x_m"), metres(number, "y_m")) for number in range(len(message.berths)))


def _vehicle(path: str, entry: DispatchedVehicle, plant: Plant, root: str, faults: Faults) -> VehicleSettings:
    faults.topic_level(f"{path}.id", entry.id)
    faults.topic_level(f"{path}.manufacturer", entry.manufacturer)
    if entry.id in (*place_names(plant), "dock"):
        faults.add(f"{path}.id", f'"{entry.id}" also names a place where loads stand; rename that')
    if set(entry.prefix) & set("+#\0"):
        faults.add(f"{path}.prefix", f'"{entry.prefix}" holds a wildcard; write one such as {USUAL_PREFIXES[0]}')
    versions = {**{version[:3]: version for version in VERSIONS}, **{version: version for version in VERSIONS}}
    known = {quirk.value: quirk for quirk in Quirk}
    quirks = [faults.lookup(f"{path}.quirks[{n}]", "quirk", name, known) for n, name in enumerate(entry.quirks)]
    given = entry.HasField("deviation_m")
    return VehicleSettings(
        id=entry.id,
        pool=_pool(path, entry, plant, faults),
        filters=vehicle_filters(entry, root),
        version=entry.version and (faults.lookup(f"{path}.version", "version", entry.version, versions) or ""),
        map_id=entry.map_id,
        deviation_m=faults.positive(f"{path}.deviation_m", entry.deviation_m, 100) if given else 0.5,
        parameters={
            key: _parameter(f'{path}.parameters["{key}"]', key, value, faults)
            for key, value in sorted(entry.parameters.items())
        },
        quirks=frozenset(filter(None, quirks)),
    )


def _pool(path: str, entry: DispatchedVehicle, plant: Plant, faults: Faults) -> int:
    """Type and segment may be left out where the plant has only one."""
    pools = [(pool.kind.id, pool.segment) for pool in pools_of(plant)]

    def choose(field: str, kind: str, names: list[str]) -> str:
        known, given = {name: name for name in names}, getattr(entry, field)
        if not given and len(known) == 1:
            return names[0]
        return faults.lookup(f"{path}.{field}", kind, given, known) or names[0]

    kind = choose("type", "vehicle type", [kind for kind, _ in pools])
    return pools.index((kind, choose("segment", "segment", [segment for _, segment in pools])))


def _parameter(path: str, key: str, value: str, faults: Faults) -> str | float:
    if key not in _NUMERIC_PARAMETERS:
        return value
    try:
        if math.isfinite(number := float(value)):
            return number
    except ValueError:
        pass
    faults.add(path, f'"{value}" is not a number; write one such as 1.5, with no unit')
    return 0
