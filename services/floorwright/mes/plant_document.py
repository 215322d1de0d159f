"""Reads a plant's description that comes as one JSON or YAML document."""

from datetime import UTC
from pathlib import Path

from floorwright.files.forms import fill_from_document, parse_document
from floorwright.files.reading import Reading
from floorwright.model.names import unprintable_names
from floorwright.v1.plant_pb2 import Plant


def read_plant(text: str, source: str, running: Plant) -> Plant:
    """It may point at no file. Its dates count from its own start, or else that of the `running` plant.

    Raises InvalidInput.
    """
    plant, reading = Plant(), Reading()
    fill_from_document(plant, parse_document(text, Path(source)), source, reading)
    reading.settle()
    zone = reading.place_timestamps(plant.time_zone)
    reading.place_instants((plant if plant.HasField("start_time") else running).start_time.ToDatetime(UTC), zone)
    reading.faults += unprintable_names(plant, running)
    reading.raise_any()
    return plant
