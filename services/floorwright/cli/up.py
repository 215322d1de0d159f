"""`floorwright up`."""

from typing import Annotated

import typer

from floorwright.cli import flags, twin_flags
from floorwright.cli.planning import progress


def up(
    plant: flags.PlantPath,
    broker: twin_flags.Broker = None,
    data: twin_flags.Data = None,
    config: twin_flags.Config = None,
    listen: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", help="For the twin. Default: 127.0.0.1:50055, or any free port.")
    ] = None,
    insecure: twin_flags.Insecure = False,
) -> None:
    """Run every service for one plant, until it is stopped. Prints their addresses once there is a plan."""
    from floorwright.cli.stack import Stack
    from floorwright.connectors.files import load_plant
    from floorwright.planners import PLANNERS
    from floorwright.runtime.processes import stop_signal
    from floorwright.twin.config import load_config

    stop, message, settings = stop_signal(), load_plant(plant), load_config(config)
    broker, folder = broker or settings.message.mqtt.broker, twin_flags.data_folder(data, message.id)
    with Stack(usual_ports=True) as stack:
        twin = stack.open_twin(message, settings, folder)
        if not broker:
            stack.start_broker()
        stack.start_twin(twin, broker, stack, listen, insecure)
        stack.start_connectors(settings, config, folder)
        stack.start_planners(PLANNERS)
        stack.connect(PLANNERS)
        stack.start_room(settings.message.replanning.frozen_h)
        stack.wait_for_plan(twin, stop)
        if not stop.is_set():
            stack.address("room")
            print(stack.describe(), flush=True)
            progress(f"Plans are on {twin.conductor.topics.plan}, and data is in {folder}. Ctrl-C stops everything.")
        stack.watch(twin, stop)
