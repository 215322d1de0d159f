"""Drawings of a layout: functions from a plant and a layout, both messages, to the text of a file."""

from floorwright.presentation.drawings.dxf import layout_dxf
from floorwright.presentation.drawings.svg import layout_svg

__all__ = ["layout_dxf", "layout_svg"]
