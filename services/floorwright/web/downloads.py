"""What a finished run shows and gives: its sections, any point of its fronts, its moves, and its files."""

import shlex
from typing import Any

from starlette.responses import JSONResponse, Response

from floorwright.layout.apply import apply_layout, choose
from floorwright.model.plant import build_plant
from floorwright.presentation.plan import TABLES
from floorwright.presentation.results import as_dict, table_csv
from floorwright.presentation.times import PlantTimes
from floorwright.twin.state.places import place_name
from floorwright.v1.plant_pb2 import Plant
from floorwright.v1.scheduling_pb2 import ScheduleResult
from floorwright.web.api import Ask
from floorwright.web.arranging import plant_yaml
from floorwright.web.drawings.ways import Ways
from floorwright.web.reports import layout, schedule
from floorwright.web.reports.page import build_sections, drawing_html, report_html, sections_html
from floorwright.web.runs import Run


def sections(run: Run, ask: Ask) -> dict[str, Any]:
    built = build_sections(run.question.source.plant, run.results, run.laid_out, check=run.check)
    return {"html": sections_html(built), "notes": run.notes}


def point(run: Run, ask: Ask) -> str:
    """The drawing of one point of a front."""
    if ask.text("part") == "layout":
        result = _result(run, "layout")
        return drawing_html(layout.drawing(run.question.source.plant, result, _index(ask, result.front.layouts)))
    result = _result(run, "schedule")
    return drawing_html(
        schedule.drawing(build_plant(run.laid_out), PlantTimes.of(run.laid_out), result, _index(ask, result.front))
    )


def moves(run: Run, ask: Ask) -> dict[str, Any]:
    result, plant = _result(run, "storage"), build_plant(run.laid_out)
    if not plant.storage:
        raise LookupError("the plant has no yard to play the moves in")
    ways = Ways(plant)
    return {
        "start_ms": run.laid_out.start_time.ToMilliseconds(),
        "time_zone": run.laid_out.time_zone or "UTC",
        "handling_s": ways.handling_s,
        "moves": [(move.load, move.start_s, move.end_s, ways.of(move)) for move in result.storage_plan.moves],
        "stays": [
            (place_name(stay.place), stay.load, stay.start_s, stay.end_s if stay.HasField("end_s") else None)
            for stay in result.stays
        ],
    }


def report(run: Run, ask: Ask) -> Response:
    question, plant = run.question, run.question.source.plant
    words = ["floorwright", question.command, question.source.path.name, f"--seed={question.seed}"]
    words += [f"--algorithm={question.algorithm}"] * (question.algorithm != "auto" and question.command != "plan")
    words += [f"--time-limit={question.time_limit_s:g}"] if question.time_limit_s else []
    built = build_sections(plant, run.results, run.laid_out, check=run.check)
    return _file(report_html(plant, built, run.notes, question.seed, shlex.join(words)), "text/html")


def result(run: Run, ask: Ask) -> Response:
    return JSONResponse({part: as_dict(found) for part, found in run.results.items()})


def chosen_plant(run: Run, ask: Ask) -> Plant:
    """The plant with the layout that was clicked, or else the recommended one."""
    plant, found = run.question.source.plant, _result(run, "layout")
    layouts = found.front.layouts
    return apply_layout(plant, layouts[_index(ask, layouts)] if ask.text("index") else choose(plant, found))


def laid_out(run: Run, ask: Ask) -> Response:
    return _file(plant_yaml(chosen_plant(run, ask)), "application/yaml")


def table(run: Run, ask: Ask) -> Response:
    found = _result(run, ask.text("part"))
    if ask.text("part") == "schedule" and ask.text("index"):
        found = ScheduleResult(schedule=found.front[_index(ask, found.front)].schedule)
    made = TABLES[ask.text("part")](found)
    return _file(table_csv([made.columns, *made.rows]), "text/csv")


def _result(run: Run, part: str) -> Any:
    if part not in run.results:
        raise LookupError("the run has no such result")
    return run.results[part]


def _index(ask: Ask, front: Any) -> int:
    if ask.count("index") >= len(front):
        raise LookupError(f"the front has {len(front)} points")
    return ask.count("index")


def _file(text: str, media_type: str) -> Response:
    return Response(text, media_type=media_type, headers={"content-disposition": "attachment"})
