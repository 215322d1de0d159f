"""The planning page's routes: open a plant, run a planner, and look at or download what it found."""

import secrets
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, cast

from starlette.routing import Route

from floorwright.model.errors import InvalidInput, OverLimit
from floorwright.twin.client import TwinClient
from floorwright.web import api
from floorwright.web.api import Ask

if TYPE_CHECKING:
    from floorwright.files import PlantFile
    from floorwright.v1.plant_pb2 import Plant
    from floorwright.web.runs import Run

KEPT = 8
"""Plants, and runs. Each is in memory only."""
MAX_RUNNING = 2
MAX_UPLOAD_BYTES = 20_000_000
COMMANDS = {"layout": "layout", "schedule": "scheduling", "storage": "storage", "fleet": "fleet"}
"""The planner behind each."""
_SHOWN = {
    "sections": "sections",
    "point": "point",
    "moves": "moves",
    "report.html": "report",
    "result.json": "result",
    "plant.yaml": "laid_out",
    "{part}.csv": "table",
}
"""The function of `downloads` that answers each path."""
T = TypeVar("T")


class Planning:
    """It imports as it goes, so that the room is up at once."""

    def __init__(self, twin: TwinClient, planners: Mapping[str, str]) -> None:
        self._twin = twin
        self._planners = planners
        self._plants: dict[str, PlantFile] = {}
        self._runs: dict[str, Run] = {}

    def routes(self) -> list[Route]:
        return [
            api.view("choices", self._choices),
            api.action("plants", self._open, MAX_UPLOAD_BYTES),
            api.action("runs", self._start),
            api.action("runs/{run}/stop", lambda ask: self._run(ask).stop()),
            api.view("runs/{run}", self._progress),
            api.view("runs/{run}/trace", self._trace),
            *(api.view(f"runs/{{run}}/{path}", partial(self._show, name)) for path, name in _SHOWN.items()),
        ]

    def close(self) -> None:
        for run in list(self._runs.values()):
            run.stop()

    def plant_of(self, ask: Ask) -> "Plant":
        """One that is open, or that of a run with the layout that is shown."""
        if ask.text("run"):
            return cast("Plant", self._show("chosen_plant", ask))
        return _find(self._plants, ask.text("plant"), "plant").plant

    def _choices(self, ask: Ask) -> dict[str, Any]:
        from floorwright.client import Client
        from floorwright.examples import example_paths

        algorithms = {}
        with Client(self._planners) as client:
            for command, name in COMMANDS.items():
                with suppress(ConnectionError):  # a run says so, and the other planners can be used meanwhile
                    algorithms[command] = [each.name for each in getattr(client, name).algorithms().algorithms]
        return {"examples": list(example_paths()), "algorithms": algorithms}

    def _open(self, ask: Ask) -> dict[str, Any]:
        from floorwright.examples import example_path
        from floorwright.files import PlantFile
        from floorwright.files.conventions import assuming
        from floorwright.web.columns import read_settings
        from floorwright.web.uploads import read_upload, reading_notes

        notes: list[str] = []
        tables: list[dict[str, Any]] = []
        if example := ask.text("example"):
            source = read_upload("plant.yaml", example_path(example).read_bytes())
        elif ask.text("name"):
            with reading_notes() as notes, assuming(read_settings(ask.text("settings"))):
                source = read_upload(ask.text("name"), ask.body, tables)
        else:
            source = PlantFile(Path("plant.yaml"), self._twin.plant())
        if isinstance(source, list):
            return {"faults": source, "tables": tables}
        plant = source.plant
        counts = {
            "Stations": sum(station.count or 1 for station in plant.stations),
            "Products": len(plant.products),
            "Orders": len(plant.orders),
            "Flows": len(plant.flows),
            "Yards": len(plant.storage.yards),
            "Vehicle types": len(plant.vehicles),
        }
        figures = [(name, f"{count:,}") for name, count in counts.items() if count]
        name = plant.id or source.path.name
        return {"id": _keep(self._plants, source), "name": name, "figures": figures, "notes": notes, "tables": tables}

    def _start(self, ask: Ask) -> str:
        from floorwright.web.runs import Question, Run

        source, command = _find(self._plants, ask.text("plant"), "plant"), ask.text("command")
        if command != "plan" and command not in COMMANDS:
            raise InvalidInput.at("command", f"choose from plan, {', '.join(COMMANDS)}")
        if sum(not run.done for run in list(self._runs.values())) >= MAX_RUNNING:
            raise OverLimit(f"{MAX_RUNNING} runs are under way; stop one, or wait for it to end")
        algorithm = ask.text("algorithm") or "auto"
        question = Question(source, command, algorithm, ask.number("time_limit_s"), ask.count("seed"))
        return _keep(self._runs, Run(question, self._planners), lambda run: run.done)

    def _run(self, ask: Ask) -> "Run":
        return _find(self._runs, ask.text("run"), "run")

    def _progress(self, ask: Ask) -> dict[str, Any]:
        run = self._run(ask)
        done, history = run.done, run.history
        found = {"found": len(history), "best": history[-1] if history else None}
        return {"done": done, "stage": run.stage, "error": run.error, "parts": list(run.results), **found}

    def _trace(self, ask: Ask) -> str:
        from floorwright.web.drawings.charts import trace_chart

        history = list(self._run(ask).history)
        return trace_chart(history) if len({objective for _, objective in history}) > 1 else ""

    def _show(self, name: str, ask: Ask) -> Any:
        from floorwright.web import downloads

        run = self._run(ask)
        if not run.done:
            raise LookupError("the run has not ended yet")
        return getattr(downloads, name)(run, ask)


def _keep(shelf: dict[str, T], item: T, may_go: Callable[[T], bool] = lambda _: True) -> str:
    shelf[key := secrets.token_hex(8)] = item
    for old, kept in list(shelf.items())[:-KEPT]:
        if may_go(kept):
            shelf.pop(old, None)
    return key


def _find(shelf: Mapping[str, T], key: str, what: str) -> T:
    if key not in shelf:
        raise LookupError(f"there is no such {what} any more; open the plant and run it again")
    return shelf[key]
