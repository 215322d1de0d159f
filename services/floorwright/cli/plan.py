"""`floorwright plan`."""

import textwrap
from typing import TYPE_CHECKING, Annotated, Any

import typer

from floorwright.cli import flags, fleet, layout, scheduling, storage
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
    if json:
        results = {name: as_dict(result) for name in HEADLINES if (result := getattr(answer, name))}
        print_json({**results, "simulated_makespan_h": answer.simulated_makespan_h, "notes": answer.notes})
    else:
        _print_plan(answer)


def _show_stage(name: str, result: Any) -> None:
    summary = result.summary
    progress(f"{name}: done by {summary.algorithm} in {summary.elapsed_s:.1f} s")
    for warning in summary.warnings:
        progress(f"warning: {warning}")


def _print_plan(answer: "PlantPlan") -> None:
    parts = [(name, headline(result)) for name, headline in HEADLINES.items() if (result := getattr(answer, name))]
    if answer.simulated_makespan_h is not None:
        parts.append(
            ("check", f"The simulation keeps to the schedule, and ends at {answer.simulated_makespan_h:,.6g} h.")
        )
    for name, text in (*parts, *(("note", note) for note in answer.notes)):
        print(textwrap.fill(text, 100, initial_indent=f"{name.capitalize():10}", subsequent_indent=" " * 10))
