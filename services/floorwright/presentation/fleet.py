"""A fleet size in words and as a table."""

from typing import Any

from floorwright.presentation.results import Table

SHOWN_EDGES = 3

TIME_USES = ("loaded", "empty", "blocked", "charging", "idle", "down")


def headline(result: Any) -> str:
    sizing = result.sizing
    parts = [f"{m.count} {m.vehicle}" + f" in segment {m.segment}" * bool(m.segment) for m in sizing.mix if m.count]
    mix = f" ({', '.join(parts)})" if len(sizing.mix) > 1 else ""
    doubt = "" if sizing.curve else ", as an estimate that promises no service level"
    lines = [f"{sizing.vehicles} vehicle{'s' * (sizing.vehicles != 1)}{mix}{doubt}. {sizing.explanation}"]
    if sizing.HasField("vehicles_with_spare"):
        lines.append(f"To hold the level with any one vehicle down it takes {sizing.vehicles_with_spare}.")
    elif sizing.curve:
        lines.append("None of the fleets that were tried holds the level with any one vehicle down.")
    if sizing.HasField("chargers"):
        lines.append(f"Chargers needed: {sizing.chargers}.")
    if sizing.congestion:
        worst = (f"{jam.edge} ({jam.blocked_s_per_h:,.0f} s an hour)" for jam in sizing.congestion[:SHOWN_EDGES])
        lines.append(f"Vehicles wait longest before {', '.join(worst)}.")
    return "\n".join(lines)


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
    return Table((*columns, "mean_wait_s", *TIME_USES, "runs", "one_down"), rows)
