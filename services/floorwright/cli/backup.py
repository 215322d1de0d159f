"""`floorwright backup` and `floorwright restore`."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from floorwright.cli import flags, twin_flags
from floorwright.model.errors import InvalidInput
from floorwright.presentation.results import print_json

if TYPE_CHECKING:
    from floorwright.runtime.store.backup import Contents

BackupFile = Annotated[Path, typer.Argument(metavar="FILE", help="The backup.", show_default=False)]
PlantId = Annotated[
    str | None, typer.Option(metavar="ID", help="Only the plant with this id. Default: all plants and operations.")
]


def backup(
    file: BackupFile,
    data: twin_flags.Data = None,
    config: twin_flags.Config = None,
    plant: PlantId = None,
    replace: Annotated[bool, typer.Option("--replace", help="Write over a file that is there.")] = False,
    json: flags.Json = False,
) -> None:
    """Copy the store, as it is at one moment, into one file. The twin may be running."""
    from floorwright.runtime.settings import load_settings
    from floorwright.runtime.store.backup import write_backup

    if file.is_dir():
        raise InvalidInput.at(str(file), f"this is a folder; name a file, such as {file / 'backup.zip'}")
    if file.exists() and not replace:
        raise InvalidInput.at(str(file), "it is there already; name another file, or add --replace")
    with twin_flags.open_named_store(load_settings(config), data, plant, read_only=True) as store:
        if store.folder and file.resolve().parent == store.folder.resolve():
            raise InvalidInput.at(
                str(file), "this is in the data folder, and would be lost with it; name another place"
            )
        _show(write_backup(store, file, plant), f"Saved from {store.name} in {file}", json)


def restore(
    file: BackupFile,
    data: twin_flags.Data = None,
    config: twin_flags.Config = None,
    plant: PlantId = None,
    replace: Annotated[bool, typer.Option("--replace", help="Give up what the store holds of those plants.")] = False,
    json: flags.Json = False,
) -> None:
    """Put a backup into a store, of either kind. The twins of its plants must be stopped."""
    from floorwright.runtime.settings import load_settings
    from floorwright.runtime.store.backup import open_backup, plants_in, restore_backup

    settings = load_settings(config)
    with open_backup(file) as source:
        plants = plants_in(source, plant)
        with twin_flags.open_named_store(settings, data, plants[0] if len(plants) == 1 else None) as store:
            _show(restore_backup(source, store, plant, replace=replace), f"Restored into {store.name}", json)


def _show(contents: "Contents", lead: str, json: bool) -> None:
    if json:
        print_json(asdict(contents))
        return
    rows = contents.rows
    print(f"{lead}: {', '.join(contents.plants) or 'no plant'}")
    print(
        f"events: {rows['events']:,}; plans: {rows['plans']:,}; audit entries: {rows['audit']:,}; "
        f"operations: {rows['operations']:,}"
    )
