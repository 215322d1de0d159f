"""The first sections, with what a manager asks: which orders are late, why, and what to do."""

from collections.abc import Iterator

from floorwright.chain import JointCheck
from floorwright.model.orders import loads_of
from floorwright.presentation.plan import SAFE
from floorwright.presentation.remedies import remedies
from floorwright.presentation.schedule import reason
from floorwright.presentation.times import PlantTimes, elapsed
from floorwright.presentation.wording import count, listed
from floorwright.v1.plant_pb2 import Plant
from floorwright.v1.scheduling_pb2 import OrderOutcome, ScheduleResult
from floorwright.web.reports.section import Listing, Section


def sections(plant: Plant, result: ScheduleResult, check: JointCheck | None) -> list[Section]:
    """Only a whole plan has a `check`."""
    times = PlantTimes.of(plant)
    outcomes = sorted(result.orders, key=lambda order: (not order.HasField("due_h"), order.slack_h, order.finish_h))
    verdict = Section(
        "Due dates",
        [*_verdict(outcomes, result, times), *(_simulated(check, times) if check else ())],
        listings=list(_late(outcomes, result, times)),
        actions=list(_actions(plant, result, check)),
        look="verdict",
    )
    return [verdict, Section("Orders", [], listings=[_table(plant, outcomes, check, times)], look="table")]


def _verdict(outcomes: list[OrderOutcome], result: ScheduleResult, times: PlantTimes) -> Iterator[str]:
    dated, late = [order for order in outcomes if order.HasField("due_h")], [each.order for each in result.late_orders]
    last = f"The last order is complete at {times.at(max(order.finish_h for order in outcomes))}."
    if not dated:
        yield f"No order has a due date, so none is late. {last}"
    elif late:
        verb = "is" if len(late) == 1 else "are"
        yield f"{len(late):,} of {count(len(outcomes), 'order')} {verb} late: {listed(late)}."
        yield last
    else:
        yield "No order is late in the plan."
        spare = f"has {elapsed(dated[0].slack_h)} to spare" if dated[0].slack_h else "has no time to spare"
        yield f"The tightest is {dated[0].order}, which {spare}. {last}"


def _simulated(check: JointCheck, times: PlantTimes) -> Iterator[str]:
    lead = f"A simulation of {listed(check.simulated, len(check.simulated))}{' together' * (len(check.simulated) > 1)}"
    if check.makespan_h is None or check.late_h is None:
        stuck = [own.order for own in check.orders if own.simulated_h is None]
        yield f"{lead} never completes {listed(stuck)}, so do not rely on this plan."
    elif check.agrees:
        yield f"{lead} keeps to the plan."
    else:
        late = f", with orders {elapsed(check.late_h)} late in all" * bool(check.late_h)
        yield f"{lead} falls behind the plan. It ends at {times.at(check.makespan_h)}{late}."
    if any(own.on_time is not None for own in check.orders):
        lead = f"In {count(check.runs, 'run')} with step times that vary by {_chance(check.variation)}"
        if risks := [f"{order} ({_chance(chance)})" for chance, order in _risks(check)]:
            yield f"{lead}, these orders were at risk, each with its chance of being on time: {listed(risks, 6)}."
        elif any(own.on_time is not None and own.on_time >= SAFE for own in check.orders):
            yield f"{lead}, each order that the plan has on time was so in at least {_chance(SAFE)} of them."


def _risks(check: JointCheck) -> list[tuple[float, str]]:
    """The orders that are on time in the plan, but often not in its runs. The least likely first."""
    planned = (own for own in check.orders if own.due_h is not None and own.finish_h <= own.due_h)
    return sorted((own.on_time, own.order) for own in planned if own.on_time is not None and own.on_time < SAFE)


def _late(outcomes: list[OrderOutcome], result: ScheduleResult, times: PlantTimes) -> Iterator[Listing]:
    by_id, rows = {order.order: order for order in outcomes}, []
    for number, late in enumerate(result.late_orders):
        own, why = by_id[late.order], reason(late, 2, elapsed) if late.waits or number < 1000 else "not worked out"
        rows.append((late.order, times.at(own.due_h), times.at(own.finish_h), elapsed(late.late_h), _sentence(why)))
    if rows:
        yield Listing("Late orders, the most pressing first", ("Order", "Due", "Complete", "Late by", "Why"), rows)


def _sentence(words: str) -> str:
    return f"{words[0].upper()}{words[1:]}."


def _actions(plant: Plant, result: ScheduleResult, check: JointCheck | None) -> Iterator[tuple[str, str]]:
    if check and (risky := [order for _, order in _risks(check)]):
        cause = "The weight on earliness plans loads for the last moment. " * bool(plant.objective.earliness)
        yield f"Leave time in hand for {listed(risky)}.", f"{cause}Give earlier due times, and plan again."
    if not result.late_orders:
        return
    if not (plant.objective.tardiness or "tardiness" in plant.objective.front):
        yield "Plan again for the due dates.", 'This plan did not aim for them; set "objective: {tardiness: 1}".'
    yield from remedies(result)
    yield (
        "Or agree the dates above with the customers.",
        'Before you buy anything, try it with the command "floorwright advise".',
    )


def _table(plant: Plant, outcomes: list[OrderOutcome], check: JointCheck | None, times: PlantTimes) -> Listing:
    orders, rows = {order.id: order for order in plant.orders}, []
    chances = {own.order: own for own in check.orders} if check and check.runs else {}
    for own in outcomes:
        order, is_dated = orders[own.order], own.HasField("due_h")
        row = [own.order, order.product, f"{sum(loads_of(order).values()):,}", times.at(own.due_h) if is_dated else ""]
        row += [times.at(own.finish_h), _slack(own.slack_h) if is_dated else ""]
        if chance := chances.get(own.order):
            row.append("" if chance.on_time is None else _chance(chance.on_time))
            row.append("" if chance.high_h is None else times.at(chance.high_h))
        rows.append(row + [""] * (8 - len(row)) * bool(chances))
    columns = ["Order", "Product", "Quantity", "Due", "Complete", "Slack"]
    columns += ["Chance on time", "95 % sure by"] * bool(chances)
    late = {number for number, own in enumerate(outcomes) if own.slack_h < 0}
    return Listing("All orders, the least slack first", columns, rows, late)


def _chance(share: float) -> str:
    return f"{100 * share:.0f} %"


def _slack(slack_h: float) -> str:
    return f"{elapsed(-slack_h)} late" if slack_h < 0 else elapsed(slack_h) if slack_h else "none"
