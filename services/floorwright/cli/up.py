"""`floorwright up`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from floorwright.cli import flags, twin_flags


def up(
    plant: flags.PlantPath,
    broker: twin_flags.Broker = None,
    data: twin_flags.Data = None,
    config: twin_flags.Config = None,
    listen: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", help="For the twin. Default: 127.0.0.1:50055, or any free port.")
    ] = None,
    insecure: twin_flags.Insecure = False,
    plan: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A saved plan for a new store to start on. Default: PLANT's .plan.json."),
    ] = None,
) -> None:
    """Run every service for one plant, until it is stopped. Prints their addresses once there is a plan."""
    from floorwright.cli.planning import progress
    from floorwright.cli.saved_plan import first_plan
    from floorwright.cli.service import announce, begin_service, check_own_credentials
    from floorwright.cli.stack import Stack
    from floorwright.planners import PLANNERS
    from floorwright.runtime.processes import reload_signal, stop_signal
    from floorwright.twin.config import config_of

    access = begin_service("twin", config, insecure)
    check_own_credentials(access)
    read = partial(twin_flags.load_running_plant, plant, access.settings, data)
    stop, reload, message, settings = stop_signal(), reload_signal(), read(), config_of(access.settings)
    broker, folder = broker or settings.message.mqtt.broker, twin_flags.data_folder(data, message.id)
    twin_flags.refuse_two_stores(access.settings, data)
    first = first_plan(plant, message, plan)
    if not message.orders:
        progress("note: the plant file has no orders, so there is nothing to do until some are sent")
    with Stack(usual_ports=True, access=access) as stack:
        twin = stack.open_twin(message, settings, folder)
        if not broker:
            stack.start_broker()
        stack.start_twin(twin, broker, stack, listen, first)
        stack.start_connectors(settings, folder)
        stack.start_planners(PLANNERS, folder)
        stack.connect(PLANNERS).scheduling.algorithms()  # a certificate that does not fit shows here
        stack.start_room()
        stack.wait_for_plan(twin, stop)
        if not stop.is_set():
            stack.address("room")
            print(stack.describe(), flush=True)
            announce(access.settings, f"Floorwright is ready. Plans are on {twin.topics.plan}.")
        stack.watch(twin, stop, (reload, read))
