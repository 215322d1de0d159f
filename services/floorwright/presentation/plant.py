"""A plant as it was read: what each column was taken for, and totals that a planner can compare with the ERP's."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from floorwright.files.reading import Understood
from floorwright.model.plant import Plant
from floorwright.model.units import HOUR
from floorwright.presentation.results import Table, preview


def totals(plant: Plant) -> dict[str, Any]:
    """Of the work that is still to do. A step that several stations can do is shared equally among them."""
    work = plant.work
    is_open = np.ones(work.steps, bool)
    is_open[[r.step for r in work.reports if not r.pinned and r.end_s is not None and r.end_s <= 0]] = False
    numbers: dict[str, int] = {}
    orders = np.array([numbers.setdefault(name, len(numbers)) for name in work.load_orders], np.int64)[work.step_load]
    kinds = len(work.route_steps)
    uses = np.bincount(work.step_kind[is_open], minlength=kinds).tolist()
    # The loads of an order are of one family, so they can share a set-up.
    has_setup = is_open & (work.per_step(lambda kind: bool(kind.setups_s)) > 0)
    pairs = np.unique(orders[has_setup] * kinds + work.step_kind[has_setup])
    by_order = np.bincount(pairs % max(1, kinds), minlength=kinds).tolist()
    steps, work_h, setup_h = [0] * len(plant.stations), [0.0] * len(plant.stations), [0.0] * len(plant.stations)
    for kind, count, setups in zip(work.route_steps, uses, by_order, strict=True):
        share = 1 / (HOUR * len(kind.durations_s))
        for station, time_s in kind.durations_s.items():
            steps[station] += count
            work_h[station] += count * time_s * share
        for station, time_s in kind.setups_s.items() if setups else ():
            setup_h[station] += setups * time_s * share
    return {
        "orders": len(numbers),
        "loads": work.loads,
        "steps": int(is_open.sum()),
        "work_h": round(sum(work_h), 6),
        "setup_h": round(sum(setup_h), 6),
        "batch_stations": [own.id for own in plant.stations if own.batch_capacity > 1],
        "stations": [
            {"station": own.id, "steps": steps[n], "work_h": round(work_h[n], 6), "setup_h": round(setup_h[n], 6)}
            for n, own in enumerate(plant.stations)
        ],
    }


def describe_tables(tables: Sequence[Understood]) -> Iterator[str]:
    for table in tables:
        yield from ("", f"{table.place}:")
        width = max((len(header) for header, _ in table.meanings), default=0)
        yield from (f"  {header:{width}}  {meaning}" for header, meaning in table.meanings)
        if table.unread:
            yield "  Not read: " + ", ".join(f'"{header}"' for header in table.unread)


def describe_totals(sums: dict[str, Any]) -> Iterator[str]:
    counts = ", ".join(f"{sums[name]:,} {name if sums[name] != 1 else name[:-1]}" for name in ("orders", "steps"))
    setups = f" and {_figure(sums['setup_h'])} h of set-up" * bool(sums["setup_h"])
    yield from ("", f"To do: {counts}, {_figure(sums['work_h'])} h of work{setups}.")
    columns = ["station", "steps", "work_h", "setup_h"][: 4 if setups else 3]
    rows = [[own[name] if name in columns[:2] else _figure(own[name]) for name in columns] for own in sums["stations"]]
    yield from (f"  {line}" for line in preview(Table(columns, rows), whole=True))
    if names := ", ".join(sums["batch_stations"]):
        yield f"Each load counts in full, so batches will take less time on: {names}."


def _figure(time_h: float) -> str:
    return f"{time_h:,.2f}".rstrip("0").rstrip(".")
