"""`floorwright fleet`."""

from typing import Any

from floorwright.cli import flags
from floorwright.cli.planning import SearchFlags, open_client, read_input, search
from floorwright.cli.results import Table, report


def fleet(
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
    """Decide how many vehicles the plant needs."""
    with open_client("fleet", server) as client:
        source = read_input(file, format_name, {})
        with source.locating():
            options = SearchFlags(algorithm, time_limit, max_evaluations, seed, workers, parameter)
            result = search(client.fleet, source.plant, options)
    report(result, headline(result), table(result), csv, json, output, source.plant)


def headline(result: Any) -> str:
    sizing = result.sizing
    return f"{sizing.vehicles} vehicle{'s' * (sizing.vehicles != 1)}. {sizing.explanation}"


def table(result: Any) -> Table:
    columns = ("vehicles", "service_level", "low", "high", "recommended")
    return Table(columns, [(result.sizing.vehicles, None, None, None, 1)])
