"""`floorwright decode`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from floorwright.cli import flags, twin_flags
from floorwright.presentation.results import as_dict, print_json

if TYPE_CHECKING:
    from floorwright.v1.events_pb2 import Event

Recording = Annotated[Path, typer.Argument(help="One message a line, as from mosquitto_sub -v, or in JSON.")]


def decode(
    plant: flags.PlantPath, recording: Recording, config: twin_flags.Config = None, json: flags.Json = False
) -> None:
    """Try the configuration's sources on recorded messages, and print the events. It needs no broker and no twin."""
    from floorwright.files import load_plant
    from floorwright.mqtt.recording import read_recording
    from floorwright.twin.config import load_config
    from floorwright.twin.edge.trial import try_messages

    recorded = read_recording(recording)
    outcomes = try_messages(load_plant(plant), load_config(config), recorded.values())
    found = [(line, recorded[line].topic, outcome) for line, outcome in zip(recorded, outcomes, strict=True)]
    if json:
        listed = [
            {
                "line": line,
                "topic": topic,
                "events": list(map(as_dict, events)),
                "unreadable": fault or None,
                "notes": notes,
            }
            for line, topic, (events, fault, notes) in found
        ]
        print_json({"messages": listed})
        return
    for line, topic, (events, fault, notes) in found:
        print(f"line {line}: {topic}")
        texts = [*map(_describe, events), *([f"unreadable: {fault}"] if fault else [])] or ["no event"]
        for text in [*texts, *(f"note: {note}" for note in notes)]:
            print(f"    {text}")
    events_count, faults = sum(len(each.events) for each in outcomes), sum(bool(each.unreadable) for each in outcomes)
    print(f"Messages: {len(found):,}. Events: {events_count:,}. Unreadable: {faults:,}.")


def _describe(event: "Event") -> str:
    from floorwright.model.instants import write_time
    from floorwright.v1.events_pb2 import StepAction

    step, kind = event.step, event.WhichOneof("kind") or ""
    action = StepAction.Name(step.action).removeprefix("STEP_ACTION_").lower()
    texts = {
        "step": f'{action}: step "{step.step}" of load "{step.load}" on station "{step.station}"',
        "station": f'station "{event.station.station}" is {"down" if event.station.down else "up"}',
        "sighting": f'load "{event.sighting.load}" is at "{event.sighting.place}"',
        "connection": f'device "{event.source}" is {"online" if event.connection.online else "offline"}',
    }
    told = {field.name for field, _ in getattr(event, kind).ListFields()}
    text = texts.get(kind) or ", ".join(
        f"{key} {value}" for key, value in as_dict(getattr(event, kind)).items() if key in told
    )
    return f"{'on arrival' if event.stamped else write_time(event.device_time_us or event.time_us)}  {text or kind}"
