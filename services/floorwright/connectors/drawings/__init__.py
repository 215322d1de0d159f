"""Drawings of a layout: functions from a plant and a layout, both messages, to the text of a file."""

from floorwright.connectors.drawings.dxf import layout_dxf
from floorwright.connectors.drawings.svg import layout_svg

__all__ = ["layout_dxf", "layout_svg"]
