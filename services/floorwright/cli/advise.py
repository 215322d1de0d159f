"""`floorwright advise`."""

import math
import shlex
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from floorwright.cli import flags
from floorwright.cli.plan import print_parts
from floorwright.cli.planning import naming_flags, open_client, progress
from floorwright.model.errors import Fault, Infeasible, InvalidInput
from floorwright.presentation.advice import overview, paragraphs, table
from floorwright.presentation.results import as_dict, preview, print_json, table_csv, write_json

if TYPE_CHECKING:
    from floorwright.v1.advice_pb2 import AdviceProblem

Prices = Annotated[Path | None, typer.Option(metavar="FILE", help="What can be bought, as YAML or JSON.")]
Price = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME=PRICE", help="For a tool, station, crew or vehicle type, or `shift` or `overtime`."),
]
Throughput = Annotated[
    float | None, typer.Option(metavar="PIECES", help="Reach so many a day. Default: put the orders on time.")
]
Budget = Annotated[float | None, typer.Option(metavar="MONEY", help="The most that may be spent.")]
Period = Annotated[
    float | None, typer.Option(metavar="HOURS", help="Shifts are paid for so long. Default: as today's schedule.")
]
Runs = Annotated[
    int | None, typer.Option(metavar="N", min=0, max=10_000, help="Simulated runs; 0 for none. Default: 30.")
]
Variation = Annotated[float | None, typer.Option(metavar="SHARE", help="Of step times in those runs. Default: 0.1.")]
TimeLimit = Annotated[float | None, typer.Option(metavar="SECONDS", help="For the whole answer. Default: 20.")]
WritePlant = Annotated[Path | None, typer.Option(metavar="FILE", help="Write the plant with what is recommended.")]


def advise(
    plant: flags.PlantPath,
    prices: Prices = None,
    price: Price = None,
    throughput: Throughput = None,
    budget: Budget = None,
    period: Period = None,
    runs: Runs = None,
    variation: Variation = None,
    algorithm: flags.Algorithm = "auto",
    time_limit: TimeLimit = None,
    max_evaluations: flags.MaxEvaluations = None,
    seed: flags.Seed = 0,
    workers: flags.Workers = None,
    server: flags.Server = None,
    csv: flags.Csv = None,
    output: flags.Output = None,
    json: flags.Json = False,
    page: flags.Report = None,
    write_plant: WritePlant = None,
) -> None:
    """Say what to buy: the cheapest way to be on time, or what one more of each thing would gain."""
    with open_client("scheduling", server) as client:
        from floorwright import files

        source = files.read_plant_file(plant)
        problem, places = _read_offers(prices, price or [])
        problem.plant.CopyFrom(source.plant)
        numbers = {
            "throughput_per_day": ("--throughput", throughput),
            "budget": ("--budget", budget),
            "period_h": ("--period", period),
            "runs": ("--runs", runs),
            "variation": ("--variation", variation),
        }
        for name, (flag, value) in numbers.items():
            if value is not None:
                setattr(problem, name, value)
                places[name] = flag
        progress("Scheduling the plant with each purchase ...")
        with _locating(places), source.locating(), naming_flags():
            advice = client.advise(
                problem,
                algorithm=algorithm,
                time_limit_s=time_limit,
                max_evaluations=max_evaluations,
                seed=seed,
                workers=workers,
            )
    progress(f"{advice.tried:,} options tried in {advice.elapsed_s:.1f} s with seed {advice.seed}.")
    if advice.recommended.reason:
        raise Infeasible(f"{advice.recommended.reason}; no purchase that was tried changes that")
    _report(advice, json, csv, output)
    if page:
        _write_report(page, advice)
    if write_plant:
        files.write_plant(advice.plant, write_plant)


def _read_offers(file: Path | None, texts: list[str]) -> tuple["AdviceProblem", dict[str, str]]:
    """The question without its plant, and where each field came from."""
    from floorwright.files import read_message
    from floorwright.v1 import advice_pb2

    problem = advice_pb2.AdviceProblem()
    places = dict(read_message(file, problem)) if file else {}
    if file and (problem.HasField("plant") or not problem.offers):
        raise InvalidInput.at(str(file), "this is no price list; list what can be bought under offers")
    kinds = {name.removeprefix("OFFER_KIND_").lower(): kind for name, kind in advice_pb2.OfferKind.items() if kind}
    for text in texts:
        name, _, amount = (part.strip() for part in text.rpartition("="))
        kind, _, rest = name.partition(":")
        is_kind = kind in kinds and (bool(rest) or kind in ("shift", "overtime"))
        places[f"offers[{len(problem.offers)}]"] = f"--price {text}"
        offer = problem.offers.add(kind=kinds[kind], id=rest) if is_kind else problem.offers.add(id=name)
        offer.price = _amount(text, amount if name else "")
    return problem, places


def _amount(text: str, amount: str) -> float:
    try:
        if math.isfinite(value := float(amount)):
            return value
    except ValueError:
        pass
    raise InvalidInput.at(f"--price {text}", "write NAME=PRICE with a plain number, such as mould-A=12000")


@contextmanager
def _locating(places: dict[str, str]) -> Iterator[None]:
    """Turns the path of each fault in the question into its flag, or its place in the price list."""
    from floorwright.files.plant_file import locate

    try:
        yield
    except InvalidInput as error:
        faults = []
        for fault in error.faults:
            path = fault.place.removeprefix("problem.")
            flag = places.get(path.partition(".")[0], "")
            is_flag = flag.startswith("--")
            faults.append(Fault(flag, fault.message) if is_flag else locate(fault, "problem.", places, "--prices"))
        raise InvalidInput(faults) from None


def _report(advice: Any, as_json: bool, csv: Path | None, output: Path | None) -> None:
    """Prints first, so that a path that cannot be written does not lose the result."""
    from floorwright.files import write_whole
    from floorwright.files.spreadsheets import workbook_bytes

    document = {name: value for name, value in as_dict(advice).items() if name != "plant"}
    if as_json:
        print_json(document)
    else:
        print_parts(paragraphs(advice))
        print("", *preview(overview(advice), whole=True), sep="\n")
    rows = [(own := table(advice)).columns, *own.rows]
    for path, form in (csv, ".csv"), (output, output.suffix.lower() if output else ""):
        if path and form == ".json":
            write_json(path, document)
        elif path and form == ".xlsx":
            write_whole(path, workbook_bytes({"summary": [("what", "result"), *paragraphs(advice)], "options": rows}))
        elif path:
            write_whole(path, table_csv(rows))


def _write_report(path: Path, advice: Any) -> None:
    from floorwright.files import write_whole
    from floorwright.web.reports.advice import section
    from floorwright.web.reports.page import report_html

    command = shlex.join(["floorwright", *sys.argv[1:]])
    write_whole(path, report_html(advice.plant, [section(advice)], [], advice.seed, command))
