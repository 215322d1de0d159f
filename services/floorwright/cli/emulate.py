"""`floorwright emulate`."""

import math
from typing import TYPE_CHECKING, Annotated

import typer

from floorwright.cli import flags, twin_flags
from floorwright.model.errors import Infeasible
from floorwright.presentation.results import print_json

if TYPE_CHECKING:
    from floorwright.emulator.noise import Breakdown
    from floorwright.model.validation import Faults

Share = Annotated[float, typer.Option(metavar="SHARE", help="Of the messages, from 0 to 1.")]


def emulate(
    plant: flags.PlantPath,
    broker: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", help="The twin's. Default: 127.0.0.1:1883.")
    ] = None,
    config: twin_flags.Config = None,
    breakdown: Annotated[
        list[str] | None,
        typer.Option(metavar="STATION@HOUR[+HOURS]", help="Break a station, for good or for some hours."),
    ] = None,
    variation: Annotated[
        float, typer.Option(metavar="SHARE", help="Standard deviation of durations, over the mean.")
    ] = 0,
    failure_h: Annotated[float, typer.Option(metavar="HOURS", help="Mean time between a station's failures.")] = 0,
    repair_h: Annotated[float, typer.Option(metavar="HOURS", help="Mean time to repair one.")] = 4,
    lost: Share = 0,
    repeated: Share = 0,
    delayed: Share = 0,
    seed: flags.Seed = 0,
    tick_h: Annotated[float, typer.Option(metavar="HOURS", help="Plant time between waits for the twin.")] = 1,
    speed: Annotated[float | None, typer.Option(metavar="N", help="Times real time. Default: no limit.")] = None,
    json: flags.Json = False,
) -> None:
    """Play a shop floor that follows a twin's plans over MQTT, until all work is done."""
    from floorwright.emulator.noise import Noise
    from floorwright.emulator.running import FloorRun, Pacing
    from floorwright.files import read_plant_file
    from floorwright.model.plant import build_plant
    from floorwright.model.validation import Faults
    from floorwright.mqtt.access import configured_broker
    from floorwright.mqtt.topics import Topics
    from floorwright.runtime.processes import stop_signal
    from floorwright.twin.config import load_config

    stop, file = stop_signal(), read_plant_file(plant, any_names=True)  # the twin has judged the names
    with file.locating(""):
        stations = build_plant(file.plant).station_index
    message, settings, faults = file.plant, load_config(config).settings, Faults()
    noise = Noise(
        seed=seed,
        variation=faults.number("--variation", variation, 0, 10),
        failure_h=faults.number("--failure-h", failure_h, 0, 1e6),
        repair_h=faults.positive("--repair-h", repair_h, 1e5),
        lost=faults.number("--lost", lost, 0, 1),
        repeated=faults.number("--repeated", repeated, 0, 1),
        delayed=faults.number("--delayed", delayed, 0, 1),
    )
    pacing = Pacing(
        faults.time("--tick-h", tick_h, 0.001), math.inf if speed is None else faults.positive("--speed", speed)
    )
    breakdowns = [_breakdown(text, stations, faults) for text in breakdown or ()]
    faults.raise_any()
    topics = Topics.of(message.id, settings.message.mqtt.prefix)
    run = FloorRun(message, configured_broker(settings, broker), topics, noise, breakdowns)
    run.run(pacing, stop)
    if stop.is_set():
        raise typer.Exit(130)
    summary = run.summary()
    if json:
        print_json(summary)
    elif not summary["units"]:
        print("There is nothing to emulate: neither the plant file nor the twin's plan has orders.")
    else:
        done = f"{summary['units_finished']:,} of {summary['units']:,} units finished in {summary['makespan_h']:,.6g} h"
        print(
            f"{done}, with {len(summary['breakdowns'])} breakdowns; the last plan was revision {summary['revision']}."
        )
    if summary["units_finished"] < summary["units"]:
        raise Infeasible("the rest is blocked by a station that stays down")


def _breakdown(text: str, stations: dict[str, int], faults: "Faults") -> "Breakdown":
    from floorwright.emulator.noise import Breakdown
    from floorwright.model.units import NEVER

    station, _, times = text.rpartition("@")
    start, plus, length = times.partition("+")
    try:
        start_s = faults.time("--breakdown", float(start))
        end_s = start_s + faults.time("--breakdown", float(length), 0.001) if plus else NEVER
    except ValueError:
        faults.add("--breakdown", f'"{text}" is not a breakdown; write one such as W-3@100 or W-3@100+24')
        return Breakdown(0, station)
    faults.lookup("--breakdown", "station", station, stations)
    return Breakdown(start_s, station, end_s)
