"""The flags that the twin's commands share."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from floorwright.model.errors import InvalidInput

if TYPE_CHECKING:
    from floorwright.runtime.settings import Settings
    from floorwright.runtime.store import Store
    from floorwright.v1.plant_pb2 import Plant

USUAL_FOLDER = "floorwright-data"

Broker = Annotated[str | None, typer.Option(metavar="HOST:PORT", help="An MQTT broker. Default: an embedded one.")]
Data = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="The store's folder. Default: store.url, or floorwright-data/<plant>."),
]
Config = Annotated[
    Path | None, typer.Option(metavar="FILE", help="The configuration. Default: the file in $FLOORWRIGHT_CONFIG.")
]
Insecure = Annotated[bool, typer.Option("--insecure", help="Listen beyond loopback without TLS and users.")]


def data_folder(given: Path | None, plant_id: str) -> Path:
    safe = "".join(character if character.isalnum() or character in "-_" else "_" for character in plant_id)
    return given or Path(USUAL_FOLDER, safe or "plant")


def refuse_two_stores(settings: "Settings", data: Path | None) -> None:
    """A service that took the wrong one would not see the lease of a twin that took the other."""
    if data and settings.message.store.url:
        raise settings.fault("store.url", "--data names a store too; leave one of them out")


def open_named_store(
    settings: "Settings", data: Path | None, plant_id: str | None, *, read_only: bool = False
) -> "Store":
    """For a command that ends by itself: --data, or else the configured store, or else the plant's usual folder."""
    from floorwright.runtime.operations import OPERATIONS_FOLDER
    from floorwright.runtime.store import open_configured_store, open_store
    from floorwright.runtime.store.opening import STORE_FILE

    if data is None and (plant_id is not None or settings.message.store.url):
        return open_configured_store(settings, data_folder(None, plant_id or ""), read_only=read_only)
    usual = [path for path in Path(USUAL_FOLDER).glob("*") if path.is_dir()]
    if data is None and not (read_only and len(usual) == 1):
        raise InvalidInput.at("--data", "name the store's folder, or with --config a file that sets store.url")
    folder = data or usual[0]
    if read_only and not (folder / STORE_FILE).exists() and (folder / OPERATIONS_FOLDER).is_dir():
        folder /= OPERATIONS_FOLDER  # only planners have used it
    return open_store(folder, read_only=read_only)


def load_running_plant(path: Path, settings: "Settings", data: Path | None) -> "Plant":
    """A file with dates and no start time starts today. For a plant that has begun, today is the day that it began,
    and a name that it has had stays valid."""
    from datetime import datetime

    from floorwright.files import read_plant_file
    from floorwright.files.conventions import Conventions, assuming
    from floorwright.files.dates import find_zone
    from floorwright.model.instants import write_time
    from floorwright.model.names import unprintable_names
    from floorwright.model.plant import build_plant
    from floorwright.runtime.store import StoreFailed
    from floorwright.twin.state.history import History

    file = read_plant_file(path, any_names=True)
    plant, start_us = file.plant, 0
    zone = find_zone(plant.time_zone)
    today = datetime.now(zone).replace(hour=0, minute=0, second=0, microsecond=0)
    if "start_time" not in file.places and plant.start_time.ToDatetime(zone) == today:
        with suppress(InvalidInput, StoreFailed), open_named_store(settings, data, plant.id, read_only=True) as store:
            start_us = History(store, plant.id or "plant").start_us()
    if start_us not in (0, plant.start_time.ToMicroseconds()):
        with suppress(InvalidInput), assuming(Conventions(start_time=write_time(start_us))):
            earlier = read_plant_file(path, any_names=True)
            build_plant(earlier.plant)  # it cannot be if it tells of work that was done since
            file = earlier
    if faults := list(unprintable_names(plant)):
        with suppress(InvalidInput, StoreFailed), open_named_store(settings, data, plant.id, read_only=True) as store:
            facts = History(store, plant.id or "plant").restore()[0]
            if facts.start:  # the first release's store does not hold its plant
                faults = list(unprintable_names(plant, facts.plant.event.plant if facts.plant else plant))
    with file.locating(""):
        if faults:
            raise InvalidInput(faults)
        build_plant(file.plant)
    return file.plant
