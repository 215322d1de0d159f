"""The section on the schedule."""

from collections.abc import Iterator

from floorwright.files.exports import Dating
from floorwright.model.chosen_routes import with_routes
from floorwright.model.objective import TERMS
from floorwright.model.plant import Plant, build_plant
from floorwright.model.units import HOUR
from floorwright.presentation.schedule import busy, duration, findings, reason
from floorwright.presentation.wording import count, figures, heading, number
from floorwright.v1 import plant_pb2
from floorwright.v1.scheduling_pb2 import ResourceKind, ScheduleResult
from floorwright.web.drawings.charts import Mark, front_chart
from floorwright.web.drawings.gantt import COLOURS, gantt_svg, order_colours
from floorwright.web.reports.section import Drawing, Listing, Section

MAX_LATE, MAX_ORDERS, MAX_RESOURCES = 100, 300, 10


def section(message: plant_pb2.Plant, result: ScheduleResult) -> Section:
    plant, late = build_plant(with_routes(message, result.schedule.routes)), result.late_orders
    lateness = ""
    if any(order.HasField("due_h") for order in message.orders):
        lateness = f" Late orders: {len(late):,} of {len(message.orders):,}." if late else " No order is late."
    explained = ScheduleResult(summary=result.summary, bottleneck=result.bottleneck, late_orders=late[:5])
    explained.schedule.CopyFrom(result.schedule)
    terms = result.summary.terms
    work = f"{count(len(result.schedule.steps), 'step')} in {number(terms['makespan_h'])} h"
    return Section(
        "Schedule",
        [
            f"Work to the schedule drawn below: {work}, {busy(result)}.{lateness}",
            *(line for line in (findings(explained) if result.resources else ()) if not line.startswith("Objective")),
        ],
        figures(result.summary.terms, ("makespan_h", "shift_utilization", "utilization")),
        [*_front(plant, result), drawing(plant, result)],
        list(_listings(result, Dating.of(message))),
        list(_assumptions(plant, Dating.of(message))),
    )


def drawing(plant: Plant, result: ScheduleResult, index: int | None = None) -> Drawing:
    """Of the recommended schedule, or of a point of the front."""
    shown, caption = result.schedule, "What runs where and when."
    if index is not None:
        point = result.front[index]
        terms = {TERMS[name]: point.terms[TERMS[name]] for name in plant.objective.front}
        listed = ", ".join(f"{name.lower()} {value}" for name, value in figures(terms, tuple(terms)))
        shown, caption = point.schedule, f"Schedule {index + 1}: {listed}."
    colours = order_colours(plant.work.load_orders)
    few = len(colours) <= COLOURS
    return Drawing(
        f"{caption} {'Each order has a colour.' if few else 'Orders take the colours in turn.'}",
        gantt_svg(shown, plant.stations, colours),
        "schedule",
        [(f"series-{colour}", order) for order, colour in colours.items() if few]
        + [("setup", "Set-up")] * any(step.HasField("setup_start_h") for step in shown.steps)
        + [("closed", "Off shift")] * any(station.calendar for station in plant.stations),
    )


def _front(plant: Plant, result: ScheduleResult) -> Iterator[Drawing]:
    if len(result.front) > 1:
        x, y = (TERMS[name] for name in plant.objective.front[:2])
        marks = [Mark(point.terms[x], point.terms[y]) for point in result.front]
        chosen = next((n for n, point in enumerate(result.front) if point.schedule == result.schedule), None)
        chart = front_chart(marks, (heading(x), heading(y)), "schedule", chosen)
        yield Drawing("The schedules to choose from.", chart, "schedule-front")


def _listings(result: ScheduleResult, dating: Dating | None) -> Iterator[Listing]:
    def when(time_h: float) -> str:
        moment = dating.at(time_h * HOUR) if dating else None
        return f"{moment:%a %Y-%m-%d %H:%M}" if moment else f"{number(time_h)} h"

    if result.late_orders:
        rows = [
            (late.order, late.load, duration(late.late_h), reason(late, 1).removeprefix("it "))
            for late in result.late_orders
        ]
        columns = "Order", "Latest load", "Late by", "Main reason"
        yield Listing.of_first(MAX_LATE, "Late orders, the costliest first", columns, rows)
    if any(order.HasField("due_h") for order in result.orders):
        rows = [
            (order.order, when(order.due_h), when(order.finish_h), _slack(order.slack_h))
            if order.HasField("due_h")
            else (order.order, "", when(order.finish_h), "")
            for order in sorted(result.orders, key=lambda order: (not order.HasField("due_h"), order.slack_h))
        ]
        yield Listing.of_first(MAX_ORDERS, "Orders, the least slack first", ("Order", "Due", "Finish", "Slack"), rows)
    if routes := sorted(result.schedule.routes.items()):
        yield Listing.of_first(MAX_ORDERS, "Orders on an alternative route", ("Order", "Route"), routes)
    uses = []
    for use in sorted(result.resources, key=lambda use: -use.utilization):
        kind = ResourceKind.Name(use.kind).removeprefix("RESOURCE_KIND_").replace("_", " ").capitalize()
        times_h = map(number, (use.work_h, use.setup_h, use.available_h))
        uses.append((f"{kind} {use.id}", *times_h, f"{100 * use.utilization:.1f}"))
    if uses:
        headings = "Resource", "Work (h)", "Set-ups (h)", "Available (h)", "In use (%)"
        yield Listing.of_first(MAX_RESOURCES, "Resources, the busiest first", headings, uses)


def _slack(slack_h: float) -> str:
    return f"{duration(-slack_h)} late" if slack_h < 0 else duration(slack_h) if slack_h else "none"


def _assumptions(plant: Plant, dating: Dating | None) -> Iterator[str]:
    aims = [f"{name.replace('_', ' ')} (weight {w:g})" for name, w in plant.objective.weights.items() if w]
    if plant.objective.front:
        yield f"It is the best compromise between {', '.join(plant.objective.front).replace('_', ' ')}."
    else:
        yield f"It minimises {', '.join(aims)}."
    yield "Every step takes the time that the plant file gives, and no station breaks down."
    calendars = {f'calendar "{station.calendar.id}"' for station in plant.stations if station.calendar}
    yield f"Working hours follow {', '.join(sorted(calendars))}." if calendars else "Stations work around the clock."
    yield "Trips between stations are scheduled too." if plant.travel else "Travel between stations takes no time."
    if plant.max_work_in_progress:
        yield f"At most {plant.max_work_in_progress:,} loads are in progress at once."
    if dating:
        yield f"Hour 0 is {dating.at(0):%Y-%m-%d %H:%M %Z}."
