"""The arguments and flags that the planner commands share."""

from pathlib import Path
from typing import Annotated

import typer


def _exportable(path: Path | None) -> Path | None:
    if path and path.suffix.lower() not in (".csv", ".json", ".xlsx"):
        raise typer.BadParameter("name a .csv, .json or .xlsx file")
    return path


def _page(path: Path | None) -> Path | None:
    if path and path.suffix.lower() not in (".html", ".htm"):
        raise typer.BadParameter("name an .html file")
    return path


File = Annotated[Path, typer.Argument(help="A plant file, or a file in the format given.", show_default=False)]
PlantPath = Annotated[
    Path, typer.Argument(help="A plant: YAML, JSON, a workbook, a table or a folder of tables.", show_default=False)
]
Format = Annotated[str, typer.Option("--format", metavar="NAME", help="The format of FILE.")]
Algorithm = Annotated[str, typer.Option(metavar="NAME", help="One that `floorwright plugins` lists.")]
TimeLimit = Annotated[
    float | None, typer.Option(metavar="SECONDS", help="Bounds the search. Default: the algorithm's own.")
]
MaxEvaluations = Annotated[
    int | None, typer.Option(metavar="N", help="Bounds the search by work done, so that it repeats exactly.")
]
MaxMoves = Annotated[int | None, typer.Option(metavar="K", min=0, max=10**6, help="Move at most this many stations.")]
Seed = Annotated[int, typer.Option(metavar="N", help="Seeds all randomness.")]
Workers = Annotated[int | None, typer.Option(metavar="N", min=1, help="Cores to use. Default: all.")]
Parameters = Annotated[
    list[str] | None,
    typer.Option("--parameter", "-p", metavar="NAME=VALUE", help="Sets the algorithm's parameter."),
]
Islands = Annotated[
    int | None,
    typer.Option(metavar="N", min=1, help="Search with this many seeds. Default: 1, or one for each cluster thread."),
]
Rounds = Annotated[int | None, typer.Option(metavar="N", min=1, help="Islands share their best between rounds.")]
Server = Annotated[
    str | None, typer.Option(metavar="HOST:PORT", help="Ask this service, or these with commas between, to do it.")
]
Background = Annotated[
    bool, typer.Option("--background", help="Leave it to the server, and print a name for `floorwright operations`.")
]
RequestId = Annotated[
    str | None, typer.Option(metavar="ID", help="Have the server store it, so that this command is safe to repeat.")
]
Csv = Annotated[Path | None, typer.Option("--csv", metavar="FILE", help="Write the result as a table.")]
Output = Annotated[
    Path | None, typer.Option(metavar="FILE", callback=_exportable, help="Write the result as .xlsx, .csv or .json.")
]
Report = Annotated[
    Path | None,
    typer.Option("--report", metavar="FILE.html", callback=_page, help="Write a printable page with drawings."),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]
