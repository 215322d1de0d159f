"""What VDA 5050 2.0, 2.1 and 3.0 vehicles send. A field is looked for under the names of all versions."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from floorwright.sdk.decoding import Decode, Event, Listening, Message, read_json
from floorwright_plugins.decoders.settings import read_only
from floorwright_plugins.decoders.values import Record, entries, flag, instant, part, real, text

MAX_VEHICLES = 10_000
POSITION_INTERVAL_US = 1_000_000
"""Visualization may come fifty times a second, and the journal needs no more than one position in that time."""
_OF_A_STATE = frozenset({"driving", "lastNodeId", "orderId", "agvPosition", "mobileRobotPosition", "operatingMode"})
_OFFLINE = ("OFFLINE", "CONNECTIONBROKEN", "CONNECTION_BROKEN", "HIBERNATING")
_UNDER_CONTROL = ("", "AUTOMATIC", "SEMIAUTOMATIC")


@dataclass(slots=True)
class _Vehicle:
    """A report is whole, so what comes on one topic is completed from the others."""

    last: Event | None = None
    last_us: int = 0
    """The time of `last` by the vehicle's clock; the twin may have corrected the event's own."""
    state_us: int = 0
    model: Record = field(default_factory=dict)
    offline: bool = False
    loads: frozenset[str] = frozenset()


def open_decoder(listening: Listening) -> Decode:
    read_only(listening)
    vehicles: dict[str, _Vehicle] = {}
    served = {node.id: node.stations[0] for node in listening.plant.guide_path.nodes if len(node.stations) == 1}

    def decode(message: Message) -> list[Event]:
        *_, name, topic = "", *message.topic.rsplit("/", 2)
        if not message.payload or topic not in _READERS:  # a retained message withdrawn; an order
            return []
        fields = read_json(message.payload)
        if not isinstance(fields, dict):
            raise ValueError("the payload is not a JSON object, as VDA 5050 asks")
        if (vehicle := vehicles.get(name)) is None:
            vehicle = _Vehicle()
            if len(vehicles) < MAX_VEHICLES:
                vehicles[name] = vehicle
        before, events = vehicle.last, _READERS[topic](name, vehicle, fields, message.retained)
        is_news = topic == "state" and vehicle.last is not before and not message.retained
        if is_news and listening.source.topics and isinstance(fields.get("loads"), list):
            events += _moved_loads(name, vehicle, listening.known.loads, served)
        return events

    return decode


def _moved_loads(name: str, vehicle: _Vehicle, known: Collection[str], served: Mapping[str, str]) -> list[Event]:
    """A load that leaves a vehicle is at the node where that stands, or at the one station which is served there."""
    assert vehicle.last
    report, time_us = vehicle.last.vehicle, vehicle.last.time_us
    before, vehicle.loads = vehicle.loads, frozenset(load for load in report.loads if load in known)
    here = "" if report.driving else served.get(report.last_node, report.last_node)
    places = dict.fromkeys(vehicle.loads - before, name) | dict.fromkeys(before - vehicle.loads, here)
    moved = ({"load": load, "place": place} for load, place in sorted(places.items()) if place)
    return [Event(source=name, time_us=time_us, sighting=sighting) for sighting in moved]


def _connection(name: str, vehicle: _Vehicle, fields: Record, retained: bool) -> list[Event]:
    state = text(fields.get("connectionState")).upper()
    if state != "ONLINE" and state not in _OFFLINE:
        fault = f'is "{state[:60]}"' if state else "is missing"
        raise ValueError(f'"connectionState" {fault}; send ONLINE, {", ".join(_OFFLINE)}')
    vehicle.offline = state != "ONLINE"
    # A last will is written when the vehicle connects, so its time is stale: let the twin stamp it.
    return [Event(source=name, connection={"online": not vehicle.offline})]


def _state(name: str, vehicle: _Vehicle, fields: Record, retained: bool) -> list[Event]:
    if _OF_A_STATE.isdisjoint(fields):
        raise ValueError('it has none of the fields of a state, such as "driving" and "lastNodeId"')
    time_us = _ordered_time(fields)
    event = Event(source=name, time_us=time_us)
    report, power = event.vehicle, part(fields, "batteryState", "powerSupply")
    report.vehicle = name
    report.driving = flag(fields.get("driving"))
    report.last_node = text(fields.get("lastNodeId"))
    report.transport = text(fields.get("orderId"))
    report.fault = _fault(fields)
    if fields.get("errors"):
        report.warnings.extend(_errors(fields, "URGENT", "WARNING")[:3])
    report.charging = flag(power.get("charging"))
    if loads := entries(fields, "loads"):
        report.loads.extend(text(load.get("loadId")) for load in loads)
    if (charge := real(power.get("batteryCharge", power.get("stateOfCharge")))) is not None:
        report.battery = min(1, max(0, charge / 100))
    if vehicle.model:
        report.MergeFrom(type(report)(model=vehicle.model))
    _locate(event, fields)
    if time_us and time_us <= vehicle.state_us:
        return [event]
    if 0 < time_us <= vehicle.last_us:  # overtaken by a position, which must not hide it
        event.time_us = vehicle.last_us + 1
    vehicle.last, vehicle.last_us, vehicle.state_us = event, event.time_us, time_us
    if vehicle.offline and not retained:
        vehicle.offline = False
        return [Event(source=name, connection={"online": True}), event]
    return [event]


def _visualization(name: str, vehicle: _Vehicle, fields: Record, retained: bool) -> list[Event]:
    time_us, last = instant(fields.get("timestamp")), vehicle.last
    if last and vehicle.last_us and time_us - vehicle.last_us >= POSITION_INTERVAL_US:
        event = Event(source=name, time_us=time_us, vehicle=last.vehicle)
        _locate(event, fields)
        if event.vehicle != last.vehicle:
            vehicle.last, vehicle.last_us = event, time_us
            return [event]
    return [Event(source=name)]


def _factsheet(name: str, vehicle: _Vehicle, fields: Record, retained: bool) -> list[Event]:
    kind, build = part(fields, "typeSpecification"), part(fields, "physicalParameters")
    model = {
        "series": text(kind.get("seriesName"))[:200],
        "speed_m_per_s": real(build.get("speedMax", build.get("maximumSpeed"))),
        "max_load_kg": real(kind.get("maxLoadMass", kind.get("maximumLoadMass"))),
        "length_m": real(build.get("length")),
        "width_m": real(build.get("width")),
    }
    vehicle.model = {key: value for key, value in model.items() if value}
    return [Event(source=name)]


_READERS = {"state": _state, "connection": _connection, "visualization": _visualization, "factsheet": _factsheet}


def _ordered_time(fields: Record) -> int:
    """States often share a millisecond. The header's count, as microseconds, keeps them in order."""
    time_us, count = instant(fields.get("timestamp")), fields.get("headerId")
    return time_us + count % 1000 if time_us and not time_us % 1000 and isinstance(count, int) else time_us


def _locate(event: Event, fields: Record) -> None:
    position = part(fields, "agvPosition", "mobileRobotPosition")
    x_m, y_m = real(position.get("x")), real(position.get("y"))
    known = position.get("positionInitialized", position.get("localized"))
    if x_m is not None and y_m is not None and (known is None or flag(known)):
        report = event.vehicle
        report.x_m, report.y_m, report.heading_rad = x_m, y_m, real(position.get("theta")) or 0


def _fault(fields: Record) -> str:
    """A critical error comes last, as it alone still lets the vehicle take an order."""
    if fatal := _error(fields, "FATAL"):
        return fatal
    safety = part(fields, "safetyState")
    stop = safety.get("eStop", safety.get("activeEmergencyStop"))
    if stop and text(stop).upper() != "NONE":
        return "emergency stop"
    mode = text(fields.get("operatingMode")).upper()
    return _error(fields, "CRITICAL") if mode in _UNDER_CONTROL else f"it is in {mode[:60].lower()} mode"


def _error(fields: Record, level: str) -> str:
    return next(iter(_errors(fields, level)), "")


def _errors(fields: Record, *levels: str) -> list[str]:
    return [
        text(error.get("errorDescription") or error.get("errorType"))[:500] or "no reason is given"
        for error in entries(fields, "errors")
        if text(error.get("errorLevel")).upper() in levels
    ]
