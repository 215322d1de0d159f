"""`floorwright schedule`."""

from functools import partial
from typing import Any

from floorwright.cli import flags
from floorwright.cli.planning import SearchFlags, open_client, read_input, search
from floorwright.cli.results import Table, report


def schedule(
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
    json: flags.Json = False,
) -> None:
    """Decide what runs where and when."""
    with open_client("scheduling", server) as client:
        from floorwright.connectors.shop_formats import FORMATS, read_shop

        source = read_input(file, format_name, {name: partial(read_shop, format_name=name) for name in FORMATS})
        with source.locating():
            options = SearchFlags(algorithm, time_limit, max_evaluations, seed, workers, parameter)
            result = search(client.scheduling, source.plant, options)
    report(result, headline(result), table(result), csv, json)


def headline(result: Any) -> str:
    terms = result.summary.terms
    return (
        f"{len(result.schedule.steps):,} steps in {terms['makespan_h']:,.6g} h, "
        f"with stations {terms['utilization']:.1%} busy."
    )


def table(result: Any) -> Table:
    rows = [(s.load, s.step, s.station, s.start_h, s.end_h, s.order) for s in result.schedule.steps]
    return Table(("order", "step", "station", "start", "end", "parent_order"), rows)
