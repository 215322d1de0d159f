"""`floorwright operations`."""

import importlib
import io
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from floorwright.cli import flags
from floorwright.cli.planning import follow, progress, solved, standing, state_word
from floorwright.model.errors import Fault, InvalidInput
from floorwright.presentation.results import Table, as_dict, preview, print_json, report

if TYPE_CHECKING:
    from floorwright.client import Client
    from floorwright.operations import Operation

app = typer.Typer(no_args_is_help=True, help="Follow searches that were started with --background.")

Name = Annotated[str, typer.Argument(help="As --background printed it.", show_default=False)]
Server = Annotated[
    str | None,
    typer.Option(metavar="HOST:PORT", help="The planner. Default: its address in the configuration, or its usual one."),
]
Plant = Annotated[Path | None, typer.Option(metavar="FILE", help="The plant, to put dates beside the hours.")]


@app.command("list")
def list_(
    server: Server = None,
    filter_: Annotated[str, typer.Option("--filter", metavar="TEXT", help='Such as "done = false".')] = "",
    json: flags.Json = False,
) -> None:
    """List operations, newest first."""
    from floorwright.planners import PLANNERS

    found: list[Operation] = []
    silent: list[ConnectionError] = []
    for planner in PLANNERS[:1] if server else PLANNERS:
        try:
            with _connect(server, planner) as client:
                found += client.operations.list(filter_)
        except ConnectionError as error:
            silent.append(error)
    if len(silent) == (1 if server else len(PLANNERS)):
        raise silent[0]
    for why in silent:
        progress(f"warning: {why}")
    found.sort(key=lambda operation: -operation.metadata.create_time.ToMicroseconds())
    if json:
        print_json({"operations": [_document(operation) for operation in found]})
    else:
        columns = "name", "plant", "state", "started (UTC)", "searched_s", "objective"
        print(*preview(Table(columns, [_row(operation) for operation in found]), whole=True), sep="\n")


@app.command()
def get(
    name: Name,
    server: Server = None,
    csv: flags.Csv = None,
    output: flags.Output = None,
    plant: Plant = None,
    json: flags.Json = False,
) -> None:
    """Show how an operation stands, and its best solution so far."""
    with _connect(server) as client:
        operation = client.operations.get(name)
    found = operation.result is not None and operation.result.summary.HasField("objective")
    if json:
        print_json(_document(operation) | ({"result": as_dict(operation.result)} if operation.result else {}))
    else:
        print(standing(operation))
    if found and not (json and csv is None and output is None):
        _report(operation, csv, output, plant, as_json=False, silent=json)
    elif csv or output:
        progress("warning: there is no solution, so no file was written")


@app.command()
def wait(
    name: Name,
    server: Server = None,
    csv: flags.Csv = None,
    output: flags.Output = None,
    plant: Plant = None,
    json: flags.Json = False,
) -> None:
    """Wait for an operation, and show its result as the planner's own command does."""
    with _connect(server) as client:
        operation = follow(client.operations, name)
    solved(operation.result)
    _report(operation, csv, output, plant, json)


@app.command()
def cancel(name: Name, server: Server = None) -> None:
    """Stop an operation. It keeps its best solution."""
    with _connect(server) as client:
        client.operations.cancel(name)
        print(standing(client.operations.wait(name, timeout_s=5)))


@app.command()
def delete(name: Name, server: Server = None) -> None:
    """Forget an operation that is done."""
    with _connect(server) as client:
        client.operations.delete(name)


@contextmanager
def _connect(server: str | None, only: str = "") -> Iterator["Client"]:
    from floorwright.client import Client
    from floorwright.planners import PLANNERS
    from floorwright.runtime.addresses import USUAL_PORTS
    from floorwright.runtime.settings import load_settings

    services = load_settings().message.services
    usual = {planner: getattr(services, planner).address or f"127.0.0.1:{USUAL_PORTS[planner]}" for planner in PLANNERS}
    try:
        with Client(server or ({only: usual[only]} if only else usual)) as client:
            yield client
    except InvalidInput as error:
        places = {"filter": "--filter", "server": "--server", "name": ""}
        raise InvalidInput(Fault(places.get(each.place, each.place), each.message) for each in error.faults) from None


def _report(
    operation: "Operation",
    csv: Path | None,
    output: Path | None,
    file: Path | None,
    as_json: bool,
    silent: bool = False,
) -> None:
    from floorwright.files import load_plant

    planner, result = operation.name.partition("/")[0], operation.result
    words = importlib.import_module(f"floorwright.cli.{'layout_results' if planner == 'layout' else planner}")
    plant = load_plant(file) if file else None
    with redirect_stdout(io.StringIO()) if silent else nullcontext():
        report(result, words.headline(result), words.table(result), csv, as_json, output, plant)


def _document(operation: "Operation") -> dict[str, Any]:
    metadata = as_dict(operation.metadata)
    return {"name": operation.name, "done": operation.done, "error": operation.error, "metadata": metadata}


def _row(operation: "Operation") -> tuple[object, ...]:
    metadata = operation.metadata
    objective = metadata.summary.objective if metadata.summary.HasField("objective") else None
    started = metadata.create_time.ToDatetime()
    return operation.name, metadata.plant, state_word(operation), started, round(metadata.elapsed_s, 1), objective
