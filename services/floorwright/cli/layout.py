"""`floorwright layout`."""

from typing import Any

from floorwright.cli import flags
from floorwright.cli.planning import SearchFlags, open_client, read_input, search
from floorwright.cli.results import Table, report


def layout(
    file: flags.File,
    format_name: flags.Format = "plant",
    algorithm: flags.Algorithm = "auto",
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
    """Decide where things stand."""
    with open_client("layout", server) as client:
        source = read_input(file, format_name, {})
        with source.locating():
            options = SearchFlags(algorithm, time_limit, max_evaluations, seed, workers, parameter)
            result = search(client.layout, source.plant, options)
    report(result, headline(result), table(result), csv, json, output, source.plant)


def headline(result: Any) -> str:
    layouts = result.front.layouts
    fastest = min(layouts, key=lambda layout: layout.terms["makespan_h"])
    return (
        f"{len(layouts)} sizes of the yard, {sum(not layout.dominated for layout in layouts)} on the front; "
        f"the fastest takes {fastest.terms['makespan_h']:,.6g} h with {fastest.workstations} workstations."
    )


def table(result: Any) -> Table:
    terms = ("storage_slots", "makespan_h", "utilization", "makespan_bound_h")
    rows = [
        (layout.workstations, *(layout.terms[name] for name in terms), int(layout.dominated))
        for layout in result.front.layouts
    ]
    return Table(("workstations", *terms, "dominated"), rows)
