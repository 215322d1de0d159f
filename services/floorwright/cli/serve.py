"""`floorwright serve`."""

import threading
from typing import Annotated

import typer

from floorwright.cli.planning import progress
from floorwright.model.errors import InvalidInput

DEFAULT_PORTS = {"layout": 50051, "scheduling": 50052, "storage": 50053, "fleet": 50054}


def serve(
    service: Annotated[str, typer.Argument(help="layout, scheduling, storage or fleet.", show_default=False)],
    listen: Annotated[
        str | None,
        typer.Option(metavar="HOST:PORT", help="Port 0 takes any free one. Default: loopback, ports 50051 and up."),
    ] = None,
    insecure: Annotated[bool, typer.Option("--insecure", help="Allow an address beyond loopback.")] = False,
    lazy: Annotated[bool, typer.Option("--lazy", help="Compile kernels at their first use, not at start-up.")] = False,
) -> None:
    """Run one service until it is stopped. Prints its address once it is ready."""
    from floorwright.model.validation import suggest

    if service not in DEFAULT_PORTS:
        raise InvalidInput.at("", f'service "{service}" is unknown; {suggest(service, DEFAULT_PORTS)}')
    _serve_planner(service, listen or f"127.0.0.1:{DEFAULT_PORTS[service]}", insecure, lazy)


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
