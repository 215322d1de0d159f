"""`floorwright serve`."""

import threading
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from floorwright.cli import twin_flags
from floorwright.model.errors import InvalidInput

if TYPE_CHECKING:
    from floorwright.runtime.security.access import Access

TAKEN_BY = {"--data": ["twin", "planners"], "--planner": ["twin", "room"], "--twin": ["room"]}


def serve(
    service: Annotated[
        str, typer.Argument(help="layout, scheduling, storage, fleet, twin or room.", show_default=False)
    ],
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
        typer.Option(metavar="NAME=HOST:PORT", help="For the twin and the room. Default: as configured, or run there."),
    ] = None,
    twin: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", help="For the room. Default: as configured, or 127.0.0.1:50055.")
    ] = None,
) -> None:
    """Run one service until it is stopped. Prints its address once it is ready."""
    from floorwright.cli.service import begin_service, listen_address
    from floorwright.model.validation import suggest
    from floorwright.runtime.addresses import USUAL_PORTS

    if service not in USUAL_PORTS:
        raise InvalidInput.at("", f'service "{service}" is unknown; {suggest(service, USUAL_PORTS)}')
    access = begin_service(service, config, insecure)
    listen = listen_address(access, service, listen)
    given = {"--plant": plant, "--broker": broker, "--data": data, "--planner": planner, "--twin": twin}
    for flag in filter(given.get, given):
        kind = service if service in ("twin", "room") else "planners"
        if kind not in (takers := TAKEN_BY.get(flag, ["twin"])):
            raise InvalidInput.at(flag, f"this flag is only for the {' and the '.join(takers)}; leave it out")
    if service == "room":
        _serve_room(twin, planner or [], listen, access)
    elif service != "twin":
        _serve_planner(service, listen, access, lazy, data)
    elif plant is None:
        raise InvalidInput.at("--plant", "a twin follows one plant; name its file")
    else:
        _serve_twin(plant, broker, data, planner or [], listen, access)


def _planner_addresses(needed: tuple[str, ...], flags: list[str], access: "Access") -> dict[str, str]:
    from floorwright.cli.service import configured_addresses
    from floorwright.runtime.addresses import check_addresses

    addresses = {name: address for name, address in configured_addresses(access.settings).items() if name in needed}
    for name, _, address in (text.partition("=") for text in flags):
        if name not in needed:
            raise InvalidInput.at("--planner", f'"{name}" is none of {", ".join(needed)}; write NAME=HOST:PORT')
        check_addresses("--planner", address)
        addresses[name] = address
    return addresses


def _serve_room(twin: str | None, planners: list[str], listen: str, access: "Access") -> None:
    from floorwright.cli.room import serve_room
    from floorwright.cli.service import configured_addresses
    from floorwright.planners import PLANNERS
    from floorwright.runtime.addresses import check_addresses
    from floorwright.twin.client import DEFAULT_ADDRESS
    from floorwright.web.room import Addresses

    if twin:
        check_addresses("--twin", twin)
    twin = twin or configured_addresses(access.settings).get("twin", DEFAULT_ADDRESS)
    serve_room(Addresses(listen, twin, _planner_addresses(tuple(PLANNERS), planners, access)), access)


def _serve_twin(
    plant: Path, broker: str | None, data: Path | None, planners: list[str], listen: str, access: "Access"
) -> None:
    from floorwright.cli.service import announce
    from floorwright.cli.stack import Stack
    from floorwright.client import Client
    from floorwright.runtime.processes import reload_signal, stop_signal
    from floorwright.twin.config import config_of

    addresses = _planner_addresses(("scheduling", "storage"), planners, access)
    read = partial(twin_flags.load_running_plant, plant, access.settings, data)
    stop, reload, message, settings = stop_signal(), reload_signal(), read(), config_of(access.settings)
    broker, folder = broker or settings.message.mqtt.broker, twin_flags.data_folder(data, message.id)
    twin_flags.refuse_two_stores(access.settings, data)
    with Stack(usual_ports=True, access=access) as stack:
        twin = stack.open_twin(message, settings, folder)
        if not broker:
            stack.start_broker()
        stack.start_twin(twin, broker, stack.enter_context(Client(addresses)), listen)
        stack.start_connectors(settings, folder)
        stack.wait_for_plan(twin, stop)
        if not stop.is_set():
            print(stack.addresses["twin"], flush=True)
            announce(access.settings, f"The twin is ready, on the broker at {stack.addresses['broker']}.")
        stack.watch(twin, stop, (reload, read))


def _serve_planner(name: str, listen: str, access: "Access", lazy: bool, data: Path | None) -> None:
    from floorwright.advice.service import AdviceService
    from floorwright.cli.service import announce, grace_s
    from floorwright.planners import find_planner
    from floorwright.runtime.grpc.planner_server import PlannerServer
    from floorwright.runtime.monitoring import monitoring
    from floorwright.runtime.operations import OPERATIONS_FOLDER
    from floorwright.runtime.processes import stop_signal

    stop, grace = stop_signal(), grace_s(access.settings)
    failure: list[Exception] = []

    def get_ready() -> None:
        try:
            planner.prepare(lazy)
        except RuntimeError as error:
            failure.extend([] if stop.is_set() else [error])
            stop.set()
            return
        print(planner.server.address, flush=True)
        announce(access.settings, f"The {name} service is ready.")

    def readiness() -> str:
        return (
            "it is stopping" if stop.is_set() else "" if planner.server.is_ready else "it is preparing its algorithms"
        )

    folder = (data or Path(twin_flags.USUAL_FOLDER, "planners")) / OPERATIONS_FOLDER
    beside = [AdviceService] if name == "scheduling" else []
    server = PlannerServer(find_planner(name), listen, access, folder, beside)
    with server as planner, monitoring(access, name, readiness):
        planner.start()
        try:
            # In a thread, so that a stop is heard during a long first compilation.
            threading.Thread(target=get_ready, daemon=True).start()
            stop.wait()
        finally:
            planner.stop(grace)
    if failure:
        raise ChildProcessError(failure[0])
