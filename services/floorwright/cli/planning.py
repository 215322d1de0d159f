"""What the four planner commands do alike: read, search with progress, report."""

import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from floorwright.model.errors import Fault, Infeasible, InvalidInput

if TYPE_CHECKING:
    from floorwright.client import Client, PlannerClient
    from floorwright.connectors.files import PlantFile

PROGRESS_INTERVAL_S = 0.5


@dataclass(frozen=True)
class SearchFlags:
    algorithm: str = "auto"
    time_limit_s: float | None = None
    max_evaluations: int | None = None
    seed: int = 0
    workers: int | None = None
    parameters: Sequence[str] | None = None


def open_client(planner: str, server: str | None) -> "Client":
    """Open it before reading the file or importing anything else, so that the worker starts up meanwhile."""
    from floorwright.runtime.pool import WorkerPool

    pool = WorkerPool()
    if not server:
        pool.start()
    from floorwright.client import Client

    return Client({planner: server} if server else None, _pool=pool)


def read_input(path: Path, format_name: str, readers: Mapping[str, Callable[[Path], Any]]) -> "PlantFile":
    """`readers` turn a file of each other format into a Plant message."""
    from floorwright.connectors.files import PlantFile, read_plant_file

    if format_name == "plant":
        return read_plant_file(path)
    if format_name not in readers:
        choices = ", ".join(["plant", *readers])
        raise InvalidInput.at("--format", f'this command cannot read "{format_name}"; choose from {choices}')
    return PlantFile(path, readers[format_name](path))


def search(planner: "PlannerClient", problem: Any, flags: SearchFlags) -> Any:
    """The final result, with progress on standard error. Raises Infeasible if it has no solution."""
    with naming_flags():
        results = planner.stream(
            problem,
            algorithm=flags.algorithm,
            time_limit_s=flags.time_limit_s,
            max_evaluations=flags.max_evaluations,
            seed=flags.seed,
            workers=flags.workers,
            parameters=dict(map(_setting, flags.parameters or ())),
        )
        shown = -PROGRESS_INTERVAL_S
        with closing(results):
            for result in results:
                summary = result.summary
                if not summary.final and time.monotonic() - shown >= PROGRESS_INTERVAL_S:
                    shown = time.monotonic()
                    progress(f"{summary.elapsed_s:6.1f} s  {summary.algorithm}: {summary.objective:,.10g}")
    if not summary.HasField("objective"):
        raise Infeasible(summary.reason)
    for warning in summary.warnings:
        progress(f"warning: {warning}")
    return result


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
