"""What the four planner commands do alike: read, search with progress, report."""

import json
import math
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from floorwright.client import Client, Options, PlannerClient
from floorwright.model.errors import Fault, Infeasible, InvalidInput

if TYPE_CHECKING:
    from floorwright.files import PlantFile
    from floorwright.operations import Operation, OperationsClient

PROGRESS_INTERVAL_S = 0.5


@dataclass(frozen=True)
class Keeping:
    """The search is to be an operation."""

    request_id: str
    background: bool
    as_json: bool


@dataclass(frozen=True)
class SearchFlags:
    algorithm: str = "auto"
    time_limit_s: float | None = None
    max_evaluations: int | None = None
    seed: int = 0
    workers: int | None = None
    parameters: Sequence[str] | None = None
    islands: int | None = None
    rounds: int | None = None
    keeping: Keeping | None = None
    plain_while_compiling: bool | None = None


def open_client(planner: str, server: str | None) -> Client:
    """Open it before reading the file or importing anything else, so that the worker starts up meanwhile."""
    return Client({planner: server} if server else None)


def keeping(background: bool, request_id: str | None, as_json: bool, *outputs: object) -> Keeping | None:
    """`outputs` are the values of the flags that need the result."""
    if background and any(output is not None and output is not False for output in outputs):
        cure = "give --csv or --output to `floorwright operations wait`, or use --request-id and wait here"
        raise InvalidInput.at("--background", f"the command ends before there is a result to work on; {cure}")
    return Keeping(request_id or "", background, as_json) if background or request_id else None


def read_input(path: Path, format_name: str, readers: Mapping[str, Callable[[Path], Any]]) -> "PlantFile":
    """`readers` turn a file of each other format into a Plant message."""
    from floorwright.files import PlantFile, read_plant_file

    if format_name == "plant":
        return read_plant_file(path)
    if format_name not in readers:
        choices = ", ".join(["plant", *readers])
        raise InvalidInput.at("--format", f'this command cannot read "{format_name}"; choose from {choices}')
    return PlantFile(path, readers[format_name](path))


def search(planner: PlannerClient, problem: Any, flags: SearchFlags) -> Any:
    """The final result, with progress on standard error. Raises Infeasible if it has no solution."""
    options: Options = {
        "algorithm": flags.algorithm,
        "time_limit_s": flags.time_limit_s,
        "max_evaluations": flags.max_evaluations,
        "seed": flags.seed,
        "workers": flags.workers,
        "parameters": dict(map(_setting, flags.parameters or ())),
        "islands": flags.islands,
        "rounds": flags.rounds,
        "plain_while_compiling": flags.plain_while_compiling,
    }
    with naming_flags():
        if flags.keeping:
            name = planner.start(problem, request_id=flags.keeping.request_id, **options).name
            if flags.keeping.background:
                print(json.dumps({"name": name}) if flags.keeping.as_json else name)
                raise typer.Exit
            progress(f"This is {name}. It goes on if this command ends.")
            return solved(follow(planner._owner.operations, name).result)
        with closing(planner.stream(problem, **options)) as results, closing(_ProgressLines()) as lines:
            for result in results:
                if not result.summary.final:
                    lines.offer(result.summary)
    return solved(result)


def solved(result: Any) -> Any:
    """Shows its warnings. Raises Infeasible if it has no solution."""
    if not result.summary.HasField("objective"):
        raise Infeasible(result.summary.reason)
    for warning in result.summary.warnings:
        progress(f"warning: {warning}")
    return result


def follow(operations: "OperationsClient", name: str) -> "Operation":
    """Waits, with progress on standard error. Raises ChildProcessError if it was cancelled or has failed."""
    shown = None

    def show(operation: "Operation") -> None:
        nonlocal shown
        if operation.result and (summary := operation.result.summary).objective != shown:
            shown = summary.objective
            _show(summary)

    operation = operations.wait(name, on_progress=show)
    if operation.error:
        best = "; `floorwright operations get` shows its best solution" if operation.result else ""
        raise ChildProcessError(f"{name} did not finish: {operation.error}{best}")
    return operation


def standing(operation: "Operation") -> str:
    metadata = operation.metadata
    searched = f"{metadata.elapsed_s:,.1f} of at most {metadata.time_limit_s:,.6g} s"
    attempts = f" in {metadata.attempts} attempts" * (metadata.attempts > 1)
    why = operation.error if state_word(operation) == "failed" else metadata.summary.reason
    return f"{operation.name}: {state_word(operation)}, having searched {searched}{attempts}{f'; {why}' * bool(why)}."


def state_word(operation: "Operation") -> str:
    from floorwright.v1.operation_pb2 import OperationState

    return OperationState.Name(operation.metadata.state).removeprefix("OPERATION_STATE_").lower()


class _ProgressLines:
    """At most one line in each interval. A gain that comes sooner is shown at the end of it, as it may be the last."""

    def __init__(self) -> None:
        self._next_s = -math.inf
        self._waiting: threading.Timer | None = None

    def offer(self, summary: Any) -> None:
        self.close()
        if (wait_s := self._next_s - time.monotonic()) > 0:
            self._waiting = threading.Timer(wait_s, self._show, [summary])
            self._waiting.start()
        else:
            self._show(summary)

    def close(self) -> None:
        if self._waiting:
            self._waiting.cancel()
            self._waiting.join()

    def _show(self, summary: Any) -> None:
        self._next_s = time.monotonic() + PROGRESS_INTERVAL_S
        _show(summary)


def _show(summary: Any) -> None:
    progress(f"{summary.elapsed_s:6.1f} s  {summary.algorithm}: {summary.objective:,.10g}")


def progress(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


@contextmanager
def naming_flags() -> Iterator[None]:
    """Turns the path of each faulty option into the flag that set it."""
    try:
        yield
    except InvalidInput as error:
        raise InvalidInput(Fault(_flag(fault.place), fault.message) for fault in error.faults) from None


def _flag(path: str) -> str:
    if path in ("request_id", "server"):
        return "--" + path.replace("_", "-")
    if not path.startswith("options."):
        return path
    name = path.removeprefix("options.")
    if name.startswith("parameters"):
        return "--parameter " + name.removeprefix('parameters["').removesuffix('"]')
    return "--" + name.removesuffix("_s").replace("_", "-")


def _setting(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise InvalidInput.at("--parameter", f'"{text}" has no value; write NAME=VALUE')
    return name.strip(), value.strip()
