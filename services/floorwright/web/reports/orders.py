"""The first sections, with what a manager asks: which orders are late, why, and what to do."""

from collections.abc import Iterator, Mapping

from floorwright.model.orders import loads_of
from floorwright.presentation.remedies import remedies
from floorwright.presentation.schedule import reason
from floorwright.presentation.times import PlantTimes, elapsed
from floorwright.presentation.wording import count, listed
from floorwright.v1.plant_pb2 import Plant
from floorwright.v1.scheduling_pb2 import OrderOutcome, ScheduleResult
from floorwright.web.reports.section import Listing, Section

LIKELY = 0.8
"""An order with a lower chance of being on time is at risk."""


def sections(plant: Plant, result: ScheduleResult, chances: Mapping[str, float]) -> list[Section]:
    """`chances` are those of being on time, by order, if the plan was simulated with varying times."""
    times = PlantTimes.of(plant)
    outcomes = sorted(result.orders, key=lambda order: (not order.HasField("due_h"), order.slack_h, order.finish_h))
    verdict = Section(
        "Due dates",
        list(_verdict(outcomes, result, chances, times)),
        listings=list(_late(outcomes, result, times)),
        actions=list(_actions(plant, result)),
        look="verdict",
    )
    return [verdict, Section("Orders", [], listings=[_table(plant, outcomes, chances, times)], look="table")]


def _verdict(
    outcomes: list[OrderOutcome], result: ScheduleResult, chances: Mapping[str, float], times: PlantTimes
) -> Iterator[str]:
    dated, late = [order for order in outcomes if order.HasField("due_h")], [each.order for each in result.late_orders]
    last = f"The last order is complete at {times.at(max(order.finish_h for order in outcomes))}."
    if not dated:
        yield f"No order has a due date, so none is late. {last}"
    elif late:
        verb = "is" if len(late) == 1 else "are"
        yield f"{len(late):,} of {count(len(outcomes), 'order')} {verb} late: {listed(late)}."
        yield last
    else:
        yield "No order is late."
        spare = f"has {elapsed(dated[0].slack_h)} to spare" if dated[0].slack_h else "has no time to spare"
        yield f"The tightest is {dated[0].order}, which {spare}. {last}"
    risky = [order.order for order in dated if order.slack_h >= 0 and chances.get(order.order, 1) < LIKELY]
    if risky:
        named = listed([f"{order} ({_chance(chances[order])})" for order in sorted(risky, key=chances.__getitem__)], 5)
        yield f"On time in the plan, but at risk when times vary, with the chance of being on time: {named}."


def _late(outcomes: list[OrderOutcome], result: ScheduleResult, times: PlantTimes) -> Iterator[Listing]:
    by_id, rows = {order.order: order for order in outcomes}, []
    for number, late in enumerate(result.late_orders):
        own, why = by_id[late.order], reason(late, 2, elapsed) if late.waits or number < 1000 else "not worked out"
        rows.append((late.order, times.at(own.due_h), times.at(own.finish_h), elapsed(late.late_h), _sentence(why)))
    if rows:
        yield Listing("Late orders, the most pressing first", ("Order", "Due", "Complete", "Late by", "Why"), rows)


def _sentence(words: str) -> str:
    return f"{words[0].upper()}{words[1:]}."


def _actions(plant: Plant, result: ScheduleResult) -> Iterator[tuple[str, str]]:
    if not result.late_orders:
        return
    if not (plant.objective.tardiness or "tardiness" in plant.objective.front):
        yield "Plan again for the due dates.", 'This plan did not aim for them; set "objective: {tardiness: 1}".'
    yield from remedies(result)
    yield (
        "Or agree the dates above with the customers.",
        'Before you buy anything, try it with the command "floorwright advise".',
    )


def _table(plant: Plant, outcomes: list[OrderOutcome], chances: Mapping[str, float], times: PlantTimes) -> Listing:
    orders, rows = {order.id: order for order in plant.orders}, []
    for own in outcomes:
        order, is_dated = orders[own.order], own.HasField("due_h")
        row = [own.order, order.product, f"{sum(loads_of(order).values()):,}", times.at(own.due_h) if is_dated else ""]
        row += [times.at(own.finish_h), _slack(own.slack_h) if is_dated else ""]
        rows.append(row + [_chance(chances[own.order]) if own.order in chances else ""] * bool(chances))
    columns = ["Order", "Product", "Quantity", "Due", "Complete", "Slack", *["Chance on time"] * bool(chances)]
    late = {number for number, own in enumerate(outcomes) if own.slack_h < 0}
    return Listing("All orders, the least slack first", columns, rows, late)


def _chance(share: float) -> str:
    return f"{100 * share:.0f} %"


def _slack(slack_h: float) -> str:
    return f"{elapsed(-slack_h)} late" if slack_h < 0 else elapsed(slack_h) if slack_h else "none"
