"""The section on the schedule."""

from collections.abc import Iterator

from floorwright.model.objective import TERMS
from floorwright.model.plant import Plant, build_plant
from floorwright.presentation.schedule import findings
from floorwright.presentation.wording import count, figure, figures, heading, number
from floorwright.v1 import plant_pb2
from floorwright.v1.scheduling_pb2 import ResourceKind, ScheduleResult
from floorwright.web.drawings.charts import Mark, front_chart
from floorwright.web.drawings.gantt import COLOURS, gantt_svg, order_colours
from floorwright.web.reports.section import Drawing, Listing, Section

MAX_LATE, MAX_RESOURCES = 100, 10


def section(message: plant_pb2.Plant, result: ScheduleResult) -> Section:
    plant, late = build_plant(message), result.late_orders
    lateness = ""
    if any(order.HasField("due_h") for order in message.orders):
        lateness = f" Late orders: {len(late):,} of {len(message.orders):,}." if late else " No order is late."
    explained = ScheduleResult(summary=result.summary, bottleneck=result.bottleneck, late_orders=late[:5])
    terms = result.summary.terms
    work = f"{count(len(result.schedule.steps), 'step')} in {number(terms['makespan_h'])} h"
    busy = figure("utilization", terms["utilization"])
    return Section(
        "Schedule",
        [
            f"Work to the schedule drawn below: {work}, with stations {busy} busy.{lateness}",
            *(line for line in (findings(explained) if result.resources else ()) if not line.startswith("Objective")),
        ],
        figures(result.summary.terms, ("makespan_h", "utilization")),
        [*_front(plant, result), drawing(plant, result)],
        list(_listings(result)),
        list(_assumptions(plant)),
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
        + [("closed", "Off shift")] * any(station.calendar for station in plant.stations),
    )


def _front(plant: Plant, result: ScheduleResult) -> Iterator[Drawing]:
    if len(result.front) > 1:
        x, y = (TERMS[name] for name in plant.objective.front[:2])
        marks = [Mark(point.terms[x], point.terms[y]) for point in result.front]
        chosen = next((n for n, point in enumerate(result.front) if point.schedule == result.schedule), None)
        chart = front_chart(marks, (heading(x), heading(y)), "schedule", chosen)
        yield Drawing("The schedules to choose from.", chart, "schedule-front")


def _listings(result: ScheduleResult) -> Iterator[Listing]:
    if result.late_orders:
        rows = [(late.order, late.load, number(late.late_h)) for late in result.late_orders]
        yield Listing.of_first(
            MAX_LATE, "Late orders, the costliest first", ("Order", "Latest load", "Late by (h)"), rows
        )
    uses = []
    for use in sorted(result.resources, key=lambda use: -use.utilization):
        kind = ResourceKind.Name(use.kind).removeprefix("RESOURCE_KIND_").replace("_", " ").capitalize()
        uses.append((f"{kind} {use.id}", f"{100 * use.utilization:.1f}"))
    if uses:
        yield Listing.of_first(MAX_RESOURCES, "Resources, the busiest first", ("Resource", "In use (%)"), uses)


def _assumptions(plant: Plant) -> Iterator[str]:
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
    if plant.start_time:
        yield f"Hour 0 is {plant.start_time:%Y-%m-%d %H:%M} UTC."
