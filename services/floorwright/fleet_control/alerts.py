"""What needs a person's attention."""

from collections.abc import Iterator

from floorwright.fleet_control.condition import condition_alerts
from floorwright.fleet_control.driver import Driver
from floorwright.fleet_control.settings import Settings
from floorwright.v1.events_pb2 import Alert


def vehicle_alerts(driver: Driver, stranded: bool, settings: Settings, now_s: float) -> Iterator[Alert]:
    """It is `stranded` if its route leads past a vehicle that is held."""
    name, state = driver.name, driver.presence.state

    def alert(kind: str, text: str) -> Alert:
        return Alert(kind=kind, subject=name, message=f'vehicle "{name}" {text}')

    if driver.recovery.removed:
        yield alert("vehicle-removed", "is off the floor until it is ready on a node")
        return
    if driver.trouble:
        yield alert("vehicle-held", f"gets no orders: {driver.trouble}")
    elif stranded:
        yield alert("stranded", "has no way past a vehicle that is held; clear that")
    elif driver.has_no_way:
        yield alert("stranded", "has no way to where it is bound; clear one")
    elif now_s - driver.waiting_since_s > settings.stall_s:
        yield alert("stranded", f"has waited for over {settings.stall_s:g} s for others to clear its way")
    if driver.headway.stalled:
        yield alert("stalled", f"has not got on with its order for over {settings.stall_s:g} s")
    if state:
        yield from condition_alerts(name, state.report, driver.warnings, settings.low_battery)


def transport_alert(load: str, why: str) -> Alert:
    return Alert(kind="transport", subject=load, message=f'load "{load}" is not being moved: {why}')
