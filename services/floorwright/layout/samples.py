"""Small made-up layout problems, for the plugin test kit."""

from collections.abc import Iterator

from floorwright.model.floor import enum_value
from floorwright.v1 import floor_pb2, layout_pb2

SIZES_M = {"saw": (3, 2), "mill": (4, 2), "lathe": (2, 3), "weld": (3, 3), "paint": (2, 2)}
ROUTES = {
    "beam": ("saw", "lathe", "weld", "paint"),
    "plate": ("mill", "saw", "weld"),
    "pin": ("lathe", "paint", "mill"),
}
ROW_ARRANGEMENTS = ("single-row", "double-row", "multi-row", "tandem")
LOCATION_ARRANGEMENTS = ("locations", "agv-loop", "conveyor-loop")


def samples() -> Iterator[layout_pb2.LayoutProblem]:
    """A yard without and with travel, and with shifts; each arrangement, plain and with every rule; and two halls
    that are judged by what their vehicles drive."""
    yield yard()
    travelling = yard()
    travelling.travel, travelling.plant.orders[1].release_h = True, 9
    yield travelling
    by_day = yard()
    by_day.plant.calendars.add(id="day").shifts.add(start="00:00", end="16:00")
    by_day.plant.stations.add(id="tiler", capabilities=["tile"], calendar="day")
    yield by_day
    for arrangement in (*ROW_ARRANGEMENTS, *LOCATION_ARRANGEMENTS, "free"):
        yield shop(arrangement)
        yield with_rules(shop(arrangement))
    for arrangement in ("multi-row", "free"):
        driven = shop(arrangement)
        driven.plant.vehicles.add(id="agv", width_m=0.8)
        yield driven


def shop(arrangement: str) -> layout_pb2.LayoutProblem:
    """Five stations, each in today's position."""
    problem = layout_pb2.LayoutProblem()
    plant, floor = problem.plant, problem.plant.floor
    floor.arrangement = enum_value(floor_pb2.Arrangement, arrangement)
    floor.length_m, floor.width_m, floor.clearance_m = 32, 16, 1
    spots = [(4 + 6 * number, 12) for number in range(5)]
    if arrangement in LOCATION_ARRANGEMENTS:
        ring = [(4, 4), (10, 4), (16, 4), (22, 4), (22, 12), (16, 12), (10, 12), (4, 12)]
        floor.locations.extend(floor_pb2.Location(x_m=x_m, y_m=y_m) for x_m, y_m in ring)
        spots = ring[1:6]
    if arrangement == "conveyor-loop":
        floor.conveyor.CopyFrom(floor_pb2.Conveyor(speed_m_per_s=0.05, window_m=1, shortcut_price=0.1))
    for (name, (length, width)), (x_m, y_m) in zip(SIZES_M.items(), spots, strict=True):
        plant.stations.add(id=name, capabilities=[name], length_m=length, width_m=width, x_m=x_m, y_m=y_m)
    for number, (name, route) in enumerate(ROUTES.items(), 1):
        product = plant.products.add(id=name)
        for step in route:
            product.route.add(id=step, duration_h=len(step) / 100)
        plant.orders.add(id=name, product=name, quantity=number, due_h=1 / number)
    return problem


def with_rules(problem: layout_pb2.LayoutProblem) -> layout_pb2.LayoutProblem:
    floor = problem.plant.floor
    floor.fixed_stations.append("mill")
    floor.rotatable_stations.extend(["saw", "lathe"])
    floor.keep_clear.add(id="column", x_m=6.9, y_m=12, length_m=0.5, width_m=0.5)
    floor.pairs.add(first="weld", second="paint", min_distance_m=7)
    floor.pairs.add(first="saw", second="mill", max_distance_m=9)
    problem.max_moves = 3
    return problem


def yard() -> layout_pb2.LayoutProblem:
    problem = layout_pb2.LayoutProblem()
    plant = problem.plant
    plant.stations.add(id="bay", count=2, capabilities=["frame", "tile", "fit"])
    routes = {"pod": (("frame", 2, 0), ("tile", 5, 4), ("fit", 3, 1)), "panel": (("tile", 4, 4), ("fit", 1, 0))}
    for name, route in routes.items():
        product = plant.products.add(id=name)
        for step, duration_h, settle_h in route:
            product.route.add(id=step, duration_h=duration_h, settle_h=settle_h)
        plant.orders.add(id=name, product=name, quantity=5)
    plant.storage.slot_length_m, plant.storage.slot_width_m = 5, 4
    plant.storage.yards.add(id="yard", rows=3, columns=4)
    return problem
