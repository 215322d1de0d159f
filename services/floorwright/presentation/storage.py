"""A storage plan in words and as tables."""

from collections.abc import Callable
from typing import Any

from floorwright.presentation.results import Table

HOUR = 3600


def headline(result: Any, when: Callable[[float], str] = "{:,.6g} h".format) -> str:
    terms = result.summary.terms

    def count(term: str, one: str, many: str = "") -> str:
        return f"{terms[term]:,.0f} {one if terms[term] == 1 else many or one + 's'}"

    if "stacks_used" in terms:
        return (
            f"{count('reshuffles', 'relocation')} for {count('retrievals', 'delivery', 'deliveries')}, "
            f"with at most {count('peak_occupancy', 'element')} in {count('stacks_used', 'stack')}."
        )
    lateness = "No load is late."
    if result.late_loads:
        first = result.late_loads[0]
        lateness = (
            f"{count('late_loads', 'arrival is', 'arrivals are')} late, by up to {terms['max_lateness_h'] * 60:,.1f} "
            f'min; the first is "{first.load}" at {first.station or "the dock"}, due at {when(first.due_s / HOUR)}.'
        )
    if terms["unavoidably_late_loads"]:
        lateness += " Some drives take longer than storage.handover_s allows."
    return (
        f"{count('moves', 'move')} with {count('reshuffles', 'reshuffle')}, in {terms['vehicle_time_h']:,.2f} h of "
        f"loaded driving on {count('vehicles', 'vehicle')}, not counting traffic and charging.\n"
        f"At most {terms['peak_occupancy']:,.0f} of {count('storage_slots', 'slot')} are taken. {lateness}"
    )


def table(result: Any, only_reshuffles: bool = False) -> Table:
    from floorwright.v1.moves_pb2 import MoveKind

    rows = []
    for move in result.storage_plan.moves:
        kind = MoveKind.Name(move.kind).removeprefix("MOVE_KIND_").lower()
        times = move.start_s / HOUR, move.end_s / HOUR
        rows.append((move.load, _name(move.path[0]), _name(move.path[-1]), kind, *times, move.vehicle or None))
    if only_reshuffles:
        return Table(("load", "from", "to"), [row[:3] for row in rows if row[3] == "reshuffle"])
    return Table(("load", "from", "to", "kind", "start", "end", "vehicle"), rows)


def positions(result: Any, time_h: float) -> Table:
    """Each load that is in the plant at that time. One that is under way has a place that it is going to."""
    time_s = time_h * HOUR
    standing = (stay for stay in result.stays if not stay.HasField("end_s") or time_s < stay.end_s)
    rows = [(stay.load, _name(stay.place), stay.place.tier or None, "") for stay in standing if stay.start_s <= time_s]
    moving = (move for move in result.storage_plan.moves if move.start_s <= time_s < move.end_s)
    rows += [(move.load, _name(move.path[0]), None, _name(move.path[-1])) for move in moving]
    return Table(("load", "place", "tier", "going_to"), rows)


def _name(place: Any) -> str:
    return str(place.station or place.stack or (f"{place.yard}:{place.row}:{place.column}" if place.yard else "dock"))
