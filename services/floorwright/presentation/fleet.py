"""A fleet size in words and as a table."""

from typing import Any

from floorwright.presentation.results import Table
from floorwright.presentation.wording import number

SHOWN_EDGES = 3

TIME_USES = ("loaded", "empty", "blocked", "charging", "idle", "down")
ORDER_FIGURES = ("late_orders", "late_h", "makespan_h", "throughput_per_h", "objective")


def headline(result: Any) -> str:
    sizing = result.sizing
    parts = [f"{m.count} {m.vehicle}" + f" in segment {m.segment}" * bool(m.segment) for m in sizing.mix if m.count]
    mix = f" ({', '.join(parts)})" if len(sizing.mix) > 1 else ""
    doubt = "" if sizing.curve else ", as an estimate that promises no service level"
    kept = [size.vehicles for size in sizing.curve if size.planned and size.vehicles != sizing.vehicles]
    doubt += f" recommended, where the plan has {kept[0]}" if kept else ""
    lines = [f"{sizing.vehicles} vehicle{'s' * (sizing.vehicles != 1)}{mix}{doubt}. {sizing.explanation}"]
    if sizing.HasField("vehicles_with_spare"):
        lines.append(f"To hold the level with any one vehicle down it takes {sizing.vehicles_with_spare}.")
    elif sizing.curve and not is_for_orders(sizing):
        lines.append("None of the fleets that were tried holds the level with any one vehicle down.")
    if sizing.HasField("chargers"):
        lines.append(f"Chargers needed: {sizing.chargers}.")
    if jams := [jam for jam in sizing.congestion[:SHOWN_EDGES] if round(jam.blocked_s_per_h)]:
        worst = (f"{jam.edge} ({jam.blocked_s_per_h:,.0f} s an hour)" for jam in jams)
        lines.append(f"Vehicles wait longest before {', '.join(worst)}.")
    return "\n".join(lines)


def is_for_orders(sizing: Any) -> bool:
    """Whether the orders decided the size, and not a service level."""
    from floorwright.v1.fleet_pb2 import FLEET_BASIS_ORDERS

    return bool(sizing.basis == FLEET_BASIS_ORDERS)


def size_label(sizing: Any, size: Any) -> str:
    marks = ["planned"] * size.planned + ["recommended"] * (size.vehicles == sizing.vehicles)
    return f"{size.vehicles} ({', '.join(marks)})" if marks else str(size.vehicles)


def orders_table(result: Any) -> Table:
    """Lateness and throughput against fleet size, rounded for reading. Only a whole plan has them."""
    rows = [
        (
            size_label(result.sizing, size),
            size.orders.late_orders,
            *map(number, (size.orders.late_h, size.orders.makespan_h, size.orders.throughput_per_h)),
            number(size.orders.objective),
        )
        for size in result.sizing.curve
        if size.HasField("orders")
    ]
    return Table(("vehicles", "late orders", "late (h)", "makespan (h)", "loads an hour", "objective"), rows)


def table(result: Any) -> Table:
    sizing = result.sizing
    columns = ("vehicles", "service_level", "low", "high", "recommended")
    if not sizing.curve:
        return Table(columns, [(sizing.vehicles, None, None, None, 1)])
    rows = [
        (
            size.vehicles,
            *(size.service_level.mean, size.service_level.low, size.service_level.high),
            int(size.vehicles == sizing.vehicles),
            round(size.mean_wait_s.mean, 1),
            *(getattr(size.time, use) for use in TIME_USES),
            size.replications,
            int(size.meets_with_one_down) if size.HasField("meets_with_one_down") else None,
        )
        for size in sizing.curve
    ]
    further = ORDER_FIGURES if any(size.HasField("orders") for size in sizing.curve) else ()
    figures = ([getattr(s.orders, name) if s.HasField("orders") else None for name in further] for s in sizing.curve)
    rows = [(*row, *own) for row, own in zip(rows, figures, strict=True)]
    return Table((*columns, "mean_wait_s", *TIME_USES, "runs", "one_down", *further), rows)
