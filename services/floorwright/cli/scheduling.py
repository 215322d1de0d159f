"""`floorwright schedule`."""

import gc
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from floorwright.cli import flags
from floorwright.cli.html_report import write_report
from floorwright.cli.planning import SearchFlags, keeping, open_client, progress, read_input, search
from floorwright.presentation.results import report
from floorwright.presentation.schedule import findings, headline, table


def schedule(
    file: flags.File,
    format_name: flags.Format = "plant",
    algorithm: flags.Algorithm = "auto",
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
    previous: Annotated[
        Path | None, typer.Option(metavar="FILE", help="An exported plan to stay near, such as yesterday's.")
    ] = None,
    freeze: Annotated[
        float | None,
        typer.Option(metavar="HOURS", min=0, help="Keep so many hours of the previous plan fixed."),
    ] = None,
) -> None:
    """Decide what runs where and when."""
    kept = keeping(background, request_id, json, csv, output, page)
    # A large plant is millions of small objects and no garbage, which the collector would go through again and again.
    gc.set_threshold(200_000)
    with open_client("scheduling", server) as client:
        from floorwright.files.literature.shops import FORMATS, read_shop
        from floorwright.files.schedule_file import read_earlier_plan

        source = read_input(file, format_name, {name: partial(read_shop, format_name=name) for name in FORMATS})
        if previous:
            source.plant.previous.CopyFrom(read_earlier_plan(previous, source.plant))
            source = replace(source, places={**source.places, "previous": str(previous)})
        if freeze is not None:
            source.plant.frozen_until_h = freeze
            source = replace(source, places={**source.places, "frozen_until_h": "--freeze"})
        with source.locating():
            options = SearchFlags(
                algorithm, time_limit, max_evaluations, seed, workers, parameter, islands, rounds, kept, not kept
            )
            result = search(client.scheduling, source.plant, options)
            if source.plant.storage.stacked_products:
                from floorwright.chain.stack_room import with_holds

                if held := with_holds(source.plant, result.schedule):
                    progress("note: that schedule would overfill the stacks, so loads wait until there is room")
                    result = search(client.scheduling, held, options)
    lines = [headline(result), *findings(result, source.plant)]
    if algorithm == "nested-ga":
        lines += (f"{use.id} is given {', '.join(use.steps)}." for use in result.resources if use.steps)
    report(result, "\n".join(lines), table(result, source.plant.travel.scheduled), csv, json, output, source.plant)
    write_report(page, source.plant, {"schedule": result})
