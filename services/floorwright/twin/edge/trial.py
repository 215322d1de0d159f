"""Tries the sources on messages, against a plan that is made for the purpose and then thrown away."""

from collections.abc import Iterable, Iterator
from contextlib import closing
from copy import deepcopy
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from floorwright.model.validation import suggest
from floorwright.plugin_api.decoding import Message
from floorwright.runtime.store import open_store
from floorwright.twin.config import Config
from floorwright.twin.edge.runner import Runner
from floorwright.twin.twin import Twin
from floorwright.v1.events_pb2 import Event
from floorwright.v1.plant_pb2 import Plant

EARLIEST_S = 10**9
"""The plant starts in 2001, so that a recording of any date lies in its time."""


class Outcome(NamedTuple):
    events: list[Event]
    unreadable: str
    """Why the message, or a part of it, cannot be read."""
    notes: list[str]


def try_messages(plant: Plant, config: Config, messages: Iterable[Message]) -> list[Outcome]:
    outcomes, plant, config = [], deepcopy(plant), replace(config, message=deepcopy(config.message), max_leap_us=2**60)
    plant.start_time.FromSeconds(EARLIEST_S)
    config.message.clock.wall = False
    with TemporaryDirectory() as folder, closing(open_store(Path(folder))) as store:
        twin = Twin(plant, config, store)
        runner, journal = Runner(twin, None, lambda message: None), twin.journal
        runner.intake.logs = False
        twin.begin()
        runner.begin()
        for message in messages:
            sequence, unreadable = journal.sequence, journal.unreadable
            notes: list[str] = []
            runner.intake.notes = notes
            runner.intake.take([message])
            events = [event for _, event in journal.history.events(sequence, journal.sequence)]
            kept = journal.history.unreadable(1) if journal.unreadable > unreadable else []
            notes += _odd_places(events, twin)
            outcomes.append(Outcome(events, next((each.reason for each in kept), ""), list(dict.fromkeys(notes))))
    return outcomes


def _odd_places(events: Iterable[Event], twin: Twin) -> Iterator[str]:
    """A place may have any name, so the twin cannot refuse a station's name with a typing error."""
    plant = twin.book.description
    stations = twin.book.plant.station_index
    known = {"", "dock", *stations, *twin.facts.vehicles, *(node.id for node in plant.guide_path.nodes)}
    yards = {yard.id for yard in plant.storage.yards}
    for place in (event.sighting.place for event in events):
        if place not in known and place.rsplit(":", 2)[0] not in yards:
            yield f'place "{place}" is no station; if it should be, {suggest(place, stations)}'
