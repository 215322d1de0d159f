"""`floorwright plan`."""

import textwrap
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from floorwright.cli import flags
from floorwright.cli.html_report import write_report
from floorwright.cli.planning import naming_flags, open_client, progress
from floorwright.cli.saved_plan import fix_start, plan_beside
from floorwright.presentation import fleet
from floorwright.presentation import schedule as scheduling
from floorwright.presentation.plan import HEADLINES, TABLES, chances, checks_of, notes_of, results_of
from floorwright.presentation.results import (
    Table,
    dated_document,
    dated_rows,
    preview,
    print_json,
    printing,
    write_json,
)

if TYPE_CHECKING:
    from floorwright.chain import PlantPlan


def _whole_plan(path: Path | None) -> Path | None:
    if path and path.suffix.lower() not in (".json", ".xlsx"):
        raise typer.BadParameter("a plan has several tables; name an .xlsx or .json file")
    return path


Output = Annotated[
    Path | None,
    typer.Option(metavar="FILE", callback=_whole_plan, help="Write the plan as .xlsx, a sheet a planner, or .json."),
]
TimeLimit = Annotated[
    float | None, typer.Option(metavar="SECONDS", help="Bounds each search. Default: each algorithm's own.")
]


def plan(
    plant: flags.PlantPath,
    time_limit: TimeLimit = None,
    max_evaluations: flags.MaxEvaluations = None,
    seed: flags.Seed = 0,
    workers: flags.Workers = None,
    output: Output = None,
    json: flags.Json = False,
    page: flags.Report = None,
    plant_path: Annotated[
        Path | None,
        typer.Option(
            "--write-plant", metavar="FILE", help="Write the plant as planned, and the plan beside it, for `up`."
        ),
    ] = None,
    resize_fleet: Annotated[
        bool, typer.Option("--resize-fleet", help="Plan for the recommended fleet, and not the plant's own.")
    ] = False,
    max_moves: flags.MaxMoves = None,
    variation: Annotated[
        float, typer.Option(metavar="SHARE", help="Standard deviation of step times, over the mean.")
    ] = 0.1,
    runs: Annotated[
        int | None, typer.Option(metavar="N", help="Runs for each order's chance of being on time. Default: 10 to 100.")
    ] = None,
) -> None:
    """Layout, schedule, storage plan and fleet size that agree, then a simulation of everything together."""
    with open_client("scheduling", None) as client:
        from floorwright.chain import plan_plant
        from floorwright.files import read_plant_file

        source = read_plant_file(plant)
        start = fix_start(source.plant) if plant_path else ""
        with source.locating(), naming_flags():
            answer = plan_plant(
                client,
                source.plant,
                time_limit_s=time_limit,
                max_evaluations=max_evaluations,
                seed=seed,
                workers=workers,
                on_stage=_show_stage,
                resize_fleet=resize_fleet,
                max_moves=max_moves,
                variation=variation,
                runs=runs,
                partial=True,
                on_progress=progress,
            )
    answer.notes += filter(None, [start])
    with printing():
        if json:
            print_json(_document(answer))
        else:
            print_parts(_parts(answer))
            for table in _tables(answer):
                print("", *preview(table, cure="--output FILE.xlsx"), sep="\n")
    if output and output.suffix.lower() == ".json":
        write_json(output, _document(answer))
    elif output:
        _write_workbook(output, answer)
    if plant_path:
        _write_plant(plant_path, answer)
    write_report(
        page, source.plant, results_of(answer), laid_out=answer.plant, notes=notes_of(answer), check=answer.check
    )
    if answer.failure:
        with source.locating(), naming_flags():
            raise answer.failure


def _write_plant(path: Path, answer: "PlantPlan") -> None:
    from floorwright.files import write_plant

    write_plant(answer.plant, path)
    if answer.schedule:
        write_json(plan_beside(path), _document(answer))
        if not answer.failure:
            progress(f"`floorwright up {path}` starts on this plan, which is saved in {plan_beside(path).name}")


def _tables(answer: "PlantPlan") -> list[Table]:
    sizes = answer.fleet and fleet.orders_table(answer.fleet)
    return [table for table in (sizes, chances(answer, shown=True)) if table and table.rows]


def _show_stage(name: str, result: Any) -> None:
    summary = result.summary
    progress(f"{name}: done by {summary.algorithm} in {summary.elapsed_s:.1f} s")
    for warning in summary.warnings:
        progress(f"warning: {warning}")


def _parts(answer: "PlantPlan") -> list[tuple[str, str]]:
    parts = [(name, HEADLINES[name](result)) for name, result in results_of(answer).items()]
    if answer.schedule:
        after = [name for name, _ in parts].index("schedule") + 1
        parts[after:after] = (("", text) for text in scheduling.findings(answer.schedule, answer.plant))
    parts += (("check", text) for text in checks_of(answer))
    parts += (("note", note) for note in answer.notes)
    return [*parts, *(("left out", why) for why in answer.left_out.values())]


def print_parts(parts: list[tuple[str, str]]) -> None:
    """Each text beside its name."""
    for name, text in parts:
        print(
            textwrap.fill(text, 100, initial_indent=f"{name.capitalize():10}", subsequent_indent=" " * 10), flush=True
        )


def _document(answer: "PlantPlan") -> dict[str, Any]:
    documents = {name: dated_document(result, answer.plant) for name, result in results_of(answer).items()}
    return {
        **documents,
        "simulated_makespan_h": answer.simulated_makespan_h,
        "check": answer.check and asdict(answer.check),
        "notes": answer.notes,
        "left_out": answer.left_out,
        "failure": answer.failure and str(answer.failure),
    }


def _write_workbook(path: Path, answer: "PlantPlan") -> None:
    from floorwright.files import write_whole
    from floorwright.files.spreadsheets import workbook_bytes

    sheets = {name: dated_rows(TABLES[name](result), answer.plant) for name, result in results_of(answer).items()}
    orders = [(), *dated_rows(chances(answer), answer.plant)] if answer.check else []
    write_whole(path, workbook_bytes({"summary": [("what", "result"), *_parts(answer), *orders], **sheets}))
