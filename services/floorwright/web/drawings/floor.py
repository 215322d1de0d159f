"""The floor to scale. Each place has its name in `data-place`, by which the control room's scripts colour it."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from markupsafe import Markup

from floorwright.layout.apply import apply_layout
from floorwright.layout.flows import flow_matrices
from floorwright.model.plant import Plant, build_plant
from floorwright.model.stations import Station
from floorwright.model.workstations import place_workstations
from floorwright.model.yards import Storage
from floorwright.presentation.drawings.shapes import Box, Lane, Point, Shapes, layout_shapes, path_lanes
from floorwright.presentation.drawings.svg import FOOT, MARGIN, Page, svg_text
from floorwright.presentation.wording import number
from floorwright.v1 import layout_pb2, plant_pb2

MAX_FLOWS = 25
LARGEST_LABEL, SMALLEST_LABEL = 22, 9
"""In the drawing's own pixels, which the control room shows at about half their size."""
WIDE = 3.5
"""The control room gives a floor that is this many times as wide as high a row of its own."""
MOST_SPREAD = 400
"""With more names than this, each stays inside its box."""
_SMALL = ("transfer", "parking", "charger")
_UNLABELLED = ("slot", "blocked")


@dataclass(frozen=True)
class Stroke:
    """A line over the floor, as wide as its share of the heaviest."""

    kind: str
    start: Point
    end: Point
    weight: float
    title: str


def floor_svg(plant: Plant, strokes: Sequence[Stroke] = (), heat: Mapping[str, float] | None = None) -> Markup:
    """`heat` shades slots, each from 0 to 1. Stations with no position stand in a grid, and the drawing says so."""
    shapes, unplaced = floor_shapes(plant)
    return _draw(replace(shapes, boxes=list(_side_by_side(shapes.boxes))), strokes, heat or {}, to_scale=not unplaced)


def _side_by_side(boxes: Sequence[Box]) -> Iterator[Box]:
    """Stations at one position, such as those of an entry with a `count`, share a box, so that none is hidden."""
    places: dict[Point, list[Box]] = defaultdict(list)
    for box in boxes:
        places[box.centre].append(box)
    for (x, y), sharing in places.items():
        columns = math.ceil(math.sqrt(len(sharing) / 3))
        rows = math.ceil(len(sharing) / columns)
        length, width = max(box.size[0] for box in sharing) / columns, max(box.size[1] for box in sharing) / rows
        for index, box in enumerate(sharing):
            centre = x + (index // rows - (columns - 1) / 2) * length, y - (index % rows - (rows - 1) / 2) * width
            yield replace(box, centre=centre, size=(length, width))


def floor_shapes(plant: Plant) -> tuple[Shapes, bool]:
    """With whether any station stands where it does only for want of a position."""
    boxes, unplaced = _stations(plant)
    areas = plant.floor.keep_clear
    ground = [Box("door" if area.drivable else "clear", area.centre_m, area.size_m, area.id) for area in areas]
    if hall := plant.floor.hall_m:
        ground.insert(0, Box("hall", (hall[0] / 2, hall[1] / 2), hall))
    if plant.storage:
        taken = {box.centre for box in boxes}
        ground += (box for box in _slots(plant.storage) if box.centre not in taken)
    return Shapes(ground, list(path_lanes(plant)), boxes), unplaced


def layout_svg(message: plant_pb2.Plant, layout: layout_pb2.Layout) -> Markup:
    """With the heaviest flows, drawn by weight."""
    plant = build_plant(apply_layout(message, layout))
    if layout.workstations:
        return floor_svg(plant)
    shapes = layout_shapes(message, layout)
    if layout.shortcuts:
        shapes = replace(shapes, lanes=list(_with_shortcuts(shapes.lanes)))
    return _draw(shapes, list(_flows(plant)), {}, to_scale=True)


def _with_shortcuts(lanes: Sequence[Lane]) -> Iterator[Lane]:
    """On a conveyor only a shortcut leads from a fork to a junction. It takes the colour of a second segment."""
    leaving, arriving = Counter(lane.start for lane in lanes), Counter(lane.end for lane in lanes)
    return (replace(lane, segment=int(leaving[lane.start] > 1 and arriving[lane.end] > 1)) for lane in lanes)


def flows_between(plant: Plant, most: int) -> tuple[list[tuple[Station, Station, float]], str]:
    """The heaviest, both ways together and the lightest of them first; and their unit."""
    loads, cost = flow_matrices(plant)
    one_way, what = (loads, "loads an hour") if loads.any() else (cost, "a metre")
    weights = np.triu(one_way + one_way.T, 1)
    pairs = (divmod(pair, len(weights)) for pair in np.argsort(weights, axis=None)[-most:].tolist())
    return [(plant.stations[a], plant.stations[b], float(weights[a, b])) for a, b in pairs if weights[a, b]], what


def _flows(plant: Plant) -> Iterator[Stroke]:
    flows, what = flows_between(plant, MAX_FLOWS)
    for first, second, weight in flows:
        if first.position_m and second.position_m:
            title = f"{first.id} and {second.id}: {number(weight)} {what}"
            yield Stroke("flow", first.position_m, second.position_m, weight, title)


def _slots(storage: Storage) -> Iterator[Box]:
    size = storage.slot_length_m, storage.slot_width_m
    for yard in storage.yards:
        for row, column in np.ndindex(yard.rows, yard.columns):
            layer = "blocked" if (row, column) in yard.blocked else "slot"
            yield Box(layer, storage.centre_m(yard, row, column), size, f"{yard.id}:{row + 1}:{column + 1}")
        (west, north), (east, _) = (storage.centre_m(yard, yard.rows - 1, column) for column in (0, yard.columns - 1))
        yield Box("caption", ((west + east) / 2, north + 0.8 * size[1]), (east - west + size[0], size[1] / 2), yard.id)
    yield Box("fixed", storage.dock_m, size, "dock")


def _stations(plant: Plant) -> tuple[list[Box], bool]:
    """The boxes, and whether any stands where it does only for want of a position."""
    storage, path = plant.storage, plant.guide_path
    centres = {index: (node.x_m, node.y_m) for node in (path.nodes if path else ()) for index in node.stations}
    centres |= {index: station.position_m for index, station in enumerate(plant.stations) if station.position_m}
    if storage:
        for index, (yard, row, column) in place_workstations(storage, len(plant.stations)).items():
            centres[index] = storage.centre_m(storage.yards[yard], row, column)
    usual = (storage.slot_length_m, storage.slot_width_m) if storage else _usual_size(list(centres.values()))
    sizes = [usual if storage else (s.length_m or usual[0], s.width_m or usual[1]) for s in plant.stations]
    unplaced = [index for index in range(len(sizes)) if index not in centres]
    across = math.ceil(math.sqrt(2 * len(unplaced)))
    west, south = np.min(list(centres.values()) or [(0, 0)], axis=0).tolist()
    pitch_x, pitch_y = (1.3 * np.max([usual, *sizes], axis=0)).tolist()
    for count, index in enumerate(unplaced):
        centres[index] = west + count % across * pitch_x, south - (1 + count // across) * pitch_y
    return [Box("station", centres[i], sizes[i], s.id) for i, s in enumerate(plant.stations)], bool(unplaced)


def _usual_size(centres: list[Point]) -> Point:
    extent = float(np.ptp(centres, axis=0).max()) if centres else 0
    length = extent / (4 + math.sqrt(len(centres))) / 1.5 or 6
    return length, length / 2


def _draw(shapes: Shapes, strokes: Sequence[Stroke], heat: Mapping[str, float], to_scale: bool) -> Markup:
    corners = [corner for box in (*shapes.ground, *shapes.boxes) for corner in box.corners]
    corners += (point for lane in shapes.lanes for point in (lane.start, lane.end))
    corners += (point for stroke in strokes for point in (stroke.start, stroke.end))
    page = Page(corners or [(0, 0), (10, 1)])
    heaviest = max((stroke.weight for stroke in strokes), default=1)
    note = f'<text x="{MARGIN}" y="{page.height - MARGIN:.0f}">Not to scale: stations lack positions</text>'
    parts = [
        *(_box(page, box, heat.get(box.label, 0)) for box in shapes.ground if box.layer != "caption"),
        *(page.strip(lane) for lane in shapes.lanes if lane.width_m),
        *map(page.lane, shapes.lanes),
        *(_box(page, box, 0) for box in shapes.boxes),
        *(_stroke(page, stroke, heaviest) for stroke in strokes),
        *_labels(page, [box for box in (*shapes.ground, *shapes.boxes) if box.layer not in _UNLABELLED]),
        page.scale_bar() if to_scale else note,
    ]
    left, top = page.at((0, 0))
    frame = f'viewBox="0 0 {page.width:.0f} {page.height:.0f}" data-origin="{left} {top}" data-scale="{page.scale}"'
    return Markup(f'<svg class="floor" {frame} role="img" aria-label="The floor">{"".join(parts)}</svg>')


def _box(page: Page, box: Box, heat: float) -> str:
    (left, top), name = page.at(box.corners[3]), svg_text(box.label)
    size = f'width="{box.size[0] * page.scale:.1f}" height="{box.size[1] * page.scale:.1f}"'
    style = f'class="{box.layer} heat" fill-opacity="{0.1 + 0.9 * heat:.2f}"' if heat else f'class="{box.layer}"'
    return f'<rect {style} x="{left:.1f}" y="{top:.1f}" {size} data-place="{name}"><title>{name}</title></rect>'


def _labels(page: Page, boxes: Sequence[Box]) -> Iterator[str]:
    """A name may reach out of its box, as far as half the way to the next. A column's is left to its tooltip."""
    boxes = [
        b
        for b in boxes
        if b.label and (b.layer not in ("clear", "door") or b.text_height * page.scale >= SMALLEST_LABEL)
    ]
    largest = LARGEST_LABEL * (0.6 if page.width > WIDE * page.height else 1)
    at = np.array([page.at(box.centre) for box in boxes]).reshape(-1, 2)
    heights = np.array([box.text_height * page.scale for box in boxes])
    if 0 < len(boxes) <= MOST_SPREAD:
        letters, (across, down) = np.array([len(box.label) for box in boxes]), np.abs(at[:, None] - at).T
        clear = np.maximum(2.9 * across / (letters[:, None] + letters), down / 1.2)
        clear[:, [box.layer in _SMALL for box in boxes]] *= 1.6  # their own names stay small
        np.fill_diagonal(clear, np.inf)
        wanted = [0.9 * largest * (box.layer not in _SMALL) for box in boxes]
        to_edge = 3.2 * np.minimum(at[:, 0], page.width - at[:, 0]) / letters
        heights = np.maximum(heights, np.min([wanted, clear.min(axis=1), to_edge], axis=0))
    for box, (x, y), height in zip(boxes, at.tolist(), np.minimum(heights, largest).tolist(), strict=True):
        where = f'x="{x:.1f}" y="{y + 0.35 * height:.1f}" font-size="{height:.1f}"'
        yield f'<text class="name" {where}>{svg_text(box.label)}</text>'


def _stroke(page: Page, stroke: Stroke, heaviest: float) -> str:
    (x1, y1), (x2, y2) = page.at(stroke.start), page.at(stroke.end)
    # Bowed inwards, so that a flow along a row does not hide those between the stations that it passes.
    inwards = (page.width - x1 - x2) * (y2 - y1) - (page.height - FOOT - y1 - y2) * (x2 - x1)
    bow = math.copysign(0.15, inwards) * (stroke.kind == "flow")
    middle = f"{(x1 + x2) / 2 + bow * (y2 - y1):.1f} {(y1 + y2) / 2 - bow * (x2 - x1):.1f}"
    line = f'd="M{x1:.1f} {y1:.1f}Q{middle} {x2:.1f} {y2:.1f}" stroke-width="{1 + 11 * stroke.weight / heaviest:.1f}"'
    return f'<path class="{stroke.kind}" {line}><title>{svg_text(stroke.title)}</title></path>'
