"""Tries the sources on messages, against a plan that is made for the purpose and then thrown away."""

from collections.abc import Iterable
from contextlib import closing
from copy import deepcopy
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from floorwright.plugin_api.decoding import Message
from floorwright.runtime.store import open_store
from floorwright.twin.config import Config
from floorwright.twin.edge.runner import Runner
from floorwright.twin.twin import Twin
from floorwright.v1.events_pb2 import Event
from floorwright.v1.plant_pb2 import Plant

EARLIEST_S = 10**9
"""The plant starts in 2001, so that a recording of any date lies in its time."""


def try_messages(plant: Plant, config: Config, messages: Iterable[Message]) -> list[tuple[list[Event], str]]:
    """For each message, its events, and why it or a part of it is unreadable."""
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
            runner.intake.take([message])
            events = [event for _, event in journal.history.events(sequence, journal.sequence)]
            kept = journal.history.unreadable(1) if journal.unreadable > unreadable else []
            outcomes.append((events, next((each.reason for each in kept), "")))
    return outcomes
