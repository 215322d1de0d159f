"""`floorwright layout`."""

import itertools
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from floorwright.cli import flags
from floorwright.cli.html_report import write_report
from floorwright.cli.planning import SearchFlags, keeping, open_client, progress, read_input, search
from floorwright.model.errors import Fault, InvalidInput
from floorwright.model.validation import suggest
from floorwright.presentation.layout import choices_text, comparison_table, headline, table
from floorwright.presentation.results import report

if TYPE_CHECKING:
    from floorwright.client import PlannerClient

Arrangement = Annotated[str | None, typer.Option(metavar="NAME", help="Overrides the floor's, such as tandem.")]
Workstations = Annotated[
    list[int] | None, typer.Option(metavar="N", min=1, max=10**6, help="In a yard, try only this number. Repeatable.")
]
Travel = Annotated[bool, typer.Option("--travel", help="In a yard, count travel time and choose the slots too.")]
Simulate = Annotated[int | None, typer.Option(metavar="N", min=1, help="Simulate and rank this many of the best.")]
Compare = Annotated[bool, typer.Option("--compare", help="On an AGV loop, compare all 24 ways to run it.")]
Choose = Annotated[
    int | None,
    typer.Option(metavar="N", help="The layout to write and draw: its number, or in a yard its workstations."),
]
WritePlant = Annotated[Path | None, typer.Option(metavar="FILE", help="Write the plant with the chosen layout.")]
Svg = Annotated[Path | None, typer.Option("--svg", metavar="FILE", help="Draw the chosen layout as SVG.")]
Dxf = Annotated[Path | None, typer.Option("--dxf", metavar="FILE", help="Draw the chosen layout as DXF.")]
Lif = Annotated[Path | None, typer.Option("--lif", metavar="FILE", help="Write its guide path as VDMA LIF.")]

FLAGS = {"max_moves": "--max-moves", "workstations": "--workstations", "travel": "--travel", "trials": "--simulate"}


def layout(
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
    json: flags.Json = False,
    page: flags.Report = None,
    output: flags.Output = None,
    arrangement: Arrangement = None,
    max_moves: flags.MaxMoves = None,
    workstations: Workstations = None,
    travel: Travel = False,
    simulate: Simulate = None,
    compare: Compare = False,
    choose: Choose = None,
    write_plant: WritePlant = None,
    svg: Svg = None,
    dxf: Dxf = None,
    lif: Lif = None,
) -> None:
    """Decide where things stand."""
    kept = keeping(
        background, request_id, json, csv, output, page, simulate, compare, choose, write_plant, svg, dxf, lif
    )
    options = SearchFlags(algorithm, time_limit, max_evaluations, seed, workers, parameter, islands, rounds, kept)
    with open_client("layout", server) as client:
        from floorwright.files.literature.layouts import FORMATS, read_layout_file
        from floorwright.v1 import layout_pb2

        source = read_input(file, format_name, {name: partial(read_layout_file, format_name=name) for name in FORMATS})
        problem = layout_pb2.LayoutProblem(
            plant=source.plant, max_moves=max_moves, workstations=workstations, travel=travel
        )
        if arrangement is not None:
            problem.plant.floor.arrangement = _arrangement(arrangement)
        if compare and (simulate or choose or write_plant or svg or dxf or lif or output or page):
            raise InvalidInput.at("--compare", "it chooses no layout to simulate, write or draw; use --csv or --json")
        if compare and kept:
            raise InvalidInput.at("--compare", "it makes 24 searches, which cannot share one --request-id")
        try:
            with source.locating():
                if compare:
                    _compare(client.layout, problem, options, csv, json)
                    return
                result = _solve(client.layout, problem, options, simulate)
        except InvalidInput as error:
            raise InvalidInput(map(_naming_flag, error.faults)) from None
    report(
        result,
        "\n".join([headline(result), *choices_text(result)]),
        table(result, format_name),
        csv,
        json,
        output,
        source.plant,
    )
    if write_plant or svg or dxf or lif:
        _write(problem.plant, _chosen(problem.plant, result, choose), write_plant, svg, dxf, lif)
    if page:
        write_report(page, problem.plant, {"layout": result}, chosen=_chosen(problem.plant, result, choose))


def _solve(planner: "PlannerClient", problem: Any, options: SearchFlags, simulate: int | None) -> Any:
    if not simulate:
        return search(planner, problem, options)
    from floorwright.layout.planner import PLANNER
    from floorwright.model.validation import within

    tried = type(problem)(trials={"seed": options.seed % 2**32})
    tried.MergeFrom(problem)
    with within("problem"):
        PLANNER.read_problem(tried)  # so that a plant that cannot be simulated is told before the search
    result = search(planner, problem, options)
    progress("simulating")
    del result.front.layouts[simulate:]
    ranked = planner.evaluate(tried, result.front)
    ranked.summary.CopyFrom(result.summary)
    return ranked


def _compare(planner: "PlannerClient", problem: Any, options: SearchFlags, csv: Path | None, as_json: bool) -> None:
    from google.protobuf.struct_pb2 import Struct

    from floorwright.v1 import floor_pb2, transport_pb2

    if problem.plant.floor.arrangement != floor_pb2.ARRANGEMENT_AGV_LOOP:
        raise InvalidInput.at("--compare", "it compares the ways to run an AGV loop, and this plant has none")
    runs = []
    controls, rules = transport_pb2.TrafficControl.keys()[1:], floor_pb2.PriorityRule.keys()[1:]
    for control, two_way, rule in itertools.product(controls, (False, True), rules):
        loop = floor_pb2.AgvLoop(control=control, two_way=two_way, rule=rule)
        problem.plant.floor.agv_loop.CopyFrom(loop)
        runs.append((loop, search(planner, problem, options)))
    found = comparison_table(runs)
    document, best = Struct(), min((result for _, result in runs), key=lambda result: result.summary.objective)
    ways: list[Any] = [dict(zip(found.columns, row, strict=True)) for row in found.rows]
    document.update({"combinations": ways})
    words = f"The best of {len(runs)} ways: {headline(best)}"
    report(document if as_json else best, words, found, csv, as_json)


def _arrangement(word: str) -> Any:
    from floorwright.model.floor import enum_words
    from floorwright.v1 import floor_pb2

    values = {name: value for value, name in enum_words(floor_pb2.Arrangement).items() if name}
    if word not in values:
        raise InvalidInput.at("--arrangement", f'"{word}" is unknown; {suggest(word, values)}')
    return values[word]


def _naming_flag(fault: Fault) -> Fault:
    field = fault.place.removeprefix("problem.").partition("[")[0].partition(".")[0]
    return Fault(FLAGS[field], fault.message) if fault.place.startswith("problem.") and field in FLAGS else fault


def _chosen(plant: Any, result: Any, number: int | None) -> Any:
    from floorwright.layout.apply import choose

    layouts = {each.workstations or position: each for position, each in enumerate(result.front.layouts, 1)}
    if number is None:
        return choose(plant, result)
    if number not in layouts:
        raise InvalidInput.at("--choose", f"there is no layout {number}; they go from {min(layouts)} to {max(layouts)}")
    return layouts[number]


def _write(
    plant: Any, chosen: Any, plant_path: Path | None, svg: Path | None, dxf: Path | None, lif: Path | None
) -> None:
    from floorwright.files import write_plant, write_whole
    from floorwright.layout.apply import apply_layout
    from floorwright.maps import lif_text
    from floorwright.presentation.drawings import layout_dxf, layout_svg

    if plant_path:
        write_plant(apply_layout(plant, chosen), plant_path)
    for path, draw in ((svg, layout_svg), (dxf, layout_dxf)):
        if path:
            write_whole(path, draw(plant, chosen))
    if lif:
        write_whole(lif, lif_text(apply_layout(plant, chosen)))
