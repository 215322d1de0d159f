"""A layout as SVG. It has no script, style sheet or id, so any number can stand in one web page."""

import math
import re
from html import escape

import numpy as np

from floorwright.presentation.drawings.shapes import Box, Lane, Point, layout_shapes
from floorwright.v1 import layout_pb2, plant_pb2

SIDE, MARGIN, FOOT = 900, 16, 34
"""In pixels."""
FILL_AND_LINE = {
    "hall": ("#fafafa", "#444444"),
    "slot": ("#fafafa", "#c4c4c4"),
    "clear": ("#f6d5d0", "#c0392b"),
    "door": ("#fdf6dd", "#b59a3c"),
    "pick-up": ("#1f5a96", "#1f5a96"),
    "parking": ("#ffffff", "#00785a"),
    "charger": ("#ffe98a", "#00785a"),
    "empty": ("#ffffff", "#b0b0b0"),
    "station": ("#d5e5f6", "#1f5a96"),
    "fixed": ("#d9d9d9", "#333333"),
    "transfer": ("#ffe3a3", "#a86b00"),
}
LANE_COLOURS = ("#009e73", "#d55e00", "#7b4fa3", "#0072b2", "#cc79a7", "#8a7500")


def layout_svg(plant: plant_pb2.Plant, layout: layout_pb2.Layout) -> str:
    shapes = layout_shapes(plant, layout)
    corners = [corner for box in (*shapes.ground, *shapes.boxes) for corner in box.corners]
    page = Page([*corners, *(point for lane in shapes.lanes for point in (lane.start, lane.end))])
    parts = [
        *map(page.box, shapes.ground),
        *(page.strip(lane) for lane in shapes.lanes if lane.width_m),
        *map(page.lane, shapes.lanes),
        *map(page.box, shapes.boxes),
        page.scale_bar(),
    ]
    size = f'width="{page.width:.0f}" height="{page.height:.0f}" viewBox="0 0 {page.width:.0f} {page.height:.0f}"'
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" {size} role="img" font-family="sans-serif">',
            f"<title>Layout of {svg_text(plant.id or 'the plant')}</title>",
            '<rect width="100%" height="100%" fill="#ffffff"/>',
            *parts,
            "</svg>\n",
        ]
    )


def svg_text(text: str) -> str:
    """XML has no way to write most control characters."""
    return escape(re.sub(r"[\x00-\x1f\ufffe\uffff]", " ", text))


class Page:
    def __init__(self, points: list[Point]) -> None:
        (self.west, south), (east, self.north) = np.min(points, axis=0).tolist(), np.max(points, axis=0).tolist()
        self.extent_m = max(east - self.west, self.north - south)
        self.scale = SIDE / self.extent_m
        self.width = max((east - self.west) * self.scale, SIDE / 3) + 2 * MARGIN
        self.height = (self.north - south) * self.scale + 2 * MARGIN + FOOT

    def at(self, point: Point) -> Point:
        return MARGIN + (point[0] - self.west) * self.scale, MARGIN + (self.north - point[1]) * self.scale

    def box(self, box: Box) -> str:
        (left, top), (x, y), (fill, line) = self.at(box.corners[3]), self.at(box.centre), FILL_AND_LINE[box.layer]
        size = f'width="{box.size[0] * self.scale:.1f}" height="{box.size[1] * self.scale:.1f}"'
        rect = f'<rect x="{left:.1f}" y="{top:.1f}" {size} fill="{fill}" stroke="{line}"'
        if not box.label:
            return f"{rect}/>"
        height = min(16, box.text_height * self.scale)
        where = f'x="{x:.1f}" y="{y + 0.35 * height:.1f}" font-size="{height:.1f}" text-anchor="middle"'
        label = svg_text(box.label)
        return f'{rect}><title>{label}</title></rect><text {where} fill="#111111">{label}</text>'

    def strip(self, lane: Lane) -> str:
        """The ground that a vehicle sweeps."""
        (x1, y1), (x2, y2) = self.at(lane.start), self.at(lane.end)
        stroke = f'stroke="#d9efe7" stroke-width="{lane.width_m * self.scale:.1f}" stroke-linecap="square"'
        return f'<path d="M{x1:.1f} {y1:.1f}L{x2:.1f} {y2:.1f}" {stroke}/>'

    def lane(self, lane: Lane) -> str:
        (x1, y1), (x2, y2) = self.at(lane.start), self.at(lane.end)
        colour = LANE_COLOURS[lane.segment % len(LANE_COLOURS)]
        stroke = f'stroke="{colour}" stroke-width="3" stroke-linecap="round"'
        line = f'<path d="M{x1:.1f} {y1:.1f}L{x2:.1f} {y2:.1f}" {stroke}/>'
        if not lane.one_way:
            return line
        heading = math.degrees(math.atan2(y2 - y1, x2 - x1))
        turn = f"translate({(x1 + x2) / 2:.1f} {(y1 + y2) / 2:.1f}) rotate({heading:.0f})"
        return f'{line}<path d="M-5 -6L6 0L-5 6z" fill="{colour}" transform="{turn}"/>'

    def scale_bar(self) -> str:
        length_m, y = 10 ** math.floor(math.log10(self.extent_m / 4)), self.height - MARGIN
        end = MARGIN + length_m * self.scale
        bar = f'<path d="M{MARGIN} {y - 6:.1f}v6H{end:.1f}v-6" fill="none" stroke="#444444"/>'
        return f'{bar}<text x="{end + 6:.1f}" y="{y:.1f}" font-size="13" fill="#444444">{length_m:g} m</text>'
