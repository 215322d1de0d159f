"""`floorwright example` and `floorwright validate`."""

from pathlib import Path
from typing import Annotated

import typer

from floorwright.cli import flags
from floorwright.model.errors import InvalidInput


def example(
    name: Annotated[str, typer.Argument(help="A bundled plant, such as pbu-yard.", show_default=False)],
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write plant.yaml.", show_default=False)],
) -> None:
    """Write a bundled plant, to run or to edit."""
    from floorwright.connectors.files import write_whole
    from floorwright.examples import example_path

    content, target = example_path(name).read_bytes(), folder / "plant.yaml"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if target.exists() and target.read_bytes() != content:
            raise InvalidInput.at(str(target), "another plant is there already; remove it or choose another folder")
    except OSError as error:
        raise InvalidInput.at(str(folder), f"cannot be written: {error.strerror}") from None
    write_whole(target, content)
    print(target)


def validate(file: flags.PlantPath) -> None:
    """Check a plant file, and list everything that is wrong with it."""
    from floorwright.connectors.files import read_plant_file
    from floorwright.model.plant import build_plant

    source = read_plant_file(file)
    with source.locating(""):
        plant = build_plant(source.plant)
    counts = {
        "stations": len(plant.stations),
        "loads": plant.work.loads,
        "steps": plant.work.steps,
        "slots": plant.storage.slots if plant.storage else 0,
    }
    print(f"{file} is valid" + "".join(f"; {name}: {count:,}" for name, count in counts.items() if count))
