"""The routes of the view in which stations are dragged. The layout service lays the lanes and finds the clashes."""

import secrets
import tempfile
from collections.abc import Callable
from pathlib import Path

from starlette.routing import Route

from floorwright.client import Client
from floorwright.files import write_plant
from floorwright.layout.apply import apply_layout
from floorwright.model.plant import build_plant
from floorwright.model.workstations import place_workstations
from floorwright.presentation.drawings.shapes import Box, layout_shapes
from floorwright.v1.layout_pb2 import EvaluateArrangementRequest, Layout
from floorwright.v1.plant_pb2 import Plant
from floorwright.web import api
from floorwright.web.api import Ask
from floorwright.web.drawings.floor import floor_shapes, floor_svg, flows_between
from floorwright.web.state_view import View, optional

KEPT = 8
MOST_FLOWS = 2000
STOPS = ("pick-up", "parking", "charger", "transfer")


class Arranging:
    """`source` gives the plant that a request names. The page holds the positions, and sends them with each request."""

    def __init__(self, source: Callable[[Ask], Plant], client: Client) -> None:
        self._source, self._client = source, client
        self._plants: dict[str, Plant] = {}

    def routes(self) -> list[Route]:
        return [
            api.action("arrangements", self._open),
            api.action("arrangements/{id}/score", self._score),
            api.action("arrangements/{id}/plant", self._written),
        ]

    def _open(self, ask: Ask) -> View:
        message = self._source(ask)
        plant, name = build_plant(message), message.id or "the plant"
        if plant.storage and place_workstations(plant.storage, len(plant.stations)):
            why = "Its workstations stand in the slots of its yards, so they cannot be dragged. "
            why += 'On the planning page, the question "Layout" finds how many it needs, and where.'
            return {"name": name, "why": why, "fixed_floor": floor_svg(plant)}
        self._plants = dict([*self._plants.items(), (key := secrets.token_hex(8), message)][-KEPT:])
        shapes, is_guessed = floor_shapes(plant)
        notes = ["Stations with no position in the plant stand in a grid. Drag them to their places."] * is_guessed
        if not all(station.length_m and station.width_m for station in plant.stations):
            notes.append("Stations with no length_m and width_m are drawn at a usual size, but count as points.")
        fixed = {plant.stations[index].id for index in plant.floor.fixed}
        return {
            "id": key,
            "name": name,
            "ground": list(map(_box, shapes.ground)),
            "stations": [
                _box(b) | {"id": b.label} | ({"layer": "fixed"} if b.label in fixed else {}) for b in shapes.boxes
            ],
            "flows": [(first.id, second.id, weight) for first, second, weight in flows_between(plant, MOST_FLOWS)[0]],
            "notes": notes,
        }

    def _score(self, ask: Ask) -> View:
        plant, layout = self._evaluate(ask)
        shapes = layout_shapes(plant, layout)
        lanes = shapes.lanes if layout.guide_path.edges else ()  # or they would be the plant's old ones
        return {
            "terms": dict(layout.terms),
            "lanes": [(lane.start, lane.end, lane.one_way) for lane in lanes],
            "stops": [_box(box) for box in shapes.boxes if lanes and box.layer in STOPS],
            "findings": [
                {
                    "message": each.message[:1].upper() + each.message[1:],
                    "note": each.note,
                    "stations": [*each.stations],
                }
                | {"x": optional(each, "x_m"), "y": optional(each, "y_m")}
                for each in layout.findings
            ],
        }

    def _written(self, ask: Ask) -> str:
        return plant_yaml(apply_layout(*self._evaluate(ask)))

    def _evaluate(self, ask: Ask) -> tuple[Plant, Layout]:
        if (plant := self._plants.get(ask.text("id"))) is None:
            raise LookupError("the plant is not open any more; open it again")
        placements = ask.message(EvaluateArrangementRequest()).placements
        return plant, self._client.layout.evaluate_arrangement(plant, placements)


def plant_yaml(plant: Plant) -> str:
    with tempfile.TemporaryDirectory(prefix="floorwright-download-") as folder:
        write_plant(plant, path := Path(folder) / "plant.yaml")
        return path.read_text(encoding="utf-8")


def _box(box: Box) -> View:
    (x, y), (length, width) = box.centre, box.size
    return {"layer": box.layer, "label": box.label, "x": x, "y": y, "length": length, "width": width}
