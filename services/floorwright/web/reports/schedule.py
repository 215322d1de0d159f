"""The section on the schedule."""

from collections.abc import Iterator

from floorwright.model.chosen_routes import with_routes
from floorwright.model.objective import TERMS
from floorwright.model.plant import Plant, build_plant
from floorwright.model.schedule import read_schedule
from floorwright.model.units import HOUR
from floorwright.presentation.schedule import busy, duration, remarks
from floorwright.presentation.times import PlantTimes, elapsed
from floorwright.presentation.wording import count, figures, heading, listed
from floorwright.v1 import plant_pb2
from floorwright.v1.scheduling_pb2 import ResourceKind, ScheduleResult
from floorwright.web.drawings.charts import Mark, front_chart
from floorwright.web.drawings.gantt import COLOURS, gantt_svg, order_colours
from floorwright.web.reports.section import Drawing, Listing, Section

_AIMS = {
    "makespan": "an early end of all work",
    "tardiness": "little lateness",
    "earliness": "loads that are not complete too early",
    "flow_time": "short times from release to complete",
    "idle_time": "little idle time",
    "setup_time": "little set-up time",
    "change": "few changes of time against the earlier plan",
    "reassignment": "few changes of station against the earlier plan",
}


def section(message: plant_pb2.Plant, result: ScheduleResult) -> Section:
    plant, times = build_plant(with_routes(message, result.schedule.routes)), PlantTimes.of(message)
    terms = result.summary.terms
    work = f"{count(len(result.schedule.steps), 'step')}, complete at {times.at(terms['makespan_h'])}"
    return Section(
        "Schedule",
        [f"Work to the schedule drawn below: {work}, {busy(result)}.", *(remarks(result) if result.resources else ())],
        list(_figures(plant, result)),
        [*_front(plant, result), drawing(plant, times, result)],
        list(_listings(result)),
        list(_assumptions(plant, times)),
    )


def _figures(plant: Plant, result: ScheduleResult) -> Iterator[tuple[str, str]]:
    """Only what the plant aims for, and as plain hours: the search's own sums are weighted."""
    terms, aims = result.summary.terms, plant.objective
    yield "From start to end", elapsed(terms["makespan_h"])
    yield "Stations busy", f"{100 * terms.get('shift_utilization', terms['utilization']):.0f} %"
    if aims.tardiness:
        yield "Orders late", f"{len(result.late_orders):,}"
    if aims.setup_time:
        yield "Set-up time", duration(terms["setup_time_h"])
    if aims.idle_time:
        yield "Idle time", duration(terms["idle_time_h"])
    if aims.flow_time or aims.earliness:
        work, completion_s = plant.work, read_schedule(plant, result.schedule).completion_s(plant)
        own = ~work.is_component
        if aims.flow_time:
            yield "Mean time from release to complete", elapsed((completion_s - work.release_s)[own].mean() / HOUR)
        if aims.earliness:
            yield "Mean time that a load is early", elapsed((work.due_from_s - completion_s)[own].clip(0).mean() / HOUR)


def drawing(plant: Plant, times: PlantTimes, result: ScheduleResult, index: int | None = None) -> Drawing:
    """Of the recommended schedule, or of a point of the front."""
    shown, caption = result.schedule, "What runs where and when."
    if index is not None:
        point = result.front[index]
        terms = {TERMS[name]: point.terms[TERMS[name]] for name in plant.objective.front}
        told = ", ".join(f"{name.lower()} {value}" for name, value in figures(terms, tuple(terms)))
        shown, caption = point.schedule, f"Schedule {index + 1}: {told}."
    colours = order_colours(plant.work.load_orders)
    late = {each.order for each in result.late_orders if index is None}
    few = len(colours) <= COLOURS
    return Drawing(
        f"{caption} {'Each order has a colour.' if few else 'Orders take the colours in turn.'}",
        gantt_svg(shown, plant.stations, colours, times, late),
        "schedule",
        [(f"series-{colour}", order) for order, colour in colours.items() if few]
        + [("late", "Of a late order")] * bool(late)
        + [("setup", "Set-up")] * any(step.HasField("setup_start_h") for step in shown.steps)
        + [("closed", "Off shift, drawn narrow where no station works")]
        * any(station.calendar for station in plant.stations),
    )


def _front(plant: Plant, result: ScheduleResult) -> Iterator[Drawing]:
    if len(result.front) > 1:
        x, y = (TERMS[name] for name in plant.objective.front[:2])
        marks = [Mark(point.terms[x], point.terms[y]) for point in result.front]
        chosen = next((n for n, point in enumerate(result.front) if point.schedule == result.schedule), None)
        chart = front_chart(marks, (heading(x), heading(y)), "schedule", chosen)
        yield Drawing("The schedules to choose from.", chart, "schedule-front")


def _listings(result: ScheduleResult) -> Iterator[Listing]:
    if routes := sorted(result.schedule.routes.items()):
        yield Listing("Orders on an alternative route", ("Order", "Route"), routes)
    has_setups, uses = any(use.setup_h for use in result.resources), []
    for use in sorted(result.resources, key=lambda use: -use.utilization):
        kind = ResourceKind.Name(use.kind).removeprefix("RESOURCE_KIND_").replace("_", " ").capitalize()
        times_h = (f"{time_h:,.1f}" for time_h in (use.work_h, *[use.setup_h] * has_setups, use.available_h))
        uses.append((f"{kind} {use.id}".strip(), *times_h, f"{100 * use.utilization:.0f}"))
    if uses:
        headings = "Resource", "Work (h)", *["Set-ups (h)"] * has_setups, "Available (h)", "In use (%)"
        yield Listing("Resources, the busiest first", headings, uses)


def _assumptions(plant: Plant, times: PlantTimes) -> Iterator[str]:
    weights = plant.objective.weights
    aims = [_AIMS[name] for name in sorted(weights, key=lambda name: -weights[name]) if weights[name]]
    if plant.objective.front:
        yield f"It is the best compromise between {listed(aims)}."
    else:
        order = ", weighted in that order" * (len(set(weights.values()) - {0}) > 1)
        yield f"It aims for {listed(aims, len(aims))}{order}."
    yield "Every step takes the time that the plant file gives, and no station breaks down."
    calendars = {f'calendar "{station.calendar.id}"' for station in plant.stations if station.calendar}
    yield f"Working hours follow {', '.join(sorted(calendars))}." if calendars else "Stations work around the clock."
    if plant.travel:
        yield "Trips between stations are scheduled too."
    else:
        yield "Moves are part of the storage plan." if plant.storage else "Travel between stations takes no time."
    if plant.max_work_in_progress:
        yield f"At most {plant.max_work_in_progress:,} loads are in progress at once."
    if times.dating:
        yield f"The plan starts at {times.dating.at(0):%Y-%m-%d %H:%M}. All times are in the zone {times.dating.zone}."
