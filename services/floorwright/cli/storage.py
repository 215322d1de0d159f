"""`floorwright storage`."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any

import typer

from floorwright.cli import flags
from floorwright.cli.html_report import write_report
from floorwright.cli.planning import SearchFlags, keeping, open_client, progress, read_input, search
from floorwright.model.errors import Fault, Infeasible, InvalidInput
from floorwright.presentation.results import report
from floorwright.presentation.storage import headline, positions, table

if TYPE_CHECKING:
    from floorwright.client import Client

SCHEDULING_TIME_LIMIT_S = 0.5
SCHEDULING_SHARE = 0.25

Scheduler = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="The algorithm that makes the schedule. Default: auto, or blocks for blocks."),
]
Stacks = Annotated[bool, typer.Option("--stacks", help="Plan the stacks of a plant that has yards too.")]
At = Annotated[float | None, typer.Option(metavar="HOURS", help="List where each load is then, instead of the moves.")]


def storage(
    file: flags.File,
    format_name: flags.Format = "plant",
    algorithm: flags.Algorithm = "auto",
    scheduler: Scheduler = None,
    stacks: Stacks = False,
    at: At = None,
    time_limit: flags.TimeLimit = None,
    max_evaluations: flags.MaxEvaluations = None,
    seed: flags.Seed = 0,
    workers: flags.Workers = None,
    parameter: flags.Parameters = None,
    islands: flags.Islands = None,
    rounds: flags.Rounds = None,
    server: flags.Server = None,
    background: flags.Background = False,
    request_id: flags.RequestId = None,
    csv: flags.Csv = None,
    output: flags.Output = None,
    json: flags.Json = False,
    page: flags.Report = None,
) -> None:
    """Decide where loads wait, move by move."""
    from floorwright.files.literature.relocation import read_relocation

    kept = keeping(background, request_id, json, csv, output, page, at)
    if at is not None and not 0 <= at < math.inf:
        raise InvalidInput.at("--at", f"{at:g} is out of range; give an hour from 0")
    with open_client("storage", server) as client:
        source = read_input(file, format_name, {"relocation": read_relocation})
        plant = source.plant
        stacks = stacks or bool(plant.storage.stacks and not plant.storage.yards)
        with source.locating():
            options = SearchFlags(
                algorithm, time_limit, max_evaluations, seed, workers, parameter, islands, rounds, kept
            )
            problem = {"plant": plant, "stacks": stacks}
            if plant.orders and (plant.storage.stacked_products if stacks else plant.storage.yards):
                problem["schedule"], options = _schedule(client, plant, scheduler, options)
            try:
                result = search(client.storage, problem, options)
            except Infeasible:
                if not (stacks and "schedule" in problem and not plant.storage.yards):
                    raise
                result = _with_room(client, plant, options)
    from floorwright.storage.problem import assumed_handover, assumed_places

    shown = table(result, only_reshuffles=format_name == "relocation") if at is None else positions(result, at)
    notes = [*assumed_handover(plant, result), *(() if stacks else assumed_places(plant))]
    report(result, "\n".join([headline(result), *notes]), shown, csv, json, output, plant)
    write_report(page, plant, {"storage": result})


def _with_room(client: "Client", plant: Any, flags: SearchFlags) -> Any:
    """The stacks for a schedule that waits for room in them, as `plan` makes it."""
    from floorwright.chain import plan_stacks

    limit_s = None if flags.max_evaluations else flags.time_limit_s or SCHEDULING_TIME_LIMIT_S
    plan = plan_stacks(
        client, plant, {"time_limit_s": limit_s, "max_evaluations": flags.max_evaluations, "seed": flags.seed}
    )
    for note in plan.notes:
        progress(f"note: {note}")
    return plan.stacks


def _schedule(client: "Client", plant: Any, scheduler: str | None, options: SearchFlags) -> tuple[Any, SearchFlags]:
    """The schedule, and the options with what is left of the time limit."""
    name, whole_s = scheduler or ("blocks" if options.algorithm == "blocks" else "auto"), options.time_limit_s
    limit_s = SCHEDULING_TIME_LIMIT_S if whole_s is None else whole_s * SCHEDULING_SHARE
    own = SearchFlags(name, None if options.max_evaluations else limit_s, options.max_evaluations, options.seed)
    try:
        result = search(client.scheduling, plant, replace(own, workers=options.workers))
    except InvalidInput as error:
        renamed = {"--algorithm": "--scheduler"}
        raise InvalidInput(Fault(renamed.get(f.place, f.place), f.message) for f in error.faults) from None
    progress(f"scheduled by {result.summary.algorithm}: {result.summary.terms['makespan_h']:,.6g} h")
    return result.schedule, replace(options, time_limit_s=whole_s and whole_s - min(limit_s, result.summary.elapsed_s))
