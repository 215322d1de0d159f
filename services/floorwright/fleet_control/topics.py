"""Where a listed vehicle is heard."""

from floorwright.v1.config_pb2 import DispatchedVehicle

USUAL_PREFIXES = ("uagv/v2", "vda5050/v3")


def vehicle_filters(vehicle: DispatchedVehicle, root: str) -> tuple[str, ...]:
    """Its topics without their last level. `root` is what the plant's own topics begin with."""
    usual = [*USUAL_PREFIXES, *(f"{root}/{prefix}" for prefix in USUAL_PREFIXES)]
    prefixes = [vehicle.prefix.rstrip("/")] if vehicle.prefix else usual
    return tuple(f"{prefix}/{vehicle.manufacturer or '+'}/{vehicle.id}" for prefix in prefixes)
