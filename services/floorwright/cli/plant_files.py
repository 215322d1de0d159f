"""`floorwright example`, `validate`, `convert`, `schema` and `check`."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from floorwright.cli import flags
from floorwright.cli.planning import open_client
from floorwright.model.errors import Infeasible, InvalidInput
from floorwright.presentation.results import as_dict, print_json

if TYPE_CHECKING:
    from floorwright.v1.plant_pb2 import Plant


class Form(StrEnum):
    YAML = "yaml"
    JSON = "json"
    XLSX = "xlsx"
    CSV = "csv"


def example(
    name: Annotated[str, typer.Argument(help="A bundled plant, such as pbu-yard.", show_default=False)],
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write plant.yaml.", show_default=False)],
    form: Annotated[Form, typer.Option(help="Writes plant.json, plant.xlsx or the folder plant instead.")] = Form.YAML,
) -> None:
    """Write a bundled plant, to run or to edit."""
    from floorwright.examples import example_path, load_example
    from floorwright.files import read_bytes, write_plant, write_whole

    source, target = example_path(name), folder / ("plant" if form is Form.CSV else f"plant.{form}")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InvalidInput.at(str(folder), f"cannot be written: {error.strerror}") from None
    if target.exists():
        if not _holds(target, load_example(name)):
            raise InvalidInput.at(str(target), "another plant is there already; remove it or choose another folder")
    elif form is Form.YAML:
        write_whole(target, read_bytes(source))  # with its comments
    else:
        write_plant(load_example(name), target)
    print(target)


def validate(
    file: flags.PlantPath,
    with_totals: Annotated[bool, typer.Option("--totals", help="Sum up the work even if no table was read.")] = False,
    json: flags.Json = False,
) -> None:
    """Check a plant file, and show how its tables were read or list everything that is wrong with it."""
    from floorwright.files import read_plant_file
    from floorwright.model.collector import collector_paused
    from floorwright.model.plant import build_plant
    from floorwright.presentation.plant import describe_tables, describe_totals, totals

    with collector_paused():
        source = read_plant_file(file)
        with source.locating(""):
            plant = build_plant(source.plant)
        sums = totals(plant) if json or with_totals or source.tables else None
    if json:
        tables = [{"place": t.place, "columns": dict(t.meanings), "not_read": t.unread} for t in source.tables]
        print_json({"tables": tables, "totals": sums})
        return
    counts = {
        "stations": len(plant.stations),
        "loads": plant.work.loads,
        "steps": plant.work.steps,
        "slots": plant.storage.slots if plant.storage else 0,
        "flows": len(plant.flows),
    }
    print(f"{file} is valid" + "".join(f"; {name}: {count:,}" for name, count in counts.items() if count))
    for line in (*describe_tables(source.tables), *(describe_totals(sums) if sums and sums["steps"] else ())):
        print(line)


def convert(
    file: flags.PlantPath,
    target: Annotated[
        Path,
        typer.Argument(
            help="A .yaml, .json or .xlsx file, a new folder for CSV tables, or a .lif file for the guide path.",
            show_default=False,
        ),
    ],
    force: Annotated[bool, typer.Option("--force", help="Replace the target file if it exists.")] = False,
) -> None:
    """Write a plant in another form."""
    from floorwright.files import read_plant_file, write_plant, write_whole

    plant = read_plant_file(file, any_names=True).plant
    if target.is_file() and not force:
        raise InvalidInput.at(str(target), "the file exists; choose another name, or give --force to replace it")
    if target.name.lower().endswith((".lif", ".lif.json")):
        from floorwright.maps import lif_text

        write_whole(target, lif_text(plant))
    else:
        write_plant(plant, target)
    print(target)


def schema() -> None:
    """Print the JSON Schema of plant files, for an editor to check and complete them."""
    from floorwright.files.schema import plant_schema

    print_json(plant_schema())


def check(
    file: flags.PlantPath,
    schedule: Annotated[Path, typer.Argument(help="A schedule as CSV, JSON or a workbook.", show_default=False)],
    server: flags.Server = None,
    json: flags.Json = False,
) -> None:
    """Check and score a schedule, such as one that you exported and edited."""
    with open_client("scheduling", server) as client:
        from floorwright.files import PlantFile, read_plant_file
        from floorwright.files.schedule_file import read_schedule_file
        from floorwright.presentation.schedule import headline

        source = read_plant_file(file)
        solution, places = read_schedule_file(schedule, source.plant)
        with source.locating(), PlantFile(schedule, source.plant, places).locating("solution"):
            result = client.scheduling.evaluate(source.plant, solution)
    if json:
        print_json(as_dict(result))
    if not result.summary.HasField("objective"):
        broken = (violation.message for violation in result.summary.violations)
        raise Infeasible("\n  ".join([f"{schedule} breaks these rules:", *broken]))
    if not json:
        print(f"{schedule} is feasible: {headline(result)}")


def _holds(path: Path, plant: "Plant") -> bool:
    from floorwright.files import read_plant_file

    try:
        return read_plant_file(path).plant == plant
    except InvalidInput:
        return False
