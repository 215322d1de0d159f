"""`floorwright learn`, `forecast` and `backtest`."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from floorwright.cli import flags
from floorwright.cli.planning import open_client
from floorwright.model.errors import Fault, InvalidInput
from floorwright.presentation.results import Table, as_dict, preview, print_json

if TYPE_CHECKING:
    from floorwright.files.log import Log

LogPath = Annotated[
    Path, typer.Argument(metavar="LOG", help="Past reports, as a table, a workbook or XES.", show_default=False)
]
Kinds = Annotated[
    list[str] | None,
    typer.Option("--kind", metavar="WORD=KIND", help="What a kind of report means: work, setup, rework or breakdown."),
]
Runs = Annotated[int, typer.Option(metavar="N", min=20, max=10_000, help="Simulated runs for each forecast.")]


def learn(
    file: LogPath,
    write_plant: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the plant, as .yaml, .json or .xlsx.")
    ] = None,
    plant: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Show where this plant's master data differs from the log.")
    ] = None,
    kind: Kinds = None,
    json: flags.Json = False,
) -> None:
    """Learn a plant from its past reports. Rows with no times are steps still to do."""
    from floorwright import files
    from floorwright.files.conventions import Conventions, assumed, assuming
    from floorwright.history import knowledge
    from floorwright.history.describing import describe
    from floorwright.history.master_data import Comparison, Difference, with_master_data
    from floorwright.model.plant import build_plant
    from floorwright.presentation import history as wording

    if write_plant and write_plant.resolve() in [own.resolve() for own in (file, plant) if own]:
        raise InvalidInput.at("--write-plant", "that would replace a file that is read; choose another name")
    given = assumed()
    with assuming(replace(given, columns=()), alone=True):  # --column names the headers of the log
        master = files.load_plant(plant) if plant else None
    with assuming(Conventions(time_zone=given.time_zone or (master.time_zone if master else "") or None)):
        log, start = _read(file, kind), given.start_time
    log = with_master_data(log, master) if master else log
    known = knowledge.learn(log, _time_s("--start-time", start, log) if start else None)
    learned, comparison = describe(known), Comparison(known, master) if master else None
    tables = {"stations": wording.station_table(known, learned), "steps": wording.step_table(known, learned)}
    if comparison:
        tables["differences"] = Table(Difference._fields, comparison.differences)
    texts = {
        "learned": wording.learned(known, learned),
        "not_learned": list(wording.not_learned(known, learned)),
        "notes": known.notes,
    }
    if json:
        print_json({**texts, **{name: _records(table) for name, table in tables.items()}})
    else:
        print(*texts["learned"], sep="\n")
        for name, table in tables.items():
            print("", *preview(table, cure="--json") if table.rows else [f"There are no {name}."], sep="\n")
        for title, lines in (("Not learned", texts["not_learned"]), ("Notes on the log", known.notes)):
            print("", f"{title}:", *(f"- {line}" for line in lines or ["none"]), sep="\n")
    if write_plant:
        result = comparison.corrected if comparison else learned
        build_plant(result)
        files.write_plant(result, write_plant)


def forecast(
    file: flags.PlantPath,
    csv: flags.Csv = None,
    runs: Runs = 200,
    seed: flags.Seed = 0,
    new_orders: Annotated[bool, typer.Option(help="Allow for the orders that are still to come.")] = True,
    time_limit: Annotated[
        float,
        typer.Option(metavar="SECONDS", min=0.1, max=600, help="Bounds the search for the plan that is followed."),
    ] = 2,
    json: flags.Json = False,
) -> None:
    """Say when each open order will be finished, with an interval that should hold nine times in ten."""
    from floorwright.files import read_plant_file
    from floorwright.files.exports import Dating
    from floorwright.presentation.history import forecast_table, readable_dates
    from floorwright.twin.offline import follows_no_plan, forecast_plant

    try:
        source = read_plant_file(file)
    except InvalidInput as error:
        if not _is_log(file):
            raise
        cure = f"if this is a log of reports, first run: floorwright learn {file} --write-plant plant.yaml"
        raise InvalidInput([*error.faults, Fault(str(file), cure)]) from None
    plant = source.plant
    if not plant.HasField("start_time"):
        plant.start_time.GetCurrentTime()
        plant.start_time.nanos = 0
    if not new_orders:
        del plant.uncertainty.arrivals[:]
    with source.locating(""):
        if follows_no_plan(plant) or not plant.orders:
            made = forecast_plant(plant, runs, seed)
        else:
            with open_client("scheduling", None) as client:
                made = forecast_plant(plant, runs, seed, client, time_limit)
        dating = Dating.of(plant)
    assert dating
    table = forecast_table(made, dating)
    if json:
        print_json({"start_time": dating.start.isoformat(), "orders": _records(table), "forecast": as_dict(made)})
    elif not table.rows:
        print("No order is open.")
    else:
        print(f"Open orders at {dating.at(0):%Y-%m-%d %H:%M %Z}: {len(table.rows):,}. Forecast from {runs:,} runs.")
        if made.HasField("finish"):
            low, high = (dating.at(time_h * 3600) for time_h in (made.finish.low_h, made.finish.high_h))
            print(f"The last will be complete between {low:%Y-%m-%d %H:%M} and {high:%Y-%m-%d %H:%M}.")
        if not csv:
            print("", *preview(readable_dates(table)), sep="\n")
    _write(table, csv)


def backtest(
    file: LogPath,
    cut: Annotated[
        list[str] | None,
        typer.Option(metavar="TIME", help="Forecast from this date. May be repeated. Default: five dates."),
    ] = None,
    csv: flags.Csv = None,
    runs: Runs = 100,
    seed: flags.Seed = 0,
    kind: Kinds = None,
    json: flags.Json = False,
) -> None:
    """Cut a log at past dates, forecast from each, and compare that with what happened."""
    from floorwright.files.log.reports import moment_of
    from floorwright.history import backtest as testing
    from floorwright.presentation.history import outcome_table, score_table, verdict

    log, outcomes = _read(file, kind), []
    for cut_s in sorted({_time_s("--cut", text, log) for text in cut}) if cut else testing.usual_cuts_s(log):
        own = list(testing.backtest(log, cut_s, runs, seed))
        print(f"{moment_of(cut_s):%Y-%m-%d %H:%M}: {len(own):,} open orders", file=sys.stderr)
        outcomes += own
    if not outcomes:
        raise InvalidInput.at("--cut", "no order was open then and finished later; choose a date inside the log")
    if json:
        print_json({"cuts": _records(score_table(outcomes)), "orders": _records(outcome_table(outcomes))})
    else:
        print(verdict(testing.score(outcomes)), "", *preview(score_table(outcomes), cure="--json"), sep="\n")
    _write(outcome_table(outcomes), csv)


def _read(file: Path, kinds: list[str] | None) -> "Log":
    from floorwright.files.conventions import read_pairs
    from floorwright.files.log import Kind, read_log
    from floorwright.files.units import fold

    known, pairs = {kind.name.lower(): kind for kind in Kind}, read_pairs("--kind", kinds or ())
    for word, meaning in pairs:
        if fold(meaning) not in known:
            raise InvalidInput.at("--kind", f'"{word}" cannot mean "{meaning}"; choose from {", ".join(known)}')
    return read_log(file, {word: known[fold(meaning)] for word, meaning in pairs})


def _is_log(file: Path) -> bool:
    try:
        return file.is_file() and bool(_read(file, None))
    except InvalidInput:
        return False


def _time_s(flag: str, text: str, log: "Log") -> float:
    from floorwright.files.conventions import assumed
    from floorwright.files.dates import find_zone, parse_date
    from floorwright.files.log.reports import clock_s
    from floorwright.files.log.times import date_order

    order = assumed().date_order or date_order(flag, [text])
    try:
        moment = parse_date(text, order)
    except ValueError as error:
        raise InvalidInput.at(flag, str(error)) from None
    time_s = clock_s(moment.astimezone(find_zone(log.time_zone)) if moment.tzinfo else moment)
    if time_s > log.latest_s + 366 * 86400:
        raise InvalidInput.at(flag, f'"{text}" is more than a year after the last report; correct it')
    return time_s


def _records(table: Table) -> list[dict[str, Any]]:
    return [dict(zip(table.columns, row, strict=True)) for row in table.rows]


def _write(table: Table, path: Path | None) -> None:
    from floorwright.files import write_whole
    from floorwright.files.spreadsheets import csv_text

    if path:
        write_whole(path, csv_text([table.columns, *table.rows]))
