"""An independent check of a written plant's guide path, in plain arithmetic: the product's own uses Shapely."""

import itertools
import math

from floorwright.fleet.planner import PLANNER as FLEET
from floorwright.fleet.replay import violations
from floorwright.fleet.study import Study
from floorwright.layout.flows import flow_matrices
from floorwright.model.plant import build_plant
from floorwright.v1 import fleet_pb2, plant_pb2
from tests.fleet.liveness import halted
from tests.layout.plants import with_flows

SLACK_M = 1e-4


def box_of(each):
    half = each.length_m / 2, each.width_m / 2
    return each.x_m - half[0], each.y_m - half[1], each.x_m + half[0], each.y_m + half[1]


def to_box(point, box):
    return math.hypot(max(box[0] - point[0], 0, point[0] - box[2]), max(box[1] - point[1], 0, point[1] - box[3]))


def to_line(point, a, b):
    dx, dy = b[0] - a[0], b[1] - a[1]
    share = min(1, max(0, ((point[0] - a[0]) * dx + (point[1] - a[1]) * dy) / (dx * dx + dy * dy)))
    return math.dist(point, (a[0] + share * dx, a[1] + share * dy))


def cross(a, b, c, d):
    def side(p, q, r):
        return (q[0] - p[0]) * (r[1] - p[1]) - (q[1] - p[1]) * (r[0] - p[0])

    return side(a, b, c) * side(a, b, d) < -1e-9 and side(c, d, a) * side(c, d, b) < -1e-9


def line_to_box(a, b, box):
    corners = [(box[0], box[1]), (box[2], box[1]), (box[2], box[3]), (box[0], box[3])]
    if any(cross(a, b, corners[n - 1], corners[n]) for n in range(4)):
        return 0
    return min(to_box(a, box), to_box(b, box), *(to_line(corner, a, b) for corner in corners))


def reached(start, arcs):
    seen = {start}
    while more := {b for a, b in arcs if a in seen} - seen:
        seen |= more
    return seen


def faults(plant, width_m=None, bays=True):
    """Each is a sentence. With `bays`, parking places and chargers must be off the lanes too."""
    path, floor, width_m = plant.guide_path, plant.floor, width_m or plant.vehicles[0].width_m
    at, nodes = {node.id: (node.x_m, node.y_m) for node in path.nodes}, {node.id: node for node in path.nodes}
    solids = [*plant.stations, *(area for area in floor.keep_clear if not area.drivable)]
    for edge in path.edges:
        a, b = at[edge.origin], at[edge.destination]
        for solid in solids:
            if line_to_box(a, b, box_of(solid)) < width_m / 2 - SLACK_M:
                yield f"{edge.origin}-{edge.destination} is too near {solid.id}"
        for x, y in (a, b) if floor.length_m else ():
            if min(x, y, floor.length_m - x, floor.width_m - y) < width_m / 2 - SLACK_M:
                yield f"{edge.origin}-{edge.destination} is too near a wall"
        for node in path.nodes:  # a vehicle on the edge holds it and both its ends
            held = {*edge.blocks, *nodes[edge.origin].blocks, *nodes[edge.destination].blocks}
            own = node.id in (edge.origin, edge.destination)
            if not own and to_line(at[node.id], a, b) < width_m - 0.01 and not held & set(node.blocks):
                yield f"vehicles at {node.id} and on {edge.origin}-{edge.destination} would touch"
    for one, other in itertools.combinations(path.edges, 2):
        if cross(at[one.origin], at[one.destination], at[other.origin], at[other.destination]):
            yield f"{one.origin}-{one.destination} crosses {other.origin}-{other.destination} with no node"
    arcs = {(e.origin, e.destination) for e in path.edges} | {
        (e.destination, e.origin) for e in path.edges if e.two_way
    }
    first = next((node.id for node in path.nodes if node.stations), None)
    home = reached(first, arcs) & reached(first, {(b, a) for a, b in arcs}) & at.keys()
    for station in plant.stations:
        away = [to_box(at[name], box_of(station)) for name in home if station.id in nodes[name].stations]
        if min(away, default=math.inf) > 1.5 * width_m + 0.11:
            yield f"{station.id} has no pick-up point beside it"
    batteries = any(vehicle.HasField("battery") for vehicle in plant.vehicles)
    for kind in ("parking", *["charger"] * batteries):
        places = [nodes[name] for name in home if getattr(nodes[name], kind)]
        if not places:
            yield f"there is no {kind}"
        for node in places if bays else ():
            if node.stations or node.blocks or sum(node.id == a for a, _ in arcs) != 1:
                yield f"{kind} {node.id} is in the way"
            if any(to_box(at[node.id], box_of(area)) < width_m / 2 for area in floor.keep_clear):
                yield f"{kind} {node.id} is in a doorway"


def traffic_faults(plant, vehicles, seed=0, shift_h=8):
    """Drives the plant's flows for a shift with so many vehicles, and has the fleet's checker replay every move."""
    busy = plant_pb2.Plant()
    busy.CopyFrom(plant)
    if not busy.flows:
        with_flows(busy, flow_matrices(build_plant(plant))[0])
    busy.ClearField("travel")
    busy.service_level.shift_h = shift_h
    problem = FLEET.read_problem(fleet_pb2.FleetProblem(plant=busy))
    trace = Study(problem, seed).trace((vehicles,))
    yield from (found.message for found in violations(problem, trace))
    if halted(problem, trace) or not trace.carries:
        yield f"{vehicles} vehicles come to a halt"
