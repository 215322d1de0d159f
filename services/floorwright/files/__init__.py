"""Plant files in, result files out."""

from floorwright.files.output import write_whole
from floorwright.files.plant_file import PlantFile, load_plant, read_from_to, read_message, read_plant_file
from floorwright.files.plant_writer import write_plant
from floorwright.files.safe_xml import parse_xml, read_xml
from floorwright.files.text import read_bytes, read_text

__all__ = [
    "PlantFile",
    "load_plant",
    "parse_xml",
    "read_bytes",
    "read_from_to",
    "read_message",
    "read_plant_file",
    "read_text",
    "read_xml",
    "write_plant",
    "write_whole",
]
