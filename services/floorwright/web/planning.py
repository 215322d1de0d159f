"""The planning page's routes: open a plant, run a planner, and look at or download what it found."""

import secrets
import shlex
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from floorwright.model.errors import InvalidInput
from floorwright.twin.client import TwinClient
from floorwright.web.api import Api, Ask

if TYPE_CHECKING:
    from floorwright.connectors.files import PlantFile
    from floorwright.web.runs import Run

KEPT = 8
"""Plants, and runs. Each is in memory only."""
MAX_RUNNING = 2
MAX_POINTS = 300
COMMANDS = {"layout": "layout", "schedule": "scheduling", "storage": "storage", "fleet": "fleet"}
"""The planner behind each."""
T = TypeVar("T")


class Planning:
    """It imports as it goes, so that the room is up at once."""

    def __init__(self, twin: TwinClient, planners: Mapping[str, str]) -> None:
        self._twin = twin
        self._planners = planners
        self._plants: dict[str, PlantFile] = {}
        self._runs: dict[str, Run] = {}

    def routes(self, api: Api) -> list[Route]:
        return [
            api.view("choices", self._choices),
            api.action("plants", self._open),
            api.action("runs", self._start),
            api.action("runs/{run}/stop", lambda ask: self._run(ask).stop()),
            api.view("runs/{run}", self._progress),
            api.view("runs/{run}/sections", self._sections),
            api.view("runs/{run}/layout", self._layout),
            api.view("runs/{run}/moves", self._moves),
            api.view("runs/{run}/report.html", self._report),
            api.view("runs/{run}/result.json", self._json),
            api.view("runs/{run}/{part}.csv", self._csv),
        ]

    def close(self) -> None:
        for run in list(self._runs.values()):
            run.stop()

    def _choices(self, ask: Ask) -> dict[str, Any]:
        from floorwright.client import Client
        from floorwright.examples import example_paths

        with Client(self._planners) as client:
            listed = {command: getattr(client, name).algorithms().algorithms for command, name in COMMANDS.items()}
        algorithms = {command: [each.name for each in entries] for command, entries in listed.items()}
        return {"examples": list(example_paths()), "algorithms": algorithms}

    def _open(self, ask: Ask) -> dict[str, Any]:
        from floorwright.connectors.files import PlantFile
        from floorwright.examples import example_path
        from floorwright.web.uploads import read_upload

        if example := ask.text("example"):
            source = read_upload("plant.yaml", example_path(example).read_bytes())
        elif ask.text("name"):
            source = read_upload(ask.text("name"), ask.body)
        else:
            source = PlantFile(Path("plant.yaml"), self._twin.plant())
        if isinstance(source, list):
            return {"faults": source}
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
        return {"id": _keep(self._plants, source), "name": plant.id or source.path.name, "figures": figures}

    def _start(self, ask: Ask) -> str:
        from floorwright.web.runs import Question, Run

        source, command = _find(self._plants, ask.text("plant"), "plant"), ask.text("command")
        if command != "plan" and command not in COMMANDS:
            raise InvalidInput.at("command", f"choose from plan, {', '.join(COMMANDS)}")
        if sum(not run.done for run in list(self._runs.values())) >= MAX_RUNNING:
            raise InvalidInput.at("", f"{MAX_RUNNING} runs are under way; stop one, or wait for it to end")
        algorithm = ask.text("algorithm") or "auto"
        question = Question(source, command, algorithm, ask.number("time_limit_s"), ask.count("seed"))
        return _keep(self._runs, Run(question, self._planners))

    def _run(self, ask: Ask) -> "Run":
        return _find(self._runs, ask.text("run"), "run")

    def _result(self, ask: Ask, part: str) -> Any:
        return _find(self._run(ask).results, part, "result")

    def _progress(self, ask: Ask) -> dict[str, Any]:
        run = self._run(ask)
        done, history = run.done, run.history[-MAX_POINTS:]
        return {"done": done, "stage": run.stage, "history": history, "error": run.error, "parts": list(run.results)}

    def _sections(self, ask: Ask) -> dict[str, Any]:
        from floorwright.web.reports.page import build_sections, sections_html

        run = self._run(ask)
        sections = build_sections(run.question.source.plant, run.results, run.laid_out)
        return {"html": sections_html(sections), "notes": run.notes}

    def _layout(self, ask: Ask) -> str:
        from floorwright.web.reports.layout import drawing
        from floorwright.web.reports.page import drawing_html

        plant = self._run(ask).question.source.plant
        return drawing_html(drawing(plant, self._result(ask, "layout"), ask.count("index")))

    def _moves(self, ask: Ask) -> dict[str, Any]:
        from floorwright.twin.places import place_name

        result = self._result(ask, "storage")
        return {
            "moves": [
                (m.load, m.start_s, m.end_s, [(p.x_m, p.y_m) for p in m.path]) for m in result.storage_plan.moves
            ],
            "stays": [
                (place_name(stay.place), stay.load, stay.start_s, stay.end_s if stay.HasField("end_s") else None)
                for stay in result.stays
            ],
        }

    def _report(self, ask: Ask) -> Response:
        from floorwright.web.reports.page import build_sections, report_html

        run = self._run(ask)
        question, plant = run.question, run.question.source.plant
        words = ["floorwright", question.command, question.source.path.name, f"--seed={question.seed}"]
        words += [f"--algorithm={question.algorithm}"] * (question.algorithm != "auto" and question.command != "plan")
        words += [f"--time-limit={question.time_limit_s:g}"] if question.time_limit_s else []
        sections = build_sections(plant, run.results, run.laid_out)
        return _download(report_html(plant, sections, run.notes, question.seed, shlex.join(words)), "text/html")

    def _json(self, ask: Ask) -> Response:
        from floorwright.cli.results import as_dict

        return JSONResponse({part: as_dict(result) for part, result in self._run(ask).results.items()})

    def _csv(self, ask: Ask) -> Response:
        from floorwright.cli import fleet, layout_results, scheduling, storage
        from floorwright.cli.results import table_csv

        makers: dict[str, Any] = {"layout": layout_results, "schedule": scheduling, "storage": storage, "fleet": fleet}
        result = self._result(ask, ask.text("part"))
        table = makers[ask.text("part")].table(result)
        return _download(table_csv([table.columns, *table.rows]), "text/csv")


def _download(text: str, media_type: str) -> Response:
    return Response(text, media_type=media_type, headers={"content-disposition": "attachment"})


def _keep(shelf: dict[str, T], item: T) -> str:
    shelf[key := secrets.token_hex(8)] = item
    for old in list(shelf)[:-KEPT]:
        shelf.pop(old, None)
    return key


def _find(shelf: Mapping[str, T], key: str, what: str) -> T:
    if key not in shelf:
        raise LookupError(f"there is no such {what} any more; open the plant and run it again")
    return shelf[key]
