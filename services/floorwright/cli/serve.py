"""`floorwright serve`."""

import threading
from pathlib import Path
from typing import Annotated

import typer

from floorwright.cli import twin_flags
from floorwright.cli.planning import progress
from floorwright.model.errors import InvalidInput


def serve(
    service: Annotated[str, typer.Argument(help="layout, scheduling, storage, fleet or twin.", show_default=False)],
    listen: Annotated[
        str | None,
        typer.Option(metavar="HOST:PORT", help="Port 0 takes any free one. Default: loopback, ports 50051 and up."),
    ] = None,
    insecure: twin_flags.Insecure = False,
    lazy: Annotated[bool, typer.Option("--lazy", help="Compile kernels at their first use, not at start-up.")] = False,
    plant: Annotated[Path | None, typer.Option(metavar="FILE", help="For the twin: its plant.")] = None,
    broker: twin_flags.Broker = None,
    data: twin_flags.Data = None,
    config: twin_flags.Config = None,
    planner: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=HOST:PORT", help="For the twin: scheduling or storage. Default: its own workers."),
    ] = None,
) -> None:
    """Run one service until it is stopped. Prints its address once it is ready."""
    from floorwright.cli.stack import USUAL_PORTS
    from floorwright.model.validation import suggest

    if service not in USUAL_PORTS:
        raise InvalidInput.at("", f'service "{service}" is unknown; {suggest(service, USUAL_PORTS)}')
    listen = listen or f"127.0.0.1:{USUAL_PORTS[service]}"
    if service != "twin":
        given = {"--plant": plant, "--broker": broker, "--data": data, "--config": config, "--planner": planner}
        for flag in filter(given.get, given):
            raise InvalidInput.at(flag, "only the twin takes this flag; leave it out")
        _serve_planner(service, listen, insecure, lazy)
    elif plant is None:
        raise InvalidInput.at("--plant", "a twin follows one plant; name its file")
    else:
        _serve_twin(plant, broker, data, config, planner or [], listen, insecure)


def _serve_twin(
    plant: Path,
    broker: str | None,
    data: Path | None,
    config: Path | None,
    planners: list[str],
    listen: str,
    insecure: bool,
) -> None:
    from floorwright.cli.stack import Stack
    from floorwright.client import Client
    from floorwright.connectors.files import load_plant
    from floorwright.runtime.processes import is_child, stop_signal
    from floorwright.runtime.rpc import split_address
    from floorwright.twin.config import load_config

    addresses = {name: address for name, _, address in (text.partition("=") for text in planners)}
    for name, address in addresses.items():
        if name not in ("scheduling", "storage"):
            raise InvalidInput.at("--planner", f'"{name}" is neither scheduling nor storage; write NAME=HOST:PORT')
        split_address("--planner", address)
    stop, message, settings = stop_signal(), load_plant(plant), load_config(config)
    broker, folder = broker or settings.message.mqtt.broker, twin_flags.data_folder(data, message.id)
    with Stack(usual_ports=True) as stack:
        twin = stack.open_twin(message, settings, folder)
        if not broker:
            stack.start_broker()
        stack.start_twin(twin, broker, stack.enter_context(Client(addresses)), listen, insecure)
        stack.start_connectors(settings, config, folder)
        stack.wait_for_plan(twin, stop)
        print(stack.addresses["twin"], flush=True)
        if not is_child():
            progress(f"The twin is ready, on the broker at {stack.addresses['broker']}. Ctrl-C stops it.")
        stack.watch(twin, stop)


def _serve_planner(name: str, listen: str, insecure: bool, lazy: bool) -> None:
    from floorwright.planners import find_planner
    from floorwright.runtime.pool import WorkerPool
    from floorwright.runtime.processes import is_child, stop_signal
    from floorwright.runtime.rpc import Server
    from floorwright.runtime.service import PlannerService
    from floorwright.runtime.servicer import add_planner

    stop = stop_signal()
    service = PlannerService(find_planner(name), pool := WorkerPool())
    server = Server(listen, [service.planner.service.full_name], insecure)
    add_planner(server, service)
    failure: list[Exception] = []

    def get_ready() -> None:
        try:
            pool.catalogue() if lazy else service.warm_up()
        except RuntimeError as error:
            failure.extend([] if stop.is_set() else [error])
            stop.set()
            return
        server.ready()
        print(server.address, flush=True)
        if not is_child():
            progress(f"The {name} service is ready. Ctrl-C stops it.")

    server.grpc.start()
    try:
        # In a thread, so that a stop is heard during a long first compilation.
        threading.Thread(target=get_ready, daemon=True).start()
        stop.wait()
    finally:
        server.stop()
        pool.close()
    if failure:
        raise ChildProcessError(failure[0])
