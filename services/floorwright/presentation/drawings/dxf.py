"""A layout as DXF in metres, with one layer for each kind of thing."""

import io

from floorwright.presentation.drawings.shapes import layout_shapes
from floorwright.v1 import layout_pb2, plant_pb2

LAYER_COLOURS = {"hall": 7, "slot": 9, "clear": 1, "empty": 9, "station": 5, "fixed": 8, "transfer": 30, "path": 3}
LAYER_COLOURS |= {"door": 2, "pick-up": 5, "parking": 3, "charger": 2}


def layout_dxf(plant: plant_pb2.Plant, layout: layout_pb2.Layout) -> str:
    from ezdxf import units, zoom  # slow to import
    from ezdxf.enums import TextEntityAlignment
    from ezdxf.filemanagement import new

    shapes, document = layout_shapes(plant, layout), new("R2010", units=units.M)
    for layer, colour in {**LAYER_COLOURS, "label": 7}.items():
        document.layers.add(layer.upper(), color=colour)
    space = document.modelspace()
    for lane in shapes.lanes:
        space.add_line(lane.start, lane.end, dxfattribs={"layer": "PATH"})
    for box in (*shapes.ground, *shapes.boxes):
        space.add_lwpolyline(box.corners, close=True, dxfattribs={"layer": box.layer.upper()})
        if box.label:
            text = space.add_text(
                " ".join(box.label.split()), height=0.7 * box.text_height, dxfattribs={"layer": "LABEL"}
            )
            text.set_placement(box.centre, align=TextEntityAlignment.MIDDLE_CENTER)
    zoom.extents(space, 1.1)
    stream = io.StringIO()
    document.write(stream)
    return stream.getvalue()
