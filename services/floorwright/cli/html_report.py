"""`--report FILE.html`."""

import shlex
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from floorwright.v1.plant_pb2 import Plant


def write_report(
    path: Path | None,
    plant: "Plant",
    results: Mapping[str, Any],
    *,
    laid_out: "Plant | None" = None,
    chosen: Any = None,
    notes: Sequence[str] = (),
    check: Any = None,
) -> None:
    """With no path it does nothing, and imports nothing. See `build_sections` for the other arguments."""
    if path is None:
        return
    from floorwright.files import write_whole
    from floorwright.web.reports.page import build_sections, report_html

    sections, seed = build_sections(plant, results, laid_out, chosen, check), next(iter(results.values())).summary.seed
    write_whole(path, report_html(plant, sections, notes, seed, shlex.join(["floorwright", *sys.argv[1:]])))
