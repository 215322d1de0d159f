"""`floorwright plan`."""

import textwrap
from typing import TYPE_CHECKING, Annotated, Any

import typer

from floorwright.cli import flags, fleet, layout, scheduling, storage
from floorwright.cli.html_report import write_report
from floorwright.cli.planning import naming_flags, open_client, progress
from floorwright.cli.results import as_dict, print_json

if TYPE_CHECKING:
    from floorwright.chain import PlantPlan

HEADLINES = {
    "layout": layout.headline,
    "schedule": scheduling.headline,
    "storage": storage.headline,
    "fleet": fleet.headline,
}

TimeLimit = Annotated[
    float | None, typer.Option(metavar="SECONDS", help="Bounds each search. Default: each algorithm's own.")
]


def plan(
    plant: flags.PlantPath,
    time_limit: TimeLimit = None,
    max_evaluations: flags.MaxEvaluations = None,
    seed: flags.Seed = 0,
    workers: flags.Workers = None,
    json: flags.Json = False,
    page: flags.Report = None,
) -> None:
    """Layout, schedule, storage plan and fleet size, then a simulated check."""
    with open_client("scheduling", None) as client:
        from floorwright.chain import plan_plant
        from floorwright.connectors.files import read_plant_file

        source = read_plant_file(plant)
        with source.locating(), naming_flags():
            answer = plan_plant(
                client,
                source.plant,
                time_limit_s=time_limit,
                max_evaluations=max_evaluations,
                seed=seed,
                workers=workers,
                on_stage=_show_stage,
            )
    results = results_of(answer)
    if json:
        documents = {name: as_dict(result) for name, result in results.items()}
        print_json({**documents, "simulated_makespan_h": answer.simulated_makespan_h, "notes": answer.notes})
    else:
        _print_plan(answer)
    write_report(page, source.plant, results, laid_out=answer.plant, notes=[*answer.notes, *checks_of(answer)])


def results_of(answer: "PlantPlan") -> dict[str, Any]:
    return {name: result for name in HEADLINES if (result := getattr(answer, name))}


def checks_of(answer: "PlantPlan") -> list[str]:
    if answer.simulated_makespan_h is None:
        return []
    return [f"The simulation keeps to the schedule, and ends at {answer.simulated_makespan_h:,.6g} h."]


def _show_stage(name: str, result: Any) -> None:
    summary = result.summary
    progress(f"{name}: done by {summary.algorithm} in {summary.elapsed_s:.1f} s")
    for warning in summary.warnings:
        progress(f"warning: {warning}")


def _print_plan(answer: "PlantPlan") -> None:
    parts = [(name, HEADLINES[name](result)) for name, result in results_of(answer).items()]
    parts += (("check", text) for text in checks_of(answer))
    for name, text in (*parts, *(("note", note) for note in answer.notes)):
        print(textwrap.fill(text, 100, initial_indent=f"{name.capitalize():10}", subsequent_indent=" " * 10))
