"""`floorwright fleet`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from floorwright.cli import flags
from floorwright.cli.html_report import write_report
from floorwright.cli.planning import SearchFlags, keeping, naming_flags, open_client, progress, search
from floorwright.presentation.fleet import headline, table
from floorwright.presentation.results import report

if TYPE_CHECKING:
    from floorwright.client import Client, Options

PLANNING_TIME_LIMIT_S = 1


def _option(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text, show_default=False)


def fleet(
    file: Annotated[Path, typer.Argument(help="A plant file, or a map in openTCS or LIF format.", show_default=False)],
    format_name: flags.Format = "plant",
    flows: Annotated[Path | None, _option("--flows", "FILE", "A from-to table, in loads an hour.")] = None,
    map_path: Annotated[Path | None, _option("--map", "FILE", "A map to use as the plant's guide path.")] = None,
    measure: Annotated[str | None, _option("--measure", "NAME", "waiting, on-time or throughput.")] = None,
    share: Annotated[float | None, _option("--share", "0..1", "The share of loads to serve well.")] = None,
    within: Annotated[float | None, _option("--within", "SECONDS", "The measure's allowance.")] = None,
    confidence: Annotated[float | None, _option("--confidence", "0.5..1", "How sure the answer must be.")] = None,
    speed: Annotated[float | None, _option("--speed", "M/S", "The speed of every vehicle type.")] = None,
    handling: Annotated[float | None, _option("--handling", "SECONDS", "To pick up, and to put down.")] = None,
    plant_path: Annotated[Path | None, _option("--write-plant", "FILE", "Write the plant as put together.")] = None,
    algorithm: flags.Algorithm = "auto",
    time_limit: flags.TimeLimit = None,
    max_evaluations: flags.MaxEvaluations = None,
    seed: flags.Seed = 0,
    workers: flags.Workers = None,
    parameter: flags.Parameters = None,
    server: flags.Server = None,
    background: flags.Background = False,
    request_id: flags.RequestId = None,
    csv: flags.Csv = None,
    output: flags.Output = None,
    json: flags.Json = False,
    page: flags.Report = None,
) -> None:
    """Decide how many vehicles the plant needs."""
    kept = keeping(background, request_id, json, csv, output, page)
    with open_client("fleet", server) as client:
        from floorwright.cli.fleet_input import assemble, override
        from floorwright.files import write_plant

        level = {"share": share, "within_s": within, "confidence": confidence}
        vehicle = {"speed_m_per_s": speed, "handling_s": handling}
        source = override(assemble(file, format_name, map_path, flows), level, vehicle, measure)
        if plant_path:
            write_plant(source.plant, plant_path)
        with source.locating():
            options = SearchFlags(algorithm, time_limit, max_evaluations, seed, workers, parameter, keeping=kept)
            result = search(client.fleet, _problem(client, source.plant, options, flows is not None), options)
    report(result, headline(result), table(result), csv, json, output, source.plant)
    write_report(page, source.plant, {"fleet": result})


def _problem(client: "Client", plant: Any, options: SearchFlags, flows_given: bool) -> dict[str, Any]:
    """Orders are planned first, except where flows describe the demand or the algorithm has no use for a plan."""
    problem = {"plant": plant}
    yard = bool(plant.storage.yards) and not plant.guide_path.nodes
    by_flows = flows_given or (not yard and any(flow.loads_per_h for flow in plant.flows))
    if not plant.orders or by_flows or options.algorithm == "worst-case":
        return problem
    limit_s = None if options.max_evaluations else min(PLANNING_TIME_LIMIT_S, (options.time_limit_s or 4) / 4)
    from floorwright.chain.fleets import with_ample_fleet

    ample = with_ample_fleet(plant)  # a schedule that a small fleet has slowed would ask for no more than that fleet
    result = search(client.scheduling, ample, SearchFlags("auto", limit_s, options.max_evaluations, options.seed))
    progress(f"scheduled by {result.summary.algorithm}: {result.summary.terms['makespan_h']:,.6g} h")
    progress("note: this sizes the fleet for a service level; `floorwright plan` sizes it for what the orders need")
    problem["schedule"] = result.schedule
    return problem | _moves(client, plant, result, limit_s, options) if yard else problem


def _moves(client: "Client", plant: Any, schedule: Any, limit_s: float | None, flags: SearchFlags) -> dict[str, Any]:
    """One attempt is mostly enough. Otherwise storage is planned as by `plan`, which may tighten the cap."""
    from floorwright.chain import plan_moves

    uncounted = type(plant).FromString(plant.SerializeToString())
    for kind in uncounted.vehicles:  # how many there are is the question
        kind.ClearField("count")
    problem = {"plant": uncounted, "schedule": schedule.schedule}
    with naming_flags():
        storage = client.storage.solve(problem, max_evaluations=1, seed=flags.seed)
        if storage.summary.reason or any(late.late_s > plant.service_level.within_s for late in storage.late_loads):
            options: Options = {"time_limit_s": limit_s, "max_evaluations": flags.max_evaluations, "seed": flags.seed}
            plan = plan_moves(client, uncounted, schedule, options)
            schedule, storage = plan.schedule, plan.storage
            for note in plan.notes:
                progress(f"note: {note}")
    progress(f"storage planned by {storage.summary.algorithm}: {len(storage.storage_plan.moves):,} moves")
    return {"schedule": schedule.schedule, "storage_plan": storage.storage_plan}
