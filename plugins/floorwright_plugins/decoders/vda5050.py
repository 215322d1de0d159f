"""The `state` and `connection` messages of VDA 5050 2.x."""

from typing import Any

from floorwright.sdk.decoding import Decode, Event, Listening, Message, read_json, read_time


def open_decoder(listening: Listening) -> Decode:
    return _decode


def _decode(message: Message) -> list[Event]:
    if not message.payload:  # how a retained message is withdrawn
        return []
    *_, vehicle, name = message.topic.split("/")
    fields = read_json(message.payload)
    if not isinstance(fields, dict):
        raise ValueError("the payload is not a JSON object, as VDA 5050 asks")
    if name == "connection":
        if "connectionState" not in fields:
            raise ValueError('"connectionState" is missing')
        # A last will is written when the vehicle connects, so its time is stale: let the twin stamp it.
        return [Event(source=vehicle, connection={"online": fields["connectionState"] == "ONLINE"})]
    return [_state(vehicle, fields)]


def _state(vehicle: str, fields: dict[str, Any]) -> Event:
    event = Event(source=vehicle, time_us=read_time(fields.get("timestamp")))
    report = event.vehicle
    report.vehicle = vehicle
    report.driving = bool(fields.get("driving"))
    report.last_node = str(fields.get("lastNodeId") or "")
    report.transport = str(fields.get("orderId") or "")
    report.loads.extend(str(load.get("loadId") or "") for load in fields.get("loads") or ())
    report.fault = _fault(fields)
    position = fields.get("agvPosition") or {}
    if position and position.get("positionInitialized", True):
        report.x_m, report.y_m, report.heading_rad = position["x"], position["y"], position.get("theta", 0)
    if (charge := (fields.get("batteryState") or {}).get("batteryCharge")) is not None:
        report.battery = charge / 100
    return event


def _fault(fields: dict[str, Any]) -> str:
    for error in fields.get("errors") or ():
        if error.get("errorLevel") == "FATAL":
            return str(error.get("errorDescription") or error.get("errorType") or "fatal error")
    return "" if (fields.get("safetyState") or {}).get("eStop", "NONE") == "NONE" else "emergency stop"
