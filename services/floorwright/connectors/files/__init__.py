"""Plant files in, result files out."""

from floorwright.connectors.files.output import write_whole
from floorwright.connectors.files.plant_file import PlantFile, load_plant, read_plant_file
from floorwright.connectors.files.text import read_text

__all__ = ["PlantFile", "load_plant", "read_plant_file", "read_text", "write_whole"]
