"""`floorwright storage`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from floorwright.cli import flags
from floorwright.cli.planning import SearchFlags, open_client, progress, read_input, search
from floorwright.cli.results import Table, report

if TYPE_CHECKING:
    from floorwright.client import Client

SCHEDULING_TIME_LIMIT_S = 1

Scheduler = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="The algorithm that makes the schedule. Default: auto, or blocks for blocks."),
]


def storage(
    file: flags.File,
    format_name: flags.Format = "plant",
    algorithm: flags.Algorithm = "auto",
    scheduler: Scheduler = None,
    time_limit: flags.TimeLimit = None,
    max_evaluations: flags.MaxEvaluations = None,
    seed: flags.Seed = 0,
    workers: flags.Workers = None,
    parameter: flags.Parameters = None,
    server: flags.Server = None,
    csv: flags.Csv = None,
    output: flags.Output = None,
    json: flags.Json = False,
) -> None:
    """Decide where loads wait, move by move."""
    with open_client("storage", server) as client:
        source = read_input(file, format_name, {})
        with source.locating():
            options = SearchFlags(algorithm, time_limit, max_evaluations, seed, workers, parameter)
            problem = {"plant": source.plant}
            if source.plant.orders and source.plant.storage.yards:
                problem["schedule"] = _schedule(client, source.plant, scheduler, options)
            result = search(client.storage, problem, options)
    report(result, headline(result), table(result), csv, json, output, source.plant)


def _schedule(client: "Client", plant: Any, scheduler: str | None, options: SearchFlags) -> Any:
    name = scheduler or ("blocks" if options.algorithm == "blocks" else "auto")
    limit_s = None if options.max_evaluations else min(SCHEDULING_TIME_LIMIT_S, (options.time_limit_s or 4) / 4)
    result = search(client.scheduling, plant, SearchFlags(name, limit_s, options.max_evaluations, options.seed))
    progress(f"scheduled by {result.summary.algorithm}: {result.summary.terms['makespan_h']:,.6g} h")
    return result.schedule


def headline(result: Any) -> str:
    terms = result.summary.terms
    lateness = "No load is late."
    if result.late_loads:
        first = result.late_loads[0]
        lateness = (
            f"{terms['late_loads']:,.0f} arrivals are late, by up to {terms['max_lateness_h'] * 60:,.1f} min; "
            f'the first is "{first.load}" at {first.station or "the dock"}, due at {first.due_s / 3600:,.6g} h.'
        )
    return (
        f"{terms['moves']:,.0f} moves, {terms['reshuffles']:,.0f} of them reshuffles, in "
        f"{terms['vehicle_time_h']:,.2f} h of loaded driving on {terms['vehicles']:,.0f} vehicles.\n"
        f"At most {terms['peak_occupancy']:,.0f} of {terms['storage_slots']:,.0f} slots are taken. {lateness}"
    )


def table(result: Any) -> Table:
    from floorwright.v1.moves_pb2 import MoveKind

    rows = [
        (
            move.load,
            _name(move.path[0]),
            _name(move.path[-1]),
            MoveKind.Name(move.kind).removeprefix("MOVE_KIND_").lower(),
            move.start_s,
            move.end_s,
            move.vehicle,
        )
        for move in result.storage_plan.moves
    ]
    return Table(("load", "from", "to", "kind", "start_s", "end_s", "vehicle"), rows)


def _name(place: Any) -> str:
    return str(place.station or (f"{place.yard}:{place.row}:{place.column}" if place.yard else "dock"))
