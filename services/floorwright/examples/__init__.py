"""The bundled plants."""

from pathlib import Path

from floorwright.files import load_plant
from floorwright.model.errors import InvalidInput
from floorwright.model.validation import suggest
from floorwright.v1 import plant_pb2


def example_paths() -> dict[str, Path]:
    return {path.stem: path for path in sorted(Path(__file__).parent.glob("*.yaml"))}


def example_path(name: str) -> Path:
    paths = example_paths()
    if name not in paths:
        raise InvalidInput.at("", f'example "{name}" is unknown; {suggest(name, paths)}')
    return paths[name]


def load_example(name: str) -> plant_pb2.Plant:
    """A bundled plant, such as "pbu-yard"."""
    return load_plant(example_path(name))
