"""A report: one page that needs no other file, no script and no network."""

from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from floorwright.chain import JointCheck
from floorwright.presentation.results import describe_summary
from floorwright.v1.plant_pb2 import Plant
from floorwright.web.reports import fleet, layout, orders, schedule, stacks, storage
from floorwright.web.reports.section import Drawing, Section

_WEB = Path(__file__).parent.parent
_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(_WEB / "templates"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_STYLES = ("base.css", "report.css")
_SECTIONS: dict[str, Callable[[Plant, Any], Section]] = {
    "schedule": schedule.section,
    "storage": storage.section,
    "stacks": stacks.section,
    "fleet": fleet.section,
}


def build_sections(
    plant: Plant,
    results: Mapping[str, Any],
    laid_out: Plant | None = None,
    chosen: Any = None,
    check: JointCheck | None = None,
) -> list[Section]:
    """`results` are by "layout", "schedule", "storage" and "fleet". All but the first are for the plant `laid_out`."""
    sections: list[Section] = []
    if (planned := results.get("schedule")) and planned.orders:
        sections += orders.sections(laid_out or plant, planned, check)
    for name, result in results.items():
        name = "stacks" if "stacks_used" in result.summary.terms else name
        section = (
            layout.section(plant, result, chosen) if name == "layout" else _SECTIONS[name](laid_out or plant, result)
        )
        summary = result.summary
        section.search = describe_summary(summary)
        section.advice += (f"Warning: {warning}" for warning in summary.warnings)
        sections.append(section)
    return sections


def report_html(plant: Plant, sections: Sequence[Section], notes: Sequence[str], seed: int, command: str) -> str:
    return _TEMPLATES.get_template("report.html").render(
        plant=plant,
        sections=sections,
        notes=notes,
        seed=seed,
        command=command,
        style=Markup("".join((_WEB / "static" / name).read_text(encoding="utf-8") for name in _STYLES)),
        version=version("floorwright"),
        made=f"{datetime.now().astimezone():%Y-%m-%d %H:%M %Z}",
    )


def sections_html(sections: Sequence[Section]) -> str:
    return "".join(map(_macro("section"), sections))


def drawing_html(drawing: Drawing) -> str:
    return str(_macro("figure")(drawing))


def _macro(name: str) -> Any:
    return getattr(_TEMPLATES.get_template("section.html").module, name)
