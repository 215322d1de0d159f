"""What the drivers of all vehicles share."""

from dataclasses import dataclass

from floorwright.fleet_control.closures import Closures
from floorwright.fleet_control.ground import Ground
from floorwright.fleet_control.haulage import Haulage
from floorwright.fleet_control.settings import Settings
from floorwright.traffic.dispatcher import Dispatcher
from floorwright.traffic.traffic import Traffic


@dataclass(frozen=True)
class Floor:
    settings: Settings
    traffic: Traffic
    dispatcher: Dispatcher
    haulage: Haulage
    ground: Ground
    closures: Closures
